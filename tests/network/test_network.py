import pickle

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import voterlib as vl


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_round_trip_through_networkx_and_pickle(kind):
    graph = kind()
    graph.add_weighted_edges_from([("c", (1, 2), 2.0), ((1, 2), 7, 0.5), (7, "c", 1), (7, "c", 3)])
    network = pickle.loads(pickle.dumps(vl.Network.from_networkx(graph, weight="weight")))
    back = network.to_networkx()
    assert list(network.nodes) == list(back) == list(graph)
    assert type(back) is kind
    assert np.array_equal(nx.to_numpy_array(back), nx.to_numpy_array(graph))
    assert network.degrees.tolist() == nx.to_numpy_array(graph).sum(axis=1).tolist()


def test_a_directed_link_lets_its_head_copy_its_tail():
    graph = nx.DiGraph([(0, 1), (0, 2), (1, 2), (2, 0)])
    # Ancestry runs 0 to 2, 1 to 0, and 2 to either, so it rests at 1 half as much as elsewhere.
    for source in (graph, nx.to_scipy_sparse_array(graph)):
        assert vl.exact.fixation_by_node(vl.Process(source)) == pytest.approx([0.4, 0.2, 0.4])


def test_a_symmetric_matrix_is_undirected_and_weighted():
    network = vl.Process(sparse.csr_matrix([[0, 2, 0], [2, 0, 1], [0, 1, 0]])).network
    assert (network.directed, network.weighted, network.link_count) == (False, True, 2)
    assert network.moment(2) == pytest.approx(14 / 3)


def test_self_loops_go_with_one_warning():
    with pytest.warns(vl.NetworkWarning, match="2 self-loop") as caught:
        network = vl.Network.from_networkx(nx.Graph([(0, 0), (0, 1), (1, 1)]))
    assert len(caught) == 1
    assert caught[0].filename == __file__
    assert network.degrees.tolist() == [1, 1]


@pytest.mark.filterwarnings("error")
def test_weights_count_unless_they_are_dropped():
    graph = nx.Graph([(0, 1, {"weight": 5}), (1, 2, {})])
    assert vl.Process(graph).network.degrees.tolist() == [5, 6, 1]
    assert vl.Network.from_networkx(graph).degrees.tolist() == [5, 6, 1]
    for weight in (None, False):
        assert vl.Network.from_networkx(graph, weight=weight).degrees.tolist() == [1, 2, 1]
    with pytest.raises(ValueError, match="No link has the attribute 'weight'"):
        vl.Network.from_networkx(nx.path_graph(3), weight=True)


def test_a_link_of_no_weight_joins_nothing():
    graph = nx.Graph([(0, 1, {"weight": 2}), (1, 2, {"weight": 1}), (2, 3, {"weight": 0})])
    network = vl.Network.from_networkx(graph, weight="weight")
    assert network.link_count == 2
    assert list(network.largest_component().nodes) == [0, 1, 2]


def test_largest_component_is_strong_and_keeps_labels():
    graph = nx.DiGraph([("x", "a"), ("a", "b"), ("b", "c"), ("c", "a"), ("c", "y")])
    assert vl.Network.from_networkx(graph).largest_component().nodes == ("a", "b", "c")


def test_nothing_can_be_changed():
    process = vl.Process(nx.path_graph(3))
    with pytest.raises(ValueError, match="read-only"):
        process.network.degrees[0] = 5
    with pytest.raises(AttributeError):
        process.fitness = 2


@pytest.mark.parametrize("kind", [list, np.array, sparse.coo_array])
def test_a_disconnected_matrix_can_be_mended(kind):
    network = vl.Network.from_matrix(kind([[0, 0, 0], [0, 0, 1], [0, 1, 0]]))
    with pytest.raises(ValueError, match=r"largest_component.*from_matrix"):
        vl.Process(network)
    assert vl.Process(network.largest_component()).network.nodes == (1, 2)
