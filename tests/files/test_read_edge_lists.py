"""Edge lists as people save them. Most files here hold a triangle with a tail."""

import gzip
import unicodedata

import networkx as nx
import numpy as np
import pytest
from support import degrees

import voterlib as vl

pytestmark = pytest.mark.filterwarnings("error")

LINKS = [("Zoë", "Ash Hill", 1.5), ("Ash Hill", "C#", 2), ("C#", "Zoë", 3), ("C#", "O'Neil", 4)]
CLEAN = "Source,Target,Weight\n" + "".join(f"{u},{v},{w}\n" for u, v, w in LINKS)
STRENGTHS = {"Zoë": 4.5, "Ash Hill": 3.5, "C#": 9, "O'Neil": 4}
NUMBERS, WORDS = "1 2\n2 3\n3 1\n3 4\n", "ash,birch\nbirch,cedar\ncedar,ash\ncedar,elm\n"
BY_NUMBER = {1: 2, 2: 2, 3: 3, 4: 1}
BY_WORD = {"ash": 2, "birch": 2, "cedar": 3, "elm": 1}


def table(row, header=""):
    return header + "".join(row.format(u=u, v=v, w=w, i=i) for i, (u, v, w) in enumerate(LINKS, 1))


def counted(start, step):
    """Each link three times, after a row number or a time."""
    return "".join(f"{start + step * i} {x}\n" for i, x in enumerate(NUMBERS.splitlines() * 3))


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_encodings_line_endings_and_gzip(read, ending, encoding, pack):
    content = pack(CLEAN.replace("\n", ending).encode(encoding))
    assert degrees(read(content, weight=True)) == STRENGTHS


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.rstrip(),
        CLEAN + "\x1a",
        CLEAN + "\ufeff" + CLEAN,
        CLEAN.replace("Ash Hill", "Ash\xa0Hill", 1),
        CLEAN.replace("Zoë", unicodedata.normalize("NFD", "Zoë"), 1),
        CLEAN.replace("\n", ",,\n,,,,\n\n"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", "|"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t").replace(".", ","),
        CLEAN.replace("1.5", '"1,5"'),
        CLEAN.replace("1.5", "15E-1"),
        "sep=:\n" + CLEAN.replace(",", ":"),
        "Friendships, spring survey\nExported 2024-01-02\n\n" + CLEAN,
        "# " + CLEAN,
        table("{u},{v},{w}\n"),
        table("{u},{v},{w}\n", "Friendships,,\n"),
        table(",{u},{v},{w}\n"),
        table(",,{u},{v},{w}\n", ",,from,to,weight\n"),
        table("{u},{v},{w}\n", "Person,Friend,Closeness\n"),
        table("{i},{u},{v},{w}\n", ",Person,Friend,Closeness\n"),
        table("{u},{v},2020,{w}\n", "character1,character2,book,count\n"),
        table("{w},{v},x,{u}\n", "WEIGHT,TO_ID,note,FROM_ID\n"),
        table("{u},{v},Undirected,{i},,{w}\n", "Source,Target,Type,Id,Label,Weight\n"),
        table('{u},{v},"two\n# lines, ""quoted""",{w}\n', "from,to,note,weight\n"),
        table('"{u}" , "{v}" ,"{w}"\n'),
        table('"{u}"   "{v}"\t{w}  # a remark\n'),
        table("| {u} | {v} | {w} |\n", "| from | to | weight |\n|:--|---|--:|\n"),
        table('"{u}" "{v}" {w}\n', "from to weight\n---- -- ------\n"),
        "```csv\n" + CLEAN + "```\n",
        table("{u},{v},{w}\n", "0,1,2\n"),
        table("{u},s{i},t{i},{v},{w}\n", "source_name,source_id,target_id,target_name,weight\n"),
        table("“{u}”,“{v}”,{w}\n"),
        table('"{i}" "{u}" "{v}" {w}\n', '"from" "to" "weight"\n'),
    ],
)
def test_every_way_of_saving_gives_the_same_network(read, content):
    network = read(content, weight=True)
    assert degrees(network) == STRENGTHS
    assert not network.directed


