"""The state of walkers that jump from x to y at the rate c(x, y), at most one on a node.

Their total rates can span orders of magnitude, so the next to jump is drawn by composition and
rejection (Slepoy, Thompson and Plimpton, 2008). Nodes are sorted into buckets whose rates differ by
under a factor 2: draw a bucket, then a walker in it, then accept at least half the time.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.jit import frozen, inline
from .._base.random import next_word, split_one, uniform
from .._base.types import Bytes, Floats, Indices, Ints, Words
from .._model.absorbing import mean_share
from .._model.initial import Density, Fixed, Start
from .._model.rates import Rates
from .._network.neighbours import (
    Neighbours,
    build_biased_neighbours,
    build_neighbours,
    expect_neighbour,
    neighbour,
)

STEP_COST = 12  # in forward updates
_MID_ROW = np.uint64(2**63)  # a word whose link shares a cache line with most of a short row


class Walk(NamedTuple):
    """Where walkers can go, and how fast."""

    size: int
    zealots: int  # how many. Their nodes count as occupied for good, but hold no walker
    neighbours: Neighbours
    bucket: NDArray[np.uint16]  # of each node; empty if there is one bucket
    starts: Ints  # where each bucket's part of `WalkerState.places` begins
    bounds: Floats  # the largest rate in each bucket
    leaves: Floats  # a node's rate over its bucket's bound; empty if that is always 1
    admits: Floats  # the chance that a jump to a node goes ahead; empty if that is always 1


STATUS = np.dtype(
    [
        ("finished", "i8"),  # runs of this chunk
        ("phase", "i8"),
        ("walkers", "i8"),
        ("on_ones", "i8"),  # walkers on nodes that start in state 1
        ("untagged", "i8"),
        ("sum_of_places", "i8"),  # the place itself, when one walker is left
        ("repeats", "i8"),
        ("now", "f8"),
        ("steps", "f8"),
        ("phase_began", "f8"),  # in steps
    ]
)


class WalkerState(NamedTuple):
    """One thread's memory: enough to leave a run between any two steps, and resume it."""

    status: NDArray[Any]
    stream: Words
    occupied: Bytes
    places: Indices
    counts: Ints
    saved: Indices


class Readout(NamedTuple):
    """What a set of walkers is worth: `by_count` of their number, if they pass three tests."""

    ones: Bytes
    by_count: Floats
    needs_one: bool  # some walker must be on a 1
    needs_zero: bool
    forbids_zero: bool


def build_readout(rates: Rates, start: Start | None, needs: tuple[int, ...]) -> Readout:
    """The chance that some walker sits on each state in `needs` or, if none, that all are on 1s.

    Without a `start`, every node is told apart from the others.
    """
    m, all_on_ones = np.arange(rates.size + 1), not needs
    if isinstance(start, Fixed) or start is None:
        ones = frozen(start.ones if start else [], np.uint8)
        tests = (bool(start) and 1 in needs, bool(start) and 0 in needs, all_on_ones)
        return Readout(ones, frozen(np.ones(len(m)), np.float64), *tests)
    share = mean_share(rates, start)
    # Of two states that are both needed, the rarer keeps the digits.
    state = int(share <= 0.5) if len(needs) == 2 else int(needs != (0,))
    if isinstance(start, Density):
        logs = np.log1p(-share), np.log(share)
        some, every = -np.expm1(logs[1 - state] * m), np.exp(logs[state] * m)
    elif state:
        some, every = m * share, (m == 1) * share
    else:
        some, every = np.clip(m - share, 0, 1), 1 - m * share
    by_count = every if all_on_ones else some - every * (len(needs) == 2)
    return Readout(frozen([], np.uint8), frozen(by_count, np.float64), False, False, False)


def new_state(walk: Walk) -> WalkerState:
    """Allocate for `walk`. Small arrays are padded, so that no two threads share a cache line."""
    return WalkerState(
        np.zeros(2, STATUS),
        np.zeros(16, np.uint64),
        np.zeros(walk.size, np.uint8),
        np.empty(walk.size, np.uint32),
        np.zeros(len(walk.bounds) + 16, np.int64),
        np.empty(32, np.uint32),
    )


def build_walk(rates: Rates) -> Walk:
    """The tables of a walker that jumps at the neutral rates."""
    links = rates.links
    if rates.rule.degree_power < 0:
        neighbours, totals, admits = build_biased_neighbours(links, rates.source)
    else:
        neighbours, admits = build_neighbours(links), np.empty(0)
        totals = rates.activity if rates.rule.chooser_copies else rates.copier * links.in_strengths
        totals = np.where(links.in_strengths > 0, totals, 0.0)  # a lone root keeps its walker
    octave = np.frexp(totals)[1] + 1100  # no float's exponent is that far below 0
    counts = np.bincount(octave)
    bucket, sizes = (np.cumsum(counts > 0) - 1)[octave], counts[counts > 0]
    bounds = np.zeros(len(sizes))
    np.maximum.at(bounds, bucket, totals)
    leaves = totals / np.where(totals > 0, bounds[bucket], 1)
    return Walk(
        rates.size,
        len(rates.zealots),
        neighbours,
        frozen(bucket if len(sizes) > 1 else [], np.uint16),
        frozen(np.cumsum(sizes) - sizes, np.int64),
        frozen(bounds, np.float64),
        frozen(leaves if leaves.min() < 1 else [], np.float64),
        frozen(admits if np.any(admits < 1) else [], np.float64),
    )


