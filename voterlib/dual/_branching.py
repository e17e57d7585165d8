"""The general loop of the dual: coalescing walkers (Holley and Liggett, 1975) that may branch.

For a consensus time, a run measures how long walkers from every node sit on both initial states.
A zealot takes in any walker that reaches it. The last few walkers give nearly all of the variance
for a small part of the cost, so each run repeats their coalescence several times, and averages.

For fixation, it measures where the walkers spend their time in the stationary state, which it
reaches by a monotone coupling (compare Propp and Wilson, 1996).
A chain forgets its start in two phases of fixed length, and proves that it has.

1. Merge. Walkers from every node coalesce, without branching. If one is left at the end, it is
   where the ancestor of any start would be: it follows a single walker's stationary law.
2. Spread. That walker is tagged, every other node gets an untagged one, and branching begins.
   Tags pass to offspring and survive merging. The tagged walkers are a chain that approaches the
   stationary state from below, all walkers are one that approaches it from above, and the two
   share their randomness. Once no untagged walker is left, both are exactly stationary.

Then it measures for a fixed time. Time is in units of the faster of `up` and `down`.

Under death-birth a vacancy goes to the fittest of G random neighbours, where G is geometric with
the mean max(r, 1 / r). So there a walker always leaves its node, and lands on all G of them.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from .._base.jit import inline, kernel
from .._base.random import exponential, next_word, open_stream, uniform
from .._base.types import Floats
from .._model.rates import Rates
from .._network.neighbours import entry, entry_count, neighbour
from .._sampling.jobs import SLICE, Callback, run_in_slices
from . import _walkers
from ._uniform_rate import has_uniform_rate, new_pool, run_uniform_slice
from ._walkers import STEP_COST, Readout, Walk, WalkerState, add, build_walk, fill

_MERGE, _SPREAD, _MEASURE = 1, 2, 3
_LAST_WALKERS, _REPLICAS = 4, 8
_UNTAGGED, _TAGGED = 1, 2
PILOT_STEPS = 2000

# A row ends with each phase's length, whether either proof failed, and the work.
_TAIL = 5
MERGE_TIME, SPREAD_TIME, MEASURE_TIME, UNSETTLED, WORK = range(-_TAIL, 0)


class Schedule(NamedTuple):
    """How long each phase lasts."""

    merge: float
    spread: float
    measure: float
    pilot_limit: float = 0.0  # if set, a phase ends at its proof, or after this many steps


UNTIL_COALESCED = Schedule(0.0, 0.0, math.inf)


class _Bias(NamedTuple):
    acceptance: float  # the chance that a walker which jumps leaves no copy behind
    extra: float  # the mean number of further neighbours that it lands on


@dataclass(frozen=True)
class WalkerRuns:
    """The job of running walkers. A row begins with `width` times, or shares of the measurement."""

    rates: Rates
    readout: Readout
    schedule: Schedule
    key: np.uint64
    width: int = 1  # or the number of nodes, for one mutant at each in turn

    def run(self, first: int, count: int, callback: Callback) -> Floats:
        """See `Job`."""
        walk, width = self.rates.once(build_walk), self.width
        chance = 1.0 if self.schedule == UNTIL_COALESCED else self.rates.acceptance
        bias = _Bias(1.0, 1 / chance - 1) if self.rates.rule.death_birth else _Bias(chance, 0.0)
        state, rows = _walkers.new_state(walk), np.zeros((count, width + _TAIL))
        state.occupied[self.rates.zealots.nodes] = 1
        loop = partial(_run_slice, walk, self.readout, state, self.schedule, bias)
        if self.schedule == UNTIL_COALESCED and has_uniform_rate(walk):
            loop = partial(run_uniform_slice, walk, self.readout, state, new_pool(walk))
        run_in_slices(partial(loop, self.key, first, rows), count, callback)
        if self.schedule != UNTIL_COALESCED:
            rows[:, :width] = np.clip(rows[:, :width] / rows[:, [MEASURE_TIME]], 0, 1)
        return rows


@inline
def _jump(
    walk: Walk, readout: Readout, state: WalkerState, total: float, bias: _Bias, row: Floats
) -> int:
    """Make one proposal, and return its cost. Unless `row` is empty, keep occupied times in it."""
    run = state.status[0]
    bucket, slot, other = _walkers.propose(walk, state, total)
    if other < 0:
        return 1
    node = state.places[slot]
    tag, met = state.occupied[node], state.occupied[other]
    if bias.acceptance == 1 or uniform(state.stream) < bias.acceptance:
        _walkers.move(walk, readout, state, bucket, slot, other)
        run["untagged"] -= tag == _UNTAGGED
        if len(row):
            row[node] += run["now"]
    elif met == 0:
        add(walk, readout, state, other, tag)
    _note_arrival(state, other, tag, met, row)
    return 1 + _land_on_more(walk, readout, state, node, tag, bias.extra, row) if bias.extra else 1


@inline
def _note_arrival(state: WalkerState, node: int, tag: int, met: int, row: Floats) -> None:
    run = state.status[0]
    if met == 0:
        run["untagged"] += tag == _UNTAGGED
        if len(row):
            row[node] -= run["now"]
    elif tag > met:
        state.occupied[node] = tag
        run["untagged"] -= 1


@inline
def _land_on_more(
    walk: Walk, readout: Readout, state: WalkerState, node: int, tag: int, extra: float, row: Floats
) -> int:
    """Land on G - 1 more neighbours, and return the cost.

    That number is Poisson, with an exponential mean. Where the mean exceeds the degree, it is
    cheaper to ask of each neighbour whether it is hit.
    """
    table, stream, here = walk.neighbours, state.stream, np.uint64(node)
    count, left, draws = entry_count(table, here), extra * exponential(stream), 0
    each = left / count
    while draws < count if each > 1 else (left := left - exponential(stream)) > 0:
        if each > 1:
            other, weight = entry(table, here, draws)
            hit = exponential(stream) < each * weight
        else:
            other, hit = neighbour(table, here, next_word(stream)), True
        draws += 1
        if hit:
            place, met = int(np.int64(other)), state.occupied[other]
            if met == 0:
                add(walk, readout, state, place, tag)
            _note_arrival(state, place, tag, met, row)
    return draws


@inline
def _proved(state: WalkerState) -> bool:
    run = state.status[0]
    return bool(run["walkers"] == 1 if run["phase"] == _MERGE else run["untagged"] == 0)


@inline
def _end_phase(walk: Walk, readout: Readout, state: WalkerState, bias: _Bias, row: Floats) -> None:
    run = state.status[0]
    row[MERGE_TIME + run["phase"] - _MERGE] = run["now"]
    if run["phase"] == _MEASURE:
        if len(row) > 1 + _TAIL and not readout.forbids_zero:
            for node in range(walk.size):
                row[node] += run["now"] * (state.occupied[node] > 0)
        row[WORK] = (run["steps"] + walk.size) * STEP_COST
        run["phase"] = 0
        run["finished"] += 1
        return
    proved = _proved(state)
    if not proved:
        row[UNSETTLED] = 1
    if run["phase"] == _MERGE and (bias.acceptance < 1 or bias.extra > 0):
        survivor = run["sum_of_places"] if proved else 0
        fill(walk, readout, state)
        state.occupied[survivor], run["untagged"], run["phase"] = _TAGGED, walk.size - 1, _SPREAD
    else:
        run["phase"] = _MEASURE
    run["now"], run["phase_began"] = 0.0, run["steps"]


@inline
def _repeat_last_walkers(walk: Walk, readout: Readout, state: WalkerState) -> None:
    """Put them back where they stood when they first were the last few."""
    run, saved = state.status[0], 0
    for bucket in range(0 if run["repeats"] else len(walk.bounds)):
        for rank in range(state.counts[bucket]):
            state.saved[saved] = state.places[walk.starts[bucket] + rank]
            saved += 1
    _walkers.clear(walk, readout, state)
    for node in state.saved[: min(_LAST_WALKERS, walk.size - walk.zealots)]:
        add(walk, readout, state, node, _UNTAGGED)
    run["repeats"] += 1


@kernel
def _run_slice(
    walk: Walk,
    readout: Readout,
    state: WalkerState,
    schedule: Schedule,
    bias: _Bias,
    key: np.uint64,
    first: int,
    rows: Floats,
) -> int:
    """Work on `rows` for one slice, and return how many are complete."""
    run, spent = state.status[0], 0
    by_node, coalescing = rows.shape[1] > 1 + _TAIL, schedule == UNTIL_COALESCED
    while run["finished"] < len(rows) and spent < SLICE // STEP_COST:
        row = rows[run["finished"]]
        if run["phase"] == 0:
            open_stream(state.stream, key, first + run["finished"])
            fill(walk, readout, state)
            run["phase"] = _MEASURE if coalescing else _MERGE
            run["now"], run["steps"], run["phase_began"], run["repeats"] = 0.0, 0, 0, 0
            spent += walk.size
        phase, ended = run["phase"], False
        measuring, length = phase == _MEASURE, schedule[phase - _MERGE]
        occupancy = row[: walk.size * (measuring and by_node and not readout.forbids_zero)]
        in_force = _Bias(1.0, 0.0) if phase == _MERGE else bias
        least = int(walk.zealots == 0) if run["repeats"] else _LAST_WALKERS * coalescing
        share = 1 / _REPLICAS if run["repeats"] else 1.0
        while not ended and run["walkers"] > least and spent < SLICE // STEP_COST:
            total = _walkers.total_rate(walk, state)
            # Where no phase has a fixed length, the mean wait serves, and scatters less.
            wait = (1.0 if coalescing else exponential(state.stream)) / total
            wait = min(wait, length - run["now"])
            if measuring and not by_node:
                row[0] += share * wait * _walkers.worth(readout, state)
            elif measuring and readout.forbids_zero and run["walkers"] == 1:
                row[run["sum_of_places"]] += wait
            ended = wait == length - run["now"]
            run["now"] += wait
            cost = 0 if ended else _jump(walk, readout, state, total, in_force, occupancy)
            run["steps"] += cost
            spent += cost
            if schedule.pilot_limit:
                limit = PILOT_STEPS if measuring else schedule.pilot_limit
                ended = run["steps"] - run["phase_began"] >= limit
                ended |= not measuring and _proved(state)
        if run["walkers"] <= least and run["repeats"] < _REPLICAS:
            _repeat_last_walkers(walk, readout, state)
        elif ended or run["walkers"] <= least:
            _end_phase(walk, readout, state, bias, row)
    return int(run["finished"])
