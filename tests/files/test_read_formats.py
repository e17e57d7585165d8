"""The formats that are not tables, and zips."""

import gzip
import json
import warnings

import networkx as nx
import numpy as np
import pytest
import scipy.io
from scipy import sparse
from support import arcs, degrees, zipped

import voterlib as vl

pytestmark = pytest.mark.filterwarnings("error")

MATRIX = "%%MatrixMarket matrix coordinate "
GML = "graph [\nnode [ id 1 ]\nnode [ id 2 ]\n{}\n]\n"
GEXF = (
    '<gexf><graph><nodes><node id="1" label="Ann"/><node id="2" label="Bo"/></nodes>'
    "<edges>{}</edges></graph></gexf>"
)
GRAPHML = (
    '<graphml>\n<graph edgedefault="undirected"><node id="1"/><node id="2"/>\n{}</graph></graphml>'
)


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
        MATRIX + "unsigned-integer symmetric\n3 3 2\n2 1 1\n3 2 1\n",
        MATRIX + "real symmetric\n3 3 2\n2 1 1.0\n3 2 1\n",
        MATRIX + "pattern symmetric\n% 3 3 2\n2 1\n3 2\n",
        MATRIX + "real symmetric\n% note\n% 2 3 3\n2 1 1\n3 2 1\n",
        "*partition p\n*vertices 3\n1\n1\n2\n*network n\n*vertices 3\n*edges\n1 2\n2 3\n",
        '*Vertices 3\n*Arcs :1 "none"\n*Edges :2 "all"\n1 2\n*Edgeslist :2\n2 3\n',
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
    network = read(content, repeats="once")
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
        ('<?xml version="1.0"?><svg/>', "line 1: .*not GraphML"),
        ('<!DOCTYPE g SYSTEM "g.dtd">\n<graphml a="&nope;"/>', "line 2: the entity '&nope;'"),
        ('<!DOCTYPE g [<!ENTITY a "aa">]><gexf/>', "line 1: XML entities"),
        ("<gexf/>", "cannot read this as GEXF"),
        (GEXF.format('<edge source="1" target="7"/>'), "no node has the id '7'"),
        (GEXF.format("").replace('"2"', '"1"'), "two nodes have one id"),
        ('{"nodes": [{"id": "a"}], "links": [{"source": 0, "target": 1}]}', "no node has the id"),
        ('{"nodes": [{"id": 1}, {"id": 1}], "links": []}', "two nodes have one id"),
        ('{"nodes": [{"id": 1}], "links": [{"from": 1}]}', "cannot read .*'source' is missing"),
        ('{"nodes": 3, "links": []}', "cannot read this as node-link"),
        ('{"nodes": [],\n"links": [}', "line 2: broken JSON"),
        (">>graph6<<D?\n", "cannot read this as graph6"),
        (":Fa@x^\n", "line 1: this is sparse6"),
        ("# 1\n2 5\n3 1\n# 2\n3 4\n", "line 1: this is LGL"),
    ],
)
def test_a_broken_file_is_refused(read, content, message):
    with pytest.raises(ValueError, match=f"links.txt[,:] {message}"):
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


def test_fortran_exponents(read):
    content = MATRIX + "real general\n2 2 3\n1 2 1.5D+00\n2 1 2.0d-01\n1 1 0.0D+00\n"
    assert arcs(read(content, weight=True)) == {(1, 2): 1.5, (2, 1): 0.2}


@pytest.mark.parametrize(("field", "value"), [("pattern", ""), ("real", " 1.5")])
def test_matrix_market_adds_the_entries_of_one_cell_as_scipy_does(tmp_path, field, value):
    cells = "".join(f"{u} {v}{value}\n" for u, v in [(1, 2), (2, 3), (1, 2), (3, 1)])
    (path := tmp_path / "m.mtx").write_text(f"{MATRIX}{field} general\n3 3 4\n{cells}")
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of its result
        expected = scipy.io.mmread(path).toarray()
    found = arcs(vl.read_network(path, weight=bool(value) or None))
    assert found == {(u + 1, v + 1): expected[u, v] for u, v in np.argwhere(expected)}


def test_a_file_that_is_symmetric_up_to_rounding_is_undirected(read):
    content = MATRIX + "real general\n2 2 2\n1 2 0.3\n2 1 {}\n"
    assert not read(content.format(0.1 + 0.2), weight=True).directed
    assert read(content.format(0.30001), weight=True).directed


