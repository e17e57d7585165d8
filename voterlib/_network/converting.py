"""From the graphs of networkx and igraph, and back to networkx."""

import numbers
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from .._base.warnings import NetworkWarning, warn
from .building import build_links
from .links import Links

_Link = tuple[Any, Any, dict[str, Any]]  # its ends and its attributes


def library_of(graph: Any) -> str | None:
    """Whose graph this is, found without importing either library."""
    if hasattr(graph, "get_edgelist"):
        return "igraph"
    return "networkx" if hasattr(graph, "is_multigraph") else None


def from_graph(graph: Any, weight: str | bool | None) -> tuple[Sequence[Hashable], Links]:
    """See `Network.from_networkx` and `Network.from_igraph`."""
    if library_of(graph) is None:
        raise TypeError(f"Expected a networkx or igraph graph, not {type(graph).__name__}.")
    if library_of(graph) == "igraph":
        nodes, links = _igraph_contents(graph)
    else:
        nodes, links = list(graph), list(graph.edges(data=True))
    position = {node: i for i, node in enumerate(nodes)}
    tails = np.fromiter((position[u] for u, _, _ in links), np.int64, len(links))
    heads = np.fromiter((position[v] for _, v, _ in links), np.int64, len(links))
    is_absent = weight == "weight" and not any(weight in data for _, _, data in links)
    name = "weight" if weight is True else weight
    weights = _attribute(links, name) if name and not is_absent else None
    return nodes, build_links(nodes, tails, heads, weights, directed=graph.is_directed())


def _igraph_contents(graph: Any) -> tuple[Sequence[Hashable], list[_Link]]:
    nodes: Sequence[Hashable] = range(graph.vcount())
    # igraph keeps the labels of a graph that came from networkx under a name of its own.
    for attribute in [x for x in ("name", "_nx_name") if x in graph.vs.attributes()][:1]:
        if len(set(names := graph.vs[attribute]) - {None}) == len(nodes):
            nodes = names
        else:
            warn(NetworkWarning, "Some vertices share a name or lack one, so all are numbered.")
    return nodes, [
        (nodes[link.source], nodes[link.target], _given(link.attributes())) for link in graph.es
    ]


def _given(attributes: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in attributes.items() if value is not None}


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


def _attribute(links: list[_Link], name: str) -> list[float]:
    """The numeric attribute `name` of each link."""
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
