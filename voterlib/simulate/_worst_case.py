"""The longest mean time to consensus from any state, estimated by a few trial runs.

That is the most which a rare turn of events can add to a run, so it bounds what a sample has
missed. Every update keeps the order of two states. So if the winner is known, the worst state is
the one in which it holds as few nodes as it can. Otherwise two kinds of state are tried:

- The fitter state holds only the nodes below a gap in the reproductive values. If it loses the
  nodes that lead, it can hold out below them for exponentially long.
- It is scattered at a density of 1/2, 1/4, ..., 1/N. At some density it takes one side of any
  bottleneck and misses the other.
"""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base.types import Floats
from .._model.absorbing import foregone_winner
from .._model.initial import Density, Fixed, Start
from .._model.rates import Rates
from .._model.root import root_of
from .._sampling.jobs import Callback
from .._sampling.stopping import LONGEST_RUN, Sample
from ._initial_state import build_initial_state
from ._single import TIME, WORK, ForwardRuns
from ._tables import build_tables

_MOST_REPEATS = 8  # from each state
_USUAL_TRIALS = 32  # or one from each state, unless that is over a tenth of the sample
_SPARE_WORK = 2e6  # that nobody notices, and that may go on more trials


@dataclass(frozen=True)
class _Trials:
    """The job of running from each of `starts` in turn."""

    rates: Rates
    winner: int | None  # if it is known
    clock: str
    seed: int

    @cached_property
    def starts(self) -> list[Start]:
        """The likeliest to be slow come first."""
        return _worst_starts(self.rates, self.winner)

    def run(self, first: int, count: int, callback: Callback) -> Floats:
        """See `Job`."""
        rows, tables = [], self.rates.once(build_tables)
        for number in range(first, first + max(count, 1)):
            start = self.starts[number % len(self.starts)]
            job = ForwardRuns(tables, build_initial_state(self.rates, start, self.seed), self.clock)
            rows.append(job.run(~number, min(count, 1), callback))  # the sample's are not negative
        return np.concatenate(rows)


def longest_time(
    rates: Rates, start: Start, given: int | None, clock: str, sample: Sample
) -> float:
    """For a `sample` that has begun, and counts the runs that `given` wins. After a stop, inf."""
    winner, in_root = foregone_winner(rates, start), 0.0
    if rates.fitness == 1 and start == Density(0.5) and winner is given is None:
        return 0.0  # the sample's own runs are the trials
    if winner is None and rates.hierarchy and (winner := given) is not None:
        root = sample.driver.prepare(lambda: root_of(rates))  # it agrees, and then the rest follow
        unit = (rates.once(build_tables).attempt_rate if clock == "updates" else 1.0) / root.speed
        in_root = unit * _tried(root.rates, None, "time", sample) if root.rates else 0.0
    return in_root + _tried(rates, winner, clock, sample)


def _tried(rates: Rates, winner: int | None, clock: str, sample: Sample) -> float:
    driver, runs = sample.driver, sample.goal.runs or math.inf
    job, rows, count = _Trials(rates, winner, clock, driver.seed), np.empty((0, WORK + 1)), 2
    # A trial far longer than the whole sample would swamp its mean.
    planned = math.inf if driver.clock.is_set else runs * sample.work / max(sample.done, 1)
    later, longest = sample.wanted - sample.done, LONGEST_RUN + 10 * planned
    while len(rows) < count:
        made = driver.collect(job, range(len(rows), count), 1, later, longest)
        if driver.stopped:
            return math.inf
        rows = np.vstack([rows, made])
        cost, kinds = rows[:, WORK].mean(), len(job.starts)
        usual = min(max(_USUAL_TRIALS, kinds), runs / 10, LONGEST_RUN / cost)
        count = int(min(max(usual, _SPARE_WORK / cost), _MOST_REPEATS * kinds))
    # The root mean square still shows a start that is slow only now and then.
    times = (rows[kind::kinds, TIME] for kind in range(min(kinds, len(rows))))
    return float(max(np.hypot.reduce(own) / np.sqrt(len(own)) for own in times))


def _worst_starts(rates: Rates, winner: int | None) -> list[Start]:
    if winner is not None:  # zealots keep their own state
        held = np.zeros(rates.size, np.bool_) if rates.noise_or_zealots else rates.in_root
        return [Fixed(held == bool(winner))]
    if rates.fitness == 1:  # this takes at least half as long as any other start
        return [Density(0.5)] * 2
    weaker, rungs = rates.fitness < 1, rates.size.bit_length()
    pi = rates.reproductive_values.astype(np.float32)  # rounding errors make no gap
    levels = np.unique(pi)
    gaps = levels[np.argsort(levels[:-1] / levels[1:], kind="stable")[:rungs]]
    below = [Fixed((pi <= gap) ^ weaker) for gap in gaps]
    scattered = [Density(abs(weaker - 0.5**rung)) for rung in range(1, rungs + 1)]
    return [x for pair in itertools.zip_longest(below, scattered) for x in pair if x]
