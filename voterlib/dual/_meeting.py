"""The two sizes, from walkers that are placed by the reproductive values pi.

The effective size is twice their mean meeting time. For the selection size, watch two walkers for
ever. They part at x, for y, at the rate 2 pi_x^2 c(x, y), and then stay apart for a mean m(x, y).
So 2 sum pi_x c(x, y) m(x, y) is the mean, over all moments apart, of 1 / pi where they last
parted. With time reversed, that is where they first meet.

A meeting at a node of small pi is rare and counts for much. So the first `_HEAD / pi_x` of each
time apart is measured directly instead, by couples that part at x.

A slow region of small pi can rule the mean, though few walkers would start there. So a quarter of
them start uniformly, and each is reweighted. Until that has reached every node, the error allows
for a region not yet seen, whose meeting time is at most the time for all walkers to coalesce.

Under death-birth the size counts only the time after the other walker has left x too. That is the
next jump half of the time, so it counts double; with time reversed, the two then arrive in turn.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._base.random import root_key
from .._base.types import Floats
from .._model.rates import Rates
from .._model.root import root_of
from .._sampling.driver import Driver
from .._sampling.estimate import Estimate
from .._sampling.jobs import Callback
from .._sampling.stopping import Goal, Sample, cap_runs, certain
from .._sampling.tally import Tally
from ._branching import UNTIL_COALESCED, WalkerRuns
from ._non_coalescing import WALKERS, Moves, Walkers, build_moves, new_walkers, walk_slice
from ._walkers import build_readout

_LEAST_RUNS = 16
_PAIRS = np.triu_indices(WALKERS, 1)
_COUPLES = np.arange(0, WALKERS, 2)
# In mean waits. At this length, a couple and a pair can add equally much to a run.
_HEAD = len(_COUPLES) / (2 * len(_PAIRS[0]))
_RUN_COST = 50_000  # of the Python around a run, in forward updates
_KEPT_RUNS = 1000
_UNIFORM = 0.25  # the share of walkers that are placed uniformly

_Row = tuple[float, float, float]


class _Tables(NamedTuple):
    pi: Floats
    forward: Moves
    reverse: Moves  # the same walk, with time reversed
    placed: Floats  # cumulative pi
    flow: Floats  # the rate of proposals, weighted by pi
    parting: Floats  # cumulative flow
    kept: dict[int, tuple[np.uint64, _Row]]  # by the run's number


def sampled_size(rates: Rates, goal: Goal, driver: Driver, *, selection: bool) -> Estimate[float]:
    """The selection size, or else the effective size."""
    root = driver.prepare(lambda: root_of(rates))
    if (own := root.rates) is None:
        return certain(0.0, driver)
    size, death_birth = own.size, selection and own.rule.death_birth
    if death_birth and (size == 2 or (own.links.directed and own.stored.nnz == size)):
        return certain(0.0, driver)  # no node has two neighbours to choose between
    cap_runs(driver, size, goal)
    apart, key = build_readout(own, None, (0, 1)), root_key(driver.seed, 2)
    trial = driver.collect(WalkerRuns(own, apart, UNTIL_COALESCED, key), range(1))
    if driver.stopped:
        driver.give_up("the slowest meeting was not yet known")

    tables, longest = driver.prepare(lambda: own.once(_build_tables)), trial[0, 0]
    rate, pi = tables.parting[-1], tables.pi
    # A couple stops at its deadline. Under death-birth, a rare choice may be all there is to see.
    by_deadline = _HEAD * np.sum(1 / tables.forward.waits) / rate
    selected = min(rate * longest, by_deadline + death_birth / (pi @ pi))

    def reach(so_far: Tally) -> float:
        """What one walker or couple adds to a run, if it is as slow as any can be."""
        unseen = max(1 - so_far.count * _UNIFORM * WALKERS / (4 * size), 0)  # to four starts a node
        slowest = selected if selection else unseen * longest / root.speed
        return float(4 / WALKERS * max(slowest, so_far.mean))

    job = MeetingRuns(own, root_key(driver.seed, 1), root.speed)
    return Sample(driver, goal, Tally("time", reach), _LEAST_RUNS, int(selection)).finish(job)


@dataclass(frozen=True)
class MeetingRuns:
    """The job of sampling the sizes. A row is (effective size, selection size, work)."""

    rates: Rates
    key: np.uint64
    speed: float  # of the root within its hierarchy

    def run(self, first: int, count: int, callback: Callback) -> Floats:
        """See `Job`. The first runs of the latest seed are kept, for the other size to use."""
        tables, state = self.rates.once(_build_tables), new_walkers(self.rates.size)
        walk_slice(tables.forward, state, False, 0)  # compile, even for no runs
        rows = np.zeros((count, 3))
        for number, row in enumerate(rows, first):
            key, made = tables.kept.get(number, (None, None))
            if key != self.key or made is None:
                rng = np.random.default_rng([int(self.key), number])
                made = self._one(tables, state, rng, callback)
            if number < _KEPT_RUNS:
                tables.kept[number] = self.key, made
            row[:] = made
            callback(1)
        return rows

    def _one(
        self, tables: _Tables, state: Walkers, rng: np.random.Generator, callback: Callback
    ) -> _Row:
        def draw(cumulative: Floats, chances: Floats, count: int) -> tuple[Any, Floats]:
            """Nodes, and the weights that make up for their being drawn partly uniformly."""
            wanted, size = cumulative.searchsorted(rng.random(count) * cumulative[-1]), len(chances)
            nodes = np.where(rng.random(count) < _UNIFORM, rng.integers(size, size=count), wanted)
            chance = chances[nodes] / cumulative[-1]
            return nodes, chance / ((1 - _UNIFORM) * chance + _UNIFORM / size)

        def finish(moves: Moves, stepping: int) -> int:
            work = _RUN_COST + walk_slice(moves, state, True, stepping)
            while more := walk_slice(moves, state, False, stepping):
                callback(0)
                work += more
            return work

        walkers = np.arange(WALKERS)
        state.stream[0] = rng.integers(2**64, dtype=np.uint64)
        state.places[:], weight = draw(tables.placed, tables.pi, WALKERS)
        state.deadlines[:], weight = np.inf, np.outer(weight, weight)[_PAIRS]
        state.unmet[:] = 2**WALKERS - 1 - 2**walkers
        work = finish(tables.reverse, stepping=0)
        when, pi = state.when[_PAIRS], tables.pi[state.where[_PAIRS]]
        rate, death_birth = tables.parting[-1], self.rates.rule.death_birth
        apart = state.followed[_PAIRS] if death_birth else when
        late = (1 + death_birth) * np.mean(weight * (apart > _HEAD / rate / pi) / pi)

        effective = 2 * np.mean(weight * when) / self.speed
        places, weight = draw(tables.parting, tables.flow, len(_COUPLES))
        state.places[:] = places.repeat(2)
        state.deadlines[:] = _HEAD / rate / tables.pi[state.places]
        state.unmet[:] = 2 ** (walkers ^ 1)
        work += finish(tables.forward, stepping=1 + death_birth)
        early = np.minimum(state.when[_COUPLES, _COUPLES + 1], state.deadlines[_COUPLES])
        return effective, late + 2 * rate * np.mean(weight * early), work


def _build_tables(rates: Rates) -> _Tables:
    links, pi = rates.links, rates.reproductive_values
    forward = reverse = build_moves(links, rates.source, rates.copier)
    if links.directed:
        reverse = build_moves(links.reversed(), pi * rates.copier, rates.source)
        reverse = reverse._replace(waits=forward.waits)
    flow = pi / forward.waits
    return _Tables(pi, forward, reverse, pi.cumsum(), flow, flow.cumsum(), {})
