"""The meeting times and the two sizes, against the full chain, closed forms and a direct solve."""

import _thread
import itertools
import threading
import time
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from scipy import linalg, sparse
from scipy.sparse.linalg import spsolve
from support import each_rule, weighted_digraph

import voterlib as vl
from voterlib import exact
from voterlib.exact._pairs import passes, solving


def with_weights(graph, weights):
    nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=False)), "weight")
    return vl.Network.from_networkx(graph, weight="weight")


def scattered(graph, sigma):
    return with_weights(graph, np.random.default_rng(1).lognormal(0, sigma, graph.size()))


def directed(size):
    graph = nx.gnm_random_graph(size, 2 * size, seed=1, directed=True)
    nx.add_cycle(graph, range(size))
    return graph


SMALL = {
    "irregular": vl.Network.from_networkx(nx.lollipop_graph(5, 4)),
    "two nodes": vl.Network.from_networkx(nx.path_graph(2)),
    "parallel links": vl.Network.from_networkx(nx.MultiGraph([(0, 1), (0, 1), (1, 2), (2, 3)])),
    "weighted": scattered(nx.wheel_graph(8), 1),
    "directed": weighted_digraph(),
    "implied complete": vl.graphs.complete(7),
    "implied bipartite": vl.graphs.complete_bipartite(3, 6),
    "implied cliques": vl.graphs.two_clique(5, 0.4, seed=1),
}
# Wider than a panel of columns, and with several coarse levels.
LARGER = {
    "scale-free": vl.graphs.scale_free(40, seed=1),
    "tree": vl.graphs.redirection(70, 2.5, links=1, seed=1),
    "uneven weights": scattered(nx.connected_watts_strogatz_graph(50, 4, 0.2, seed=1), 2),
    "directed": scattered(directed(45), 1),
    "one-way ring": vl.Network.from_networkx(nx.cycle_graph(40, nx.DiGraph)),
    "implied cliques": vl.graphs.two_clique(21, 0.1, seed=1),
    "implied bipartite": vl.graphs.complete_bipartite(5, 36),
}


def copying_rates(network, rule):
    """c[x, y], from the rules' definitions."""
    links = nx.to_numpy_array(network.to_networkx())  # links[y, x]: x can copy y
    return {
        "voter": links / links.sum(axis=0),
        "death-birth": links / links.sum(axis=0),
        "invasion": links / links.sum(axis=1, keepdims=True),
        "link": links * len(links) / links.sum(),
    }[rule].T


def directly(network, rule):
    c = copying_rates(network, rule)
    walker, apart = np.diag(c.sum(axis=1)) - c, ~np.eye(len(c), dtype=bool)
    pairs = sparse.kronsum(*[sparse.csr_array(walker)] * 2, format="csr")
    m = np.zeros_like(c)
    equations = pairs[apart.ravel()][:, apart.ravel()]
    m[apart] = spsolve(equations, np.ones(apart.sum()), "MMD_AT_PLUS_A")
    pi = linalg.null_space(walker.T)[:, 0]
    pi /= pi.sum()
    rivals = c @ m if rule == "death-birth" else m
    return m, 2 * pi @ m @ pi, 2 * pi @ (c * rivals).sum(axis=1)


def both_sizes(process):
    return exact.effective_size(process), exact.selection_size(process)


@each_rule
@pytest.mark.parametrize("name", SMALL)
def test_the_selection_size_is_the_slope_of_the_full_chain(name, rule):
    def slope(s):
        above, below = (
            exact.fixation_probability(vl.Process(SMALL[name], rule, np.exp(x)), "random_mutant")
            for x in (s, -s)
        )
        return (above - below) / (2 * s)

    extrapolated = (4 * slope(0.005) - slope(0.01)) / 3
    size = exact.selection_size(vl.Process(SMALL[name], rule))
    assert size / (2 * len(SMALL[name])) == pytest.approx(extrapolated, rel=1e-6)


@each_rule
@pytest.mark.parametrize("network", [*SMALL.values(), *LARGER.values()], ids=[*SMALL, *LARGER])
def test_against_a_direct_solve(network, rule):
    m, *sizes = directly(network, rule)
    assert both_sizes(vl.Process(network, rule)) == pytest.approx(sizes, rel=1e-8)
    np.testing.assert_allclose(exact.meeting_times(vl.Process(network, rule)), m, rtol=1e-8)


