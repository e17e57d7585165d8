"""To and from networkx graphs and matrices."""

import numbers
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from .._base import checks
from .building import build_links
from .links import MAX_NODES, Links


def from_networkx(graph: Any, weight: str | bool | None) -> tuple[Sequence[Hashable], Links]:
    """See `Network.from_networkx`."""
    if not hasattr(graph, "is_multigraph"):
        raise TypeError(f"Expected a networkx graph, not {type(graph).__name__}.")
    if isinstance(weight, bool):
        weight = "weight" if weight else None
    position = {node: i for i, node in enumerate(graph)}
    links = list(graph.edges(data=True))
    tails = np.fromiter((position[u] for u, _, _ in links), np.int64, len(links))
    heads = np.fromiter((position[v] for _, v, _ in links), np.int64, len(links))
    weights = None if weight is None else _attribute(links, weight)
    nodes = list(graph)
    return nodes, build_links(nodes, tails, heads, weights, directed=graph.is_directed())


def from_matrix(matrix: Any) -> tuple[Sequence[Hashable], Links]:
    """See `Network.from_matrix`."""
    matrix = matrix if sparse.issparse(matrix) else np.asarray(matrix)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biuf":
        raise ValueError(
            f"An adjacency matrix must be real and square, not {matrix.dtype} of shape "
            f"{matrix.shape}. Entry [u, v] is the weight of the link from u to v."
        )
    size = checks.whole("The number of nodes", matrix.shape[0], 1, MAX_NODES)
    rows: Any = sparse.csr_array(matrix, dtype=np.float64, copy=True)
    rows.check_format()
    rows.sum_duplicates()
    directed = bool((rows != rows.T).nnz)
    links = sparse.coo_array(rows if directed else sparse.triu(rows))
    nodes = range(size)
    return nodes, build_links(nodes, links.row, links.col, links.data, directed=directed)


def to_networkx(nodes: Sequence[Hashable], links: Links) -> Any:
    """See `Network.to_networkx`."""
    import networkx as nx

    tails, heads, weights = links.listed()
    parallel = len(np.unique(tails * len(nodes) + heads)) < len(tails)
    kinds = [[nx.Graph, nx.MultiGraph], [nx.DiGraph, nx.MultiDiGraph]]
    graph = kinds[links.directed][parallel]()
    graph.add_nodes_from(nodes)
    ends = [[nodes[i] for i in end.tolist()] for end in (tails, heads)]
    if weights is None:
        graph.add_edges_from(zip(*ends, strict=True))
    else:
        graph.add_weighted_edges_from(zip(*ends, weights.tolist(), strict=True))
    return graph


def _attribute(links: list[tuple[Any, Any, dict[str, Any]]], name: str) -> list[float]:
    """The numeric attribute `name` of each networkx link."""
    if links and not any(name in data for _, _, data in links):
        known = sorted({repr(key) for _, _, data in links for key in data})
        raise ValueError(
            f"No link has the attribute {name!r}. Attributes present: "
            f"{', '.join(known) or 'none'}. Name one of them, or pass weight=None."
        )
    for u, v, data in links:
        if not isinstance(data.get(name, 1), numbers.Real | np.bool_):
            raise ValueError(
                f"The link ({u!r}, {v!r}) has the weight {data[name]!r}, which is not a number. "
                "Convert the weights to numbers, or pass weight=None."
            )
    return [data.get(name, 1) for _, _, data in links]
