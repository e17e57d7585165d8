"""Directed networks with one root, in every engine, against the full chain."""

import networkx as nx
import numpy as np
import pytest
from full_chain import FullChain
from scipy import stats
from support import assert_agrees, each_rule

import voterlib as vl
from voterlib._model.process import rates_of
from voterlib.simulate._tables import build_tables

SPRING = nx.DiGraph([("spring", "brook"), ("brook", "pond"), ("pond", "marsh"), ("marsh", "brook")])


def rooted(size, in_root, seed):
    """A random network, and which nodes are in its root. Odd seeds give weights."""
    rng = np.random.default_rng(seed)
    links = (rng.random((size, size)) < 2.5 / size) * 1.0
    links[in_root:, :in_root] = 0
    links[range(in_root), np.roll(range(in_root), 1)] = 1
    if seed % 3 == 0:
        links[:in_root, :in_root] = np.maximum(links, links.T)[:in_root, :in_root]
    links[rng.integers(np.arange(in_root, size)), range(in_root, size)] = 1
    np.fill_diagonal(links, 0)
    links *= rng.lognormal(0, seed % 2, links.shape)
    order = rng.permutation(size)
    return vl.Network.from_matrix(links[order][:, order], directed=True), order < in_root


def close(value):
    return pytest.approx(value, rel=1e-7, abs=1e-12)


SHAPES = [(2, 1), (5, 1), (8, 1), (7, 2), (8, 3), (8, 4), (9, 5), (7, 6), (11, 1), (11, 4)]
each_network = pytest.mark.parametrize(("seed", "shape"), list(enumerate(SHAPES)))


@each_rule
@each_network
def test_exact(rule, seed, shape):
    network, in_root = rooted(*shape, seed)
    process = vl.Process(network, rule, [1, 1.5, 0.7][seed % 3])
    truth = FullChain(process)
    each = vl.exact.fixation_by_node(process)
    assert each == close(truth.chance[truth.singles])
    assert np.array_equal(each > 0, in_root)
    for state in np.random.default_rng(seed).integers(len(truth.states), size=8):
        start, chance = truth.states[state], truth.chance[state]
        assert vl.exact.fixation_probability(process, start) == close(chance)
        assert vl.exact.consensus_time(process, start) == close(truth.time[state])
        if start[in_root].any():
            updates = vl.exact.consensus_time(process, start, given=1, clock="updates")
            assert updates == close(truth.updates[state] / chance)
    law = 0.3 ** truth.states.sum(axis=1) * 0.7 ** (~truth.states).sum(axis=1)
    assert vl.exact.fixation_probability(process, 0.3) == close(law @ truth.chance)
    assert vl.exact.fixation_probability(process, "random_mutant") == close(each.mean())


@each_rule
@each_network
def test_samplers(rule, seed, shape):
    network, in_root = rooted(*shape, seed)
    process, neutral = vl.Process(network, rule, [1.5, 0.7][seed % 2]), vl.Process(network, rule)
    truth, options = FullChain(process), dict(rtol=0.02, seed=seed)
    each = truth.chance[truth.singles]
    for engine in (vl.simulate, vl.dual):
        assert_agrees(engine.fixation_probability(process, "random_mutant", **options), each.mean())
        time = engine.consensus_time(neutral, in_root, **options)
        assert_agrees(time, FullChain(neutral).time[truth.singles[in_root].sum()])
    time = vl.simulate.consensus_time(process, "random_mutant", given=1, clock="updates", **options)
    assert_agrees(time, truth.updates[truth.singles].sum() / each.sum())
    by_node = vl.dual.fixation_by_node(process, **options)
    assert np.all(np.abs(by_node.value - each) <= 4.5 * by_node.stderr + 1e-12)
    assert not by_node.stderr[~in_root].any() and not by_node.interval()[1][~in_root].any()


