"""The book's plot style. The colours are Okabe and Ito's colour-blind-safe set, and a brown."""

from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from cycler import cycler
from IPython import get_ipython
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.container import ErrorbarContainer
from numpy.typing import ArrayLike

from ._values import value_and_error

WIDTH = 7.0  # inches: the width of the text column
INK = "#222832"
GREY = "#8a9099"
COLORS = {
    "voter": "#0072b2",
    "invasion": "#d55e00",
    "link": "#009e73",
    "death-birth": "#cc79a7",
}
MARKERS = {"voter": "o", "invasion": "s", "link": "^", "death-birth": "D"}
NAMES = {
    "voter": "voter model",
    "invasion": "invasion process",
    "link": "link dynamics",
    "death-birth": "death-birth",
}
STATE_COLORS = {0: "#ffffff", 1: "#e69f00"}
PALETTE = [INK, "#e69f00", "#8c510a", "#56b4e9", GREY]  # for series that are not rules

if get_ipython():  # a profile's settings arrive with the first figure, so let them
    plt.close(plt.figure())
mpl.rcdefaults()  # forget the reader's own matplotlibrc
mpl.rcParams.update(
    {
        "figure.figsize": (WIDTH, 4.0),
        "figure.facecolor": "white",
        "figure.constrained_layout.use": True,
        "font.size": 11,
        "text.color": INK,
        "axes.prop_cycle": cycler(color=PALETTE),
        "axes.edgecolor": INK,
        "axes.labelcolor": INK,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlesize": 11,
        "axes.titlelocation": "left",
        "xtick.color": INK,
        "ytick.color": INK,
        "xtick.labelsize": 10,
        "ytick.labelsize": 10,
        "lines.linewidth": 1.6,
        "lines.markersize": 5,
        "legend.frameon": False,
        "legend.fontsize": 10,
        "pdf.fonttype": 42,
    }
)


def shades(count: int, rule: str | None = None) -> list[str]:
    """Colours for an ordered family: light to dark in a rule's colour, or else along viridis."""
    if rule is None:
        return [
            to_hex(c) for c in mpl.colormaps["viridis"](np.linspace(0.85, 0.0, count))
        ]
    ramp = mpl.colors.LinearSegmentedColormap.from_list(
        rule, ["white", COLORS[rule], "black"]
    )
    return [
        to_hex(c) for c in ramp(np.linspace(0.27, 0.75, count) if count > 1 else [0.5])
    ]


def measured(
    ax: Axes,
    x: ArrayLike,
    y: Any,
    *,
    stderr: ArrayLike | None = None,
    rule: str | None = None,
    **style: Any,
) -> ErrorbarContainer:
    """Plot numbers or estimates as markers with one standard error, in a rule's colour if given."""
    values, errors = value_and_error(y, stderr)
    defaults: dict[str, Any] = {"marker": "o", "linestyle": "none", "elinewidth": 1.0}
    if rule is not None:
        defaults |= {
            "color": COLORS[rule],
            "marker": MARKERS[rule],
            "label": NAMES[rule],
        }
    style = mpl.cbook.normalize_kwargs(style, mpl.lines.Line2D)
    return ax.errorbar(
        x, values, yerr=errors if errors.any() else None, **(defaults | style)
    )
