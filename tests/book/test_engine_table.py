"""The guide's table of engines, and its limits on size, against the library itself."""

import ast
import inspect
import itertools
import re
from typing import NamedTuple

import nbformat
import networkx as nx
import numpy as np
import pytest
from support import assert_agrees, each_rule

import voterlib as vl
from notebooks import BOOK
from voterlib._model.process import rates_of
from voterlib.exact._choice import state_count

ENGINES = {"T": vl.theory, "E": vl.exact, "S": vl.simulate, "D": vl.dual}
# Closed forms, and parts of the formulas. No other engine has them, so they get no row.
HELPERS_OF_THEORY = {
    "bipartite_densities",
    "bipartite_time",
    "complete_graph_time",
    "conserved_density",
    "degree_class_density",
    "diffusion_density",
    "diffusion_fixation",
    "diffusion_survival",
    "diffusion_time",
    "fixation_limits",
    "regular_fixation",
    "scaled_selection",
    "time_scaling",
    "weighted_density",
}


def directed(links):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from((u, v, 1 + (u + 2 * v) % 3 / 2) for u, v in links)
    return vl.Network.from_networkx(graph, weight="weight")


PLAIN = vl.Network.from_networkx(nx.Graph([(0, 1), (1, 2), (2, 0), (2, 3), (3, 4)]))
DIRECTED = directed([(0, 1), (1, 0), (1, 2), (2, 0), (2, 3), (3, 4), (4, 0)])
HIERARCHY = directed([(0, 1), (1, 0), (1, 2), (2, 0), (2, 3), (3, 4), (4, 3)])
# For each column, the arguments of `Process` that make one of its kind.
KINDS = {
    "Neutral": [{}],
    "Selection": [{"fitness": 1.5}],
    "Hierarchy": [{"network": HIERARCHY}],
    "Zealots of one state": [{"zealots": {2: 1}}],
    "One-way noise": [{"noise": (0.3, 0)}],
    "Both states last": [{"noise": 0.3}, {"zealots": {2: 1, 4: 0}}],
}
NOT_WITH_ZEALOTS = "†"

GUIDE = nbformat.read(BOOK / "guide.ipynb", as_version=4)
PROSE = "\n\n".join(cell.source for cell in GUIDE.cells if cell.cell_type == "markdown")


def table_after(label):
    """The head and the rows of the first table after a label, with links reduced to their text."""
    lines = re.search(rf'(?s:<a id="{label}">.*?)((?:^\|.*\n)+)', PROSE, flags=re.M)[1]
    lines = re.sub(r"\[([^][]+)\]\([^)]+\)", r"\1", lines).splitlines()
    head, _, *rows = ([cell.strip() for cell in line.strip("|").split("|")] for line in lines)
    return head, rows


class Row(NamedTuple):
    question: str
    options: dict
    cells: dict

    def engines(self, kind, settings):
        marks = set(self.cells[kind].split()) - {"–"}
        if NOT_WITH_ZEALOTS in marks and "zealots" in settings:
            return set()
        return marks - {NOT_WITH_ZEALOTS}


def read_rows():
    """A row names a question, or adds an option to the one above."""
    head, lines = table_after("guide-engines")
    rows = []
    for first, *cells in lines:
        name, _, value = re.search("`(.+?)`", first)[1].partition("=")
        asked = (rows[-1].question, {name: ast.literal_eval(value)}) if value else (name, {})
        rows.append(Row(*asked, dict(zip(head[1:], cells, strict=True))))
    return rows


ROWS = read_rows()
LIMITS = dict(table_after("guide-sizes")[1])
each_row = pytest.mark.parametrize(
    "row", ROWS, ids=["-".join([row.question, *row.options]) for row in ROWS]
)


def ask(letter, row, process, runs=None):
    """The engine's answer, or None if it lacks the question or refuses it clearly."""
    try:
        function = getattr(ENGINES[letter], row.question)
    except AttributeError as error:
        assert "use voterlib." in str(error)
        return None
    offered = {"initial": {0}, "times": [0, 1], "seed": 1, "workers": 1}
    taken = inspect.signature(function).parameters
    offered |= {"rtol": 0.015} if runs is None and "rtol" in taken else {"runs": runs or 2}
    try:
        answer = function(process, **{k: offered[k] for k in offered.keys() & taken}, **row.options)
    except ValueError as error:
        assert re.search(r"\b([Aa]sk|[Uu]se|call) .*(exact|simulate|stationary|_time)", str(error))
        return None
    main = answer.times if row.question == "runs" else getattr(answer, "density", answer)
    assert np.isfinite(getattr(main, "value", main)).all()
    return main


def answers(row, process, **effort):
    found = {letter: ask(letter, row, process, **effort) for letter in ENGINES}
    return {letter: answer for letter, answer in found.items() if answer is not None}


