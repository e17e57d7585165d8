"""The table of update rules. Other code asks a rule for its properties, never for its name.

In one update a *chooser* is drawn, then one of its neighbours, and one of the two copies the other.
The command reads this table to parse its flags, so the file imports nothing heavy.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias


class Linear(NamedTuple):
    """Selection that only scales the rates, so a node's is linear in its neighbours' states."""

    up: float  # when a 1 replaces a 0
    down: float  # when a 0 replaces a 1


# Selection of another form joins this as a union. mypy then lists every use that assumes `Linear`.
Selection: TypeAlias = Linear


def _dies_slower(fitness: float) -> Selection:
    return Linear(up=1.0, down=1 / fitness)


def _spreads_faster(fitness: float) -> Selection:
    return Linear(up=fitness, down=1.0)


class Rule(NamedTuple):
    """One way to update."""

    chooser_copies: bool  # or else it is copied
    by_links: bool  # choosers are drawn in proportion to their degrees, or else uniformly
    selection: Callable[[float], Selection]  # from the fitness of state 1

    @property
    def degree_power(self) -> int:
        """A node's influence is in proportion to this power of its degree (Eq. 82)."""
        return 0 if self.by_links else 1 if self.chooser_copies else -1


RULES = {
    "voter": Rule(chooser_copies=True, by_links=False, selection=_dies_slower),
    "invasion": Rule(chooser_copies=False, by_links=False, selection=_spreads_faster),
    "link": Rule(chooser_copies=False, by_links=True, selection=_spreads_faster),
}
