"""The left side of the pair equations as a matrix-free operator, blocked for the cache.

L acts on each column of m alone. So a panel of columns is unpacked, which then stays in the cache
while every link is visited. Only differences of m are multiplied by rates: a residual keeps its
digits where m is 10^10 and the right side is 1.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..._base.instructions import prefetch
from ..._base.jit import frozen, inline, kernel
from ..._base.types import Floats, Ints, Words
from ..._base.vectors import FLOATS as WIDTH
from ..._base.vectors import WORDS, load, new_vectors, repeat, store
from ..._model.rates import Rates
from .._iteration import combine
from .passes import Passes, new_triangle, row_start, row_starts

_LINE = 8  # floats in a cache line
_PART = 2**16  # floats that a thread adds at a time


class _Jumps(NamedTuple):
    """c by rows. Implied links lead to an anchor on their side, and on by a row past the Nth."""

    offsets: Ints
    others: Ints
    rates: Floats
    anchors: Ints  # for each side
    side: Ints  # for each node
    implied: Floats  # each node's total rate along implied links
    shift: Floats  # empty if there is none
    pi: Floats
    starts: Words  # of the rows of a triangle


class PairSystem:
    """For the nodes in the given `order`, which must be their own if any links are implied."""

    def __init__(
        self, rates: Rates, pi: Floats, order: Ints, passes: Passes, shift: Floats | None
    ) -> None:
        size, stored, sides = rates.size, rates.stored[order][:, order], rates.links.implied_sides()
        side, implied, onward = np.zeros(size, int), np.zeros(size), np.zeros((len(sides), size))
        anchors, source = np.array([copied.start for _, copied in sides], int), rates.source
        for number, (nodes, copied) in enumerate(sides):
            side[nodes], implied[nodes] = number, rates.copier[nodes] * source[copied].sum()
            onward[number, copied] = source[copied] / (source[copied].sum() or 1)
        self.leaving: Floats = stored.sum(axis=1) + implied + (0 if shift is None else shift[order])
        if sides:
            anchored = sparse.csr_array((implied, (np.arange(size), anchors[side])), stored.shape)
            stored = sparse.csr_array(sparse.vstack([stored + anchored, sparse.csr_array(onward)]))
        self._jumps = _Jumps(
            frozen(stored.indptr, np.int64),
            frozen(stored.indices, np.int64),
            frozen(stored.data, np.float64),
            frozen(anchors, np.int64),
            frozen(side, np.int64),
            frozen(implied, np.float64),
            frozen([] if shift is None else shift[order], np.float64),
            frozen(pi[order], np.float64),
            frozen(row_starts(size), np.uint64),
        )
        self.size, self.passes = size, passes
        self._upper, self._energy = new_triangle(size), np.zeros((size // WIDTH + 1, WIDTH))
        shape = (min(passes.workers, size // WIDTH + 1), size + 3, WIDTH)
        self._panels = new_vectors(math.prod(shape) // WORDS).view(np.float64).reshape(shape)
        self.diagonal = np.zeros(size)  # of L m, from the last call

    def apply(self, m: Floats, out: Floats) -> float:
        """Write the left side to `out`, and return its product with m, weighted by pi."""

        def multiply(first: int, stop: int, stride: int) -> None:
            results = out, self._upper, self.diagonal, self._energy
            _multiply(self._jumps, m, *results, self._panels[first % stride], first, stop, stride)

        work = self.size * (len(self._jumps.others) / 2 + self.size)
        self.passes.run(multiply, -(-self.size // WIDTH), work)
        self.add(out, 1.0, self._upper)
        return 2 * float(np.sum(self._energy.ravel()[: self.size] * self._jumps.pi))

    def add(self, target: Floats, factor: float, other: Floats) -> None:
        """``target += factor * other``."""

        def add_parts(first: int, stop: int, stride: int) -> None:
            for at in range(first * _PART, stop * _PART, stride * _PART):
                combine(1.0, target[at : at + _PART], factor, other[at : at + _PART])

        self.passes.run(add_parts, len(target) // _PART + 1, len(target) / 2)


@inline
def _differences(jumps: _Jumps, line: int, own: Any, panel: Floats) -> Any:
    total = repeat(0.0)
    for link in range(np.uint64(jumps.offsets[line]), np.uint64(jumps.offsets[line + 1])):
        total = total + repeat(jumps.rates[link]) * (own - load(panel, jumps.others[link]))
    return total


@inline
def _fetch_ahead(triangle: Floats, left: int, x: int) -> None:
    """A panel's rows lie too far apart, or in too many runs, for the processor to foresee them."""
    if x >= left:
        for j in range(0, WIDTH + 1, _LINE):
            prefetch(triangle, row_start(x + _LINE) + left + j)
    else:
        for j in range(WIDTH // _LINE):
            prefetch(triangle, row_start(left + x % _LINE * (WIDTH // _LINE) + j) + x + 2 * _LINE)


@inline
def _unpack(m: Floats, left: int, x: int, size: int, panel: Floats, starts: Words) -> None:
    if x >= left + WIDTH:
        store(panel, x, load(m[row_start(x) + left :], 0))
    elif x < left and left + WIDTH <= size:
        for j in range(WIDTH):
            panel[np.uint64(x), j] = m[starts[np.uint64(left + j)] + np.uint64(x)]
    else:
        for y in range(left, min(left + WIDTH, size)):
            panel[x, y - left] = m[row_start(max(x, y)) + min(x, y)]


@kernel
def _multiply(
    jumps: _Jumps,
    m: Floats,
    lower: Floats,
    upper: Floats,
    diagonal: Floats,
    energy: Floats,
    panel: Floats,
    first: int,
    stop: int,
    stride: int,
) -> None:
    """L m, as its two triangles and its diagonal. `panel` has three spare rows."""
    size, starts = len(diagonal), jumps.starts
    out = panel[size + 2]
    for left in range(first * WIDTH, stop * WIDTH, stride * WIDTH):
        for x in range(size):
            _fetch_ahead(m, left, x)
            _unpack(m, left, x, size, panel, starts)
        for side, anchor in enumerate(jumps.anchors):
            store(panel, size + side, _differences(jumps, size + side, load(panel, anchor), panel))
        sums = repeat(0.0)
        for x in range(size):
            own = load(panel, x)
            result = _differences(jumps, x, own, panel)
            if len(jumps.anchors):
                result = result + repeat(jumps.implied[x]) * load(panel, size + jumps.side[x])
            if len(jumps.shift):
                result = result + repeat(jumps.shift[x]) * own
            sums = sums + repeat(jumps.pi[x]) * own * result
            if x >= left + WIDTH:
                _fetch_ahead(lower, left, x)
                store(lower[row_start(x) + left :], 0, result)
                continue
            _fetch_ahead(upper, left, x)
            store(panel, size + 2, result)
            if x < left and left + WIDTH <= size:
                for j in range(WIDTH):
                    upper[starts[np.uint64(left + j)] + np.uint64(x)] = out[j]
                continue
            for y in range(left, min(left + WIDTH, size)):
                if y == x:
                    diagonal[x], lower[row_start(x) + x] = out[y - left], 0.0
                elif y < x:
                    lower[row_start(x) + y] = out[y - left]
                else:
                    upper[row_start(y) + x] = out[y - left]
        store(energy, left // WIDTH, sums)
