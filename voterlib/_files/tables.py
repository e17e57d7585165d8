"""The one way in for tables: an edge list, an adjacency list or a matrix, as text or a sheet."""

import re

from .adjacency_list import looks_like_lists, read_adjacency_list
from .columns import end_choices
from .edge_list import read_edge_list
from .konect import find_banner
from .listing import Listing
from .matrix import find_matrix, read_matrix
from .source import MAX_LINKS, Choice, Source
from .table import Table, trimmed

_BY_NETWORKX = re.compile(r"#.*\n# GMT \w+ \w+ ")
_SAYS_DIRECTED = re.compile(
    r"(?<![\w-])(?<!not )(?<!non )(?:directed|digraph)\b(?!\W{1,4}(?:false|no|0)\b)", re.I
)


def read_table(listing: Listing) -> None:
    """Of the kind that was named, or that the rows leave no doubt about."""
    source, options = listing.source, listing.options
    source.limit(None, source.text.count("\n"), MAX_LINKS, "lines")
    konect = find_banner(source)
    kind = options.format or ("edgelist" if konect or options.columns else None)
    if kind is None:
        _refuse_lgl(source)
        if source.suffix == ".adjlist" or _BY_NETWORKX.match(source.text):
            kind = "adjlist"
    if kind != "edgelist" and options.columns:
        raise source.error(None, "this is not an edge list. Leave the columns option out.")
    table = Table(source, options, lists_neighbours=kind == "adjlist")
    listing.point_is_sure = table.separator != ";"
    if kind in (None, "matrix") and (matrix := find_matrix(table, asked=kind == "matrix")):
        read_matrix(listing, table, matrix)
    elif kind == "adjlist":
        read_adjacency_list(listing, table)
    else:
        if kind is None and looks_like_lists(table):
            grid = [trimmed(fields) for _, fields in table.opening[1:]]
            is_ragged = len({*map(len, grid)}) > 1 and max(map(len, grid)) > 3
            raise source.ask(
                table.opening[0][0],
                "each node has one row, so the cells after it may all be its neighbours.",
                [Choice({"format": "adjlist"}, "if so"), *([] if is_ragged else end_choices(grid))],
                "Save it as an edge list, with a row for each link.",
            )
        read_edge_list(listing, table, konect)
    if listing.lines and not konect:
        for line, text in source.lines():
            if line >= min(listing.lines[0], 1000) or listing.direction_line:
                break
            listing.direction_line = line if _SAYS_DIRECTED.search(text[:1000]) else 0


def _refuse_lgl(source: Source) -> None:
    """In LGL, "# a" starts the rows of a's neighbours, each with an optional weight."""
    blocks = re.findall(
        r"^# (\S+)[ \t]*\n((?:[^#\s]\S*(?: [-+.\de]+)?\n)*)", source.text[:5000], re.M
    )
    if not (blocks and source.text.startswith(f"# {blocks[0][0]}")):
        return
    listed = {name: {*re.findall(r"^\S+", rows, re.M)} for name, rows in blocks}
    named = set[str]().union(*listed.values())
    if source.suffix == ".lgl" or (
        2 * len(named & listed.keys()) >= len(listed) > 1
        and not any(name in below for name, below in listed.items())
    ):
        raise source.error(
            1,
            "this is LGL, where a line such as '# 1' names a node. Convert it with "
            "igraph.Graph.Read_Lgl(path, directed=False).write_graphml('network.graphml').",
        )
