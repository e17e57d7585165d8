"""Forward runs, observed at chosen times."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .._base.clock import OutOfTime
from .._base.types import Floats
from .._model.initial import Start
from .._model.observables import Densities, Observable
from .._model.rates import Rates
from .._model.trajectory import Recorder, Trajectory
from .._sampling.driver import Driver
from .._sampling.jobs import SLICE, Pulse, require_within
from .._sampling.stopping import cap_runs
from ._counting import CountedRun, countable_sides
from ._opening import Opening, build_opening
from ._single import advance
from ._tables import attempts_per_unit_time, build_tables, new_work

_POINT_COST = 10_000  # of the Python around one observation, in updates
_ENDLESS = 1e14  # updates: days of work


def widening_times(rates: Rates, until: float) -> Iterator[float]:
    """Times that resolve the transient, then grow by 0.2% each: memory grows only as log t."""
    rate, now = attempts_per_unit_time(rates), 0.0
    finest = max(1, rates.size // 100) / rate
    while now < until:
        yield now
        now = round((now + max(finest, now / 500)) * rate) / rate
    yield until


def work_limit(rates: Rates, end: float, driver: Driver) -> float:
    """The cap on a run's attempts. One that has an `end` within reach needs none."""
    if float(end) * attempts_per_unit_time(rates) > _ENDLESS:
        cap_runs(driver, rates.size)
    return driver.longest_run


class Run(Protocol):
    """A run in progress. It speaks of the states as the user knows them."""

    @property
    def winner(self) -> int | None:
        """None until a consensus that lasts."""

    @property
    def ticks(self) -> float:
        """How many attempts have been made."""

    def advance(self, attempts: int) -> None:
        """Make more attempts, or stop at consensus."""

    def observe(self) -> Floats:
        """The values of the observables."""


class _NodeRun:
    """A `Run` that follows every node."""

    def __init__(
        self, rates: Rates, opening: Opening, observables: list[Observable], number: int = 0
    ) -> None:
        self._tables, self._opening, self._number = rates.once(build_tables), opening, number
        self._work, self._swapped = new_work(self._tables), rates.fitness < 1
        self._observables, self._status = observables, self._work.status[0]
        self.advance(0)

    @property
    def winner(self) -> int | None:
        ones = self._status["ones"]
        return None if 0 < ones < len(self._work.state) else int((ones > 0) != self._swapped)

    @property
    def ticks(self) -> float:
        return float(self._status["ticks"])

    def advance(self, attempts: int) -> None:
        advance(self._tables, self._opening, self._work, self._number, attempts)

    def observe(self) -> Floats:
        state = self._work.state[: self._tables.size]
        state = state ^ np.uint8(1) if self._swapped else state
        return np.concatenate([observable.of_state(state) for observable in self._observables])


def record(
    rates: Rates,
    start: Start,
    recorder: Recorder,
    times: Iterable[float],
    limit: float,
    driver: Driver,
) -> Trajectory[Floats]:
    """Run until `times` are used up, or to consensus."""
    opening = build_opening(rates, start, driver.seed)

    def compiled() -> Run:
        run = _quickest_run(rates, opening, recorder.observables)
        run.advance(0)
        run.observe()
        return run

    run = driver.prepare(compiled, compiles=True)
    points: list[tuple[float, Floats]] = []
    winner, rng = None, np.random.default_rng([driver.seed, 1])
    try:
        for point in _points(run, rates, times, limit, rng, driver.pulse):
            points.append(point)
            winner = run.winner
    except (OutOfTime, KeyboardInterrupt, RuntimeError) as cause:
        driver.stopped = cause
    if not points:
        driver.give_up("the run had not reached the first of the times")
    seen_at, values = zip(*points, strict=True)
    made = recorder.trajectory(seen_at, np.array(values).T, winner, driver.seed)
    return driver.keep(made, f"with the run recorded to t = {seen_at[-1]:.6g}")


@dataclass(frozen=True)
class ObservedRuns:
    """The job of recording runs. A row holds each curve in turn, held level after consensus."""

    rates: Rates
    opening: Opening
    observables: list[Observable]
    times: Floats
    limit: float

    def run(self, first: int, count: int, pulse: Pulse) -> Floats:
        """See `Job`."""
        opening, size = self.opening.frozen(), len(self.times)
        curves = len(_NodeRun(self.rates, opening, self.observables).observe())  # compiles too
        rows = np.empty((count, curves * size + 1))
        for number, row in enumerate(rows, first):
            run = _NodeRun(self.rates, opening, self.observables, number)
            rng = np.random.default_rng([int(opening.key), number])
            values = [x for _, x in _points(run, self.rates, self.times, self.limit, rng, pulse)]
            row[:-1] = np.transpose(values + values[-1:] * (size - len(values))).ravel()
            row[-1] = run.ticks + len(values) * (_POINT_COST + self.rates.size)
            pulse(1)
        return rows


def _quickest_run(rates: Rates, opening: Opening, observables: list[Observable]) -> Run:
    only, *others = observables
    if isinstance(only, Densities) and not others:
        second = countable_sides(rates, only.weights)
        if second is not None:
            return CountedRun(rates, opening, only.weights, second)
    return _NodeRun(rates, opening, observables)


def _points(
    run: Run,
    rates: Rates,
    times: Iterable[float],
    limit: float,
    rng: np.random.Generator,
    pulse: Pulse,
) -> Iterator[tuple[float, Floats]]:
    """Observe at each of `times` in turn, and at consensus. `rng` is for the continuous clock."""
    rate, now = attempts_per_unit_time(rates), 0.0
    continuous = rates.fitness != 1 or any(rates.forcing.noise)
    stride = SLICE / rate / (rates.once(build_tables).effort if rates.selection.contest else 1)
    for target in times:
        while now < target and run.winner is None:
            stop, before = min(target, now + stride), run.ticks
            if continuous:
                attempts = int(rng.poisson((stop - now) * rate))
            else:
                attempts = math.floor(stop * rate * (1 + 1e-14)) - int(before)
            run.advance(attempts)
            if run.winner is not None:
                made = run.ticks - before
                # The attempts in a stretch of continuous time fall uniformly, in order.
                share = rng.beta(made, attempts - made + 1)
                stop = now + share * (stop - now) if continuous else run.ticks / rate
            now = stop
            pulse(0)
            require_within(run.ticks, limit)
        if run.winner is not None:
            yield now, run.observe().round(9)  # sums of shares miss 1 by a rounding error
            return
        yield now, np.clip(run.observe(), 0, 1)
