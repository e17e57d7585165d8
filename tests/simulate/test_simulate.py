import random

import networkx as nx
import numpy as np
import pytest
import reference
from scipy import stats
from support import assert_agrees, each_linear_rule, each_rule, weighted_digraph

import voterlib as vl
from voterlib.simulate._tables import build_tables

KITE = nx.lollipop_graph(3, 2)


@each_rule
@pytest.mark.parametrize("fitness", [1, 2, 0.6])
def test_agrees_with_the_reference_simulator(rule, fitness):
    rng, ones = random.Random(1), {2, 3}
    slow = np.array([reference.run(KITE, rule, fitness, ones, rng) for _ in range(3000)])
    process = vl.Process(KITE, rule, fitness)
    options = dict(runs=50_000, seed=1)
    fast = [
        vl.simulate.fixation_probability(process, ones, **options),
        vl.simulate.consensus_time(process, ones, clock="updates", **options),
        vl.simulate.consensus_time(process, ones, **options),
    ]
    for estimate, column in zip(fast, slow.T, strict=True):
        assert abs(estimate.value - column.mean()) < 4 * np.hypot(
            estimate.stderr, stats.sem(column)
        )
    counts = vl.simulate.runs(process, ones, clock="updates", **options).times
    assert stats.ks_2samp(counts, slow[:, 1]).pvalue > 1e-4


@pytest.mark.parametrize("rule, power", [("voter", 1), ("link", 0), ("invasion", -1)])
def test_equation_15_on_an_irregular_graph(rule, power):
    graph = nx.barabasi_albert_graph(30, 2, seed=1)
    weights = np.array([degree for _, degree in graph.degree], dtype=float) ** power
    wins = vl.simulate.fixation_probability(vl.Process(graph, rule), range(5), runs=30_000, seed=1)
    assert_agrees(wins, weights[:5].sum() / weights.sum())


@pytest.mark.parametrize("rule, chance", [("voter", 1 / 2), ("invasion", 1 / 65)])
def test_the_hub_of_a_star(rule, chance):
    process = vl.Process(vl.graphs.star(8), rule)
    assert_agrees(vl.simulate.fixation_probability(process, {0}, runs=200_000, seed=1), chance)


@each_linear_rule
@pytest.mark.parametrize("r", [1.5, 0.8])
def test_equation_66_on_a_regular_graph(rule, r):
    process = vl.Process(nx.petersen_graph(), rule, r)
    wins = vl.simulate.fixation_probability(process, {0, 1, 7}, runs=40_000, seed=1)
    assert_agrees(wins, (1 - r**-3) / (1 - r**-10))


@pytest.mark.parametrize("labels", [(0, 1, 2), ("hub", "b", "a"), ((1, 1), (0, 5), (0, 0))])
def test_labels_and_node_order_change_nothing(labels):
    hub, left, right = labels
    process = vl.Process(nx.Graph([(right, hub), (hub, left)]))
    assert vl.theory.fixation_probability(process, {hub}) == pytest.approx(0.5)
    assert_agrees(vl.simulate.fixation_probability(process, {hub}, seed=1), 0.5)
    assert_agrees(vl.dual.fixation_probability(process, {hub}, seed=1), 0.5)
    assert_agrees(vl.dual.fixation_by_node(process, seed=1), [0.25, 0.5, 0.25])


def with_kernel(network, rule, fitness, **settings):
    """A process that takes a kernel which its size would not have chosen."""
    process = vl.Process(network, rule, fitness)
    process._rates._built[build_tables] = build_tables(process._rates)._replace(**settings)
    return process


def assert_same_law(process, plain, ones, clock):
    options = dict(runs=20_000, clock=clock)
    ours = vl.simulate.runs(process, ones, seed=1, **options)
    assert not np.array_equal(ours.times, vl.simulate.runs(plain, ones, seed=1, **options).times)
    theirs = vl.simulate.runs(plain, ones, seed=2, **options)
    assert stats.ks_2samp(ours.times, theirs.times).pvalue > 1e-4
    wins = stats.binomtest(ours.winners.sum(), 20_000, vl.exact.fixation_probability(plain, ones))
    assert wins.pvalue > 1e-4
    for given in (0, 1):
        times = ours.times[ours.winners == given]
        exact = vl.exact.consensus_time(plain, ones, given=given, clock=clock)
        assert abs(times.mean() - exact) < 4.5 * stats.sem(times)


