"""The paper's mean-field formulas, corrected where the preprint slips.

Every process is reduced to one density q that diffuses with the generator of Eq. 84,

    B = q (1 - q) (alpha d/dq + d^2/dq^2) / N_eff.

This ignores correlations between the degrees of neighbours, and between their states. Even so,
neutral fixation probabilities on undirected networks are exact (Eq. 15). The diffusion has two
sizes, N_eff and alpha / s, which the paper takes from the degrees. Where that fails, pass those
of `voterlib.exact` or `voterlib.dual` as ``effective_size=`` and ``selection_size=``:
see :doc:`repair`.

The paper writes r = 1 + s for small s. Here s = ln r, which agrees to first order, and makes
the fixation probability exact at any fitness on regular graphs (Eq. 66), except under
death-birth. With weights, degrees are strengths. Directed networks go beyond the paper. There q
weighs each node by its true reproductive value, from one sparse solve, so neutral fixation
probabilities are still exact. On a hierarchy the density and the sizes are those of the root, and
questions about time are refused.
"""

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, SupportsFloat

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._base import checks
from .._base.types import Floats
from .._model.absorbing import favoured_winner, mean_share, require_possible
from .._model.initial import Density, Fixed, Initial, Start
from .._model.process import Process, rates_and_start, rates_of
from .._model.questions import check_clock, check_given, missing_question
from .._model.rates import Rates
from .._model.stationary import Stationary, lasting_consensus
from .._model.trajectory import Recorder, Trajectory, check_times
from ._formulas import (
    Scaling,
    bipartite_densities,
    bipartite_time,
    complete_graph_time,
    degree_class_density,
    diffusion_fixation,
    diffusion_time,
    regular_fixation,
    stretched_time,
    time_scaling,
    weighted_density,
)
from ._series import diffusion_density, diffusion_survival
from ._sizes import effective_by_degrees, selected_by_degrees
from ._stationary import mean_field_state, neutral_means

__all__ = [
    "Scaling",
    "bipartite_densities",
    "bipartite_time",
    "complete_graph_time",
    "consensus_time",
    "conserved_density",
    "degree_class_density",
    "diffusion_density",
    "diffusion_fixation",
    "diffusion_survival",
    "diffusion_time",
    "effective_size",
    "fixation_by_node",
    "fixation_limits",
    "fixation_probability",
    "regular_fixation",
    "scaled_selection",
    "selection_size",
    "stationary",
    "time_scaling",
    "trajectory",
    "weighted_density",
]

_MOST_NOISE = 100  # far past where the mean field holds; beyond, its series gets too long


def effective_size(process: Process) -> float:
    """N_eff: N mu_1^2 / mu_2 (voter, Eq. 51), N mu_1 mu_-1 (invasion, Eq. 60) or N (link).

    Examples
    --------
    >>> round(vl.theory.effective_size(vl.Process(vl.graphs.star(100))), 2)
    3.96
    """
    return effective_by_degrees(rates_of(process))


def selection_size(process: Process) -> float:
    """The size through which selection acts, alpha / s: N_eff (voter), or N (invasion, link).

    Under death-birth it is N_eff - 1 or, with directions, N_eff times the chance that two draws
    among a node's neighbours differ.

    Examples
    --------
    >>> round(vl.theory.selection_size(vl.Process(vl.graphs.star(99), "invasion")))
    100
    """
    return selected_by_degrees(rates_of(process))


def scaled_selection(process: Process) -> float:
    """alpha: s = ln r times `selection_size`, so s N_eff for the voter rule and s N for invasion.

    The preprint's Sec. VII has s N_eff for invasion too; its Eq. 80 gives s N, which is right.

    Examples
    --------
    >>> process = vl.Process(vl.graphs.star(99), rule="invasion", fitness=1.01)
    >>> round(vl.theory.scaled_selection(process), 3)
    0.995
    """
    return _alpha(rates_of(process), None)


def conserved_density(process: Process, initial: Initial) -> float:
    """q: omega_1 (voter), omega_-1 (invasion) or rho (link), averaged over `initial` (Eq. 82).

    Examples
    --------
    >>> vl.theory.conserved_density(vl.Process(vl.graphs.star(4)), {0})
    0.5
    """
    rates, start = rates_and_start(process, initial)
    _require_only_copying(rates, "no density is conserved. Use trajectory or stationary")
    q, chance = _starts(rates, start)
    return float(chance @ q)