@pytest.mark.parametrize(
    "label", ["C:\\", "a\\\\", "\x1b[0m", "\x92", 'say "hi"', "AT&T &amp; &copy", "a\\ ] b"]
)
@pytest.mark.parametrize("gap", ["\n", " "])
def test_gml_labels_are_kept(read, label, gap):
    text = gap.join(nx.generate_gml(nx.Graph([("x" + label, "y"), ("y", "z")])))
    assert read(text).nodes == ("x" + label, "y", "z")


def test_a_gml_quote_may_be_escaped_with_a_backslash(read):
    nodes = 'node [ id 1 label "the \\"top 10\\" list" ] node [ id 2 label "b\\" x 1 y "c" ]'
    network = read(f"graph [ {nodes} edge [ source 1 target 2 ] ]")
    assert network.nodes == ('the \\"top 10\\" list', "b\\")


@pytest.mark.parametrize("doctype", ["", '<!DOCTYPE graphml SYSTEM "graphml.dtd">'])
def test_html_entities_in_graphml(read, doctype):
    content = doctype + (
        '<graphml><!-- &odd; --><graph><node id="Andr&eacute;"/>'
        '<node id="n1"><data key="name">Zo&euml;<![CDATA[&eacute;]]></data></node>'
        '<edge source="Andr&#233;" target="n1"/></graph></graphml>'
    )
    assert read(content).nodes == ("André", "Zoë&eacute;")


