"""What the notebooks share: one plot style, ensembles, figures, tables, checks and claims.

Importing this package applies the style, and selects this checkout's voterlib. It is installed with
voterlib so that a chapter runs anywhere, but it is part of the book, and no stable interface.
"""

from . import _checkout, _needs  # noqa: F401
from ._values import mean_and_error
from .checks import assert_close, showing
from .claims import claim, main_result
from .ensembles import Average, ensemble, side_by_side
from .figures import parameters, show_figure
from .live import show_live
from .power_laws import limit_powers, power_law_network, rewired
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
from .trends import powers, trend
from .verdicts import Case, at_least, at_most, between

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
    "Case",
    "assert_close",
    "at_least",
    "at_most",
    "between",
    "claim",
    "ensemble",
    "fmt",
    "limit_powers",
    "main_result",
    "mean_and_error",
    "measured",
    "number",
    "parameters",
    "power_law_network",
    "powers",
    "rewired",
    "say",
    "shades",
    "show_figure",
    "show_live",
    "showing",
    "side_by_side",
    "table",
    "trend",
]
