"""What is special to death-birth. The tests that run for each rule cover the rest."""

import math
import pickle
import warnings

import networkx as nx
import numpy as np
import pytest
from full_chain import FullChain
from scipy import sparse
from support import assert_agrees, weighted_digraph

import voterlib as vl


def death_birth(network, fitness=1.0):
    return vl.Process(network, "death-birth", fitness)


# From an independent solver. Times are in updates, first given that the mutant wins.
@pytest.mark.parametrize(
    ("graph", "fitness", "known"),
    [
        (nx.complete_graph(10), 1.5, (0.3080121016, 69.33391395, 30.51737539)),
        (nx.cycle_graph(10), 0.5, (0.001563721658, 107.2439406, 19.76544175)),
        (nx.star_graph(9), 1.5, (0.58, 29.94396, 25.46071429)),
    ],
)
def test_values_of_an_outside_solver(graph, fitness, known):
    process = death_birth(graph, fitness)
    times = [vl.exact.consensus_time(process, {0}, given=x, clock="updates") for x in (1, None)]
    assert [vl.exact.fixation_probability(process, {0}), *times] == pytest.approx(known, rel=1e-9)


@pytest.mark.parametrize(("n", "r"), [(3, 2), (1000, 0.6), (10**5, 1.001), (10**5, 0.995)])
def test_the_complete_graph(n, r):
    chance = vl.exact.fixation_probability(death_birth(vl.graphs.complete(n), r), {0})
    assert chance == pytest.approx((1 - 1 / n) * (1 - 1 / r) / (1 - r ** (1 - n)), rel=1e-8, abs=0)


@pytest.mark.parametrize(("n", "r"), [(5, 0.3), (14, 1.7), (19, 0.5)])
def test_the_ring(n, r):
    # The mutants stay one arc, whose length is a gambler's ruin with other odds at both ends.
    chance = 2 * (r - 1) / (3 * r - 1 + r ** (3 - n) - 3 * r ** (2 - n))
    ours = vl.exact.fixation_probability(death_birth(nx.cycle_graph(n), r), {0})
    assert ours == pytest.approx(chance, rel=1e-8)


def test_a_time_given_an_outcome_too_rare_for_a_float():
    # The winner of a long sweep against selection rises as it would with selection behind it.
    network = vl.graphs.complete_bipartite(150, 150)
    against, behind = death_birth(network, 0.05), death_birth(network, 20)
    assert vl.exact.fixation_probability(against, {0}) == 0
    mirrored = vl.exact.consensus_time(behind, range(1, 300), given=0)
    assert vl.exact.consensus_time(against, {0}, given=1) == pytest.approx(mirrored, rel=1e-8)
    assert mirrored == pytest.approx(vl.exact.consensus_time(behind, {0}, given=1), rel=0.05)


def test_without_selection_it_is_the_voter_rule():
    network = vl.graphs.scale_free(100, seed=1)
    ours, voter = death_birth(network), vl.Process(network)
    for engine in (vl.simulate, vl.dual):
        first, second = (engine.consensus_time(p, 0.5, runs=2000, seed=1) for p in (ours, voter))
        assert first.value == second.value
    assert vl.theory.consensus_time(ours, 0.5) == vl.theory.consensus_time(voter, 0.5)
    for engine in (vl.theory, vl.exact):
        assert engine.effective_size(ours) == engine.effective_size(voter)
        assert engine.selection_size(ours) == pytest.approx(engine.selection_size(voter) - 1)


DENSE = {
    "stored": nx.complement(nx.cycle_graph(13)),
    "weighted": sparse.csr_array(np.random.default_rng(1).lognormal(size=(9, 9)) * (1 - np.eye(9))),
    "implied": vl.graphs.complete_bipartite(3, 14),
    "partly implied": vl.graphs.two_clique(7, 1, seed=1),
}


@pytest.mark.parametrize("name", DENSE)
@pytest.mark.parametrize("fitness", [1.5, 8, 1e12])
def test_vacancies_that_are_drawn_or_counted(name, fitness):
    process = death_birth(DENSE[name], fitness)
    assert_agrees(
        vl.dual.fixation_by_node(process, runs=100, seed=1), vl.exact.fixation_by_node(process)
    )
    for question in ("fixation_probability", "consensus_time"):
        sampled = getattr(vl.simulate, question)(process, {4}, runs=40_000, seed=1)
        assert_agrees(sampled, getattr(vl.exact, question)(process, {4}))


