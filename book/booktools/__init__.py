"""What the notebooks share: one plot style, ensembles, figures, tables, checks and claims.

Importing this package applies the style, and selects this checkout's voterlib. It is part of the
book, not of voterlib.
"""

from . import _checkout  # noqa: F401
from ._values import mean_and_error
from .checks import assert_close, showing
from .claims import claim
from .ensembles import Average, ensemble, side_by_side
from .figures import show_figure
from .style import (
    COLORS,
    GREY,
    INK,
    MARKERS,
    NAMES,
    PALETTE,
    STATE_COLORS,
    WIDTH,
    measured,
    shades,
)
from .text import fmt, number, say, table
from .verdicts import at_least, at_most, between

__all__ = [
    "COLORS",
    "GREY",
    "INK",
    "MARKERS",
    "NAMES",
    "PALETTE",
    "STATE_COLORS",
    "WIDTH",
    "Average",
    "assert_close",
    "at_least",
    "at_most",
    "between",
    "claim",
    "ensemble",
    "fmt",
    "mean_and_error",
    "measured",
    "number",
    "say",
    "shades",
    "show_figure",
    "showing",
    "side_by_side",
    "table",
]
