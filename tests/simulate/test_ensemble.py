"""When lanes are used, and what that may and may not change for a user."""

import _thread
import os
import subprocess
import sys
import threading
from concurrent import futures
from time import monotonic

import networkx as nx
import numpy as np
import pytest
from scipy import stats
from support import assert_agrees, each_linear_rule

import voterlib as vl
from voterlib._sampling import driver, stopping
from voterlib.simulate import _ensemble, _lanes
from voterlib.simulate._single import WORK

time, fixation = vl.simulate.consensus_time, vl.simulate.fixation_probability
SCALE_FREE = vl.graphs.scale_free(1000, seed=1)
SMALL = vl.Process(vl.graphs.scale_free(200, seed=1), "invasion", 1.01)


@pytest.fixture
def cost(monkeypatch):
    """Counted work times variance: the cost of an answer at equal error."""
    spent, collect = [], driver.Driver.collect

    def counting(*arguments, **options):
        rows = collect(*arguments, **options)
        spent.append(rows[:, WORK].sum())
        return rows

    def cost(ask, *subject, lanes, **options):
        spent.clear()
        with monkeypatch.context() as patch:
            patch.setattr(driver.Driver, "collect", counting)
            if not lanes:
                patch.setattr(_ensemble, "LANE_SIZES", ())
            estimate = ask(*subject, seed=1, **options)
        return sum(spent) * estimate.stderr**2

    return cost


@pytest.mark.parametrize("fitness", [1, 1.01])
def test_lanes_save_work_where_runs_are_long(cost, fitness):
    subject = time, vl.Process(SCALE_FREE, fitness=fitness), 0.5
    assert cost(*subject, lanes=False, runs=1000) > 12 * cost(*subject, lanes=True, rtol=0.005)


def test_a_goal_of_few_runs_takes_few_batches():
    estimate = time(vl.Process(vl.graphs.scale_free(10_000, seed=1), fitness=1.1), 0.5, seed=1)
    assert 10 <= estimate._batches < 13
    # So few batches measure the error only roughly, which the interval has to allow for.
    reach = (estimate.interval()[1] - estimate.value) / estimate.stderr
    assert stats.t.ppf(0.975, 12) < reach <= stats.t.ppf(0.975, 9)


@pytest.mark.parametrize(
    "ask, process, initial, options",
    [
        (time, vl.Process(vl.graphs.star(100)), 0.5, {}),
        (time, vl.Process(vl.graphs.star(300), "invasion"), 0.5, {"rtol": 0.03}),
        (time, vl.Process(nx.cycle_graph(300)), {0}, {"runs": 20_000}),
        (time, vl.Process(nx.lollipop_graph(6, 6)), 0.5, {}),
        (time, vl.Process(SCALE_FREE), 0.5, {"runs": 10}),
        (fixation, vl.Process(SCALE_FREE, "invasion", 2), {500}, {"rtol": 0.02}),
        (fixation, vl.Process(vl.graphs.complete(300), fitness=1.2), {0}, {"runs": 20_000}),
    ],
)
def test_lanes_cost_little_where_they_cannot_win(cost, ask, process, initial, options):
    ours, single = (cost(ask, process, initial, lanes=x, **options) for x in (True, False))
    assert ours < 1.2 * single


def test_lanes_that_lose_their_trial_are_dropped(monkeypatch):
    tried, in_lanes = [], _ensemble._in_lanes
    monkeypatch.setattr(_ensemble, "_TRIAL_SHARE", np.inf)
    monkeypatch.setattr(_ensemble, "_in_lanes", lambda *job: tried.append(job) or in_lanes(*job))
    estimate = time(vl.Process(vl.graphs.star(100)), 0.5, seed=1)
    assert tried and not estimate._batches