@pytest.mark.parametrize(
    "content",
    [
        "# Directed graph\n# From\tTo\n" + (NUMBERS + NUMBERS[-2::-1]).replace(" ", "\t"),
        "1\t2\n2\t3\n3 1\n3\t4\n",
        NUMBERS.replace(" ", "\t") * 75 + NUMBERS,
        "   1    2\n   2    3 \n#3 9\n   3    1\n   3    4\n% the end\n",
        "My network of friends\n" + NUMBERS,
        "Friends in the spring\nwho whom\n" + NUMBERS,
        "u v\n" + NUMBERS,
        '"from" "to"\n' + "".join(f'"{i}" {x}\n' for i, x in enumerate(NUMBERS.splitlines(), 1)),
        "My friends\n\tu\tv\n" + counted(0, 1).replace(" ", "\t"),
        "1.0,2.0\n2.0,3.0\n3.0,1.0\n3.0,4.0\n",
        "'1','2'\n'2','3'\n'3','1'\n'3','4'\n",
        "1 2 1\n2 3 1\n3 1 1.0\n3 4 1\n",
        "1 2 friend\n2 3 foe\n3 1 foe\n3 4 friend\n",
    ],
)
def test_integer_labels(read, content):
    network = read(content)
    assert degrees(network) == BY_NUMBER
    assert network.nodes == (1, 2, 3, 4)


@pytest.mark.parametrize("top", ["", "FROM,TO\n", "node1,node2\n", "u,v\n", "Trees\n", "#trees\n"])
def test_text_labels_with_or_without_a_header(read, top):
    assert degrees(read(top + WORDS)) == BY_WORD


@pytest.mark.parametrize(
    ("content", "nodes"),
    [
        ("007 7\n7 07\n", ("007", "7", "07")),
        ("5 -1\n-1 99999999999999999999\n", (-1, 5, 99999999999999999999)),
        ("node1,node2\nnode2,node3\n", ("node1", "node2", "node3")),
        ("a b\nc d\n", ("a", "b", "c", "d")),
        ("source a\na sink\n", ("source", "a", "sink")),
        ("ash birch\n", ("ash", "birch")),
        ("C# F#\nF# #go\n", ("C#", "F#", "#go")),
        ("Room # 5,Hall\nHall,Room # 6\n", ("Room # 5", "Hall", "Room # 6")),
        ("a,#USA\na,A\n", ("a", "#USA", "A")),
        ("Lee, Ann;Ray, Bo\nRay, Bo;Fox, Cy\n", ("Lee, Ann", "Ray, Bo", "Fox, Cy")),
        ('"a ""b""",c\\\nc\\,5" nail\n', ('a "b"', "c\\", '5" nail')),
        ("'t Hooft,Bohr\nBohr,Dirac\n", ("'t Hooft", "Bohr", "Dirac")),
    ],
)
def test_labels_are_kept(read, content, nodes):
    assert read(content).nodes == nodes


@pytest.mark.parametrize(("content", "hub"), [("2 0\n0 1\n", 0), ("3 1\n1 2\n", 1)])
def test_integer_labels_name_the_initial_state(read, content, hub):
    assert vl.theory.fixation_probability(vl.Process(read(content)), {hub}) == 0.5


