"""How a forward run starts."""

from typing import NamedTuple

import numpy as np

from .._base.jit import frozen, inline
from .._base.random import GAMMA, mix, next_word, open_stream, root_key, split
from .._base.types import Bytes, Words
from .._model.initial import Density, Fixed, Start
from .._model.rates import Rates


class Opening(NamedTuple):
    """An initial state for kernels: `state`, with nodes flipped at random."""

    state: Bytes
    flip_each: float  # probability
    flip_one: bool
    key: np.uint64


def build_opening(rates: Rates, start: Start, seed: int) -> Opening:
    """Prepare `start`, with the states swapped if 0 is the fitter."""
    ones = start.ones if isinstance(start, Fixed) else np.zeros(rates.size, np.bool_)
    return Opening(
        frozen(ones ^ (rates.fitness < 1), np.uint8),
        start.rho if isinstance(start, Density) else 0.0,
        not isinstance(start, Fixed | Density),
        root_key(seed),
    )


@inline
def draw_start(opening: Opening, state: Bytes, stream: Words, number: int) -> None:
    """Open the stream of run `number`, and draw its initial state."""
    open_stream(stream, opening.key, number)
    for node in range(len(state)):
        state[node] = opening.state[node]
    if opening.flip_each > 0:
        threshold, counter = np.uint64(opening.flip_each * 2.0**64), stream[0]
        for node in range(len(state)):
            counter += GAMMA
            state[node] ^= mix(counter) < threshold
        stream[0] = counter
    if opening.flip_one:
        state[split(next_word(stream), len(state))[0]] ^= 1
