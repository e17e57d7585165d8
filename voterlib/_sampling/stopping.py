"""How many runs to make, and how their results become an `Estimate`."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import checks
from .._base.types import Floats
from .._base.warnings import EffortWarning, warn
from .driver import Driver, Job
from .estimate import Estimate, Kind

# `rtol` gives up here. Work is counted in forward updates, not seconds, so that results repeat.
MAX_WORK = 1e11
MAX_RUNS = 10**7
_ROUND_VALUES = 2**22  # results held in memory at once


@dataclass(frozen=True)
class Goal:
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


def certain(value: float, driver: Driver) -> Estimate[float]:
    """An answer that needs no runs, as when the start is a consensus already."""
    return Estimate(value, 0.0, 0, driver.seed)


class _Tally:
    """A running mean and sum of squared deviations, merged a batch at a time."""

    def __init__(self, kind: Kind) -> None:
        self.kind, self.count = kind, 0
        self.total: Any = np.float64(0)
        self.squares: Any = np.float64(0)
        self.unit = 1.0  # of the deviations: at extreme fitness, a time's square would underflow

    def add(self, values: Floats) -> None:
        if len(values) == 0:
            return
        mean = values.mean(axis=0)
        if self.count == 0 and self.kind == "time":
            self.unit = float(mean) or 1.0
        shift, deviations = (mean - self.mean) / self.unit, (values - mean) / self.unit
        between = shift**2 * (self.count * len(values) / (self.count + len(values)))
        self.squares = self.squares + (deviations**2).sum(axis=0) + between
        self.total = self.total + values.sum(axis=0)
        self.count += len(values)

    @property
    def mean(self) -> Any:
        return self.total / max(self.count, 1)

    @property
    def stderr(self) -> Any:
        if self.count < 2:
            return np.full_like(self.total, math.inf)
        error = self.unit * np.sqrt(self.squares / (self.count - 1) / self.count)
        unseen = (self.kind != "time") & ((self.mean == 0) | (self.mean == 1))
        return np.where(unseen, 1 / (self.count + 1), error)

    def relative_error(self) -> float:
        with np.errstate(divide="ignore", invalid="ignore"):
            return float(np.median(np.where(self.stderr == 0, 0, self.stderr / self.mean)))


def sample(
    driver: Driver,
    job: Job,
    goal: Goal,
    select: Callable[[Floats], Floats],
    kind: Kind,
    *,
    least: int,
    width: int = 1,
) -> Estimate[Any]:
    """Average ``select(rows)`` over runs, `width` values a run.

    A target error is trusted only once `least` runs count: a small sample can look steady by luck.
    """
    tally, done, work = _Tally(kind), 0, 0.0
    wanted = goal.runs or least
    while done < wanted:
        count = min(wanted - done, max(8, _ROUND_VALUES // (width + 3)))
        rows = driver.collect(job, done, count)
        tally.add(select(rows))
        done, work = done + count, work + rows[:, -1].sum()
        if done == wanted and goal.runs is None:
            wanted = _runs_needed(tally, goal.rtol, least, done, work)
    if tally.count == 0:
        raise RuntimeError(
            f"None of the {done:,} runs ended with the given winner, so there is no time to "
            "average. Pass a larger runs=, or use voterlib.exact or voterlib.theory."
        )
    value, error = (array if array.ndim else float(array) for array in (tally.mean, tally.stderr))
    return Estimate(value, error, done, driver.seed, _samples=tally.count, _kind=kind)


def _runs_needed(tally: _Tally, rtol: float, least: int, done: int, work: float) -> int:
    error = tally.relative_error()
    if error <= rtol and tally.count >= least:
        return done
    # With no success at all, ten times the effort would still leave a huge error.
    budget = MAX_WORK if math.isfinite(error) else MAX_WORK / 10
    affordable = min(MAX_RUNS, int(done * budget / max(work, 1)))
    if affordable < 1.05 * done:
        reached = (
            f"with a relative error of {error:.2g} where rtol={rtol:g} was asked"
            if math.isfinite(error)
            else "before the outcome in question was seen"
        )
        warn(
            EffortWarning,
            f"Stopped at the cap on effort after {done:,} runs, {reached}. The result's interval() "
            "still holds. Pass runs= to go further, or try another engine.",
        )
        return done
    growth = max(min(error / rtol, 3) ** 2, least / max(tally.count, 1))
    return min(math.ceil(done * 1.05 * min(growth, 8)), affordable)
