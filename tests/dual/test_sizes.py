"""The sampled sizes against those from all pairs."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import networkx as nx
import pytest
from support import assert_agrees, each_rule, weighted_digraph

import voterlib as vl
from voterlib.dual import _meeting

each_size = pytest.mark.parametrize("question", ["effective_size", "selection_size"])
NETWORKS = {
    "scale-free": vl.graphs.scale_free(150, seed=1),
    "tree": vl.graphs.redirection(25, 2.5, links=1, seed=1),
    "weighted": vl.Network.from_networkx(nx.karate_club_graph(), weight="weight"),
    "directed": weighted_digraph(),
    "two nodes": vl.graphs.complete(2),
    "implied star": vl.graphs.star(15),
    "implied bipartite": vl.graphs.complete_bipartite(4, 12),
    "implied cliques": vl.graphs.two_clique(10, 0.2, seed=1),
}


@each_rule
@pytest.mark.parametrize("name", NETWORKS)
def test_both_sizes_agree_with_all_pairs(name, rule):
    process = vl.Process(NETWORKS[name], rule, fitness=1.5)
    for question in ("effective_size", "selection_size"):
        estimate = getattr(vl.dual, question)(process, runs=300, seed=1)
        assert_agrees(estimate, getattr(vl.exact, question)(process))


def test_a_directed_network_that_defeats_the_iteration_for_its_reproductive_values(monkeypatch):
    monkeypatch.setattr("scipy.sparse.linalg.gcrotmk", lambda _, start, **__: (start, 1))
    process = vl.Process(weighted_digraph())
    assert_agrees(vl.dual.selection_size(process, seed=1), vl.exact.selection_size(process))


def test_a_network_too_large_for_its_pairs():
    process = vl.Process(vl.graphs.complete_bipartite(300, 10**5))
    for question in ("effective_size", "selection_size"):
        estimate = getattr(vl.dual, question)(process, seed=1)
        assert estimate.stderr <= 0.01 * estimate.value
        assert_agrees(estimate, getattr(vl.exact, question)(process))


@each_size
def test_a_seed_fixes_the_answer_wherever_it_runs(question):
    def ask(seed=1, **options):
        process = vl.Process(NETWORKS["tree"], "invasion")
        return getattr(vl.dual, question)(process, rtol=0.03, seed=seed, **options).value

    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert ask(workers=1) == ask(workers=3) == ask(executor=pool) != ask(seed=2)


def test_the_second_size_reuses_the_runs_of_the_first_only_for_the_same_seed(monkeypatch):
    def sampled(process, seed):
        return vl.dual.selection_size(process, runs=20, seed=seed).value

    fresh = [sampled(vl.Process(NETWORKS["tree"]), seed) for seed in (1, 2)]
    process = vl.Process(NETWORKS["tree"])
    vl.dual.effective_size(process, runs=20, seed=1)
    with monkeypatch.context() as patch:
        patch.delattr(_meeting.MeetingRuns, "_one")
        assert sampled(process, 1) == fresh[0]
    assert sampled(process, 2) == fresh[1] != fresh[0]
