"""The exact engine. This file picks the chain that answers for a process, or refuses.

`chain` turns questions into linear equations, `full` and `lumped` supply the states and rates,
and `elimination` and `iteration` solve the equations.
"""

from .._process import Process
from .chain import Chain
from .full import MAX_NODES, FullChain
from .lumped import LumpedChain, find_sides, lumped_states


def state_count(process: Process) -> int | None:
    """How many states a solve would cover, or None if it would be refused. Solves nothing.

    A solve takes of the order of a second for each million states, and up to ten times that on
    a large complete bipartite graph or where consensus is slow.
    """
    sides = process._once(find_sides)
    if sides is not None:
        return lumped_states(sides)
    return 1 << len(process.network) if len(process.network) <= MAX_NODES else None


def chain_for(process: Process, winner: int | None) -> Chain:
    """The chain for questions about the histories that `winner` wins, or about all of them."""
    if state_count(process) is None:
        raise ValueError(
            f"This network of {len(process.network):,} nodes is too large to solve exactly. The "
            f"limit is {MAX_NODES} nodes, or about 2,000,000 for a complete graph, 1,000,000 for "
            "a star and 1,000 by 1,000 for a complete bipartite graph. "
            "Use voterlib.dual or voterlib.simulate."
        )
    if process._once(find_sides) is None:
        return process._once(FullChain)
    against_selection = process.fitness != 1 and winner == int(process.fitness < 1)
    return process._once(_tilted_chain if against_selection else LumpedChain)


def _tilted_chain(process: Process) -> LumpedChain:
    return LumpedChain(process, tilted=True)
