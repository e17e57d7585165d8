"""The report's figure: each node's fixation probability or mean state, against its degree."""

import io
import os
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from .._model.rules import RULES
from .formats import Report, printable
from .text import TOP, degree_name, influential, process_name

_PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7")  # in the book's order
_CHANCE = "fixation probability of one mutant"


@rc_context({"text.usetex": False, "svg.fonttype": "none"})
def as_picture(report: Report, kind: str) -> bytes:
    """All nodes, beside the most influential ones or the histogram of a sampled density."""
    figure, state = Figure(figsize=(10, 4.2), layout="constrained"), report["stationary"]
    title = f"{_short(os.path.basename(report['file']))}: {process_name(report)}"
    figure.suptitle(title, parse_math=False)
    colour = _PALETTE[[*RULES].index(report["rule"]) % len(_PALETTE)]
    panels = 1 if state and not state["histogram"] else 2
    _against_degree(figure.add_subplot(1, panels, 1), report, colour)
    if panels == 2:
        (_histogram if state else _by_name)(figure.add_subplot(1, 2, 2), report, colour)
    figure.savefig(file := io.BytesIO(), format=kind, dpi=150)
    return file.getvalue()


def _against_degree(axes: Any, report: Report, colour: str) -> None:
    nodes = sorted(influential(report), key=lambda node: node["degree"])
    degree, value, error, formulas = _columns(nodes, report)
    style = dict(fmt="o", color=colour, markersize=4, alpha=0.6, rasterized=len(nodes) > 500)
    axes.errorbar(degree, value, error, label=report["nodes_missing"] or "measured", **style)
    # With directions, a formula depends on more than one degree.
    styles = ("k_", "kx") if report["direction"] or degree[0] == degree[-1] else ("k-", "k--")
    for (name, formula), marks in zip(formulas.items(), styles, strict=False):
        axes.plot(degree, formula, marks, linewidth=1, zorder=3, label=name)
    axes.set(xlabel=degree_name(report["network"]), ylabel=_CHANCE if formulas else "mean state")
    axes.set(title="Nodes of the root" if report["root"] else "All nodes")
    for set_scale, shown in (axes.set_xscale, degree), (axes.set_yscale, formulas.get("formula")):
        set_scale("log" if shown is not None and max(shown) > 20 * min(shown) > 0 else "linear")
    axes.legend(frameon=False)


def _by_name(axes: Any, report: Report, colour: str) -> None:
    nodes = influential(report)[:TOP]
    (_, value, error, formulas), places = _columns(nodes, report), -np.arange(len(nodes))
    axes.barh(places, value, xerr=error, color=colour, alpha=0.7)
    for (name, formula), marks in zip(formulas.items(), ("kD", "kx"), strict=False):
        axes.plot(formula, places, marks, markersize=4, label=name)
    axes.set_yticks(places, [_short(node["node"]) for node in nodes], parse_math=False)
    axes.set(title="Most influential nodes", xlabel=_CHANCE, xlim=0, ylim=(-len(nodes) - 0.3, 0.6))
    axes.locator_params(axis="x", nbins=5)
    axes.legend(frameon=False, loc="lower right", borderaxespad=0, ncols=2)


def _histogram(axes: Any, report: Report, colour: str) -> None:
    size = len(chances := np.array(report["stationary"]["histogram"])) - 1
    axes.stairs(chances * size, (np.arange(size + 2) - 0.5) / size, fill=True, color=colour)
    axes.set(title="Over a long time", xlabel="density of 1s", ylabel="probability density")


def _columns(nodes: list[Report], report: Report) -> tuple[Any, Any, Any, dict[str, Any]]:
    """Degrees, values, errors and any formulas. Without selection, both formulas are the same."""
    table = {key: np.array([node[key] for node in nodes], float) for key in [*nodes[0]][1:]}
    if report["stationary"]:
        return table["degree"], table["mean_state"], table["mean_state_stderr"], {}
    formulas = {x: table[x] for x in ["formula"] + ["repaired"] * (report["fitness"] != 1)}
    return table["degree"], table["fixation_probability"], table["stderr"], formulas


def _short(label: object) -> str:
    return text if len(text := printable(label)) <= 32 else text[:31] + "…"