@each_rule
@pytest.mark.parametrize(("seed", "shape"), list(enumerate(SHAPES[:8])))
def test_the_sizes_are_those_of_the_root(rule, seed, shape):
    network, in_root = rooted(*shape, seed)
    process = vl.Process(network, rule)
    chains = [FullChain(vl.Process(network, rule, r)) for r in (1 - 1e-4, 1, 1 + 1e-4)]
    below, pi, above = (chain.chance[chain.singles] for chain in chains)
    assert vl.exact.selection_size(process) == pytest.approx((above - below).sum() / 1e-4, abs=1e-6)
    assert vl.exact.effective_size(process) == close(2 * pi @ vl.exact.meeting_times(process) @ pi)
    for size in ("effective_size", "selection_size"):
        sampled = getattr(vl.dual, size)(process, runs=200, seed=seed)
        assert_agrees(sampled, getattr(vl.exact, size)(process))
    influence = vl.theory.fixation_by_node(process)
    assert np.array_equal(influence > 0, in_root)
    if seed % 6 == 0:  # the root's own links have no direction
        assert influence == close(pi)


@each_rule
def test_the_sizes_from_degrees_know_that_the_root_has_followers(rule):
    graph = nx.complete_graph(200).to_directed()
    graph.add_edges_from((x, y) for x in range(200) for y in range(200, 500))
    process = vl.Process(graph, rule)
    for size in ("effective_size", "selection_size"):
        formula, solved = (getattr(engine, size)(process) for engine in (vl.theory, vl.exact))
        assert formula == pytest.approx(solved, rel=0.015)


@each_rule
@pytest.mark.parametrize("in_root", [1, 3])
def test_rejection_free_runs(rule, in_root):
    network, root = rooted(9, in_root, seed=5)
    process = vl.Process(network, rule, 1.3)
    rates, truth = rates_of(process), FullChain(process)
    rates._built[build_tables] = build_tables(rates)._replace(flip_cost=0.0, switch_cost=1.0)
    times = vl.simulate.runs(process, root, runs=20_000, clock="updates", seed=1).times
    assert abs(times.mean() - truth.updates[truth.singles[root].sum()]) < 4.5 * stats.sem(times)


@each_rule
@pytest.mark.parametrize("in_root", [1, 30])
def test_lanes_and_walkers_agree_on_a_larger_one(rule, in_root):
    process = vl.Process(rooted(100, in_root, seed=2)[0], rule)
    forward = vl.simulate.consensus_time(process, 0.5, rtol=0.004, seed=1)
    backward = vl.dual.consensus_time(process, 0.5, rtol=0.004, seed=1)
    assert forward._batches
    assert abs(forward.value - backward.value) < 4.5 * np.hypot(forward.stderr, backward.stderr)


@each_rule
@pytest.mark.parametrize("loops", [False, True])
def test_meeting_times_down_a_long_chain(rule, loops):
    chain = nx.path_graph(240, nx.DiGraph)
    chain.add_edges_from((x + 2, x) for x in range(1, 238, 3) if loops)
    process = vl.Process(chain, rule)
    # A walker meets the root's when it gets there, so this row solves one walker's equations.
    copies = rates_of(process).stored.toarray()
    arrival = np.linalg.solve((np.diag(copies.sum(axis=1)) - copies)[1:, 1:], np.ones(239))
    assert vl.exact.meeting_times(process)[0, 1:] == close(arrival)


def test_a_small_root_is_solved_whatever_lies_below():
    graph = nx.star_graph(9).to_directed()
    nx.add_path(graph, range(9, 5000))
    process = vl.Process(graph, "death-birth", 1.5)
    assert vl.exact.fixation_probability(process, {0, 77}) == close(0.58)
    assert vl.exact.selection_size(process) == close(
        vl.exact.selection_size(vl.Process(nx.star_graph(9))) - 1
    )


@pytest.mark.parametrize("engine", [vl.theory, vl.exact, vl.simulate, vl.dual])
def test_the_root_decides(engine):
    process = vl.Process(SPRING, fitness=5)
    assert float(engine.fixation_probability(process, {"spring"})) == 1
    assert float(engine.fixation_probability(process, {"brook", "pond", "marsh"})) == 0
    assert float(engine.fixation_probability(process, 0.3)) == close(0.3)
    assert float(engine.fixation_probability(process, "random_mutant")) == close(0.25)


@pytest.mark.parametrize("engine", [vl.exact, vl.simulate])
def test_a_state_that_is_not_in_the_root_cannot_win(engine):
    with pytest.raises(ValueError, match="no node of the root"):
        engine.consensus_time(vl.Process(SPRING), {"pond"}, given=1)