@each_rule
def test_every_tiny_directed_network(rule):
    """Here an iteration can hit the answer exactly, and then divide 0 by 0."""
    matrices = [[[0, 1], [2, 0]]]
    for weights in itertools.product(range(2), range(3), *[range(2)] * 4):
        matrices.append(np.insert(weights, [0, 3, 6], 0).reshape(3, 3))
    for network in (vl.Network.from_matrix(matrix, directed=True) for matrix in matrices):
        if nx.is_strongly_connected(network.to_networkx()):
            m = exact.meeting_times(vl.Process(network, rule))
            np.testing.assert_allclose(m, directly(network, rule)[0], rtol=1e-8)


@each_rule
@pytest.mark.parametrize("n", [2, 50, 10**6])
def test_complete_graph(n, rule):
    process = vl.Process(vl.graphs.complete(n), rule)
    selection = n - 1 - (rule == "death-birth")
    assert both_sizes(process) == pytest.approx([(n - 1) ** 2 / n, selection], rel=1e-12)
    if n < 100:
        np.testing.assert_allclose(exact.meeting_times(process), (n - 1) / 2 * (1 - np.eye(n)))


@pytest.mark.parametrize("b", [2, 99, 10**5])
def test_star(b):
    star = vl.graphs.star(b)
    # Voter: the hub and a leaf meet after (3b - 1) / (2b + 2), and two leaves take 1/2 longer.
    across = (3 * b - 1) / (2 * b + 2)
    effective = across + (1 - 1 / b) * (across + 0.5) / 2
    assert both_sizes(vl.Process(star)) == pytest.approx([effective, 2 * across], rel=1e-10)
    # Invasion: the slope at r = 1 of the known fixation probability on a star.
    slope = 2 * b * (b**3 - b**2 + 2 * b) / ((b + 1) * (b**2 + 1))
    assert exact.selection_size(vl.Process(star, "invasion")) == pytest.approx(slope, rel=1e-10)


@each_rule
@pytest.mark.parametrize("n", [5, 301])
def test_ring(n, rule):
    process, gap = vl.Process(nx.cycle_graph(n), rule), linalg.circulant(np.arange(n))
    np.testing.assert_allclose(exact.meeting_times(process), gap * (n - gap) / 2, rtol=1e-8)
    selection = n - 1 - (rule == "death-birth")
    assert both_sizes(process) == pytest.approx([(n * n - 1) / 6, selection], rel=1e-8)


@pytest.mark.parametrize("weak", [1e-3, 1e-9])
def test_a_faint_bridge_keeps_its_digits(weak):
    # The path 0 - 1 ~ 2 - 3 under the voter rule, solved by hand with a = c(1, 2).
    a = weak / (1 + weak)
    m02 = 4 / (a * (4 - a))
    expected = [(1 + a * m02) / 2, m02, 0.5 + (1 - a) * m02, 0.5 + m02]
    m = exact.meeting_times(vl.Process(with_weights(nx.path_graph(4), [1, weak, 1])))
    assert m[[0, 0, 1, 0], [1, 2, 2, 3]] == pytest.approx(expected, rel=1e-8)


@each_rule
def test_weights_over_many_orders_of_magnitude(rule):
    network = scattered(nx.barabasi_albert_graph(150, 2, seed=1), 4)
    process, c = vl.Process(network, rule), copying_rates(network, rule)
    pi = vl.theory.fixation_by_node(process)
    parted = 2 * pi**2 @ (c * exact.meeting_times(process)).sum(axis=1)
    assert parted == pytest.approx(1 - pi @ pi, rel=1e-8)  # an identity on every network


def test_a_tree_under_invasion_needs_few_steps(monkeypatch):
    monkeypatch.setattr(solving, "_MAX_STEPS", 150)
    monkeypatch.setattr(solving, "_ROUNDS", 2)
    tree = vl.Process(vl.graphs.redirection(400, 2.5, links=1, seed=1), "invasion")
    assert exact.effective_size(tree) > 100 * vl.theory.effective_size(tree)


