"""Absorbing outcomes that are known before any engine starts: which can last, and who must win."""

from .initial import Density, Fixed, Start
from .rates import Rates
from .root import root_of


def favoured_winner(rates: Rates) -> int | None:
    """The one state that noise or zealots favour. If they favour both, nobody wins."""
    if len(favoured := rates.favoured) == 2:
        raise ValueError(
            f"With {rates.noise_or_zealots} for both states, no consensus lasts. For the long-run "
            "averages, call stationary() of voterlib.exact, voterlib.simulate or voterlib.theory."
        )
    return favoured[0] if favoured else None


def foregone_winner(rates: Rates, start: Start) -> int | None:
    """The state that must win: the only favoured one, or one on which the root starts agreed."""
    if rates.noise_or_zealots or not isinstance(start, Fixed):
        return favoured_winner(rates)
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
    free = rates.size - len(rates.zealots)
    return start.rho if isinstance(start, Density) else 1 / free


def require_possible(rates: Rates, start: Start, given: int | None) -> None:
    """Refuse to wait for a consensus that cannot come."""
    if (winner := foregone_winner(rates, start)) is None or given in (None, winner):
        return
    if rates.noise_or_zealots:
        raise ValueError(f"State {given} cannot win against {rates.noise_or_zealots}. Omit given.")
    where = " of the root, which all the others follow," * rates.hierarchy
    raise ValueError(
        f"State {given} cannot win, because no node{where} starts in it. Change initial or given."
    )
