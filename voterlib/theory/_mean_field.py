"""The paper's rate equations (Eqs. 29, 38, 48, 58, 73 and 79), integrated for any process.

Links are replaced by their expected number, given the degrees (Eq. 41). Bipartite and two-clique
graphs also keep the number of links between and within their two sides.
"""

import numpy as np
from scipy.integrate import solve_ivp

from ._network import Network
from ._process import Process
from ._types import Floats, Ints


def mean_densities(process: Process, start: Floats, weights: Floats, times: Floats) -> Floats:
    """Each row of `weights` applied to the nodes' mean states, at each of `times`."""
    network = process.network
    copier, source = process._rate_factors()
    side, mixing = _sides(network)
    # Nodes that share a side, a rate of copying and a start obey one equation.
    traits = np.column_stack([side, np.round(copier * network._in_strengths, 14), start])
    classes, member = np.unique(traits, axis=0, return_inverse=True)
    class_side, rate, first = classes[:, 0].astype(np.int64), classes[:, 1], classes[:, 2]
    pull = np.bincount(member.ravel(), source * network._out_strengths)

    def change(_: float, rho: Floats) -> Floats:
        ones = (mixing @ np.bincount(class_side, pull * rho))[class_side]
        zeros = (mixing @ np.bincount(class_side, pull * (1 - rho)))[class_side]
        return np.asarray(rate * (process._up * ones * (1 - rho) - process._down * zeros * rho))

    path = first[:, None]
    if times[-1] > 0:
        span, few = (0.0, times[-1]), len(classes) < 2000  # LSODA's Jacobian is dense
        solution = solve_ivp(
            change, span, first, "LSODA" if few else "RK45", times, rtol=1e-10, atol=1e-13
        )
        if not solution.success:
            raise RuntimeError(f"The rate equations did not integrate: {solution.message}")
        path = solution.y
    return np.asarray(np.array([np.bincount(member.ravel(), row) for row in weights]) @ path)


def _sides(network: Network) -> tuple[Ints, Floats]:
    """Each node's side, and the link weight expected between sides per unit of both degrees."""
    side, blocks = np.zeros(len(network), dtype=np.int64), network._blocks
    if blocks is None or blocks.split == len(network):
        return side, np.array([[1 / network._in_strengths.sum()]])
    side[blocks.split :] = 1
    ends = np.bincount(side, network._in_strengths)
    across = ends[0] if blocks.kind == "bipartite" else len(network._incoming.others) / 2
    links = np.array([[ends[0] - across, across], [across, ends[1] - across]])
    return side, links / np.outer(ends, ends)