@each_linear_rule
@pytest.mark.parametrize("given, clock", [(None, "time"), (0, "updates"), (1, "time")])
def test_answers_from_lanes_are_the_exact_ones(rule, given, clock):
    process = vl.Process(vl.graphs.complete_bipartite(50, 100), rule, 1.005)
    estimate = time(process, 0.4, given=given, clock=clock, rtol=0.005, seed=1)
    assert estimate._batches > 19
    assert estimate.stderr <= 0.005 * estimate.value
    assert_agrees(estimate, vl.exact.consensus_time(process, 0.4, given=given, clock=clock))


@pytest.mark.parametrize("runs", [1500, 5153, 40_001])
def test_exactly_the_runs_asked_for_are_made(runs):
    wins = fixation(SMALL, 0.5, runs=runs, seed=1)
    assert wins._batches and wins.runs == runs
    assert wins.value * runs == pytest.approx(round(wins.value * runs), abs=1e-8)


def test_a_number_of_runs_keeps_about_its_error(monkeypatch):
    lanes_are_free(monkeypatch)
    process = vl.Process(vl.graphs.complete(30), fitness=1.5)
    free, fixed = (fixation(process, {0}, seed=1, **x) for x in ({}, {"runs": 20_000}))
    assert free._batches and inflation(free) > 5
    assert inflation(fixed) == pytest.approx(1, abs=0.001)


def test_listed_runs_are_independent():
    process = vl.Process(vl.graphs.complete(100), fitness=1.1)
    wins = vl.simulate.runs(process, {0}, runs=200 * 256, seed=1).winners.reshape(200, 256)
    assert wins.mean(axis=1).var() * 256 / wins.var() == pytest.approx(1, abs=0.4)


def test_the_cap_on_effort_holds_for_lanes(monkeypatch, cost):
    monkeypatch.setattr(stopping, "MAX_WORK", 1e8)
    with pytest.warns(vl.EffortWarning, match="cap on effort") as caught:
        estimate = time(SMALL, 0.5, rtol=1e-5, seed=1)
    assert len(caught) == 1 and estimate._batches
    with pytest.warns(vl.EffortWarning):
        assert 0.9e8 < cost(time, SMALL, 0.5, rtol=1e-5, lanes=True) / estimate.stderr**2 < 1.1e8


def test_lanes_are_used_where_the_cap_allows_only_a_few_batches(monkeypatch):
    monkeypatch.setattr(stopping, "MAX_WORK", 4.5e7)
    with pytest.warns(vl.EffortWarning):
        estimate = time(vl.Process(SCALE_FREE), 0.5, rtol=0.001, seed=1)
    assert 10 < estimate._batches < 19


def answer(**options):
    estimate = time(SMALL, 0.5, clock="updates", seed=1, **options)
    assert estimate._batches
    return estimate.value, estimate.stderr, estimate.runs


def test_one_seed_gives_one_result_for_any_workers():
    assert answer(workers=1) == answer(workers=2) == answer(workers=7)
    with futures.ThreadPoolExecutor(3) as pool:
        assert answer(executor=pool) == answer()


def test_one_seed_gives_one_result_on_a_processor_without_wide_vectors(tmp_path):
    program = (
        "import voterlib as vl; network = vl.graphs.scale_free(200, seed=1)\n"
        "process = vl.Process(network, 'invasion', 1.01)\n"
        "e = vl.simulate.consensus_time(process, 0.5, clock='updates', seed=1)\n"
        "print((e.value, e.stderr, e.runs))"
    )
    plain = dict(NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="", NUMBA_CACHE_DIR=str(tmp_path))
    output = subprocess.check_output([sys.executable, "-c", program], env=os.environ | plain)
    assert output.decode().strip() == repr(answer())


