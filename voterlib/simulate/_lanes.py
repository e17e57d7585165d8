"""256 runs at once, by multispin coding (Creutz, Jacobs and Rebbi, 1979).

Bit l of a node's vector is its state in *lane* l. All lanes share one sequence of pairs. Each takes
a fixed half of the steps, by a column of a Hadamard matrix, so that any two share only a quarter. A
fixed part of an independent sequence is independent, so each lane alone has exactly the law of a
single run. But lanes are correlated with each other, and only whole *batches*, which have sequences
of their own, are independent.

A batch goes in rounds: tend each lane, make a few steps for each node, and look for consensus. The
round's flips are kept, so that the exact step of a consensus can be found afterwards.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import hadamard

from .._base.jit import inline, kernel
from .._base.random import GAMMA, gamma, mix
from .._base.types import Floats, Ints, Words
from .._base.vectors import BITS, as_vectors, load, new_vectors, store
from .._sampling.jobs import SLICE
from ._initial_state import InitialState, draw_start
from ._pairs import add_noise_and_zealots, draw_pairs, eight, ends
from ._single import ATTEMPTS, TIME, WINNER, WORK, ForwardRuns
from ._tables import BLOCK, Tables, Work, new_work

LANES = BITS
_STEPS_A_NODE = 4  # in a round
_PLANES = 56  # binary digits of a counter

_STATUS = np.dtype(
    [
        ("started", "i8"),  # runs of this chunk
        ("finished", "i8"),
        ("batch_end", "i8"),
        ("lane", "i8"),  # the next to tend in this round
        ("block", "i8"),  # the next to make in this round
        ("attempts", "i8"),  # that each lane has been given
        ("work", "f8"),  # since a run last finished
    ]
)
_SOME, _ALL = 0, 1


class Costs(NamedTuple):
    """In attempts of a single run. They are fixed numbers, so that no result depends on a clock."""

    step: float
    start: float  # of putting a run into a lane, and reading it off
    round_steps: int


class Lanes(NamedTuple):
    """One thread's memory. Every array of words holds vectors."""

    status: NDArray[Any]
    takes: Words  # the lanes that take each step of a block
    rejections: Words  # the sets of lanes for which a step can be rejected
    longer: np.uint64  # how often the second half of `rejections` is used, out of 2**56
    state: Words
    ones: Words  # the lanes in which some node is 1, and in which all are
    flips: Words  # at each step of this round
    block_flips: Words
    rejection_rows: NDArray[np.uint16]  # at each step of this round
    wasted: Words  # at each step of a block, the lanes whose attempt was no update
    waste: Words  # the binary digits of each lane's count of those
    runs: Ints  # each lane's row, or -1
    began: Ints  # each lane's attempts and waste at the start of its run


def lane_costs(size: int) -> Costs:
    """A step costs more once the lanes' states outgrow the processor's caches."""
    step = float(np.interp(math.log10(size), [3, 4, 5, 6], [1.4, 1.7, 1.8, 2.2]))
    return Costs(step, 250 + size / 2, BLOCK * math.ceil(_STEPS_A_NODE * size / BLOCK))


@dataclass(frozen=True)
class LaneRuns(ForwardRuns):
    """The job of running to consensus in lanes. Each `batch` runs in a row share their pairs."""

    batch: int

    def _kernel(self, by_updates: bool, first: int, rows: Floats) -> Callable[[], int]:
        tables, costs = self.tables, lane_costs(self.tables.size)
        work, lanes = new_work(tables), new_lanes(tables, costs.round_steps)
        task = costs, by_updates, self.batch, first, rows
        return lambda: _run_slice(tables, self.initial, work, lanes, *task)


@functools.cache
def _takes() -> Words:
    return as_vectors(hadamard(BLOCK, np.int8)[:, 1 : LANES + 1] > 0)


@functools.lru_cache(8)
def _rejections(length: int) -> Words:
    """Every arc of `length` lanes, then every arc of one more, then none.

    A step is rejected in a random arc, of the mean length that gives each lane its right chance.
    One coin for all lanes would give them all the same luck, and so correlate them.
    """
    behind = (np.arange(LANES) - np.arange(LANES)[:, None]) % LANES
    return as_vectors(np.concatenate([behind < length, behind <= length, behind[:1] < 0]))


