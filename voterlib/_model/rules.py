"""The table of update rules. Other code asks a rule for its properties, never for its name.

In one update a *chooser* is drawn, then one of its neighbours, and one of the two copies the other.
The command reads this table to parse its flags, so the file imports nothing heavy.
"""

from collections.abc import Callable
from typing import Any, NamedTuple


class Selection(NamedTuple):
    """How fitness changes the neutral rates."""

    up: float  # the weight of a 1 that would replace a 0
    down: float  # and of a 0 that would replace a 1
    death_birth: bool = False  # neighbours vie for a vacancy, so only up / down counts

    def flips(self, ones: Any, zeros: Any) -> tuple[Any, Any]:
        """A node's rates 0 -> 1 and 1 -> 0, from its neutral rates of copying 1s and 0s."""
        rise, fall = self.up * ones, self.down * zeros
        if not self.death_birth:
            return rise, fall
        total = rise + fall
        total = total + (total == 0)  # a node with nobody to copy idles
        return rise / total, fall / total


def _dies_slower(fitness: float) -> Selection:
    return Selection(up=1.0, down=1 / fitness)


def _spreads_faster(fitness: float) -> Selection:
    return Selection(up=fitness, down=1.0)


def _wins_vacancies(fitness: float) -> Selection:
    return Selection(up=max(fitness, 1.0), down=max(1 / fitness, 1.0), death_birth=fitness != 1)


class Rule(NamedTuple):
    """One way to update."""

    chooser_copies: bool  # or else it is copied
    by_links: bool  # choosers are drawn in proportion to their degrees, or else uniformly
    selection: Callable[[float], Selection]  # from the fitness of state 1

    @property
    def degree_power(self) -> int:
        """A node's reproductive value is in proportion to this power of its degree (Eq. 82)."""
        return 0 if self.by_links else 1 if self.chooser_copies else -1

    @property
    def death_birth(self) -> bool:
        """Whether selection, if there is any, acts between a node's neighbours."""
        return self.selection(2.0).death_birth


RULES = {
    "voter": Rule(chooser_copies=True, by_links=False, selection=_dies_slower),
    "invasion": Rule(chooser_copies=False, by_links=False, selection=_spreads_faster),
    "link": Rule(chooser_copies=False, by_links=True, selection=_spreads_faster),
    "death-birth": Rule(chooser_copies=True, by_links=False, selection=_wins_vacancies),
}
