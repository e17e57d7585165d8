"""The three engines that claim to be unbiased, on whatever small process Hypothesis draws."""

import networkx as nx
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support import RULES

import voterlib as vl

quick = settings(max_examples=100, derandomize=True, database=None, deadline=None)
ERRORS = 5  # about 1,500 comparisons: a correct engine fails one with probability near 0.001
RUNS, RTOL = 4000, 0.015


@st.composite
def networks(draw):
    size = draw(st.integers(2, 7))
    kind = draw(st.sampled_from(["links"] * 5 + ["complete", "bipartite", "cliques"]))
    if kind == "complete":
        return vl.graphs.complete(size)
    if kind == "bipartite":
        return vl.graphs.complete_bipartite(draw(st.integers(1, 3)), size)
    if kind == "cliques":
        return vl.graphs.two_clique(4, size / 4, seed=1)
    graph = nx.MultiDiGraph() if draw(st.booleans()) else nx.MultiGraph()
    order = draw(st.permutations(range(size)))
    (nx.add_cycle if graph.is_directed() else nx.add_path)(graph, order)
    pairs = [(u, v) for u in order for v in order if u != v]
    graph.add_edges_from(draw(st.lists(st.sampled_from(pairs), max_size=8)))
    if draw(st.booleans()):
        return vl.Network.from_networkx(graph)
    for link in graph.edges.values():
        link["weight"] = draw(st.sampled_from([0.3, 1, 1.7, 4]))
    return vl.Network.from_networkx(graph, weight="weight")


@st.composite
def questions(draw, fitness=(0.7, 0.9, 1, 1.1, 1.6, 3)):
    network = draw(networks())
    process = vl.Process(network, draw(st.sampled_from(RULES)), draw(st.sampled_from(fitness)))
    ones = draw(st.sets(st.sampled_from(network.nodes), min_size=1, max_size=len(network) - 1))
    mask = np.array([node in ones for node in network.nodes])
    forms = [ones, dict.fromkeys(ones, 1), mask, 0.3, 0.8, "random_mutant"]
    return process, draw(st.sampled_from(forms))


def assert_within_error(estimate, exact):
    assert np.all(np.abs(estimate.value - exact) <= ERRORS * estimate.stderr + 1e-9)
    assert np.median(estimate.stderr / exact) <= 2 * RTOL  # a loose bar would let any value pass


@quick
@given(questions(), st.integers(0, 2**64))
def test_fixation(question, seed):
    exact = vl.exact.fixation_probability(*question)
    wins = vl.simulate.fixation_probability(*question, runs=RUNS, seed=seed)
    assert stats.binomtest(round(wins.value * RUNS), RUNS, exact).pvalue > 2 * stats.norm.sf(ERRORS)
    assert_within_error(vl.dual.fixation_probability(*question, rtol=RTOL, seed=seed), exact)
    by_node = vl.dual.fixation_by_node(question[0], rtol=RTOL, seed=seed)
    assert_within_error(by_node, vl.exact.fixation_by_node(question[0]))


@quick
@given(questions(), st.sampled_from(["time", "updates"]), st.booleans(), st.integers(0, 2**64))
def test_time(question, clock, conditional, seed):
    winner = round(vl.exact.fixation_probability(*question)) if conditional else None
    time = vl.simulate.consensus_time(*question, given=winner, clock=clock, rtol=RTOL, seed=seed)
    assert_within_error(time, vl.exact.consensus_time(*question, given=winner, clock=clock))


@quick
@given(questions(fitness=[1]), st.integers(0, 2**64))
def test_neutral_time_backward(question, seed):
    time = vl.dual.consensus_time(*question, rtol=RTOL, seed=seed)
    assert_within_error(time, vl.exact.consensus_time(*question))