def new_lanes(tables: Tables, steps: int) -> Lanes:
    length, extra = divmod((1 - tables.acceptance) * LANES, 1)
    return Lanes(
        status=np.zeros(2, _STATUS),  # padded, so that no two threads write to one cache line
        takes=_takes(),
        rejections=_rejections(int(length)),
        longer=np.uint64(extra * 2**56),
        state=new_vectors(tables.size + tables.hidden),
        ones=new_vectors(2),
        flips=new_vectors(steps),
        block_flips=new_vectors(steps // BLOCK),
        rejection_rows=np.zeros(steps, np.uint16),
        wasted=new_vectors(BLOCK),
        waste=new_vectors(_PLANES),
        runs=np.full(LANES, -1, np.int64),
        began=np.zeros((LANES, 2), np.int64),
    )


@inline
def _bit(vectors: Words, row: int, lane: int) -> int:
    return int(np.int64(vectors[row, lane >> 6] >> np.uint64(lane & 63)) & 1)


@inline
def _draw_rejections(lanes: Lanes, work: Work, first: int) -> None:
    counter, rows = work.stream[0], lanes.rejection_rows[first:]
    for i in range(BLOCK):
        counter += GAMMA
        word = mix(counter)
        is_longer = word >> np.uint64(8) < lanes.longer
        rows[i] = (word & np.uint64(LANES - 1)) + np.uint64(LANES * is_longer)
    work.stream[0] = counter


@inline
def _apply(
    tables: Tables, work: Work, lanes: Lanes, block: int, selective: bool, counting: bool
) -> None:
    """Copy along each pair, in the lanes that take that step."""
    state, first = lanes.state, block * BLOCK
    flips, rejection_rows = lanes.flips[first:], lanes.rejection_rows[first:]
    targets, sources = ends(tables, work)
    flipped = load(state, 0) ^ load(state, 0)
    for group in range(BLOCK // 8):
        ahead = eight(targets, group)
        for place in range(8):
            i, target = 8 * group + place, ahead[place]
            old, new, takes = load(state, target), load(state, sources[i]), load(lanes.takes, i)
            if selective:
                rejected = load(lanes.rejections, rejection_rows[i])
                if counting:
                    slower = old if tables.chooser_copies else ~new
                    store(lanes.wasted, i, takes & rejected & slower)
                new = new | (old & rejected)  # a rejection prevents only a flip from 1 to 0
            flip = (old ^ new) & takes
            store(state, target, old ^ flip)
            store(flips, i, flip)
            flipped = flipped | flip
    store(lanes.block_flips, block, flipped)


@inline
def _count_waste(lanes: Lanes) -> None:
    """Add up `wasted` in every lane at once. Each digit absorbs its carries in pairs."""
    carries, count = lanes.wasted, BLOCK
    for plane in range(_PLANES):
        digit = load(lanes.waste, plane)
        if count == 1:
            digit, carry = digit ^ load(carries, 0), digit & load(carries, 0)
            store(carries, 0, carry)
        for i in range(count // 2):
            a, b = load(carries, 2 * i), load(carries, 2 * i + 1)
            store(carries, i, (a & b) | (digit & (a ^ b)))
            digit = digit ^ a ^ b
        store(lanes.waste, plane, digit)
        count = max(count // 2, 1)


@inline
def make_block(tables: Tables, work: Work, lanes: Lanes, block: int, by_updates: bool) -> None:
    draw_pairs(tables, work, BLOCK)
    if tables.acceptance < 1:
        _draw_rejections(lanes, work, block * BLOCK)
    if tables.has_noise_or_zealots:
        add_noise_and_zealots(tables, work, BLOCK, lanes.rejection_rows[block * BLOCK :], 2 * LANES)
    # Constant arguments make the compiler write a loop without tests for each case.
    if tables.acceptance == 1:
        _apply(tables, work, lanes, block, False, False)
    elif by_updates:
        _apply(tables, work, lanes, block, True, True)
        _count_waste(lanes)
    else:
        _apply(tables, work, lanes, block, True, False)


@inline
def _find_consensus(lanes: Lanes) -> None:
    some = every = load(lanes.state, 0)
    for node in range(1, len(lanes.state)):
        some, every = some | load(lanes.state, node), every & load(lanes.state, node)
    store(lanes.ones, _SOME, some)
    store(lanes.ones, _ALL, every)


@inline
def _waste(lanes: Lanes, lane: int) -> int:
    total = 0
    for plane in range(_PLANES):
        total += _bit(lanes.waste, plane, lane) << plane
    return total


@inline
def _finish(
    tables: Tables, work: Work, lanes: Lanes, lane: int, by_updates: bool, row: Floats
) -> None:
    """Read off a run that reached consensus in this round, and stop its clock at its last flip."""
    attempts, step = lanes.status[0]["attempts"] - lanes.began[lane, 0], len(lanes.flips)
    while step > 0 and not _bit(lanes.block_flips, step // BLOCK - 1, lane):
        attempts, step = attempts - BLOCK // 2, step - BLOCK
    while step > 0 and not _bit(lanes.flips, step - 1, lane):
        step -= 1
        attempts -= _bit(lanes.takes, step % BLOCK, lane)
    winner, waste = _bit(lanes.ones, _ALL, lane), 0
    if by_updates and tables.acceptance < 1:
        waste = _waste(lanes, lane) - lanes.began[lane, 1]
        if winner == tables.chooser_copies:  # the slower state went on wasting after it had won
            for later in range(step, len(lanes.flips)):
                rejected = _bit(lanes.rejections, lanes.rejection_rows[later], lane)
                waste -= rejected & _bit(lanes.takes, later % BLOCK, lane)
    row[WINNER], row[ATTEMPTS] = winner, attempts
    row[TIME] = attempts - waste if by_updates else gamma(work.stream, attempts)


@inline
def _start(work: Work, lanes: Lanes, lane: int) -> None:
    """Put a drawn state into a lane. The batch goes on with the stream of that run."""
    word, shift = lane >> 6, np.uint64(lane & 63)
    others = ~(np.uint64(1) << shift)
    for node in range(len(work.state)):
        bit = np.uint64(work.state[node]) << shift
        lanes.state[node, word] = lanes.state[node, word] & others | bit
    lanes.began[lane, 0], lanes.began[lane, 1] = lanes.status[0]["attempts"], _waste(lanes, lane)


@kernel
def _run_slice(
    tables: Tables,
    initial: InitialState,
    work: Work,
    lanes: Lanes,
    costs: Costs,
    by_updates: bool,
    batch: int,
    first: int,
    rows: Floats,
) -> int:
    """Work on `rows` for one slice, and return how many are complete."""
    now, spent = lanes.status[0], 0.0
    while now["finished"] < len(rows) and spent < SLICE:
        lane, cost = now["lane"], 0.0
        if now["finished"] == now["batch_end"]:
            now["batch_end"], now["lane"] = min(now["batch_end"] + batch, len(rows)), 0
        elif lane < LANES:
            run = lanes.runs[lane]
            if run >= 0 and _bit(lanes.ones, _SOME, lane) == _bit(lanes.ones, _ALL, lane):
                _finish(tables, work, lanes, lane, by_updates, rows[run])
                rows[run, WORK], now["work"], lanes.runs[lane] = now["work"], 0.0, -1
                now["finished"] += 1
            if lanes.runs[lane] < 0 and now["started"] < now["batch_end"]:
                draw_start(tables, initial, work, first + now["started"])
                _start(work, lanes, lane)
                lanes.runs[lane], cost = now["started"], costs.start
                now["started"] += 1
            now["lane"] += 1
        elif now["block"] < len(lanes.block_flips):
            make_block(tables, work, lanes, now["block"], by_updates)
            now["attempts"] += BLOCK // 2
            now["block"] += 1
            cost = BLOCK * costs.step
        else:
            _find_consensus(lanes)
            now["lane"], now["block"] = 0, 0
        now["work"] += cost
        spent += cost
    return int(now["finished"])
