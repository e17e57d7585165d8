"""Time limits, Ctrl-C and executors that fail: what is kept, and whether it is honest."""

import contextlib
import heapq
import math
import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from concurrent import futures

import networkx as nx
import numpy as np
import pytest
from numba.core.compiler_lock import global_compiler_lock
from support import assert_agrees, weighted_digraph

import voterlib as vl
from voterlib._base import clock
from voterlib._model.rates import Rates
from voterlib._sampling.driver import Driver
from voterlib._sampling.stopping import Goal, Sample
from voterlib._sampling.tally import Tally
from voterlib.simulate._lanes import LaneRuns
from voterlib.simulate._single import ForwardRuns

GRAPH = nx.florentine_families_graph()
NEUTRAL, SELECTED = vl.Process(GRAPH), vl.Process(GRAPH, "invasion", 1.2)
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")


@pytest.fixture(scope="module")
def long_ring():
    return vl.Process(nx.cycle_graph(100_000)), np.arange(100_000) < 50_000


@pytest.fixture(scope="module")
def pool():
    with futures.ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        vl.simulate.runs(NEUTRAL, 0.5, runs=50, executor=pool)
        yield pool


def press_ctrl_c(seconds, *workers):
    processes = (os.getpid(), *workers)
    threading.Timer(seconds, lambda: [os.kill(pid, signal.SIGINT) for pid in processes]).start()


@pytest.mark.parametrize("goal", [{"runs": 10**10}, {"rtol": 1e-6}])
@pytest.mark.parametrize(
    ("engine", "question", "subject"),
    [
        ("simulate", "fixation_probability", (SELECTED, 0.2)),
        ("simulate", "consensus_time", (SELECTED, 0.5)),
        ("simulate", "consensus_time", (vl.Process(vl.graphs.complete(200)), 0.5)),  # in lanes
        ("dual", "consensus_time", (NEUTRAL, 0.5)),
        ("dual", "fixation_probability", (SELECTED, {"Medici"})),
        ("dual", "fixation_by_node", (SELECTED,)),
        ("dual", "effective_size", (NEUTRAL,)),
        ("dual", "selection_size", (NEUTRAL,)),
    ],
)
def test_the_estimate_at_a_time_limit_is_right(engine, question, subject, goal):
    with pytest.warns(vl.EffortWarning, match="Stopped at time_limit=1, after") as caught:
        estimate = getattr(getattr(vl, engine), question)(
            *subject, time_limit=1, seed=1, workers=2, **goal
        )
    assert len(caught) == 1
    assert_agrees(estimate, getattr(vl.exact, question)(*subject), errors=6)


@pytest.mark.filterwarnings("error")
def test_a_limit_that_is_not_reached_changes_nothing():
    found = [
        vl.dual.consensus_time(NEUTRAL, 0.5, seed=1, time_limit=x) for x in (None, 99, math.inf)
    ]
    assert len({(estimate.value, estimate.runs) for estimate in found}) == 1


@pytest.mark.parametrize("where", [{"workers": 1}, {"workers": 3}, "pool"])
def test_the_runs_that_are_kept_are_the_first(pool, where):
    options = {"executor": pool} if where == "pool" else where
    began = time.monotonic()
    with pytest.warns(vl.EffortWarning):
        kept = vl.simulate.runs(NEUTRAL, 0.5, runs=10**8, seed=1, time_limit=0.3, **options)
    assert time.monotonic() - began < 1.5
    again = vl.simulate.runs(NEUTRAL, 0.5, runs=len(kept.times), seed=1)
    assert np.array_equal(kept.times, again.times)


class Timetable(futures.Executor):
    """Workers on a made-up clock, on which a run takes as long as its value."""

    def __init__(self, durations):
        self.durations, self.now, self.pending = durations, 0.0, []

    def submit(self, function, job, first, count, *_):
        values, future = self.durations[first : first + count], futures.Future()
        rows = np.column_stack([values, np.full(count, 1e9)])
        heapq.heappush(self.pending, (self.now + values.sum(), first, future, rows))
        return future

    def wait(self, *_):
        self.now = min(self.pending[0][0], self.now + 0.05)
        if self.pending[0][0] <= self.now:
            *_, future, rows = heapq.heappop(self.pending)
            future.set_result(rows)


