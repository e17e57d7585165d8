"""Directions, zealots and stiff rate equations, where `theory` solves instead of estimating."""

import full_chain
import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from support import each_rule, weighted_digraph

import voterlib as vl
from voterlib import theory
from voterlib._base import dense, markov


def ladder_to_the_top(size):
    """A one-way path whose last node can be copied by all. Node x has half the value of x + 1."""
    graph = nx.path_graph(size, nx.DiGraph)
    graph.add_edges_from((size - 1, x) for x in range(size - 1))
    return graph


@each_rule
@pytest.mark.parametrize("below", [False, True])
def test_neutral_fixation_is_exact_with_directions(rule, below):
    graph = ladder_to_the_top(9)
    graph.add_edges_from([(3, "a"), ("a", "b"), ("b", "a")] * below)
    for u, v in graph.edges:
        graph[u][v]["weight"] = 10 ** np.random.default_rng(len(graph[u]) + len(str(v))).uniform(
            0, 9
        )
    process = vl.Process(vl.Network.from_networkx(graph, "weight"), rule)
    exact = vl.exact.fixation_by_node(process)
    assert theory.fixation_by_node(process) == pytest.approx(exact, rel=1e-8, abs=0)
    path = theory.trajectory(process, {8}, times=[0, 1]) if not below else None
    assert below or path.conserved == pytest.approx(exact[8], rel=1e-8)


def test_tiny_reproductive_values_keep_their_digits():
    chances = theory.fixation_by_node(vl.Process(ladder_to_the_top(5000)))
    assert chances[-900:-10] / chances[-901:-11] == pytest.approx(2, rel=1e-10)
    assert chances.sum() == pytest.approx(1)


def expander_with_a_tail(core, tail):
    rng, size = np.random.default_rng(1), core + tail
    rows = np.r_[np.arange(core).repeat(9), np.arange(core - 1, size - 1), np.arange(core, size)]
    others = np.column_stack([np.roll(np.arange(core), 1), rng.integers(core, size=(core, 8))])
    columns = np.r_[others.ravel(), np.arange(core, size), np.arange(core - 1, size - 1)]
    rates = np.where(rows == columns, 0, rng.uniform(0.9, 1.1, len(rows)))
    return sparse.csr_array((rates, (rows, columns)))


def test_a_large_core_is_iterated_and_its_tail_eliminated(monkeypatch):
    flow = expander_with_a_tail(1300, 400)
    with_exits = sparse.hstack([flow, sparse.eye_array(1700).tocsr()[:, [0, 1699]]], "csr")
    law, chances = dense.stationary_law(flow.toarray()), dense.exit_chances(with_exits.toarray())
    monkeypatch.setattr(markov, "_MOST_DENSE", 0)
    assert markov.stationary_law(flow) == pytest.approx(law, rel=1e-8)
    assert markov.exit_chances(with_exits) == pytest.approx(chances[:, 0], abs=1e-8)


def test_an_iteration_that_cannot_see_a_weak_link_is_not_trusted(monkeypatch):
    flow = sparse.block_diag([expander_with_a_tail(700, 0)] * 2, "lil")
    flow[0, 700], flow[700, 0] = 1e-14, 3e-14
    assert markov.stationary_law(flow.tocsr())[:700].sum() == pytest.approx(0.75)
    monkeypatch.setattr(markov, "_MOST_DENSE", 0)
    with pytest.raises(RuntimeError, match="very weak link"):
        markov.stationary_law(flow.tocsr())


HELD = {
    "path": (nx.path_graph(7), 0, {0: 0, 6: 1}),
    "directed, with noise": (weighted_digraph(), (0.2, 0.05), {3: 0}),
    "implied cliques": (vl.graphs.two_clique(4, 0.5, seed=1), 0, {0: 1, 1: 1, 7: 0}),
    "implied star": (vl.graphs.star(6), (0.1, 0), {1: 0}),
    "implied complete": (vl.graphs.complete(6), 0, {0: 1, 1: 1, 2: 0}),
    "hierarchy": (nx.DiGraph([(0, 2), (1, 2), (2, 3), (3, 4), (4, 2), (1, 4)]), 0, {0: 1, 1: 0}),
    "pieces": (nx.Graph({0: [1, 2], 3: [4], 5: []}), (0.03, 0.1), {4: 1}),
}


@each_rule
@pytest.mark.parametrize("case", HELD)
def test_neutral_mean_states_are_exact(case, rule):
    network, noise, zealots = HELD[case]
    process = vl.Process(network, rule, noise=noise, zealots=zealots)
    state, truth = theory.stationary(process), full_chain.stationary(process)
    assert state.by_node == pytest.approx(truth["by_node"], abs=1e-12)
    assert state.density == pytest.approx(truth["density"])
    assert np.isnan(state.variance) == (case in ("hierarchy", "pieces"))


def test_mean_states_on_large_networks():
    line = theory.stationary(vl.Process(nx.path_graph(20_001), zealots={0: 0, 20_000: 1}))
    assert line.by_node == pytest.approx(np.linspace(0, 1, 20_001), rel=1e-9)
    hubs = vl.graphs.scale_free(30_000, seed=1)
    means = theory.stationary(vl.Process(hubs, zealots={0: 0, 29_999: 1})).by_node
    neighbours = nx.to_scipy_sparse_array(hubs.to_networkx()) @ means / hubs.degrees
    assert means[1:-1] == pytest.approx(neighbours[1:-1], abs=1e-10) and means[-1] == 1
    crowd = vl.Process(vl.graphs.complete(10**5), zealots={0: 0, 1: 1, 2: 1})
    assert theory.stationary(crowd).by_node[3:] == pytest.approx(2 / 3)


@pytest.mark.parametrize(("fitness", "end"), [(1e300, 1), (1.1, 1e300), (1, 1e4), (1, 1e300)])
@pytest.mark.parametrize("size", [20, 1000])
def test_stiff_rate_equations_end(size, fitness, end):
    graph, rng = vl.graphs.scale_free(size, seed=1).to_networkx(), np.random.default_rng(0)
    for *_, data in graph.edges(data=True):
        data["weight"] = rng.lognormal()
    process = vl.Process(vl.Network.from_networkx(graph, "weight"), "link", fitness)
    path = theory.trajectory(process, {0}, times=[0, end / 2, end])
    last = 1 / size if fitness == 1 else 1
    assert path.density == pytest.approx([1 / size, last, last], rel=1e-7)
