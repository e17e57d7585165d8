"""`Network`: immutable link arrays, plus the labels that users know the nodes by."""

import functools
import numbers
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.sparse import csgraph

from . import _checks
from ._links import MAX_LINKS, MAX_NODES, Blocks, Rows
from ._types import Floats, Ints

_MAX_WRITTEN_OUT = 2 * 10**7


class Network:
    """An immutable network. Every per-node array, in or out, is in the order of `nodes`.

    Get one from `Network.from_networkx`, `Network.from_matrix`, `voterlib.read_network` or
    `voterlib.graphs`. A directed link u -> v means that v can copy u. Parallel links count, and
    self-loops are dropped. See :ref:`guide-networks`.
    """

    _nodes: Sequence[Hashable]
    _incoming: Rows  # row x lists the nodes that x can copy
    _directed: bool
    _blocks: Blocks | None

    def __init__(self, *args: object, **kwargs: object) -> None:
        raise TypeError(
            "A Network is not built directly. Use Network.from_networkx(graph), "
            "voterlib.read_network(path) or a function of voterlib.graphs."
        )

    @classmethod
    def _from_links(
        cls,
        nodes: Sequence[Hashable],
        tails: ArrayLike,
        heads: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        directed: bool = False,
        blocks: Blocks | None = None,
    ) -> "Network":
        """The one way in: links tail -> head, as positions in `nodes`, undirected ones once."""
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
            _checks.warn(f"Dropped {loops:,} self-loop(s): a node does not copy itself.")
        weight = None if weights is None else np.asarray(weights, dtype=np.float64)
        if weight is not None:
            _check_weights(weight, nodes, tail, head)
            keep &= weight > 0
            weight = None if np.all(weight[keep] == 1) else weight[keep]
        if not keep.all():
            tail, head = tail[keep], head[keep]
        network = object.__new__(cls)
        network._nodes = nodes if isinstance(nodes, range) else tuple(nodes)
        network._incoming = Rows.from_pairs(len(nodes), head, tail, weight, mirror=not directed)
        network._directed, network._blocks = directed, blocks
        return network

    @classmethod
    def from_networkx(cls, graph: Any, weight: str | bool | None = None) -> "Network":
        """Copy a networkx graph of any kind. `nodes` is ``list(graph)``.

        Parameters
        ----------
        graph : networkx.Graph
            Directed graphs and multigraphs keep their directions and parallel links.
        weight : str or bool, optional
            The link attribute that holds weights; True means "weight". A link without it weighs
            1, and a link of weight 0 is no link. By default weights are ignored.
        """
        if not hasattr(graph, "is_multigraph"):
            raise TypeError(f"Expected a networkx graph, not {type(graph).__name__}.")
        if isinstance(weight, bool):
            weight = "weight" if weight else None
        position = {node: i for i, node in enumerate(graph)}
        links = list(graph.edges(data=True))
        tails = np.fromiter((position[u] for u, _, _ in links), np.int64, len(links))
        heads = np.fromiter((position[v] for _, v, _ in links), np.int64, len(links))
        weights = None if weight is None else _attribute(links, weight)
        return cls._from_links(list(graph), tails, heads, weights, directed=graph.is_directed())

    @classmethod
    def from_matrix(cls, matrix: Any) -> "Network":
        """Copy a scipy sparse matrix or a numpy array. `nodes` is 0, 1, 2, ...

        Entry [u, v] is the weight of u -> v. A symmetric matrix is an undirected network.
        """
        matrix = matrix if sparse.issparse(matrix) else np.asarray(matrix)
        if (
            matrix.ndim != 2
            or matrix.shape[0] != matrix.shape[1]
            or matrix.dtype.kind not in "biuf"
        ):
            raise ValueError(
                f"An adjacency matrix must be real and square, not {matrix.dtype} of shape "
                f"{matrix.shape}. Entry [u, v] is the weight of the link from u to v."
            )
        size = _checks.whole("The number of nodes", matrix.shape[0], 1, MAX_NODES)
        rows: Any = sparse.csr_array(matrix, dtype=np.float64, copy=True)
        rows.check_format()
        rows.sum_duplicates()
        directed = bool((rows != rows.T).nnz)
        links = sparse.coo_array(rows if directed else sparse.triu(rows))
        return cls._from_links(range(size), links.row, links.col, links.data, directed=directed)

    def to_networkx(self) -> Any:
        """A networkx copy: a multigraph if there are parallel links, with `weight` if weighted."""
        import networkx as nx

        tails, heads, weights = self._all_links()
        parallel = len(np.unique(tails * len(self) + heads)) < len(tails)
        kinds = [[nx.Graph, nx.MultiGraph], [nx.DiGraph, nx.MultiDiGraph]]
        graph = kinds[self.directed][parallel]()
        graph.add_nodes_from(self.nodes)
        ends = [[self.nodes[i] for i in end.tolist()] for end in (tails, heads)]
        if weights is None:
            graph.add_edges_from(zip(*ends, strict=True))
        else:
            graph.add_weighted_edges_from(zip(*ends, weights.tolist(), strict=True))
        return graph

    @property
    def nodes(self) -> Sequence[Hashable]:
        """The labels, in order."""
        return self._nodes

    @property
    def directed(self) -> bool:
        """Whether links have a direction."""
        return self._directed

    @property
    def weighted(self) -> bool:
        """Whether some link weighs other than 1."""
        return self._incoming.weights is not None

    @property
    def link_count(self) -> int:
        """The number of links, parallel and implicit ones included."""
        implied = 0 if self._blocks is None else int(self._blocks.degrees(len(self)).sum())
        return (len(self._incoming.others) + implied) // (1 if self.directed else 2)

    @property
    def degrees(self) -> NDArray[Any]:
        """Each node's degree: its strength if weighted, and its outgoing links if directed."""
        return self._degrees

    def moment(self, m: float) -> float:
        """The mean of ``degrees ** m``, the paper's mu_m (Eq. 2)."""
        if _checks.real("m", m) < 0 and not self.degrees.all():
            raise ValueError("A node has degree 0, so mu_m is infinite. Use largest_component().")
        return float(np.mean(self._out_strengths**m))

    def largest_component(self) -> "Network":
        """The largest connected part (strongly connected, if directed), with its labels kept."""
        sizes = np.bincount(self._components)
        if len(sizes) == 1:
            return self
        inside = self._components == sizes.argmax()
        tails, heads, weights = self._stored_links()
        keep, position = inside[tails] & inside[heads], np.cumsum(inside) - 1
        nodes = [self.nodes[i] for i in np.flatnonzero(inside).tolist()]
        return self._from_links(
            nodes,
            position[tails[keep]],
            position[heads[keep]],
            None if weights is None else weights[keep],
            directed=self.directed,
            blocks=self._blocks and Blocks("cliques", len(nodes)),  # only cliques can come apart
        )

    def __len__(self) -> int:
        return len(self._nodes)

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._nodes)

    def __repr__(self) -> str:
        kind = "weighted " * self.weighted + "directed " * self.directed
        return f"<Network: {len(self):,} nodes, {self.link_count:,} {kind}links>"

    def __getstate__(self) -> dict[str, Any]:
        kept = ("_nodes", "_incoming", "_directed", "_blocks")  # the rest is derived
        return {name: self.__dict__[name] for name in kept}

    @functools.cached_property
    def _outgoing(self) -> Rows:
        """Row y lists the nodes that can copy y."""
        return self._incoming.transposed() if self.directed else self._incoming

    @functools.cached_property
    def _in_strengths(self) -> Floats:
        implied = 0.0 if self._blocks is None else self._blocks.degrees(len(self))
        return self._incoming.totals() + implied

    @functools.cached_property
    def _out_strengths(self) -> Floats:
        return self._outgoing.totals() if self.directed else self._in_strengths

    @functools.cached_property
    def _degrees(self) -> NDArray[Any]:
        degrees = self._out_strengths.astype(np.float64 if self.weighted else np.int64)
        degrees.flags.writeable = False
        return degrees

    @functools.cached_property
    def _components(self) -> NDArray[np.int32]:
        """The number of each node's (strong) component."""
        together = np.zeros(len(self), dtype=np.int32)
        if self._blocks is not None:
            if self._blocks.kind == "cliques" and len(self._incoming.others) == 0:
                together[self._blocks.split :] = 1
            return together
        pattern = self._incoming.pattern()
        if self.directed:
            pattern = pattern.copy()
            pattern.sum_duplicates()  # scipy's strong components assume no repeated entry
        elif len(csgraph.breadth_first_order(pattern, 0, return_predecessors=False)) == len(self):
            return together  # the usual case, settled without a transposed copy
        return csgraph.connected_components(pattern, self.directed, connection="strong")[1]

    @functools.cached_property
    def _position(self) -> dict[Hashable, int]:
        return {node: i for i, node in enumerate(self._nodes)}

    def _positions(self, labels: Iterable[Any]) -> Ints:
        """Where each label stands in `nodes`."""
        found = []
        for label in labels:
            if isinstance(self._nodes, range) and isinstance(label, int | np.integer):
                position = int(label) if 0 <= label < len(self) else None
            else:
                position = self._position.get(label) if isinstance(label, Hashable) else None
            if position is None:
                examples = ", ".join(map(repr, self._nodes[:3]))
                raise ValueError(
                    f"The network has no node {label!r}. Use labels from network.nodes, "
                    f"such as {examples}."
                )
            found.append(position)
        return np.array(found, dtype=np.int64)

    def _stored_links(self) -> tuple[Ints, Ints, Floats | None]:
        """Tails, heads and weights of the stored links, undirected ones once."""
        rows = self._incoming
        tails, heads = rows.others.astype(np.int64), rows.owners().astype(np.int64)
        once = slice(None) if self.directed else tails < heads
        return tails[once], heads[once], None if rows.weights is None else rows.weights[once]

    def _all_links(self) -> tuple[Ints, Ints, Floats | None]:
        """As `_stored_links`, with the implicit links written out."""
        tails, heads, weights = self._stored_links()
        if self._blocks is None:
            return tails, heads, weights
        if self.link_count > _MAX_WRITTEN_OUT:
            raise ValueError(
                f"This network has {self.link_count:,} links, too many to write out (the limit "
                f"is {_MAX_WRITTEN_OUT:,}). Pass it to Process as it is, or build a smaller one."
            )
        left, right = self._blocks.pairs(len(self))
        return np.concatenate([left, tails]), np.concatenate([right, heads]), None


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
            f"correct or remove the {len(bad):,} link(s) like this, or ignore the weights."
        )
