"""The chain over all 2^N states. Bit x of a state's number is the state of node x."""

import math
from dataclasses import replace

import numpy as np

from .._base.types import Floats, Ints
from .._model.initial import Density, Fixed, Start
from .._model.rates import Rates
from .._model.root import root_of
from ._chain import Chain, NotConverged, require_in_range
from ._elimination import Elimination
from ._hypercube import Hypercube, subset_sums
from ._iteration import iterate

MAX_NODES = 24
_ALWAYS_DIRECT = 10  # up to here, elimination is as quick as iteration
_MAX_DIRECT = 13  # up to here, it can take over in seconds when iteration fails


def most_nodes(rates: Rates) -> int:
    """Zealots do not count. The iteration has no tables for noise with death-birth selection."""
    return _MAX_DIRECT if rates.selection.death_birth and any(rates.noise) else MAX_NODES


def flip_rates(rates: Rates) -> tuple[Ints, Floats]:
    """For each state of the nodes that are not zealots: where each flip leads, and its rate."""
    copies, pulls = rates.among_free()
    state, flips = np.arange(1 << len(copies))[:, None], 1 << np.arange(len(copies))
    ones, zeros = subset_sums(0 * copies, copies.T), subset_sums(copies.T, 0 * copies)
    rise, fall = rates.selection.flips(ones + pulls[:, 0], zeros + pulls[:, 1])
    up, down = rates.noise
    return state ^ flips, np.where(state & flips, fall + down, rise + up)


class FullChain(Chain):
    """Any small network."""

    def __init__(self, rates: Rates) -> None:
        # A copy, or the process and its chain would keep each other alive.
        self._rates, self._free = replace(rates), rates.zealots.free(rates.size)
        self._nodes = int(np.count_nonzero(self._free))
        super().__init__(1 << self._nodes, rates.favoured)
        self._root = root_of(rates) if rates.hierarchy and not rates.noise_or_zealots else None
        direct = self._nodes <= _ALWAYS_DIRECT or most_nodes(rates) < MAX_NODES
        self._factors = self._eliminate() if direct else None

    def solve(self, cost: Floats, like: Floats | int | None) -> Floats:
        if self._factors is None:
            cube = Hypercube(self._rates, self.ends)
            try:
                return iterate(cube, cost, self._guess(cube, like))
            except NotConverged:
                if self._nodes > _MAX_DIRECT:
                    raise
            self._factors = self._eliminate()
        return self._factors.solve(cost)

    def chances(self, winner: int) -> Floats:
        if (root := self._root) is None:
            return super().chances(winner)
        # Solving over all states could not show that a chance is exactly 0.
        own = root.rates.once(FullChain).chances(winner) if root.rates else np.eye(2)[winner]
        return np.broadcast_to(own.reshape(1 + root.nodes[::-1]), (2,) * self._nodes).flatten()

    def update_rates(self) -> Floats:
        clocks = self._rates.update_rates
        sums = subset_sums(*clocks[:, self._free])
        sums += self._rates.zealots.total(clocks)
        return sums

    def mean(self, values: Floats, start: Start) -> tuple[float, float]:
        singles = 1 << np.arange(self._nodes)
        if isinstance(start, Fixed):
            return float(values[singles[start.ones[self._free]].sum()]), 0.0
        if isinstance(start, Density):
            while len(values) > 1:  # average over one node at a time
                values = (1 - start.rho) * values[::2] + start.rho * values[1::2]
            return float(values[0]), 0.0
        return float(values[singles].mean()), 0.0

    def fixation_by_node(self) -> Floats:
        chances = self.chances(1)[1 << np.arange(self._nodes)]
        require_in_range(float(chances.min()), float(chances.max()) + 1)
        return np.asarray(np.minimum(chances, 1.0))

    def _eliminate(self) -> Elimination:
        ones = np.bitwise_count(np.arange(self.size))
        return Elimination(*flip_rates(self._rates), np.lexsort((ones, ones % 2)), self.ends)

    def _guess(self, cube: Hypercube, like: Floats | int | None) -> Floats:
        """The hint as values on the even states. Chances are those of a regular graph."""
        if isinstance(like, np.ndarray):
            return cube.pick(like, 0)
        if like is None:
            return np.ones(self.size // 2)
        log_fitness = math.log(self._rates.fitness) * (1 if like else -1)
        sums = np.logaddexp.accumulate(-log_fitness * np.arange(self._nodes))
        by_count = np.append(0.0, np.exp(sums - sums[-1]))[:: 1 if like else -1]
        ones = np.bitwise_count(np.arange(self.size // 2, dtype=np.uint32))
        return np.asarray(by_count[ones + ones % 2])
