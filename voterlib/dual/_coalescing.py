"""Consensus time: how long coalescing walkers, one from every node, sit on both initial states."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from .._base.jit import frozen, inline, kernel
from .._base.random import open_stream
from .._base.types import Floats
from .._model.initial import Density, Fixed, Start
from .._model.rates import Rates
from .._sampling.jobs import SLICE, Pulse, run_in_slices
from . import _even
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


@dataclass(frozen=True)
class CoalescingRuns:
    """The job of merging all walkers into one. A row is (time in disagreement, work)."""

    rates: Rates
    start: Start
    key: np.uint64

    def run(self, first: int, count: int, pulse: Pulse) -> Floats:
        """See `Job`."""
        walk = self.rates.once(build_walk)
        readout, crowd = _disagreement(self.start, walk.size), new_crowd(walk)
        rows = np.zeros((count, 2))
        if _even.is_even(walk):
            one_slice = partial(_even.run_slice, walk, readout, crowd, _even.new_pool(walk))
        else:
            one_slice = partial(_run_slice, walk, readout, crowd)
        run_in_slices(lambda: one_slice(self.key, first, rows), count, pulse)
        return rows


def _disagreement(start: Start, size: int) -> Readout:
    """The chance that m walkers sit on both states."""
    by_count, ones = np.ones(size + 1), start.ones if isinstance(start, Fixed) else np.empty(0)
    if isinstance(start, Density):
        rarer = min(start.rho, 1 - start.rho)
        m = np.arange(int(min(size + 1, 40 / rarer)))  # past this, the chance rounds to 1
        by_count[m] = -np.expm1(m * np.log1p(-rarer)) - rarer**m
    elif not isinstance(start, Fixed):
        by_count = np.arange(size + 1) / size
    fixed = isinstance(start, Fixed)
    return Readout(frozen(ones, np.uint8), frozen(by_count, np.float64), fixed, fixed, False)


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
    last = min(_LAST_WALKERS, walk.size)
    while run["finished"] < len(rows) and steps < SLICE // STEP_COST:
        row = rows[run["finished"]]
        if run["phase"] == 0:
            open_stream(crowd.stream, key, first + run["finished"])
            fill(walk, readout, crowd)
            run["phase"], run["repeats"] = 1, 0
            steps += walk.size // 4
        target, share = (1, 1 / _ENDINGS) if run["repeats"] else (last, 1.0)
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
