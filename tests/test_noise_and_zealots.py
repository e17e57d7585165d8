"""Stationary states, and times under zealots, in every engine against the full chain."""

import full_chain
import networkx as nx
import numpy as np
import pytest
from scipy import stats
from support import assert_agrees, each_rule, weighted_digraph

import voterlib as vl
from voterlib.simulate import _stationary

FIELDS = ("density", "variance", "by_node", "active_links")
PIECES = nx.Graph({0: [1, 2], 3: [4], 4: [5], 6: []})
ROOTS = nx.DiGraph([(0, 2), (1, 2), (2, 3), (3, 4), (4, 2), (4, 5), (6, 1), (1, 6)])
CASES = {
    "noise": (nx.lollipop_graph(4, 3), 0.05, {}),
    "directed, both": (weighted_digraph(), (0.2, 0.05), {3: 0}),
    "implied cliques, zealots": (vl.graphs.two_clique(4, 0.5, seed=1), 0, {0: 1, 1: 1, 7: 0}),
    "implied star, one-way noise": (vl.graphs.star(6), (0.1, 0), {0: 0}),
    "pieces": (PIECES, (0.03, 0.1), {4: 1}),
    "several roots": (ROOTS, 0, {0: 1, 6: 0}),
}
each_case = pytest.mark.parametrize("case", CASES)


def build(case, rule, fitness):
    network, noise, zealots = CASES[case]
    return vl.Process(network, rule, fitness, noise=noise, zealots=zealots)


def close(value):
    return pytest.approx(value, rel=1e-8, abs=1e-12)


@each_rule
@each_case
@pytest.mark.parametrize("fitness", [1, 1.7, 0.5])
def test_the_stationary_state(case, rule, fitness):
    process = build(case, rule, fitness)
    truth, solved = full_chain.stationary(process), vl.exact.stationary(process)
    sampled = vl.simulate.stationary(process, rtol=0.008, seed=1)
    for field in FIELDS:
        assert getattr(solved, field) == close(truth[field]), field
        assert_agrees(getattr(sampled, field), truth[field], errors=5)
    common = truth["histogram"] > 0.02
    assert np.all(
        abs(sampled.histogram.value - truth["histogram"])[common]
        < 5 * sampled.histogram.stderr[common]
    )
    assert sampled.histogram.value.sum() == pytest.approx(1)


@pytest.mark.parametrize("noise", [1e-12, 1e-4, 1, 1e4])
def test_noise_on_a_complete_graph(noise):
    n = 400
    state = vl.exact.stationary(vl.Process(vl.graphs.complete(n), noise=noise))
    apart = 2 * noise * (n - 1) / (1 + 2 * noise * (n - 1)) / 2
    assert state.active_links == pytest.approx(apart, rel=1e-8)
    assert state.variance == pytest.approx(1 / 4 - apart / 2 * (1 - 1 / n), rel=1e-8)


def test_zealots_on_a_complete_graph_leave_a_beta_binomial():
    process = vl.Process(vl.graphs.complete(100), zealots={0: 1, 1: 1, 2: 1, 3: 0})
    law = stats.betabinom(96, 3, 1)
    for engine, tolerance in ((vl.exact, 1e-8), (vl.theory, 0.03)):
        state = engine.stationary(process)
        expected = (law.mean() + 3) / 100, law.var() / 100**2
        assert (state.density, state.variance) == pytest.approx(expected, rel=tolerance)


@each_rule
def test_pairs_and_lanes_agree_on_a_large_network(rule):
    network = vl.graphs.scale_free(300, seed=1)
    process = vl.Process(network, rule, noise=(0.004, 0.002), zealots={0: 0, 299: 1, 298: 1})
    solved, sampled = vl.exact.stationary(process), vl.simulate.stationary(process, seed=1)
    for field in FIELDS:
        assert_agrees(getattr(sampled, field), getattr(solved, field), errors=5.5)


