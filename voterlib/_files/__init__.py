"""`read_network`: network files as people publish and save them.

There is one way through: bytes become text (`text`), a table's text becomes a grid (`grid`), the
format's reader lists the links (`formats`), and `assembling` makes them a network. Wherever a file
leaves a real doubt, one error names the cause and the option that settles it.
"""

import os
from collections.abc import Sequence

from .._network.network import Network
from .assembling import as_network
from .formats import list_links
from .source import Source
from .text import read_text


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
    missing: str | None = None,
) -> Network:
    """Read a network from a table, or from one of seven other formats, plain or packed.

    Labels become ints if all are plain integers. Where a file is ambiguous, the error names the
    options that settle it. See :doc:`files`.

    Parameters
    ----------
    path : str or os.PathLike
        The file, which may be gzipped, a zip or an .xlsx workbook. See :ref:`files-limits`.
    directed : bool, optional
        By default the network is undirected unless the format's own field says otherwise.
        The link u -> v means that v can copy u.
    weight : str, int or bool, optional
        The column or attribute that holds weights, or True for the obvious one. Columns are
        numbered from 1. By default, what the file declares to be a weight is used, and False
        drops it.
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
        a plain one, or one with the weights combined. By default, what the format
        says; failing that, it is an error, unless all links are repeated equally.
    format : str, optional
        The tables "edgelist", "adjlist", "matrix" and "biadjacency", or "mtx", "pajek", "gml",
        "graphml", "gexf", "json" or "graph6". By default it is recognised.
    reverse : bool
        Turn every link round, for a file in which u -> v means that u follows v.
    label : str or bool, optional
        The attribute that names the nodes: True for the usual one, and False for their ids.
        In a table, True takes every label as it is written, even one that looks like a slip.
    part : str or int, optional
        Which sheet, zipped file, Pajek relation or graph to read, by name or by number from 1.
    missing : {"skip"}, optional
        A matrix's gap, or a row that lacks one end or its weight, is no link. By default it is an
        error.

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
    return read(Source(**locals()))


def read(source: Source) -> Network:
    """See `read_network`. The command calls this, to look at `source` afterwards."""
    source.check_options()
    try:
        source.text = read_text(source)
        return as_network(source, list_links(source))
    except MemoryError:
        raise source.error(0, "it does not fit in the memory that is free. Use a part.") from None
