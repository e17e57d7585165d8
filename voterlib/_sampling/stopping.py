"""How many runs to make, and how their results become an `Estimate`."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._base import checks
from .._base.types import Floats
from .._base.warnings import EffortWarning, warn
from .driver import Driver
from .estimate import Estimate
from .jobs import Job
from .tally import Tally

# `rtol` gives up here. Work is counted in forward updates, not seconds, so that results repeat.
MAX_WORK = 1e11
MAX_RUNS = 10**7
LONGEST_RUN = 3e9  # on a small network
_ROUND_VALUES = 2**22  # results held in memory at once


class Goal(NamedTuple):
    """Either a number of runs, or a relative standard error to reach."""

    runs: int | None
    rtol: float


def check_goal(runs: object, rtol: object) -> Goal:
    """Check the `runs=` and `rtol=` options."""
    if runs is not None and rtol is not None:
        raise ValueError("Both runs and rtol were given. Pass one of them.")
    if runs is not None:
        return Goal(checks.whole("runs", runs, 1), 0.0)
    hint = "For a standard error of 1%, pass rtol=0.01."
    return Goal(None, 0.01 if rtol is None else checks.real("rtol", rtol, 0, hint))


def cap_runs(driver: Driver, size: int, goal: Goal | None = None) -> None:
    """Without a time limit, bound the work of one run. An ordinary one takes N^2 or less."""
    if not driver.clock.is_set:
        in_all = MAX_WORK if goal and not goal.runs else math.inf
        driver.longest_run = min(LONGEST_RUN + 100 * size**2, in_all)


def certain(value: float, driver: Driver) -> Estimate[float]:
    """An answer that needs no runs, as when the start is a consensus already."""
    return Estimate(value, 0.0, 0, driver.seed)


def after_runs(count: int) -> str:
    """How far a stopped call got."""
    return f"after {count:,} run{'s' * (count != 1)}"


@dataclass
class Sample:
    """The average over runs of some `columns` of their rows, on its way to a goal.

    A target error is trusted only once `least` runs count: a small sample can look steady by luck.
    """

    driver: Driver
    goal: Goal
    tally: Tally
    least: int
    columns: int | slice = 0
    only: tuple[int, int] | None = None  # a column, and its value in the runs that count
    width: int = 1  # of a row, roughly
    restate: Callable[[Estimate[Any]], object] = lambda estimate: estimate  # for a stop to hand on
    done: int = 0
    work: float = 0.0
    wanted: int = 0  # runs to make before the error is looked at again

    def __post_init__(self) -> None:
        self.wanted = self.wanted or self.goal.runs or self.least

    @property
    def goes_on(self) -> bool:
        return self.done < self.wanted and not self.driver.stopped

    @property
    def needed(self) -> float:
        """How many runs the goal seems to take in all."""
        return self.goal.runs or min(self.done * min(self._shortfall(), MAX_RUNS) ** 2, MAX_RUNS)

    @property
    def budget(self) -> float:
        """The cap on work."""
        if self.goal.runs:
            return math.inf
        # With no success at all, ten times the effort would still leave a huge error.
        return MAX_WORK if math.isfinite(self.tally.relative_error()) else MAX_WORK / 10

    @property
    def affordable(self) -> float:
        """How many runs the cap on work allows in all, at their cost so far."""
        return self.done * self.budget / max(self.work, 1)

    def extend(self, job: Job, count: int, batch: int = 1) -> Floats:
        """Make `count` more runs, of which each `batch` in a row are correlated."""
        later = max(self.wanted - self.done - count, 0)
        rows = self.driver.collect(job, range(self.done, self.done + count), batch, later)
        if not (count := len(rows)):
            return rows
        for part in [rows] if batch == 1 else np.split(rows, range(batch, count, batch)):
            counted = part[:, self.only[0]] == self.only[1] if self.only else slice(None)
            self.tally.add(part[counted, self.columns])
        self.done, self.work = self.done + count, self.work + rows[:, -1].sum()
        if self.done >= self.wanted and self.goal.runs is None:
            self.wanted = self._next_look()
        if self.tally.count:
            self._estimate()  # in case Ctrl-C comes between two rounds
        return rows

    def next_round(self, batch: int = 1) -> int:
        """How many runs to make next, in whole batches where the goal allows."""
        count = min(self.wanted - self.done, max(8, _ROUND_VALUES // (self.width + 3)))
        whole = -(-count // batch) * batch
        return min(whole, self.goal.runs - self.done) if self.goal.runs else whole

    def finish(self, job: Job, batch: int = 1) -> Estimate[Any]:
        """Make all the runs that are still wanted."""
        while self.goes_on:
            self.extend(job, self.next_round(batch), batch)
        if self.driver.stopped and not self.tally.count:
            self.driver.give_up("no run had finished" + " with the given winner" * (self.done > 0))
        if self.goal.runs is None and not (self._reached() or self.driver.stopped):
            self._fall_short()
        if self.tally.count == 0:
            raise RuntimeError(
                f"None of the {self.done:,} runs ended with the given winner, so there is no time "
                "to average. Pass a larger runs=, or use voterlib.exact or voterlib.theory."
            )
        return self._estimate()

    def _estimate(self) -> Estimate[Any]:
        tally, driver = self.tally, self.driver
        value, error = (x if x.ndim else float(x) for x in (tally.mean, tally.stderr))
        if driver.stopped and tally.batches and value:  # a few batches may agree by luck
            error = max(error, tally.relative_error() * value)
        details: Any = dict(_samples=tally.count, _kind=tally.kind, _batches=tally.batches)
        estimate = Estimate(value, error, self.done, driver.seed, **details)
        unknown = "" if np.isfinite(error).all() else ", too few to bound the error"
        driver.keep(self.restate(estimate), after_runs(self.done) + unknown)
        return estimate

    def _shortfall(self) -> float:
        return self.tally.relative_error() / self.goal.rtol

    def _reached(self) -> bool:
        return self._shortfall() <= 1 and self.tally.count >= self.least

    def _next_look(self) -> int:
        if self._reached():
            return self.done
        affordable = min(MAX_RUNS, int(self.affordable))
        if affordable < 1.05 * self.done:
            return self.done
        growth = max(min(self._shortfall(), 3) ** 2, self.least / max(self.tally.count, 1))
        return min(math.ceil(self.done * 1.05 * min(growth, 8)), affordable)

    def _fall_short(self) -> None:
        error = self.tally.relative_error()
        if self.tally.kind == "time" and self.tally.count and error >= 1:
            raise RuntimeError(
                f"At the cap on effort, after {self.done:,} runs, the mean still hangs on long "
                "runs that are too rare to sample. Use voterlib.exact, leave them out with given=, "
                "or pass runs= for an estimate with a wide interval."
            )
        reached = (
            f"with a relative error of {error:.2g} where rtol={self.goal.rtol:g} was asked"
            if math.isfinite(error)
            else "before the outcome in question was seen"
        )
        warn(
            EffortWarning,
            f"Stopped at the cap on effort after {self.done:,} runs, {reached}. The result's "
            "interval() still holds. Pass runs= to go further, or try another engine.",
        )