@pytest.mark.parametrize(
    ("content", "line", "option", "options", "expected"),
    [
        ("Person,Friend\n" + WORDS, 1, "header=1", {"header": 1}, BY_WORD),
        ("Person,Friend\n" + WORDS, 1, "header=1", {"header": True}, BY_WORD),
        ("oak,yew\n" + WORDS, 1, "header=0", {"header": 0}, BY_WORD | {"oak": 1, "yew": 1}),
        ("4\n" + NUMBERS, 1, "header=1", {"header": 1}, BY_NUMBER),
        ("4 4 4\n" + NUMBERS, 2, "header=1", {"header": 1}, BY_NUMBER),
        ("My own trees\n" + WORDS.replace(",", " "), 1, "header=1", {"header": 1}, BY_WORD),
        ("#a,b\nb,c\n", 1, "comments=''", {"comments": ""}, {"#a": 1, "b": 2, "c": 1}),
        ("#a #b\n#b #c\n", 1, "comments=''", {"comments": ""}, {"#a": 1, "#b": 2, "#c": 1}),
        (WORDS + "#elm,oak\n", 5, "comments='#'", {"comments": "#"}, BY_WORD),
        (WORDS + "% fat,elm\n", 5, "comments='%'", {"comments": "%"}, BY_WORD),
        ("1,2\n2,3\n3,1\n3,4\n#N/A,4\n", 5, "comments='#'", {"comments": "#"}, BY_NUMBER),
        (
            "id,friend,city\n1,2,Rome\n2,3,Oslo\n3,1,Bern\n3,4,Bern\n",
            2,
            "columns=",
            {"columns": (1, 2)},
            BY_NUMBER,
        ),
        (counted(0, 1), 1, r"columns=\(2, 3\)", {"columns": (2, 3)}, BY_NUMBER),
        (counted(31220, 20), 1, r"columns=\(2, 3\)", {"columns": (2, 3)}, BY_NUMBER),
        ("a pp b\nb pp c\n", 1, "columns=", {"columns": (1, 3)}, {"a": 1, "b": 2, "c": 1}),
        ("1 -> 2\n2 -> 3\n", 1, "columns=", {"columns": (1, 3)}, {1: 1, 2: 2, 3: 1}),
        ("0,a,b\n1,b,c\n", 1, "columns=", {"columns": (2, 3)}, {"a": 1, "b": 2, "c": 1}),
        ("film,star,foil\n1,2,3\n", 2, "columns=", {"columns": ("Star", "foil")}, {2: 1, 3: 1}),
        (
            "x|1 y|2\ny|2 z|3\n",
            2,
            "separator=' '",
            {"separator": " "},
            {"x|1": 1, "y|2": 2, "z|3": 1},
        ),
        ("a,b,x;y\nb,c,z;w\n", 2, "separator=','", {"separator": ","}, {"a": 1, "b": 2, "c": 1}),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(
    read, content, line, option, options, expected
):
    with pytest.raises(ValueError, match=rf"links\.txt, line {line}: .*{option}"):
        read(content)
    assert degrees(read(content, **options)) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (WORDS + "oak\n", "line 5: expected two labels"),
        (WORDS + "oak,\n", "line 5: the cell in column 2 is empty"),
        (CLEAN + "Total,,10.5\n", r"line 6: the cell in column 2 \('Target'\) is empty"),
        (CLEAN.replace("\n", "\n,,kg\n", 1), r"line 2: the cell in column 1 \('Source'\) is"),
        ("ash\n" + WORDS, "line 1: .*broken link"),
        ("ash oak\n" + WORDS, "line 1: .*broken link"),
        ("ash,oak\nfrom,to\n" + WORDS, "line 1: .*broken link"),
        (WORDS + "Lee, Ann,ash\n", "line 5: .*3 fields"),
        ("from,to,weight\na,b,1,5\n", "line 2: .*4 fields"),
        ("Rome Oslo\nOslo Bern\nNew York Rome\n", "line 3: .*3 fields"),
        ("1 2 7 8\n2 3\n3 4\n", "line 2: .*2 fields"),
        (WORDS + '"oak,ash\nash,yew\n', "line 5: a quote"),
        ("1 .5 .2\n.5 1 .3\n.2 .3 1\n", "adjacency matrix"),
        (",e,f,g\nann,1,0,1\nbo,0,1,1\ncy,1,1,0\ndi,0,0,1\ned,1,0,0\n", "adjacency matrix"),
        ("Id,Label\n1,Ann\n2,Bo\n", "which columns"),
        ("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", "more than one way"),
        ("", "empty"),
        ("source,target\n", "no links"),
        ("# nothing\n", "no links"),
        ('{"elements": []}', "not node-link"),
        ("/* by igraph */\ngraph {\n0 -- 1;\n}\n", "DOT"),
        ("1 Ann\n2 Bo\n#\n1 2\n", "TGF"),
        ("digraph G {\na -> b\n}\n", "DOT"),
        ("c note\np edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
        (b"PK\x03\x04" + bytes(40), "workbook"),
        (bytes(range(256)), "not .*text"),
        (gzip.compress(NUMBERS.encode())[:-6], "damaged"),
        ("Zoë,a\n".encode() + "Zoë,b\n".encode("cp1252"), "line 2: .*encoding="),
    ],
)
def test_a_broken_file_is_refused(read, content, message):
    with pytest.raises(ValueError, match=rf"links\.txt.*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (NUMBERS + "1 1\n2 2\n2 2\n", "Dropped 2 self-loop"),
        (CLEAN, "weights were ignored"),
        (NUMBERS + "Total 4\n", "line 5: 'Total' stands among integer labels"),
        ("1,2.0\n2,3.0\n3,1.0\n", "line 1: '2.0' stands among integer labels"),
        (WORDS + "oak,NA\nyew,NA\n", "line 5: 'NA' looks like a missing value"),
        ("from,to\n1.23457E+17,1.23458E+17\n", "line 2: .*rounded by a spreadsheet"),
        (WORDS + "elm.,oak\n", r"line 5: 'elm\.' and 'elm' are read as two nodes"),
        (WORDS + 'oak,"ash, elm"\n', "line 5: 'ash, elm' looks like a list of nodes"),
        (WORDS + "\nSource: our survey, 2019\n", "line 6: .* looks like a note"),
        ("from,to\nWho are you?,Who else?\n" + WORDS, "line 2: .* or a question"),
        (WORDS + "Total,elm\n", "line 5: 'Total' looks like a table's total"),
        (WORDS + "Elm,oak\n", "line 5: 'Elm' and 'elm' are read as two nodes"),
        (WORDS + "elm,O'Neil\nash,O’Neil\n", "line 6: .*two nodes"),
        (WORDS + "ash,elm # new\n", "line 5: .*two nodes"),
        ("[1, 2]\n[2, 3]\n", "line 2: .*two nodes"),
    ],
)
def test_what_may_surprise_is_reported_once(read, content, message):
    with pytest.warns(vl.NetworkWarning, match=message) as caught:
        read(content)
    assert len(caught) == 1


