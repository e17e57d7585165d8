"""Random numbers for kernels.

The generator is SplitMix64 (Steele, Lea and Flood, 2014), which passes BigCrush. Word i of a
stream is a hash of a counter, so a block of words has no serial dependence and vectorises.
A stream is a one-element array that holds the counter.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.extending import intrinsic
from numba.types import UniTuple, uint64

from .jit import inline
from .types import Words

GAMMA = np.uint64(0x9E3779B97F4A7C15)
HALF = np.uint64(32)
LOW = np.uint64(0xFFFFFFFF)


def root_key(seed: int, purpose: int = 0) -> np.uint64:
    """Hash a seed of any size to one word. Each `purpose` gets unrelated streams."""
    sequence = np.random.SeedSequence(seed, spawn_key=(purpose,))
    return np.uint64(sequence.generate_state(1, np.uint64)[0])


@inline
def mix(counter: np.uint64) -> np.uint64:
    """The random word for one value of the counter."""
    word = (counter ^ (counter >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inline
def open_stream(stream: Words, key: np.uint64, run: int) -> None:
    """Start a run's stream at a point of the 2**64 cycle that only (key, run) decides."""
    stream[0] = mix(key + np.uint64(run) * GAMMA)


@inline
def next_word(stream: Words) -> np.uint64:
    """64 random bits."""
    stream[0] += GAMMA
    return mix(stream[0])


@inline
def split(word: np.uint64, choices: int | np.integer) -> tuple[np.uint64, np.uint64]:
    """Turn a word into a choice below `choices` < 2**32, and a word to use for the next choice.

    These are the halves of the 128-bit product, built from 32-bit multiplies that vectorise.
    However many choices share one word, each joint outcome's probability is right to 2**-64.
    """
    count = np.uint64(choices) & LOW
    low = (word & LOW) * count
    high = (word >> HALF) * count + (low >> HALF)
    return high >> HALF, (high << HALF) | (low & LOW)


def _wide_product(_: Any, word: Any, choices: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        wide, narrow = ir.IntType(128), ir.IntType(64)
        product = builder.mul(*(builder.zext(value, wide) for value in values))
        halves = [builder.trunc(x, narrow) for x in (builder.lshr(product, wide(64)), product)]
        return context.make_tuple(builder, signature.return_type, halves)

    return UniTuple(uint64, 2)(uint64, uint64), generate


# `split` in one instruction: quicker in a loop that reads tables, which would not vectorise anyway.
split_one: Callable[[np.uint64, Any], tuple[np.uint64, np.uint64]] = intrinsic(_wide_product)


@inline
def fraction(word: np.uint64) -> float:
    """A word as a float strictly between 0 and 1."""
    return (float(np.int64(word >> np.uint64(12))) + 0.5) * 2.0**-52


@inline
def uniform(stream: Words) -> float:
    """A uniform variate strictly between 0 and 1."""
    return fraction(next_word(stream))


@inline
def exponential(stream: Words) -> float:
    """An exponential variate of mean 1."""
    return -math.log(uniform(stream))


@inline
def gamma(stream: Words, count: float) -> float:
    """The sum of `count` exponential variates, by Marsaglia and Tsang's method."""
    if count == 0:
        return 0.0
    d = count - 1 / 3
    while True:
        normal = math.sqrt(2 * exponential(stream)) * math.cos(2 * math.pi * uniform(stream))
        step = normal / math.sqrt(9 * d)
        if step > -1:
            growth = step * (3 + step * (3 + step))  # (1 + step)**3 - 1, without cancellation
            if -exponential(stream) < normal**2 / 2 + d * (3 * math.log1p(step) - growth):
                return d * (1 + growth)


@inline
def poisson(stream: Words, mean: float) -> float:
    """The number of unit-rate arrivals before time `mean`, leaping most of the way each step."""
    if mean > 1e15:  # beyond exact counting; this has the same mean and variance
        return gamma(stream, mean)
    count = 0.0
    while mean > 0:
        leap = max(1.0, np.floor(mean - 4 * math.sqrt(mean)))
        arrival = gamma(stream, leap)
        if arrival > mean:  # overshot: step back through the earlier arrivals
            while arrival > mean and leap > 0:
                leap -= 1
                arrival *= uniform(stream) ** (1 / max(leap, 1.0))
            return count + leap
        count += leap
        mean -= arrival
    return count
