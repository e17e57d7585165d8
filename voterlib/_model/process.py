"""`Process`: a network, an update rule and a fitness.

All rules are one model. With w[y, x] the weight of y -> x, node x copies y at the neutral rate

    c(x, y) = w[y, x] * copier[x] * source[y],

where the rule sets the two per-node factors. Selection multiplies c by `up` when a 1 replaces
a 0 and by `down` when a 0 replaces a 1.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from scipy import sparse

from . import _checks
from ._network import Network
from ._types import Floats

RULES = ("voter", "invasion", "link")

_Built = TypeVar("_Built")


class Process:
    """Two states, 0 and 1, competing on a connected network.

    Parameters
    ----------
    network : Network, networkx.Graph or scipy.sparse.sparray
        A matrix entry ``A[u, v]`` is the weight of the link by which v copies u. The weights of
        a networkx graph count only through ``Network.from_networkx(graph, weight=...)``.
    rule : {"voter", "invasion", "link"}
        A random node copies a neighbour; a random node overwrites a neighbour; or one end of a
        random link copies the other.
    fitness : float
        The fitness r > 0 of state 1, where state 0 has 1. Under the voter rule a node is replaced
        at rate 1 / fitness; under the other two it spreads at a rate proportional to fitness.
    """

    def __init__(self, network: Any, rule: str = "voter", fitness: float = 1.0) -> None:
        self._rule = _checks.one_of("rule", rule, RULES)
        self._fitness = _checks.real("fitness", fitness, 0, "Use 1 for no selection.")
        if not 1e-300 <= self._fitness <= 1e300:
            raise ValueError(f"fitness {fitness} overflows the rates. Use 1e-300 to 1e300.")
        self._network = _as_network(network)
        _require_connected(self._network)
        self._built: dict[object, Any] = {}

    @property
    def network(self) -> Network:
        """The network."""
        return self._network

    @property
    def rule(self) -> str:
        """The update rule."""
        return self._rule

    @property
    def fitness(self) -> float:
        """The fitness of state 1."""
        return self._fitness

    def __repr__(self) -> str:
        return f"Process({self.network!r}, rule={self.rule!r}, fitness={self.fitness!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Process, (self.network, self.rule, self.fitness)  # without the engines' tables

    @property
    def _up(self) -> float:
        return 1.0 if self.rule == "voter" else self.fitness

    @property
    def _down(self) -> float:
        return 1 / self.fitness if self.rule == "voter" else 1.0

    @property
    def _pace(self) -> float:
        """The slower of `up` and `down`, over the faster."""
        return min(self.fitness, 1 / self.fitness)

    def _rate_factors(self) -> tuple[Floats, Floats]:
        """The arrays `copier` and `source` of the module's formula."""
        network, ones = self.network, np.ones(len(self.network))
        if self.rule == "voter":
            return 1 / network._in_strengths, ones
        if self.rule == "invasion":
            return ones, 1 / network._out_strengths
        return ones / network._in_strengths.mean(), ones

    def _influence(self) -> Floats:
        """Each node's weight in the conserved density: exact (Eq. 15) unless links are directed."""
        copier, source = self._rate_factors()
        weights = source / copier * (self.network._out_strengths / self.network._in_strengths)
        return np.asarray(weights / weights.sum(), dtype=np.float64)

    def _once(self, build: Callable[["Process"], _Built]) -> _Built:
        """``build(self)``, kept for as long as the process lives."""
        if build not in self._built:
            self._built[build] = build(self)
        return cast(_Built, self._built[build])


def check_process(process: object) -> Process:
    """Refuse anything but a `Process` as the subject of a question."""
    if not isinstance(process, Process):
        raise TypeError(
            f"Expected a Process, not {type(process).__name__}. "
            "Wrap the network first: voterlib.Process(network, rule='voter')."
        )
    return process


def _as_network(network: Any) -> Network:
    if isinstance(network, Network):
        return network
    if sparse.issparse(network):
        return Network.from_matrix(network)
    if not hasattr(network, "is_multigraph"):
        raise TypeError(
            "Expected a Network, a networkx graph or a scipy sparse matrix, not "
            f"{type(network).__name__}. Use voterlib.read_network(path) for a file, and "
            "Network.from_matrix(matrix) for a dense matrix."
        )
    weights = [weight for _, _, weight in network.edges(data="weight", default=1)]
    if any(weight != weights[0] for weight in weights):
        _checks.warn(
            "This graph has unequal link weights, which are being ignored. Pass "
            "Network.from_networkx(graph, weight='weight') to use them, or "
            "Network.from_networkx(graph) to ignore them without this warning."
        )
    return Network.from_networkx(network)


def _require_connected(network: Network) -> None:
    if len(network) < 2:
        raise ValueError("The network has one isolated node. Give it two nodes and a link.")
    sizes = np.sort(np.bincount(network._components))[::-1]
    if len(sizes) == 1:
        return
    listed = ", ".join(map(str, sizes[:6])) + ", ..." * (len(sizes) > 6)
    alone = np.flatnonzero(network._in_strengths + network._out_strengths == 0)
    isolated = f" Node {network.nodes[alone[0]]!r} is isolated." if len(alone) else ""
    raise ValueError(
        f"The network is not {'strongly ' * network.directed}connected, so consensus is not "
        f"certain: its {len(sizes):,} components have sizes {listed}.{isolated} Use "
        "network.largest_component(), after Network.from_networkx or Network.from_matrix if needed."
    )
