"""`read_network`: network files as people publish and save them.

A path becomes a `Source` of text (`unpacking`), which a reader (`formats`) turns into a `Listing`
of links, which `assembling` settles. A reader in doubt raises a `Question`, which `advice` words.
"""

import os
from collections.abc import Sequence

from .._network.building import build_links
from .._network.network import Network, assemble
from .advice import advise
from .assembling import settle
from .formats import list_links
from .options import Options
from .source import Question
from .unpacking import open_source

__all__ = ["Options", "read", "read_network"]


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
    format: str | None = None,
    reverse: bool = False,
    label: str | bool | None = None,
    part: str | int | None = None,
) -> Network:
    """Read a network from a table, or from one of seven other formats, plain or packed.

    Labels become ints if all are plain integers. Where a file is ambiguous, the error names the
    options that settle it, and the network that each gives. See :doc:`files`.

    Parameters
    ----------
    path : str or os.PathLike
        The file, which may be gzipped, a zip or an .xlsx workbook. See :ref:`files-limits`.
    directed : bool, optional
        By default the network is undirected unless the format's own field says otherwise.
        The link u -> v means that v can copy u.
    weight : str, int or bool, optional
        The column or attribute that holds weights, or True for the obvious one. Columns are
        numbered from 1. By default weights are ignored with a warning, and with False in silence.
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
    repeats : {"count", "once", "sum", "mean", "max"}, optional
        What a link that is listed several times becomes: one that weighs as much as it has rows,
        a plain one, or, with `weight`, one with the weights combined. By default, what the format
        says; failing that, it is an error, unless all links are repeated equally.
    format : str, optional
        The tables "edgelist", "adjlist" and "matrix", or "mtx", "pajek", "gml", "graphml",
        "gexf", "json" or "graph6". By default it is recognised.
    reverse : bool
        Turn every link round, for a file in which u -> v means that u follows v.
    label : str or bool, optional
        The attribute that names the nodes: True for the usual one, and False for their ids.
    part : str or int, optional
        Which sheet, zipped file, Pajek relation or graph to read, by name or by number from 1.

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
    layout = (columns, header, separator, comments, decimal, repeats, encoding)
    return read(path, Options(directed, weight, *layout, format, reverse, label, part))


def read(
    path: str | os.PathLike[str], options: Options, *, point_to_names: bool = False
) -> Network:
    """See `read_network`. The command also wants to hear of names that it could show."""
    name, sample = os.path.expanduser(path), None
    try:
        source = open_source(name, options)
        sample = source.sample()
        listing = list_links(source, options)
        source.text = ""  # free it before the links are sorted
        (tails, heads, _, weights), directed = settle(listing)
    except Question as question:
        raise ValueError(advise(question, options, sample)) from None
    except MemoryError:
        problem = "the file does not fit in the memory that is free. Use a part of it."
        raise ValueError(f"{name}: {problem}") from None
    if point_to_names and listing.names_are_unused:
        source.warn(None, "the nodes are shown by their ids. Pass label=True to see their names.")
    labels = listing.labels
    del listing  # and these before the links are stored
    # Only labels that equal their positions may stay a range.
    labels = labels if labels == range(len(labels)) else tuple(labels)
    return assemble(Network, labels, build_links(labels, tails, heads, weights, directed=directed))