def test_a_code_page_is_never_guessed_in_silence(read):
    with pytest.warns(vl.NetworkWarning, match="line 2: .*Windows-1252.*Zoë.*encoding="):
        assert degrees(read(CLEAN.encode("cp1252"), weight=True)) == STRENGTHS
    assert read("Аня,Боря\n".encode("cp1251"), encoding="cp1251").nodes == ("Аня", "Боря")


def test_direction(read):
    assert degrees(read(NUMBERS, directed=True)) == {1: 1, 2: 1, 3: 2, 4: 0}
    assert read("% asym unweighted\n" + NUMBERS).directed
    assert degrees(read("% asym unweighted\n" + NUMBERS, directed=False)) == BY_NUMBER
    assert degrees(read("Target,Source\na,b\n", directed=True)) == {"a": 0, "b": 1}
    mixed = "Source,Target,Type\na,b,Directed\nb,c,Undirected\n"
    assert set(read(mixed).to_networkx().edges) == {("a", "b"), ("b", "c"), ("c", "b")}


def test_the_sides_of_a_bipartite_konect_file_stay_apart(read):
    network = read("% bip unweighted\n% 3 2 2\n1 1\n1 2\n2 1\n")
    assert degrees(network) == {"L1": 2, "R1": 2, "R2": 1, "L2": 1}


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("a b 0,5\nb c 2,25\n", {}, [0.5, 2.25]),
        ("1 2\t0.5\n2 3\t2\n", {}, [0.5, 2]),
        ("a;b;1.234,5\nb;c;2.000\n", {}, [1234.5, 2000]),
        ('a,b,"1,234.5"\nb,c,"2,000"\n', {}, [1234.5, 2000]),
        ("a;b;1 234\nb;c;2\n", {}, [1234, 2]),
        ("a b 1.234\nb c 2\n", {}, [1.234, 2]),
        ("a;b;1,234\nb;c;2\n", {"decimal": ","}, [1.234, 2]),
        ("a;b;1,234\nb;c;2\n", {"decimal": "."}, [1234, 2]),
        ("a b 2\nb a 2\nb c 3\n", {"repeats": "once"}, [2, 3]),
        ("a b 2\nb a 4\nb c 3\n", {"repeats": "sum"}, [6, 3]),
        ("a b 2\nb a 4\nb c 3\n", {"repeats": "mean"}, [3, 3]),
        ("a b 2\nb a 4\nb c 3\n", {"repeats": "max"}, [4, 3]),
        ("a b 1.0D+00\nb c 2.5d-1\n", {}, [1, 0.25]),
        ('kind," (from)"," (to)"," (weight)"\nr,a,b,30\ns,b,c,2\n', {}, [30, 2]),
        ("from,to,id,Weight [kg],km\na,b,1,30,4\nb,c,2,2,5\n", {"weight": "weight [kg]"}, [30, 2]),
        ("a b 2 7\nb c 3 8\n", {"weight": 4}, [7, 8]),
        ("from,to,weight,km\na,b,2,7\nb,c,3,8\n", {"weight": "KM"}, [7, 8]),
        ("% sym posweighted\n1 2 2 99\n2 3 3 99\n", {}, [2, 3]),
    ],
)
def test_weights(read, content, options, expected):
    graph = read(content, **{"weight": True} | options).to_networkx()
    assert [weight for *_, weight in graph.edges(data="weight")] == expected


