"""The report's two sizes, its repaired formula, and its doubts about that."""

import csv
import json
import math

import networkx as nx
import pytest
from support import stand_in

import voterlib as vl
from voterlib._cli import main

TREE = nx.balanced_tree(2, 4)
RANDOM = nx.random_regular_graph(6, 60, seed=1)


@pytest.fixture
def report(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def report(graph, *flags):
        nx.write_edgelist(graph, "net.txt", data=False)
        saved = ["--json", "r.json", "--csv", "r.csv", "--plot", "r.svg"]
        assert main(["report", "net.txt", "--seed=1", *saved, *flags]) == 0
        return capsys.readouterr().out, json.loads((tmp_path / "r.json").read_text())

    return report


@pytest.fixture
def as_if_large(monkeypatch):
    monkeypatch.setattr("voterlib._cli.sizes._SMALL", 0)


def with_many_regions():
    graph = nx.disjoint_union_all([nx.complete_graph(100), *[nx.complete_graph(3)] * 50])
    graph.add_edges_from((i, 100 + 3 * i) for i in range(50))
    return graph


def test_a_ring_has_its_closed_forms(report):
    text, data = report(nx.cycle_graph(41))
    effective, selection = (data["sizes"][name] for name in ("effective", "selection"))
    assert [effective["value"], effective["formula"]] == pytest.approx([280, 41])
    assert [selection["value"], selection["formula"]] == pytest.approx([40, 41])
    assert data["sizes"]["spread"] == pytest.approx(1.5)
    assert data["consensus_time"]["repaired"] == pytest.approx(280 * math.log(2))
    assert not data["consensus_time"]["fallback"]
    assert "Effective size, N_eff 280 41 6.83 exact, all pairs" in " ".join(text.split())
    assert "194.08" in text


def test_with_selection_both_sizes_go_into_the_formulas(report, tmp_path):
    _, data = report(TREE, "--rule=invasion", "--fitness=1.1", "--runs=16")
    process = vl.Process(TREE, "invasion", 1.1)
    selection = dict(selection_size=vl.exact.selection_size(process))
    time = vl.theory.consensus_time(
        process, 0.5, effective_size=vl.exact.effective_size(process), **selection
    )
    squares = sum(vl.theory.fixation_by_node(vl.Process(TREE, "invasion")) ** 2)
    each = vl.theory.fixation_by_node(
        process, selection_size=selection["selection_size"] / (1 - squares)
    )
    assert data["consensus_time"]["repaired"] == pytest.approx(time)
    assert data["fixation_probability"]["repaired"] == pytest.approx(each.mean())
    rows = csv.DictReader((tmp_path / "r.csv").read_text(encoding="utf-8-sig").splitlines())
    assert {int(row["node"]): float(row["repaired"]) for row in rows} == pytest.approx(
        dict(enumerate(each))
    )


@pytest.mark.parametrize("sampled", [False, True])
@pytest.mark.parametrize(
    "rule, effect, words",
    [
        ("invasion", "amplified", "network amplifies"),
        ("voter", "suppressed", "network suppresses"),
        ("link", "unchanged", "neither amplifies nor suppresses"),
    ],
)
def test_the_effect_on_weak_selection(report, request, sampled, rule, effect, words):
    if sampled:
        request.getfixturevalue("as_if_large")
    text, data = report(nx.barabasi_albert_graph(30, 1, seed=1), "--rule", rule)
    assert data["sizes"]["selection"]["engine"] == ("dual" if sampled else "pairs")
    assert data["sizes"]["weak_selection"] == effect
    assert words in text


@pytest.mark.parametrize(
    "graph, doubts",
    [
        (RANDOM, []),
        (nx.barbell_graph(20, 0), ["spread", "neutral_ratio"]),
        (nx.star_graph(200), ["lag", "neutral_ratio"]),
        (with_many_regions(), ["neutral_ratio"]),
    ],
)
def test_doubts(report, graph, doubts):
    text, data = report(graph)
    assert data["sizes"]["doubts"] == doubts
    assert ("may be far off" in text, "within 15%" in text) == (bool(doubts), not doubts)


def test_the_repair_does_not_spoil_a_regular_graph(report):
    mutant = report(nx.cycle_graph(10), "--fitness=1.5")[1]["fixation_probability"]
    assert mutant["repaired"] == pytest.approx((1 - 1 / 1.5) / (1 - 1.5**-10))  # Eq. 66


def test_with_directions_both_formulas_know_the_reproductive_values(report):
    graph = nx.DiGraph([(0, 1), (1, 2), (2, 0), (2, 3), (3, 0), (0, 2), (3, 4), (4, 1)])
    text, data = report(graph, "--directed")
    exact, repaired, formula = (
        [node[key] for node in data["nodes"]]
        for key in ("fixation_probability", "repaired", "formula")
    )
    assert repaired == pytest.approx(exact) == formula
    assert "measured formula out-degree" in " ".join(text.split())


def test_strong_selection_on_a_ring_is_doubted(report, monkeypatch):
    text, data = report(nx.cycle_graph(41), "--fitness=1.5")
    assert data["sizes"]["time_ratio"] < 0.6
    assert "the measured time is 0." in text
    stand_in(monkeypatch, "simulate.consensus_time")
    text, data = report(nx.cycle_graph(41), "--fitness=1.5")
    assert "selection is strong (alpha 16.2)" in text
    assert data["sizes"]["neutral_ratio"] == pytest.approx(0.9, abs=0.4)


@pytest.mark.usefixtures("as_if_large")
def test_with_selection_a_large_network_is_checked_by_neutral_runs(report):
    _, data = report(nx.barbell_graph(20, 0), "--fitness=1.5", "--runs=200")
    assert data["sizes"]["spread"] is None
    assert data["sizes"]["neutral_ratio"] == pytest.approx(0.75, abs=0.25)


def test_the_repaired_formula_stands_in_and_is_marked(report, monkeypatch):
    stand_in(monkeypatch, "dual.consensus_time")
    text, data = report(nx.cycle_graph(41))
    time = data["consensus_time"]
    assert (time["value"], time["missing"], time["fallback"]) == (None, "out of time", True)
    (line,) = (line for line in text.splitlines() if line.startswith("Consensus time"))
    assert "≈ 194.08" in line
    assert "not measured" in line


@pytest.mark.usefixtures("as_if_large")
def test_without_sizes_nothing_is_repaired_or_vouched_for(report, monkeypatch):
    for question in ("dual.consensus_time", "dual.effective_size"):
        stand_in(monkeypatch, question)
    monkeypatch.setattr("voterlib.exact._pairs.solving.free_memory", lambda: 0)
    text, data = report(TREE)
    assert (data["consensus_time"]["repaired"], data["consensus_time"]["fallback"]) == (None, False)
    assert data["sizes"]["selection"]["missing"] == "out of time"
    assert not any(words in text for words in ("≈", "The repaired time", "weak selection"))


@pytest.mark.usefixtures("as_if_large")
def test_sizes_that_cannot_be_sampled_are_solved(report, monkeypatch):
    stand_in(monkeypatch, "dual.effective_size")
    effective = report(nx.cycle_graph(41))[1]["sizes"]["effective"]
    assert (effective["engine"], effective["value"]) == ("pairs", pytest.approx(280))


def test_pairs_that_do_not_fit_are_sampled(report, monkeypatch):
    monkeypatch.setattr("voterlib.exact._pairs.solving.free_memory", lambda: 0)
    effective = report(nx.cycle_graph(41))[1]["sizes"]["effective"]
    assert effective["engine"] == "dual"
    assert abs(effective["value"] - 280) < 4 * effective["stderr"]


def test_death_birth_is_judged_against_its_own_complete_graph(report):
    text, data = report(RANDOM, "--rule=death-birth", "--fitness=1.05")
    assert "matches N - 2 = 58" in text
    chance = data["fixation_probability"]
    assert chance["value"] == pytest.approx(chance["repaired"], rel=0.04)
    assert data["nodes_engine"] == "dual"


@pytest.mark.parametrize("fitness", [1, 1.2])
def test_a_hierarchy_with_one_node_on_top(report, fitness):
    text, data = report(nx.bfs_tree(TREE, 0), "--directed", f"--fitness={fitness}")
    assert data["root"] == [0] and "1 node (0), which the rest follow" in text
    assert [node["fixation_probability"] for node in data["nodes"]] == [1] + [0] * 30
    time = data["consensus_time"]
    assert time["value"] > 3 and time["formula"] is time["repaired"] is None
    assert data["sizes"]["effective"]["value"] == 0
    assert "1e-300" not in text and "Tied" not in text


@pytest.mark.parametrize("sampled", [False, True])
def test_a_hierarchy_with_a_large_root(report, request, sampled):
    if sampled:
        request.getfixturevalue("as_if_large")
    graph = RANDOM.to_directed()
    nx.add_path(graph, range(59, 100))
    text, data = report(graph, "--directed", "--fitness=1.05")
    assert sorted(data["root"]) == list(range(60)) and "60 nodes (" in text
    assert data["sizes"]["selection"]["engine"] == ("dual" if sampled else "pairs")
    assert data["sizes"]["selection"]["value"] == pytest.approx(59, rel=0.1 if sampled else 1e-8)
    assert {node["fixation_probability"] for node in data["nodes"][60:]} == {0}
    chance = data["fixation_probability"]
    assert chance["value"] == pytest.approx(0.6 * vl.theory.regular_fixation(1.05, 60), rel=0.04)
    assert chance["repaired"] == pytest.approx(chance["value"], rel=0.1)


@pytest.mark.parametrize("fitness", [1, 1.1])
def test_noise_and_zealots(report, tmp_path, fitness):
    text, data = report(
        TREE, "--noise=0.02,0.01", "--zealots", "0=0", "30=1", f"--fitness={fitness}"
    )
    assert "noise 0.02 up and 0.01 down, 1 zealot of state 0, 1 zealot of state 1" in text
    assert data["zealots"] == [{"node": 0, "state": 0}, {"node": 30, "state": 1}]
    process = vl.Process(TREE, fitness=fitness, noise=(0.02, 0.01), zealots={0: 0, 30: 1})
    expected = vl.simulate.stationary(process, seed=2)
    for name in ("density", "variance", "active_links"):
        found = data["stationary"][name]
        assert found["value"] == pytest.approx(getattr(expected, name).value, rel=0.06)
        assert found["engine"] == ("pairs" if fitness == 1 else "simulate")
    with open(tmp_path / "r.csv", encoding="utf-8-sig") as file:
        means = {row["node"]: float(row["mean_state"]) for row in csv.DictReader(file)}
    assert (means["0"], means["30"]) == (0, 1)
    assert data.keys() == report(TREE)[1].keys()
