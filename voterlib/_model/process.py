"""`Process`: a network, an update rule and a fitness, with any noise and zealots."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from .._base import checks
from .._base.pickling import State, stamped, unstamped
from .._network.components import name_nodes, name_roots
from .._network.converting import library_of
from .._network.matrices import ONE_TRIANGLE
from .._network.network import Network, links_of
from .initial import Fixed, RandomMutant, Start, parse_initial
from .noise_and_zealots import check_noise, check_zealots, place_zealots
from .rates import Rates
from .rules import RULES


class Process:
    """Two states, 0 and 1, competing on a network.

    The network must be connected or, if it is directed, have just one *root*: a strong component
    that copies nobody outside itself. See :ref:`guide-hierarchies`. With noise any network will do,
    and with zealots any that has one in every root.

    Parameters
    ----------
    network : Network, networkx.Graph, igraph.Graph or scipy.sparse.sparray
        A matrix entry ``A[u, v]`` is the weight of the link by which v copies u. A graph's
        "weight" attribute counts too: to drop it, use `Network.from_networkx` with ``weight=None``.
    rule : {"voter", "invasion", "link", "death-birth"}
        A random node copies a neighbour; a random node overwrites a neighbour; one end of a
        random link copies the other; or a random node copies a neighbour chosen by fitness.
    fitness : float
        The fitness r > 0 of state 1, where state 0 has 1. Under the voter rule a node is replaced
        at rate 1 / fitness; under the invasion and link rules it spreads at a rate proportional
        to fitness. Under death-birth every node is replaced at rate 1: see :doc:`death_birth`.
    noise : float or pair of floats
        The rate at which each node also flips by itself, in the paper's time. A pair gives the
        rates 0 -> 1 and 1 -> 0. See :ref:`guide-noise`.
    zealots : dict, optional
        Maps labels to a state that they never leave, whatever the noise or `initial` says.

    Examples
    --------
    >>> vl.Process(nx.path_graph(3), rule="invasion", fitness=1.5)
    Process(<Network: 3 nodes, 2 links>, rule='invasion', fitness=1.5)
    """

    def __init__(
        self,
        network: Any,
        rule: str = "voter",
        fitness: float = 1.0,
        *,
        noise: float | Sequence[float] = 0.0,
        zealots: Mapping[Any, int] | None = None,
    ) -> None:
        self._rule = checks.one_of("rule", rule, RULES)
        checked = checks.real("fitness", fitness, 0, "Use 1 for no selection.")
        if not 1e-300 <= checked <= 1e300:
            raise ValueError(f"fitness {fitness} overflows the rates. Use 1e-300 to 1e300.")
        self._noise, self._zealots = check_noise(noise), check_zealots(zealots)
        self._network = _as_network(network)
        placed = place_zealots(self._network, self._zealots)
        flips = self._noise if isinstance(self._noise, tuple) else (self._noise, self._noise)
        self._rates = Rates(links_of(self._network), RULES[self._rule], checked, flips, placed)
        if len(self._network) < 2:
            raise ValueError("The network has one isolated node. Give it two nodes and a link.")
        if self._rates.noise_or_zealots:
            _require_reach(self._network, self._rates)
        else:
            _require_one_root(self._network)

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
        return self._rates.fitness

    @property
    def noise(self) -> float | tuple[float, float]:
        """The rate of spontaneous flips, or the pair of them."""
        return self._noise

    @property
    def zealots(self) -> dict[Hashable, int]:
        """A copy of the zealots' states, by label."""
        return dict(self._zealots)

    def __repr__(self) -> str:
        zealots = f"<{len(self._zealots):,} nodes>" if len(self._zealots) > 3 else self._zealots
        more = f", noise={self.noise!r}" * bool(self.noise) + f", zealots={zealots}" * bool(zealots)
        return f"Process({self.network!r}, rule={self.rule!r}, fitness={self.fitness!r}{more})"

    def __getstate__(self) -> State:
        names = ("network", "rule", "fitness", "noise", "zealots")
        return stamped({name: getattr(self, name) for name in names})

    def __setstate__(self, state: State) -> None:
        Process.__init__(self, **unstamped(state))


def rates_of(process: object) -> Rates:
    """The one way from the subject of a question to the record that an engine works on."""
    if not isinstance(process, Process):
        raise TypeError(
            f"Expected a Process, not {type(process).__name__}. "
            "Wrap the network first: voterlib.Process(network, rule='voter')."
        )
    return process._rates  # noqa: SLF001


def rates_and_start(process: Process, initial: object) -> tuple[Rates, Start]:
    """The two leading arguments of a question, checked and free of labels."""
    rates, start = rates_of(process), parse_initial(process.network, initial)
    if isinstance(start, RandomMutant) and len(rates.zealots) == rates.size - 1:
        start = Fixed(np.ones(rates.size, np.bool_))  # it has only one place to go
    if rates.zealots and isinstance(start, Fixed):
        start = Fixed(rates.zealots.pinned(start.ones))
    return rates, start


def _as_network(network: Any) -> Network:
    if isinstance(network, Network):
        return network
    if sparse.issparse(network):
        return Network.from_matrix(network)
    if library_of(network) is None:
        raise TypeError(
            "Expected a Network, a networkx or igraph graph or a scipy sparse matrix, not "
            f"{type(network).__name__}. Use voterlib.read_network(path) for a file, and "
            "Network.from_matrix(matrix) for a dense matrix or a data frame."
        )
    return Network.from_networkx(network)


def _require_reach(network: Network, rates: Rates) -> None:
    """Noise or zealots must reach every node, or its fate would depend on the start."""
    links = links_of(network)
    if links.count == 0:
        raise ValueError("The network has no links. Give it at least one.")
    if any(rates.noise) or not links.components.any():
        return
    if len(unreached := np.setdiff1d(links.roots, links.components[rates.zealots.nodes])):
        raise ValueError(
            "No zealot can reach some nodes, so their state depends on the start for ever: "
            f"{name_nodes(network.nodes, np.isin(links.components, unreached))}. Add noise, put a "
            "zealot in each component that copies nobody outside itself, or drop those nodes."
        )


def _require_one_root(network: Network) -> None:
    links = links_of(network)
    sizes = np.sort(np.bincount(links.components))[::-1]
    if len(sizes) == 1 or len(links.roots) == 1:
        return
    alone = np.flatnonzero(links.in_strengths + links.out_strengths == 0)
    isolated = f" Node {network.nodes[alone[0]]!r} is isolated." if len(alone) else ""
    mend = "network.largest_component(), after Network.from_networkx or from_matrix if needed."
    if not links.directed:
        listed = ", ".join(map(str, sizes[:6])) + ", ..." * (len(sizes) > 6)
        raise ValueError(
            f"The network is not connected, so consensus is not certain: its {len(sizes):,} "
            f"components have sizes {listed}.{isolated} Use {mend}"
        )
    if sizes[0] == 1 or np.bincount(links.components).argmax() not in links.roots:
        # The largest component would be of no use.
        mend = f"graph.to_undirected() if the links work both ways. {ONE_TRIANGLE}"
    raise ValueError(
        f"Consensus is not certain: {name_roots(network.nodes, links.components, links.roots)}."
        f"{isolated} Keep one of them and the nodes that it can reach, or use {mend}"
    )