@pytest.mark.parametrize("rule", ["voter", "invasion"])
@pytest.mark.parametrize(
    "graph", [nx.path_graph(200, nx.DiGraph), nx.gnm_random_graph(300, 450, seed=1, directed=True)]
)
def test_low_noise_on_a_hierarchy(graph, rule):
    """In a stationary state, as many 1s are lost as gained."""
    process = vl.Process(graph, rule, noise=(1e-5, 2e-5), zealots={150: 1})
    state, c = vl.exact.stationary(process, time_limit=60), process._rates.stored
    p, free = state.by_node, np.array(process.network.nodes) != 150
    assert (c @ p - c.sum(axis=1) * p + 1e-5 * (1 - p) - 2e-5 * p)[free] == close(0 * p[free])
    assert 0 < state.variance < state.density * (1 - state.density)


@each_rule
@pytest.mark.parametrize(
    ("fitness", "noise", "zealots"),
    [(1, 0.002, 0), (1.005, (0.001, 0.003), 0), (0.98, 0, 6), (2, (0.01, 0.3), 100), (0.3, 0.2, 0)],
)
def test_the_mean_field_is_the_limit_of_a_complete_graph(rule, fitness, noise, zealots):
    n, held = 600, {node: int(node % 3 > 0) for node in range(zealots)}
    process = vl.Process(vl.graphs.complete(n), rule, fitness, noise=noise, zealots=held)
    # The count of 1s is a chain of births and deaths, in detailed balance.
    (up, down), free = np.broadcast_to(noise, 2), n - zealots
    count = np.arange(free + 1)
    ones = (count + sum(held.values())) / n
    divisor = {"voter": fitness, "death-birth": 1 + (fitness - 1) * ones}.get(rule, 1)
    rise = (free - count) * (fitness * ones / divisor + up)
    fall = count * ((1 - ones) / divisor + down)
    logs = np.append(0, np.cumsum(np.log(rise[:-1] / fall[1:])))
    law = np.exp(logs - logs.max())
    mean = np.average(ones, weights=law)
    state = vl.theory.stationary(process)
    assert state.density == pytest.approx(mean, rel=0.01)
    assert state.active_links == pytest.approx(
        np.average(2 * ones * (1 - ones), weights=law), rel=0.02
    )
    if np.max(noise) < 0.01:
        assert state.variance == pytest.approx(
            np.average((ones - mean) ** 2, weights=law), rel=0.03
        )


def test_the_true_size_repairs_the_mean_field():
    process = vl.Process(nx.grid_2d_graph(15, 15, periodic=True), noise=0.001)
    variance = vl.exact.stationary(process).variance
    repaired = vl.theory.stationary(process, effective_size=vl.exact.effective_size(process))
    assert repaired.variance == pytest.approx(variance, rel=0.05)
    assert vl.theory.stationary(process).variance > 1.15 * variance


def test_limits_of_the_exact_and_the_sampled_state(monkeypatch):
    ring = nx.cycle_graph(20)
    with pytest.raises(ValueError, match=r"at most 14 nodes besides zealots, not 20.*simulate"):
        vl.exact.stationary(vl.Process(ring, fitness=2, noise=0.1))
    held = vl.Process(ring, fitness=2, zealots={x: x % 2 for x in range(15)})
    assert vl.exact.stationary(held).density == close(0.35)
    monkeypatch.setattr(_stationary, "PILOT_LIMIT", 1e5)
    with pytest.raises(RuntimeError, match=r"still differed.*time_limit="):
        vl.simulate.stationary(vl.Process(ring, noise=1e-5), seed=1)
    with pytest.raises(TimeoutError, match="burn-in"):
        vl.simulate.stationary(vl.Process(ring, noise=1e-12), runs=2, time_limit=0.2)


