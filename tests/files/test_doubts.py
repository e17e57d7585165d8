"""What is asked, what is warned of, and whether the advice works."""

import ast
import itertools
import re
import warnings

import networkx as nx
import numpy as np
import pytest
from support import degrees

import voterlib as vl

pytestmark = pytest.mark.filterwarnings("error")

OFFER = re.compile(r"(\w+)=('[^']*'|\(\d+, \d+\)|\w+)[a-z ]*(?:\((\d+) nodes, (\d+) links?\))?")
PAIRS = [*itertools.combinations(range(1, 7), 2)]


def offers(read, content, **options):
    """The nodes and links that each offered option gives, checked against what was promised."""
    with pytest.raises(ValueError) as caught:
        read(content, **options)
    found = {}
    for name, value, *promised in OFFER.findall(str(caught.value).partition(" Pass ")[2]):
        with warnings.catch_warnings(action="ignore"):
            chosen = options | {name: ast.literal_eval(value)}
            try:
                network = read(content, **chosen)
            except ValueError as further:
                assert "repeats='once'" in str(further)
                network = read(content, **chosen, repeats="once")
        found[f"{name}={value}"] = len(network), network.link_count
        assert promised in (["", ""], [str(len(network)), str(network.link_count)])
    return found


def all_pairs(tie, header="ego,alter,likes,age\n"):
    return header + "".join(f"{u},{v},{tie(v == u + 1)},{20 + u}\n" for u, v in PAIRS)


@pytest.mark.parametrize("tie", [int, float, bool, lambda x: ["no", "yes"][x], lambda x: "NY"[x]])
def test_a_table_of_all_pairs(read, tie):
    assert offers(read, all_pairs(tie)) == {"weight='likes'": (6, 5), "weight=False": (6, 15)}


@pytest.mark.parametrize("codes", [("NA", "1"), ("", "1"), ("", "x")])
def test_all_pairs_with_other_codes(read, codes):
    with pytest.raises(ValueError, match=r"'likes' may say .* write 1 and 0 there"):
        read(all_pairs(codes.__getitem__))


def test_all_pairs_with_the_diagonal(read):
    rows = (f"{u},{v},{int(v == u + 1)}\n" for u in range(4) for v in range(4))
    assert offers(read, "from,to,tie\n" + "".join(rows), directed=True)["weight='tie'"] == (4, 3)


def test_all_pairs_without_a_header_or_sorted_or_in_gml(read):
    bare = "".join(f"{u} {v} {int(v == u + 1)}\n" for u, v in PAIRS)
    assert offers(read, bare)["weight=3"] == (6, 5)
    pairs = enumerate(itertools.combinations(range(40), 2))
    ranked = "a1,a2,met,year\n" + "".join(f"{u},{v},{int(i < 300)},2020\n" for i, (u, v) in pairs)
    assert offers(read, ranked)["weight='met'"] == (40, 300)
    graph = nx.Graph([(u, v, {"likes": int(v == u + 1)}) for u, v in PAIRS])
    assert offers(read, "\n".join(nx.generate_gml(graph)))["weight='likes'"] == (6, 5)


@pytest.mark.parametrize("moment", ["{}000", "15778368{}0", "2020-01-0{}", "day{}"])
@pytest.mark.parametrize("separator", " ,")
def test_times_are_not_taken_for_nodes(read, moment, separator):
    rows = ((moment.format(day), u, v) for day in (1, 2) for u, v in PAIRS)
    content = "".join(separator.join(map(str, row)) + "\n" for row in rows)
    assert offers(read, content) == {"columns=(2, 3)": (6, 15)}


def test_contacts_are_counted_on_request(read):
    content = "20 1 2\n20 3 4\n40 2 1\n60 2 3\n"
    assert offers(read, content, name="x.tij") == {"columns=(2, 3)": (4, 3)}
    assert degrees(read(content, columns=(2, 3), repeats="count")) == {1: 2, 2: 3, 3: 2, 4: 1}


