"""Which format a file is in, and which options go with it."""

import re
from collections.abc import Callable

from .borrowed import is_graph6, read_gexf, read_graph6, read_json
from .listing import Listing
from .matrix_market import read_matrix_market
from .nested import read_gml, read_graphml
from .options import Options
from .pajek import read_pajek
from .source import Source
from .tables import read_table

_READERS: dict[str | None, Callable[[Listing], None]] = {
    "mtx": read_matrix_market,
    "pajek": read_pajek,
    "gml": read_gml,
    "graphml": read_graphml,
    "gexf": read_gexf,
    "json": read_json,
    "graph6": read_graph6,
}
_WITH_ATTRIBUTES = ("gml", "graphml", "gexf", "json")
_COMMENTS = r"(?>(?:\s++|[#%].*+)*)"
_OPENINGS = {
    "mtx": r"\s*+%+\s*MatrixMarket",
    "pajek": rf"{_COMMENTS}\*(?:network|vertices|partition|vector|permutation|cluster)\b",
    "gml": rf'{_COMMENTS}(?:\w++[ \t]++(?:"[^"]*+"|[\d.]++){_COMMENTS}){{0,9}}graph\s*\[',
    "gexf": r"(?>(?s:\s*+<(?:!--.*?--|[?!][^>]*+)>){0,9})\s*+<gexf\b",
    "graphml": r"\s*+<(?:[?!]|(?:\w+:)?(?:graphml|html)\b)",
    "json": r'\s*+(?:\{\s*"|\[\s*[\[{"])',
    "graph6": r">>graph6<<",
}
_SUFFIXES = {f".{name}": name for name in ("mtx", "gml", "graphml", "gexf", "graph6")}
_SUFFIXES[".g6"] = "graph6"
_FOREIGN = {
    "TGF": r"1 [^\W\d].*\n(?>(?:\d++ .*+\n)*)#\n\d+ \d+",
    "DOT": rf"(?:/\*.*\*/)?{_COMMENTS}(?:strict\s+)?(?:di)?graph\b[^\n{{]*\s*\{{(?!['}}])",
    "DIMACS": r"(?>(?:c\b.*\n)*)p \w+ \d+ \d+\s",
    "UCINET DL": r"\s*+dl[\s,]+n\s*=",
    "GDF": r"\s*+nodedef>",
    "sparse6 or digraph6": r">>(?:sparse|digraph)6<<|[:&][?-{}~]++\n",
    "a Git LFS pointer": r"version https://git-lfs",
}


def list_links(source: Source, options: Options) -> Listing:
    """Read the text, in the format that was named or else in the one that it shows."""
    name = options.format or _recognised(source)
    if name in _READERS:
        for option in ("columns", "header", "separator", "comments"):
            if getattr(options, option) is not None:
                problem = f"this is not an edge list or a table. Leave the {option} option out."
                raise source.error(None, problem)
    if name in ("mtx", "pajek"):
        options.require_unnamed_weights(source)
    if isinstance(options.label, str) and name not in _WITH_ATTRIBUTES:
        raise source.error(None, "its nodes have no attributes. Leave the label option out.")
    listing = Listing(source, options)
    _READERS.get(name, read_table)(listing)
    if options.part is not None and not source.part_is_taken:
        raise source.error(None, f"it has no part {options.part!r}. Leave the part option out.")
    return listing


def goes_by_rows(source: Source, options: Options) -> bool:
    """Whether the start of the file is a network by itself."""
    return (options.format or _recognised(source)) in (None, "edgelist", "adjlist")


def _recognised(source: Source) -> str | None:
    """The format shows in the first lines, or else in the file's name. None is a table."""
    if source.is_sheet:
        return None
    for name, opening in _OPENINGS.items():
        if re.match(opening, source.text, re.I):
            return name
    for name, opening in _FOREIGN.items():
        if re.match(opening, source.text, re.I):
            raise source.error(1, f"this is {name}. Use an edge list, GraphML, GML or Pajek file.")
    return _SUFFIXES.get(source.suffix) or ("graph6" if is_graph6(source.text) else None)
