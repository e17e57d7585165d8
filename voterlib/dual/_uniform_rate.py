"""Coalescing walkers with a uniform jump rate, as in the voter model, a block of jumps at a time.

Until walkers meet, their paths are independent. So a first pass moves them as if they never did,
which lets the cache misses overlap, and a second pass finds the meetings. The last few walkers are
run in several *replicas* at once, each on its own bit of `WalkerState.occupied`, so that there are
still walkers to overlap.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.jit import inline, kernel
from .._base.random import GAMMA, mix, open_stream, split
from .._base.types import Bytes, Floats, Indices, Words
from .._network.neighbours import neighbour
from .._sampling.jobs import SLICE
from ._walkers import Readout, Walk, WalkerState

_LAST_WALKERS, _REPLICAS = 8, 8
_BLOCK = 256
_JUMP_COST = 3  # in forward updates
_COALESCING, _REPLICATED = 1, 2
# `wait` is the mean time to the next jump, or 0 unless it is spent on both initial states.
_GROUP = np.dtype([("walkers", "i4"), ("on_ones", "i4"), ("wait", "f8")])


class Pool(NamedTuple):
    """One thread's memory, beside its `WalkerState`."""

    places: Indices  # by slot
    bits: Bytes  # by slot: that of the walker's replica, or 0 once it has merged
    groups: NDArray[Any]  # by bit
    slots: Indices  # by jump of the block, as are the rest
    words: Words
    sources: Indices
    targets: Indices


def has_uniform_rate(walk: Walk) -> bool:
    """Whether every walker jumps at the same rate, wherever it is."""
    return not (walk.zealots or len(walk.bucket) or len(walk.leaves) or len(walk.admits))


def new_pool(walk: Walk) -> Pool:
    """Allocate for `walk`. A run on a tiny network would waste most of a whole block."""
    slots, block = max(walk.size, _LAST_WALKERS * _REPLICAS), min(_BLOCK, 4 * walk.size)
    return Pool(
        np.empty(slots, np.uint32),
        np.empty(slots, np.uint8),
        np.zeros(1 << _REPLICAS, _GROUP),
        np.empty(block, np.uint32),
        np.empty(block, np.uint64),
        np.empty(block, np.uint32),
        np.empty(block, np.uint32),
    )


@inline
def _set_group(readout: Readout, group: Any, walkers: int, on_ones: int) -> None:
    agree = (len(readout.ones) > 0) & ((on_ones == 0) | (on_ones == walkers))
    group["walkers"], group["on_ones"] = walkers, on_ones
    group["wait"] = 0.0 if agree | (walkers < 2) else readout.by_count[np.uint64(walkers)] / walkers


@inline
def _fill(readout: Readout, state: WalkerState, pool: Pool) -> None:
    """Put a walker on every node."""
    size, on_ones = len(state.occupied), 0
    for node in range(size):
        pool.places[node], pool.bits[node], state.occupied[node] = node, 1, 1
    for one in readout.ones:
        on_ones += one
    _set_group(readout, pool.groups[1], size, on_ones)
    state.status[0]["walkers"] = size


@inline
def _replicate(readout: Readout, state: WalkerState, pool: Pool) -> None:
    count = pool.groups[1]["walkers"]
    for replica in range(1, _REPLICAS):
        _set_group(readout, pool.groups[1 << replica], count, pool.groups[1]["on_ones"])
        for slot in range(count):
            place, copy = pool.places[slot], replica * count + slot
            pool.places[copy], pool.bits[copy] = place, 1 << replica
            state.occupied[place] |= 1 << replica
    state.status[0]["walkers"] = count * _REPLICAS


@inline
def _move_freely(walk: Walk, state: WalkerState, pool: Pool) -> None:
    counter, count = state.stream[0], state.status[0]["walkers"]
    for i in range(len(pool.slots)):
        counter += GAMMA
        pool.slots[i], pool.words[i] = split(mix(counter), count)
    state.stream[0] = counter
    for i in range(len(pool.slots)):
        slot = pool.slots[i]
        node = pool.places[slot]
        other = neighbour(walk.neighbours, np.uint64(node), pool.words[i])
        pool.places[slot], pool.sources[i], pool.targets[i] = other, node, other


@inline
def _replay(readout: Readout, state: WalkerState, pool: Pool, fixed: bool) -> float:
    """Find the block's meetings, and return its mean time in disagreement.

    The slots that fall vacant are listed over the start of `pool.words`.
    """
    occupied, elapsed, vacant = state.occupied, 0.0, np.uint64(0)
    least = _LAST_WALKERS if state.status[0]["phase"] == _COALESCING else 1
    for i in range(len(pool.slots)):
        slot, node, other = pool.slots[i], pool.sources[i], pool.targets[i]
        bit = pool.bits[slot]
        group, met = pool.groups[bit], occupied[other] & bit
        occupied[node] &= ~bit
        occupied[other] |= bit
        elapsed += group["wait"]
        if not (met or fixed):
            continue
        gain = np.int64(readout.ones[other] > met) - readout.ones[node] if fixed else 0
        _set_group(readout, group, group["walkers"] - (met > 0), group["on_ones"] + gain)
        if met:
            pool.bits[slot], pool.words[vacant] = 0, slot
            vacant += np.uint64(1)
            if group["walkers"] == least:
                for later in range(len(pool.slots) - 1, i, -1):  # these jumps are not made
                    pool.places[pool.slots[later]] = pool.sources[later]
                if least == 1:  # the replica is over, so its last walker goes too
                    pool.words[vacant] = _drop(pool, bit)
                    vacant += np.uint64(1)
                break
    _close_ranks(state, pool, int(np.int64(vacant)))
    return float(elapsed)


@inline
def _drop(pool: Pool, bit: int) -> int:
    slot = 0
    while pool.bits[slot] != bit:
        slot += 1
    pool.bits[slot] = 0
    return slot


@inline
def _close_ranks(state: WalkerState, pool: Pool, vacant: int) -> None:
    run = state.status[0]
    last, count = run["walkers"], run["walkers"] - vacant
    run["walkers"] = count
    for slot in pool.words[:vacant]:
        if np.int64(slot) < count:
            last -= 1
            while not pool.bits[last]:
                last -= 1
            pool.places[slot], pool.bits[slot] = pool.places[last], pool.bits[last]


@kernel
def run_uniform_slice(
    walk: Walk,
    readout: Readout,
    state: WalkerState,
    pool: Pool,
    key: np.uint64,
    first: int,
    rows: Floats,
) -> int:
    """Work on `rows` for one slice, and return how many are complete."""
    run, spent = state.status[0], 0
    while run["finished"] < len(rows) and spent < SLICE:
        row, cost = rows[run["finished"]], len(pool.slots) * _JUMP_COST
        if run["phase"] == 0:
            open_stream(state.stream, key, first + run["finished"])
            _fill(readout, state, pool)
            run["phase"], cost = _COALESCING, walk.size // 4
        elif run["phase"] == _COALESCING and run["walkers"] <= _LAST_WALKERS:
            _replicate(readout, state, pool)
            run["phase"] = _REPLICATED
        elif run["walkers"]:
            _move_freely(walk, state, pool)
            if len(readout.ones):  # a constant argument gives each case a loop of its own
                elapsed = _replay(readout, state, pool, True)
            else:
                elapsed = _replay(readout, state, pool, False)
            row[0] += elapsed / walk.bounds[0] / (1 if run["phase"] == _COALESCING else _REPLICAS)
        else:
            run["phase"], cost = 0, 0
            run["finished"] += 1
        row[-1] += cost
        spent += cost
    return int(run["finished"])
