"""Non-coalescing walkers, and when and where each pair of them first meets.

Each walker keeps the time of its next jump, and the earliest goes first: the next reaction method
(Gibson and Bruck, 2000).
"""

from typing import NamedTuple

import numpy as np

from .._base.instructions import prefetch
from .._base.jit import frozen, inline, kernel
from .._base.random import exponential, next_word, uniform
from .._base.types import Floats, Indices, Ints, Words
from .._network.links import Links
from .._network.neighbours import Neighbours, build_biased_neighbours, expect_neighbour, neighbour
from .._sampling.jobs import SLICE

WALKERS = 32  # each has a bit in a node's word
_JUMP_COST = 8  # in forward updates
_NEVER = np.uint64(2**64 - 1)
_WHO = np.uint64(WALKERS - 1)


class Moves(NamedTuple):
    """Where walkers can go, and how soon."""

    neighbours: Neighbours
    waits: Floats  # the mean time between a node's proposals
    admits: Floats  # the chance that a proposed node is taken; empty if that is always 1


def build_moves(links: Links, bias: Floats, factor: Floats) -> Moves:
    """For walkers that jump from x to y at the rate ``factor[x] * w[y, x] * bias[y]``."""
    neighbours, totals, admits = build_biased_neighbours(links, bias)
    return Moves(neighbours, frozen(1 / (factor * totals), np.float64), frozen(admits, np.float64))


class Walkers(NamedTuple):
    """One thread's memory. The arrays are by walker, or by pair of walkers."""

    stream: Words
    present: Indices  # by node: the bits of its walkers
    places: Indices
    # The next node, and the word for the jump after: drawn early, so that no cache miss is awaited.
    targets: Indices
    words: Words
    unmet: Indices  # the bits of the walkers that this one has still to meet
    deadlines: Floats  # at which a walker gives up
    # A tournament of the next jumps. A key is a time's bits, with the walker in the lowest.
    keys: Words
    when: Floats
    where: Ints
    arrived: Floats  # when the walker last jumped
    followed: Floats  # when the first of a pair got to their meeting, if that was the jump before


def new_walkers(size: int) -> Walkers:
    """Allocate for `size` nodes."""
    return Walkers(
        np.zeros(16, np.uint64),
        np.zeros(size, np.uint32),
        np.zeros(WALKERS, np.uint32),
        np.zeros(WALKERS, np.uint32),
        np.zeros(WALKERS, np.uint64),
        np.zeros(WALKERS, np.uint32),
        np.zeros(WALKERS),
        np.full(2 * WALKERS, _NEVER),
        np.zeros((WALKERS, WALKERS)),
        np.zeros((WALKERS, WALKERS), np.int64),
        np.zeros(WALKERS),
        np.zeros((WALKERS, WALKERS)),
    )


@inline
def _proposal(moves: Moves, state: Walkers, node: np.uint64, word: np.uint64) -> np.uint64:
    other = neighbour(moves.neighbours, node, word)
    return node if len(moves.admits) and uniform(state.stream) >= moves.admits[other] else other


@inline
def _schedule(state: Walkers, walker: np.uint64, key: np.uint64) -> None:
    slot = walker + np.uint64(WALKERS)
    state.keys[slot] = key
    for _ in range(5):
        key = min(key, state.keys[slot ^ np.uint64(1)])
        slot >>= np.uint64(1)
        state.keys[slot] = key


@inline
def _arrive(moves: Moves, state: Walkers, walker: np.uint64, node: np.uint64, now: float) -> None:
    bit = np.uint32(np.uint64(1) << walker)
    met = state.present[node] & state.unmet[walker]
    if met:
        state.unmet[walker] &= ~met
        for other in range(WALKERS):
            if met >> other & 1:
                state.unmet[other] &= ~bit
                state.when[walker, other] = state.when[other, walker] = now
                state.where[walker, other] = state.where[other, walker] = node
                first = state.arrived[other] * (state.arrived[other] > state.arrived[walker])
                state.followed[walker, other] = state.followed[other, walker] = first
    state.present[node] |= bit
    state.places[walker], state.arrived[walker] = node, now
    leaves = np.float64(now + moves.waits[node] * exponential(state.stream))
    _schedule(state, walker, leaves.view(np.uint64) & ~_WHO | walker)
    target = state.targets[walker] = _proposal(moves, state, node, state.words[walker])
    state.words[walker] = next_word(state.stream)
    prefetch(moves.waits, target)
    prefetch(state.present, target)
    prefetch(moves.neighbours.rows, target)


@kernel
def walk_slice(moves: Moves, state: Walkers, begin: bool, stepping: int) -> int:
    """Walk for one slice, and return the work done, which is 0 once every walker has left.

    To `begin`, set `places`, `unmet` and `deadlines`. Of each two walkers, `stepping` first take a
    step. A pair that does not meet has an infinite `when`.
    """
    if begin:
        for one in range(WALKERS):
            for other in range(WALKERS):
                state.when[one, other] = np.inf
            start, state.words[one] = np.uint64(state.places[one]), next_word(state.stream)
            if stepping + one % 2 > 1:
                start = _proposal(moves, state, start, next_word(state.stream))
            _arrive(moves, state, np.uint64(one), start, 0.0)
    jumps, earlier, last = 0, np.uint64(0), np.uint64(0)
    while state.keys[1] != _NEVER and jumps < SLICE // _JUMP_COST:
        key = np.uint64(state.keys[1])
        walker, now = key & _WHO, key.view(np.float64)
        expect_neighbour(moves.neighbours, np.uint64(state.targets[earlier]), state.words[earlier])
        earlier, last = last, walker
        state.present[state.places[walker]] &= ~np.uint32(np.uint64(1) << walker)
        if state.unmet[walker] and now < state.deadlines[walker]:
            _arrive(moves, state, walker, np.uint64(state.targets[walker]), now)
        else:
            _schedule(state, walker, _NEVER)
        jumps += 1
    return jumps * _JUMP_COST
