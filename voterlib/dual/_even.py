"""Coalescing walkers that all jump at one rate, as in the voter model, a block of jumps at a time.

Until walkers meet, their paths are independent. So a first pass moves them as if they never did,
which lets the cache misses overlap, and a second pass finds the meetings. All the endings of a run
are played together, each on its own bit of `Crowd.occupied`, so that there are walkers to overlap.
"""

from typing import NamedTuple

import numpy as np

from .._base.jit import inline, kernel
from .._base.random import GAMMA, mix, open_stream, split
from .._base.types import Bytes, Floats, Indices, Ints, Words
from .._network.neighbours import neighbour
from .._sampling.driver import SLICE
from ._walkers import Crowd, Readout, Walk

_LAST_WALKERS, _ENDINGS = 8, 8
_MERGED = _ENDINGS  # in place of a slot's ending
_BLOCK = 256
_JUMP_COST = 3  # in forward updates
_OPENING, _ENDING = 1, 2


class Pool(NamedTuple):
    """One thread's memory, beside its `Crowd`."""

    places: Indices  # by slot, as is the next
    ending: Bytes
    walkers: Ints  # by ending, as is the next
    on_ones: Ints
    slots: Indices  # by jump of the block, as are the rest
    words: Words
    sources: Indices
    targets: Indices


def is_even(walk: Walk) -> bool:
    """Whether every walker jumps at the same rate, wherever it is."""
    return not (len(walk.bucket) or len(walk.leaves) or len(walk.admits))


def new_pool(walk: Walk) -> Pool:
    """Allocate for `walk`. A run on a tiny network would waste most of a whole block."""
    slots, block = max(walk.size, _LAST_WALKERS * _ENDINGS), min(_BLOCK, 4 * walk.size)
    return Pool(
        np.empty(slots, np.uint32),
        np.empty(slots, np.uint8),
        np.zeros(_ENDINGS + 16, np.int64),
        np.zeros(_ENDINGS + 16, np.int64),
        np.empty(block, np.uint32),
        np.empty(block, np.uint64),
        np.empty(block, np.uint32),
        np.empty(block, np.uint32),
    )


@inline
def _open(readout: Readout, crowd: Crowd, pool: Pool) -> None:
    """Put a walker on every node."""
    size = len(crowd.occupied)
    for node in range(size):
        pool.places[node], pool.ending[node], crowd.occupied[node] = node, 0, 1
    pool.walkers[0], pool.on_ones[0] = size, 0
    for one in readout.ones:
        pool.on_ones[0] += one
    crowd.status[0]["walkers"] = size


@inline
def _copy_for_endings(crowd: Crowd, pool: Pool) -> None:
    count = pool.walkers[0]
    for ending in range(_ENDINGS):
        pool.walkers[ending], pool.on_ones[ending] = count, pool.on_ones[0]
        for slot in range(count):
            place, copy = pool.places[slot], ending * count + slot
            pool.places[copy], pool.ending[copy] = place, ending
            crowd.occupied[place] |= 1 << ending
    crowd.status[0]["walkers"] = count * _ENDINGS


@inline
def _move_freely(walk: Walk, crowd: Crowd, pool: Pool) -> None:
    counter, count = crowd.stream[0], crowd.status[0]["walkers"]
    for i in range(len(pool.slots)):
        counter += GAMMA
        pool.slots[i], pool.words[i] = split(mix(counter), count)
    crowd.stream[0] = counter
    for i in range(len(pool.slots)):
        node = pool.places[pool.slots[i]]
        other = neighbour(walk.neighbours, np.uint64(node), pool.words[i])
        pool.places[pool.slots[i]], pool.sources[i], pool.targets[i] = other, node, other


@inline
def _merge(readout: Readout, crowd: Crowd, pool: Pool, least: int) -> float:
    """Replay the block, stopping early at `least` walkers. Returns the mean time in disagreement.

    The slots that fall vacant are listed over the start of `pool.words`.
    """
    occupied, elapsed, vacant = crowd.occupied, 0.0, 0
    for i in range(len(pool.slots)):
        slot, node, other = pool.slots[i], pool.sources[i], pool.targets[i]
        ending = pool.ending[slot]
        if ending == _MERGED:
            continue
        walkers, bit = pool.walkers[ending], np.uint8(1 << ending)
        met = occupied[other] & bit
        occupied[node] &= ~bit
        occupied[other] |= bit
        disagree = walkers > 1
        if len(readout.ones):
            on_ones = pool.on_ones[ending]
            disagree = (on_ones > 0) & (on_ones < walkers)
            pool.on_ones[ending] = on_ones - readout.ones[node] + (met == 0) * readout.ones[other]
        elapsed += disagree * readout.by_count[np.uint64(walkers)] / walkers
        if met or walkers == 1:
            pool.ending[slot], pool.walkers[ending], pool.words[vacant] = _MERGED, walkers - 1, slot
            vacant += 1
            if walkers - 1 == least:
                for later in range(len(pool.slots) - 1, i, -1):
                    pool.places[pool.slots[later]] = pool.sources[later]
                break
    _close_ranks(crowd, pool, vacant)
    return elapsed


@inline
def _close_ranks(crowd: Crowd, pool: Pool, vacant: int) -> None:
    run = crowd.status[0]
    last = run["walkers"]
    run["walkers"] -= vacant
    for slot in pool.words[:vacant]:
        if slot < run["walkers"]:
            last -= 1
            while pool.ending[last] == _MERGED:
                last -= 1
            pool.places[slot], pool.ending[slot] = pool.places[last], pool.ending[last]


@kernel
def run_slice(
    walk: Walk, readout: Readout, crowd: Crowd, pool: Pool, key: np.uint64, first: int, rows: Floats
) -> int:
    """Work on `rows` for one slice, and return how many are complete."""
    run, spent = crowd.status[0], 0
    while run["finished"] < len(rows) and spent < SLICE:
        row, cost = rows[run["finished"]], len(pool.slots) * _JUMP_COST
        if run["phase"] == 0:
            open_stream(crowd.stream, key, first + run["finished"])
            _open(readout, crowd, pool)
            run["phase"], cost = _OPENING, walk.size // 4
        elif run["phase"] == _OPENING and run["walkers"] <= _LAST_WALKERS:
            _copy_for_endings(crowd, pool)
            run["phase"] = _ENDING
        elif run["walkers"]:
            least, share = (_LAST_WALKERS, 1.0) if run["phase"] == _OPENING else (-1, 1 / _ENDINGS)
            _move_freely(walk, crowd, pool)
            row[0] += share * _merge(readout, crowd, pool, least) / walk.bounds[0]
        else:
            run["phase"], cost = 0, 0
            run["finished"] += 1
        row[-1] += cost
        spent += cost
    return int(run["finished"])