@pytest.mark.parametrize(
    ("content", "size"),
    [
        ("1 2 3 4\n2 1 3\n3 1 2 4\n4 1 3\n", (4, 5)),
        ("1,2,3,4\n2,1,3,\n3,1,2,4\n4,1,3,\n", (4, 5)),
        ("id,pick1,pick2,pick3\n1,2,3,\n2,3,4,5\n3,4,1,\n4,5,1,2\n5,1,2,\n", (5, 9)),
        ("name,friend1,friend2\nann,bo,cy\nbo,di,ed\ncy,flo,\nbo,di,\n", (6, 5)),
        ("name,Q1,Q2_1,Q2_2\nann,23,bo,cy\nbo,25,ann,\ncy,31,di,\n", (4, 3)),
        ("id,wave1,pal1,pal2,pal3\n1,1,2,3,4\n2,1,5,6,\n3,1,7,,\n", (7, 6)),
        ("who,best,next,last\nann,bo,cy,di\nbo,cy,,\ncy,ann,di,\ndi,bo,,\n", (4, 6)),
    ],
)
def test_rows_of_neighbours_are_not_taken_for_links(read, content, size):
    assert offers(read, content)["format='adjlist'"] == size


def test_a_code_for_no_pick_is_warned_of(read):
    with pytest.warns(vl.NetworkWarning, match="'-99' is read as a node"):
        read("id,pal1,pal2\n1,2,3\n2,-99,\n3,-99,\n", format="adjlist")


def test_a_column_that_repeats_one_end_makes_no_survey(read):
    assert read("winner,team1,team2\na,a,b\nc,b,c\nd,d,c\n").link_count == 3


@pytest.mark.parametrize("header", ["", "id friend1 friend2\n"])
@pytest.mark.parametrize("size", [7, 300])
def test_rows_of_equally_many_neighbours(read, header, size):
    content = header + "".join(f"{u} {(u + 1) % size} {(u + 3) % size}\n" for u in range(size))
    found = offers(read, content)
    assert (found["format='adjlist'"], found["columns=(1, 2)"]) == ((size, 2 * size), (size, size))


@pytest.mark.parametrize("seed", range(10))
def test_a_weighted_tree_is_not_taken_for_rows_of_neighbours(read, seed):
    rng = np.random.default_rng(seed)
    content = "".join(f"{u} {rng.integers(u)} {rng.integers(1, 6)}\n" for u in range(1, 60))
    assert read(content, weight=False).link_count == 59


def test_nor_is_a_weighted_ring(read):
    content = "".join(f"{u} {(u + 1) % 40} {20 + 10 * (u > 15 and u < 25)}\n" for u in range(40))
    assert read(content, weight=False).link_count == 40


NOTED = [("heron", "frog", "seen from dawn to dusk"), ("frog", "fly", "seen by the old pond")]
NOTED += [("pike", "frog", "seen in the deep water"), ("pike", "heron", "seen at the mill race")]


@pytest.mark.parametrize("separator", ",;\t ")
def test_a_note_is_not_taken_for_the_header(read, separator):
    content = "".join(separator.join(row) + "\n" for row in NOTED)
    assert read(content, columns=(1, 2)).link_count == 4
    assert read("Who eats whom from spring to fall\n1 2\n2 3\n").link_count == 2


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("a pp b\nb pp c\n", {}, {"columns=(1, 3)": (3, 2)}),
        ("from,to,kind,km,t\na,b,x,2,-1\nb,c,y,3,4\n", {"weight": True}, {"weight='km'": (3, 2)}),
        ("a b 2 x\nb c 3 y\n", {"weight": True}, {"weight=3": (3, 2)}),
        ("(1, 2)\n(2, 3)\n(3, 1)\n", {}, {}),
        ("who,X1,X2,X3\na,1,0,1\nb,1,1,0\nc,0,1,1\n", {}, {"format='matrix'": (3, 3)}),
        (
            "1385982020 4 6 MP MP\n1385982040 1 9 PC PC\n1385982040 2 7 PC MP\n",
            {},
            {"columns=(2, 3)": (6, 3)},
        ),
        (
            "inf,1.5,0,2\n1.5,0,3,0\n0,3,0,1\n2,0,1,0\n",
            {},
            {"header=1": (3, 2), "header=0": (4, 4)},
        ),
        ("Rome Oslo\nOslo Bern\nNew York Rome\n", {}, {}),
        ("1 2 5\n2 3\n3 1 9\n", {}, {"columns=(1, 2)": (3, 3)}),
        ("4 4 4\n1 2\n2 3\n", {}, {"header=1": (3, 2)}),
        ("1 .5 .2\n.5 1 .3\n.2 .3 1\n", {}, {"format='matrix'": (3, 3)}),
        (",e,f,g\nann,0,1,1\nbo,1,0,0\ncy,1,0,0\n", {}, {"format='matrix'": (3, 2)}),
        ("0,1,2,3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n", {}, {"header=1": (3, 2), "header=0": (4, 5)}),
    ],
)
def test_only_what_works_is_offered(read, content, options, expected):
    assert offers(read, content, **options) == expected


