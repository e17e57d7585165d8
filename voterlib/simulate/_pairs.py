"""Draw a block of pairs ahead, in stages. Single runs and lanes both start from it.

Which pair is updated does not depend on the state. So the arithmetic stages vectorise, and in
the stages that read tables the cache misses overlap.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.jit import inline
from .._base.random import GAMMA, HALF, LOW, fraction, mix, split, split_one
from .._base.types import Indices
from .._network.neighbours import implied, implied_count, neighbour, reweigh
from ._tables import Tables, Work


@inline
def draw_pairs(tables: Tables, work: Work, count: int) -> None:
    """Fill `work.choosers` and `work.chosen`, from one random word a pair."""
    table, words, drawn = tables.neighbours, work.words, work.drawn
    choosers, chosen = work.choosers, work.chosen
    choices, counter = len(tables.pairs) or tables.size, work.stream[0]
    for i in range(count):
        counter += GAMMA
        choosers[i], words[i] = split(mix(counter), choices)
    if len(tables.chooser.keep):
        for i in range(count):
            counter += GAMMA
            choosers[i] = reweigh(tables.chooser, choosers[i], mix(counter))
    work.stream[0] = counter

    if len(tables.pairs):
        for i in range(count):
            drawn[i] = tables.pairs[choosers[i]]
        for i in range(count):
            choosers[i], chosen[i] = drawn[i] & LOW, drawn[i] >> HALF
    elif len(table.others) == 0:
        for i in range(count):
            node = np.uint64(choosers[i])
            chosen[i] = implied(table, node, split(words[i], implied_count(table, node))[0])
    elif table.split or len(table.alias.keep):
        for i in range(count):
            chosen[i] = neighbour(table, np.uint64(choosers[i]), words[i])
    else:  # `neighbour` for plain links, cut into stages
        for i in range(count):
            drawn[i] = table.rows[choosers[i]]
        for i in range(count):
            chosen[i] = (drawn[i] & LOW) + split(words[i], drawn[i] >> HALF)[0]
        for i in range(count):
            chosen[i] = table.others[chosen[i]]


@inline
def add_noise_and_zealots(
    tables: Tables, work: Work, count: int, rejections: NDArray[Any], never: int
) -> None:
    """Turn some pairs into noise, and those that would change a zealot into idle ones.

    Where selection must not interfere, `rejections` gets the mark `never`.
    """
    targets, sources = ends(tables, work)
    if tables.hidden:
        threshold, counter = np.uint64(tables.noisy * 2.0**64), work.stream[0]
        for i in range(count):
            counter += GAMMA
            work.words[i] = mix(counter)
        for i in range(count):
            if work.words[i] < threshold:
                counter += GAMMA
                targets[i], word = split_one(mix(counter), tables.size)
                sources[i] = tables.size + (fraction(word) >= tables.first_noise)
                rejections[i] = never
        work.stream[0] = counter
    if len(tables.zealots):
        for i in range(count):
            if tables.zealots[targets[i]]:
                work.chosen[i] = work.choosers[i]
                if tables.weaker_fitness < 1:
                    rejections[i] = never


@inline
def ends(tables: Tables, work: Work) -> tuple[Indices, Indices]:
    """The drawn pairs as targets and sources."""
    return (work.choosers, work.chosen) if tables.chooser_copies else (work.chosen, work.choosers)


@inline
def eight(targets: Indices, group: int) -> tuple[np.uint32, ...]:
    """Targets read ahead. Some processors hold a load until earlier stores have their addresses."""
    t = targets[8 * group :]
    return t[0], t[1], t[2], t[3], t[4], t[5], t[6], t[7]
