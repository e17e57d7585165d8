"""The report's two sizes, the formulas that they repair, and the signs that those may be off."""

import math
from typing import Any

import numpy as np

from .. import dual, theory
from .._model.process import Process, rates_of
from .._model.root import root_of
from ..exact._lumped import find_sides
from ..exact._pairs.passes import Passes
from ..exact._pairs.sizes import Sizes, sizes_of
from .engines import DENSITY, Answer, Engines
from .formats import Report

# The book's chapter on the repair measures what these limits catch.
_MOST_SPREAD, _MOST_LAG, _MOST_ALPHA, _MOST_MISS = 1.5, 0.1, 4, 0.15
_SMALL = 1000  # nodes, up to which all pairs are solved for at once


def repair(engines: Engines, time: Answer) -> tuple[Report, float | None, Any]:
    """The field `sizes` and, with those sizes, the formulas for the time and for each node."""
    process, rates = engines.process, rates_of(engines.process)
    effective, selection, longest = _found(engines)
    sizes: Report = {
        "effective": effective.beside(theory.effective_size(process)),
        "selection": selection.beside(theory.selection_size(process)),
        "weak_selection": _effect(selection.result, rates.size - 1 - rates.rule.death_birth),
        **dict.fromkeys(["spread", "lag", "alpha", "neutral_ratio", "time_ratio"]),
        "doubts": [],
    }
    if selection.missing:
        return sizes, None, None
    pi, alpha = rates.reproductive_values, math.log(process.fitness) * float(selection.result)
    # The divisor gives a random mutant's chance its exact slope at fitness 1.
    by_node = theory.diffusion_fixation(alpha and alpha / (1 - np.sum(pi**2)), pi)
    if rates.hierarchy:
        return sizes | {"alpha": alpha}, None, by_node

    found = dict(effective_size=effective.result, selection_size=selection.result)
    repaired, size = theory.consensus_time(process, DENSITY, **found), float(effective.result)
    neutral, selected = (time.result, None) if process.fitness == 1 else (None, time.result)
    if process.fitness != 1 and (time.missing or effective.engine == "dual"):
        plain = Process(process.network, process.rule)
        neutral = engines.sample(dual.consensus_time, DENSITY, runs=8, process=plain).result
    step = float(np.sum(pi**3) / np.sum(pi**2))
    spread, lag = longest and 2 * longest / size, step * math.log(max(rates.size * step, 1))
    signs = {
        "spread": (spread, (spread or 0) > _MOST_SPREAD),
        "lag": (lag, lag > _MOST_LAG),
        "alpha": (alpha, selected is None and abs(alpha) > _MOST_ALPHA),
        "neutral_ratio": _ratio(neutral, size * math.log(2), effective.result),  # Eq. 86
        "time_ratio": _ratio(selected, repaired, effective.result),
    }
    sizes |= {name: value for name, (value, _) in signs.items()}
    return sizes | {"doubts": [name for name in signs if signs[name][1]]}, repaired, by_node


def _found(engines: Engines) -> tuple[Answer, Answer, float | None]:
    """Both sizes, and the longest meeting time. If one engine gives nothing, the other is tried."""
    root, seconds = root_of(rates_of(engines.process)).rates, engines.seconds
    is_small = root is None or root.size <= _SMALL or root.once(find_sides) is not None
    # The formula must stand in where a short limit stops the samplers.
    solved = engines.solve(_solved, max(seconds, 20), name="pairs") if is_small else None
    if not solved:
        effective = engines.sample(dual.effective_size, rtol=0.03)
        if not effective.missing:
            return effective, engines.sample(dual.selection_size, rtol=0.03), None
        if is_small or not (solved := engines.solve(_solved, seconds, name="pairs")):
            return effective, effective, None
    return solved.part("effective"), solved.part("selection"), solved.result.longest


def _solved(process: Process, seconds: float) -> Sizes:
    with Passes(None, None, seconds) as passes:
        return sizes_of(rates_of(process), passes)


def _ratio(time: Any, repaired: float, size: Any) -> tuple[float | None, bool]:
    """A measured time over the repaired one, and whether that is clearly not near 1."""
    if time is None:
        return None, False
    ratio = float(time) / repaired
    error = ratio * math.hypot(*(getattr(x, "stderr", 0) / float(x) for x in (time, size)))
    return ratio, abs(ratio - 1) > max(_MOST_MISS, 2 * error)


def _effect(size: Any, complete: int) -> str | None:
    if size is None:
        return None
    exact_range = isinstance(size, float) and (size * (1 - 1e-7), size * (1 + 1e-7))
    low, high = exact_range or size.interval(0.999)
    return "amplified" if low > complete else "suppressed" if high < complete else "unchanged"
