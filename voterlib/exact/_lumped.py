"""The lumped chain of a complete or complete bipartite graph: it counts the 1s on each side.

State (i, j) has i 1s on the first side and j on the second, which is empty in a complete graph.
Zealots are not counted.

The chance of winning against selection falls exponentially with N, and would underflow. But for
one pair of numbers, alpha^i beta^j is conserved on average. Multiplying each rate by the change in
that quantity (Doob's h-transform) gives a *tilted* chain in which selection is reversed. It has the
same histories given the winner, and its chances differ by a known factor, kept as a log.
Death-birth conserves no such quantity, so there an approximation stands in, and sets only units.
"""

import math

import numpy as np
from scipy import special

from .._base.jit import kernel
from .._base.types import Bools, Floats, Ints
from .._model.initial import Density, Fixed, Start
from .._model.rates import Rates
from .._model.rules import Selection
from .._network.sides import complete_sides
from ._chain import Chain, require_in_range
from ._elimination import Elimination

# Elimination fills in more of a wide grid of states than of a strip.
_MAX_STRIP, _MAX_GRID = 2_100_000, 1_100_000
_SWEEPS = 20


def find_sides(rates: Rates) -> Bools | None:
    """Which nodes are on the second side, or None if the network does not lump."""
    return complete_sides(rates.links)


def lumped_states(second: Bools) -> int | None:
    """The number of states, or None if there are too many."""
    b = int(np.count_nonzero(second))
    a = len(second) - b
    states = (a + 1) * (b + 1)
    return states if states <= (_MAX_STRIP if min(a, b) <= 1 else _MAX_GRID) else None


class LumpedChain(Chain):
    """The chain of counts. If `tilted`, it answers only for the state that selection opposes."""

    @np.errstate(over="ignore", invalid="ignore")  # the range is checked where values are used
    def __init__(self, rates: Rates, tilted: bool = False) -> None:
        second = rates.once(find_sides)
        assert second is not None
        zealots, self._free = rates.zealots, rates.zealots.free(rates.size)
        a, b = np.bincount(second[self._free], minlength=2).tolist()
        all_a, all_b = np.bincount(second, minlength=2).tolist()
        held = np.bincount(second[zealots.nodes[zealots.states]], minlength=2)  # zealots of 1
        super().__init__((a + 1) * (b + 1), rates.favoured)
        self._second, self._sides = second[self._free], (a, b)
        x, y = int(second.argmin()), int(second.argmax())  # a node from each side
        clocks = rates.update_rates
        self._update_rates = clocks[:, [x, y]]
        self._zealots_rate = zealots.total(clocks)

        # A node of the first side copies each neighbour at the rate p, and of the second at q.
        copier, source = rates.copier, rates.source
        weight = rates.links.in_strengths[x] / (all_b or all_a - 1)
        p, q = weight * copier[x] * source[y], weight * copier[y] * source[x]
        selection, r = rates.selection, rates.fitness
        self._winner, log_tilt, skew, tilt = int(r < 1), np.zeros(2), 1.0, None
        if tilted and selection.death_birth:  # the diffusion's, as a first guess
            log_tilt = -math.log(r) * (np.array([b, a]) * 2 / (a + b) if b else np.ones(2))
        elif tilted:  # alpha = skew / r and beta = 1 / (skew r)
            selection, skew = Selection(selection.down, selection.up), (q + p * r) / (p + q * r)
            log_tilt = np.log([skew, 1 / skew]) - math.log(r)

        state = np.arange(self.size)
        i, j = np.divmod(state, b + 1)
        self._log_unit = log_tilt @ [i - self._winner * a, j - self._winner * b]
        first, (up, down) = i + held[0], rates.noise
        ones = j + held[1] if all_b else first  # among the first side's neighbours
        zeros, alone = (all_b or all_a) - ones, all_b == 0  # a node is not its own neighbour
        rise = selection.flips(p * ones, p * np.maximum(zeros - alone, 0))[0] + up
        fall = selection.flips(p * np.maximum(ones - alone, 0), p * zeros)[1] + down
        moves = [(i < a, b + 1, skew * rise * (a - i)), (i > 0, -b - 1, fall / skew * i)]
        if b:
            rise, fall = selection.flips(q * first, q * (all_a - first))
            moves += [(j < b, 1, (rise + up) / skew * (b - j))]
            moves += [(j > 0, -1, skew * (fall + down) * j)]
        neighbours = np.column_stack([state + step * inside for inside, step, _ in moves])
        jumps = np.column_stack([rate for _, _, rate in moves])
        grid = state.reshape(a + 1, b + 1)
        order = (grid if a > b else grid.T).ravel() if min(a, b) <= 1 else _dissect(grid)
        if tilted and selection.death_birth:
            _refine(self._log_unit, neighbours, jumps, self._winner)
            tilt = np.exp(np.minimum(self._log_unit[neighbours] - self._log_unit[:, None], 700))
        self._factors = Elimination(neighbours, jumps, order, self.ends, tilt)

    def solve(self, cost: Floats, like: Floats | int | None) -> Floats:
        return self._factors.solve(cost)

    def update_rates(self) -> Floats:
        first, second = (
            as_zero * np.arange(size, -1, -1) + as_one * np.arange(size + 1)
            for size, as_zero, as_one in zip(self._sides, *self._update_rates, strict=True)
        )
        return np.asarray(np.add.outer(first, second).ravel() + self._zealots_rate)

    def mean(self, values: Floats, start: Start) -> tuple[float, float]:
        a, b = self._sides
        if isinstance(start, Fixed):
            ones = start.ones[self._free]
            j = int(np.count_nonzero(ones & self._second))
            return self._at(values, int(np.count_nonzero(ones)) - j, j)
        if isinstance(start, Density):
            logs = np.add.outer(*(_log_binomial(n, start.rho) for n in self._sides)).ravel()
            logs += self._log_unit
            return float(special.softmax(logs) @ values), float(special.logsumexp(logs))
        means, logs = self._single_mutants(values)
        weights = np.exp(logs - logs.max()) * self._sides / (a + b)
        return float(means @ weights), float(logs.max())

    def fixation_by_node(self) -> Floats:
        chances, logs = self._single_mutants(self.chances(1))
        require_in_range(float(chances.min()), float(self.chances(1).max()))
        first, second = np.minimum(chances * np.exp(logs), 1.0)
        return np.asarray(np.where(self._second, second, first))

    def _at(self, values: Floats, i: int, j: int) -> tuple[float, float]:
        """The value in state (i, j), and the log of the factor that undoes the tilt."""
        state = i * (self._sides[1] + 1) + j
        return float(values[state]), float(self._log_unit[state])

    def _single_mutants(self, values: Floats) -> Floats:
        """`_at` for a single 1 on each side, as a row of values and a row of logs."""
        a, b = self._sides  # an empty side repeats the other
        return np.transpose(
            [self._at(values, int(a > 0), int(a == 0)), self._at(values, int(b == 0), int(b > 0))]
        )


