"""Death-birth selection (Hindersin and Traulsen, 2015), by rejection sampling.

A vacancy goes to a neighbour drawn in proportion to its link's weight times its fitness.
"""

import numpy as np

from .._base.jit import inline
from .._base.random import next_word, uniform
from .._network.neighbours import entry, entry_count, neighbour
from ._tables import Tables, Work

_ENTRIES_A_DRAW = 4  # about what one draw costs


@inline
def fill_vacancy(tables: Tables, work: Work, node: np.uint64) -> np.uint8:
    """The state that `node` takes.

    A drawn 1 wins, and a drawn 0 wins with the probability `weaker_fitness`. That can take many
    draws, so once they have cost as much as counting the neighbours, those are counted.
    """
    table, state, stream = tables.neighbours, work.state, work.stream
    count = entry_count(table, node)
    for _ in range(count // _ENTRIES_A_DRAW - 1):
        drawn = state[neighbour(table, node, next_word(stream))]
        if drawn | (uniform(stream) < tables.weaker_fitness):
            return np.uint8(drawn)
    ones = zeros = 0.0
    for rank in range(count):
        other, weight = entry(table, node, rank)
        ones, zeros = ones + weight * state[other], zeros + weight * (1 - state[other])
    return np.uint8(uniform(stream) * (ones + tables.weaker_fitness * zeros) < ones)
