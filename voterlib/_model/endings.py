"""What is known about a consensus before any engine starts: whether it lasts, and who must win."""

from .initial import Density, Fixed, Start
from .rates import Rates
from .root import root_of


def forced_winner(rates: Rates) -> int | None:
    """The one state that noise or zealots favour. If they favour both, nobody wins."""
    if len(favoured := rates.forcing.favoured) == 2:
        raise ValueError(
            f"With {rates.forcing.named} for both states, no consensus lasts. Ask stationary, of "
            "voterlib.exact, voterlib.simulate or voterlib.theory."
        )
    return favoured[0] if favoured else None


def foregone_winner(rates: Rates, start: Start) -> int | None:
    """The state that must win: a forced one, or one on which the root agrees from the start."""
    if rates.forcing or not isinstance(start, Fixed):
        return forced_winner(rates)
    states = start.ones[rates.in_root] if rates.hierarchy else start.ones
    return int(states[0]) if states.all() == states.any() else None


def settled(rates: Rates, start: Start) -> bool:
    """Whether the start is a consensus that lasts."""
    winner = foregone_winner(rates, start)
    return winner is not None and isinstance(start, Fixed) and bool((start.ones == winner).all())


def plain_chance(rates: Rates, start: Start) -> float | None:
    """The chance that 1 wins, where that needs no dynamics."""
    if (winner := foregone_winner(rates, start)) is not None:
        return float(winner)
    return mean_share(rates, start) if rates.hierarchy and root_of(rates).rates is None else None


def mean_share(rates: Rates, start: Start) -> float:
    """The chance to be 1 in a random start, for each node that is not a zealot."""
    return (
        start.rho if isinstance(start, Density) else 1 / (rates.size - len(rates.forcing.zealots))
    )


def require_possible(rates: Rates, start: Start, given: int | None) -> None:
    """Refuse to wait for a consensus that cannot come."""
    if (winner := foregone_winner(rates, start)) is None or given in (None, winner):
        return
    if rates.forcing:
        raise ValueError(f"State {given} cannot win against the {rates.forcing.named}. Omit given.")
    where = " of the root, which all the others follow," * rates.hierarchy
    raise ValueError(
        f"State {given} cannot win, because no node{where} starts in it. Change initial or given."
    )
