"""The diffusion's two sizes, as the degrees give them."""

import numpy as np

from .._base.types import Floats
from .._model.rates import Rates
from .._model.root import root_of


def copying_rates(rates: Rates) -> Floats:
    """Each node's total rate of copying: in mean field, unless the links are directed."""
    if rates.links.directed:
        return rates.copying
    strengths = rates.links.in_strengths
    return rates.activity if rates.rule.chooser_copies else np.asarray(strengths / strengths.mean())


def effective_by_degrees(rates: Rates) -> float:
    """N_eff."""
    if root_of(rates).rates is None:
        return 0.0
    return float(1 / np.sum(rates.reproductive_values**2 * copying_rates(rates)))


def selected_by_degrees(rates: Rates) -> float:
    """The ratio of drift to diffusion, per unit of s."""
    if (root := root_of(rates).rates) is None:
        return 0.0
    pi = rates.reproductive_values
    size = effective_by_degrees(rates) * float(np.sum(pi * copying_rates(rates)))
    if not rates.rule.death_birth:
        return size
    if root.links.directed:
        return size * max(float(pi[rates.in_root] @ (1 - root.stored.power(2).sum(axis=1))), 0.0)
    return size - 1
