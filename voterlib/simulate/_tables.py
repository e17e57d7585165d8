"""The tables that the forward kernels read, and the memory that they work in.

Every rule is: draw a *chooser*, draw one of its neighbours, and copy one to the other. The
kernels always favour state 1, so for fitness below 1 the states are swapped. Selection acts by
thinning (Lewis and Shedler, 1979): an *attempt* whose chooser is in the slower state is accepted
with the probability `acceptance`. Accepted attempts are the paper's elementary updates. Under
death-birth none is rejected. Instead a neighbour in state 0 is kept only with the probability
`weaker_fitness`, and otherwise drawn again.

Noise is copying from a hidden zealot. These follow the nodes in a state, so that only a consensus
that lasts includes them.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.jit import frozen
from .._base.random import HALF
from .._base.types import Bytes, Floats, Indices, Words
from .._model.rates import Rates
from .._network.neighbours import Alias, Neighbours, build_alias, build_neighbours

BLOCK = 512  # attempts drawn at once; the buffers then fit the first-level cache


class Tables(NamedTuple):
    """The process as plain numbers and arrays, which do not change during a run."""

    size: int
    attempt_rate: float  # as if every node were in the faster state, and any noise flipped it
    is_continuous: bool  # attempts come at random times, and not at equal steps
    is_swapped: bool
    chooser_copies: bool  # or else it is copied
    acceptance: float  # min(r, 1 / r), or 1 under death-birth
    weaker_fitness: float  # under death-birth, the weaker state's fitness over the fitter's; else 1
    effort: float  # at most how many draws an attempt takes, on average
    neighbours: Neighbours
    pairs: Words  # link rule on plain links: every (chooser, neighbour), drawn in one step
    chooser: Alias  # link rule otherwise: choosers in proportion to `activity`
    has_noise_or_zealots: bool
    zealots: Bytes  # a mask; empty if there are none
    hidden: int  # how many hidden zealots there are
    noisy: float  # the share of attempts that copy one of them
    first_noise: float  # the part of that which copies the first
    # The rest serves the rejection-free kernel.
    choosers_of: Neighbours  # the nodes that have this one as a neighbour
    activity: Floats  # how often each node chooses; empty if all do at rate 1
    peak: float  # the largest activity
    flip_cost: float  # of one rejection-free flip, in blocked attempts
    switch_cost: float  # of listing the active nodes; infinite where that cannot be done


STATUS = np.dtype(
    [
        ("finished", "i8"),  # runs of this chunk
        ("begun", "i8"),
        ("ones", "i8"),
        ("ticks", "f8"),  # the clock's counted part: updates, or attempts for continuous time
        ("span", "f8"),  # its skipped part: the mean number of idle updates, or time in attempts
        ("attempts", "f8"),  # made or skipped: what the blocked kernel alone would have cost
        ("work", "f8"),
        ("rejection_free", "i8"),
        ("credit", "f8"),  # work that the rejection-free kernel saved lately, or would have saved
        ("patience", "f8"),  # how many times the credit must cover the cost of switching
        ("active", "i8"),  # how many choosers have a neighbour that disagrees
        ("quiet", "f8"),  # the update rate of all the others
    ]
)


class Work(NamedTuple):
    """One thread's memory: enough to leave a run between any two steps, and resume it."""

    status: NDArray[Any]
    stream: Words
    state: Bytes
    words: Words
    drawn: Words
    choosers: Indices
    chosen: Indices
    seen: Bytes
    disagreeing: Indices
    active: Indices
    rank: Indices  # of a node in `active`


def new_work(tables: Tables) -> Work:
    """Allocate for `tables`. Only the rejection-free kernel touches the last three arrays."""
    return Work(
        np.zeros(1, STATUS),
        np.zeros(16, np.uint64),  # padded, so that no two threads write to one cache line
        np.zeros(tables.size + tables.hidden, np.uint8),
        np.empty(BLOCK, np.uint64),
        np.empty(BLOCK, np.uint64),
        np.empty(BLOCK, np.uint32),
        np.empty(BLOCK, np.uint32),
        np.empty(BLOCK, np.uint8),
        np.empty(tables.size, np.uint32),
        np.empty(tables.size, np.uint32),
        np.empty(tables.size, np.uint32),
    )


def hidden_zealots(rates: Rates) -> dict[int, float]:
    """Their states, as the user knows them, and the rates at which each node copies them."""
    return {state: rate for state, rate in zip((1, 0), rates.noise, strict=True) if rate}


def build_tables(rates: Rates) -> Tables:
    """Build the tables for a process."""
    choices, size = rates.choices, rates.size
    # A chooser without neighbours idles by choosing itself. By links it is never drawn.
    choices = choices if rates.rule.by_links else choices.looped()
    neighbours, strengths = build_neighbours(choices), choices.in_strengths
    lengths, ends = (neighbours.rows >> HALF).astype(np.int64), len(neighbours.others)
    uneven = rates.rule.by_links and strengths.min() < strengths.max()
    activity = rates.activity if uneven else None
    plain = choices.all_stored and not choices.weighted
    pairs: Any = []
    if by_pairs := uneven and plain:
        pairs = np.repeat(np.arange(size, dtype=np.uint64), lengths)
        pairs |= neighbours.others.astype(np.uint64) << HALF
    peak = 1.0 if activity is None else float(activity.max())
    typical_degree = float(np.sum(lengths.astype(np.float64) ** 2) / max(ends, 1))
    reverse, death_birth = choices.reversed(), rates.selection.death_birth
    weaker_fitness = rates.acceptance if death_birth else 1.0
    noise = [*hidden_zealots(rates).values()]
    rate = (1.0 if death_birth else max(rates.selection[:2])) + sum(noise)
    return Tables(
        size=size,
        attempt_rate=size * rate,
        is_continuous=rates.fitness != 1 or len(noise) > 0,
        is_swapped=rates.fitness < 1,
        chooser_copies=rates.rule.chooser_copies,
        acceptance=1.0 if death_birth else rates.acceptance,
        weaker_fitness=weaker_fitness,
        effort=min(1 / weaker_fitness, 1 + 2 * choices.count / size),
        neighbours=neighbours,
        pairs=frozen(pairs, np.uint64),
        chooser=build_alias(None if by_pairs else activity),
        has_noise_or_zealots=bool(rates.noise_or_zealots),
        zealots=frozen(~rates.zealots.free(size) if len(rates.zealots) else [], np.uint8),
        hidden=len(noise),
        noisy=min(sum(noise) / rate, 1 - 2**-53),
        first_noise=noise[0] / sum(noise) if noise else 0.0,
        choosers_of=build_neighbours(reverse, weighted=False) if choices.directed else neighbours,
        activity=frozen([] if activity is None else activity, np.float64),
        peak=peak,
        flip_cost=(30 + 8 * typical_degree) * peak,
        switch_cost=2 * size + ends / 4
        if choices.all_stored and not rates.noise_or_zealots
        else np.inf,
    )