def test_labels_keep_their_order_and_fitness_plays_no_part():
    m = exact.meeting_times(vl.Process(nx.Graph([("middle", "a"), ("middle", "z")]), fitness=3))
    assert m[0, 1] == pytest.approx(m[0, 2]) == pytest.approx(m[1, 2] - 0.5)


@pytest.mark.parametrize("name", ["tree", "directed", "implied cliques"])
def test_threads_and_batches_change_no_bit(name, monkeypatch):
    alone = exact.meeting_times(vl.Process(LARGER[name], "invasion"), workers=1)
    monkeypatch.setattr(passes, "_LEAST_WORK", 1)
    monkeypatch.setattr(passes, "_MOST_WORK", 3000)
    assert (exact.meeting_times(vl.Process(LARGER[name], "invasion"), workers=3) == alone).all()


def test_one_solve_gives_both_sizes(capsys, monkeypatch):
    process, fresh = vl.Process(LARGER["tree"]), exact.selection_size(vl.Process(LARGER["tree"]))
    exact.effective_size(process, progress=True)
    assert "step" in capsys.readouterr().err
    monkeypatch.delattr("voterlib.exact._pairs.sizes.solve")
    assert exact.selection_size(process) == fresh


@pytest.mark.parametrize("name", ["tree", "directed"])
def test_an_unfinished_solve_is_not_returned(name, monkeypatch):
    monkeypatch.setattr(solving, "_AIM", 1e-3)
    assert exact.meeting_times(vl.Process(LARGER[name])) == pytest.approx(
        directly(LARGER[name], "voter")[0], rel=1e-9
    )
    monkeypatch.setattr(solving, "_MOST_DIRECT", 10)
    with pytest.raises(RuntimeError, match="too many steps to meet"):
        exact.effective_size(vl.Process(LARGER[name]))


@pytest.mark.parametrize("question", [exact.meeting_times, exact.effective_size])
@pytest.mark.parametrize("graph", [nx.cycle_graph(3000), nx.cycle_graph(3000, nx.DiGraph)])
def test_too_many_pairs_are_refused_before_they_are_allocated(question, graph, monkeypatch):
    monkeypatch.setattr(solving, "free_memory", lambda: 1e8)
    process = vl.Process(graph)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=r"3,000 nodes need 0\.[23] GB.*0\.1 GB.*dual\."):
            question(process)
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()


def test_the_memory_of_this_machine_is_found():
    with pytest.raises(ValueError, match=r"need 24,00\d\.\d GB"):
        exact.meeting_times(vl.Process(vl.graphs.complete(10**6)), workers=1)


def test_ctrl_c_stops_a_long_solve():
    exact.meeting_times(vl.Process(nx.path_graph(3)))  # compile first
    process, sent = vl.Process(nx.path_graph(4000)), []
    timer = threading.Timer(0.5, lambda: (sent.append(time.monotonic()), _thread.interrupt_main()))
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            exact.effective_size(process)
    finally:
        timer.cancel()
    assert time.monotonic() - sent[0] < 1


@pytest.mark.filterwarnings("ignore:invalid value")  # in the rates of the other rules
def test_a_hierarchy_too_stiff_to_iterate_is_eliminated():
    rng, weights = np.random.default_rng(0), np.zeros((30, 30))
    for x in range(1, 30):
        weights[rng.integers(max(x - 3, 0), x), x] = 1
        weights[x, max(x - rng.integers(1, 4), 1)] = (rng.random() < 0.5) * (x > 1)
    network = vl.Network.from_matrix(weights * 10 ** rng.uniform(-3, 3, (30, 30)))
    found = exact.meeting_times(vl.Process(network, "link"))
    assert found == pytest.approx(directly(network, "link")[0], rel=1e-5)


def test_so_is_a_stationary_state(monkeypatch):
    mild = vl.Process(weighted_digraph(), "invasion", noise=0.01, zealots={0: 1, 3: 0})
    iterated = exact.stationary(mild)
    monkeypatch.setattr(solving, "_ROUNDS", 0)
    assert exact.stationary(mild).variance == pytest.approx(iterated.variance, rel=1e-9)
