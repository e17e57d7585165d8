"""Matrices, adjacency lists, workbooks and KONECT's kinds."""

import sys

import pytest
from support import arcs, degrees, workbook, zipped

import voterlib as vl

pytestmark = pytest.mark.filterwarnings("error")

STAR = {"a": 2, "b": 1, "c": 1}


@pytest.mark.parametrize(
    "content",
    [
        ",a,b,c\na,0,1,1\nb,1,0,0\nc,1,0,0\n",
        ",c,a,b\na,1,0,1\nb,0,1,0\nc,0,1,0\n",
        "a,b,c\n0,1,1\n1,0,0\n1,0,0\n",
        "a,0,1,1\nb,1,0,0\nc,1,0,0\n",
        '"a" "b" "c"\n"a" 0 1 1\n"b" 1 0 0\n"c" 1 0 0\n',
        ",V1,V2,V3\na,0,1,1\nb,1,0,0\nc,1,0,0\n",
        "from/to,a,b,c\na,-,1,1\nb,1,NA,0\nc,1,0,x\n",
        "| | a | b | c |\n|--|--|--|--|\n| a | 0 | 1 | 1 |\n| b | 1 | 0 | 0 |\n| c | 1 | 0 | 0 |\n",
    ],
)
def test_matrices(read, content):
    network = read(content)
    assert (degrees(network), network.directed) == (STAR, False)


@pytest.mark.parametrize("diagonal", ["0", "", "NaN"])
def test_a_first_row_of_distinct_weights_is_no_header(read, diagonal):
    content = "x,7,2,5\n7,x,3,4\n2,3,x,1\n5,4,1,x\n".replace("x", diagonal)
    assert degrees(read(content, weight=True)) == {0: 14, 1: 14, 2: 6, 3: 10}


def test_only_the_picks_of_a_survey_are_neighbours(read):
    content = "Wave:,2\nage,name,pick 1,pick 2,pick 3\n31,a,b,c,\n45,b,a,,\n28,c,a,,\n"
    with pytest.raises(ValueError, match=r"format='adjlist' if so \(3 nodes, 2 links\)"):
        read(content)
    with pytest.warns(vl.NetworkWarning, match="'age' was ignored"):
        assert degrees(read(content, format="adjlist")) == STAR


def test_a_matrix_of_two_nodes(read):
    assert arcs(read(",a,b\na,0,2\nb,3,0\n", weight=True)) == {("a", "b"): 2, ("b", "a"): 3}


