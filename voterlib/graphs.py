"""The paper's networks. Lattices and the rest come from networkx.

Nodes are labelled 0, 1, 2, ... The links of complete graphs, complete bipartite graphs and
cliques are implied and take no memory. A `seed` is as in :ref:`guide-seeds`; without one, each
call gives a new network.
"""

import numpy as np
from numpy.typing import ArrayLike

from ._base import checks
from ._base.types import Indices, Ints, Seed
from ._network.building import build_links, implied_links
from ._network.links import MAX_LINKS, MAX_NODES, Links
from ._network.network import Network, assemble

__all__ = [
    "complete",
    "complete_bipartite",
    "molloy_reed",
    "power_law_degrees",
    "redirection",
    "scale_free",
    "star",
    "two_clique",
]


def complete(n: int) -> Network:
    """The complete graph on `n` nodes (Sec. III).

    Examples
    --------
    >>> vl.graphs.complete(100_000)
    <Network: 100,000 nodes, 4,999,950,000 links>
    """
    n = checks.whole("n", n, 2, MAX_NODES)
    return _numbered(implied_links("cliques", n, 0))


def star(leaves: int) -> Network:
    """A hub, node 0, joined to each of `leaves` other nodes (Fig. 2).

    Examples
    --------
    >>> vl.graphs.star(3).degrees
    array([3, 1, 1, 1])
    """
    return complete_bipartite(1, checks.whole("leaves", leaves, 1, MAX_NODES - 1))


def complete_bipartite(a: int, b: int) -> Network:
    """Each of the first `a` nodes joined to each of the other `b` (Fig. 3).

    Examples
    --------
    >>> vl.graphs.complete_bipartite(2, 3).degrees
    array([3, 3, 2, 2, 2])
    """
    a, b = checks.whole("a", a, 1, MAX_NODES), checks.whole("b", b, 1, MAX_NODES)
    return _numbered(implied_links("bipartite", a, b))


