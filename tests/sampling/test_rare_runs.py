"""Answers that runs seldom or never sampled carry, and calls that must end."""

import math

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import voterlib as vl
from voterlib._sampling import stopping

pytestmark = pytest.mark.filterwarnings("ignore::voterlib.EffortWarning")


def assert_covers(ask, truth, seeds):
    ends = np.array([ask(seed).interval() for seed in range(seeds)])
    assert np.isfinite(ends).all()
    covered = ((ends[:, 0] <= truth) & (truth <= ends[:, 1])).sum(axis=0)
    assert np.all(covered >= stats.binom.ppf(0.001, seeds, 0.95)), covered


def weighted(graph, *links):
    graph.add_weighted_edges_from(links)
    return vl.Network.from_networkx(graph, weight="weight")


def corridor():
    graph, zealots = nx.lollipop_graph(9, 4), {f"z{i}": 0 for i in range(40)}
    graph.add_edges_from((z, x) for z in zealots for x in range(9, 13))
    return vl.Process(graph, fitness=2, zealots=zealots)


TWO_CLIQUES = nx.disjoint_union(*[nx.complete_graph(5, nx.DiGraph)] * 2)
SLOW = {
    "hierarchy": (vl.Process(weighted(TWO_CLIQUES.copy(), (0, 5, 1)), fitness=10), range(1, 10)),
    "nearly a hierarchy": (
        vl.Process(weighted(TWO_CLIQUES.copy(), (0, 5, 1), (5, 0, 1e-9)), fitness=10),
        range(1, 10),
    ),
    "weak link": (vl.Process(weighted(nx.complete_graph(9), (8, 9, 1e-4)), "link", 0.2), {0}),
    "bottleneck": (vl.Process(weighted(nx.barbell_graph(6, 0), (5, 6, 1e-3)), fitness=20), 0.7),
    "weaker zealots": (corridor(), {12}),
    "one mutant": (vl.Process(vl.graphs.complete(1000)), {0}),
}


@pytest.mark.parametrize("case", SLOW)
def test_a_mean_time_allows_for_long_runs_that_did_not_come_up(case):
    runs = 5000 if case == "weaker zealots" else 300  # enough for the scatter alone to mislead
    assert_covers(
        lambda seed: vl.simulate.consensus_time(*SLOW[case], runs=runs, seed=seed),
        vl.exact.consensus_time(*SLOW[case]),
        30,
    )


def test_also_at_the_cap_on_effort(monkeypatch):
    monkeypatch.setattr(stopping, "MAX_WORK", 1e7)
    assert_covers(
        lambda seed: vl.simulate.consensus_time(*SLOW["one mutant"], seed=seed),
        vl.exact.consensus_time(*SLOW["one mutant"]),
        30,
    )
    monkeypatch.undo()
    monkeypatch.setattr(stopping, "MAX_RUNS", 100)
    with pytest.raises(RuntimeError, match=r"too rare to sample.*voterlib.exact"):
        vl.simulate.consensus_time(*SLOW["weak link"], seed=1)


def test_lanes_are_dropped_if_they_have_not_met_the_long_runs(monkeypatch):
    process = vl.Process(vl.graphs.complete(200))
    assert vl.simulate.consensus_time(process, 0.5, runs=5000, seed=1)._batches
    monkeypatch.setattr(vl.simulate, "longest_time", lambda *_: 1e4)
    assert not vl.simulate.consensus_time(process, 0.5, runs=5000, seed=1)._batches


def test_the_mean_density_from_one_mutant_is_conserved():
    process, times = vl.Process(vl.graphs.complete(1000)), [0, 10, 100, 1000]

    def density(seed):
        return vl.simulate.mean_trajectory(process, {0}, times=times, seed=seed).density

    assert_covers(density, 0.001, 40)
    assert density(0).stderr[0] == 0 < density(0).stderr[1:].min()


def test_an_ordinary_mean_trajectory_keeps_the_error_of_its_scatter():
    process, times = vl.Process(vl.graphs.complete(1000)), np.array([1, 10])
    curve = vl.simulate.mean_trajectory(process, range(500), times=times, seed=1).density
    assert curve.stderr == pytest.approx(np.sqrt(times / 2000 / 100), rel=0.3)


