"""The kernels behind random networks: growth by redirection, and shuffling link ends."""

import numpy as np

from .._base.jit import kernel
from .._base.random import next_word, split, uniform
from .._base.types import Indices, Words


@kernel
def grow(targets: Indices, redirect: float, stream: Words) -> None:
    """Fill the rows of `targets` that follow the first clique's."""
    size, links = targets.shape
    for node in range(links + 1, size):
        made = 0
        while made < links:
            target, rest = split(next_word(stream), node)
            if uniform(stream) < redirect:
                targets[node, made] = targets[target, split(rest, links)[0]]
            else:
                targets[node, made] = target
            distinct = True
            for earlier in range(made):
                distinct &= targets[node, earlier] != targets[node, made]
            made += distinct


def shuffle(ends: Indices, rng: np.random.Generator) -> None:
    """The order that ``rng.shuffle`` gives, several times sooner: these cache misses overlap."""
    last = len(ends) - 1
    while last > 0:
        last = _swap(ends, last, rng.integers(2**32, size=min(last + 16, 2**14), dtype=np.uint32))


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
        ends[last - i], ends[draws[i]] = ends[draws[i]], ends[last - i]
    return last - found
