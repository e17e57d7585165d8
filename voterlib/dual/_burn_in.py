"""Choose a burn-in from pilot chains, and lengthen it until every chain proves it enough."""

import contextlib
import math
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.random import root_key
from .._base.types import Floats
from .._base.warnings import BurnInWarning
from .._model.absorbing import mean_share
from .._model.initial import Fixed, Start
from .._model.rates import Rates
from .._model.root import Root
from .._sampling.driver import Driver
from .._sampling.estimate import Estimate
from .._sampling.stopping import Goal, Sample
from .._sampling.tally import Tally
from . import _branching
from ._branching import MERGE_TIME, PILOT_STEPS, UNSETTLED, Schedule, WalkerRuns
from ._walkers import STEP_COST, build_readout

LEAST_RUNS = 32
PILOT_LIMIT = 3e7  # steps in one phase of one chain, plus 1,000 for each node
_PILOTS = 16
_DOUBLINGS = 4
_UNSETTLED = (
    "Burn-in did not finish: walkers mix too slowly on this network, as across a bottleneck. Use "
    "voterlib.exact or voterlib.simulate or, without selection, voterlib.theory."
)


class _TooShortError(Exception):
    """Some chain began to measure before its upper and lower starts had met."""


class _SettledTally(Tally):
    def add(self, values: Floats) -> None:
        """Takes whole rows, to see that each chain proved its burn-in."""
        if values[:, UNSETTLED].any():
            raise _TooShortError
        shares = values[:, :MERGE_TIME]
        super().add(shares if shares.shape[1] > 1 else shares[:, 0])


def stationary_share(root: Root, start: Start | None, goal: Goal, driver: Driver) -> Estimate[Any]:
    """The fixation probability of `start`, or of each node if that is None."""
    if (rates := root.rates) is None:  # only the question by node gets this far
        return Estimate(root.extend(np.ones(1)), root.extend(np.zeros(1)), 0, driver.seed)
    start, share = (None, 1.0) if start is None else root.restrict(start)

    def for_all_nodes(found: Estimate[Any]) -> Estimate[Any]:
        if start is None:
            return replace(found, value=root.extend(found.value), stderr=root.extend(found.stderr))
        return replace(found, value=share * found.value, stderr=share * found.stderr)

    (schedule, memory), width = plan(rates, driver), rates.size if start is None else 1
    readout = build_readout(rates, start, () if rates.fitness < 1 else (1,))
    alone, visit = driver.prepare(lambda: _excursion(rates, start))

    def reach(so_far: Tally) -> Any:
        """What a chain gains or loses by one rare excursion, and by one more visit to the 1s."""
        return (memory * np.maximum(so_far.mean, alone) + visit) / schedule.measure

    for retries in range(_DOUBLINGS, -1, -1):
        job = WalkerRuns(rates, readout, schedule, root_key(driver.seed, 2 + retries), width)
        tally = _SettledTally("share", reach)
        sample = Sample(driver, goal, tally, LEAST_RUNS, slice(None), None, width, for_all_nodes)
        with contextlib.suppress(_TooShortError):
            return for_all_nodes(sample.finish(job))
        driver.keep(None, "")
        schedule = schedule._replace(merge=2 * schedule.merge, spread=2 * schedule.spread)
    raise BurnInWarning(_UNSETTLED)


def _excursion(rates: Rates, start: Start | None) -> tuple[float, Any]:
    """What one walker that strays could be worth, and the longest that it stays on a 1."""
    if start is None:
        return 0.0, 1 / rates.copying
    if isinstance(start, Fixed):  # several 1s may include a slow region
        return float(start.ones.sum() > 1), 1 / rates.copying[start.ones].min()
    return mean_share(rates, start), 0.0


def plan(rates: Rates, driver: Driver) -> tuple[Schedule, float]:
    """A schedule that is ample for all pilot chains, and for how long a chain can be held up.

    That is the scatter in the length of the last proof: a steady approach holds nothing up.
    """
    open_ended = Schedule(math.inf, math.inf, math.inf, float(PILOT_LIMIT + 1000 * rates.size))
    job = WalkerRuns(rates, build_readout(rates, None, (1,)), open_ended, root_key(driver.seed, 1))
    rows = driver.collect(job, range(_PILOTS))
    if driver.stopped:
        driver.give_up("the burn-in was not yet known")
    if rows[:, UNSETTLED].any():
        raise BurnInWarning(_UNSETTLED)
    # The tails are exponential, so ten deviations past the longest make a failure very rare.
    times = rows[:, [MERGE_TIME, _branching.SPREAD_TIME]]
    merge, spread = times.max(axis=0) + 10 * times.std(axis=0)
    # Measure for several times the cost of getting there.
    steps = rows[:, _branching.WORK].mean() / STEP_COST - PILOT_STEPS
    step_time = rows[:, _branching.MEASURE_TIME].mean() / PILOT_STEPS
    measure = step_time * (8 * steps + PILOT_STEPS)
    memory = float(times[:, int(rates.fitness != 1)].std())
    return Schedule(float(merge), float(spread), float(measure)), memory