def test_walkers_that_land_on_many_neighbours_respect_the_weights():
    weights = nx.to_numpy_array(nx.cycle_graph(6)) * np.where(np.tri(6), 1, 0.01)
    process = death_birth(sparse.csr_array(weights), 30)
    each = vl.dual.fixation_by_node(process, seed=1)
    assert_agrees(each, vl.exact.fixation_by_node(process))


def test_a_harmful_mutant_in_the_dual():
    process = death_birth(weighted_digraph(), 0.5)
    truth = FullChain(process)
    assert_agrees(vl.dual.fixation_by_node(process, seed=1), truth.chance[truth.singles])


def test_kernels_for_linear_rules_are_kept_away():
    process = death_birth(vl.graphs.complete_bipartite(50, 100), 1.02)
    time = vl.simulate.consensus_time(process, 0.4, rtol=0.01, seed=1)
    assert_agrees(time, vl.exact.consensus_time(process, 0.4))
    large, times = (
        death_birth(vl.graphs.complete_bipartite(20_000, 50_000), 4),
        np.linspace(0, 3, 7),
    )
    run = vl.simulate.trajectory(large, 0.1, times=times, seed=1)
    assert run.density == pytest.approx(
        vl.theory.trajectory(large, 0.1, times=times).density, abs=0.015
    )


def test_a_node_with_one_neighbour_has_no_choice():
    process = death_birth(nx.cycle_graph(6, nx.DiGraph), 3)
    assert vl.exact.fixation_by_node(process) == pytest.approx([1 / 6] * 6)
    for engine in (vl.theory, vl.exact, vl.dual):
        size = engine.selection_size(process)
        assert float(size) == 0
        assert vl.theory.fixation_probability(process, {0}, selection_size=size) == pytest.approx(
            1 / 6
        )


@pytest.mark.parametrize("given", [0, 1])
def test_a_whole_sweep_takes_the_time_of_the_exact_chain(given):
    def growth(engine):
        small, large = (
            engine.consensus_time(
                death_birth(vl.graphs.complete(n), 3), range(1 if given else n - 1), given=given
            )
            for n in (1000, 10_000)
        )
        return large - small

    assert growth(vl.theory) == pytest.approx(growth(vl.exact), rel=0.01)
    assert growth(vl.exact) == pytest.approx(2 * math.log(10), rel=0.01)  # (r + 1) / (r - 1)


def test_the_repaired_formula_on_a_lattice():
    process = death_birth(nx.grid_2d_graph(16, 16, periodic=True), 1.01)
    sizes = {x: getattr(vl.exact, x)(process) for x in ("effective_size", "selection_size")}
    time = vl.simulate.consensus_time(process, 0.5, seed=1).value
    assert vl.theory.consensus_time(process, 0.5, **sizes) == pytest.approx(time, rel=0.1)
    assert vl.theory.consensus_time(process, 0.5) < 0.6 * time


def test_the_dual_names_the_engines_for_the_time_with_selection():
    with pytest.raises(ValueError, match=r"simulate\.consensus_time or voterlib\.exact"):
        vl.dual.consensus_time(death_birth(nx.path_graph(4), 2), 0.5)


def test_a_pickle_keeps_the_rule():
    process = pickle.loads(pickle.dumps(death_birth(nx.star_graph(9), 1.5)))
    assert vl.exact.fixation_probability(process, {0}) == pytest.approx(0.58)


@pytest.mark.parametrize("fitness", [30, 1e100])
def test_a_win_against_strong_selection_on_a_large_bipartite_graph(fitness):
    network = vl.graphs.complete_bipartite(250, 250)
    with warnings.catch_warnings(action="error"):
        time = vl.exact.consensus_time(death_birth(network, fitness), 0.5, given=0)
        mirrored = vl.exact.consensus_time(death_birth(network, 1 / fitness), 0.5, given=1)
    assert time == pytest.approx(mirrored, rel=1e-8) and 0 < time < 1
