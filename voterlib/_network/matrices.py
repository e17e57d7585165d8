"""Adjacency matrices: arrays, sparse matrices and data frames."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._base import checks
from .._base.warnings import NetworkWarning, warn
from .building import build_links
from .links import MAX_NODES, Links

ROUNDING = 1e-9  # the relative gap between two weights that are meant to be one
ONE_TRIANGLE = (
    "If only one triangle of a symmetric matrix was filled in, pass matrix + matrix.T, or "
    "directed=False for a file."
)


def from_matrix(matrix: Any) -> tuple[Sequence[Hashable], Links]:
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
    links = rows.tocoo()
    directed = not is_symmetric(links.row, links.col, links.data, rounding)
    if directed and links.nnz > 1 and is_one_triangle(links.row, links.col):
        warn(NetworkWarning, f"The matrix is read as directed, with no way back. {ONE_TRIANGLE}")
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
    if not unmatched:
        labels, entries = rows, entries[:, [place[name_of(label)] for label in rows]]
    elif len(rows) == len(columns) and positions in (rows, columns) and _by_default(frame, rows):
        labels = columns if rows == positions else rows
    elif len(unmatched) == 2 * len(rows) == 2 * len(columns):
        labels = rows
        warn(
            NetworkWarning,
            "The frame's rows and columns share no label, so they are matched by position and "
            "named by the rows. If they are two kinds of node, this is the wrong network.",
        )
    else:
        raise ValueError(
            f"The frame has {min(map(str, unmatched))!r} as a row or as a column, but not as both. "
            "Correct the label, or, if it just has no links there, pass "
            "frame.reindex(index=nodes, columns=nodes, fill_value=0)."
        )
    return None if labels == positions else labels, entries


def _by_default(frame: Any, rows: list[Any]) -> bool:
    """Whether the axis that counts from 0 was never labelled, unlike those of a cross table."""
    axis = getattr(frame, "index", range(0)) if rows == [*range(len(rows))] else frame.columns
    return hasattr(axis, "step")
