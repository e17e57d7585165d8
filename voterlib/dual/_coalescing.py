"""Consensus time: how long coalescing walkers, one from every node, sit on both initial states.

A zealot takes in any walker that reaches it. With zealots, the others must all leave the nodes that
start in the losing state.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._base.jit import frozen, inline, kernel
from .._base.random import open_stream, root_key
from .._base.types import Floats
from .._model.endings import forced_winner, mean_share
from .._model.initial import Density, Fixed, RandomMutant, Start
from .._model.rates import Rates
from .._sampling.driver import Driver
from .._sampling.estimate import Estimate
from .._sampling.jobs import SLICE, Pulse, run_in_slices
from .._sampling.stopping import Goal, Sample, cap_runs
from .._sampling.tally import Tally
from . import _even
from ._burn_in import LEAST_RUNS
from ._walkers import (
    STEP_COST,
    Crowd,
    Readout,
    Walk,
    add,
    build_walk,
    clear,
    fill,
    move,
    new_crowd,
    propose,
    total_rate,
    worth,
)

# The last few walkers give nearly all of the variance for a small part of the cost, so each run
# plays its ending several times and averages.
_LAST_WALKERS = 4
_ENDINGS = 8


def time_apart(rates: Rates, start: Start | None, goal: Goal, driver: Driver) -> Estimate[float]:
    """Without a `start`, every node has an opinion of its own."""
    job = CoalescingRuns(rates, start, root_key(driver.seed, 1))
    cap_runs(driver, rates.size, goal)
    # Every run starts a walker in every slow region, so an unseen run is no longer than the others.
    tally = Tally("time", lambda so_far: so_far.mean / 2)
    return Sample(driver, goal, lambda rows: rows[:, 0], tally, LEAST_RUNS).finish(job)


@dataclass(frozen=True)
class CoalescingRuns:
    """The job of merging all walkers into one. A row is (time in disagreement, work)."""

    rates: Rates
    start: Start | None
    key: np.uint64

    def run(self, first: int, count: int, pulse: Pulse) -> Floats:
        """See `Job`."""
        walk = self.rates.once(build_walk)
        if self.rates.forcing and self.start:
            readout = _dissent(self.rates, self.start)
        else:
            readout = _disagreement(self.start, walk.size)
        crowd = new_crowd(walk)
        crowd.occupied[self.rates.forcing.zealots] = 1
        rows = np.zeros((count, 2))
        if _even.is_even(walk):
            one_slice = partial(_even.run_slice, walk, readout, crowd, _even.new_pool(walk))
        else:
            one_slice = partial(_run_slice, walk, readout, crowd)
        run_in_slices(lambda: one_slice(self.key, first, rows), count, pulse)
        return rows


def _disagreement(start: Start | None, size: int) -> Readout:
    """The chance that m walkers sit on both states."""
    by_count, ones = np.ones(size + 1), start.ones if isinstance(start, Fixed) else np.empty(0)
    if isinstance(start, Density):
        rarer = min(start.rho, 1 - start.rho)
        m = np.arange(int(min(size + 1, 40 / rarer)))  # past this, the chance rounds to 1
        by_count[m] = -np.expm1(m * np.log1p(-rarer)) - rarer**m
    elif isinstance(start, RandomMutant):
        by_count = np.arange(size + 1) / size
    fixed = isinstance(start, Fixed)
    return Readout(frozen(ones, np.uint8), frozen(by_count, np.float64), fixed, fixed, False)


def _dissent(rates: Rates, start: Start) -> Readout:
    """The chance that one of m walkers sits on the state that the zealots oppose."""
    winner, m, against = forced_winner(rates), np.arange(rates.size + 1), np.empty(0, np.bool_)
    by_count: ArrayLike
    if isinstance(start, Fixed):
        by_count, against = np.ones(len(m)), start.ones != winner
    elif isinstance(start, Density):
        by_count = -np.expm1(m * (np.log(start.rho) if winner else np.log1p(-start.rho)))
    else:
        share = mean_share(rates, start)
        by_count = np.clip(m - share, 0, 1) if winner else m * share
    return Readout(
        frozen(against, np.uint8), frozen(by_count, np.float64), len(against) > 0, False, False
    )


@inline
def _save_places(walk: Walk, crowd: Crowd) -> None:
    saved = 0
    for bucket in range(len(walk.bounds)):
        for rank in range(crowd.counts[bucket]):
            crowd.saved[saved] = crowd.places[walk.starts[bucket] + rank]
            saved += 1


@kernel
def _run_slice(
    walk: Walk, readout: Readout, crowd: Crowd, key: np.uint64, first: int, rows: Floats
) -> int:
    """Work on `rows` for one slice, and return how many are complete."""
    run, steps = crowd.status[0], 0
    last = min(_LAST_WALKERS, walk.size - walk.zealots)
    while run["finished"] < len(rows) and steps < SLICE // STEP_COST:
        row = rows[run["finished"]]
        if run["phase"] == 0:
            open_stream(crowd.stream, key, first + run["finished"])
            fill(walk, readout, crowd)
            run["phase"], run["repeats"] = 1, 0
            steps += walk.size // 4
        target, share = (int(walk.zealots == 0), 1 / _ENDINGS) if run["repeats"] else (last, 1.0)
        elapsed, began = row[0], steps
        while run["walkers"] > target and steps < SLICE // STEP_COST:
            total = total_rate(walk, crowd)
            elapsed += share * worth(readout, crowd) / total  # the mean wait, not a drawn one
            bucket, slot, other = propose(walk, crowd, total)
            if other >= 0:
                move(walk, readout, crowd, bucket, slot, other)
            steps += 1
        row[0], row[-1] = elapsed, row[-1] + (steps - began) * STEP_COST
        if run["walkers"] > target:
            break
        if run["repeats"] == _ENDINGS:
            run["phase"] = 0
            run["finished"] += 1
            continue
        if run["repeats"] == 0:
            _save_places(walk, crowd)
        clear(walk, readout, crowd)
        for i in range(last):
            add(walk, readout, crowd, crowd.saved[i], 1)
        run["repeats"] += 1
    return int(run["finished"])
