"""Matrix Market, Pajek, GML and GraphML."""

import networkx as nx
import numpy as np
import pytest
import scipy.io
from scipy import sparse

import voterlib as vl

pytestmark = pytest.mark.filterwarnings("error")

MATRIX = "%%MatrixMarket matrix coordinate "
GML = "graph [\nnode [ id 1 ]\nnode [ id 2 ]\n{}\n]\n"
GRAPHML = (
    '<graphml>\n<graph edgedefault="undirected"><node id="1"/><node id="2"/>\n{}</graph></graphml>'
)


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "network"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return vl.read_network(path, **options)

    return read


def arcs(network):
    """Each link's weight, with an undirected one in both directions."""
    graph = network if isinstance(network, nx.Graph) else network.to_networkx()
    return {(u, v): w for u, v, w in graph.to_directed().edges(data="weight", default=1)}


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml, nx.write_pajek])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_what_networkx_writes(tmp_path, write, kind):
    graph = kind(nx.les_miserables_graph().edges(data=True))
    graph.add_edge("Zoë & Co", "Myriel", weight=0.25)
    graph.add_node("alone")
    write(graph, tmp_path / "graph.gz")
    network = vl.read_network(tmp_path / "graph.gz", weight="weight")
    assert (network.nodes, network.directed) == (tuple(graph), graph.is_directed())
    assert arcs(network) == arcs(graph)


@pytest.mark.parametrize("store", [np.asarray, sparse.coo_array])
@pytest.mark.parametrize("shape", ["directed", "symmetric", "general"])
def test_what_scipy_writes(tmp_path, store, shape):
    matrix = np.array([[0, 2.5, 0], [0, 0, 3], [4, 1, 0]])
    matrix = matrix if shape == "directed" else matrix + matrix.T
    scipy.io.mmwrite(
        tmp_path / "m.mtx", store(matrix), symmetry=shape.replace("directed", "general")
    )
    network = vl.read_network(tmp_path / "m.mtx", weight=True, repeats="sum")
    assert network.directed == (shape == "directed")
    assert arcs(network) == {(u + 1, v + 1): matrix[u, v] for u, v in np.argwhere(matrix)}


@pytest.mark.parametrize(
    "content",
    [
        "%MatrixMarket MATRIX coordinate pattern Symmetric\n% note\n\n3 3 3\n2 1\n3 2\n1 2",
        MATRIX + "real symmetric\n3 3 3\n2 1 1,0\n3 2 1\n3 1 0.0\n",
        "% note\n*Network x\n*vertices 3\n*Arcs\n*Edges\n1 2\n2 3 1 c Blue\n2 1 c Red\n",
        "*Vertices 3\n*Edgeslist\n2 1 3\n*Partition p\n*Vertices 3\n1\n1\n2\n",
        "*Vertices 3\n*Matrix\n0 1 0\n1 0 1\n0 1 0\n",
        'Creator "x"\ngraph\n[\n# note\n'
        "node [ id 1 graphics [ x 1 ] ] node [ id 2 ] node [ id 3 ]\n"
        "edge [ source 1 target 2 ] edge [ source 2 target 1 ] edge [ source 2 target 3 ] ]",
        '\n<?xml version="1.0"?>'
        + GRAPHML.format(
            '<edge source="1" target="2"/><edge source="2" target="1"/>'
            '<node id="3"><data key="d"><y:node/></data></node><edge source="2" target="3"/>'
        ),
    ],
)
def test_quirks_leave_a_path_of_three_nodes(read, content):
    network = read(content)
    assert (network.nodes, network.degrees.tolist()) == ((1, 2, 3), [1, 2, 1])
    assert not network.directed


@pytest.mark.parametrize(
    "content",
    [
        "*Vertices 3\n*Edges\n1 2\n*Arcs\n2 3\n",
        GRAPHML.format(
            '<node id="3"/><edge source="1" target="2"/>'
            '<edge source="2" target="3" directed="true"/>'
        ),
    ],
)
def test_mixed_directions(read, content):
    assert set(arcs(read(content))) == {(1, 2), (2, 1), (2, 3)}
    assert read(content, directed=False).link_count == 2


def test_directed_option_keeps_a_symmetric_matrix_symmetric(read):
    network = read(MATRIX + "pattern symmetric\n2 2 1\n2 1\n", directed=True)
    assert set(arcs(network)) == {(1, 2), (2, 1)}


