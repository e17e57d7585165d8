"""Drawing a random neighbour in constant time, by the alias method (Vose, 1991) if weighted."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._base.instructions import prefetch
from .._base.jit import frozen, inline, kernel
from .._base.random import HALF, LOW, fraction, split_one
from .._base.types import Floats, Indices, Words
from .links import Links
from .storage import Blocks, Rows


class Alias(NamedTuple):
    """Walker's alias table: keep slot i with probability ``keep[i]``, else take ``instead[i]``.

    Both arrays are empty if all slots are equally likely.
    """

    keep: Floats
    instead: Indices


class Neighbours(NamedTuple):
    """`Links` in the form that kernels read."""

    rows: Words  # a row's length in the high half and its start in the low: one cache miss
    others: Indices
    alias: Alias
    split: int  # 0 without blocks
    cliques: bool


def build_alias(weights: Floats | None, offsets: Indices | None = None) -> Alias:
    """A table for each row of `weights`, or for all of them as one row."""
    if weights is None or weights.min() == weights.max():
        return Alias(frozen([], np.float64), frozen([], np.uint32))
    keep, instead = weights.copy(), np.arange(len(weights), dtype=np.uint32)
    bounds = frozen([0, len(weights)] if offsets is None else offsets, np.uint32)
    _fill_alias(bounds, keep, instead, np.empty(np.diff(bounds).max(), np.uint32))
    return Alias(frozen(keep, np.float64), frozen(instead, np.uint32))


def build_neighbours(links: Links, *, weighted: bool = True) -> Neighbours:
    """Prepare to draw, for any node, one that it can copy."""
    return _table(links.rows, links.blocks, links.rows.weights if weighted else None)


def build_biased_neighbours(links: Links, bias: Floats) -> tuple[Neighbours, Floats, Floats]:
    """The same, in proportion to the link's weight times the neighbour's `bias`.

    Implied links carry no weights, so a draw of y counts only with probability ``admits[y]``, if
    that is not empty. Returns the table, each node's total weight before thinning, and `admits`.
    """
    rows, blocks, always = links.rows, links.blocks, np.empty(0)
    if blocks is None:
        weights = bias[rows.others] * (1.0 if rows.weights is None else rows.weights)
        return _table(rows, None, weights), replace(rows, weights=weights).totals(), always
    table = build_neighbours(links)
    if blocks.kind == "bipartite":  # all of a node's neighbours are alike
        across = np.where(np.arange(links.size) < blocks.split, *bias[[-1, 0]])
        return table, links.in_strengths * across, always
    return table, links.in_strengths * bias.max(), bias / bias.max()


def _table(rows: Rows, blocks: Blocks | None, weights: Floats | None) -> Neighbours:
    packed = rows.lengths().view(np.uint64) << HALF | rows.offsets[:-1]
    return Neighbours(
        frozen(packed, np.uint64),
        frozen(rows.others, np.uint32),
        build_alias(weights, rows.offsets),
        0 if blocks is None else blocks.split,
        blocks is not None and blocks.kind == "cliques",
    )


@kernel
def _fill_alias(offsets: Indices, keep: Floats, instead: Indices, stacks: Indices) -> None:
    """Vose's method. Light slots stack up from one end of `stacks`, heavy ones from the other."""
    for row in range(len(offsets) - 1):
        start, stop = int(offsets[row]), int(offsets[row + 1])
        total = 0.0
        for slot in range(start, stop):
            total += keep[slot]
        light, heavy = 0, len(stacks)
        for slot in range(start, stop):
            keep[slot] *= (stop - start) / total
            if keep[slot] < 1:
                stacks[light] = slot
                light += 1
            else:
                heavy -= 1
                stacks[heavy] = slot
        while light > 0 and heavy < len(stacks):
            poor, rich = stacks[light - 1], stacks[heavy]
            instead[poor] = rich
            keep[rich] -= 1 - keep[poor]
            if keep[rich] < 1:
                stacks[light - 1] = rich
                heavy += 1
            else:
                light -= 1


@inline
def reweigh(alias: Alias, slot: np.uint64, word: np.uint64) -> np.uint64:
    """Turn a uniformly drawn slot into a weighted one."""
    # The sign of a difference picks the slot: a comparison would compile to a branch.
    kept = np.uint64(np.float64(fraction(word) - alias.keep[slot]).view(np.int64) >> 63)
    return slot & kept | np.uint64(alias.instead[slot]) & ~kept


@inline
def implied_count(table: Neighbours, node: np.uint64) -> np.uint64:
    """How many implied neighbours `node` has."""
    in_first = (node < np.uint64(table.split)) == table.cliques
    side = table.split if in_first else len(table.rows) - table.split
    return np.uint64(side - table.cliques)


@inline
def implied(table: Neighbours, node: np.uint64, rank: np.uint64) -> np.uint64:
    """The implied neighbour of `node` with the given rank."""
    in_first = (node < np.uint64(table.split)) == table.cliques
    other = rank + np.uint64(0 if in_first else table.split)
    return other + np.uint64(table.cliques & (other >= node))  # step over the node itself


@inline
def expect_neighbour(table: Neighbours, node: np.uint64, word: np.uint64) -> None:
    """Start to fetch the stored link that `neighbour` will read."""
    row = table.rows[node]
    slot = (row & LOW) + split_one(word, row >> HALF)[0]
    prefetch(table.others, slot)
    if len(table.alias.keep):
        prefetch(table.alias.keep, slot)
        prefetch(table.alias.instead, slot)


@inline
def neighbour(table: Neighbours, node: np.uint64, word: np.uint64) -> np.uint64:
    """A random neighbour of `node`."""
    row = table.rows[node]
    if table.split:
        dense = implied_count(table, node)
        rank = split_one(word, dense + (row >> HALF))[0]
        if rank < dense:
            return implied(table, node, rank)
        return np.uint64(table.others[(row & LOW) + rank - dense])
    rank, rest = split_one(word, row >> HALF)
    slot = (row & LOW) + rank
    if len(table.alias.keep):
        slot = reweigh(table.alias, slot, rest)
    return np.uint64(table.others[slot])


@inline
def entry_count(table: Neighbours, node: np.uint64) -> int:
    """How many ranks `entry` takes for this node."""
    stored = np.int64(table.rows[node] >> HALF)
    if table.split:
        return int(stored + np.int64(implied_count(table, node)))
    return int(2 * stored if len(table.alias.keep) else stored)


@inline
def entry(table: Neighbours, node: np.uint64, rank: int) -> tuple[np.uint64, float]:
    """A neighbour, and its weight. The weights have mean 1, and a neighbour may come up again."""
    start = np.int64(table.rows[node] & LOW)
    if table.split:
        dense = np.int64(implied_count(table, node))
        if rank < dense:
            return implied(table, node, np.uint64(rank)), 1.0
        return np.uint64(table.others[start + rank - dense]), 1.0
    if len(table.alias.keep) == 0:
        return np.uint64(table.others[start + rank]), 1.0
    slot = start + (rank >> 1)
    kept = min(table.alias.keep[slot], 1.0)
    if rank & 1:
        return np.uint64(table.others[table.alias.instead[slot]]), 2 * (1 - kept)
    return np.uint64(table.others[slot]), 2 * kept