def mean_on_a_timetable(monkeypatch, durations, workers, limit):
    timetable = Timetable(durations)
    with monkeypatch.context() as patch:
        patch.setattr(clock, "time", type("Time", (), {"monotonic": lambda: timetable.now}))
        patch.setattr(futures, "wait", timetable.wait)
        with Driver(1, workers, timetable, False, limit) as driver:
            goal = Goal(len(durations), 0.0)
            return Sample(driver, goal, Tally("time"), 1).finish(object())


@pytest.mark.filterwarnings("ignore::voterlib.EffortWarning")
def test_short_runs_are_not_favoured(monkeypatch):
    """Keeping every finished run would put the mean of these exponential times at 0.9."""
    rng = np.random.default_rng(1)
    estimates = [
        mean_on_a_timetable(monkeypatch, rng.exponential(size=999), 16, 10) for _ in range(150)
    ]
    values = np.array([estimate.value for estimate in estimates])
    assert abs(values.mean() - 1) < 4 * values.std() / math.sqrt(len(values)) < 0.05


def test_a_stop_before_the_longest_runs_are_known_leaves_the_mean_unbounded():
    process = vl.Process(vl.graphs.complete(10**5))
    with pytest.warns(vl.EffortWarning, match="too few to bound the error"):
        estimate = vl.simulate.consensus_time(process, {0}, seed=1, time_limit=1)
    assert estimate.interval() == (0, math.inf)


@pytest.mark.parametrize(
    "ask", [vl.simulate.consensus_time, vl.dual.consensus_time, vl.dual.fixation_probability]
)
def test_no_estimate_is_made_up(long_ring, ask):
    with pytest.raises(TimeoutError, match=r"At time_limit=0\.1, .* no estimate"):
        ask(*long_ring, time_limit=0.1)


def test_the_pair_solver_has_a_limit_too():
    with pytest.raises(TimeoutError, match="time_limit=1e-06"):
        vl.exact.meeting_times(vl.Process(nx.path_graph(50)), time_limit=1e-6)


@pytest.mark.filterwarnings("ignore::voterlib.EffortWarning")
@pytest.mark.parametrize("ones", [0.5, 0.03])
def test_a_stop_in_the_first_lanes_keeps_a_true_interval(monkeypatch, ones):
    process, options = vl.Process(vl.graphs.complete(300)), dict(runs=10**6, seed=1, workers=1)
    vl.simulate.consensus_time(process, 0.5, runs=5000)  # compile

    def never_ending(job, first, count, callback):
        if count:
            time.sleep(3 * (time.monotonic() - began))
            raise clock.OutOfTime

    monkeypatch.setattr(LaneRuns, "run", never_ending)
    began = time.monotonic()
    low, high = vl.simulate.consensus_time(process, ones, **options).interval(0.9999)
    assert low < vl.exact.consensus_time(process, ones) < high < math.inf


@posix_only
@pytest.mark.parametrize("compiling", [False, True])
def test_ctrl_c_does_not_wait_for_the_set_up(monkeypatch, compiling):
    def slow(*_):
        with global_compiler_lock if compiling else contextlib.nullcontext():
            release.wait(5)

    release, began = threading.Event(), time.monotonic()
    monkeypatch.setattr(ForwardRuns, "run", slow)
    press_ctrl_c(0.1)
    with pytest.raises(KeyboardInterrupt):
        vl.simulate.consensus_time(NEUTRAL, 0.5, runs=5)
    release.set()
    assert time.monotonic() - began < 1.1


@pytest.mark.parametrize(
    "ask",
    [
        vl.dual.effective_size,
        lambda process, **limit: vl.dual.fixation_probability(process, {0}, **limit),
        lambda process, **limit: vl.simulate.trajectory(process, 0.5, **limit),
        lambda process, **limit: vl.simulate.mean_trajectory(process, 0.5, times=[1], **limit),
        lambda process, **limit: vl.simulate.consensus_time(process, 0.5, **limit),
    ],
)
def test_nor_does_a_time_limit(monkeypatch, ask):
    def slow(rates):
        release.wait(5)
        return np.ones(rates.size)

    ask(vl.Process(weighted_digraph(), fitness=2))  # compile
    release, began = threading.Event(), time.monotonic()
    monkeypatch.setattr(Rates, "source", property(slow))
    with contextlib.suppress(TimeoutError), warnings.catch_warnings(action="ignore"):
        ask(vl.Process(weighted_digraph(), fitness=2), time_limit=0.1)
    release.set()
    assert time.monotonic() - began < 1.1


