"""The stationary state, from chains that prove their burn-in by a monotone coupling.

Every update keeps the order of two states. So if runs from all 0s and from all 1s share their
randomness and come to agree, a run from any start would agree with them too: the start is
forgotten. At low noise that takes as long as a swing between the extremes, so it also sets the
length of the measurement that follows. Errors come only from the scatter between whole runs, each
of which is 256 lanes where the rule allows.

A swing too rare to have come up is no worse than one from an extreme, and the burn-in shows what
that adds. Let A be the gap between a chain's two densities, summed over its burn-in. Where an
extreme holds the chain for a random time, A scatters as widely as its mean. Where the chain simply
relaxes, no rare swing can last, and A hardly scatters. So one swing adds about std(A) to the
summed density, and var(A) / mean(A) to its summed square.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.jit import kernel
from .._base.types import Floats
from .._model.initial import Fixed
from .._model.observables import ActiveLinks, count_ones
from .._model.rates import Rates
from .._model.stationary import Stationary
from .._sampling.driver import Driver
from .._sampling.estimate import Estimate, part_of
from .._sampling.jobs import SLICE, Callback
from .._sampling.stopping import Goal, Sample
from .._sampling.tally import Tally
from ._blocked import attempt_block
from ._ensemble import LANE_SIZES
from ._initial_state import build_initial_state
from ._lanes import LANES, Lanes, make_block, new_lanes
from ._tables import BLOCK, Tables, Work, build_tables, hidden_zealots, new_work

PILOT_LIMIT = 1e9  # steps of one burn-in, unless `runs=` lifts the cap on effort
_PILOTS = {LANES: 2, 1: 32}  # by the chains in a run
_MARGIN = 1.5  # the burn-in over the longest pilot
_WINDOWS = {LANES: 4, 1: 64}  # the measurement over the burn-in, by the chains in a run
_RARE_FLIPS = 2  # that a node should make in a run, of a kind that only noise brings about
_SNAPSHOTS = (10, 400)  # fewest and most
_SNAPSHOT_COST = 20_000  # of the Python around one, in updates
_LEAST_RUNS = 24
_SUMMARY = 3  # a row is density, variance, active links, each node, the histogram and the work

Sampled = Stationary[Estimate[float], Estimate[Floats]]


class _Chains:
    """The chains of one run, from the start at which every free node is in one `state`."""

    def __init__(self, rates: Rates, state: bool, seed: int, number: int) -> None:
        self._tables = rates.once(build_tables)
        start = build_initial_state(rates, Fixed(np.full(rates.size, state)), seed).state
        self._work = work = new_work(self._tables)
        work.stream[0] = np.random.default_rng([seed, number]).integers(2**64, dtype=np.uint64)
        work.state[:], work.status[0]["ones"] = start, start.sum()
        self._lanes = new_lanes(self._tables, BLOCK) if _width(rates) > 1 else None
        if self._lanes:
            self._lanes.state[:] = -start.astype(np.uint64)[:, None]

    def advance(self, blocks: int, callback: Callback) -> None:
        most = math.ceil(SLICE / BLOCK / self._tables.effort)
        for done in range(0, blocks or 1, most):
            if self._lanes:
                _advance_lanes(self._tables, self._work, self._lanes, min(blocks - done, most))
            else:
                _advance_one(self._tables, self._work, min(blocks - done, most))
            callback(0)

    def bits(self) -> NDArray[Any]:
        """Row x holds node x's state in each chain, as the user knows it."""
        bits = self._lanes.state if self._lanes else self._work.state[:, None]
        bits = bits[: self._tables.size]
        return bits if not self._tables.is_swapped else ~bits if self._lanes else bits ^ 1


def _width(rates: Rates) -> int:
    return 1 if rates.selection.death_birth or rates.size >= LANE_SIZES.stop else LANES