@pytest.mark.parametrize("content", ["a,0,1,1\nb,0,0,0\nc,0,0,0\n", ",a,b,c\na\nb,1\nc,1,0\n"])
def test_one_triangle(read, content):
    with pytest.raises(ValueError, match=r"one triangle.*directed=False"):
        read(content)
    assert read(content, directed=True).directed
    assert degrees(read(content, directed=False)) == STAR


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",a,b,c\na,0,1,1\nb,NA,NA,NA\nc,1,0,0\n", "line 3: .*matrix.*column 'a' is 'NA'"),
        (",a,b,c\na,0,1,1\nb,1,0,\nc,1,0,0\n".replace("a,0,1", "a,0,0"), "line 3: .*'c' is empty"),
        ("0 1 1 0\n1 0 ? 1\n1 0 0 1\n0 1 1 0\n", r"line 2: .*matrix.*column 3 is '\?'"),
        (",a,b,c\na,0,1,1\nb,1,0,0\n", "3 columns, but 2 rows. 'c' has none"),
        (",a,b,c\na,0,1,1\nb,1,0,0\nc,1,0,0\nSum,2,1,1\n", "line 5: .*'Sum', but no such column"),
        (",a,b,c\na,0,1,1\nb,1,0,0\nb,1,0,0\n", "line 4: .*second row for 'b'"),
        (",a,b,c\na,0,1,1\nb,1,0,0,1\nc,1,0,0\n", "line 3: .*4 entries, and not 3"),
        ("0,n=2,0,2\n2,0,3,0\n0,3,0,1\n2,0,1,0\n", "line 1: .*matrix.*column 2 is 'n=2'"),
        (",a,b,c,Note\na,0,1,1,new\nb,1,0,0,\nc,1,0,0,\n", "line 2: .*column 'Note' is 'new'"),
        ("a,0,1,1\nb,1,0,0\nb,1,0,0\n", "the label 'b' twice"),
        ("0 1 1 0 1\n1 0 0 1 1\n1 0 0 1 0\n", "3 rows of 5 numbers"),
    ],
)
def test_a_broken_matrix(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_adjacency_lists(read):
    assert degrees(read("a b c\nb a\nc a\nd\n", "x.adjlist")) == STAR | {"d": 0}
    assert degrees(read("a: b, c\nb: a\nc: a\n", format="adjlist")) == STAR
    with pytest.warns(vl.NetworkWarning, match="3 cell.* such as 'NA' are read as empty"):
        assert degrees(read("a,b,c\nb,a,NA\nc,NA,NA\n", format="adjlist", repeats="once")) == STAR
    with pytest.raises(ValueError, match=r"line 2: '\{\}' is no label"):
        read("a 1\nb {}\n", "x.adjlist")
    with pytest.raises(ValueError, match=r"line 2: .*a comment or a link"):
        read("a,#b,c\n#b,c\nc,a\n", format="adjlist")


def test_workbooks(read):
    links = [["from", "to", "weight"], ["Lee, Ann", "two\nlines", 1.234], ["Lee, Ann", 7.0, 2]]
    content = workbook(Notes=[["Collected in spring"]], Links=links, Matrix=[[0, 1], [1, 0]])
    with pytest.raises(ValueError, match=r"3 sheets.* Pass part='Links' \(3 nodes, 2 links\)"):
        read(content)
    for packed in (content, zipped({"book.xlsx": content})):
        strengths = degrees(read(packed, part="Links", weight=True))
        assert strengths == {"Lee, Ann": 3.234, "two lines": 1.234, "7": 2}
    with pytest.raises(ValueError, match="line 5: the cell in column 2"):
        read(workbook(Links=[*links, [], ["Total", "", 3]]))
    with pytest.raises(ValueError, match="formula in cell B2 has no stored value"):
        read(workbook(Matrix=[["", "a", "b"], ["a", "=1-1", 1], ["b", 1, 0]]))
    with pytest.raises(ValueError, match="workbook is damaged"):
        read(zipped({"xl/workbook.xml": "<a/>"}))


def test_a_workbook_without_openpyxl(read, monkeypatch):
    content = workbook(Links=[[1, 2]])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ValueError, match="pip install openpyxl"):
        read(content)


@pytest.mark.parametrize("rows", ["1 2\n2 1\n2 3\n1 2\n", "1 2 2 70\n2 3 1 80\n1 2 1 90\n"])
def test_konect_contacts_count(read, rows):
    assert degrees(read("% sym positive\n" + rows)) == {1: 3, 2: 4, 3: 1}
    assert degrees(read("% sym positive\n" + rows, repeats="count")) == {1: 3, 2: 4, 3: 1}
    once = read("% sym positive\n" + rows, repeats="once", weight=False)
    assert degrees(once) == {1: 1, 2: 2, 3: 1}


def test_konect_parallel_weights_add(read):
    content = "% asym multiposweighted\n1 2 2\n1 2 0.5\n2 1 4\n"
    assert arcs(read(content, weight=True)) == {(1, 2): 2.5, (2, 1): 4}


def test_konect_links_come_and_go_by_their_times(read):
    content = "% sym dynamic\n3 1 -1 50\n1 2 +1 10\n2 3 +1 90\n2 3 -1 20\n1 3 +1 30\n"
    with pytest.warns(vl.NetworkWarning, match="without 1 removed link"):
        assert degrees(read(content)) == {1: 1, 2: 2, 3: 1}
