"""Forward Monte Carlo: run the process, again and again.

This engine takes every process (:ref:`guide-engines`), at a cost of about N times the consensus
time for each run. Where it pays, a mean is taken over runs made 256 at a time, in lanes. Where
nearly all updates would change nothing, a run turns rejection-free, with an exact clock. The
options that all sampling functions share are explained in :doc:`guide`.
"""

import math
from collections.abc import Hashable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import astuple, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.pickling import State, stamped, unstamped
from .._base.types import Floats, Ints, Seed
from .._model.absorbing import plain_chance, require_possible, settled
from .._model.initial import Initial, Start
from .._model.process import Process, rates_and_start, rates_of
from .._model.questions import check_clock, check_given, missing_question
from .._model.rates import Rates
from .._model.root import root_of
from .._model.stationary import Stationary, lasting_consensus
from .._model.trajectory import Recorder, Trajectory, check_times
from .._sampling.driver import Driver
from .._sampling.estimate import Estimate, part_of
from .._sampling.stopping import Sample, after_runs, cap_runs, certain, check_goal
from .._sampling.tally import Tally
from ._ensemble import average
from ._initial_state import build_initial_state
from ._recording import ObservedRuns, cap_if_endless, record, widening_times
from ._single import TIME, WINNER, WORK, ForwardRuns
from ._stationary import sample_stationary
from ._tables import build_tables
from ._worst_case import longest_time

__all__ = [
    "Runs",
    "Trajectory",
    "consensus_time",
    "fixation_probability",
    "mean_trajectory",
    "runs",
    "stationary",
    "trajectory",
]

_FIRST_RUNS, _LEAST_RUNS = 8, 100


class Runs(NamedTuple):
    """Each run's outcome.

    Attributes
    ----------
    winners : numpy.ndarray
        The state that won, 0 or 1.
    times : numpy.ndarray
        When it won.
    seed : int
        Pass it again to repeat the runs.

    Examples
    --------
    >>> star = vl.Process(vl.graphs.star(4))
    >>> winners, times, seed = vl.simulate.runs(star, {0}, runs=100, seed=1)
    >>> winners.shape, times.shape, seed
    ((100,), (100,), 1)
    """

    winners: Ints
    times: Floats
    seed: int

    def __reduce__(self) -> tuple[Any, ...]:
        return Runs, tuple(self), stamped({})

    def __setstate__(self, state: State) -> None:
        unstamped(state)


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
    """The probability that state 1 wins.

    Parameters
    ----------
    process : Process
        The network, rule and fitness.
    initial : set, dict, numpy.ndarray, float or str
        The labels in state 1; a dict of label to 0 or 1, where absent nodes are 0; a boolean for
        each node; the probability that each node is 1; or ``"random_mutant"``.
        See :ref:`guide-initial`.
    runs : int, optional
        Make exactly this many runs.
    rtol : float, optional
        Or run until the standard error is this share of the value; by default 0.01. It stops
        short, with a warning, after 10**7 runs or the work of 10**11 updates.
        See :ref:`guide-errors`.
    seed : int, numpy.random.SeedSequence or numpy.random.Generator, optional
        Fixes the result, whatever `workers` and `executor` are. By default, a fresh one.
        See :ref:`guide-seeds`.
    workers : int, optional
        Threads, or with `executor` the tasks submitted at a time. By default, one for each core.
    executor : concurrent.futures.Executor, optional
        Make the runs there, on a cluster for instance. See :ref:`guide-clusters`.
    progress : bool, optional
        Whether to show a progress bar. By default one appears after two seconds, on a terminal or
        in a notebook.
    time_limit : float, optional
        Stop after this many seconds, and return the estimate so far with an `EffortWarning`, or
        raise `TimeoutError` if there is none. Without it, a run that shows no sign of ending
        raises `RuntimeError`. See :ref:`guide-stopping`, also for Ctrl-C.

    Examples
    --------
    >>> star = vl.Process(vl.graphs.star(4))
    >>> chance = vl.simulate.fixation_probability(star, {0}, seed=1)
    >>> round(chance.value, 1)
    0.5
    """
    rates, start = rates_and_start(process, initial)
    goal = check_goal(runs, rtol)
    with Driver(seed, workers, executor, progress, time_limit) as driver:
        if (chance := plain_chance(rates, start)) is not None:
            return certain(chance, driver)
        # The winner depends neither on the clock nor on the nodes below the root.
        root = driver.prepare(lambda: root_of(rates))
        cap_runs(driver, (own := root.rates or rates).size, goal)
        job = _job(own, root.restrict(start)[0], "time", driver, followers=rates.size - own.size)
        sample = Sample(driver, goal, Tally("wins"), _LEAST_RUNS, WINNER)
        return average(sample, job, np.empty((0, WORK + 1)))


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
    """The mean time to consensus. Other parameters are as in `fixation_probability`.

    Parameters
    ----------
    given : {None, 0, 1}
        Average only over the runs that this state wins.
    clock : {"time", "updates"}
        The paper's time, in which N neutral updates are one unit and selection runs in the
        continuous time of Sec. VI; or the count of elementary updates, idle ones included.
        With noise, only the first. See :ref:`guide-clocks`.

    Raises
    ------
    RuntimeError
        If runs that are too long to make, or too rare to sample, could rule the mean.
        See :ref:`guide-rare-runs`.

    Examples
    --------
    >>> process = vl.Process(vl.graphs.complete(10))
    >>> round(vl.simulate.consensus_time(process, {0}, given=1, seed=1).value)
    8
    """
    rates, start = rates_and_start(process, initial)
    goal, given, clock = check_goal(runs, rtol), check_given(given), _check_clock(rates, clock)
    require_possible(rates, start, given)
    with Driver(seed, workers, executor, progress, time_limit) as driver:
        if settled(rates, start):
            return certain(0.0, driver)
        cap_runs(driver, rates.size, goal)
        job = _job(rates, start, clock, driver)
        only = None if given is None else (WINNER, given)
        sample = Sample(driver, goal, Tally("time"), _LEAST_RUNS, TIME, only)
        sample.tally.longest = math.inf  # until it is known, so that a stop claims no precision
        pilot = sample.extend(job, min(_FIRST_RUNS, sample.wanted))
        sample.tally.longest = longest_time(rates, start, given, clock, sample)
        return average(sample, job, pilot)


