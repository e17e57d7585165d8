"""Backward Monte Carlo: follow ancestry instead of states.

A walker at x steps to the node y that x last copied, at rate c(x, y), and walkers that meet
merge. With selection they also branch. Few walkers last, so a run costs a small part of a forward
one, and a single run speaks for every node at once. :doc:`duality` derives both identities.

Parameters are as in `voterlib.simulate.fixation_probability`.
"""

from concurrent.futures import Executor

import numpy as np

from .._base.random import root_key
from .._base.types import Floats, Seed
from .._model.absorbing import favoured_winner, mean_share, plain_chance, settled
from .._model.initial import Fixed, Initial, Start
from .._model.process import Process, rates_and_start, rates_of
from .._model.questions import missing_question
from .._model.rates import Rates
from .._model.root import root_of
from .._sampling.driver import Driver
from .._sampling.estimate import Estimate
from .._sampling.stopping import Goal, Sample, cap_runs, certain, check_goal
from .._sampling.tally import Tally
from ._branching import UNTIL_COALESCED, WalkerRuns
from ._burn_in import LEAST_RUNS, stationary_share
from ._meeting import sampled_size
from ._walkers import build_readout

__all__ = [
    "coalescence_time",
    "consensus_time",
    "effective_size",
    "fixation_by_node",
    "fixation_probability",
    "selection_size",
]


def consensus_time(
    process: Process,
    initial: Initial,
    *,
    given: int | None = None,
    clock: str = "time",
    runs: int | None = None,
    rtol: float | None = None,
    seed: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
) -> Estimate[float]:
    """The mean time to consensus, without selection.

    A run measures how long the walkers sit on both initial states. That has the right mean, but
    it is not a sample of the consensus time: for the distribution, use `voterlib.simulate.runs`.
    Zealots of one state absorb the walkers. A fitness other than 1, noise, `given` and another
    `clock` are refused, naming engines that can answer.

    Examples
    --------
    >>> process = vl.Process(vl.graphs.complete(10))
    >>> round(vl.dual.consensus_time(process, 0.5, seed=1).value)
    5
    """
    rates, start = rates_and_start(process, initial)
    is_over = settled(rates, start)
    if rates.fitness != 1 or given is not None or clock != "time" or any(rates.noise):
        raise ValueError(
            "The dual gives the consensus time only for fitness 1, over both outcomes and in the "
            "paper's time. For selection, noise, given= or clock=, use "
            "voterlib.simulate.consensus_time or voterlib.exact.consensus_time."
        )
    goal = check_goal(runs, rtol)
    with Driver(seed, workers, executor, progress, time_limit) as driver:
        return certain(0.0, driver) if is_over else _time_apart(rates, start, goal, driver)


def coalescence_time(
    process: Process,
    *,
    runs: int | None = None,
    rtol: float | None = None,
    seed: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
) -> Estimate[float]:
    """The mean time until one walker is left, when one starts on every node.

    It is the consensus time when every node starts with an opinion of its own. Selection, noise
    and zealots are defined for two opinions only, and are refused.

    Examples
    --------
    >>> round(vl.dual.coalescence_time(vl.Process(vl.graphs.complete(10)), seed=1).value)
    8
    """
    rates, goal = rates_of(process), check_goal(runs, rtol)
    if rates.fitness != 1 or rates.noise_or_zealots:
        raise ValueError(
            "The coalescence time needs fitness 1, no noise and no zealots. With any of those, use "
            "voterlib.simulate.consensus_time or voterlib.simulate.stationary."
        )
    with Driver(seed, workers, executor, progress, time_limit) as driver:
        return _time_apart(rates, None, goal, driver)


