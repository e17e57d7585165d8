"""Growth by redirection (Krapivsky and Redner, 2001), the kernel behind the scale-free networks."""

import numpy as np

from .._base.instructions import prefetch
from .._base.jit import kernel
from .._base.random import GAMMA, mix, next_word, split, uniform
from .._base.types import Indices, Words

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
