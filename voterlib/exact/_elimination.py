"""A direct solver that never subtracts, so every unknown is accurate relative to its own size.

Removing a state from a Markov chain reroutes its traffic over its exits. That is Gaussian
elimination, except that each pivot is the sum of the remaining exits instead of one minus the
chance of coming back (the method of Grassmann, Taksar and Heyman, 1985).
"""

import numpy as np
from numpy.typing import NDArray

from .._base.jit import kernel
from .._base.types import Floats, Indices, Ints

_WORK_PER_CALL = 10**8  # Python sees Ctrl-C between calls


class Elimination:
    """The factors of a chain in which state s jumps to ``neighbours[s]`` at ``rates[s]``.

    Neighbours must be mutual, if only at rate 0. States are removed in the given `order`.
    With a `tilt` for each entry of `rates`, the unknowns are in units that change by that factor
    with each such jump. This leaves the pivots as they were, so a first pass finds them.
    """

    def __init__(
        self,
        neighbours: Ints,
        rates: Floats,
        order: Ints,
        ends: list[int],
        tilt: Floats | None = None,
    ) -> None:
        size = len(order)
        rank = np.empty(size, dtype=np.int32)
        rank[order] = np.arange(size)
        rates, totals = rates[order], rates.sum(axis=1)[order]
        is_end = (order == ends[0]) | (order == ends[-1])
        self._order, self._totals = order, np.where(is_end, 1.0, totals)
        with np.errstate(invalid="ignore"):
            rates /= self._totals[:, None]
        neighbours_by_rank = rank[neighbours][order]
        self._bounds, self._pivots = np.zeros(2 * size + 1, dtype=np.int64), np.zeros(size)
        self._states, self._shares = np.empty(4 * size, dtype=np.uint32), np.empty(4 * size)
        self._factor(neighbours_by_rank, rates, is_end.astype(np.float64))
        if tilt is not None:
            self._factor(neighbours_by_rank, rates * tilt[order], np.zeros(size))

    def _factor(self, neighbours: NDArray[np.int32], chances: Floats, leaks: Floats) -> None:
        size, done = len(leaks), 0
        scratch = np.zeros(size), np.full((3, size), -1, dtype=np.int32)
        while done < size:
            if self._bounds[2 * done] + size > len(self._states):
                for array in (self._states, self._shares):
                    array.resize(len(array) * 5 // 4 + size, refcheck=False)
            factors = self._bounds, self._states, self._shares, self._pivots
            done = _eliminate(done, neighbours, chances, leaks, *factors, *scratch)

    def solve(self, cost: Floats) -> Floats:
        """Solve the system of `_chain`, in place."""
        with np.errstate(all="ignore"):  # the caller checks the range of what it uses
            values = cost[self._order] / self._totals
        _substitute(self._bounds, self._states, self._shares, self._pivots, values)
        cost[self._order] = values
        return cost


@kernel
def _eliminate(
    first: int,
    neighbours: NDArray[np.int32],
    chances: Floats,
    leaks: Floats,
    bounds: Ints,
    states: Indices,
    shares: Floats,
    pivots: Floats,
    flow: Floats,
    scratch: NDArray[np.int32],
) -> int:
    """Factor rows from `first` until time or room runs out, and return the next row.

    Row k of `states` and `shares` lists, from ``bounds[2k]``, the earlier states that k passes
    through and, from ``bounds[2k + 1]``, the later states at which it comes out. `leaks` is the
    chance of absorption on the way. Pivots that are not 0 are known already.
    """
    size, work = len(pivots), 0
    seen, parent, stack = scratch[0], scratch[1], scratch[2]  # a parent is the first later state
    for k in range(first, size):
        end = bounds[2 * k]
        if work > _WORK_PER_CALL or end + size > len(states):
            return k
        # Stack the earlier states so that each comes before all those that it leads to.
        top, seen[k] = size, k
        for column in range(neighbours.shape[1]):
            i, length = neighbours[k, column], 0
            flow[i] += chances[k, column]
            while i < k and seen[i] != k:
                if parent[i] < 0:
                    parent[i] = k
                stack[length], seen[i] = i, k
                i, length = parent[i], length + 1
            for step in range(length - 1, -1, -1):
                top -= 1
                stack[top] = stack[step]
        middle = last = bounds[2 * k + 1] = end + size - top
        for i in neighbours[k]:
            if i > k:
                states[last], seen[i] = i, k
                last += 1
        for i in stack[top:]:
            share, flow[i] = flow[i], 0.0
            states[end], shares[end] = i, share
            end += 1
            leaks[k] += share * leaks[i]
            exits = slice(bounds[2 * i + 1], bounds[2 * i + 2])
            targets, onward = states[exits], shares[exits]
            for entry in range(len(targets)):
                flow[targets[entry]] += share * onward[entry]
            work += len(targets) + 10
            if parent[i] == k:  # the other rows' exits are among those of k's children
                for j in targets:
                    if seen[j] != k:
                        states[last], seen[j] = j, k
                        last += 1
        bounds[2 * k + 2], flow[k], pivot = last, 0.0, leaks[k]
        for j in states[middle:last]:
            pivot += flow[j]
        pivot = pivots[k] or pivot
        for entry in range(middle, last):
            shares[entry], flow[states[entry]] = flow[states[entry]] / pivot, 0.0
        pivots[k], leaks[k] = pivot, leaks[k] / pivot
    return size


@kernel
def _substitute(
    bounds: Ints, states: Indices, shares: Floats, pivots: Floats, values: Floats
) -> None:
    for k in range(len(values)):
        for entry in range(bounds[2 * k], bounds[2 * k + 1]):
            values[k] += shares[entry] * values[states[entry]]
        values[k] /= pivots[k]
    for k in range(len(values) - 1, -1, -1):
        for entry in range(bounds[2 * k + 1], bounds[2 * k + 2]):
            values[k] += shares[entry] * values[states[entry]]
