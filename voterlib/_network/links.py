"""`Links`: one interface to a network's links, stored or implied. Nodes are positions here."""

from dataclasses import astuple
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._base.pickling import State
from .._base.types import Bools, Floats, Ints
from .components import number_components
from .storage import Blocks, Rows

MAX_NODES = 10**8
MAX_LINKS = 10**9  # both directions of each must fit 31-bit offsets
_MAX_WRITTEN_OUT = 2 * 10**7


class Links:
    """Who can copy whom. Only this folder reads `rows` and `blocks`.

    Row x lists the nodes that x can copy, apart from those that `blocks` implies.
    """

    def __init__(self, rows: Rows, directed: bool, blocks: Blocks | None = None) -> None:
        self.rows, self.directed, self.blocks = rows, directed, blocks
        self.size = rows.size
        self.weighted = rows.weights is not None
        self.all_stored = blocks is None

    @property
    def count(self) -> int:
        """The number of links, parallel and implied ones included."""
        implied = 0 if self.blocks is None else int(self.blocks.degrees(self.size).sum())
        return (len(self.rows.others) + implied) // (1 if self.directed else 2)

    @cached_property
    def in_strengths(self) -> Floats:
        """The weight of the links along which each node can copy."""
        return self.rows.totals() + (0.0 if self.blocks is None else self.blocks.degrees(self.size))

    @property
    def out_strengths(self) -> Floats:
        """The weight of the links along which each node can be copied."""
        return self.reversed().in_strengths

    @property
    def shares(self) -> Floats:
        """The share of all link weight that touches each node."""
        return np.asarray((self.in_strengths + self.out_strengths) / self.in_strengths.sum())

    @cached_property
    def components(self) -> NDArray[np.int32]:
        """The number of each node's (strong) component."""
        return number_components(self.rows, self.directed, self.blocks)

    @cached_property
    def roots(self) -> Ints:
        """The numbers of the components that copy nobody outside themselves."""
        return np.setdiff1d(self.components, self._between_components()[0]).astype(np.int64)

    @property
    def depth(self) -> int:
        """The most links between components that a path can take."""
        (copiers, copied), depth = self._between_components(), 0
        while len(copiers):
            lower = np.isin(copied, copiers)
            copiers, copied, depth = copiers[lower], copied[lower], depth + 1
        return depth

    def looped(self) -> "Links":
        """With a self-loop at each node that can copy nobody, so that no row is empty."""
        if not len(idle := np.flatnonzero(self.in_strengths == 0)):
            return self
        rows = self.rows
        weights = None if rows.weights is None else np.append(rows.weights, np.ones(len(idle)))
        ends = np.append(rows.owners(), idle), np.append(rows.others, idle)
        return Links(Rows.from_pairs(self.size, *ends, weights), self.directed)

    def reversed(self) -> "Links":
        """The same links, pointing the other way."""
        return self._transposed if self.directed else self

    def listed(self) -> tuple[Ints, Ints, Floats | None]:
        """Tails, heads and weights of all links, undirected ones once."""
        tails, heads, weights = self.rows.listed(once=not self.directed)
        if self.blocks is None:
            return tails, heads, weights
        if self.count > _MAX_WRITTEN_OUT:
            raise ValueError(
                f"This network has {self.count:,} links, too many to write out (the limit "
                f"is {_MAX_WRITTEN_OUT:,}). Pass it to Process as it is, or build a smaller one."
            )
        left, right = self.blocks.pairs(self.size)
        return np.concatenate([left, tails]), np.concatenate([right, heads]), None

    def stored_weights(self) -> "sparse.csr_array[np.float64]":
        """Entry (x, y) is the weight of the stored links by which x can copy y."""
        rows = self.rows
        weights = np.ones(len(rows.others)) if rows.weights is None else rows.weights
        return sparse.csr_array((weights, (rows.owners(), rows.others)), shape=(self.size,) * 2)

    def dense_rows(self, chosen: Bools) -> Floats:
        """The rows of the `chosen` nodes in the matrix of weights, implied links included."""
        rows, nodes = self.rows, np.flatnonzero(chosen)
        matrix, kept = np.zeros((len(nodes), self.size)), chosen[owners := rows.owners()]
        weights = 1.0 if rows.weights is None else rows.weights[kept]
        np.add.at(matrix, (nodes.searchsorted(owners[kept]), rows.others[kept]), weights)
        for side, copied in self.implied_sides():
            matrix[slice(*nodes.searchsorted([side.start, side.stop])), copied] += 1
            matrix[range(len(nodes)), nodes] = 0
        return matrix

    def implied_sides(self) -> list[tuple[slice, slice]]:
        """For each side with implied links: its nodes, and those that each of them can copy."""
        if self.blocks is None:
            return []
        sides = [slice(0, self.blocks.split), slice(self.blocks.split, self.size)]
        pairs = zip(sides, sides if self.blocks.kind == "cliques" else sides[::-1], strict=True)
        return [(side, copied) for side, copied in pairs if side.start < side.stop]

    def state(self) -> State:
        """Plain values from which `from_state` builds these links again."""
        rows = self.rows.offsets, self.rows.others, self.rows.weights
        return dict(rows=rows, directed=self.directed, blocks=self.blocks and astuple(self.blocks))

    @classmethod
    def from_state(cls, state: State) -> Self:
        """The reverse of `state`."""
        blocks = state["blocks"] and Blocks(*state["blocks"])
        return cls(Rows(*state["rows"]), state["directed"], blocks)

    def __reduce__(self) -> tuple[Any, ...]:
        return Links.from_state, (self.state(),)  # workers derive the rest again

    def _between_components(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        copiers, copied = self.components[self.rows.owners()], self.components[self.rows.others]
        return copiers[copiers != copied], copied[copiers != copied]

    @cached_property
    def _transposed(self) -> "Links":
        return Links(self.rows.transposed(), directed=True)
