"""Networks with power-law degrees, on which several chapters test the range of a claim."""

from __future__ import annotations

from typing import Any

import numpy as np

import voterlib as vl

LEAST_DEGREE = 4


def rewired(
    n: int, exponent: float, links: int, *, seed: int, simple: bool = False
) -> vl.Network:
    """Like `voterlib.graphs.scale_free`, but with the mean degree ``2 * links``."""
    grown = vl.graphs.redirection(n, exponent, links, seed=seed)
    return vl.graphs.molloy_reed(grown.degrees, simple=simple, seed=seed)


def power_law_network(
    n: int, exponent: float, *, seed: int, simple: bool = False
) -> vl.Network:
    """A Molloy-Reed network whose degrees are evenly spaced quantiles of a power law up to n - 1.

    Random degrees would have the same law, but a few hubs would make every result noisy.
    """
    k = np.arange(LEAST_DEGREE, n)
    weights = np.float_power(k, -exponent)
    cumulative = np.cumsum(weights) / np.sum(weights)
    degrees = k[np.searchsorted(cumulative, (np.arange(n) + 0.5) / n)]
    degrees[0] += degrees.sum() % 2  # link ends come in pairs
    return vl.graphs.molloy_reed(degrees, simple=simple, seed=seed)


def limit_powers(exponent: float, moments: dict[int, int]) -> list[float]:
    """The powers of N and of ln N in N times a product of moments, as N grows without end.

    `moments` maps each order to its power in the product. They are integrals up to the paper's
    cutoff, taken at sizes so vast that what is neglected lies below a part in 10^8.
    """
    import sympy as sp

    nu = sp.nsimplify(exponent)

    def log_product(log_n: Any) -> Any:
        log_cutoff = log_n / max(nu - 1, 1)

        def total(order: int) -> Any:
            a = order + 1 - nu
            return (sp.exp(a * log_cutoff) - 1) / a if a else log_cutoff

        logs = (times * sp.log(total(m) / total(0)) for m, times in moments.items())
        return log_n + sum(logs)

    # Each value is p ln N + q ln ln N + c, and ln N doubles from one to the next.
    log_n = sp.Float(10**12, 50)
    a, b, c = (log_product(times * log_n) for times in (1, 2, 4))
    power = (c - 2 * b + a) / log_n
    return [float(power), float((b - a - power * log_n) / sp.log(2))]
