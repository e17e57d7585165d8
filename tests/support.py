"""What several test files share."""

import networkx as nx
import numpy as np
import pytest

import voterlib as vl
from voterlib._model import rules

RULES = list(rules.RULES)
each_rule = pytest.mark.parametrize("rule", RULES)


def assert_agrees(estimate, expected, errors=4.5):
    """Within `errors` standard errors, and sharply enough for that to mean something."""
    assert np.all(np.abs(estimate.value - expected) <= errors * estimate.stderr + 1e-9)
    assert np.median(estimate.stderr) < 0.1 * np.median(expected)


def weighted_digraph():
    graph = nx.cycle_graph(7, create_using=nx.DiGraph)
    graph.add_edges_from([(0, 3), (2, 5), (4, 1), (6, 2), (3, 0)])
    for u, v in graph.edges:
        graph[u][v]["weight"] = 0.3 + (3 * u + 5 * v) % 7 / 2
    return vl.Network.from_networkx(graph, weight="weight")
