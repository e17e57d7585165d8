"""Wright's distribution: the stationary law of Eq. 84, with noise and zealots in its drift.

Here q is the weighted density of the nodes that are not zealots.
"""

import math
from typing import Any

import numpy as np
from scipy import sparse, special

from .._base.markov import exit_chances
from .._base.types import Floats
from .._model.observables import ActiveLinks
from .._model.rates import Rates
from .._model.stationary import Stationary
from ._sizes import copying_rates


def neutral_means(rates: Rates) -> Floats:
    """Each node's mean state without selection: the chance that a walker from it ends in a 1.

    A walker ends at a zealot, or by noise. Implied links lead through one more state for each side.
    """
    zealots, size, sides = rates.zealots, rates.size, rates.links.implied_sides()
    if not len(zealots.nodes):
        return np.full(size, rates.noise[0] / sum(rates.noise))
    into, out = np.zeros((size, len(sides))), np.zeros((len(sides), size))
    for side, (nodes, copied) in enumerate(sides):
        out[side, copied] = rates.source[copied]
        into[nodes, side] = rates.copier[nodes] * out[side].sum()
    free = zealots.free(size)[:, None]
    ends = np.where(free, rates.noise, np.transpose([zealots.holding(x, size) for x in (1, 0)]))
    rows: Any = [[rates.stored.multiply(free), into * free, ends], [out, None, None]]
    return exit_chances(sparse.csr_array(sparse.block_array(rows)))[:size]


def mean_field_state(rates: Rates, size: float, alpha: float) -> Stationary[float, Floats]:
    """`size` and `alpha` are those that the network has without its zealots."""
    zealots, pi, copying = rates.zealots, rates.reproductive_values, copying_rates(rates)
    free, (up, down, death_birth) = zealots.free(rates.size), rates.selection
    copied = pi * copying  # walkers arrive at a node as often as they leave it
    ones, zeros, others = (
        copied[nodes].sum() / copied.sum()
        for nodes in (zealots.holding(1, rates.size), zealots.holding(0, rates.size), free)
    )
    # Without the zealots, fewer nodes share pi, and fewer of their copies move q.
    held, mean_rate = pi[free].sum(), np.average(copying[free], weights=pi[free])
    growth: Any = held**2 / others * (pi**2 @ copying) / (pi[free] ** 2 @ copying[free])
    alpha *= growth * others * mean_rate / (pi @ copying)
    size *= growth / (down * special.exprel(math.log(rates.fitness)))
    # Death-birth divides the copying by the mean weight, which is linear in q, with these ends.
    ends = np.ones(2)
    if death_birth:
        ends = up * ones + down * zeros + others * np.array([down, up])
        alpha += size * sum(rates.noise) * (ends[1] - ends[0])
    inflow = size * (mean_rate * np.array([up * ones, down * zeros]) + ends * rates.noise)
    by_node = None
    if rates.fitness == 1:  # then the means are known, and fix the split of the inflow
        by_node = neutral_means(rates)
        q = np.clip(pi[free] @ by_node[free] / held, 1e-15, 1 - 1e-15)
        inflow = inflow.sum() * np.array([q, 1 - q])
    mean, q_variance = _wright(inflow[0], inflow[1], alpha, ends)

    by_node = zealots.pinned(np.full(rates.size, mean)) if by_node is None else by_node
    share = free.mean()
    variance = share**2 * (q_variance + max(mean * (1 - mean) - q_variance, 0) / free.sum())
    # Given q the nodes are independent, and active links are quadratic in it.
    kinds = np.where(free, 2, by_node.round()).astype(np.int64)
    spread = mean + math.sqrt(q_variance) * np.array([-1, 1])
    active = ActiveLinks(rates.links).of_means(kinds, np.array([[0, 0], [1, 1], spread])).mean()
    return Stationary(float(by_node.mean()), float(variance), by_node, max(float(active), 0.0))


def _wright(a: float, b: float, alpha: float, ends: Floats) -> tuple[float, float]:
    """The mean and variance of q^(a - 1) (1 - q)^(b - 1) exp(alpha q), times a line with `ends`.

    Expanding the exponential makes it a mixture of beta distributions.
    """
    if alpha < 0:
        mean, variance = _wright(b, a, -alpha, ends[::-1])
        return 1 - mean, variance
    gap = alpha - a - b
    peak = max((gap + math.hypot(gap, 2 * math.sqrt(alpha * a))) / 2, 0)
    reach = 12 * math.sqrt(min(alpha, 100 * peak + 100)) + 50
    k = np.union1d(np.arange(50), np.arange(max(int(peak - reach), 0), int(peak + reach)))
    first, second = np.array([a + k, a + k + 1]), np.array([[b + 1], [b]])
    logs = special.xlogy(k, alpha) - special.gammaln(k + 1) + special.betaln(first, second)
    weights, means = special.softmax(logs + np.log(ends)[:, None]), first / (first + second)
    mean = float(np.sum(weights * means))
    within = means * second / (first + second) / (first + second + 1)
    return mean, float(np.sum(weights * (within + (means - mean) ** 2)))