@pytest.mark.filterwarnings("error")
def test_compiling_does_not_count(monkeypatch):
    slow = [True]

    def slow_to_compile(job, first, count, callback, run=ForwardRuns.run):
        with global_compiler_lock:
            time.sleep(0.6 if slow and slow.pop() else 0)
        return run(job, first, count, callback)

    monkeypatch.setattr(ForwardRuns, "run", slow_to_compile)
    assert vl.simulate.consensus_time(NEUTRAL, 0.5, runs=20, time_limit=0.5).runs == 20


def test_a_trajectory_keeps_its_points(long_ring):
    with pytest.warns(vl.EffortWarning, match="recorded to t = "):
        run = vl.simulate.trajectory(*long_ring, seed=1, time_limit=0.2)
    again = vl.simulate.trajectory(*long_ring, seed=1, times=run.times)
    assert run.winner is None and run.times[-1] > 0
    assert np.array_equal(run.density, again.density)


@pytest.mark.parametrize("limit", [0, -1, "1", math.nan, True])
def test_a_bad_limit(limit):
    with pytest.raises((TypeError, ValueError), match=r"time_limit .* seconds"):
        vl.simulate.consensus_time(NEUTRAL, 0.5, time_limit=limit)


@posix_only
@pytest.mark.parametrize("ask", [vl.simulate.consensus_time, vl.dual.consensus_time])
@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_leaves_the_estimate_so_far(monkeypatch, ask, workers):
    # One endless round: a stop in the moment while a round is tallied keeps only earlier ones.
    monkeypatch.setattr("voterlib._sampling.stopping._ROUND_VALUES", 2**40)
    ask(NEUTRAL, 0.5, runs=2000)  # compile
    press_ctrl_c(0.3)
    with pytest.raises(KeyboardInterrupt, match=r"sys\.last_value\.partial") as caught:
        ask(NEUTRAL, 0.5, runs=10**10, seed=1, workers=workers)
    assert_agrees(caught.value.partial, vl.exact.consensus_time(NEUTRAL, 0.5))


@posix_only
def test_ctrl_c_leaves_the_trajectory_so_far(long_ring):
    vl.simulate.trajectory(*long_ring, until=0.1)
    press_ctrl_c(0.3)
    with pytest.raises(KeyboardInterrupt) as caught:
        vl.simulate.trajectory(*long_ring)
    assert caught.value.partial.times[-1] > 0.1


@posix_only
def test_ctrl_c_frees_a_process_pool_even_inside_a_run(long_ring):
    """A terminal and a notebook send the signal to the whole process group."""
    with futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        vl.simulate.runs(NEUTRAL, 0.5, runs=2, executor=pool)  # compile
        press_ctrl_c(1.5, pool.submit(os.getpid).result())
        with pytest.raises(KeyboardInterrupt) as caught:
            vl.simulate.consensus_time(*long_ring, executor=pool, time_limit=30)
        assert caught.value.partial is None
        assert pool.submit(int).result(timeout=3) == 0


def test_tasks_start_small():
    counts = []

    class Watched(futures.ThreadPoolExecutor):
        def submit(self, function, *arguments):
            counts.append(arguments[1])
            return super().submit(function, *arguments)

    with Watched(2) as executor:
        vl.simulate.runs(NEUTRAL, 0.5, runs=300_000, executor=executor)
    assert counts[:2] == [1, 1] and 1000 < max(counts) < 40_000


def test_an_executor_that_is_shut_down_with_a_task_queued():
    executor, release = futures.ThreadPoolExecutor(1), threading.Event()

    def block_then_shut_down():
        executor.submit(release.wait)
        time.sleep(0.3)
        executor.shutdown(wait=False, cancel_futures=True)

    vl.simulate.runs(NEUTRAL, 0.5, runs=2)  # compile
    threading.Timer(0.3, block_then_shut_down).start()
    try:
        with pytest.raises(RuntimeError, match="executor was shut down") as caught:
            vl.simulate.consensus_time(NEUTRAL, 0.5, runs=10**10, executor=executor, time_limit=9)
    finally:
        release.set()
    assert caught.value.partial.runs > 100