@dataclass(frozen=True)
class StationaryRuns:
    """The job of measuring after `burn_in` blocks.

    If that is 0, a row is the burn-in needed, the means of A and A^2, the summed share of links
    with just one end in the gap, which bounds the gap in active links, and each node's part of A.
    """

    rates: Rates
    seed: int
    burn_in: int = 0
    limit: float = math.inf

    @property
    def window(self) -> int:
        """The blocks of a measurement. A state that noise seldom brings in makes it longer."""
        zealots, steps = self.rates.zealots, 2 * self.rates.once(build_tables).attempt_rate
        rare = [x for state, x in hidden_zealots(self.rates).items() if state not in zealots.states]
        wanted = min(_RARE_FLIPS * steps / min(rare, default=math.inf), PILOT_LIMIT / 4) / BLOCK
        return self.burn_in and max(_WINDOWS[_width(self.rates)] * self.burn_in, int(wanted))

    @property
    def snapshots(self) -> int:
        """As many as cost about what the steps between them do."""
        size, links = self.rates.size, min(self.rates.links.count, 20 * self.rates.size)
        reading = (40 * size + 10 * links) if _width(self.rates) > 1 else size + links
        return int(np.clip(self.window * BLOCK / (_SNAPSHOT_COST + reading), *_SNAPSHOTS))

    def run(self, first: int, count: int, callback: Callback) -> Floats:
        """See `Job`."""
        _Chains(self.rates, False, 0, 0).advance(0, callback)  # compile, even for no runs
        size, width = self.rates.size, _width(self.rates)
        rows = np.empty((count, _SUMMARY + 1 + (2 * size + 1 if self.burn_in else size + 1)))
        for number, row in enumerate(rows, first):
            number = 2 * number + (self.burn_in > 0)  # pilots share nothing with the later runs
            low, high = (_Chains(self.rates, state, self.seed, number) for state in (False, True))
            blocks, gaps, border, by_node = 0, np.zeros(width), 0.0, np.zeros(size)
            while blocks * BLOCK < self.limit and (differing := low.bits() ^ high.bits()).any():
                step = self.burn_in or 1 + blocks // 8
                if not self.burn_in:
                    gaps += step * count_ones(differing)[:width] / size
                    by_node += step * np.bitwise_count(differing).sum(axis=1) / width
                    border += step * self.rates.once(_active_links).summed(differing) / width
                low.advance(step, callback)
                high.advance(step, callback)
                blocks += step
            found = np.r_[blocks, gaps.mean(), np.mean(gaps**2), border, by_node]
            row[:-1] = self._measure(low, callback) if self.burn_in else found
            row[-1] = (2 * blocks + 2 * self.window) * BLOCK + _SNAPSHOT_COST * self.snapshots
            callback(1)
        return rows

    def _measure(self, chains: _Chains, callback: Callback) -> Floats:
        size, width, count = self.rates.size, _width(self.rates), self.snapshots
        links = self.rates.once(_active_links)
        ones, by_node, active = np.empty((count, width), np.int64), np.zeros(size), 0.0
        for snapshot in ones:
            chains.advance(math.ceil(self.window / count), callback)
            bits = chains.bits()
            snapshot[:] = count_ones(bits)[:width]
            by_node += np.einsum("ij->i", np.bitwise_count(bits), dtype=np.float64)
            active += links.summed(bits)
        # Early and late snapshots are independent, so half their mean squared gap has no bias.
        early, late = ones[: 2 * count // 5], ones[-(2 * count // 5) :]
        variance = (early.var() + late.var() + (early.mean() - late.mean()) ** 2) / (2 * size**2)
        histogram = np.bincount(ones.ravel(), minlength=size + 1)
        summary = [ones.mean() / size, variance, active / ones.size]
        return np.concatenate([summary, by_node / ones.size, histogram / ones.size])


class _SummaryTally(Tally):
    def relative_error(self) -> float:
        """The worst of the three numbers."""
        mean, error = self.mean[:_SUMMARY], self.stderr[:_SUMMARY]
        return float(np.max(error[mean > 0] / mean[mean > 0], initial=0))


def sample_stationary(rates: Rates, goal: Goal, driver: Driver) -> Sampled:
    """Find the burn-in, and then make runs until the goal is met."""
    limit = math.inf if driver.clock.is_set else PILOT_LIMIT * (100 if goal.runs else 1)
    pilot, pilots = StationaryRuns(rates, driver.seed, limit=limit), []
    for runs in (range(1), range(1, _PILOTS[_width(rates)])):
        pilots += [*driver.collect(pilot, runs)]
        if driver.stopped:
            driver.give_up("the burn-in was not yet known")
        if (longest := max(row[0] for row in pilots)) * BLOCK >= limit:
            raise RuntimeError(
                f"After {limit:,.0f} updates, runs from all 0s and from all 1s still "
                "differed, so the stationary state had not been reached. Pass time_limit= to lift "
                "this cap, raise the noise, or use voterlib.exact.stationary."
            )
    job = StationaryRuns(rates, driver.seed, math.ceil(_MARGIN * longest))
    means = np.mean(pilots, axis=0)
    (gap, square, border), memories = means[1:4], means[4:-1]
    spread = math.sqrt(max(square - gap**2, (gap / rates.size) ** 2))  # one node can always stray
    in_links = min(max(spread, np.max(rates.links.shares * memories)), border)
    swing = np.r_[spread, spread**2 / gap, in_links, memories] / job.window

    def reach(so_far: Tally) -> Floats:
        """A swing takes its time from every bin of the histogram."""
        return np.asarray(np.r_[swing, memories.max() / job.window * so_far.mean[len(swing) :]])

    def in_parts(whole: Estimate[Floats]) -> Sampled:
        # Each run holds many snapshots, so a value that none showed is far below 1 / runs.
        unseen = np.isin(whole.value, (0, 1)) & (whole.runs > 1)
        least = np.maximum(2 * reach(tally), 1 / (job.snapshots * _width(rates))) / whole.runs
        error = np.where(unseen, least, whole.stderr)
        error[_SUMMARY + rates.zealots.nodes] = 0
        whole, end = replace(whole, stderr=error), _SUMMARY + rates.size
        density, variance, active = (part_of(whole, index) for index in range(_SUMMARY))
        by_node = part_of(whole, slice(_SUMMARY, end))
        histogram = part_of(whole, slice(end, None), "bins")
        return Stationary(density, variance, by_node, active, histogram)

    tally, width = _SummaryTally("share", reach), _SUMMARY + 2 * rates.size + 1
    sample = Sample(driver, goal, tally, _LEAST_RUNS, slice(-1), width=width, restate=in_parts)
    return in_parts(sample.finish(job))


def _active_links(rates: Rates) -> ActiveLinks:
    return ActiveLinks(rates.links)


@kernel
def _advance_lanes(tables: Tables, work: Work, lanes: Lanes, blocks: int) -> None:
    for _ in range(blocks):
        make_block(tables, work, lanes, 0, False)


@kernel
def _advance_one(tables: Tables, work: Work, blocks: int) -> None:
    for _ in range(blocks):
        attempt_block(tables, work, BLOCK, False)
