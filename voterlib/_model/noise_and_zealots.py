"""Noise, which flips any node by itself, and zealots, which never flip (Mobilia, 2003)."""

import numbers
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np

from .._base.types import Bools, Floats, Ints
from .._network.network import Network, positions_of
from .initial import check_states


@dataclass(frozen=True, eq=False)
class Zealots:
    """The positions of the nodes that never change, and the state that each of them holds."""

    nodes: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    states: Bools = field(default_factory=lambda: np.empty(0, np.bool_))

    def __len__(self) -> int:
        return len(self.nodes)

    def free(self, size: int) -> Bools:
        """The nodes that are not zealots."""
        mask = np.ones(size, np.bool_)
        mask[self.nodes] = False
        return mask

    def holding(self, state: int, size: int) -> Bools:
        """The zealots of one state."""
        mask = np.zeros(size, np.bool_)
        mask[self.nodes[self.states == state]] = True
        return mask

    def total(self, by_state: Floats) -> float:
        """The sum over zealots x of ``by_state[state of x, x]``."""
        return float(by_state[self.states.astype(int), self.nodes].sum())

    def pinned(self, values: Any) -> Any:
        """A copy of the nodes' states, or their means, with those of the zealots put right."""
        values = np.array(values)
        values[self.nodes] = self.states
        return values


def check_noise(noise: Any) -> float | tuple[float, float]:
    """Check the `noise=` option, and keep its form."""
    is_pair = (
        np.iterable(noise) and isinstance(noise, tuple | list | np.ndarray) and len(noise) == 2
    )
    message = (
        f"noise must be a rate from 1e-100 to 1e100, or a pair for 0 -> 1 and 1 -> 0, not "
        f"{noise!r}. Use 0 for no noise."
    )
    for rate in noise if is_pair else [noise]:
        if isinstance(rate, bool) or not isinstance(rate, numbers.Real):
            raise TypeError(message)
        if rate != 0 and not 1e-100 <= cast(float, rate) <= 1e100:
            raise ValueError(message)
    return (float(noise[0]), float(noise[1])) if is_pair else float(noise)


def check_zealots(zealots: Any) -> dict[Hashable, int]:
    """Check the states in the `zealots=` option."""
    if zealots is not None and not isinstance(zealots, Mapping):
        raise TypeError(
            f"zealots must map labels to states, not be a {type(zealots).__name__}. For zealots "
            "of state 1, pass dict.fromkeys(labels, 1); for a pandas Series, its to_dict()."
        )
    check_states("zealots", zealots or {})
    return {label: int(state == 1) for label, state in (zealots or {}).items()}


def place_zealots(network: Network, zealots: dict[Hashable, int]) -> Zealots:
    """Find the zealots of a checked option in the network."""
    try:
        places = positions_of(network, zealots)
    except ValueError as error:
        raise ValueError(f"Unknown zealot. {error}") from None
    if zealots and len(zealots) == len(network):
        raise ValueError("Every node is a zealot, so nothing can change. Leave at least one free.")
    return Zealots(places, np.array([*zealots.values()], np.bool_))
