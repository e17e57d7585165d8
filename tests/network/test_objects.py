"""Networks, states and seeds that come as other libraries' objects."""

import io
import subprocess
import sys

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support import arcs, degrees

import voterlib as vl

pytestmark = pytest.mark.filterwarnings("error")

STAR = nx.star_graph([1, 2, 3, 4])
FRAME = nx.to_pandas_adjacency(STAR)


def chance(network, initial):
    return vl.theory.fixation_probability(vl.Process(network), initial)


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME[[3, 1, 4, 2]],
        FRAME.loc[[4, 3, 2, 1]],
        FRAME.astype("Int64"),
        FRAME.astype({1: bool}),
        FRAME.reset_index(drop=True),
        FRAME.T.reset_index(drop=True).T,
        pd.read_csv(io.StringIO(FRAME[[3, 1, 4, 2]].to_csv()), index_col=0),
    ],
)
def test_a_frame_goes_by_its_labels(frame):
    network = vl.Network.from_matrix(frame)
    assert (degrees(network), chance(network, {1})) == (dict(STAR.degree), 0.5)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (pd.crosstab(pd.Series([0, 1, 2]), pd.Series([1, 2, 3])), "'0' as a row or as a column"),
        (FRAME.rename(index={2: 1}), "repeats a label"),
        (FRAME.rename(index=str).reset_index(), r"frame.set_index\('index'\)"),
        (FRAME.reset_index(), r"frame.set_index\('index'\)"),
        (FRAME.astype("Int64").replace(0, pd.NA), r"frame.fillna\(0\)"),
    ],
)
def test_a_frame_that_is_no_adjacency_matrix(frame, message):
    with pytest.raises(ValueError, match=message):
        vl.Network.from_matrix(frame)


def test_a_frame_whose_columns_have_other_names():
    frame = FRAME.add_prefix("V")
    with pytest.raises(ValueError, match=r"share no label.*set_axis\(frame.index, axis=1\)"):
        vl.Network.from_matrix(frame)
    assert vl.Network.from_matrix(frame.set_axis(frame.index, axis=1)).nodes == (1, 2, 3, 4)


@pytest.mark.parametrize("dtype", [bool, "boolean", object])
def test_a_boolean_series_goes_by_its_labels(dtype):
    hub = pd.Series({4: False, 3: False, 2: False, 1: True}, dtype=dtype)
    assert chance(STAR, hub) == chance(STAR, hub[[1]]) == 0.5
    run = vl.theory.trajectory(vl.Process(STAR), {1}, groups={"hub": hub}, times=[0])
    assert run.groups["hub"][0] == 1


def test_other_series():
    assert chance(STAR, pd.Series([1], index=[3])) == 0.5  # a column of labels
    for series, message in [
        (pd.Series({4: 0, 3: 0, 2: 0, 1: 1}), r"initial.astype\(bool\)"),
        (pd.Series([True, False, False, False]), "not the order of"),
        (pd.Series([True, False], index=[1, 1]), "repeats 1"),
        (pd.Series({1: True, 2: pd.NA}, dtype="boolean"), "the state <NA>"),
    ]:
        with pytest.raises(ValueError, match=message):
            chance(STAR, series)
    with pytest.raises(TypeError, match="one of its columns"):
        chance(STAR, FRAME)
    with pytest.raises(ValueError, match=r"to_numpy\(\) to go by position"):
        chance(nx.star_graph("abc"), pd.Series([True, False, False]))