def fixation_probability(
    process: Process, initial: Initial, *, selection_size: SupportsFloat | None = None
) -> float:
    """The probability that state 1 wins, F(alpha, q) (Eqs. 15 and 85).

    `initial` is as in `voterlib.simulate.fixation_probability`. As in the paper, a float stands
    for q itself, and the scatter of q between random starts is ignored. A `selection_size`,
    a number or an `Estimate`, replaces the one from the degrees. That of `voterlib.exact` makes
    the slope at fitness 1 exact for a float. To do so for "random_mutant", divide it by
    1 - sum pi^2, which matters on small networks and with large hubs: see :doc:`repair`.

    Examples
    --------
    >>> process = vl.Process(vl.graphs.complete(100), fitness=1.1)
    >>> round(vl.theory.fixation_probability(process, "random_mutant"), 4)
    0.0909
    """
    rates, start = rates_and_start(process, initial)
    if (winner := favoured_winner(rates)) is not None:
        return float(winner)
    q, chance = _starts(rates, start)
    return float(chance @ diffusion_fixation(_alpha(rates, selection_size), q))


def fixation_by_node(process: Process, *, selection_size: SupportsFloat | None = None) -> Floats:
    """The fixation probability of one mutant at each node, in the order of ``network.nodes``.

    `selection_size` is as in `fixation_probability`.

    Examples
    --------
    >>> vl.theory.fixation_by_node(vl.Process(vl.graphs.star(2)))
    array([0.5 , 0.25, 0.25])
    """
    rates = rates_of(process)
    if (winner := favoured_winner(rates)) is not None:
        return np.full(rates.size, float(winner))
    return np.asarray(diffusion_fixation(_alpha(rates, selection_size), rates.reproductive_values))


def fixation_limits(process: Process) -> tuple[Floats, Floats]:
    """The two limits of `fixation_by_node` (Eqs. 76 and 81), for fitness of at least 1.

    The first holds for alpha much below 1. The second holds for alpha much above 1, and only at
    nodes where it is itself much below 1.

    Examples
    --------
    >>> process = vl.Process(vl.graphs.complete(100), fitness=1.1)
    >>> weak, strong = vl.theory.fixation_limits(process)
    >>> print(f"{weak[0]:.3f} {strong[0]:.3f}")
    0.010 0.095
    """
    pi = (rates := rates_of(process)).reproductive_values
    _require_only_copying(rates, "these limits fail. Use fixation_by_node or stationary")
    if process.fitness < 1:
        raise ValueError("These limits need a fitness of at least 1. Use fixation_by_node.")
    return pi, scaled_selection(process) * pi


def consensus_time(
    process: Process,
    initial: Initial,
    *,
    given: int | None = None,
    clock: str = "time",
    effective_size: SupportsFloat | None = None,
    selection_size: SupportsFloat | None = None,
) -> float:
    """The mean time to consensus, N_eff tau(q, alpha) (Eqs. 25, 27, 36, 52, 60 and 86).

    With `given`, it is the mean over the runs that this state wins. The only `clock` is "time".
    Each size, a number or an `Estimate`, replaces the one from the degrees.
    With selection, pass both. A hierarchy is refused: the sizes miss the time to spread from
    its root.

    Examples
    --------
    >>> round(vl.theory.consensus_time(vl.Process(vl.graphs.complete(100)), 0.5), 1)
    69.3
    >>> ring = vl.Process(nx.cycle_graph(100))
    >>> round(vl.theory.consensus_time(ring, 0.5, effective_size=vl.exact.effective_size(ring)))
    1155
    """
    if check_clock(clock) != "time":
        raise ValueError(
            "The paper's formulas are in its own time. To count updates, use "
            "voterlib.exact.consensus_time or voterlib.simulate.consensus_time."
        )
    (rates, start), given = rates_and_start(process, initial), check_given(given)
    require_possible(rates, start, given)
    _require_only_copying(
        rates, "no formula gives the time. Use voterlib.exact or voterlib.simulate"
    )
    _require_mixed(rates, "exact.consensus_time or simulate.consensus_time")
    (q, chance), alpha = _starts(rates, start), _alpha(rates, selection_size)
    size = _size(rates, effective_size)
    if given is not None and len(q) > 1:  # weigh each start by its chance of that outcome
        signed, share = (alpha, q) if given else (-alpha, 1 - q)
        against = min(signed, 0) * (1 - share)
        chance = chance * diffusion_fixation(abs(alpha), share) * np.exp(against - against.max())
        chance /= chance.sum()
    # This speed keeps the drift at up - down for any fitness. It is 1 without selection.
    up, down, death_birth = rates.selection
    speed = down * special.exprel(math.log(process.fitness))
    slowing = (down, up) if death_birth else (1.0, 1.0)  # it divides rates by the mean fitness
    return float(size / speed * chance @ stretched_time(alpha, q, given, slowing))