@pytest.mark.parametrize(
    ("content", "weight", "message"),
    [
        *((f"a,b,1\nb,c,{bad}\n", True, "line 2: the weight") for bad in ("", "NaN", "-1", "5%")),
        ("a,b,1\nb,c,1e-400\n", True, "line 2: the weight"),
        ("a,b,1\nb,c,1e200\n", True, "line 2: the weight"),
        ("a;b;1,5\nb;c;2.5\n", True, "line 2: the weight"),
        ("a;b;2\nb;c;1,234\n", True, "line 2: .*decimal="),
        ("a;b;2\nb;c;1.234\n", True, "line 2: .*decimal="),
        ("a b 2\nb c 1\nb a 4\n", True, "line 3: .*line 1.*repeats=.*directed=True"),
        ("a b 2 7\nb c 3 8\n", True, "weight=3"),
        ("from,to,year\na,b,1999\n", True, "weight='year'"),
        (CLEAN, "km", "no column 'km'.*'Weight'"),
        (",from,to,km\n0,a,b,2\n", "miles", "Use 'from', 'to', 'km' or"),
        (NUMBERS, True, "no weights"),
    ],
)
def test_bad_weights(read, content, weight, message):
    with pytest.raises(ValueError, match=message):
        read(content, weight=weight)


def test_files_written_by_networkx_and_numpy(tmp_path):
    graph, path = nx.karate_club_graph(), tmp_path / "karate.txt"
    nx.set_edge_attributes(graph, "a, b", "note")
    for write in (nx.write_edgelist, nx.write_weighted_edgelist):
        write(graph, path)
        assert degrees(vl.read_network(path, weight=True)) == dict(graph.degree(weight="weight"))
    np.savetxt(path, list(graph.edges))
    assert degrees(vl.read_network(path)) == dict(graph.degree)


@pytest.mark.parametrize("heaviest", [2, 10, 1000])
@pytest.mark.parametrize("size", [12, 40, 1000])
def test_integer_weights_in_a_sorted_list_are_not_taken_for_nodes(read, size, heaviest):
    links = sorted(nx.barabasi_albert_graph(size, 2, seed=1).edges)
    weights = np.random.default_rng(1).integers(1, heaviest + 1, len(links))
    content = "".join(f"{u} {v} {w}\n" for (u, v), w in zip(links, weights, strict=True))
    assert read(content, weight=True).degrees.sum() == 2 * weights.sum()


@pytest.mark.parametrize("separator", [" ", "\t", ",", ";"])
def test_rows_taken_in_bulk_read_as_they_do_one_by_one(read, monkeypatch, separator):
    def outcome(content):
        try:
            network = read(content, weight=True, repeats="sum")
        except (ValueError, vl.NetworkWarning) as error:
            return str(error)
        return list(degrees(network).items())

    odd = ['"a"', '"a b"', '" a"', '"a', 'a"', '""', '"a\\"', '"from"', "7", "07"]
    odd += ["'b'", " a", "b ", "a b", "a\tb", "", "#", "#a", "{}", "--", "from", "O'N", "a,b"]
    rows = (
        [[x, "c", "2"] for x in odd] + [["c", x, "2"] for x in odd] + [["a", "c", x] for x in odd]
    )
    header, link = ["from", "to", "weight"], ["a", "b", "1.5"]
    tables = ([header, link, link, row, link] for row in [*rows, header, ["--"] * 3])
    files = ["".join(separator.join(row) + "\n" for row in rows) for rows in tables]
    in_bulk = [*map(outcome, files)]
    monkeypatch.setattr(
        "voterlib._files.edge_list._add_plain_rows", lambda _, x, *__: x.sample[0][0]
    )
    assert [*map(outcome, files)] == in_bulk


def test_lines_are_counted_through_a_long_file(read):
    content = "".join(f"{node} {node + 1}\n" for node in range(50_000))
    assert read(content).link_count == 50_000
    # Integers met in bulk are the same nodes when they come again among words, or in quotes.
    mixed = degrees(read(content + '07 7\n"7" 9\n'))
    assert (len(mixed), mixed["7"], mixed["07"]) == (50_002, 4, 1)
    with pytest.raises(ValueError, match="line 50001:"):
        read(content + "7\n")


@pytest.mark.parametrize(
    "options",
    [
        {"directed": "yes"},
        {"weight": 0},
        {"columns": (0, 1)},
        {"columns": "ab"},
        {"columns": (1, 1)},
        {"header": -1},
        {"separator": ", "},
        {"comments": 1},
        {"decimal": ";"},
        {"encoding": "klingon"},
        {"repeats": "all"},
        {"repeats": "count", "weight": True},
        {"format": "xls"},
        {"reverse": "yes"},
        {"label": 3},
        {"label": "name"},
        {"part": 0},
        {"part": "second"},
    ],
)
def test_a_bad_option_is_named(read, options):
    with pytest.raises((TypeError, ValueError), match=next(iter(options))):
        read(NUMBERS, **options)
