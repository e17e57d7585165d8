"""The blocked kernel of a single run: random sequential updating, a block of attempts at a time.

It draws all the pairs, copies along them without branches, and only then counts the flips.
"""

import numpy as np

from .._base.jit import inline
from .._base.random import GAMMA, mix
from .._base.types import Bytes
from ._death_birth import fill_vacancy
from ._pairs import add_noise_and_zealots, draw_pairs, eight, ends
from ._tables import Tables, Work

# Each attempt leaves a byte of these flags in `work.seen`.
_TARGET_ONE, _SOURCE_ONE, _REJECTED = 1, 2, 4
_EACH_BYTE = np.uint64(0x0101010101010101)
_EVEN_BYTES = np.uint64(0x00FF00FF00FF00FF)


@inline
def attempt_block(tables: Tables, work: Work, count: int, by_updates: bool) -> int:
    """Make `count` attempts, or fewer if they reach consensus, and return the number of flips."""
    draw_pairs(tables, work, count)
    if tables.acceptance * tables.weaker_fitness < 1:
        _draw_rejections(tables.acceptance * tables.weaker_fitness, work, count)
    if tables.has_noise_or_zealots:
        add_noise_and_zealots(tables, work, count, work.seen, 0)
    # Constant arguments make the compiler write a loop without tests for each case.
    if tables.acceptance < 1:
        _apply(tables, work, count, True)
    elif tables.weaker_fitness < 1:
        _apply_death_birth(tables, work, count)
    else:
        _apply(tables, work, count, False)
    run, seen, both = work.status[0], work.seen, _TARGET_ONE | _SOURCE_ONE
    gains = _tally(seen, count, both, _SOURCE_ONE)
    losses = _tally(seen, count, both | _REJECTED, _TARGET_ONE)
    run["ones"] += gains - losses
    if run["ones"] == 0 or run["ones"] == len(work.state):  # stop the clock at the last flip
        while not (seen[count - 1] & both == _SOURCE_ONE or seen[count - 1] == _TARGET_ONE):
            count -= 1
    run["ticks"] += count
    if by_updates and tables.acceptance < 1:
        chooser = _TARGET_ONE if tables.chooser_copies else _SOURCE_ONE
        slower = chooser * tables.chooser_copies
        run["ticks"] -= _tally(seen, count, _REJECTED | chooser, _REJECTED | slower)
    return gains + losses


@inline
def _draw_rejections(acceptance: float, work: Work, count: int) -> None:
    """Mark the attempts that are rejected if their chooser turns out to be in the slower state."""
    threshold, counter = np.uint64(acceptance * 2.0**64), work.stream[0]
    for i in range(count):
        counter += GAMMA
        work.seen[i] = _REJECTED * (mix(counter) >= threshold)
    work.stream[0] = counter


@inline
def _apply(tables: Tables, work: Work, count: int, selective: bool) -> None:
    """Copy along each pair, and note both states, so that counting can be left to vector code."""
    state, seen = work.state, work.seen.view(np.uint64)
    targets, sources = ends(tables, work)
    for i in range(count, -(-count // 8) * 8):  # fill the last group with copies that do nothing
        targets[i] = sources[i] = 0
    for group in range(-(-count // 8)):
        # Notes go out eight at a time: on Zen 3, a second store of one byte doubles the cost.
        ahead, notes = eight(targets, group), seen[group] if selective else np.uint64(0)
        for i in range(8):
            target, place = ahead[i], np.uint64(8 * i)
            old, new = state[target], state[sources[8 * group + i]]
            rejected = notes >> place >> np.uint64(2) if selective else np.uint64(0)
            # Under every rule, the only flip that a rejected attempt prevents is from 1 to 0.
            state[target] = new | (old & rejected)
            notes |= np.uint64(_TARGET_ONE * old + _SOURCE_ONE * new) << place
        seen[group] = notes


@inline
def _apply_death_birth(tables: Tables, work: Work, count: int) -> None:
    """The pair drawn ahead is the first draw for a vacancy. Only a rejected 0 needs any more.

    Each has a stream of its own, so that runs from two starts can share all their randomness.
    """
    state, seen, counter = work.state, work.seen, work.stream[0]
    for i in range(count):
        counter += GAMMA
        target = np.uint64(work.choosers[i])
        old, new = state[target], state[work.chosen[i]]
        if seen[i] > _REJECTED * new:
            work.stream[0] = mix(counter)
            new = fill_vacancy(tables, work, target)
        state[target], seen[i] = new, _TARGET_ONE * old + _SOURCE_ONE * new
    work.stream[0] = counter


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