@pytest.mark.parametrize("network", [SPRING, rooted(9, 5, seed=1)[0]])
def test_theory_gives_no_time(network):
    process = vl.Process(network)
    with pytest.raises(ValueError, match=r"hierarchy.*exact\.consensus_time"):
        vl.theory.consensus_time(process, 0.5, effective_size=3)
    with pytest.raises(ValueError, match=r"hierarchy.*simulate\.trajectory"):
        vl.theory.trajectory(process, 0.5, times=[0, 1])


def test_a_trajectory_where_some_degrees_are_0():
    process = vl.Process(nx.DiGraph([(0, 1), (0, 2), (1, 3)]), "invasion")
    run = vl.simulate.trajectory(process, {0, 3}, moments=[0, 1], seed=1)
    assert [run.moments[0][0], run.moments[1][0]] == close([1 / 2, 2 / 3])
    assert run.winner == 1 and np.all(run.conserved == 1)
    with pytest.raises(ValueError, match="degree 0"):
        vl.simulate.trajectory(process, {0}, moments=[-1])


def test_several_roots_are_named():
    graph = nx.compose(SPRING, nx.DiGraph([("rain", "snow"), ("snow", "rain"), ("rain", "pond")]))
    with pytest.raises(ValueError, match=r"2 strong components .*\('rain', 'snow'; 'spring'\)"):
        vl.Process(graph)
    with pytest.raises(ValueError, match=r"9 strong components .*\(1; 2; 3; 4; 5; \.\.\.\)"):
        vl.Process(nx.DiGraph((x, 0) for x in range(1, 10)))


def test_dropping_nodes_that_are_copied_warns():
    with pytest.warns(vl.NetworkWarning, match=r"dropped \('spring'\).*one root"):
        assert len(vl.Network.from_networkx(SPRING).largest_component()) == 3
    assert len(vl.Network.from_networkx(SPRING.reverse()).largest_component()) == 3


def clique_over_clique(above, below):
    graph = nx.disjoint_union(nx.complete_graph(above), nx.complete_graph(below)).to_directed()
    graph.add_edge(0, above)
    return graph


@pytest.mark.parametrize("initial", [0.5, "random_mutant"])
def test_a_stall_below_the_root_does_not_delay_its_verdict(initial):
    process = vl.Process(clique_over_clique(4, 40), fitness=1.5)
    wins = vl.simulate.fixation_probability(process, initial, seed=1, time_limit=20)
    assert_agrees(wins, vl.exact.fixation_probability(process, initial))


def test_a_mean_time_that_rare_stalls_would_rule_is_refused(monkeypatch):
    monkeypatch.setattr("voterlib._sampling.stopping.LONGEST_RUN", 1e7)
    process = vl.Process(clique_over_clique(40, 60), fitness=3)
    with pytest.raises(RuntimeError, match=r"rule a mean time.*given="):
        vl.simulate.consensus_time(process, 0.5, runs=200, seed=1)
    vl.simulate.consensus_time(process, 0.5, given=1, runs=200, seed=1)
    vl.simulate.consensus_time(process, range(40), runs=200, seed=1)


@each_rule
def test_slow_states_that_cannot_be_reached_do_not_matter(rule):
    graph = nx.path_graph(18).to_directed()
    graph.remove_edge(1, 0)
    process = vl.Process(graph, rule, 4)
    time = vl.exact.consensus_time(process, {0})
    assert vl.exact.consensus_time(process, "random_mutant", given=1) == close(time)
    assert_agrees(vl.simulate.consensus_time(process, {0}, seed=1), time)


@each_rule
@pytest.mark.parametrize("given", [0, 1])
def test_a_random_start_given_the_state_of_a_lone_root(rule, given):
    process = vl.Process(SPRING, rule, 1.5)
    truth = FullChain(process)
    ones, wins = truth.states.sum(axis=1), truth.states[:, 0] == given
    for initial, law in ((0.3, 0.3**ones * 0.7 ** (4 - ones)), ("random_mutant", ones == 1)):
        time = np.average(truth.time, weights=law * wins)
        assert vl.exact.consensus_time(process, initial, given=given) == close(time)