def runs(
    process: Process,
    initial: Initial,
    *,
    runs: int,
    clock: str = "time",
    seed: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
) -> Runs:
    """Each run's winner and time. Parameters are as in `consensus_time`.

    The runs are independent: they are never made in lanes. With the same seed, more runs extend
    the list and leave the earlier ones as they were.

    Examples
    --------
    >>> star = vl.Process(vl.graphs.star(4))
    >>> few, many = (vl.simulate.runs(star, 0.5, runs=n, seed=1) for n in (3, 9))
    >>> np.array_equal(few.times, many.times[:3])
    True
    """
    rates, start = rates_and_start(process, initial)
    count, clock = checks.whole("runs", runs, 1, 10**8), _check_clock(rates, clock)
    require_possible(rates, start, None)
    with Driver(seed, workers, executor, progress, time_limit) as driver:
        cap_runs(driver, rates.size)
        if not len(rows := driver.collect(_job(rates, start, clock, driver), range(count))):
            driver.give_up()
        made = Runs(rows[:, WINNER].astype(np.int64), rows[:, TIME].copy(), driver.seed)
        return driver.keep(made, after_runs(len(rows)))


def trajectory(
    process: Process,
    initial: Initial,
    *,
    groups: Mapping[Hashable, Any] | None = None,
    degrees: Iterable[float] = (),
    moments: Iterable[float] = (),
    active_links: bool = False,
    times: ArrayLike | None = None,
    until: float | None = None,
    seed: Seed = None,
    progress: bool | None = None,
    time_limit: float | None = None,
) -> Trajectory[Floats]:
    """Follow densities through one run. Other parameters are as in `fixation_probability`.

    Parameters
    ----------
    groups : dict, optional
        Named sets of nodes, each as labels or a boolean array.
    degrees : list of int
        Degrees k whose density rho_k to follow.
    moments : list of float
        Powers m whose degree-weighted density omega_m to follow.
    active_links : bool
        Whether to follow the share of link weight whose ends differ. Each point reads every link.
    times : array_like, optional
        When to record. The run ends at the last of them, or at consensus if that comes first.
        By default, about every 0.01 at first and then at steps of 0.2%, so that a run of
        length 10**6 keeps under 7,000 points.
    until : float, optional
        Without `times`, stop here if there is no consensus yet. If none can last, one is needed.
    time_limit : float, optional
        Stop after this many seconds, and return the points so far with an `EffortWarning`.

    Examples
    --------
    >>> process = vl.Process(vl.graphs.complete_bipartite(10_000, 10_000))
    >>> side = range(10_000)
    >>> run = vl.simulate.trajectory(process, side, groups={"a": side}, until=1, seed=1)
    >>> run.groups["a"][[0, -1]].round(1)
    array([1. , 0.6])
    """
    rates, start = rates_and_start(process, initial)
    if times is None and until is None and time_limit is None and len(rates.favoured) == 2:
        raise ValueError(f"With {rates.noise_or_zealots} for both states, pass until= or times=.")
    if times is not None and until is not None:
        raise ValueError("Both times and until were given. Pass one of them.")
    end = math.inf if until is None else checks.real("until", until, 0)
    grid = None if times is None else check_times(times)
    with Driver(seed, 1, None, progress, time_limit) as driver:
        recorder = driver.prepare(lambda: Recorder(process, groups, degrees, moments, active_links))
        job = _job(rates, start, "time", driver)
        cap_if_endless(driver, job.tables, end if grid is None else grid[-1])
        points = widening_times(job.tables, end) if grid is None else grid
        return record(ObservedRuns(job, recorder.observables, points), recorder, driver)


