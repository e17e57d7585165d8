"""Solve for the meeting times, and prove their accuracy.

The right side is 1, and the inverse of the left has no negative entry. So a residual of at most e
leaves every meeting time with a relative error of at most e.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._base.dense import exit_chances, stationary_law
from ..._base.machine import free_memory
from ..._base.types import Floats, Ints
from ..._base.vectors import FLOATS
from ..._model.rates import Rates
from .._chain import NotConverged
from .._iteration import bicgstab, largest
from .passes import Passes, new_triangle, row_starts
from .preconditioner import Preconditioner, group_nodes
from .system import PairSystem

_TOLERANCE = 9e-9
_AIM = 8e-9  # for an iteration's own residual, which drifts from the true one
_ROUNDING = 1e-14  # of a residual, relative to the largest unknown
_ROUNDS, _MAX_STEPS = 12, 20_000
_MOST_DIRECT = 128  # nodes, whose pairs then fill a matrix of 0.5 GB
_TINY = 1e-150

_Work = tuple[Floats, Floats, Floats]  # the solution, its residual and a spare triangle


class Problem(NamedTuple):
    """By default, that of the meeting times."""

    layers: int = 0  # of a hierarchy
    shift: Floats | None = None  # each node's rate of losing its walker
    right: Callable[[Floats, Ints], None] | None = None  # fills a triangle, for an order; at most 1
    aim: float | None = None


def pair_weights(rates: Rates, passes: Passes) -> Floats:
    """The reproductive values. Where many are 0, the time that a walker stays serves instead."""
    if rates.links.directed and not rates.hierarchy:  # by elimination, for the digits of tiny ones
        return stationary_law(rates.stored.toarray(), passes.step)
    if not rates.hierarchy:
        return rates.reproductive_values
    leaving = rates.copying
    stays = 1 / np.where(leaving > 0, leaving, leaving[leaving > 0].min())
    return np.asarray(stays / stays.sum())


def require_room(rates: Rates, workers: int, coarse_pairs: float = 0.0) -> None:
    """Refuse, before anything large is allocated, a network whose pairs will not fit."""
    triangles = 9 if rates.links.directed else 6
    panels = min(workers, rates.size // FLOATS + 1)
    needed = 4 * triangles * rates.size**2 + 8 * coarse_pairs + 8 * FLOATS * rates.size * panels
    if needed > (free := free_memory()):
        other = "simulate.stationary" if rates.favoured else "dual.effective_size"
        raise ValueError(
            f"The pairs of {rates.size:,} nodes need {needed / 1e9:,.1f} GB of memory, and "
            f"{max(free, 0) / 1e9:,.1f} GB are free. Almost none is needed by voterlib.{other}."
        )


@np.errstate(all="ignore")  # overflow and breakdown fail the test of the residual
def solve(
    rates: Rates, pi: Floats, passes: Passes, problem: Problem
) -> tuple[Floats, Ints, Floats]:
    """The triangle of m, its order of the nodes, and sum_y c(x, y) m(x, y) in that order."""
    weights = np.maximum(pi, 1e-100)  # they steer the iteration, but not the check
    grouping = group_nodes(rates, weights)
    require_room(rates, passes.workers, sum((top[-1] + 1) ** 2 / 2 for top in grouping.groups[1:]))
    system = PairSystem(rates, weights, grouping.order, passes, problem.shift)
    iterate = _directed if rates.links.directed else _conjugate_gradients
    m, change, residual, image = (new_triangle(rates.size) for _ in range(4))
    diagonal = row_starts(rates.size) + np.arange(rates.size)

    def residual_of(*parts: Floats) -> Floats:
        residual.fill(1.0)
        if problem.right:
            problem.right(residual, grouping.order)
        residual[diagonal], onward = 0.0, np.zeros(rates.size)
        for part in parts:
            system.apply(part, image)
            system.add(residual, -1.0, image)
            onward -= system.diagonal
        return onward

    residual.fill(1.0)
    residual[diagonal], layers = 0.0, problem.layers
    preconditioner = Preconditioner(grouping, weights, system, problem.shift)
    preconditioner.unit = preconditioner.restrict(residual)
    residual_of()
    for done in range(_ROUNDS):
        if layers:
            _sweep(system, layers << min(done + 1, 5), m, residual, image)
            residual_of(m)
        before = largest(residual) if layers else np.inf
        # BiCGSTAB diverges if it is asked for less than the rounding error of a settled hierarchy.
        aim = max(problem.aim or _AIM, min(_ROUNDING * largest(m), _AIM) if layers else 0)
        iterate(system, preconditioner, (change, residual, image), aim)
        # Check the sum before it is rounded: on a slow network that alone leaves a large residual.
        onward = residual_of(m, change) if done or layers else residual_of(change)
        if (left := largest(residual)) < before:
            system.add(m, 1.0, change)
        elif layers:  # they need more sweeps first
            onward, left = residual_of(m), before
        if left <= _TOLERANCE:
            return m, grouping.order, onward
        if not np.isfinite(left) or (layers and left < _ROUNDING * largest(m) / 10):
            break
        change.fill(0.0)
        residual_of(m)
    if rates.size > _MOST_DIRECT:
        raise NotConverged("some walkers take too many steps to meet")
    residual_of()
    return _by_elimination(rates, grouping.order, problem.shift, residual, passes)


def _by_elimination(
    rates: Rates, order: Ints, shift: Floats | None, m: Floats, passes: Passes
) -> tuple[Floats, Ints, Floats]:
    """The same without iteration, in place of the right side `m`.

    The chain of pairs ends when they meet. Give it a second exit, at a tiny multiple of the right
    side: the chance of taking that one is the same multiple of the solution.
    """
    copies = rates.dense_rows(np.ones(rates.size, bool))
    copies, (x, y) = copies[order][:, order], np.tril_indices(rates.size, -1)
    pair, count, at = np.full(copies.shape, len(x)), len(x), row_starts(rates.size)[x] + y
    pair[x, y] = pair[y, x] = np.arange(count)
    flow = np.zeros((count, count + 2))
    flow[:, -2] = 0 if shift is None else shift[order[x]] + shift[order[y]]
    flow[:, -1] = _TINY * m[at]
    for moving, staying in ((x, y), (y, x)):
        flow[np.arange(count)[:, None], pair[staying]] += copies[moving]
    m[at] = exit_chances(flow, passes.step)[:, 1] / _TINY
    return m, order, np.sum(copies * np.append(m[at], 0)[pair], axis=1)


def _sweep(system: PairSystem, count: int, m: Floats, residual: Floats, image: Floats) -> None:
    """Each Jacobi sweep settles one more layer of a hierarchy, where BiCGSTAB would diverge."""
    rows = (np.append(1 / (rate + system.leaving[:x]), 0) for x, rate in enumerate(system.leaving))
    waits = np.concatenate([*rows])
    for _ in range(count):
        system.apply(change := residual * waits, image)
        system.add(m, 1.0, change)
        system.add(residual, -1.0, image)
        system.passes.step("layers")


def _conjugate_gradients(
    system: PairSystem, preconditioner: Preconditioner, work: _Work, aim: float
) -> None:
    """Without directions, the system is symmetric once pairs are weighted by pi."""
    (m, residual, image), passes = work, system.passes
    direction, before = np.zeros_like(m), np.inf
    for _ in range(_MAX_STEPS):
        energy = preconditioner.restrict(residual)
        typical = np.sqrt(energy / preconditioner.unit)  # never above the costlier `largest`
        if not typical > aim and not largest(residual) > aim:
            return
        preconditioner.prolong(residual, direction, energy / before)
        step, before = energy / np.float64(system.apply(direction, image)), energy
        system.add(m, step, direction)
        system.add(residual, -step, image)
        passes.step(f"residual {typical:.0e}")


def _directed(system: PairSystem, preconditioner: Preconditioner, work: _Work, aim: float) -> None:
    """BiCGSTAB, preconditioned on the right."""
    (m, residual, image), passes = work, system.passes

    def precondition(values: Floats) -> Floats:
        preconditioner.restrict(values)
        preconditioner.prolong(values, image, 0.0)
        return image

    def apply(values: Floats, out: Floats) -> Floats:
        system.apply(precondition(values), out)
        passes.step(f"residual {largest(residual):.0e}")
        return out

    bicgstab(apply, m, residual, lambda _: aim)
    m[:] = precondition(m)
