"""The plain kernel: draw a block of pairs in stages, then apply it without branches.

Which pair is updated does not depend on the state. So the arithmetic stages vectorise, and in
the stages that read tables the cache misses overlap.
"""

import numpy as np

from .._base.jit import inline
from .._base.random import GAMMA, HALF, LOW, mix, split
from .._base.types import Bytes
from .._network.neighbours import implied, implied_count, neighbour, reweigh
from ._tables import Tables, Work

# Each attempt leaves a byte of these flags in `work.seen`.
_TARGET_ONE, _SOURCE_ONE, _VOID = 1, 2, 4
_EACH_BYTE = np.uint64(0x0101010101010101)
_EVEN_BYTES = np.uint64(0x00FF00FF00FF00FF)


@inline
def attempt_block(tables: Tables, work: Work, count: int, by_updates: bool) -> int:
    """Make `count` attempts, or fewer if they reach consensus, and return the number of flips."""
    _draw_pairs(tables, work, count)
    # Constant arguments make the compiler write a loop without tests for each case.
    if tables.pace < 1:
        _draw_voids(tables, work, count)
        _apply_by_rule(tables, work, count, True)
    else:
        _apply_by_rule(tables, work, count, False)
    run, seen, both = work.status[0], work.seen, _TARGET_ONE | _SOURCE_ONE
    gains = _tally(seen, count, both, _SOURCE_ONE)
    losses = _tally(seen, count, both | _VOID, _TARGET_ONE)
    run["ones"] += gains - losses
    if run["ones"] == 0 or run["ones"] == tables.size:  # stop the clock at the last flip
        while not (seen[count - 1] & both == _SOURCE_ONE or seen[count - 1] == _TARGET_ONE):
            count -= 1
    run["ticks"] += count
    if by_updates and tables.pace < 1:
        chooser = _TARGET_ONE if tables.chooser_copies else _SOURCE_ONE
        slower = chooser * tables.chooser_copies
        run["ticks"] -= _tally(seen, count, _VOID | chooser, _VOID | slower)
    return gains + losses


@inline
def _draw_pairs(tables: Tables, work: Work, count: int) -> None:
    """Fill `work.choosers` and `work.chosen`, from one random word a pair."""
    table, words, drawn = tables.neighbours, work.words, work.drawn
    choosers, chosen = work.choosers, work.chosen
    choices, counter = len(tables.pairs) or tables.size, work.stream[0]
    for i in range(count):
        counter += GAMMA
        choosers[i], words[i] = split(mix(counter), choices)
    if len(tables.chooser.keep):
        for i in range(count):
            counter += GAMMA
            choosers[i] = reweigh(tables.chooser, choosers[i], mix(counter))
    work.stream[0] = counter

    if len(tables.pairs):
        for i in range(count):
            drawn[i] = tables.pairs[choosers[i]]
        for i in range(count):
            choosers[i], chosen[i] = drawn[i] & LOW, drawn[i] >> HALF
    elif len(table.others) == 0:
        for i in range(count):
            node = np.uint64(choosers[i])
            chosen[i] = implied(table, node, split(words[i], implied_count(table, node))[0])
    elif table.split or len(table.alias.keep):
        for i in range(count):
            chosen[i] = neighbour(table, np.uint64(choosers[i]), words[i])
    else:  # `neighbour` for plain links, cut into stages
        for i in range(count):
            drawn[i] = table.rows[choosers[i]]
        for i in range(count):
            chosen[i] = (drawn[i] & LOW) + split(words[i], drawn[i] >> HALF)[0]
        if not tables.late_lookup:
            for i in range(count):
                chosen[i] = table.others[chosen[i]]


@inline
def _draw_voids(tables: Tables, work: Work, count: int) -> None:
    """Mark the attempts that are void if their chooser turns out to be in the slower state."""
    threshold, counter = np.uint64(tables.pace * 2.0**64), work.stream[0]
    for i in range(count):
        counter += GAMMA
        work.seen[i] = _VOID * (mix(counter) >= threshold)
    work.stream[0] = counter


@inline
def _apply_by_rule(tables: Tables, work: Work, count: int, selective: bool) -> None:
    if tables.chooser_copies:
        _apply(tables, work, count, selective, True)
    else:
        _apply(tables, work, count, selective, False)


@inline
def _apply(tables: Tables, work: Work, count: int, selective: bool, chooser_copies: bool) -> None:
    """Copy along each pair, and note both states, so that counting can be left to vector code."""
    state, seen, others = work.state, work.seen, tables.neighbours.others
    for i in range(count):
        chooser, chosen = work.choosers[i], work.chosen[i]
        if tables.late_lookup:
            chosen = others[chosen]
        target, source = (chooser, chosen) if chooser_copies else (chosen, chooser)
        old, new = state[target], state[source]
        void = seen[i] if selective else np.uint8(0)
        # Under every rule, the only flip that a void attempt prevents is from 1 to 0.
        state[target] = new | (old & (void // _VOID))
        seen[i] = void + _TARGET_ONE * old + _SOURCE_ONE * new


@inline
def _tally(seen: Bytes, count: int, flags: int, wanted: int) -> int:
    """How many of the first `count` attempts have exactly `wanted` among `flags`."""
    words, sums = seen.view(np.uint64), np.uint64(0)
    for i in range(count // 8):  # eight to a word, with a separate sum in each byte
        wrong = (words[i] ^ np.uint64(wanted) * _EACH_BYTE) & np.uint64(flags) * _EACH_BYTE
        sums += ~(wrong | wrong >> np.uint64(1) | wrong >> np.uint64(2)) & _EACH_BYTE
    pairs = (sums & _EVEN_BYTES) + (sums >> np.uint64(8) & _EVEN_BYTES)
    total = int(np.int64(pairs % np.uint64(0xFFFF)))  # the sum of its four 16-bit digits
    for i in range(count - count % 8, count):
        total += seen[i] & flags == wanted
    return total
