"""The report's two sizes, the formulas that they repair, and the signs that those may be off."""

import contextlib
import math
from typing import Any, NamedTuple

import numpy as np

from .. import dual, exact, theory
from .._base.types import Floats
from .._model.process import Process, rates_of
from .._model.root import root_of
from .._network.network import Network
from ..exact._lumped import find_sides
from ..exact._pairs.passes import Passes
from ..exact._pairs.sizes import Sizes, sizes_of
from .asking import DENSITY, FIRST_RUNS, Answer, Sampler, compared
from .formats import Report

# The book's chapter on the repair measures what these limits catch.
_MOST_SPREAD, _MOST_LAG, _MOST_ALPHA, _MOST_MISS = 1.5, 0.1, 4, 0.15

_SMALL = 1000  # nodes, up to which all pairs are solved for at once
_SMALL_SECONDS = 10.0  # which that gets even under a shorter limit, so that there is a fallback
_PAIR_SECONDS = 1e-6  # roughly, for each N^2 of a slow network
_PAIRS_PER_TIME = 50  # sampling the sizes costs as much as this many N^2, per unit of T
_RTOL = 0.03


class Repair(NamedTuple):
    """The report's field `sizes`, and the formulas with those sizes, if both were found."""

    sizes: Report
    time: float | None
    by_node: Floats | None


def repair(sampler: Sampler, duration: Answer) -> Repair:
    """`duration` is the consensus time of the sampler's process."""
    process, size = sampler.process, len(sampler.process.network)
    rates = rates_of(process)
    root = root_of(rates).rates
    quick = root is None or root.size <= _SMALL or root.once(find_sides) is not None
    neutral = duration.result if process.fitness == 1 and not rates.hierarchy else None
    if process.fitness != 1 and not rates.hierarchy and (duration.missing or not quick):
        unselected = Process(process.network, process.rule)
        neutral = sampler.ask(dual.consensus_time, DENSITY, runs=FIRST_RUNS, process=unselected)
    effective, selection, spread = _found(sampler, quick, neutral)
    sizes: Report = {
        "effective": compared(effective, theory.effective_size(process)),
        "selection": compared(selection, theory.selection_size(process)),
        "weak_selection": _effect(selection.result, size - 1 - rates.rule.contests),
        **dict.fromkeys(["spread", "lag", "alpha", "neutral_ratio", "time_ratio"]),
        "doubts": [],
    }
    if effective.missing or selection.missing:
        return Repair(sizes, None, None)

    influence = rates.influence
    squares, alpha = np.sum(influence**2), math.log(process.fitness) * float(selection.result)
    # The divisor gives a random mutant's chance its exact slope at fitness 1.
    by_node = theory.diffusion_fixation(alpha and alpha / (1 - squares), influence)
    if rates.hierarchy:
        return Repair(sizes | {"alpha": alpha}, None, by_node)

    time = theory.consensus_time(
        process, DENSITY, effective_size=effective.result, selection_size=selection.result
    )
    step = float(np.sum(influence**3) / squares)
    lag = step * math.log(max(size * step, 1))
    unselected_time = float(effective.result) * theory.diffusion_time(0, DENSITY)
    selected = None if process.fitness == 1 else duration.result
    signs = {
        "spread": (spread, (spread or 0) > _MOST_SPREAD),
        "lag": (lag, lag > _MOST_LAG),
        "alpha": (alpha, selected is None and abs(alpha) > _MOST_ALPHA),
        "neutral_ratio": _check(neutral, unselected_time, effective.result),
        "time_ratio": _check(selected, time, effective.result),
    }
    sizes |= {name: value for name, (value, _) in signs.items()}
    sizes["doubts"] = [name for name, (_, seen) in signs.items() if seen]
    return Repair(sizes, time, by_node)


def _found(sampler: Sampler, quick: bool, neutral: Any) -> tuple[Answer, Answer, float | None]:
    """By the cheaper engine. The `neutral` time tells what sampling would cost."""
    found, pairs = None, np.count_nonzero(rates_of(sampler.process).in_root) ** 2
    if quick:
        found = _solved(sampler, max(sampler.seconds, _SMALL_SECONDS))
    elif _PAIR_SECONDS * pairs < sampler.seconds and (
        neutral is None or _PAIRS_PER_TIME * float(neutral) > pairs
    ):
        found = _solved(sampler, sampler.seconds)
    return found or (*_sampled(sampler), None)


def _solved(sampler: Sampler, seconds: float) -> tuple[Answer, Answer, float | None] | None:
    """Both sizes, and the longest meeting time over the mean."""
    process, longest = sampler.process, None
    with contextlib.suppress(RuntimeError, ValueError):  # no convergence or no room: sample instead
        if rates_of(process).once(find_sides) is None:
            tiny = Process(Network.from_matrix([[0, 1], [2, 0]]))
            sampler.timed(exact.meeting_times, process=tiny, time_limit=None)  # to compile
            hierarchy = rates_of(process).hierarchy
            question: Any = _root_sizes if hierarchy else exact.meeting_times
            if (found := sampler.timed(question, time_limit=seconds)) is None:
                return None
            longest = None if hierarchy else float(found.max())
        effective, selection = exact.effective_size(process), exact.selection_size(process)
        spread = None if longest is None else 2 * longest / effective
        return Answer("pairs", effective), Answer("pairs", selection), spread
    return None


def _root_sizes(process: Process, time_limit: float) -> Sizes:
    with Passes(None, None, time_limit) as passes:
        return sizes_of(rates_of(process), passes)


def _sampled(sampler: Sampler) -> tuple[Answer, Answer]:
    effort: dict[str, Any] = {"runs": sampler.runs} if sampler.runs else {"rtol": _RTOL}
    effective = sampler.ask(dual.effective_size, **effort)
    selection = effective and sampler.ask(dual.selection_size, **effort)
    return sampler.measured("dual", effective), sampler.measured("dual", selection)


def _check(time: Any, repaired: float, size: Any) -> tuple[float | None, bool]:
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