def mean_trajectory(
    process: Process,
    initial: Initial,
    *,
    times: ArrayLike,
    groups: Mapping[Hashable, Any] | None = None,
    degrees: Iterable[float] = (),
    moments: Iterable[float] = (),
    active_links: bool = False,
    runs: int = 100,
    seed: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
) -> Trajectory[Estimate[Floats]]:
    """The mean of independent runs of `trajectory`. Each curve is an `voterlib.Estimate`.

    A run that has reached consensus goes on counting, with its final values. All times share the
    same runs, so their errors are correlated. An error allows for what no run has shown, and so
    can be up to 2 / `runs` even if all agree. To follow one mutant, make many times more runs than
    one over its chance to survive. Other parameters are as in `fixation_probability`.

    Examples
    --------
    >>> process = vl.Process(vl.graphs.complete(1000), noise=0.5)
    >>> mean = vl.simulate.mean_trajectory(process, 0.0, times=[0.5, 1], seed=1)
    >>> mean.density.value.round(1)  # (1 - exp(-t)) / 2
    array([0.2, 0.3])
    """
    (rates, start), grid = rates_and_start(process, initial), check_times(times)
    goal = check_goal(checks.whole("runs", runs, 1), None)

    def as_curves(whole: Estimate[Floats]) -> Trajectory[Estimate[Floats]]:
        is_known = (reach == 0) & (whole.runs > 1)
        whole = replace(whole, stderr=np.where(is_known, 0, whole.stderr))
        firsts = range(0, len(whole.value), len(grid))
        curves = (part_of(whole, slice(first, first + len(grid)), "times") for first in firsts)
        return recorder.trajectory(grid, curves, None, whole.seed)

    with Driver(seed, workers, executor, progress, time_limit) as driver:
        recorder = driver.prepare(lambda: Recorder(process, groups, degrees, moments, active_links))
        reach = driver.prepare(lambda: recorder.reach(grid, start))
        tally = Tally("share", lambda so_far: np.minimum(reach, 0.5 + abs(so_far.mean - 0.5)))
        sample = Sample(driver, goal, tally, 1, slice(-1), width=4 * len(grid), restate=as_curves)
        job = _job(rates, start, "time", driver)
        cap_if_endless(driver, job.tables, grid[-1])
        return as_curves(sample.finish(ObservedRuns(job, recorder.observables, grid)))


def stationary(
    process: Process,
    *,
    runs: int | None = None,
    rtol: float | None = None,
    seed: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
) -> Stationary[Estimate[float], Estimate[Floats]]:
    """The long-run averages of a process with noise or zealots, and its density's histogram.

    A run is 256 chains in lanes, or one under death-birth with selection. It proves that it has
    forgotten its start before it measures, so its cost grows as 1 / noise. `rtol` applies to the
    worst of `density`, `variance` and `active_links`, from 24 runs on. Other parameters are as in
    `fixation_probability`. See :ref:`guide-noise`.

    Raises
    ------
    RuntimeError
        If the burn-in takes over 10**9 updates. `runs` raises this cap, and `time_limit` lifts it.

    Examples
    --------
    >>> process = vl.Process(vl.graphs.star(9), noise=0.05, zealots={0: 1})
    >>> round(vl.simulate.stationary(process, seed=1).density.value, 2)
    0.96
    """
    rates, goal = rates_of(process), check_goal(runs, rtol)
    with Driver(seed, workers, executor, progress, time_limit) as driver:
        if (known := lasting_consensus(rates)) is None:
            return sample_stationary(rates, goal, driver)
        histogram = np.equal(np.arange(rates.size + 1), known.density * rates.size) * 1.0
        parts: Any = (Estimate(x, 0 * x, 0, driver.seed) for x in (*astuple(known)[:4], histogram))
        return Stationary(*parts)


def _job(rates: Rates, start: Start, clock: str, driver: Driver, followers: int = 0) -> ForwardRuns:
    """From a checked question to what the kernels read."""
    tables = driver.prepare(lambda: rates.once(build_tables), compiles=True)
    return ForwardRuns(tables, build_initial_state(rates, start, driver.seed, followers), clock)


def _check_clock(rates: Rates, clock: object) -> str:
    if check_clock(clock) == "updates" and any(rates.noise):
        raise ValueError("With noise, runs count no updates. Use clock='time', or voterlib.exact.")
    return check_clock(clock)


def __getattr__(name: str) -> object:
    missing_question(__name__, name)
