"""`Network`: immutable links, plus the labels that users know the nodes by."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.pickling import State, stamped, unstamped
from .._base.types import Ints
from .._base.warnings import NetworkWarning, warn
from . import converting, matrices
from .building import restrict
from .components import name_nodes
from .links import Links

_Network = TypeVar("_Network", bound="Network")


class Network:
    """An immutable network. Every per-node array, in or out, is in the order of `nodes`.

    Get one from `Network.from_networkx`, `Network.from_igraph`, `Network.from_matrix`,
    `voterlib.read_network` or `voterlib.graphs`. A directed link u -> v means that v can copy u.
    Parallel links count, and self-loops are dropped. See :ref:`guide-networks`.

    Examples
    --------
    >>> network = vl.Network.from_networkx(nx.Graph([("a", "b"), ("b", "c")]))
    >>> network.nodes, network.degrees, network.link_count
    (('a', 'b', 'c'), array([1, 2, 1]), 2)
    >>> network.directed, network.weighted
    (False, False)
    """

    _nodes: Sequence[Hashable]
    _links: Links

    def __init__(self, *args: object, **kwargs: object) -> None:
        raise TypeError(
            "A Network is not built directly. Use Network.from_networkx(graph), "
            "voterlib.read_network(path) or a function of voterlib.graphs."
        )

    @classmethod
    def from_networkx(cls, graph: Any, weight: str | bool | None = "weight") -> "Network":
        """Copy a networkx graph of any kind. `nodes` is ``list(graph)``.

        Parameters
        ----------
        graph : networkx.Graph
            Directed graphs and multigraphs keep their directions and parallel links.
        weight : str or bool, optional
            The link attribute that holds weights. A link without it weighs 1, and a link of weight
            0 is no link. None or False drops the weights, and True insists on "weight".

        Examples
        --------
        >>> vl.Network.from_networkx(nx.karate_club_graph())
        <Network: 34 nodes, 78 weighted links>
        >>> vl.Network.from_networkx(nx.karate_club_graph(), weight=None)
        <Network: 34 nodes, 78 links>
        """
        return assemble(cls, *converting.from_graph(graph, weight))

    @classmethod
    def from_igraph(cls, graph: Any, weight: str | bool | None = "weight") -> "Network":
        """Copy an igraph graph. `nodes` are the vertices' names if each has its own, else 0, 1, ...

        `weight` is as in `from_networkx`.

        Examples
        --------
        >>> import igraph
        >>> vl.Network.from_igraph(igraph.Graph.Formula("ash-elm-oak")).nodes
        ('ash', 'elm', 'oak')
        """
        return assemble(cls, *converting.from_graph(graph, weight))

    @classmethod
    def from_matrix(cls, matrix: Any, *, directed: bool | None = None) -> "Network":
        """Copy a scipy sparse matrix, a numpy array or a pandas data frame.

        Entry [u, v] is the weight of u -> v. A matrix that is symmetric, up to rounding, is an
        undirected network. `nodes` is 0, 1, 2, ..., or a frame's labels, by which its columns are
        matched to its rows.

        Parameters
        ----------
        matrix : array_like, scipy.sparse.sparray or pandas.DataFrame
        directed : bool, optional
            Overrule the symmetry. If only one triangle is filled, say which is meant.

        Examples
        --------
        >>> vl.Network.from_matrix([[0, 2], [1, 0]])
        <Network: 2 nodes, 2 weighted directed links>
        """
        return assemble(cls, *matrices.from_matrix(matrix, directed))

    def to_networkx(self) -> Any:
        """A networkx copy: a multigraph if there are parallel links, with `weight` if weighted.

        Examples
        --------
        >>> list(vl.graphs.star(2).to_networkx().edges)
        [(0, 1), (0, 2)]
        """
        return converting.to_networkx(self._nodes, self._links)

    @property
    def nodes(self) -> Sequence[Hashable]:
        """The labels, in order."""
        return self._nodes

    @property
    def directed(self) -> bool:
        """Whether links have a direction."""
        return self._links.directed

    @property
    def weighted(self) -> bool:
        """Whether some link weighs other than 1."""
        return self._links.weighted

    @property
    def link_count(self) -> int:
        """The number of links, parallel and implicit ones included."""
        return self._links.count

    @property
    def degrees(self) -> NDArray[Any]:
        """Each node's degree: its strength if weighted, and its outgoing links if directed."""
        return self._degrees

    def moment(self, m: float) -> float:
        """The mean of ``degrees ** m``, the paper's mu_m (Eq. 2).

        Examples
        --------
        >>> vl.graphs.star(3).moment(2)
        3.0
        """
        if checks.real("m", m) < 0 and not self.degrees.all():
            raise ValueError(
                "A node has degree 0, so mu_m is infinite. Use m >= 0, or largest_component()."
            )
        return float(np.mean(self._links.out_strengths**m))

    def largest_component(self) -> "Network":
        """The largest connected part (strongly connected, if directed), with its labels kept.

        It warns if the kept nodes copy dropped ones, since those decide who wins. `Process` takes
        such a hierarchy whole: see :ref:`guide-hierarchies`.

        Examples
        --------
        >>> pieces = vl.Network.from_networkx(nx.Graph([(0, 1), (2, 3), (3, 4)]))
        >>> pieces.largest_component().nodes
        (2, 3, 4)
        """
        components = self._links.components
        if not components.any():
            return self
        inside = components == np.bincount(components).argmax()
        if self.directed and (above := (inside @ self._links.stored_weights() > 0) & ~inside).any():
            mend = (
                "Keep the whole network to include them: it has one root, so consensus is certain."
                if len(self._links.roots) == 1
                else "To include them, keep one root and the nodes that it can reach."
            )
            warn(
                NetworkWarning,
                f"The largest component copies nodes that were dropped "
                f"({name_nodes(self._nodes, above)}), so in the whole network its own nodes have "
                f"no reproductive value. {mend}",
            )
        return assemble(type(self), *restrict(self._nodes, self._links, inside))

    def __len__(self) -> int:
        return len(self._nodes)

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._nodes)

    def __repr__(self) -> str:
        kind = "weighted " * self.weighted + "directed " * self.directed
        return f"<Network: {len(self):,} nodes, {self.link_count:,} {kind}links>"

    def __getstate__(self) -> State:
        return stamped({"nodes": self._nodes, **self._links.state()})

    def __setstate__(self, state: State) -> None:
        state = unstamped(state) if "format" in state else _from_format_1(state)
        self._nodes, self._links = state["nodes"], Links.from_state(state)

    @cached_property
    def _degrees(self) -> NDArray[Any]:
        degrees = self._links.out_strengths.astype(np.float64 if self.weighted else np.int64)
        degrees.flags.writeable = False
        return degrees

    @cached_property
    def _position(self) -> dict[Hashable, int]:
        return {node: i for i, node in enumerate(self._nodes)}


