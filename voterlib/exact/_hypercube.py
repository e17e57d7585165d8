"""One step of the full chain, without a stored matrix.

A flip changes the parity of the number of 1s, so even states lead only to odd ones and back.
Each parity has its own vector, in which state s stands at s >> 1: node 0 follows from the rest.
A node's flip rate is a sum over its neighbours, so it is a term from a state's low bits plus a
term from its high bits. Two small tables hold them all. Under death-birth that sum is divided by
the total for both states, which splits in the same way.
"""

import numpy as np

from .._base.jit import kernel
from .._base.types import Bools, Floats
from .._model.rates import Rates

_LOW_BITS = 9  # a block of 2^9 values and its rates stay in the fastest caches
_IDLE = 0.5  # a death-birth total is at least 1, unless the node has nobody to copy


def subset_sums(as_zero: Floats, as_one: Floats) -> Floats:
    """For every state, the sum over nodes x of ``as_zero[x]`` or ``as_one[x]``."""
    sums = np.zeros((1, *as_zero.shape[1:]))
    for zero, one in zip(as_zero, as_one, strict=True):
        sums = np.concatenate([sums + zero, sums + one])
    return sums


class Hypercube:
    """The jump chain of the nodes that are not zealots, which stops at the `ends`."""

    def __init__(self, rates: Rates, ends: list[int]) -> None:
        (copies, pulls), (up, down, death_birth) = rates.among_free(), rates.selection
        self.nodes, self.ends = len(copies), ends
        half, low_nodes = 1 << (self.nodes - 1), _LOW_BITS + 1
        self._odd = np.bitwise_count(np.arange(half, dtype=np.uint32)) % 2 == 1

        def table(columns: Floats) -> Floats:
            """[state of these nodes, x, state of x] -> their part of the flip rate of x."""
            none = np.zeros_like(columns)
            parts = up * subset_sums(none, columns), down * subset_sums(columns, none)
            return np.stack(parts, axis=-1)

        self._high, low = table(copies.T[low_nodes:]), table(copies.T[:low_nodes])
        self._high += pulls * [up, down] + rates.noise
        if death_birth:
            low = np.concatenate([low, low.sum(axis=-1, keepdims=True)], axis=-1)
        states = np.arange(len(low))
        for x in range(low_nodes):  # these nodes' states vary within a block: a sign marks a 1
            low[:, x, 0] = np.where(states >> x & 1, -low[:, x, 1], low[:, x, 0])
        # [parity of the low nodes, x, state of x or their death-birth total, place in the block]
        self._low = np.ascontiguousarray(
            [low[np.bitwise_count(states) % 2 == parity].transpose(1, 2, 0) for parity in (0, 1)]
        )
        self._scratch = np.zeros(3 << _LOW_BITS)

        ones, totals = np.ones(half), np.empty((2, half))
        self.holds = ones, ones  # the mean time in each state, once known
        for parity in (0, 1):
            self.step(parity, ones, totals[parity])
        for end in ends:  # there the value is the cost
            totals[end.bit_count() % 2, end >> 1] = 1
        self.holds = 1 / totals[0], 1 / totals[1]

    def step(self, parity: int, values: Floats, out: Floats) -> Floats:
        """From each state of this parity, the mean after one jump of the other's `values`."""
        tables = self._low, self._high, self._odd, self.holds[parity]
        _sum_over_flips(*tables, parity, values, out, self._scratch)
        return out

    def pick(self, values: Floats, parity: int) -> Floats:
        """The entries of one parity, from a vector over all states."""
        return np.where(self._odd == parity, values[::2], values[1::2])

    def place(self, part: Floats, parity: int, values: Floats) -> None:
        """The reverse of `pick`."""
        np.copyto(values[::2], part, where=self._odd == parity)
        np.copyto(values[1::2], part, where=self._odd != parity)


@kernel
def _sum_over_flips(
    low: Floats,
    high: Floats,
    odd: Bools,
    holds: Floats,
    parity: int,
    values: Floats,
    out: Floats,
    padded: Floats,
) -> None:
    """Set `out` to the sum over flips of holding time x rate x value after the flip."""
    width, death_birth = 1 << _LOW_BITS, low.shape[2] > 2
    for block in range(len(high)):
        rates = low[parity ^ odd[block]]
        sums, own = out[block * width :], values[block * width :]
        for i in range(width):
            sums[i], padded[width + i] = 0.0, own[i]
        for x in range(_LOW_BITS + 1):
            # Two shifted reads and a choice vectorise, where reading at i ^ shift would not.
            shift = (1 << x) >> 1
            above, below = padded[width + shift :], padded[width - shift :]
            rate, rise, fall = rates[x, 0], high[block, x, 0], high[block, x, 1]
            both, rest = rates[x, -1], rise + fall
            for i in range(width):
                rising, falling = (rise + rate[i]) * above[i], (fall - rate[i]) * below[i]
                term = falling if np.signbit(rate[i]) else rising
                sums[i] += term / max(both[i] + rest, _IDLE) if death_birth else term
        for x in range(_LOW_BITS + 1, len(rates)):
            bit = 1 << (x - _LOW_BITS - 1)
            state = int(block & bit != 0)
            rate, rest = rates[x, state], high[block, x, state]
            flipped = values[(block ^ bit) * width :]
            both, rest_of_both = rates[x, -1], high[block, x, 0] + high[block, x, 1]
            for i in range(width):
                term = (rate[i] + rest) * flipped[i]
                sums[i] += term / max(both[i] + rest_of_both, _IDLE) if death_birth else term
        hold = holds[block * width :]
        for i in range(width):
            sums[i] *= hold[i]
