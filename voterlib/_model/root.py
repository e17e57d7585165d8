"""The root of a hierarchy as a process of its own.

The root copies nobody outside itself, so its history does not depend on the other nodes, and the
state that wins there wins everywhere. Fixation, reproductive values and the two sizes need no more.
"""

from dataclasses import dataclass

import numpy as np

from .._base.types import Bools, Floats
from .._network.building import weighted_part
from .initial import Density, Fixed, Start
from .rates import Rates


@dataclass(frozen=True, eq=False)
class Root:
    """Without a hierarchy, it is the whole network."""

    nodes: Bools
    rates: Rates | None  # None for a single node, which never changes
    speed: float = 1.0  # of its nodes in the whole network, over their speed in `rates`

    def restrict(self, start: Start) -> tuple[Start, float]:
        """The start within the root, and the chance that a random mutant lands there."""
        if isinstance(start, Fixed):
            return Fixed(start.ones[self.nodes]), 1.0
        return start, 1.0 if isinstance(start, Density) else float(self.nodes.mean())

    def extend(self, values: Floats) -> Floats:
        """One value for each of the root's nodes, with zeros for the others."""
        whole = np.zeros(len(self.nodes))
        whole[self.nodes] = values
        return whole


def root_of(rates: Rates) -> Root:
    """For questions about the copying alone. The process keeps it, and what is built for it."""
    has_several = any(rates.noise) and rates.links.components.any() and len(rates.links.roots) > 1
    if has_several or rates.zealots:
        raise ValueError(
            "Reproductive values, meeting times and the two sizes need one root and no zealots. "
            "Use such a Process, or call an engine's stationary() on this one."
        )
    return rates.once(_build_root) if rates.hierarchy else Root(rates.in_root, rates)


def _build_root(rates: Rates) -> Root:
    nodes = rates.in_root
    if np.count_nonzero(nodes) == 1:
        return Root(nodes, None)
    # An invader shares its offspring with the nodes below the root, so c is written into the links.
    links = weighted_part(rates.links, nodes, rates.source)
    rule = rates.rule._replace(by_links=not rates.rule.chooser_copies)
    speed = float(rates.copying[nodes].mean())
    return Root(nodes, Rates(links, rule, rates.fitness), speed)