@pytest.mark.parametrize("encoding", ["ISO-8859-16", "UTF-16"])
def test_a_declared_encoding_with_16_in_its_name(read, encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + GRAPHML.format(
        '<edge source="1" target="2"/>'
    )
    content = text.replace('"2"', '"Brașov"').encode(encoding.replace("UTF-16", "utf-8"))
    assert read(content).nodes == ("1", "Brașov")


YED = (
    '<graphml><key id="d6" for="node" yfiles.type="nodegraphics"/><graph>'
    '<node id="n0"><data key="d6"><y:ShapeNode><y:Fill/><y:NodeLabel>Ann<y:LabelModel>'
    "<y:SmartNodeLabelModel/></y:LabelModel></y:NodeLabel></y:ShapeNode></data></node>"
    '<node id="n1"><data key="d6"><y:ShapeNode><y:NodeLabel hasText="false"/>'
    "<y:NodeLabel>Bo</y:NodeLabel></y:ShapeNode></data></node>"
    '<edge source="n0" target="n1"/></graph></graphml>'
)
NAMED = {
    "yed": YED,
    "graphml": '<graphml><key id="k" for="node" attr.name="Name"/><graph>'
    '<node id="1"><data key="k">Ann</data></node><node id="2"><data key="k">Bo</data></node>'
    '<edge source="1" target="2"/></graph></graphml>',
    "gexf": GEXF.format('<edge source="1" target="2"/>'),
    "d3": '{"nodes": [{"name": "Ann"}, {"name": "Bo"}], "links": [{"source": 0, "target": 1}]}',
}


@pytest.mark.parametrize("content", NAMED.values(), ids=NAMED)
def test_names_on_request(read, content):
    assert read(content).nodes in [("n0", "n1"), (1, 2), (0, 1)]
    assert read(content, label=True).nodes == ("Ann", "Bo")


def test_any_attribute_can_name_the_nodes(read):
    content = 'graph [ node [ id 1 label "a" town "Rome" ] node [ id 2 label "b" town "Oslo" ] '
    content += "edge [ source 1 target 2 ] ]"
    found = [read(content, label=label).nodes for label in (True, "Town", "id", False)]
    assert found == [("a", "b"), ("Rome", "Oslo"), (1, 2), (1, 2)]
    with pytest.raises(ValueError, match=r"no attribute 'city'.*label='town'"):
        read(content, label="city")


def test_pajek_relations_and_drawing_options(read):
    content = '*Vertices 3\n1 "oak" font Serif\n2 elm fos 12\n3 "ash" fos 12\n'
    content += '*Arcs :1 "likes"\n1 2 5\n*Arcs :2 "dislikes"\n2 3 7\n*Edges :1\n3 1 2\n'
    likes = {("oak", "elm"): 5, ("ash", "oak"): 2, ("oak", "ash"): 2}
    with pytest.raises(ValueError, match=r"2 relations.*part='likes'.*part='dislikes'"):
        read(content)
    assert arcs(read(content, part="Likes", weight=True)) == likes
    assert arcs(read(content, part=2, weight=True)) == {("elm", "ash"): 7}
    assert arcs(read(content, part="all", weight=True)) == likes | {("elm", "ash"): 7}


@pytest.mark.parametrize("name", ["graphs.g6", "graphs"])
def test_one_of_several_graph6_graphs(read, name):
    with pytest.raises(ValueError, match="holds 3 graphs"):
        read("Cl\nC~\nCF\n", name)
    assert read("Cl\nC~\nCF\n", name, part=2).link_count == read("C~\n", name).link_count == 6


def test_a_null_weight_is_no_number(read):
    graph = nx.Graph([(0, 1, {"weight": 2}), (1, 2, {"weight": None})])
    with pytest.raises(ValueError, match="the weight 'null'"):
        read(json.dumps(nx.node_link_data(graph, edges="links")), weight=True)


def test_json_that_does_not_state_a_direction_takes_one(read):
    links = [{"source": "b", "target": "a"}]
    content = json.dumps({"nodes": [{"id": "a"}, {"id": "b"}], "links": links})
    assert not read(content).directed
    assert arcs(read(content, directed=True)) == {("b", "a"): 1}


@pytest.mark.parametrize("space", ["http://gexf.net/1.3", "http://www.gexf.net/1.1draft"])
def test_gexf_of_any_version(read, space):
    content = GEXF.format('<edge source="1" target="2" weight="2.5"/>')
    content = content.replace("<gexf>", f'<gexf xmlns="{space}">')
    assert degrees(read(content, weight=True)) == {1: 2.5, 2: 2.5}
    with pytest.warns(vl.NetworkWarning, match="links of all times are merged"):
        read(content.replace("<graph>", '<graph mode="dynamic">'), weight=True)


def test_gexf_with_mixed_directions_and_times(read):
    links = '<edge id="0" source="2" target="1" type="directed" label="a > b" start="2020-01-01"/>'
    links += '<edge id="0" source="1" target="3"><spells><spell start="1"/></spells></edge>'
    content = GEXF.format(links).replace("</nodes>", '<node id="3" end="2"/></nodes>')
    assert arcs(read(content)) == {(2, 1): 1, (1, 3): 1}
    content = content.replace("<graph>", '<graph defaultedgetype="mutual" timeformat="datetime">')
    assert arcs(read(content)) == {(2, 1): 1, (1, 3): 1, (3, 1): 1}


@pytest.mark.parametrize("key", ["key", "name"])
@pytest.mark.parametrize("said", [{"options": {"type": "directed"}}, {"graph": {"directed": True}}])
def test_json_of_other_programs(read, key, said):
    links = [{"source": "1", "target": "0", "key": 0, "value": value} for value in (1, 4)]
    content = json.dumps({"nodes": [{key: "1"}, {key: "0"}], "edges": links} | said)
    network = read(content, weight=True, repeats="sum")
    assert (network.nodes, arcs(network)) == ((1, 0), {(1, 0): 5})


def test_two_pajek_matrices_are_two_relations(read):
    content = "*Vertices 3\n*Matrix\n0 1 0\n1 0 1\n0 1 0\n*Matrix\n0 0 1\n0 0 0\n1 0 0\n"
    with pytest.raises(ValueError, match="2 relations"):
        read(content)
    assert [read(content, part=part).link_count for part in (1, 2)] == [2, 1]


def test_format_overrules_what_the_file_looks_like(read):
    assert read("1 2\n2 3\n", "links.mtx", format="edgelist").link_count == 2
    with pytest.raises(ValueError, match="expected a banner"):
        read("1 2\n2 3\n", format="mtx")


LINK = GML.format("edge [ source 1 target 2 ]")


@pytest.mark.parametrize(
    "members",
    [
        {"a/net.gml": LINK, "a/": "", "__MACOSX/a/._net.gml": "x", "README": "1 2\n2 3\n"},
        {"net.gml": LINK, "net.txt": "The network of two friends."},
        {"net.adjlist": "1 2\n2\n", "readme.html": "<html/>"},
        {"net.gml.gz": gzip.compress(LINK.encode())},
    ],
)
def test_a_zip_of_one_network(read, members):
    assert degrees(read(zipped(members))) == {1: 1, 2: 1}


def test_a_zip_of_several_networks(read):
    content = zipped({"one.gml": LINK, "two.csv": "1,2\n2,3\n", "junk.bin": b"\0\1\0\0\2"})
    with pytest.raises(ValueError, match=r"3 files.* Pass part='one.gml' \(2 .*'two.csv' [^']*$"):
        read(content)
    assert read(content, part="two.csv").link_count == 2
    with pytest.raises(ValueError, match="none is 'three'"):
        read(content, part="three")
    with pytest.raises(ValueError, match="holds no network"):
        read(zipped({"README": "Hello"}))
    with pytest.raises(ValueError, match="damaged"):
        read(content[:40] + content[60:], part=1)
