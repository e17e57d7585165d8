"""The two ways to hold links: stored rows, and dense blocks that are only implied."""

from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._base.types import Floats, Indices, Ints


@dataclass(frozen=True, eq=False)
class Rows:
    """Compressed rows: node x lists ``others[offsets[x]:offsets[x + 1]]``, in increasing order.

    A parallel link is a repeated entry. `weights` is None when every link weighs 1.
    """

    offsets: Indices
    others: Indices
    weights: Floats | None = None

    def __post_init__(self) -> None:
        for array in (self.offsets, self.others, self.weights):
            if array is not None:
                array.flags.writeable = False

    @classmethod
    def from_pairs(
        cls,
        size: int,
        owners: NDArray[Any],
        others: NDArray[Any],
        weights: Floats | None = None,
        *,
        mirror: bool = False,
    ) -> Self:
        """Sort (owner, other) pairs into rows; with `mirror`, add each pair's reverse."""
        count = len(owners)
        halves = np.empty((count * (1 + mirror), 2), dtype="<u4")
        halves[:count, 0], halves[:count, 1] = others, owners
        if mirror:
            halves[count:, 0], halves[count:, 1] = owners, others
        keys = halves.view("<u8").ravel()  # one sort of whole words orders owners, then others
        if weights is not None:
            weights = np.tile(weights, 1 + mirror)[np.argsort(keys, kind="stable")]
        keys.sort()
        offsets = np.searchsorted(keys, np.arange(size + 1, dtype=np.uint64) << np.uint64(32))
        return cls(offsets.astype(np.uint32), halves[:, 0].astype(np.uint32), weights)

    @property
    def size(self) -> int:
        """Number of rows."""
        return len(self.offsets) - 1

    def lengths(self) -> Ints:
        """Entries in each row."""
        return np.diff(self.offsets).astype(np.int64)

    def owners(self) -> Indices:
        """The row of each entry."""
        return np.repeat(np.arange(self.size, dtype=np.uint32), self.lengths())

    def totals(self) -> Floats:
        """Weight of each row."""
        if self.weights is None:
            return self.lengths().astype(np.float64)
        return np.asarray(np.bincount(self.owners(), self.weights, self.size), dtype=np.float64)

    def listed(self, once: bool) -> tuple[Ints, Ints, Floats | None]:
        """Each entry, its row and its weight; with `once`, only one of two mirrored entries."""
        others, owners = self.others.astype(np.int64), self.owners().astype(np.int64)
        kept = others < owners if once else slice(None)
        return others[kept], owners[kept], None if self.weights is None else self.weights[kept]

    def transposed(self) -> Self:
        """The same links, listed by their other end."""
        return self.from_pairs(self.size, self.others, self.owners(), self.weights)

    def pattern(self) -> "sparse.csr_array[np.float64]":
        """Ones at the entries, sharing memory with the rows. Parallel links stay repeated."""
        ones = np.broadcast_to(1.0, len(self.others))
        arrays = (ones, self.others.view(np.int32), self.offsets.view(np.int32))
        return sparse.csr_array(arrays, shape=(self.size, self.size))


@dataclass(frozen=True)
class Blocks:
    """Unweighted, undirected links implied by cutting the nodes in two at `split`.

    "cliques" joins all pairs on the same side (one clique if `split` is the node count), and
    "bipartite" all pairs on different sides.
    """

    kind: Literal["cliques", "bipartite"]
    split: int

    def degrees(self, size: int) -> Floats:
        """Implied links at each node."""
        sides = np.array([self.split, size - self.split])
        each = sides - 1.0 if self.kind == "cliques" else sides[::-1] + 0.0
        return np.asarray(np.repeat(each, sides), dtype=np.float64)

    def pairs(self, size: int) -> tuple[NDArray[Any], NDArray[Any]]:
        """Both ends of every implied link, each link once."""
        if self.kind == "bipartite":
            left, right = np.divmod(np.arange(self.split * (size - self.split)), size - self.split)
            return left, right + self.split
        first = np.array(np.triu_indices(self.split, 1))
        second = np.array(np.triu_indices(size - self.split, 1)) + self.split
        left, right = np.concatenate([first, second], axis=1)
        return left, right