def two_clique(n: int, cross_links: float, *, seed: Seed = None) -> Network:
    """Two cliques, nodes 0 to n - 1 and n to 2n - 1, with random links between them (Fig. 5).

    Parameters
    ----------
    n : int
        Nodes in each clique.
    cross_links : float
        The paper's C, cross links per node, from 1 / n to n. If it is whole, every node has
        exactly that many. Otherwise it is the average, and nodes differ by at most one.
        No two cross links are parallel.
    seed : int, optional
        Fixes the cross links.

    Examples
    --------
    >>> vl.graphs.two_clique(4, cross_links=1, seed=1).degrees
    array([4, 4, 4, 4, 4, 4, 4, 4])
    """
    n = checks.whole("n", n, 2, MAX_NODES // 2)
    total = round(n * checks.real("cross_links", cross_links, 0))
    if not 1 <= total <= min(n * n, MAX_LINKS):
        raise ValueError(
            f"cross_links={cross_links} makes {total:,} links between cliques of {n:,} nodes. "
            f"Use a value from {1 / n:g} to {min(n, MAX_LINKS / n):g}."
        )
    rng = _generator(seed)
    # Each layer is a perfect matching, shifted by a different amount so that none overlap.
    layer, left = np.divmod(np.arange(total), n)
    right = (left + rng.permutation(n)[layer]) % n
    tails, heads = rng.permutation(n)[left], n + rng.permutation(n)[right]
    return _numbered(implied_links("cliques", n, n, tails, heads))


def redirection(n: int, exponent: float, links: int = 4, *, seed: Seed = None) -> Network:
    """A network grown by redirection, whose degrees have a power-law tail (Sec. IV C).

    Growth starts from a clique of ``links + 1`` nodes. Each new node makes `links` distinct
    links. Each goes to a random older node or, with probability ``1 / (exponent - 1)``, to one
    of the nodes that the older node linked to.

    Parameters
    ----------
    n : int
        Number of nodes.
    exponent : float
        The tail's exponent nu, above 2.
    links : int
        Links made by each new node, so half the mean degree. One link grows a tree.
    seed : int, optional
        Fixes the network.

    Examples
    --------
    >>> vl.graphs.redirection(100, exponent=2.5, links=1, seed=1)
    <Network: 100 nodes, 99 links>
    """
    targets = _grow(n, exponent, links, _generator(seed))
    return _numbered(build_links(range(len(targets)), *_grown_links(targets)))


def power_law_degrees(
    n: int,
    exponent: float,
    min_degree: int = 1,
    *,
    max_degree: int | None = None,
    seed: Seed = None,
) -> Ints:
    """Draw `n` degrees with probability proportional to ``k ** -exponent``, for `molloy_reed`.

    Degrees run from `min_degree` to `max_degree`, by default n - 1. If their sum is odd, one
    of them is moved by one to make it even.

    Examples
    --------
    >>> degrees = vl.graphs.power_law_degrees(1000, exponent=2.5, min_degree=3, seed=1)
    >>> print(degrees.min(), degrees.sum() % 2)
    3 0
    """
    n = checks.whole("n", n, 2, MAX_NODES)
    exponent = checks.real("exponent", exponent, 0)
    most = n - 1 if max_degree is None else checks.whole("max_degree", max_degree, 1, MAX_NODES)
    least = checks.whole("min_degree", min_degree, 1, most)
    values = np.arange(least, most + 1)
    weights = (values / least) ** -exponent
    degrees: Ints = _generator(seed).choice(values, size=n, p=weights / weights.sum())
    if degrees.sum() % 2:
        if least == most:
            raise ValueError(f"{n} nodes of degree {least} leave a link end over. Make n even.")
        degrees[0] += 1 if degrees[0] < most else -1
    return degrees


def molloy_reed(degrees: ArrayLike, *, simple: bool = False, seed: Seed = None) -> Network:
    """Join link ends at random (the configuration model), and keep the largest component.

    Parameters
    ----------
    degrees : array_like of int
        Node i gets ``degrees[i]`` link ends, and keeps the label i. The sum must be even.
        Ends that pair up at one node are discarded.
    simple : bool
        Merge parallel links. That trims the hubs, and so slows consensus.
    seed : int, optional
        Fixes the pairing.

    Examples
    --------
    >>> len(vl.graphs.molloy_reed([4] * 100, seed=1))
    100
    """
    wanted = np.asarray(degrees)
    if wanted.ndim != 1 or wanted.dtype.kind not in "iuf" or len(wanted) < 2:
        raise ValueError("degrees must be a flat list of numbers, one for each of 2 or more nodes.")
    if not np.all((wanted >= 0) & (wanted == np.floor(wanted))):
        raise ValueError("A degree is negative or not whole. Give counts of links.")
    total = wanted.sum(dtype=np.float64)
    if not 0 < total <= 2 * MAX_LINKS or total % 2:
        raise ValueError(
            f"The degrees sum to {total:,.0f}, but link ends come in pairs. "
            f"Make the sum even, from 2 to {2 * MAX_LINKS:,}."
        )
    return _pair_ends(wanted.astype(np.int64), simple, _generator(seed))


def scale_free(n: int, exponent: float = 2.5, *, seed: Seed = None) -> Network:
    """The paper's heterogeneous network: the degrees of `redirection`, rewired by `molloy_reed`.

    The mean degree is close to 8, and the tail has the given `exponent`, above 2. The paper does
    not state its recipe; this one matches the degree moments implied by its Fig. 7.

    Examples
    --------
    >>> round(vl.graphs.scale_free(1000, exponent=2.5, seed=1).moment(1))
    8
    """
    rng = _generator(seed)
    targets = _grow(n, exponent, 4, rng)
    degrees = np.bincount(targets[5:].ravel(), minlength=len(targets)) + 4
    del targets
    return _pair_ends(degrees, False, rng)


def _numbered(links: Links) -> Network:
    return assemble(Network, range(links.size), links)


def _generator(seed: Seed) -> np.random.Generator:
    return np.random.default_rng(checks.seed_or_fresh(seed))


def _grow(n: int, exponent: float, links: int, rng: np.random.Generator) -> Indices:
    """Row x holds the nodes that x linked to."""
    from ._network.growth import grow  # numba is slow to load

    links = checks.whole("links", links, 1, 1000)
    n = checks.whole("n", n, links + 1, min(MAX_NODES, MAX_LINKS // links))
    hint = "For a heavier tail, use molloy_reed(power_law_degrees(n, exponent))."
    exponent = checks.real("exponent", exponent, 2, hint)
    targets = np.empty((n, links), dtype=np.uint32)
    clique = np.arange(links + 1)
    targets[: links + 1] = (clique[:, None] + clique[1:]) % (links + 1)
    grow(targets, 1 / (exponent - 1), rng.integers(2**64, size=1, dtype=np.uint64))
    return targets


def _grown_links(targets: Indices) -> tuple[Indices, Indices]:
    owners = np.repeat(np.arange(len(targets), dtype=np.uint32), targets.shape[1])
    once = owners > targets.ravel()  # the first clique lists each link from both ends
    return owners[once], targets.ravel()[once]


def _pair_ends(degrees: Ints, simple: bool, rng: np.random.Generator) -> Network:
    from ._network.growth import note_if_connected, shuffle

    ends = np.repeat(np.arange(len(degrees), dtype=np.uint32), degrees)
    shuffle(ends, rng)
    tails, heads = ends.reshape(2, -1)
    proper = tails != heads
    tails, heads = tails[proper], heads[proper]
    del ends
    if simple:
        keys = np.minimum(tails, heads).astype(np.int64) * len(degrees) + np.maximum(tails, heads)
        tails, heads = np.divmod(np.unique(keys), len(degrees))
    links = build_links(range(len(degrees)), tails, heads)
    note_if_connected(links)
    return _numbered(links).largest_component()