def _log_binomial(size: int, rho: float) -> Floats:
    """The log of the law of a side's count."""
    steps = np.log(np.arange(size, 0, -1) / np.arange(1, size + 1) * (rho / (1 - rho)))
    mode = np.count_nonzero(steps > 0)  # summing outward from here keeps rounding small
    logs = np.r_[-np.cumsum(steps[:mode][::-1])[::-1], 0.0, np.cumsum(steps[mode:])]
    return np.asarray(special.log_softmax(logs))


@kernel
def _refine(logs: Floats, neighbours: Ints, jumps: Floats, winner: int) -> None:
    """Improve the logs of the chances h that `winner` wins, by sweeps away from its consensus.

    Each state's balance is solved for h, with its ratios to the states ahead as they last were.
    """
    last = len(logs) - 1
    logs[(1 - winner) * last] = -math.inf
    for step in range(_SWEEPS * (last - 1)):
        state, gains, losses = abs(winner * last - 1 - step % (last - 1)), -math.inf, 0.0
        for move in range(neighbours.shape[1]):
            rate, there = jumps[state, move], logs[neighbours[state, move]]
            if move % 2 != winner:
                gains, losses = np.logaddexp(gains, np.log(rate) + there), losses + rate
            else:
                losses -= rate * math.expm1(min(there - logs[state], 0.0))
        logs[state] = gains - math.log(losses)
    logs[(1 - winner) * last] = logs[state]  # any finite unit will do where h is 0


def _dissect(grid: Ints) -> Ints:
    """Nested dissection: each half of the grid, then the line between them. It limits fill-in."""
    if grid.shape[0] < grid.shape[1]:
        grid = grid.T
    if grid.size <= 12:
        return grid.ravel()
    middle = len(grid) // 2
    return np.concatenate([_dissect(grid[:middle]), _dissect(grid[middle + 1 :]), grid[middle]])
