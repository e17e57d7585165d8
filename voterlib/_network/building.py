"""The one way to make `Links`: from lists of their ends, checked."""

from collections.abc import Hashable, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from .._base.types import Bools, Floats
from .._base.warnings import NetworkWarning, warn
from .links import MAX_LINKS, MAX_NODES, Links
from .storage import Blocks, Rows


def build_links(
    nodes: Sequence[Hashable],
    tails: ArrayLike,
    heads: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    directed: bool = False,
) -> Links:
    """The links tail -> head, as positions in `nodes`. Undirected ones are listed once."""
    tail, head = np.asarray(tails), np.asarray(heads)
    if len(nodes) == 0:
        raise ValueError("The network is empty. Give it at least two nodes and a link.")
    if len(nodes) > MAX_NODES or len(tail) > MAX_LINKS:
        raise ValueError(
            f"The network is too large: the limits are {MAX_NODES:,} nodes and "
            f"{MAX_LINKS:,} stored links. Use a part of it."
        )
    if any(len(end) and not 0 <= end.min() <= end.max() < len(nodes) for end in (tail, head)):
        raise ValueError("A link ends at a node that does not exist. Check the link indices.")
    keep = tail != head
    if loops := len(keep) - np.count_nonzero(keep):
        warn(NetworkWarning, f"Dropped {loops:,} self-loop(s): a node does not copy itself.")
    weight = None if weights is None else np.asarray(weights, dtype=np.float64)
    if weight is not None:
        _check_weights(weight, nodes, tail, head)
        keep &= weight > 0
        weight = None if np.all(weight[keep] == 1) else weight[keep]
    if not keep.all():
        tail, head = tail[keep], head[keep]
    return Links(Rows.from_pairs(len(nodes), head, tail, weight, mirror=not directed), directed)


def implied_links(
    kind: Literal["cliques", "bipartite"],
    first: int,
    second: int,
    tails: ArrayLike = (),
    heads: ArrayLike = (),
) -> Links:
    """All links within, or between, two sides of these sizes; and the listed ones as well."""
    listed = build_links(range(first + second), tails, heads)
    return Links(listed.rows, directed=False, blocks=Blocks(kind, first))


def restrict(
    nodes: Sequence[Hashable], links: Links, inside: Bools
) -> tuple[Sequence[Hashable], Links]:
    """The nodes that are `inside`, and the links among them."""
    tails, heads, weights = links.listed()
    keep, position = inside[tails] & inside[heads], np.cumsum(inside) - 1
    kept = [nodes[i] for i in np.flatnonzero(inside).tolist()]
    ends = position[tails[keep]], position[heads[keep]]
    weights = None if weights is None else weights[keep]
    return kept, build_links(kept, *ends, weights, directed=links.directed)


def weighted_part(links: Links, inside: Bools, factors: Floats) -> Links:
    """The links among the nodes `inside`, each weighted by its tail's factor, up to a scale."""
    matrix = (links.stored_weights() @ sparse.diags_array(factors))[inside][:, inside].tocoo()
    weights = matrix.data / matrix.data.max() if np.ptp(matrix.data) else None
    rows = Rows.from_pairs(matrix.shape[0], matrix.row, matrix.col, weights)
    return Links(rows, directed=bool((matrix - matrix.T).count_nonzero()))


def _check_weights(
    weights: Floats, nodes: Sequence[Hashable], tails: NDArray[Any], heads: NDArray[Any]
) -> None:
    # The range keeps every rate, a ratio of sums of weights, clear of overflow and underflow.
    bad = np.flatnonzero(~((weights == 0) | ((weights >= 1e-100) & (weights <= 1e100))))
    if len(bad):
        first = bad[0]
        raise ValueError(
            f"The link ({nodes[tails[first]]!r}, {nodes[heads[first]]!r}) has the weight "
            f"{weights[first]}. A weight must be 0 or a positive number from 1e-100 to 1e100: "
            f"correct or remove the {len(bad):,} link(s) like this, or pass weight=False."
        )
