"""One rule: the right network, or an error that names the cause and an option that works."""

import random
import re
import sys
import warnings

import pytest
from corpus import CASES, NUMBERS
from support import arcs, workbook

import voterlib as vl

pytestmark = pytest.mark.filterwarnings("error")


def label(word):
    return (
        int(word)
        if re.fullmatch(r"-?\d+", word)
        else re.sub("^'(.*)'$", r"\1", word).replace("_", " ")
    )


def assert_is(network, written):
    nodes, links = set(), {}
    for word in written.split(" "):
        tail, way, head, weight = re.fullmatch(
            r"(.+?)(?:([->])(.+?)(?::([\d.]+))?)?", word
        ).groups()
        nodes.update(map(label, filter(None, (tail, head))))
        if way:
            links[label(tail), label(head)] = float(weight or 1)
        if way == "-":
            links[label(head), label(tail)] = float(weight or 1)
    assert (set(network.nodes), network.directed) == (nodes, ">" in written)
    assert arcs(network) == pytest.approx(links, rel=1e-12)


@pytest.mark.parametrize("case", CASES, ids=map(str, range(len(CASES))))
def test_the_corpus(read, case):
    if case.cause:
        with pytest.raises(ValueError, match=rf"^\S+(links|graphs).*{case.cause}") as caught:
            read(case.content, **case.options)
    for name, value in (case.mend or {}).items():
        assert f"{name}={value!r}" in str(caught.value)
    if case.network:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*each link counts once")
            assert_is(read(case.content, **case.options | (case.mend or {})), case.network)


def test_a_damaged_file_gives_a_network_or_an_error_of_ours(read, tmp_path):
    rng = random.Random(1)
    cases = [x for x in CASES if isinstance(x.content, str) and len(x.content) < 1000]
    pieces = [*"\n,; \t\"#0x{}*[]:'|²", "NA", "-1", "1e999", "9" * 25, "", "", ""]
    formats = [None] * 8 + ["edgelist", "adjlist", "matrix", "biadjacency", "pajek", "graph6"]
    refused = 0
    warnings.simplefilter("ignore", vl.NetworkWarning)
    for case in cases * 4:
        at = rng.randrange(len(case.content) + 1)
        content = case.content[:at] + rng.choice(pieces) + case.content[at + rng.randrange(4) :]
        try:
            read(content, **{"format": rng.choice(formats)} | case.options)
        except ValueError as error:
            assert str(error).startswith(str(tmp_path))
            refused += 1
    assert 0 < refused < 4 * len(cases)


@pytest.mark.parametrize(
    ("content", "options", "message", "network"),
    [
        ("1 2\n2 2\n", {}, "Dropped 1 self-loop", "1-2"),
        ('*Vertices 2\n1 "Lee"\n2 "Lee"\n*Edges\n1 2\n', {}, "named 'Lee'", "1-2"),
        ("20 1 2\n40 2 1\n60 2 3\n", {"columns": (2, 3)}, "repeats='count'", "1-2 2-3"),
        ("1 2 3\n2 1\n", {"format": "adjlist"}, "directed=True", "1-2 1-3"),
    ],
)
def test_the_only_warnings(read, content, options, message, network):
    with pytest.warns(vl.NetworkWarning, match=message):
        assert_is(read(content, **options), network)


def test_integers_are_in_increasing_order_and_other_labels_as_they_come(read):
    assert read("5 1\n1 3\n").nodes == (1, 3, 5)
    assert read("5 1\n1 300000000\n").nodes == (1, 5, 300000000)
    assert read("c a\na b\n").nodes == ("c", "a", "b")
    assert read(",5,1,3\n5,0,1,1\n1,1,0,0\n3,1,0,0\n").nodes == (5, 1, 3)


@pytest.mark.parametrize("separator", " ,;|\t")
@pytest.mark.parametrize("late", ["07", "+7", '"07"', "7.5", "seven"])
def test_a_label_far_down_is_not_taken_for_an_integer(read, separator, late):
    rows = [*((node, node + 1) for node in range(1, 1000)), (7, late)]
    network = read("".join(f"{u}{separator}{v}\n" for u, v in rows), label=True)
    assert (len(network), network.nodes[-1]) == (1001, late.strip('"'))


def test_weights_reach_the_process(read):
    process = vl.Process(read("source,target,weight\na,b,100\nb,c,1\nc,a,1\nc,d,1\n"))
    assert vl.exact.fixation_probability(process, {"a"}) == pytest.approx(101 / 206)


def test_a_workbook_without_openpyxl(read, monkeypatch):
    content = workbook(Links=[[1, 2]])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ValueError, match="pip install openpyxl"):
        read(content)


BAD_OPTIONS = {
    "directed": ["yes"],
    "weight": [0, 1.5],
    "columns": [(0, 1), "ab", (1, 1), (1, 2, 1)],
    "header": [-1, "1"],
    "separator": [", ", '"'],
    "comments": [1],
    "decimal": [";"],
    "encoding": ["klingon"],
    "repeats": ["all"],
    "format": ["xls"],
    "reverse": ["yes"],
    "label": [3, "name"],
    "part": [0, "second"],
    "missing": ["zero"],
}


@pytest.mark.parametrize(("name", "value"), [(x, y) for x in BAD_OPTIONS for y in BAD_OPTIONS[x]])
def test_a_bad_option_is_named(read, name, value):
    with pytest.raises((TypeError, ValueError), match=rf"(^|\s){name}"):
        read(NUMBERS, **{name: value})
