"""Functions of the state that can be followed along a run. No engine knows which it has."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._base.types import Bytes, Floats, Ints
from .._network.links import Links

_CHUNK = 2**14  # nodes whose bits are unpacked at a time


class Observable(Protocol):
    """One or more values from 0 to 1."""

    def of_state(self, state: Bytes) -> Floats:
        """The values, given each node's state."""

    def of_means(self, member: Ints, means: Floats) -> Floats:
        """Their means, a row each, if nodes are independent and x is 1 with ``means[member[x]]``.

        `means` has a column for each time.
        """


@dataclass(frozen=True, eq=False)
class Densities:
    """Linear in the state: rows of node weights that sum to 1."""

    weights: Floats

    def of_state(self, state: Bytes) -> Floats:
        return np.asarray(np.einsum("ij,j", self.weights, state))  # BLAS's rounding would vary

    def of_means(self, member: Ints, means: Floats) -> Floats:
        return np.asarray(np.array([np.bincount(member, row) for row in self.weights]) @ means)


class ActiveLinks:
    """The share of link weight whose ends differ."""

    def __init__(self, links: Links) -> None:
        stored = links.stored_weights().tocoo()
        once = links.directed | (stored.row < stored.col)
        self.total = float(links.in_strengths.sum())  # an undirected link counts both ways
        self.ends = stored.row[once], stored.col[once]
        self.shares = stored.data[once] * (2 - links.directed) / self.total
        self.sides = links.implied_sides()

    def of_state(self, state: Bytes) -> Floats:
        return np.array([self.summed(state[:, None])])

    def summed(self, bits: NDArray[Any]) -> float:
        """Over many states at once: row x of `bits` holds node x's state in each, one to a bit."""
        differing = np.bitwise_count(bits[self.ends[0]] ^ bits[self.ends[1]])
        share = float(np.einsum("ij,i->", differing, self.shares))
        for nodes, copied in self.sides:
            ones, zeros = count_ones(bits[nodes]), len(bits[copied]) - count_ones(bits[copied])
            share += 2 * float(ones @ zeros) / self.total
        return share

    def of_means(self, member: Ints, means: Floats) -> Floats:
        places, classes = (member[self.ends[0]], member[self.ends[1]]), len(means)
        between = sparse.csr_array((self.shares, places), (classes, classes))
        share = np.sum(means * np.asarray((between + between.T) @ (1 - means)), axis=0)
        for nodes, copied in self.sides:
            own, others = (np.bincount(member[x], minlength=classes) for x in (nodes, copied))
            itself = own @ (means * (1 - means)) * (nodes == copied)
            share += 2 * ((own @ means) * (others @ (1 - means)) - itself) / self.total
        return np.asarray(share[None])


def count_ones(bits: NDArray[Any]) -> Ints:
    """For each of the states in `bits`, how many nodes are 1."""
    chunks = (bits[first : first + _CHUNK].view(np.uint8) for first in range(0, len(bits), _CHUNK))
    sums = [
        np.unpackbits(x, axis=1, bitorder="little").sum(axis=0, dtype=np.uint16) for x in chunks
    ]
    return np.asarray(np.sum(sums, axis=0, dtype=np.int64))
