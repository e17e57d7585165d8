"""Adjacency matrices: arrays, sparse matrices and data frames."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._base import checks
from .building import build_links
from .links import MAX_NODES, Links

ROUNDING = 1e-9  # the relative gap between two weights that are meant to be one
ONE_TRIANGLE = (
    "If only one triangle of a symmetric matrix was filled in, pass directed=False to "
    "Network.from_matrix or read_network. For an array, matrix + matrix.T does the same."
)


def from_matrix(matrix: Any, directed: bool | None) -> tuple[Sequence[Hashable], Links]:
    """See `Network.from_matrix`."""
    labels = None
    if hasattr(matrix, "columns"):
        labels, matrix = _from_frame(matrix)
    matrix = matrix if sparse.issparse(matrix) else np.asarray(matrix)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biuf":
        raise ValueError(
            f"An adjacency matrix must be real and square, not {matrix.dtype} of shape "
            f"{matrix.shape}. Entry [u, v] is the weight of the link from u to v."
        )
    size = checks.whole("The number of nodes", matrix.shape[0], 1, MAX_NODES)
    rounding = 0.0
    if matrix.dtype.kind == "f":
        rounding = max(ROUNDING, 1e-5 * (matrix.dtype.itemsize < 8))
    rows: Any = sparse.csr_array(matrix, dtype=np.float64, copy=True)
    rows.check_format()
    rows.sum_duplicates()
    rows.eliminate_zeros()
    if directed not in (None, True, False):
        raise TypeError(f"directed must be True, False or None, not {directed!r}.")
    if rounding and rows.nnz and not directed:
        rows = _without_residue(rows, np.finfo(matrix.dtype).eps, rounding)
    if directed is False:
        rows = rows + (rows.T - rows.T.multiply(rows.astype(bool)))  # fill each gap from its mirror
    links = rows.tocoo()
    is_one_way = not is_symmetric(links.row, links.col, links.data, rounding)
    if directed is False and is_one_way:
        raise ValueError(
            "The matrix gives a link different weights in its two directions. For an undirected "
            "network, combine them first, as in (matrix + matrix.T) / 2."
        )
    if directed is None and is_one_way and links.nnz > 1 and is_one_triangle(links.row, links.col):
        raise ValueError(f"No link has a way back: pass directed=True if so. {ONE_TRIANGLE}")
    directed = bool(directed or is_one_way)
    links = links if directed else sparse.triu(links)
    nodes = labels or range(size)
    return nodes, build_links(nodes, links.row, links.col, links.data, directed=directed)


def is_symmetric(
    tails: NDArray[Any], heads: NDArray[Any], weights: Any = None, rounding: float = ROUNDING
) -> bool:
    """Whether each link has its reverse, of the same weight up to `rounding`."""
    if tails.sum(dtype=np.int64) != heads.sum(dtype=np.int64):  # spares most the sorting
        return False
    there, back = tails.astype(np.int64) << 32 | heads, heads.astype(np.int64) << 32 | tails
    if not np.array_equal(np.sort(there), np.sort(back)):
        return False
    return weights is None or np.allclose(
        weights[there.argsort()], weights[back.argsort()], rtol=rounding, atol=0
    )


def is_one_triangle(tails: NDArray[Any], heads: NDArray[Any]) -> bool:
    """Whether all links lie on one side of the diagonal."""
    return bool((tails <= heads).all() or (tails >= heads).all())


def _without_residue(rows: Any, precision: Any, rounding: float) -> Any:
    """Subtraction leaves 1e-17 for 0. Drop such entries if nothing else spoils the symmetry."""
    is_tiny = np.abs(rows.data) < 4 * precision * np.abs(rows.data).max()
    if not is_tiny.any():
        return rows
    tiny = sparse.csr_array((rows.data * is_tiny, rows.indices, rows.indptr), rows.shape)
    rest = (rows - (tiny - tiny.multiply(rows.T.astype(bool)))).tocoo()
    return rest.tocsr() if is_symmetric(rest.row, rest.col, rest.data, rounding) else rows


def _from_frame(frame: Any) -> tuple[list[Hashable] | None, NDArray[Any]]:
    """The labels, if any, and the entries with the columns in the order of the rows."""
    entries, columns = np.asarray(frame), list(frame.columns)
    rows, positions = list(getattr(frame, "index", range(len(entries)))), [*range(len(entries))]
    if entries.dtype.kind not in "biuf":  # columns of several types, or of pandas's own
        for name, column in zip(columns, entries.T, strict=True):
            if odd := [x for x in column if not isinstance(x, int | float | np.number | np.bool_)]:
                raise ValueError(
                    f"The column {name!r} holds {odd[0]!r}, which is not a weight. If it names the "
                    f"rows, pass frame.set_index({name!r}); if a gap is no link, frame.fillna(0). "
                    "For a table of links, use networkx.from_pandas_edgelist."
                )
        entries = entries.astype(np.float64)
    # A frame that was read from a file has numbers in its index, but text in its header.
    name_of: Any = (lambda label: label) if set(rows) == set(columns) else str
    place = {name_of(label): column for column, label in enumerate(columns)}
    if len(place) < len(columns) or len(set(rows)) < len(rows):
        raise ValueError("The frame repeats a label. Give each node one row and one column.")
    unmatched = place.keys() ^ set(map(name_of, rows))
    is_unlabelled = len(rows) == len(columns) and _has_a_default_axis(frame)
    if not unmatched:
        labels, aligned = rows, entries[:, [place[name_of(label)] for label in rows]]
        if is_unlabelled and not np.array_equal(aligned, entries):
            aligned, labels = _likelier(
                (aligned, rows), (entries, columns if rows == positions else rows)
            )
        entries = aligned
    elif is_unlabelled:
        labels = columns if rows == positions else rows
    elif len(columns) == len(rows) + 1 and rows == positions:
        raise ValueError(
            f"The frame has a column too many. If {columns[0]!r} names the rows, pass "
            f"frame.set_index({columns[0]!r})."
        )
    elif len(unmatched) == 2 * len(rows) == 2 * len(columns):
        raise ValueError(
            "The frame's rows and columns share no label, so they may be two kinds of node. If "
            "they are the same nodes in the same order, pass frame.set_axis(frame.index, axis=1)."
        )
    else:
        raise ValueError(
            f"The frame has {min(map(str, unmatched))!r} as a row or as a column, but not as both. "
            "Correct the label, or, if it just has no links there, pass "
            "frame.reindex(index=nodes, columns=nodes, fill_value=0)."
        )
    return None if labels == positions else labels, entries


def _has_a_default_axis(frame: Any) -> bool:
    """Whether an axis counts 0, 1, 2, ... because it was never labelled."""
    axes = (getattr(frame, "index", range(0)), frame.columns)
    return any(getattr(axis, "start", 1) == 0 and axis.step == 1 for axis in axes)


def _likelier(*readings: tuple[NDArray[Any], list[Any]]) -> tuple[NDArray[Any], list[Any]]:
    """Such an axis may hold the labels 0, 1, 2, ... or none. An empty diagonal tells which."""
    likely = [reading for reading in readings if not reading[0].diagonal().any()]
    if len(likely) != 1:
        raise ValueError(
            "One axis of the frame counts 0, 1, 2, ..., and the other has these numbers in another "
            "order. Give both the same labels in the same order, or pass frame.to_numpy()."
        )
    return likely[0]
