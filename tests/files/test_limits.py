"""Each limit is enforced, before the file costs much time or memory."""

import gzip
import os
import subprocess
import sys
import threading

import networkx as nx
import pytest
from support import workbook, zipped

import voterlib as vl

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="caps the address space")
GEXF = '<gexf><graph><nodes><node id="1"/><node id="2"/></nodes><edges>{}</edges></graph></gexf>'


def under_a_cap(path, megabytes):
    """What reading prints, with this much room beyond what the libraries take."""
    program = f"""
import resource, sys, time, voterlib as vl
read = vl.read_network
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + {megabytes} * 2**20,) * 2)
try:
    print(read(sys.argv[1]))
except ValueError as error:
    print(error)
"""
    return subprocess.check_output([sys.executable, "-c", program, path], text=True, timeout=30)


@linux_only
@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: zipped({"a": data})])
def test_a_small_file_takes_little_memory(tmp_path, pack):
    (path := tmp_path / "small").write_bytes(pack(b"1 2\n2 3\n"))
    assert "3 nodes, 2 links" in under_a_cap(path, 100)


@linux_only
@pytest.mark.parametrize(
    ("head", "piece", "megabytes", "message"),
    [
        ("graph [ ", "a [ ", 100, "100 levels"),
        ("<graphml>", "<a>", 100, "100 levels"),
        ("<gexf>", "<a>", 50, "100 levels"),
        ('{"a":', "[", 100, "nested too deeply"),
        ("", "1 2\n", 220, "50,000,000 lines"),
        ("*Vertices 2\n*Edges\n", "1 2\n", 220, "50,000,000 lines"),
        ("*Vertices 2\n*Edgeslist\n", "1" + " 2" * 999 + "\n", 120, "50,000,000 entries"),
        ("", "1 2 ", 100, "characters in a line"),
        (">>graph6<<", "~", 100, "10,000 nodes"),
        ('{"nodes": [', "{},", 100, "2,000,000 nodes and links"),
        ("", "1 2\n", 1100, "bytes once unpacked"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_huge_file_is_refused_at_once(tmp_path, head, piece, megabytes, message):
    block = gzip.compress(piece.encode() * (10**6 // len(piece)))
    (path := tmp_path / "huge.gz").write_bytes(gzip.compress(head.encode()) + block * megabytes)
    assert message in under_a_cap(path, 900)


@linux_only
def test_a_file_that_does_not_fit_says_so(tmp_path):
    (path := tmp_path / "large.gz").write_bytes(gzip.compress(b"1 2\n" * 10**6) * 40)
    assert "does not fit in the memory" in under_a_cap(path, 100)


@pytest.mark.parametrize(
    ("limit", "content", "options"),
    [
        ("text.MAX_BYTES", "1 2\n" * 100, {}),
        ("text.MAX_BYTES", zipped({"a": "1 2\n" * 100}), {}),
        ("text.MAX_LIBRARY_BYTES", workbook(A=[[1, 2]]), {}),
        ("text.MAX_LINKS", workbook(A=[[1, 2]] * 200), {}),
        ("text._MOST_TAGS", workbook(A=[[1, 2]] * 200), {}),
        ("text._MOST_MEMBERS", zipped(dict.fromkeys(map(str, range(300)), "")), {}),
        ("labels.MAX_NODES", "".join(f"{i} {i + 1}\n" for i in range(300)), {}),
        ("edge_list.MAX_NODES", "% sym unweighted\n% 1 300 300\n1 2\n", {}),
        ("grid.MAX_LINKS", "1" + " 2" * 300, {"format": "adjlist"}),
        ("assembling.MAX_LINKS", GEXF.format('<edge source="1" target="2"/>' * 300), {}),
        ("matrix._MOST_COLUMNS", ("0 1 " * 150 + "\n") * 300, {}),
        ("gml.MAX_NODES", "graph [ " + "node [ " * 300, {}),
        ("markup.MAX_NODES", "<graphml>" + "<node " * 300, {}),
        ("node_link.MAX_LIBRARY_BYTES", '{"nodes": []}' + " " * 300, {}),
        ("formats.MAX_LIBRARY_ITEMS", nx.to_graph6_bytes(nx.complete_graph(30)), {}),
    ],
    ids=lambda value: str(value)[:24],
)
def test_each_limit(read, monkeypatch, limit, content, options):
    monkeypatch.setattr(f"voterlib._files.{limit}", 250)
    with pytest.raises(ValueError, match="the limit is 250 "):
        read(content, **options)


def test_a_workbook_is_held_to_the_limits_of_xml(read):
    with pytest.raises(ValueError, match="100 levels"):
        read(zipped({"xl/workbook.xml": "<a>" * 200}))


@linux_only
def test_a_pipe(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    threading.Thread(target=path.write_text, args=("1 2\n2 3\n",)).start()
    assert vl.read_network(path).link_count == 2