def test_a_fault_that_every_choice_meets_is_named_first(read):
    with pytest.raises(ValueError, match="line 4: the cell in column 2"):
        read("Person,Friend\nash,birch\nbirch,cedar\ncedar,\n")


def test_choices_are_tried_on_the_start_of_a_long_file(read):
    content = "".join(f"{node} pp {node + 1}\n" for node in range(100_000))
    assert offers(read, content) == {"columns=(1, 3)": (100_001, 100_000)}


@pytest.mark.parametrize(
    ("content", "message", "settled"),
    [
        ("# directed\n1 2\n2 3\n3 2\n", "line 1: .*directed=True", {"directed": False}),
        ("Directed ties\nfrom,to\na,b\n", "line 1: .*directed=True", {"directed": True}),
        ("1 2\n2 3\n1 2\n", "link of 1 and 2 is listed 2 times", {"repeats": "once"}),
        ("1 2\n2 3\n2 1\n", "1 row.s. repeat.*directed=True", {"directed": False}),
        ("5 4\n1 2\n2 3\n3 1\n3 5\n", "line 1: .*header=1", {"header": 1}),
    ],
)
def test_a_choice_between_two_networks_is_not_guessed(read, content, message, settled):
    with pytest.raises(ValueError, match=message):
        read(content)
    read(content, **settled)


def test_a_file_that_is_cut_short_or_cannot_be_reversed_is_refused(read):
    with pytest.raises(ValueError, match="9 links are declared, but 2 follow"):
        read("% sym unweighted\n% 9 3 3\n1 2\n2 3\n")
    with pytest.raises(ValueError, match=r"reversing changes nothing. Pass directed=True"):
        read("a b\n", reverse=True)


@pytest.mark.parametrize(
    ("content", "message", "settled"),
    [
        ("1 2 0\n2 3 1\n", "0 or less makes a link too. Pass weight=True", {"weight": False}),
        ("1 2 -1\n2 3 1\n", "line 1: .*cannot be used with '-1'", {"weight": False}),
        ("u,v,calls,sms\na,b,2,3\nb,c,4,5\n", "'calls' was ignored", {"weight": "sms"}),
        ("u,v,weight,met\na,b,1,0\nb,c,1,1\n", "'met' was ignored, so rows", {"weight": False}),
        (
            "u,v,met,kin\na,b,1,\nb,c,1,1\nc,d,1,\n",
            "'kin' was ignored.*remove the other",
            {"weight": False},
        ),
        (
            "from,to,how\na,b,likes\nb,c,hates\nc,d,likes\n",
            "'hates' and 'likes'",
            {"weight": False},
        ),
        ("a b 2\nb c\nc a 3\n", "weights were ignored", {"weight": False}),
    ],
)
def test_what_could_change_the_network_is_warned_of(read, content, message, settled):
    with pytest.warns(vl.NetworkWarning, match=message) as caught:
        read(content)
    assert len(caught) == 1
    read(content, **settled)


@pytest.mark.parametrize(
    "content",
    [
        "# Directed graph\n1 2\n2 1\n2 3\n3 2\n",
        "# undirected, not directed\n# directed: false\n1 2\n2 3\n",
        "u,v,year,id\na,b,2020,0\nb,c,2021,1\n",
        "# 1\n1 2\n# 2\n2 3\n",
        "# A\nB C\n# B\nA C\n",
    ],
)
def test_what_cannot_change_the_network_is_not(read, content):
    assert read(content).link_count == 2


@pytest.mark.parametrize(
    ("content", "options", "message", "expected"),
    [
        ("a b 2\nb c\nc a 3\n", {}, "line 2: 1 link.* no weight", {"a": 5, "b": 3, "c": 4}),
        ("1 2\n2 3 4\n", {"name": "x.ncol"}, "line 1: .* no weight", {1: 1, 2: 5, 3: 4}),
        ("a b 2\nb c 0\n", {}, "line 2: a weight of 0 is no link", {"a": 2, "b": 2, "c": 0}),
    ],
)
def test_what_is_done_with_weights_is_said(read, content, options, message, expected):
    with pytest.warns(vl.NetworkWarning, match=message):
        assert degrees(read(content, weight=True, **options)) == expected
