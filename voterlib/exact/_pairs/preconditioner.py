"""An additive multilevel preconditioner (after Bramble, Pasciak and Xu, 1990), by aggregation.

Each node joins the neighbour to which most of its walkers go, the groups do the same, and so on. At
each level, a pair of groups takes its mean residual times the mean time for which walkers stay in
it. Adding these up covers the slow scales of trees and tight groups, which single nodes miss.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..._base.jit import frozen, kernel
from ..._base.types import Bools, Floats, Ints
from ..._model.rates import Rates
from .passes import new_triangle, row_start
from .system import PairSystem

# A member that walkers leave this many times more slowly than the fastest waits for a later level.
_SPAN = 100


class _Level(NamedTuple):
    """Members, in such an order that each group of the next level is a range."""

    leaving: Floats  # the rate at which a walker leaves each member
    stay: Floats  # for how long two walkers in one member stay there, apart
    share: Floats  # a member's part of its group's reproductive value
    group: Ints
    bounds: Ints  # of the groups


class Grouping(NamedTuple):
    """The nodes in an order that keeps groups together, and their group at each level."""

    order: Ints
    groups: list[Ints]  # by position in `order`
    flows: "sparse.coo_array[np.float64]"  # of walkers along each link, likewise


def group_nodes(rates: Rates, pi: Floats) -> Grouping:
    """Without coarse levels, there is one group, which is given no flows.

    Implied links are dense, and need none. Between several roots, they would only mislead.
    """
    coarse = rates.links.all_stored and not (rates.hierarchy and len(rates.links.roots) > 1)
    one_way = sparse.diags_array(pi * coarse / 2) @ rates.stored
    flows = sparse.coo_array(one_way + one_way.T)
    between: Any = flows
    groups = [np.arange(rates.size)]
    while (count := between.shape[0]) > 1:
        joined = np.zeros(count, int)
        if coarse:
            # Ties go to scattered neighbours. The first would string a lattice into one group.
            strength = between.data * (1 + 1e-6 * np.random.default_rng(0).random(between.nnz))
            by_strength, best = np.argsort(strength), np.zeros(count, int)
            best[between.row[by_strength]] = between.col[by_strength]  # the last one stays
            leaving = between.sum(axis=1) / np.bincount(groups[-1], pi)
            slow = np.flatnonzero(leaving < leaving.max() / _SPAN)
            best[slow] = slow
            best[leaving == 0] = leaving.argmin()  # those without links only have each other
            forest = sparse.csr_array((np.ones(count), (np.arange(count), best)), (count, count))
            joined = csgraph.connected_components(forest, directed=False)[1]
        groups.append(joined[groups[-1]])
        x, y = joined[between.row], joined[between.col]
        entries = between.data[x != y], (x[x != y], y[x != y])
        between = sparse.csr_array(entries, (joined.max() + 1,) * 2).tocoo()
    order = np.lexsort(groups)
    in_order = [np.cumsum(np.diff(group[order], prepend=-1) != 0) - 1 for group in groups]
    return Grouping(order, in_order, flows.tocsr()[order][:, order].tocoo())


class Preconditioner:
    """First `restrict` a residual, then `prolong` it."""

    def __init__(self, grouping: Grouping, pi: Floats, system: PairSystem, shift: Any):
        (order, groups, flows), leaving, passes = grouping, system.leaving, system.passes
        pi = pi[order]
        lost = pi * (0.0 if shift is None else shift[order])
        self._levels: list[_Level] = []
        for depth, member in enumerate(groups):
            weight, stay = np.bincount(member, pi), np.zeros(member[-1] + 1)
            if depth:
                leaving, stay = _coarse_rates(flows, pi, lost, groups[depth - 1], member)
            group = np.zeros(len(weight), int)
            group[member] = groups[min(depth + 1, len(groups) - 1)]
            share = weight / np.bincount(group, weight)[group]
            bounds = np.searchsorted(group, np.arange(group[-1] + 2))
            arrays: Any = [frozen(values, np.float64) for values in (leaving, stay, share)]
            arrays += [frozen(values, np.int64) for values in (group, bounds)]
            self._levels.append(_Level(*arrays))
        self._weights: list[Any] = [np.bincount(member, pi) for member in [*groups[1:], groups[-1]]]
        self._means = [new_triangle(len(weights)) for weights in self._weights]
        self.unit = 1.0  # what `restrict` returns for a residual of 1
        self._passes, self._rows = passes, np.zeros((min(passes.workers, len(pi)), 2, len(pi)))

    def restrict(self, residual: Floats) -> float:
        """Average the residual at each level. Return its product with what `prolong` will give."""
        energy, fine = 0.0, residual
        for level, means, weights in zip(self._levels, self._means, self._weights, strict=True):
            energies = np.zeros(len(weights))
            self._run(partial(_restrict, level, fine, means, weights, energies), level)
            energy, fine = energy + float(np.sum(energies * weights)), means
        return energy

    def prolong(self, residual: Floats, out: Floats, keep: float) -> None:
        """``out = keep * out +`` the approximate solution for `residual`."""
        self._means[-1][:] = 0.0  # the top has only itself above it
        for depth in reversed(range(len(self._levels))):
            level, coarse = self._levels[depth], self._means[depth]
            fine = self._means[depth - 1] if depth else residual
            into = (fine, 0.0) if depth else (out, keep)
            self._run(partial(_prolong, level, fine, coarse, *into), level)

    def _run(self, task: "partial[None]", level: _Level) -> None:
        self._passes.run(
            lambda first, stop, stride: task(self._rows[first % stride], first, stop, stride),
            len(level.bounds) - 1,
            len(level.group) ** 2 / 2,
        )


def _coarse_rates(
    flows: "sparse.coo_array[np.float64]", pi: Floats, lost: Floats, finer: Ints, member: Ints
) -> tuple[Floats, Floats]:
    """`leaving` and `stay` of a coarse level, without the time that the finer one has counted."""
    x, y, weight = flows.row, flows.col, np.bincount(member, pi)
    inside = member[x] == member[y]

    def rate(kept: Floats | Bools) -> Floats:
        return np.asarray(np.bincount(member[x], flows.data * kept, len(weight)) / weight)

    out, within = rate(~inside), rate(inside & (finer[x] != finer[y]))
    out += np.bincount(member, lost) / weight
    leaving = np.where(within > 0, out * (1 + out / within), out)
    meeting = rate(inside * pi[y]) / weight
    return leaving, np.where(meeting > 0, 0.5 / (leaving + meeting), 0)


@kernel
def _restrict(
    level: _Level,
    fine: Floats,
    means: Floats,
    weights: Floats,
    energies: Floats,
    rows: Floats,
    first: int,
    stop: int,
    stride: int,
) -> None:
    sums, squares, leaving = rows[0], rows[1], level.leaving
    for group in range(first, stop, stride):
        for y in range(level.bounds[group + 1]):
            sums[y] = squares[y] = 0.0
        for x in range(level.bounds[group], level.bounds[group + 1]):
            values, share, rate = fine[row_start(x) :], level.share[x], leaving[x]
            for y in range(x):
                sums[y] += share * values[y]
            for y in range(x):
                squares[y] += share * values[y] * values[y] / (rate + leaving[y])
            sums[x] += share * values[x] / 2  # the only entry that does not stand for two
            squares[x] += share * values[x] * values[x] * level.stay[x] / 2
        into, energy = means[row_start(group) :], 0.0
        for other in range(group + 1):
            mean = square = 0.0
            for y in range(np.uint64(level.bounds[other]), np.uint64(level.bounds[other + 1])):
                mean += level.share[y] * sums[y]
                square += level.share[y] * squares[y]
            into[other] = mean
            energy += 2 * weights[other] * square
        into[group] *= 2
        energies[group] = energy


@kernel
def _prolong(
    level: _Level,
    fine: Floats,
    coarse: Floats,
    out: Floats,
    keep: float,
    rows: Floats,
    first: int,
    stop: int,
    stride: int,
) -> None:
    """`out` may be `fine`."""
    inherited, own, leaving = rows[0], rows[1], level.leaving
    nodes = len(leaving) == len(own)  # the finest level, where walkers in one member have met
    for group in range(first, stop, stride):
        above = coarse[row_start(group) :]
        for y in range(level.bounds[group + 1]):
            inherited[y] = above[np.uint64(level.group[y])]
        for x in range(level.bounds[group], level.bounds[group + 1]):
            values, into, rate = fine[row_start(x) :], out[row_start(x) :], leaving[x]
            for y in range(x):
                own[y] = values[y] / (rate + leaving[y]) + inherited[y]
            own[x] = 0.0 if nodes else values[x] * level.stay[x] + inherited[x]
            for y in range(x + 1):
                into[y] = keep * into[y] + own[y]
