"""Forward runs, observed at chosen times."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from .._base.clock import OutOfTime
from .._base.types import Floats
from .._model.observables import Observable
from .._model.trajectory import Recorder, Trajectory
from .._sampling.driver import Driver
from .._sampling.jobs import SLICE, Callback
from .._sampling.stopping import cap_runs
from ._single import ForwardRuns, advance
from ._tables import Tables, Work, new_work

_POINT_COST = 10_000  # of the Python around one observation, in updates
_ENDLESS = 1e14  # updates: days of work

_Point = tuple[float, Floats, int | None]


def widening_times(tables: Tables, until: float) -> Iterator[float]:
    """Times that resolve the transient, then grow by 0.2% each: memory grows only as log t."""
    rate, now = tables.attempt_rate, 0.0
    finest = max(1, tables.size // 100) / rate
    while now < until:
        yield now
        now = round((now + max(finest, now / 500)) * rate) / rate
    yield until


def cap_if_endless(driver: Driver, tables: Tables, end: float) -> None:
    """A run whose `end` is within reach needs no cap on its work."""
    if float(end) * tables.attempt_rate > _ENDLESS:
        cap_runs(driver, tables.size)


@dataclass(frozen=True)
class ObservedRuns:
    """The job of recording runs. A row holds each curve in turn, held level after consensus."""

    runs: ForwardRuns
    observables: list[Observable]
    times: Iterable[float]

    def run(self, first: int, count: int, callback: Callback) -> Floats:
        """See `Job`."""
        work, size = self.compiled(), len([*self.times])
        rows = np.empty((count, len(self._observe(work)) * size + 1))
        for number, row in enumerate(rows, first):
            work.status[0]["begun"] = 0
            values = [values for _, values, _ in self.points(work, number, callback)]
            row[:-1] = np.transpose(values + values[-1:] * (size - len(values))).ravel()
            row[-1] = work.status[0]["ticks"] + len(values) * (_POINT_COST + len(work.state))
            callback(1)
        return rows

    def compiled(self) -> Work:
        """Compile the kernel, and return memory for it."""
        advance(self.runs.tables, self.runs.initial, work := new_work(self.runs.tables), 0, 0)
        return work

    def points(self, work: Work, number: int, callback: Callback) -> Iterator[_Point]:
        """The time, the observables and any winner: at each of `times`, and at consensus."""
        tables, initial, run = self.runs.tables, self.runs.initial, work.status[0]
        rate, stride, now = tables.attempt_rate, SLICE / tables.attempt_rate / tables.effort, 0.0
        rng = np.random.default_rng([int(initial.key), number])
        advance(tables, initial, work, number, 0)
        for target in self.times:
            while now < target and 0 < run["ones"] < len(work.state):
                stop, before = min(target, now + stride), float(run["ticks"])
                if tables.is_continuous:
                    attempts = int(rng.poisson((stop - now) * rate))
                else:
                    attempts = math.floor(stop * rate * (1 + 1e-14)) - int(before)
                advance(tables, initial, work, number, attempts)
                if not 0 < run["ones"] < len(work.state):
                    made = run["ticks"] - before
                    # The attempts in a stretch of continuous time fall uniformly, in order.
                    last = now + rng.beta(made, attempts - made + 1) * (stop - now)
                    stop = last if tables.is_continuous else run["ticks"] / rate
                now = stop
                callback(0, attempts)
            if not 0 < run["ones"] < len(work.state):  # sums of shares miss 1 by a rounding error
                yield now, self._observe(work).round(9), int((run["ones"] > 0) != tables.is_swapped)
                return
            yield now, np.clip(self._observe(work), 0, 1), None

    def _observe(self, work: Work) -> Floats:
        state = work.state[: self.runs.tables.size] ^ np.uint8(self.runs.tables.is_swapped)
        return np.concatenate([observable.of_state(state) for observable in self.observables])


def record(job: ObservedRuns, recorder: Recorder, driver: Driver) -> Trajectory[Floats]:
    """Make one run, until its times are used up or to consensus. A stop keeps the points so far."""
    work, points = driver.prepare(job.compiled, compiles=True), list[_Point]()
    try:
        points.extend(job.points(work, 0, Callback(driver.report, driver.longest_run)))
    except (OutOfTime, KeyboardInterrupt, RuntimeError) as cause:
        driver.stopped = cause
    if not points:
        driver.give_up("the run had not reached the first of the times")
    seen_at, values, winners = zip(*points, strict=True)
    made = recorder.trajectory(seen_at, np.array(values).T, winners[-1], driver.seed)
    return driver.keep(made, f"with the run recorded to t = {seen_at[-1]:.6g}")