def test_the_stationary_variance_allows_for_a_rare_swing():
    process = vl.Process(vl.graphs.complete(12), "death-birth", 2.2, noise=3e-4)
    assert_covers(
        lambda seed: vl.simulate.stationary(process, runs=8, seed=seed).variance,
        vl.exact.stationary(process).variance,
        30,
    )


SLOW_REGIONS = {
    "a pair on a weak link": vl.Process(
        weighted(vl.graphs.scale_free(300, seed=1).to_networkx(), (300, 301, 1), (299, 300, 3e-4))
    ),
    "a light pair": vl.Process(weighted(nx.complete_graph(5), (5, 6, 1e-4), (4, 5, 1e-7))),
    "two nodes": vl.Process(vl.Network.from_matrix([[0, 1], [1e-5, 0]]), "link"),
}


@pytest.mark.parametrize("size", ["effective_size", "selection_size"])
@pytest.mark.parametrize("case", SLOW_REGIONS)
def test_the_sizes_see_a_slow_region_of_small_reproductive_value(case, size):
    assert_covers(
        lambda seed: getattr(vl.dual, size)(SLOW_REGIONS[case], runs=16, seed=seed),
        getattr(vl.exact, size)(SLOW_REGIONS[case]),
        20,
    )


def test_uniform_walkers_measure_what_weighted_ones_would_only_bound():
    process = SLOW_REGIONS["two nodes"]
    size = vl.dual.effective_size(process, runs=100, seed=1)
    assert abs(size.value - vl.exact.effective_size(process)) < 4 * size.stderr < size.value / 2


def test_the_dual_allows_for_walkers_that_gather_in_a_slow_node():
    weights = np.ones((6, 6)) - np.eye(6)
    weights[:, 0] *= 1e-2
    process = vl.Process(vl.Network.from_matrix(weights), "invasion", 10)
    assert_covers(
        lambda seed: vl.dual.fixation_probability(process, 0.5, seed=seed),
        vl.exact.fixation_probability(process, 0.5),
        80,
    )


HOPELESS = vl.Process(vl.graphs.complete(20), fitness=10, zealots={0: 0})
CUT = vl.Process(weighted(nx.barbell_graph(3, 0), (2, 3, 1e-15)))
RIVALS = vl.Process(vl.graphs.complete(20), "invasion", 1e300, zealots={0: 0, 1: 1})


@pytest.mark.parametrize(
    "ask",
    [
        lambda **more: vl.simulate.consensus_time(HOPELESS, 0.5, **more),
        lambda **more: vl.simulate.runs(HOPELESS, 0.5, runs=2, **more),
        lambda **more: vl.simulate.trajectory(HOPELESS, 0.5, **more),
        lambda **more: vl.simulate.mean_trajectory(RIVALS, 0.5, times=[1], **more),
        lambda **more: vl.dual.consensus_time(CUT, 0.5, **more),
        lambda **more: vl.dual.coalescence_time(CUT, **more),
        lambda **more: vl.dual.effective_size(CUT, **more),
    ],
)
def test_a_run_without_end_is_given_up_unless_there_is_a_time_limit(monkeypatch, ask):
    monkeypatch.setattr(stopping, "LONGEST_RUN", 1e6)
    with pytest.raises(RuntimeError, match=r"had not ended.*voterlib.exact.*time_limit="):
        ask(seed=1)
    try:
        assert ask(seed=1, time_limit=0.1).winner is None
    except TimeoutError as error:
        assert "time_limit=0.1" in str(error)


def test_an_infinite_time_limit_lifts_the_cap(monkeypatch):
    monkeypatch.setattr(stopping, "LONGEST_RUN", 0)
    process = vl.Process(vl.graphs.complete(8), fitness=10, zealots={0: 0})
    with pytest.raises(RuntimeError, match="had not ended"):
        vl.simulate.runs(process, 1.0, runs=10, seed=1)
    assert len(vl.simulate.runs(process, 1.0, runs=10, seed=1, time_limit=math.inf).times) == 10