@inline
def worth(readout: Readout, state: WalkerState) -> float:
    """Apply `readout` to the walkers as they stand."""
    run = state.status[0]
    on_one, on_zero = run["on_ones"] > 0, run["on_ones"] < run["walkers"]
    fails = (readout.needs_one > on_one) | (readout.needs_zero > on_zero)
    return 0.0 if fails | (readout.forbids_zero & on_zero) else readout.by_count[run["walkers"]]


@inline
def add(walk: Walk, readout: Readout, state: WalkerState, node: int, tag: int) -> None:
    """Put a walker on an empty node."""
    run, bucket = state.status[0], walk.bucket[node] if len(walk.bucket) else 0
    state.places[walk.starts[bucket] + state.counts[bucket]] = node
    state.counts[bucket] += 1
    state.occupied[node] = tag
    run["walkers"] += 1
    run["sum_of_places"] += node
    if len(readout.ones):
        run["on_ones"] += readout.ones[node]


@inline
def remove(walk: Walk, readout: Readout, state: WalkerState, bucket: int, slot: int) -> None:
    """Take away the walker in `slot` of `places`."""
    run, node = state.status[0], state.places[slot]
    state.counts[bucket] -= 1
    state.places[slot] = state.places[walk.starts[bucket] + state.counts[bucket]]
    state.occupied[node] = 0
    run["walkers"] -= 1
    run["sum_of_places"] -= node
    if len(readout.ones):
        run["on_ones"] -= readout.ones[node]


@inline
def move(
    walk: Walk, readout: Readout, state: WalkerState, bucket: int, slot: int, other: int
) -> None:
    """Send the walker in `slot` to `other`, where it merges with any walker already there."""
    run, node = state.status[0], state.places[slot]
    tag = state.occupied[node]
    if state.occupied[other]:
        remove(walk, readout, state, bucket, slot)
    elif len(walk.bucket) and walk.bucket[other] != bucket:
        remove(walk, readout, state, bucket, slot)
        add(walk, readout, state, other, tag)
    else:  # it keeps its slot, so the next walker's cache misses need not wait for this one's
        state.places[slot], state.occupied[node], state.occupied[other] = other, 0, tag
        run["sum_of_places"] += other - node
        if len(readout.ones):
            run["on_ones"] += np.int64(readout.ones[other]) - np.int64(readout.ones[node])


@inline
def clear(walk: Walk, readout: Readout, state: WalkerState) -> None:
    """Take away every walker."""
    for bucket in range(len(walk.bounds)):
        while state.counts[bucket]:
            remove(walk, readout, state, bucket, walk.starts[bucket])


@inline
def fill(walk: Walk, readout: Readout, state: WalkerState) -> None:
    """Put a walker on every node but the zealots."""
    clear(walk, readout, state)
    for node in range(walk.size):
        if not state.occupied[node]:
            add(walk, readout, state, node, 1)


@inline
def total_rate(walk: Walk, state: WalkerState) -> float:
    """The rate of proposals."""
    total = 0.0
    for bucket in range(len(walk.bounds)):
        total += state.counts[bucket] * walk.bounds[bucket]
    return total


@inline
def propose(walk: Walk, state: WalkerState, total: float) -> tuple[int, int, int]:
    """The next jump as (bucket, slot, destination). The destination is -1 if it is rejected."""
    bucket = 0
    if len(walk.bucket):
        mark, reached = uniform(state.stream) * total, state.counts[0] * walk.bounds[0]
        while reached <= mark and bucket < len(walk.bounds) - 1:  # slow buckets hold most walkers
            bucket += 1
            reached += state.counts[bucket] * walk.bounds[bucket]
    rank, word = split_one(next_word(state.stream), np.uint64(state.counts[bucket]))
    slot = walk.starts[bucket] + np.int64(rank)
    node = np.uint64(state.places[slot])
    if len(walk.leaves) and uniform(state.stream) >= walk.leaves[node]:
        return bucket, slot, -1
    other = int(np.int64(neighbour(walk.neighbours, node, word)))
    expect_neighbour(walk.neighbours, np.uint64(other), _MID_ROW)
    if len(walk.admits) and uniform(state.stream) >= walk.admits[other]:
        return bucket, slot, -1
    return bucket, slot, other