def test_the_bar_counts_runs_and_knows_their_number(monkeypatch):
    import tqdm

    seen = []
    monkeypatch.setattr(tqdm.tqdm, "display", lambda *_, **__: None)
    monkeypatch.setattr(tqdm.tqdm, "update", lambda bar, runs: seen.append((bar, bar.total, runs)))
    assert time(SMALL, 0.5, runs=9000, seed=1, workers=1, progress=True)._batches
    totals = [total for _, total, _ in seen]
    assert totals == sorted(totals) and 9000 == totals[0] < totals[-1] < 9200  # with the trials
    assert seen[0][0].initial + sum(runs for _, _, runs in seen) == totals[-1]


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_stops_lanes_within_a_second(monkeypatch, workers):
    answer()  # compile
    sent, in_lanes = [], _ensemble._in_lanes

    def interrupted(*arguments):
        threading.Timer(0.1, lambda: (sent.append(monotonic()), _thread.interrupt_main())).start()
        return in_lanes(*arguments)

    monkeypatch.setattr(_ensemble, "_in_lanes", interrupted)
    with pytest.raises(KeyboardInterrupt):
        time(vl.Process(vl.graphs.complete(6000)), 0.5, runs=10**6, seed=1, workers=workers)
    assert monotonic() - sent[0] < 1


def lanes_are_free(monkeypatch):
    """Have lanes chosen wherever they can be, however correlated."""
    monkeypatch.setattr(_ensemble, "LANE_SIZES", range(10**9))
    monkeypatch.setattr(_ensemble, "_BATCH_COST", 0)
    for module in (_ensemble, _lanes):
        monkeypatch.setattr(module, "lane_costs", lambda _: _lanes.Costs(1e-3, 1e-3, 512))


def inflation(wins):
    return wins.stderr**2 * wins.runs / (wins.value * (1 - wins.value))


def complete(size, fitness=1):
    return vl.Process(vl.graphs.complete(size), fitness=fitness)


LOLLIPOP = vl.Process(nx.lollipop_graph(6, 6), "invasion", 1.1)
# question, its subject, other arguments, goal, whether lanes have to be forced
CASES = {
    "time": (time, (complete(100), 0.5), {}, {"rtol": 0.015}, False),
    "time, few runs": (time, (complete(200), 0.5), {}, {"runs": 1500}, False),
    "time, few batches": (time, (complete(500, 1.1), 0.5), {}, {"rtol": 0.01}, False),
    "time given": (time, (complete(100, 1.02), 0.3), {"given": 0}, {"runs": 8000}, False),
    "fixation": (fixation, (complete(100, 1.01), 0.5), {}, {"runs": 4000}, False),
    "rare wins": (fixation, (complete(100), "random_mutant"), {}, {"rtol": 0.04}, True),
    "very rare wins": (fixation, (complete(12, 0.5), {0}), {}, {"runs": 20_000}, True),
    "correlated, star": (time, (vl.Process(vl.graphs.star(12)), 0.5), {}, {"rtol": 0.02}, True),
    "correlated, few batches": (time, (complete(30), 0.5), {}, {"rtol": 0.025}, True),
    "correlated, one mutant": (fixation, (LOLLIPOP, {1}), {}, {"rtol": 0.05}, True),
    "correlated and rare": (fixation, (complete(12, 0.8), {0}), {}, {"rtol": 0.05}, True),
}


@pytest.mark.parametrize("seeds", [200, pytest.param(4000, marks=pytest.mark.verify)])
@pytest.mark.parametrize("case", CASES)
def test_intervals_cover(case, seeds, monkeypatch):
    ask, subject, options, goal, forced = CASES[case]
    if forced:
        lanes_are_free(monkeypatch)
    exact = getattr(vl.exact, ask.__name__)(*subject, **options)
    estimates = [ask(*subject, **options, **goal, seed=seed, workers=1) for seed in range(seeds)]
    covered = sum(low <= exact <= high for low, high in (e.interval() for e in estimates))
    in_lanes = np.mean([e._batches > 0 for e in estimates])
    print(f"{case}: {covered / seeds:.1%} of {seeds}, {in_lanes:.0%} in lanes")
    assert stats.binom.ppf(0.001, seeds, 0.94) <= covered <= stats.binom.ppf(0.999, seeds, 0.96)
    # A handful of wins cannot show how they cluster, so those stay with single runs.
    assert in_lanes == 0 if case == "very rare wins" else in_lanes > 0.5