def test_every_public_question_has_one_row_and_every_kind_a_column():
    public = {
        name
        for engine in ENGINES.values()
        for name in engine.__all__
        if not inspect.isclass(getattr(engine, name))
    }
    listed = [row.question for row in ROWS if not row.options]
    assert sorted([*listed, *HELPERS_OF_THEORY]) == sorted(public)
    assert list(ROWS[0].cells) == list(KINDS)


def test_the_options_that_change_who_answers_have_rows():
    for row in ROWS:
        engines = [engine for engine in ENGINES.values() if row.question in engine.__all__]
        taken = {p for e in engines for p in inspect.signature(getattr(e, row.question)).parameters}
        listed = {
            name for other in ROWS if other.question == row.question for name in other.options
        }
        assert listed == taken & {"given", "clock"}, row.question


def test_the_api_page_lists_each_function_of_each_engine():
    page = (BOOK / "api.md").read_text(encoding="utf-8")
    for engine in ENGINES.values():
        functions = [name for name in engine.__all__ if not inspect.isclass(getattr(engine, name))]
        listed = re.findall(rf"~{engine.__name__}\.([a-z_]+)", page)
        assert sorted(listed) == sorted(functions)


@each_rule
@each_row
def test_a_cell_names_the_engines_that_answer(row, rule):
    for kind, examples in KINDS.items():
        for settings in examples:
            for network in [settings["network"]] if "network" in settings else [PLAIN, DIRECTED]:
                process = vl.Process(**{**settings, "network": network}, rule=rule)
                found = answers(row, process)
                assert set(found) == row.engines(kind, settings), f"{kind}: {process}"
                for letter in found.keys() & {"S", "D"} if "E" in found else ():
                    assert_agrees(found[letter], found["E"], errors=5)


@pytest.mark.parametrize("rule", ["voter", "death-birth"])  # the two forms of selection
@each_row
def test_a_process_of_two_kinds_needs_an_engine_in_both_columns(row, rule):
    examples = [(kind, settings) for kind in KINDS for settings in KINDS[kind] if settings]
    for pair in itertools.combinations(examples, 2):
        (first, one), (second, other) = pair
        if first == second or one.keys() & other.keys():
            continue
        settings = {"network": PLAIN, **one, **other}
        expected = row.engines(first, settings) & row.engines(second, settings)
        if row.question == "stationary":  # the guide's exception
            expected = row.engines(second, settings)
        process = vl.Process(**settings, rule=rule)
        assert set(answers(row, process, runs=24)) == expected, f"{first}, {second}: {process}"


def limit(words):
    [text] = [text for question, text in LIMITS.items() if words in question]
    return int(re.search(r"\d[\d,]*", text)[0].replace(",", ""))


@pytest.mark.parametrize(
    "words, graph, settings, margin",
    [
        ("any network", nx.path_graph, {}, 0),
        ("any network", lambda n: nx.path_graph(n + 1), {"zealots": {0: 1}}, 0),
        ("death-birth", nx.path_graph, dict(rule="death-birth", fitness=2, noise=(0.1, 0)), 0),
        # These three are rounded down.
        ("complete graph", vl.graphs.complete, {}, 0.05),
        ("star", vl.graphs.star, {}, 0.05),
        ("bipartite", lambda n: vl.graphs.complete_bipartite(n, n), {}, 0.05),
    ],
)
def test_exact_takes_the_quoted_size_and_no_more(words, graph, settings, margin):
    most = limit(words)
    assert state_count(rates_of(vl.Process(graph(most), **settings)))
    too_large = vl.Process(graph(int(most * (1 + margin)) + 1), **settings)
    with pytest.raises(ValueError, match="too large to solve exactly"):
        vl.exact.consensus_time(too_large, 0.5)


def test_the_limit_is_the_same_in_the_prose():
    assert f"takes networks of up to {limit('any network')} nodes" in PROSE


def test_exact_stationary_with_selection_stops_at_the_quoted_size():
    most = limit("`stationary` with selection")
    too_large = vl.Process(nx.path_graph(most + 1), fitness=2, noise=0.1)
    with pytest.raises(ValueError, match=f"at most {most} nodes"):
        vl.exact.stationary(too_large, time_limit=1)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_pairs_take_the_quoted_memory(kind, monkeypatch):
    [text] = [text for question, text in LIMITS.items() if "meeting times" in question]
    nodes, factors = 200, re.findall(r"(\d+)N\^2", text)
    needed = int(factors[kind is nx.DiGraph]) * nodes**2
    process = vl.Process(nx.cycle_graph(nodes, kind))

    monkeypatch.setattr("voterlib.exact._pairs.solving.free_memory", lambda: 0.99 * needed)
    with pytest.raises(ValueError, match="memory"):
        vl.exact.meeting_times(process, workers=1)
    monkeypatch.setattr("voterlib.exact._pairs.solving.free_memory", lambda: 1.15 * needed)
    assert vl.exact.meeting_times(process, workers=1).shape == (nodes, nodes)
