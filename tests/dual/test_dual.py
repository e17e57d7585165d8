import networkx as nx
import numpy as np
import pytest
from support import assert_agrees, each_rule, weighted_digraph

import voterlib as vl
from voterlib.dual import _burn_in as burn_in

BOTTLENECKS = {
    "barbell": nx.barbell_graph(6, 2),
    "one link": vl.graphs.two_clique(7, 1 / 7, seed=1),
}


@each_rule
@pytest.mark.parametrize("fitness", [1, 1.3, 0.8])
@pytest.mark.parametrize("name", BOTTLENECKS)
def test_burn_in_holds_across_a_bottleneck(name, rule, fitness):
    process = vl.Process(BOTTLENECKS[name], rule, fitness)
    chances = vl.dual.fixation_by_node(process, runs=1200, seed=1)
    assert_agrees(chances, vl.exact.fixation_by_node(process))


@pytest.mark.parametrize(
    "network", [nx.barbell_graph(60, 0), vl.graphs.two_clique(60, 1 / 60, seed=1)]
)
def test_burn_in_holds_where_a_crossing_takes_thousands_of_steps(network):
    process = vl.Process(network, "voter", 1.02)
    backward = vl.dual.fixation_probability(process, range(20), runs=32, seed=1)
    forward = vl.simulate.fixation_probability(process, range(20), runs=2000, seed=1)
    assert abs(backward.value - forward.value) < 4 * np.hypot(backward.stderr, forward.stderr)
    assert max(backward.stderr, forward.stderr) < 0.05 * forward.value


def test_a_burn_in_that_is_too_short_is_lengthened(monkeypatch):
    process, plan = vl.Process(BOTTLENECKS["barbell"], fitness=1.1), burn_in.plan
    schedules, job = [], burn_in.WalkerRuns

    def hasty(rates, driver):
        schedule, memory = plan(rates, driver)
        return schedule._replace(merge=schedule.merge / 8, spread=schedule.spread / 8), memory

    monkeypatch.setattr(burn_in, "plan", hasty)
    monkeypatch.setattr(burn_in, "WalkerRuns", lambda *a: schedules.append(a[2]) or job(*a))
    assert_agrees(vl.dual.fixation_by_node(process, seed=1), vl.exact.fixation_by_node(process))
    assert schedules[-1].merge >= 2 * schedules[1].merge


def test_a_burn_in_out_of_reach_is_an_error(monkeypatch):
    monkeypatch.setattr(burn_in, "PILOT_LIMIT", 1e4)  # the real limit takes 10 s to reach
    graph = nx.barbell_graph(5, 0)
    graph[4][5]["weight"] = 1e-9
    process = vl.Process(vl.Network.from_networkx(graph, weight="weight"), fitness=1.1)
    with pytest.raises(vl.BurnInWarning, match=r"Burn-in did not finish.*bottleneck"):
        vl.dual.fixation_probability(process, {0}, runs=8, seed=1)


@each_rule
@pytest.mark.parametrize("initial", [{0, 2}, 0.3, "random_mutant"])
def test_the_weaker_state_from_every_kind_of_start(rule, initial):
    process = vl.Process(weighted_digraph(), rule, 0.7)
    wins = vl.dual.fixation_probability(process, initial, seed=1)
    assert_agrees(wins, vl.exact.fixation_probability(process, initial))


@each_rule
@pytest.mark.parametrize("network", [vl.graphs.complete(300), vl.graphs.complete_bipartite(15, 60)])
def test_implicit_networks_against_the_lumped_chain(network, rule):
    neutral, selected = vl.Process(network, rule), vl.Process(network, rule, 1.02)
    assert_agrees(
        vl.dual.consensus_time(neutral, 0.2, seed=1), vl.exact.consensus_time(neutral, 0.2)
    )
    wins = vl.dual.fixation_probability(selected, range(10), seed=1)
    assert_agrees(wins, vl.exact.fixation_probability(selected, range(10)))


@each_rule
def test_the_papers_network_against_forward_runs(rule):
    process = vl.Process(vl.graphs.scale_free(200, seed=1), rule)
    backward = vl.dual.consensus_time(process, 0.5, seed=1)
    forward = vl.simulate.consensus_time(process, 0.5, seed=1)
    assert abs(backward.value - forward.value) < 4 * np.hypot(backward.stderr, forward.stderr)


@pytest.mark.parametrize(
    "fitness, options", [(2, {}), (1, {"given": 1}), (1, {"clock": "updates"})]
)
def test_what_it_cannot_answer_names_engines_that_can(fitness, options):
    with pytest.raises(ValueError, match=r"simulate.*exact"):
        vl.dual.consensus_time(vl.Process(vl.graphs.star(3), fitness=fitness), 0.5, **options)


@pytest.mark.parametrize("initial", [{0, 1, 2, 3}, 0.3, "random_mutant"])
@pytest.mark.parametrize(
    "graph, rule",
    [(nx.lollipop_graph(5, 8), "voter"), (nx.path_graph(5), "voter"), (nx.cycle_graph(12), "link")],
)
def test_walkers_of_one_rate_to_a_part_in_a_thousand(graph, rule, initial):
    """Sharp enough to see one jump too many where a run is copied for its last walkers."""
    process = vl.Process(graph, rule)
    time = vl.dual.consensus_time(process, initial, rtol=0.001, seed=1)
    assert_agrees(time, vl.exact.consensus_time(process, initial))