@pytest.mark.parametrize(("rule", "fitness"), [("voter", 1), ("death-birth", 1.1)])
def test_a_burn_in_that_is_too_short_is_lengthened(rule, fitness):
    process = vl.Process(nx.cycle_graph(8), rule, fitness, noise=0.0005)
    rows = _stationary.StationaryRuns(process._rates, 1, burn_in=1).run(0, 400, lambda _: None)
    assert abs(rows[:, 0].mean() - vl.exact.stationary(process).density) < 4.5 * stats.sem(
        rows[:, 0]
    )


def test_a_seed_fixes_the_state_on_any_number_of_threads():
    process = build("directed, both", "invasion", 1.3)
    first, second = (vl.simulate.stationary(process, runs=30, seed=1, workers=n) for n in (1, 3))
    assert np.array_equal(first.histogram.value, second.histogram.value)


ONE_SIDED = {
    "directed": (weighted_digraph(), 0, {2: 1, 5: 1}),
    "pieces": (PIECES, 0, {0: 0, 5: 0, 6: 0}),
    "lumped": (vl.graphs.complete_bipartite(3, 4), 0, {0: 1, 4: 1}),
    "a whole side": (vl.graphs.star(5), 0, {0: 0}),
    "complete, noise": (vl.graphs.complete(6), (0.2, 0), {0: 1}),
    "noise": (nx.lollipop_graph(3, 3), (0, 0.1), {}),
    "iterated": (nx.barabasi_albert_graph(12, 2, seed=1), (0.02, 0), {1: 1}),
}


@each_rule
@pytest.mark.parametrize(
    ("case", "fitness"), [(x, r) for x in ONE_SIDED for r in (1, 1.3) if (x, r) != ("iterated", 1)]
)
def test_the_time_until_one_side_wins(case, rule, fitness):
    network, noise, zealots = ONE_SIDED[case]
    process = vl.Process(network, rule, fitness, noise=noise, zealots=zealots)
    truth = full_chain.FullChain(process)
    free = np.array([node not in zealots for node in process.network.nodes])
    right = (truth.states[:, ~free] == max(zealots.values(), default=0)).all(axis=1)
    ones, first = truth.states[:, free].sum(axis=1), free.argmax()
    for initial, law in (
        (0.3, 0.3**ones * 0.7 ** (free.sum() - ones)),
        ("random_mutant", ones == 1),
        ({process.network.nodes[first]}, (ones == 1) & truth.states[:, first]),
    ):
        time = np.average(truth.time, weights=law * right)
        assert vl.exact.consensus_time(process, initial) == close(time)
        for engine in [vl.simulate] + [vl.dual] * (fitness == 1 and not noise):
            assert_agrees(engine.consensus_time(process, initial, rtol=0.02, seed=1), time)
        if 1 in zealots.values():
            updates = np.average(truth.updates, weights=law * right)
            assert vl.exact.consensus_time(process, initial, clock="updates") == close(updates)


def test_a_state_that_noise_seldom_brings_in_is_waited_for():
    process = vl.Process(vl.graphs.complete(30), noise=(1e-5, 1e-2))
    state = vl.simulate.stationary(process, runs=40, seed=1)
    assert state.density.stderr < 0.2 * state.density.value
    assert abs(state.density.value - 1e-5 / 0.01001) < 4.5 * state.density.stderr


def test_a_frozen_state_has_a_small_error():
    process = vl.Process(nx.star_graph(9), zealots={0: 1, 1: 0})
    density = vl.simulate.stationary(process, seed=1).density
    assert density.value == close(0.9) and 0 < density.stderr < 0.002
    assert vl.exact.stationary(process).variance == 0


def test_the_mean_field_at_extremes():
    network = vl.graphs.complete(100)
    assert 0 <= vl.theory.stationary(vl.Process(network, fitness=2, noise=1e-100)).variance < 1e-15
    with pytest.raises(ValueError, match="well below 1"):
        vl.theory.stationary(vl.Process(network, "death-birth", 2, noise=1e10))
