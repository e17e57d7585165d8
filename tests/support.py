"""What several test files share."""

import collections
import functools
import io
import pkgutil
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pytest

import voterlib as vl
from voterlib._model import rules

RULES = list(rules.RULES)
each_rule = pytest.mark.parametrize("rule", RULES)
each_linear_rule = pytest.mark.parametrize(
    "rule", [name for name, rule in rules.RULES.items() if not rule.death_birth]
)


def assert_agrees(estimate, expected, errors=4.5):
    """Within `errors` standard errors, and so sharply that a miss of a tenth would fail."""
    assert np.all(np.abs(estimate.value - expected) <= errors * estimate.stderr + 1e-9)
    assert errors * np.median(estimate.stderr) <= 0.1 * np.median(expected)


def stand_in(monkeypatch, question, answer=lambda *_, **__: None):
    """Replace a question such as "dual.consensus_time", by default with one that gives nothing."""
    real = pkgutil.resolve_name(name := f"voterlib.{question}")
    monkeypatch.setattr(name, functools.wraps(real)(functools.partial(answer)))


def weighted_digraph():
    graph = nx.cycle_graph(7, create_using=nx.DiGraph)
    graph.add_edges_from([(0, 3), (2, 5), (4, 1), (6, 2), (3, 0)])
    for u, v in graph.edges:
        graph[u][v]["weight"] = 0.3 + (3 * u + 5 * v) % 7 / 2
    return vl.Network.from_networkx(graph, weight="weight")


def degrees(network):
    return dict(zip(network.nodes, network.degrees.tolist(), strict=True))


def arcs(network):
    """Each link's weight, with an undirected one in both directions, and parallel ones added."""
    graph = network if isinstance(network, nx.Graph) else network.to_networkx()
    weights = collections.Counter()
    for u, v, weight in graph.to_directed().edges(data="weight", default=1):
        weights[u, v] += weight
    return dict(weights)


def zipped(members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def workbook(**sheets):
    """An .xlsx file with these rows on each sheet."""
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(saved := io.BytesIO())
    return saved.getvalue()