@each_rule
@pytest.mark.parametrize("fitness, clock", [(1, "time"), (1.2, "time"), (0.9, "updates")])
@pytest.mark.parametrize("directed", [False, True])
def test_the_rejection_free_kernel_keeps_winner_and_time(rule, fitness, clock, directed):
    graph = nx.lollipop_graph(3, 9)
    if directed:
        graph = nx.DiGraph(graph)
        graph.add_edges_from([(11, 0), (4, 7)], weight=0.2)
    network = vl.Network.from_networkx(graph, weight="weight" if directed else None)
    # These costs make a run switch back and forth between the two kernels.
    eager = with_kernel(network, rule, fitness, flip_cost=0.0, switch_cost=60.0)
    plain = with_kernel(network, rule, fitness, switch_cost=np.inf)
    assert_same_law(eager, plain, set(range(5)), clock)


def test_a_long_ring_against_the_gamblers_ruin():
    # The block of 1s grows and shrinks at rate 1 each, so from length m it takes m (N - m) / 2.
    ring = vl.Process(nx.cycle_graph(300))
    time = vl.simulate.consensus_time(ring, range(30), runs=12_000, seed=1)
    assert_agrees(time, 30 * 270 / 2)


@pytest.mark.parametrize("rule, fitness", [("voter", 1e-300), ("invasion", 1e300)])
def test_extreme_fitness_keeps_its_error_bar(rule, fitness):
    process = vl.Process(KITE, rule, fitness)
    time = vl.simulate.consensus_time(process, {0}, runs=400, seed=1)
    assert abs(time.value - vl.exact.consensus_time(process, {0})) < 4 * time.stderr < time.value


def test_a_start_at_consensus_needs_no_runs():
    process = vl.Process(KITE)
    assert vl.simulate.fixation_probability(process, 1.0).interval() == (1, 1)
    assert vl.simulate.consensus_time(process, set()).value == 0
    runs = vl.simulate.runs(process, 1.0, runs=2)
    assert (runs.winners.tolist(), runs.times.tolist()) == ([1, 1], [0, 0])


def test_a_winner_that_never_came_is_an_error():
    process = vl.Process(vl.graphs.complete(50), fitness=0.1)
    with pytest.raises(RuntimeError, match=r"None of the 10 runs.*exact"):
        vl.simulate.consensus_time(process, {0}, given=1, runs=10, seed=1)


@each_rule
@pytest.mark.parametrize("fitness", [1, 1.5, 0.7])
def test_trajectories_end_as_the_exact_chain_says(rule, fitness):
    process = vl.Process(weighted_digraph(), rule, fitness)
    paths = [vl.simulate.trajectory(process, {0, 2}, times=[0, 2, 1e6], seed=s) for s in range(600)]
    ends, winners = [path.times[-1] for path in paths], [path.winner for path in paths]
    assert abs(np.mean(ends) - vl.exact.consensus_time(process, {0, 2})) < 4 * stats.sem(ends)
    chance = vl.exact.fixation_probability(process, {0, 2})
    assert stats.binomtest(sum(winners), 600, chance).pvalue > 1e-4
    assert all(path.density[0] == pytest.approx(2 / 7) for path in paths)


def test_a_large_trajectory_follows_equation_29():
    process, times = vl.Process(vl.graphs.complete_bipartite(40_000, 90_000)), np.linspace(0, 2, 9)
    groups = {"a": range(40_000), "b": range(40_000, 130_000)}
    path = vl.simulate.trajectory(
        process, groups["a"], times=times, groups=groups, degrees=[40_000], moments=[0, 1], seed=1
    )
    assert path.groups["a"] == pytest.approx((1 + np.exp(-2 * times)) / 2, abs=0.015)
    assert path.groups["b"] == pytest.approx((1 - np.exp(-2 * times)) / 2, abs=0.015)
    assert np.array_equal(path.degrees[40_000], path.groups["b"])
    assert path.moments[1] == pytest.approx((path.groups["a"] + path.groups["b"]) / 2)
    assert path.moments[1] == pytest.approx(path.conserved)
    assert path.moments[0] == pytest.approx(path.density)
    assert path.winner is None


def test_a_long_trajectory_keeps_few_points():
    path = vl.simulate.trajectory(vl.Process(nx.cycle_graph(1000)), range(500), until=2e4, seed=1)
    assert path.times[-1] == 2e4
    assert len(path.times) < 5000
    assert np.all(np.diff(path.times) > 0)
