"""Markov chains whose rates fill a matrix, by elimination that never subtracts.

The method is that of Grassmann, Taksar and Heyman (1985). `step` is called often, and may raise.
"""

from collections.abc import Callable

import numpy as np

from .types import Floats

_BLOCK = 128  # states that are eliminated between two matrix products


def stationary_law(flow: Floats, step: Callable[[str], object] = str) -> Floats:
    """For an irreducible chain that jumps from x to y at ``flow[x, y]``, which is overwritten."""
    _reduce(flow, len(flow) - 1, step)
    law = np.ones(len(flow))
    for k in range(len(flow) - 2, -1, -1):
        law[k] = law[k + 1 :] @ flow[k + 1 :, k]
        law[k:] /= law[k:].sum()  # or a long drift would overflow
    return law


def exit_chances(flow: Floats, step: Callable[[str], object] = str) -> Floats:
    """The chance to leave by each of the exits, which are the columns beyond the square."""
    size, exits = len(flow), flow.shape[1] - len(flow)
    _reduce(flow, size, step)
    chances = np.vstack([np.zeros((size, exits)), np.eye(exits)])
    for k in range(size - 1, -1, -1):
        chances[k] = flow[k, k + 1 :] @ chances[k + 1 :] / flow[k, k + 1 :].sum()
    return chances[:size]


def _reduce(flow: Floats, count: int, step: Callable[[str], object]) -> None:
    """Reroute the traffic of each of the first `count` states over its exits to later ones."""
    for first in range(0, count, _BLOCK):
        stop = min(first + _BLOCK, count)
        for k in range(first, stop):
            done, later = slice(first, k), slice(k + 1, None)
            flow[k, later] += flow[k, done] @ flow[done, later]
            flow[later, k] += flow[later, done] @ flow[done, k]
            flow[later, k] /= flow[k, later].sum()
        for rows in range(stop, len(flow), 8 * _BLOCK):
            part = flow[rows : rows + 8 * _BLOCK]
            part[:, stop:] += part[:, first:stop] @ flow[first:stop, stop:]
            step("elimination")
