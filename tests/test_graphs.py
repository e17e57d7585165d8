import networkx as nx
import numpy as np
import pytest

import voterlib as vl
from voterlib._network import growth


def test_scale_free_has_the_moments_of_figure_7():
    network = vl.graphs.scale_free(10_000, exponent=2.5, seed=1)
    assert network.moment(1) == pytest.approx(8, abs=0.05)
    assert network.moment(1) * network.moment(-1) == pytest.approx(1.515, abs=0.01)


@pytest.mark.parametrize("exponent", [2.5, 2.9])
def test_redirection_has_the_degrees_of_shifted_preferential_attachment(exponent):
    degrees = vl.graphs.redirection(200_000, exponent, seed=1).degrees
    shift, k = 4 * (exponent - 3), np.arange(4, 12)
    share = np.bincount(degrees)[k] / len(degrees)
    assert degrees.min() == 4
    assert share[1:] / share[:-1] == pytest.approx(
        (k[:-1] + shift) / (k[:-1] + shift + exponent), rel=0.08
    )


def test_redirection_makes_distinct_links_and_one_link_grows_a_tree():
    graph = vl.graphs.redirection(500, 2.1, seed=1).to_networkx()
    assert not graph.is_multigraph()
    assert graph.number_of_edges() == 10 + 4 * 495
    assert nx.is_tree(vl.graphs.redirection(500, 2.5, links=1, seed=1).to_networkx())


@pytest.mark.parametrize(
    "ours, theirs",
    [
        (vl.graphs.complete(6), nx.complete_graph(6)),
        (vl.graphs.star(5), nx.star_graph(5)),
        (vl.graphs.complete_bipartite(3, 4), nx.complete_bipartite_graph(3, 4)),
    ],
)
def test_implicit_networks_are_the_ones_of_networkx(ours, theirs):
    assert nx.utils.edges_equal(ours.to_networkx().edges, theirs.edges)
    assert ours.degrees.tolist() == [degree for _, degree in theirs.degree]
    assert ours.link_count == theirs.number_of_edges()


def test_ten_billion_links_are_never_stored():
    network = vl.graphs.complete_bipartite(10**5, 10**5)
    assert network.link_count == 10**10
    assert vl.theory.effective_size(vl.Process(network)) == pytest.approx(2e5)
    with pytest.raises(ValueError, match="too many to write out"):
        network.to_networkx()


@pytest.mark.parametrize("cross, counts", [(0.5, {0, 1}), (3, {3}), (2.25, {2, 3}), (12, {12})])
def test_two_cliques(cross, counts):
    network = vl.graphs.two_clique(12, cross, seed=1)
    graph = network.to_networkx()
    assert not graph.is_multigraph()
    assert nx.cut_size(graph, range(12)) == 12 * cross
    assert set(network.degrees - 11) == counts


def test_power_law_degrees():
    degrees = vl.graphs.power_law_degrees(100_001, 2.5, 3, max_degree=50, seed=1)
    law = np.arange(3, 51) ** -2.5
    assert (degrees.min(), degrees.max(), degrees.sum() % 2) == (3, 50, 0)
    assert np.mean(degrees == 3) == pytest.approx(law[0] / law.sum(), abs=0.007)


def test_molloy_reed_keeps_labels_and_parallel_links():
    wanted = np.array([0, 40, 40] + [3] * 100)
    network = vl.graphs.molloy_reed(wanted, seed=1)
    lost = wanted[list(network.nodes)] - network.degrees
    assert 0 not in network.nodes
    assert np.all((lost >= 0) & (lost % 2 == 0))  # only self-loops go
    assert lost.sum() < 30
    assert network.to_networkx().is_multigraph()
    assert not vl.graphs.molloy_reed(wanted, simple=True, seed=1).to_networkx().is_multigraph()


def test_a_seed_fixes_the_network():
    first, same, other = (
        list(vl.graphs.scale_free(99, seed=s).to_networkx().edges) for s in (1, 1, 2)
    )
    assert first == same != other


@pytest.mark.parametrize("size", [1, 2, 3, 64, 65, 100_000])
def test_the_quick_shuffle_is_numpys(size):
    ours, numpys = np.tile(np.arange(size, dtype=np.uint32), (2, 1))
    growth.shuffle(ours, np.random.default_rng(size))
    np.random.default_rng(size).shuffle(numpys)
    assert np.array_equal(ours, numpys)


@pytest.mark.parametrize("degree", [2, 3])  # a few long rings; nearly always one piece
def test_a_random_network_is_always_connected(degree):
    for seed in range(60):
        network = vl.graphs.molloy_reed([degree] * 40 + [1, 1], seed=seed)
        assert nx.is_connected(network.to_networkx())