def fixation_probability(
    process: Process,
    initial: Initial,
    *,
    runs: int | None = None,
    rtol: float | None = None,
    seed: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
) -> Estimate[float]:
    """The probability that state 1 wins, at any fitness.

    A run is an independent chain of walkers. Each proves that its burn-in was long enough; if
    that cannot be had, `voterlib.BurnInWarning` is raised. Below fitness 1, probabilities fall
    exponentially with N, and one too small to sample comes back as 0 with an upper bound.

    Examples
    --------
    >>> process = vl.Process(vl.graphs.complete(20), fitness=2)
    >>> round(vl.dual.fixation_probability(process, {0}, seed=1).value, 1)
    0.5
    """
    rates, start = rates_and_start(process, initial)
    goal = check_goal(runs, rtol)
    with Driver(seed, workers, executor, progress, time_limit) as driver:
        if (chance := plain_chance(rates, start)) is not None:
            return certain(chance, driver)
        if rates.fitness == 1 and not isinstance(start, Fixed):
            # One walker is left, and wherever it sits its chance of finding a 1 is the same.
            return certain(mean_share(rates, start), driver)
        return stationary_share(driver.prepare(lambda: root_of(rates)), start, goal, driver)


def fixation_by_node(
    process: Process,
    *,
    runs: int | None = None,
    rtol: float | None = None,
    seed: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
) -> Estimate[Floats]:
    """The fixation probability of one mutant at each node, in the order of ``network.nodes``.

    `rtol` applies to the median over nodes, or on a hierarchy over those of the root. All nodes
    share the same chains, so their errors are correlated: for a mean over nodes, ask
    `fixation_probability` about ``"random_mutant"``.

    Examples
    --------
    >>> vl.dual.fixation_by_node(vl.Process(vl.graphs.star(5)), seed=1).value.round(1)
    array([0.5, 0.1, 0.1, 0.1, 0.1, 0.1])
    """
    rates, goal = rates_of(process), check_goal(runs, rtol)
    with Driver(seed, workers, executor, progress, time_limit) as driver:
        if (winner := favoured_winner(rates)) is not None:
            return Estimate(np.zeros(rates.size) + winner, np.zeros(rates.size), 0, driver.seed)
        return stationary_share(driver.prepare(lambda: root_of(rates)), None, goal, driver)


def effective_size(
    process: Process,
    *,
    runs: int | None = None,
    rtol: float | None = None,
    seed: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
) -> Estimate[float]:
    """`voterlib.exact.effective_size`, on a network of any size.

    A run lets 32 independent walkers go until each has met every other, and averages over the
    pairs. It does not depend on the fitness.

    Examples
    --------
    >>> round(vl.dual.effective_size(vl.Process(vl.graphs.complete(10)), seed=1).value)
    8
    """
    rates, goal = rates_of(process), check_goal(runs, rtol)
    with Driver(seed, workers, executor, progress, time_limit) as driver:
        return sampled_size(rates, goal, driver, selection=False)


def selection_size(
    process: Process,
    *,
    runs: int | None = None,
    rtol: float | None = None,
    seed: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
) -> Estimate[float]:
    """`voterlib.exact.selection_size`, on a network of any size.

    This size follows from 1 / pi at the node where two walkers meet. So it uses the runs of
    `effective_size`, and with the same seed the second of the two costs little.

    Examples
    --------
    >>> round(vl.dual.selection_size(vl.Process(vl.graphs.complete(10)), seed=1).value)
    9
    """
    rates, goal = rates_of(process), check_goal(runs, rtol)
    with Driver(seed, workers, executor, progress, time_limit) as driver:
        return sampled_size(rates, goal, driver, selection=True)


def _time_apart(rates: Rates, start: Start | None, goal: Goal, driver: Driver) -> Estimate[float]:
    """How long walkers sit on both states or, with zealots, on the one that must lose."""
    needs = (0, 1) if (winner := favoured_winner(rates)) is None else (1 - winner,)
    readout = build_readout(rates, start, needs)
    cap_runs(driver, rates.size, goal)
    # Every run starts a walker in every slow region, so an unseen run is no longer than the others.
    sample = Sample(driver, goal, Tally("time"), LEAST_RUNS)
    return sample.finish(WalkerRuns(rates, readout, UNTIL_COALESCED, root_key(driver.seed, 1)))


def __getattr__(name: str) -> object:
    missing_question(__name__, name)