# The package's ways in and out. They are functions, so that they are no part of the public class.


def assemble(kind: type[_Network], nodes: Sequence[Hashable], links: Links) -> _Network:
    """The network of `links`, with `nodes` as its labels."""
    network = object.__new__(kind)
    network._nodes = nodes if isinstance(nodes, range) else tuple(nodes)
    network._links = links
    return network


def links_of(network: Network) -> Links:
    """The network without its labels."""
    return network._links  # noqa: SLF001


def positions_of(network: Network, labels: Iterable[Any]) -> Ints:
    """Where each label stands in ``network.nodes``."""
    found = []
    for label in labels:
        position = None
        if isinstance(network.nodes, range) and isinstance(label, int | np.integer):
            position = int(label) if 0 <= label < len(network) else None
        elif isinstance(label, Hashable):
            position = network._position.get(label)  # noqa: SLF001
        if position is None:
            examples = ", ".join(map(repr, network.nodes[:3]))
            raise ValueError(
                f"The network has no node {label!r}. Use labels from network.nodes, "
                f"such as {examples}."
            )
        found.append(position)
    return np.array(found, dtype=np.int64)


def _from_format_1(state: State) -> State:
    rows, blocks = state["_incoming"], state["_blocks"]
    return {
        "nodes": state["_nodes"],
        "rows": (rows.offsets, rows.others, rows.weights),
        "directed": state["_directed"],
        "blocks": blocks and (blocks.kind, blocks.split),
    }