def test_neither_pandas_nor_igraph_is_imported():
    program = (
        "import sys, voterlib as vl; vl.Process(vl.Network.from_matrix([[0, 1], [1, 0]])); "
        "sys.exit(bool({'pandas', 'igraph', 'openpyxl'} & {*sys.modules}))"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("store", [np.asarray, sparse.csr_array])
def test_symmetry_up_to_rounding(dtype, store):
    matrix = np.array([[0, 0.3], [np.nextafter(dtype(0.3), dtype(1)), 0]], dtype)
    assert not vl.Network.from_matrix(store(matrix)).directed
    matrix[1, 0] = 0.3001
    assert vl.Network.from_matrix(store(matrix)).directed
    assert vl.Network.from_matrix([[0, 10**12], [10**12 + 1, 0]]).directed


@pytest.mark.parametrize("half", [np.triu, np.tril])
def test_one_triangle_gets_advice_that_works(half):
    matrix = half(FRAME.to_numpy())
    with pytest.raises(ValueError, match=r"directed=True.*matrix \+ matrix.T"):
        vl.Network.from_matrix(matrix)
    network = vl.Network.from_matrix(matrix, directed=True)
    if half is np.triu:  # the hub leads
        assert chance(network, {0}) == 1
    else:
        with pytest.raises(ValueError, match=r"matrix \+ matrix.T"):
            vl.Process(network)
    assert chance(vl.Network.from_matrix(matrix + matrix.T), {0}) == 0.5
    frame = pd.DataFrame(matrix, FRAME.index, FRAME.columns.astype(str))
    assert degrees(vl.Network.from_matrix(frame, directed=False)) == dict(STAR.degree)
    assert vl.Network.from_matrix(frame, directed=True).link_count == 3
    with pytest.raises(ValueError, match="different weights"):
        vl.Network.from_matrix(2 * matrix + matrix.T, directed=False)


def test_what_subtraction_leaves_of_a_zero():
    matrix = np.array([[0, 1, 0.1 + 0.2 - 0.3], [1, 0, 1e-30], [0, 1e-30, 0]])
    assert arcs(vl.Network.from_matrix(matrix)).keys() == {(0, 1), (1, 0), (1, 2), (2, 1)}
    matrix[0, 1] = 2
    assert vl.Network.from_matrix(matrix).link_count == 5


def test_an_axis_that_counts_from_0_may_hold_labels_or_none():
    graph = nx.Graph([(2, 0), (2, 1), (2, 3), (0, 1)])
    matrix = nx.to_numpy_array(graph)
    in_order = pd.DataFrame(nx.to_numpy_array(graph, range(4)))
    for frame in (
        pd.DataFrame(matrix, columns=[*graph]),
        pd.DataFrame(matrix, index=[*graph]),
        in_order[[2, 0, 1, 3]],
    ):
        assert arcs(vl.Network.from_matrix(frame)) == arcs(graph)
    with pytest.raises(ValueError, match="in another order"):
        vl.Network.from_matrix(pd.DataFrame(matrix + np.eye(4), columns=[*graph]))
    with pytest.raises(ValueError, match=r"not the order of.*to_dict"):
        chance(graph, pd.Series([True, False, False, False]))
    with pytest.raises(ValueError, match="astype"):
        chance(graph, pd.Series({2: 1, 3: 0}))


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
def test_igraph(kind):
    graph = kind([("a", "b", {"weight": 2}), ("b", "c"), ("c", "a"), ("a", "c")])
    copy = igraph.Graph.from_networkx(graph)
    assert arcs(vl.Network.from_igraph(copy, weight=True)) == arcs(graph)


def test_an_igraph_graph_makes_a_process():
    star = igraph.Graph.Star(4)
    assert chance(star, {0}) == 0.5
    star.vs["name"], star.es["weight"] = [*"hxyz"], [1, 2, 3]
    assert chance(star, {"z"}) == pytest.approx(3 / 12)
    assert not vl.Network.from_igraph(star, weight=None).weighted
    star.vs["name"] = [*"hxxz"]
    with pytest.warns(vl.NetworkWarning, match="share a name"):
        assert len(vl.Network.from_igraph(star)) == 4


@pytest.mark.parametrize("missing", [pd.NA, np.nan, None, np.zeros(2)])
def test_a_weight_that_is_no_number_must_be_dropped(missing):
    graph = nx.path_graph(3)
    graph[0][1]["weight"] = missing
    with pytest.raises(ValueError, match=r"pass weight=(None|False)"):
        vl.Process(graph)
    assert chance(vl.Network.from_networkx(graph, weight=None), {1}) == 0.5


@pytest.mark.parametrize("initial", [(1,), (1, 2), (np.int64(1), np.int64(2))])
def test_a_tuple_among_numpy_labels(initial):
    graph = nx.relabel_nodes(STAR, np.int64)
    assert chance(graph, initial) == chance(STAR, set(initial))


def test_a_seed_sequence():
    process, sequence = vl.Process(STAR), np.random.SeedSequence(1)
    seeds = [sequence, sequence, *sequence.spawn(2)]
    found = [vl.simulate.consensus_time(process, 0.5, runs=50, seed=seed) for seed in seeds]
    assert found[0].value == found[1].value and len({x.seed for x in found}) == 3
    assert (
        vl.simulate.consensus_time(process, 0.5, runs=50, seed=found[2].seed).value
        == found[2].value
    )
    assert len(vl.graphs.scale_free(50, seed=sequence)) > 2


def test_an_estimate_of_an_array_takes_a_format():
    estimate = vl.Estimate(np.array([0.5, 0.25]), np.array([0.01, 0.02]), 10, 1)
    assert f"{estimate:.3f}" == "[0.500 ± 0.010, 0.250 ± 0.020]"
