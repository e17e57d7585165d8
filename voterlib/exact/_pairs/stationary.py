"""The stationary state without selection, from single nodes and pairs.

To its neighbours a zealot is more noise. So let node x be reset to 1 at the rate a_x and to 0 at
b_x, and let c join only the free nodes. Its mean state p_x is the chance that a walker from x ends
in a reset to 1. With K = a + b on the diagonal, the chance D(x, y) that two nodes differ obeys

    (L + K) D + D (L + K)^T = F + F^T  off the diagonal,    F(x, y) = a_x (1 - p_y) + b_x p_y.
"""

import numpy as np

from ..._base.dense import exit_chances
from ..._base.types import Floats, Ints
from ..._model.observables import ActiveLinks
from ..._model.rates import Rates
from ..._model.stationary import Stationary
from ..._network.building import restrict
from .passes import Passes, entries, row_starts
from .solving import Problem, pair_weights, require_room, solve

_AIM = 1e-14  # the variance is a small difference, so this goes as far as rounding allows


class _FreeRates(Rates):
    """c with the zealots' rows and columns emptied."""

    @property
    def copier(self) -> Floats:
        return super().copier * self.zealots.free(self.size)

    @property
    def source(self) -> Floats:
        return super().source * self.zealots.free(self.size)


def stationary_by_pairs(rates: Rates, passes: Passes) -> Stationary[float, Floats]:
    """For noise or zealots that favour both states."""
    require_room(rates, passes.workers)
    free, links = rates.zealots.free(rates.size), rates.links
    resets, means = _single_nodes(rates, passes)
    largest = 2 * float(resets.max(axis=0) @ means.max(axis=0)[::-1])

    def right(triangle: Floats, order: Ints) -> None:
        own, opposed = resets[order] / largest, means[order, ::-1]
        factors, others = np.hstack([own, opposed]), np.hstack([opposed, own])
        for x, at in enumerate(row_starts(rates.size)):
            np.einsum("yk,k->y", others[:x], factors[x], out=triangle[at : at + x])

    layers = restrict(range(rates.size), links, free)[1].depth if links.directed else 0
    weights = pair_weights(rates, passes)
    among_free = _FreeRates(links, rates.rule, rates.fitness, rates.noise, rates.zealots)
    problem = Problem(layers, resets.sum(axis=1), right, _AIM)
    differ, order, _ = solve(among_free, weights, passes, problem)
    differ *= largest

    active, starts, position = ActiveLinks(links), row_starts(rates.size), np.argsort(order)
    tails, heads = (position[end] for end in active.ends)
    share = active.shares @ entries(differ, tails, heads)
    apart, is_free = 0.0, free[order]
    for x, at in enumerate(starts):
        row = differ[at : at + x]
        apart += is_free[x] * row[is_free[:x]].sum()
        for nodes, copied in active.sides:  # then the nodes are in their own order
            share += (nodes.start <= x < nodes.stop) * 2 * row[copied].sum() / active.total
    most, by_node = np.prod(means[free].sum(axis=0)), np.minimum(means[:, 0], 1)
    # What is left of a frozen state is rounding.
    variance = (most - apart) / rates.size**2 if most - apart > _AIM * most else 0.0
    active_links = float(share) if share > _AIM * largest else 0.0
    return Stationary(float(by_node.mean()), float(variance), by_node, active_links)


def _single_nodes(rates: Rates, passes: Passes) -> tuple[Floats, Floats]:
    """The columns a and b, and p and 1 - p. A zealot is reset only to its own state."""
    zealots, free = rates.zealots, rates.zealots.free(rates.size)
    resets = np.array([zealots.holding(state, rates.size) for state in (1, 0)], np.float64).T
    if free.all():
        resets += rates.noise
        return resets, resets / sum(rates.noise)
    (copies, pulls), means = rates.among_free(), resets.copy()
    resets[free] = pulls + rates.noise
    means[free] = exit_chances(np.hstack([copies, resets[free]]), passes.step)
    return resets, means