def trajectory(
    process: Process,
    initial: Initial,
    *,
    times: ArrayLike,
    groups: Mapping[Hashable, Any] | None = None,
    degrees: Iterable[float] = (),
    moments: Iterable[float] = (),
    active_links: bool = False,
) -> Trajectory[Floats]:
    """Mean densities from the rate equations (Eqs. 29, 38, 48, 58, 73, and 79 corrected).

    Parameters are as in `voterlib.simulate.trajectory`. The equations do not fluctuate, so they
    never reach consensus. With selection they hold only while t is well below N_eff. Active links
    are those of independent nodes, which overstates them once neighbours have copied each other.
    The two sides of a graph from `complete_bipartite` or `two_clique` are told apart; any other
    network is known only by its degrees or, with directions, its reproductive values. So one
    that is not strongly connected is refused.

    Examples
    --------
    >>> star = vl.Process(vl.graphs.star(4))
    >>> vl.theory.trajectory(star, {0}, times=[0, 1, 10]).density.round(3)
    array([0.2  , 0.459, 0.5  ])
    """
    from ._mean_field import mean_states  # scipy.integrate is slow to import

    rates, start = rates_and_start(process, initial)
    _require_mixed(rates, "simulate.trajectory")
    recorder, grid = Recorder(process, groups, degrees, moments, active_links), check_times(times)
    means = start.ones if isinstance(start, Fixed) else mean_share(rates, start)
    member, path = mean_states(rates, rates.zealots.pinned(np.ones(rates.size) * means), grid)
    values = np.concatenate([x.of_means(member, path) for x in recorder.observables])
    return recorder.trajectory(grid, np.clip(values, 0, 1), None, None)


def stationary(
    process: Process,
    *,
    effective_size: SupportsFloat | None = None,
    selection_size: SupportsFloat | None = None,
) -> Stationary[float, Floats]:
    """The long-run averages of the diffusion, once noise and zealots are added to its drift.

    Without selection, `by_node` and `density` are exact, from one sparse solve.

    The rest is mean field. There q has Wright's distribution, in proportion to
    q^(A - 1) (1 - q)^(B - 1) exp(alpha q), where A and B are N_eff times the rates at which 1s and
    0s come in from outside. Given q, the nodes are taken to be alike and independent. That needs
    noise well below 1, a network that mixes fast and, for the variance, weak selection. Even then
    it misses the correlation along links: see :doc:`noise`. The sizes are as in `consensus_time`,
    and are those of the process without zealots. If the network is not strongly connected, or the
    noise is above 100, `variance` and `active_links` are NaN, and selection is refused.

    Examples
    --------
    >>> process = vl.Process(vl.graphs.complete(1000), noise=0.001)
    >>> round(vl.theory.stationary(process).variance, 3)  # q is uniform: 1 / 12
    0.083
    """
    rates = rates_of(process)
    if (known := lasting_consensus(rates)) is not None:
        return known
    too_noisy = max(rates.noise) > _MOST_NOISE
    if rates.fitness == 1 and (too_noisy or rates.links.components.any()):
        return Stationary(float((means := neutral_means(rates)).mean()), math.nan, means, math.nan)
    _require_mixed(rates, "exact.stationary or simulate.stationary")
    if too_noisy:
        raise ValueError(
            "The mean field needs noise well below 1. Use exact.stationary or simulate.stationary."
        )
    plain = Rates(rates.links, rates.rule, rates.fitness)
    return mean_field_state(rates, _size(plain, effective_size), _alpha(plain, selection_size))


def _require_mixed(rates: Rates, others: str) -> None:
    if rates.links.components.any():
        kind = "is a hierarchy" if len(rates.links.roots) == 1 else "has several roots or parts"
        raise ValueError(
            f"This network {kind}. The formulas take all nodes to be mixed, and would miss the "
            f"time that a state takes to spread, or the nodes that it cannot reach. Use {others}."
        )


def _require_only_copying(rates: Rates, otherwise: str) -> None:
    if rates.noise_or_zealots:
        raise ValueError(f"With {rates.noise_or_zealots}, {otherwise}.")


def _size(rates: Rates, size: object) -> float:
    return effective_by_degrees(rates) if size is None else _chosen("effective_size", size)


def _chosen(name: str, size: object) -> float:
    hint = f"Pass the result of voterlib.exact.{name} or voterlib.dual.{name}."
    return checks.real(name, getattr(size, "value", size), 0, hint)


def _alpha(rates: Rates, size: object) -> float:
    if size is None:
        return selected_by_degrees(rates) * math.log(rates.fitness)
    # A root of one node leaves nothing to select, and neither does a single neighbour.
    if (rates.hierarchy or rates.rule.death_birth) and np.all(getattr(size, "value", size) == 0):
        return 0.0
    return _chosen("selection_size", size) * math.log(rates.fitness)


def _starts(rates: Rates, start: Start) -> tuple[Floats, Floats]:
    """The values that q can start from, and their probabilities."""
    if isinstance(start, Density):
        return np.array([start.rho]), np.ones(1)
    pi = rates.reproductive_values
    if isinstance(start, Fixed):
        ones = pi[start.ones].sum()
        return np.array([ones / (ones + pi[~start.ones].sum())]), np.ones(1)
    q, counts = np.unique(pi, return_counts=True)
    return q, counts / len(pi)


def __getattr__(name: str) -> object:
    missing_question(__name__, name)
