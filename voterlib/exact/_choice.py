"""Pick the chain that answers for a process, or refuse.

`_chain` turns questions into linear equations, `_full` and `_lumped` supply the states and rates,
and `_elimination` and `_iteration` solve the equations.
"""

from dataclasses import replace

import numpy as np

from .._model.absorbing import foregone_winner
from .._model.initial import Fixed, RandomMutant, Start
from .._model.noise_and_zealots import Zealots
from .._model.rates import Rates
from .._model.root import root_of
from ._chain import SMALLEST, Chain
from ._full import FullChain, most_nodes
from ._lumped import LumpedChain, find_sides, lumped_states


def state_count(rates: Rates) -> int | None:
    """How many states a solve would cover, or None if it would be refused. Solves nothing.

    A solve takes of the order of a second for each million states, and up to ten times that on
    a large complete bipartite graph or where consensus is slow.
    """
    sides = rates.once(find_sides)
    if sides is not None:
        return lumped_states(sides[rates.zealots.free(rates.size)])
    free = rates.size - len(rates.zealots)
    return 1 << free if free <= most_nodes(rates) else None


def chain_for(rates: Rates, winner: int | None) -> Chain:
    """The chain for questions about the histories that `winner` wins, or about all of them."""
    if state_count(rates) is None:
        raise ValueError(
            f"This network of {rates.size:,} nodes is too large to solve exactly. The limit is "
            f"{most_nodes(rates)} nodes, or about 2,000,000 for a complete graph, 1,000,000 for a "
            "star and 1,000 by 1,000 for a complete bipartite graph. Use voterlib.dual or "
            "voterlib.simulate; for a time with selection or noise, the latter."
        )
    if rates.once(find_sides) is None:
        return rates.once(FullChain)
    against_selection = rates.fitness != 1 and winner == int(rates.fitness < 1)
    if against_selection and winner is not None and rates.selection.death_birth:
        # There the tilt takes a second elimination, so see first whether it is needed.
        against_selection = float(rates.once(LumpedChain).chances(winner)[1:-1].min()) < SMALLEST
    return rates.once(_tilted_chain if against_selection else LumpedChain)


def _tilted_chain(rates: Rates) -> LumpedChain:
    return LumpedChain(rates, tilted=True)


def as_decided(rates: Rates, start: Start, given: int | None) -> tuple[Rates, Start]:
    """A root whose state is known acts as zealots do.

    That leaves out the states in which it has lost, which can be too slow to solve.
    """
    if not rates.hierarchy or rates.noise_or_zealots:
        return rates, start
    if given is not None and root_of(rates).rates is None:
        if isinstance(start, RandomMutant) and given:
            start = Fixed(rates.in_root)
    elif (given := foregone_winner(rates, start)) is None:
        return rates, start
    return rates.once(_with_root_held)[given], start


def _with_root_held(rates: Rates) -> list[Rates]:
    root = np.flatnonzero(rates.in_root)
    held = (Zealots(root, np.full(len(root), state)) for state in (False, True))
    return [replace(rates, zealots=zealots) for zealots in held]