def test_pajek_names_and_two_modes(read):
    network = read('*Vertices 3 1\n1 Ash Hill 0.1 0.2\n2 "B" box\n*Matrix\n2 3\n', weight=True)
    assert (network.nodes, network.degrees.tolist()) == (("Ash Hill", "B", "3"), [5, 2, 3])


@pytest.mark.parametrize(
    "content",
    [
        '*Vertices 2\n1 "Lee"\n2 "Lee"\n*Edges\n1 2\n',
        'graph [ node [ id 1 label "Lee" ] node [ id 2 label "Lee" ] edge [ source 1 target 2 ] ]',
    ],
)
def test_namesakes_stay_apart(read, content):
    with pytest.warns(vl.NetworkWarning, match="named 'Lee'"):
        assert read(content).nodes == (1, 2)


@pytest.mark.parametrize(("ids", "nodes"), [(("n0", "n1"), ("Ann", "Bo")), ("AB", ("A", "B"))])
def test_graphml_names_replace_ids_that_only_count(read, ids, nodes):
    content = (
        '<graphml><key id="v" for="node" attr.name="name"/><graph>'
        '<node id="{0}"><data key="v">Ann</data></node>'
        '<node id="{1}"><data key="v">Bo</data></node>'
        '<edge source="{0}" target="{1}"/></graph></graphml>'
    )
    assert read(content.format(*ids)).nodes == nodes


def test_graphml_declared_encoding_and_default_weight(read):
    content = (
        '<?xml version="1.0" encoding="ISO-8859-2"?><graphml>'
        '<key id="d0" for="edge" attr.name="Weight"><default>2.5</default></key>'
        '<graph><node id="Łódź"/><node id="b"/><edge source="Łódź" target="b"/></graph></graphml>'
    ).encode("iso-8859-2")
    assert arcs(read(content, weight=True))["Łódź", "b"] == 2.5
    with pytest.warns(vl.NetworkWarning, match="weights were ignored"):
        assert not read(content).weighted


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (MATRIX + "pattern general\n1000000000000 1000000000000 1\n1 2\n", "line 2: .*too large"),
        (MATRIX + "pattern general\n9 9 1000000000000\n1 2\n", "line 2: .*too large"),
        (MATRIX + "pattern general\n3 4 1\n1 2\n", "line 2: .*square"),
        (MATRIX + "pattern general\n3 3 2\n1 2\n", "line 2: .*cut short"),
        (MATRIX + "pattern general\n3 3 1\n1 2\n2 3\n", "line 4: expected the end"),
        (MATRIX + "pattern general\n3 3 1\n0 2\n", "line 3: '0' is not a node"),
        (MATRIX + "complex general\n3 3 1\n1 2 1 1\n", "line 1: expected a banner"),
        ("*Vertices 1000000000000\n", "line 1: .*too large"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: '3' is not a node"),
        ("*Vertices 2\n*Edges\n1 2\n*Network second\n", "line 4: .*one network"),
        ("*Vertices 2\n*Matrix\n0 1\n1\n", "line 2: expected 2 by 2"),
        (GML.format("edge [ source 1 target 7 ]"), "line 4: no node has the id '7'"),
        (GML.format("edge [ source 1 ]"), "line 4: .*lacks"),
        (GML.format("node [ id 2 ]"), "line 4: .*id of its own"),
        (GML.format('node [ id 3 label "x ]'), "line 4: expected a key"),
        (GML.format("edge [ source 1 target 2"), "line 1: .*never closed"),
        (GRAPHML.format('<edge source="1" target="2">'), "line 3: broken XML"),
        (GRAPHML.format("<hyperedge/>"), "line 3: a hyperedge"),
        (GRAPHML.format("</graph><graph>"), "line 3: a second graph"),
        ('<!DOCTYPE g [<!ENTITY a "aa">]><graphml/>', "line 1: XML entities"),
        ('<?xml version="1.0"?><gexf/>', "line 1: .*not GraphML"),
    ],
)
def test_a_broken_file_is_refused(read, content, message):
    with pytest.raises(ValueError, match=f"network, {message}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (GML.format("edge [ source 1 target 2 km 3 ]"), {"weight": True}, "weight='km'"),
        (GML.format("edge [ source 1 target 2 ]"), {"header": 1}, "not an edge list"),
        ("*Vertices 2\n*Edges\n1 2\n", {"weight": True}, "no weights"),
        ("*Vertices 2\n*Edges\n1 2 3\n", {"weight": "km"}, "weight=True"),
    ],
)
def test_an_option_that_does_not_fit_is_refused(read, content, options, message):
    with pytest.raises(ValueError, match=message):
        read(content, **options)
