"""`read_network`: network files as people publish and save them."""

import os
import re
from collections.abc import Callable, Sequence

from .._network.network import Network
from .edge_list import read_edge_list
from .listing import Listing
from .nested import read_gml, read_graphml
from .numbered import read_matrix_market, read_pajek
from .options import Options
from .source import Source

_COMMENTS = r"(?:\s++|[#%].*+)*+"
_OPENINGS = {
    r"\s*%+\s*MatrixMarket": read_matrix_market,
    rf"{_COMMENTS}\*(?:network|vertices)\b": read_pajek,
    rf'{_COMMENTS}(?:\w++[ \t]++(?:"[^"]*+"|[\d.]++){_COMMENTS}){{0,9}}graph\s*\[': read_gml,
    r"\s*<(?:[?!]|(?:\w+:)?(?:graphml|gexf|html)\b)": read_graphml,
}
_SUFFIXES = {".mtx": read_matrix_market, ".gml": read_gml, ".graphml": read_graphml}
_FOREIGN = {
    "JSON": r'\s*(?:\{\s*"|\[\s*[\[{"])',
    "DOT": rf"{_COMMENTS}(?:strict\s+)?(?:di)?graph\b[^\n{{]*\s*\{{(?!['}}])",
    "DIMACS": r"(?:c\b.*\n)*+p \w+ \d+ \d+\s",
    "UCINET DL": r"\s*dl[\s,]+n\s*=",
    "GDF": r"\s*nodedef>",
    "a Git LFS pointer": r"version https://git-lfs",
}


def read_network(
    path: str | os.PathLike[str],
    directed: bool | None = None,
    weight: str | int | bool | None = None,
    *,
    columns: Sequence[str | int] | None = None,
    header: int | None = None,
    separator: str | None = None,
    comments: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    repeats: str | None = None,
) -> Network:
    """Read an edge list, or a Matrix Market, Pajek, GML or GraphML file, plain or gzipped.

    Labels become ints if all are plain integers. A link listed twice is one link. The keyword-only
    options are needed only where a file is ambiguous, and the error then names the one to pass.

    Parameters
    ----------
    path : str or os.PathLike
        The file: at most 1 GiB unpacked, 20 million nodes and 50 million links.
    directed : bool, optional
        By default the network is undirected unless the format's own field says otherwise.
        The link u -> v means that v can copy u.
    weight : str, int or bool, optional
        The column or attribute that holds weights, or True for the obvious one. Columns are
        numbered from 1. By default weights are ignored, with a warning.
    columns : tuple, optional
        The names or numbers of the two columns that hold a link's source and target.
    header : int, optional
        The number of the header's line, or 0 if there is none. Links start below it.
    separator : str, optional
        The character between columns. A space stands for any run of blanks.
    comments : str, optional
        The characters that start a comment line, by default ``"#%"``.
    decimal : {".", ","}, optional
        The decimal mark of the weights.
    encoding : str, optional
        The text encoding, such as ``"cp1251"``.
    repeats : {"sum", "mean", "max"}, optional
        With `weight`, how to combine the weights of a link listed several times. By default they
        must agree.

    Raises
    ------
    ValueError
        If the file is broken, ambiguous or too large. The message names the line and the mend.

    Examples
    --------
    >>> nx.write_edgelist(nx.path_graph(["ash", "elm", "oak"]), "links.txt", data=False)
    >>> vl.read_network("links.txt").nodes
    ('ash', 'elm', 'oak')
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file name or a Path, not {type(path).__name__}.")
    options = Options(directed, weight, columns, header, separator, comments, decimal, repeats)
    source = Source(os.path.expanduser(path), encoding)
    read = _reader(source)
    if read is not read_edge_list:
        for name in ("columns", "header", "separator", "comments"):
            if getattr(options, name) is not None:
                raise source.error(None, f"this is not an edge list. Leave the {name} option out.")
    if read in (read_matrix_market, read_pajek) and not (
        isinstance(weight, bool | None) or str(weight).casefold() in ("weight", "value")
    ):
        raise source.error(None, "this format does not name its weights. Pass weight=True.")
    listing = Listing(source, options)
    read(listing)
    source.text = ""  # free it before the links are sorted
    return listing.network()


def _reader(source: Source) -> Callable[[Listing], None]:
    """The format shows in the first lines, or else in the file's name."""
    for opening, read in _OPENINGS.items():
        if re.match(opening, source.text, re.I):
            return read
    for name, opening in _FOREIGN.items():
        if re.match(opening, source.text, re.I):
            raise source.error(1, f"this is {name}. Use an edge list, GraphML, GML or Pajek file.")
    suffix = os.path.splitext(source.path.lower().removesuffix(".gz"))[1]
    return _SUFFIXES.get(suffix, read_edge_list)
