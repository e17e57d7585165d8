"""The initial state of a forward run, which is drawn afresh for each run if it is random."""

from typing import NamedTuple

import numpy as np

from .._base.jit import frozen, inline
from .._base.random import GAMMA, mix, next_word, open_stream, root_key, split
from .._base.types import Bytes
from .._model.initial import Density, Fixed, Start
from .._model.rates import Rates
from ._tables import Tables, Work, hidden_zealots


class InitialState(NamedTuple):
    """An initial state for kernels: `state`, with nodes flipped at random."""

    state: Bytes
    flip_each: float  # probability
    flip_one: int  # among how many places, of which any beyond the nodes are not simulated; or 0
    key: np.uint64


def build_initial_state(rates: Rates, start: Start, seed: int, followers: int = 0) -> InitialState:
    """Prepare `start`, with the states swapped if 0 is the fitter.

    A random mutant may land on one of the `followers` instead, which are left out.
    """
    ones = start.ones if isinstance(start, Fixed) else np.zeros(rates.size, np.bool_)
    if rates.noise_or_zealots:
        ones = np.append(rates.zealots.pinned(ones), np.array([*hidden_zealots(rates)], np.bool_))
    return InitialState(
        frozen(ones ^ (rates.fitness < 1), np.uint8),
        start.rho if isinstance(start, Density) else 0.0,
        0 if isinstance(start, Fixed | Density) else rates.size + followers,
        root_key(seed),
    )


@inline
def draw_start(tables: Tables, initial: InitialState, work: Work, number: int) -> None:
    """Open the stream of run `number`, and draw its initial state."""
    state, stream, zealots = work.state, work.stream, tables.zealots
    open_stream(stream, initial.key, number)
    for node in range(len(state)):
        state[node] = initial.state[node]
    if initial.flip_each > 0:
        threshold, counter = np.uint64(initial.flip_each * 2.0**64), stream[0]
        for node in range(tables.size):
            counter += GAMMA
            state[node] ^= mix(counter) < threshold
        stream[0] = counter
        for node in range(len(zealots)):
            state[node] = initial.state[node] if zealots[node] else state[node]
    while initial.flip_one:
        mutant = split(next_word(stream), initial.flip_one)[0]
        if len(zealots) and zealots[mutant]:
            continue
        if np.int64(mutant) < tables.size:
            state[mutant] ^= 1
        break
