"""Which format a file is in, and so which reader lists its links."""

import re

import numpy as np
import pandas as pd

from .adjacency_list import BY_NETWORKX, read_adjacency_list
from .edge_list import KONECT, read_edge_list
from .gml import read_gml
from .grid import Grid, split
from .listing import Listing
from .markup import read_xml
from .matrix import read_if_matrix
from .matrix_market import read_matrix_market
from .node_link import read_json
from .pajek import read_pajek
from .source import MAX_LIBRARY_ITEMS, Source
from .words import named_ends

_COMMENTS = r"(?>(?:\s++|[#%].*+)*)"
_NOT_FIRST = r"(?:(?!\1\s).*\n){0,99}?"
# How the files of each format open. Those with capitals are recognised in order to be refused.
_OPENINGS = {
    "mtx": r"\s*+%+\s*MatrixMarket",
    "pajek": rf"{_COMMENTS}\*(?:network|vertices|partition|vector|permutation|cluster)\b",
    "gml": rf'{_COMMENTS}(?:\w++[ \t]++(?:"[^"]*+"|[\d.]++){_COMMENTS}){{0,9}}graph\s*\[',
    "graphml": r"\s*+<(?:[?!]|(?:\w+:)?(?:graphml|gexf|html)\b)",
    "json": r'\s*+(?:(?:```|//|#).*\s*+)?(?:\{\s*"|\[\s*[\[{"])',
    "graph6": r">>graph6<<|(?!\w+\|\w+\n(?:\w+\||\Z))(?:(?:[?-~]++\n){4}|[?-~][?-~\n]*+\Z)",
    "edgelist": KONECT,
    "adjlist": BY_NETWORKX,
    "TGF": r"1 [^\W\d].*\n(?>(?:\d++ .*+\n)*)#\n\d+ \d+",
    "DOT": rf"(?:/\*.*\*/)?{_COMMENTS}(?:strict\s+)?(?:di)?graph\b[^\n{{]*\s*\{{(?!['}}])",
    "DIMACS": r"(?>(?:c\b.*\n)*)p \w+ \d+ \d+\s",
    "UCINET's DL": r"\s*+dl(?:[\s,]+(?:n[rcm]?|format)\s*=|\s*\n)",
    "GDF": r"\s*+nodedef>",
    # "# a" starts the rows of a's neighbours, and one of them starts such rows later.
    "LGL": rf"# (\S+) *\n{_NOT_FIRST}(?!\1\s)(\w+)\b.*\n{_NOT_FIRST}# \2 *\n(?!(\1|\2)\s)",
    "Nauty's sparse6 or digraph6": r">>(?:sparse|digraph)6<<|[:&][?-{}~]++\n",
    "a Git LFS pointer": r"version https://git-lfs",
}
_SUFFIXES = {f".{x}".lower(): x for x in ("mtx", "gml", "graphml", "graph6", "adjlist", "LGL")}


def list_links(source: Source) -> Listing:
    """The format is the one that was named, or that shows in the first lines or the file's name."""
    shows = (name for name, opening in _OPENINGS.items() if re.match(opening, source.text, re.I))
    name = source.format or next(shows, _SUFFIXES.get(source.suffix, ""))
    if name != name.lower():
        raise source.error(1, f"this is {name}, which is not read. Convert it to GraphML.")
    with_attributes = dict(gml=read_gml, graphml=read_xml, gexf=read_xml, json=read_json)
    readers = dict(mtx=read_matrix_market, pajek=read_pajek, graph6=_read_graph6, **with_attributes)
    unfit = ["header", "separator", "comments"] * (name in readers)
    unfit += ["columns"] * (name not in ("", "edgelist"))
    unfit += ["label"] * (name not in with_attributes and not isinstance(source.label, bool))
    for option in (option for option in unfit if getattr(source, option) is not None):
        raise source.error(0, f"the {option} option does not apply to this format. Leave it out.")
    source.separator = " " if name in readers else source.separator
    listing = readers[name](source) if name in readers else _read_table(source, name)
    if source.part is not None:
        raise source.error(0, f"it has no part {source.part!r}. Leave the part option out.")
    return listing


def _read_table(source: Source, kind: str) -> Listing:
    grid = Grid(source, has_lists=kind == "adjlist")
    last, head = (
        grid.sample[max(grid.sample)],
        source.text[:100_000].split("\n")[: min(grid.sample)],
    )
    # Among text labels, a line such as "#cats #dogs" or "% fat,age" may as well be a link.
    is_open = source.comments is None and not last[0].isdigit()
    for offset, text in grid.comments.items() if is_open else ():
        cells = split(text, grid.separator)
        fits = len(cells) == len(last) > 1 or (grid.has_lists and grid.recurs(cells[0], 0))
        is_like = text[1:2].isalnum() or (grid.separator != " " and text not in head)
        if fits and is_like and not named_ends(cells):
            line = source.text.count("\n", 0, offset) + 1
            mend = f"Pass comments={text[0]!r} if such lines are comments, or comments='' if not."
            source.refuse({line: text}, "{} may be a link. " + mend)
    if grid.has_lists:
        return read_adjacency_list(grid)
    may_be_matrix = kind != "edgelist" and not source.columns
    return (may_be_matrix and read_if_matrix(grid)) or read_edge_list(grid)


def _read_graph6(source: Source) -> Listing:
    """networkx reads it, once our limits are checked. It takes a step for every pair of nodes."""
    import networkx as nx

    source.limit(source.text.count("\n"), MAX_LIBRARY_ITEMS, "lines")
    graphs = source.text.replace(">>graph6<<", "").split() or [""]
    code = graphs[source.choose([*map(str, range(1, len(graphs) + 1))], "graphs")].encode()
    source.limit(int((12 * len(code)) ** 0.5), 10_000, "nodes in graph6")
    bits = np.bitwise_count(np.frombuffer(code, np.uint8) - 63)
    source.limit(bits.sum(), MAX_LIBRARY_ITEMS, "links in graph6")
    try:
        graph = nx.from_graph6_bytes(code)
    except (nx.NetworkXError, ValueError, IndexError):
        raise source.error(0, "this is neither graph6 nor a table with two columns.") from None
    return Listing(pd.DataFrame([*graph.edges], columns=range(2)), [*graph], [*graph], "undirected")
