"""The kernels behind random networks, which grow by redirection (Krapivsky and Redner, 2001).

The shuffle and the test of connectivity stand in for NumPy's and SciPy's. With those, a network
takes nearly twice as long to build, and Fig. 6 half as long again.
"""

import numpy as np

from .._base.instructions import prefetch
from .._base.jit import kernel
from .._base.random import GAMMA, mix, next_word, split, uniform
from .._base.types import Bytes, Indices, Words
from .links import Links

_SWEEPS = 8
_AHEAD = 16  # draws between fetching an entry and using it
_TO_LATER_TARGET = np.uint64((2 * _AHEAD + 1) * int(GAMMA) % 2**64)  # a link takes two words


@kernel
def grow(targets: Indices, redirect: float, stream: Words) -> None:
    """Fill the rows of `targets` that follow the first clique's."""
    size, links = targets.shape
    for node in range(links + 1, size):
        made = 0
        while made < links:
            later = split(mix(stream[0] + _TO_LATER_TARGET), node + _AHEAD // links)[0]
            prefetch(targets, links * np.int64(later))
            target, rest = split(next_word(stream), node)
            # Arithmetic in place of a branch on the coin, so that the cache misses overlap.
            onward = targets[target, split(rest, links)[0]]
            target ^= (target ^ onward) * np.uint64(uniform(stream) < redirect)
            targets[node, made] = target
            for earlier in range(made):
                if targets[node, earlier] == target:
                    break
            else:
                made += 1


def shuffle(ends: Indices, rng: np.random.Generator) -> None:
    """The order that ``rng.shuffle`` gives, several times sooner: these cache misses overlap."""
    last = len(ends) - 1
    while last > 0:
        words = rng.bit_generator.random_raw(min(last + 16, 2**13))
        last = _swap(ends, last, words.view(np.uint32))


@kernel
def _swap(ends: Indices, last: int, draws: Indices) -> int:
    """Fisher and Yates's swaps, from `last` down, while `draws` last. Returns where they stop."""
    found, mask = 0, 2**32 - 1
    for draw in draws:
        while mask and mask >> 1 >= last - found:
            mask >>= 1
        draws[found] = draw & mask  # kept if it is in range, without a branch
        found += (draw & mask <= last - found) & (mask > 0)
    for i in range(found):
        prefetch(ends, draws[min(i + 2 * _AHEAD, found - 1)])
        ends[last - i], ends[draws[i]] = ends[draws[i]], ends[last - i]
    return last - found


def note_if_connected(links: Links) -> None:
    """Spare random undirected links a search, which costs a cache miss for each."""
    if _sweeps_reach_all(links.rows.offsets, links.rows.others, np.zeros(links.size, np.uint8)):
        links.components = np.zeros(links.size, np.int32)


@kernel
def _sweeps_reach_all(offsets: Indices, others: Indices, reached: Bytes) -> bool:
    """Spread from node 0 in a few passes over the rows. False proves nothing."""
    reached[0], left = 1, len(reached) - 1
    for _ in range(_SWEEPS):
        for node in range(len(reached)):
            if not reached[node]:
                for other in others[offsets[node] : offsets[node + 1]]:
                    if reached[other]:
                        reached[node], left = 1, left - 1
                        break
        if left == 0:
            return True
    return False
