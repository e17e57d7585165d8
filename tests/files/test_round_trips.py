"""A random network, written by another library or saved by a spreadsheet, reads back the same."""

import csv
import io
import json

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from support import arcs, workbook

import voterlib as vl

SEEDS = range(24)
WORDS = ["Zoë", "Ash", "O'Neil", "Łódź", "elm", "C++", "fig", "Bo", "yew", "Núñez", "R&D", "oak"]


def random_graph(seed, labels, directed, weighted):
    """From 5 to 250 nodes, the largest beyond the rows that a table is judged by."""
    rng = np.random.default_rng(seed)
    size = 250 if seed == 0 else int(rng.integers(5, 30))
    graph = nx.gnm_random_graph(size, int(size * rng.uniform(0.5, 2)), seed, directed)
    nx.add_cycle(graph, rng.permutation(size).tolist())
    whole = rng.random() < 0.5
    for _, _, data in graph.edges(data=True) if weighted else ():
        data["weight"] = int(rng.integers(2, 9)) if whole else round(rng.uniform(0.1, 9), 2)
    names = {
        "from 0": range(size),
        "from 1": range(1, size + 1),
        "scattered": rng.choice(10**4, size, replace=False).tolist(),
        "words": [WORDS[i % 12] + "x" * (i // 12) for i in range(size)],
    }[labels]
    return nx.relabel_nodes(graph, dict(enumerate(names)))


def assert_same(network, graph):
    assert (set(network.nodes), network.directed) == (set(graph), graph.is_directed())
    assert arcs(network) == pytest.approx(arcs(graph), rel=1e-12)


def as_frame(graph):
    return nx.to_pandas_adjacency(graph)


def in_igraph(graph):
    copy = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
    copy.vs["name"] = [*map(str, graph)]
    return copy


ANY = ["from 0", "from 1", "scattered", "words"]
# The writer, the labels that it keeps, and whether it keeps direction and weights.
WRITERS = {
    "edgelist": (nx.write_edgelist, ANY, False, True),
    "weighted edgelist": (nx.write_weighted_edgelist, ANY, False, True),
    "adjlist": (nx.write_adjlist, ANY, False, False),
    "adjlist, commas": (lambda g, p: nx.write_adjlist(g, p, delimiter=","), ANY, False, False),
    "gml": (nx.write_gml, ANY, True, True),
    "graphml": (nx.write_graphml, ANY, True, True),
    "gexf": (nx.write_gexf, ANY, True, True),
    "pajek": (nx.write_pajek, ANY, True, True),
    "graph6": (nx.write_graph6, ["from 0"], None, False),
    "bare graph6": (lambda g, p: nx.write_graph6(g, p, header=False), ["from 0"], None, False),
    **{
        f"json {key}": (
            lambda g, p, key=key: p.write_text(json.dumps(nx.node_link_data(g, edges=key))),
            ANY,
            True,
            True,
        )
        for key in ("links", "edges")
    },
    "scipy sparse": (lambda g, p: mmwrite(p, nx.to_scipy_sparse_array(g)), ["from 1"], True, True),
    "scipy dense": (lambda g, p: mmwrite(p, nx.to_numpy_array(g)), ["from 1"], True, True),
    "numpy": (lambda g, p: np.savetxt(p, nx.to_numpy_array(g)), ["from 0"], True, True),
    "pandas matrix": (lambda g, p: as_frame(g).to_csv(p), ANY, True, True),
    "pandas matrix, no index": (lambda g, p: as_frame(g).to_csv(p, index=False), ANY, True, True),
    "pandas matrix, no header": (lambda g, p: as_frame(g).to_csv(p, header=False), ANY, True, True),
    "pandas matrix, printed": (lambda g, p: p.write_text(as_frame(g).to_string()), ANY, True, True),
    "pandas booleans": (lambda g, p: (as_frame(g) > 0).to_csv(p), ANY, True, False),
    "pandas matrix, xlsx": (lambda g, p: excel(as_frame(g), p), ANY, True, True),
    "pandas links": (lambda g, p: nx.to_pandas_edgelist(g).to_csv(p), ANY, False, True),
    "pandas links, xlsx": (lambda g, p: excel(nx.to_pandas_edgelist(g), p), ANY, False, True),
    "igraph graphml": (lambda g, p: in_igraph(g).write_graphml(str(p)), ANY, True, True),
}


def mmwrite(path, matrix):
    with open(path, "wb") as file:
        scipy.io.mmwrite(file, matrix)


def excel(frame, path):
    with open(path, "wb") as file, pd.ExcelWriter(file, engine="openpyxl") as writer:
        frame.to_excel(writer)


@pytest.mark.filterwarnings("error::voterlib.NetworkWarning")
@pytest.mark.parametrize("writer", WRITERS)
def test_what_a_library_writes(tmp_path, writer):
    write, labels, keeps_direction, keeps_weights = WRITERS[writer]
    for seed in SEEDS:
        directed = keeps_direction is not None and seed // 4 % 2 == 1
        weighted = keeps_weights and seed // 8 != 1
        graph = random_graph(seed, labels[seed % len(labels)], directed, weighted)
        write(graph, path := tmp_path / "network")
        options = {
            "weight": (weighted and writer == "weighted edgelist") or None,  # no name declares it
            "directed": (directed and not keeps_direction) or None,
        }
        assert_same(vl.read_network(path, **options), graph)
        if directed:
            assert_same(vl.read_network(path, reverse=True, **options), graph.reverse())


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("writer", ["gml", "json links", "graphml", "gexf", "pajek", "edgelist"])
def test_parallel_links(tmp_path, writer, kind):
    for seed in SEEDS[1:6]:
        graph = kind(random_graph(seed, "words", kind is nx.MultiDiGraph, False))
        graph.add_edges_from([*graph.edges()][::3] * 2)
        WRITERS[writer][0](graph, path := tmp_path / "network")
        options = {"directed": graph.is_directed()}
        if writer in ("gml", "json links"):  # these declare a multigraph
            assert vl.read_network(path).link_count == len(graph.edges)
        else:
            with pytest.raises(ValueError, match=r"listed 3 times. Pass repeats='count'"):
                vl.read_network(path, **options)
            merged = vl.read_network(path, **options, repeats="once")
            assert merged.link_count == len({*graph.edges()})
            options["repeats"] = "count"
        assert_same(vl.read_network(path, **options), graph)


def matrix_rows(graph, corner="", blank=0):
    entries = nx.to_numpy_array(graph).tolist()
    body = [[int(x) if x == int(x) > 0 else x or blank for x in row] for row in entries]
    return [[corner, *graph], *([node, *row] for node, row in zip(graph, body, strict=True))]


def list_rows(graph):
    return [[node, *graph[node]] for node in graph]


def survey_rows(graph):
    picks = range(1, max(map(len, list_rows(graph))))
    return [["name", *(f"pick{i}" for i in picks)], *list_rows(graph)]


TABLES = {
    "matrix": (matrix_rows, ANY, {}),
    "matrix with a corner": (lambda g: matrix_rows(g, corner="name"), ANY, {}),
    "matrix with blanks": (lambda g: matrix_rows(g, blank=""), ANY, {}),
    "bare matrix": (lambda g: [x[1:] for x in matrix_rows(g)[1:]], ["from 0"], {}),
    "lists": (list_rows, ANY, {"format": "adjlist", "directed": True}),
    "lists with a header": (survey_rows, ANY, {"format": "adjlist", "directed": True}),
}


def saved(rows, rng):
    """In one of the ways of a spreadsheet."""
    rows = [[*row] for row in rows]
    if rng.random() < 0.5:
        rows[:0] = [["Who asks whom, spring survey"], []][: rng.integers(1, 3)]
    for _ in range(rng.integers(3)):
        rows.insert(rng.integers(len(rows) + 1), [])
    margin, width = rng.choice([0, 0, 1]), max(map(len, rows)) + rng.integers(2)
    rows = [[""] * margin + row + [""] * (width - len(row)) for row in rows]
    if rng.random() < 0.15:
        return workbook(Empty=[], Network=rows)
    separator, text = rng.choice([*",;\t"]), io.StringIO()
    if separator != "," and rng.random() < 0.5:
        rows = [[str(x).replace(".", ",") if isinstance(x, float) else x for x in r] for r in rows]
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]).item()
    ending = str(rng.choice(["\n", "\r\n", "\r"]))
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=ending).writerows(rows)
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


@pytest.mark.filterwarnings("error::voterlib.NetworkWarning")
@pytest.mark.parametrize("table", TABLES)
def test_however_a_spreadsheet_saves_it(read, table):
    rows, labels, options = TABLES[table]
    for seed in range(60):
        graph = random_graph(seed, labels[seed % len(labels)], True, "matrix" in table)
        assert_same(read(saved(rows(graph), np.random.default_rng(seed)), **options), graph)
