"""The whole chain of a small network as one sparse matrix, from the rules' definitions."""

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu


def flip_rates(process):
    """The states, each node's flip rate in each, and each state's rate of updates.

    A zealot in the wrong state flips back, and makes no other flip.
    """
    network, rule, fitness = process.network, process.rule, process.fitness
    w = nx.to_numpy_array(network.to_networkx(), network.nodes)  # w[y, x]: x can copy y
    states = np.arange(2 ** len(w))[:, None] >> np.arange(len(w)) & 1
    fit = np.where(states, float(fitness), 1.0)

    def shares(weights, axis):
        totals = weights.sum(axis=axis, keepdims=True)
        return weights / np.where(totals > 0, totals, 1)

    pairs, choosers = {
        "voter": (shares(w, 0) / fit[:, None, :], 1 / fit),
        "invasion": (shares(w, 1) * fit[:, :, None], fit),
        "link": (w * len(w) / w.sum() * fit[:, :, None], fit * w.sum(axis=1) * len(w) / w.sum()),
        "death-birth": (shares(w * fit[:, :, None], 1), np.ones_like(fit)),
    }[rule]
    differ = states[:, :, None] != states[:, None, :]
    flips = (pairs * differ).sum(axis=1) + np.broadcast_to(process.noise, 2)[states]
    for label, state in process.zealots.items():
        node = list(network.nodes).index(label)
        flips[:, node] = states[:, node] != state
    return states, flips, choosers.sum(axis=1)


def jumps(flips):
    """The rates between states."""
    count, size = flips.shape
    after = np.arange(count)[:, None] ^ 1 << np.arange(size)
    return sparse.csr_array((flips.ravel(), (np.arange(count).repeat(size), after.ravel())))


class FullChain:
    """For each state: the chance that 1 wins, the mean time, and `updates` times that chance."""

    def __init__(self, process):
        states, flips, updates = flip_rates(process)
        going = flips.any(axis=1)
        leaving = sparse.diags_array(flips.sum(axis=1) + ~going)
        # On a hypercube, this order is ten times as fast as the default.
        solve = splu(sparse.csc_array(leaving - jumps(flips)), permc_spec="MMD_AT_PLUS_A").solve
        self.states, self.singles = states.astype(bool), 1 << np.arange(states.shape[1])
        self.chance = solve(states.all(axis=1) * 1.0)
        self.time, self.updates = solve(going * 1.0), solve(going * updates * self.chance)


def stationary(process):
    """The fields of a `Stationary`, by name."""
    states, flips, _ = flip_rates(process)
    balance = jumps(flips).toarray().T - np.diag(flips.sum(axis=1))
    balance[0] = 1
    law = np.linalg.solve(balance, np.eye(len(states))[0])
    w = nx.to_numpy_array(process.network.to_networkx(), process.network.nodes)
    density, differ = states.mean(axis=1), states[:, :, None] != states[:, None, :]
    return {
        "density": law @ density,
        "variance": law @ (density - law @ density) ** 2,
        "by_node": law @ states,
        "active_links": law @ (differ * w).sum(axis=(1, 2)) / w.sum(),
        "histogram": np.bincount(states.sum(axis=1), law),
    }
