"""One forward run, observed at chosen times."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from .._base.jit import frozen, kernel
from .._base.types import Bytes, Floats
from .._model.initial import Start
from .._model.observables import Densities, Trajectory
from .._model.rates import Rates
from .._sampling.driver import SLICE, Driver
from ._opening import build_opening
from ._single import advance, attempts_per_unit_time
from ._tables import build_tables, new_work


def widening_times(rates: Rates, until: float) -> Iterator[float]:
    """Times that resolve the transient, then grow by 0.2% each: memory grows only as log t."""
    rate, now = attempts_per_unit_time(rates), 0.0
    finest = max(1, rates.size // 100) / rate
    while now < until:
        yield now
        now = round((now + max(finest, now / 500)) * rate) / rate
    yield until


def record(
    rates: Rates, start: Start, densities: Densities, times: Iterable[float], driver: Driver
) -> Trajectory:
    """Run until `times` are used up, or to consensus."""
    tables, rate = rates.once(build_tables), attempts_per_unit_time(rates)
    opening, work = build_opening(rates, start, driver.seed), new_work(tables)
    run, weights = work.status[0], frozen(densities.weights, np.float64)
    rng = np.random.default_rng([driver.seed, 1])  # for the continuous clock only
    selective, swapped = rates.fitness != 1, rates.fitness < 1
    advance(tables, opening, work, 0)
    now, seen_at, values = 0.0, [], []
    for target in times:
        while now < target and 0 < run["ones"] < tables.size:
            stop, before = min(target, now + SLICE / rate), run["ticks"]
            if selective:
                attempts = int(rng.poisson((stop - now) * rate))
            else:
                attempts = math.floor(stop * rate * (1 + 1e-14)) - int(before)
            advance(tables, opening, work, attempts)
            if not 0 < run["ones"] < tables.size:
                made = run["ticks"] - before
                # The attempts in a stretch of continuous time fall uniformly, in order.
                share = rng.beta(made, attempts - made + 1)
                stop = now + share * (stop - now) if selective else run["ticks"] / rate
            now = stop
            driver.pulse(0)
        seen_at.append(now)
        if not 0 < run["ones"] < tables.size:
            winner = int((run["ones"] > 0) != swapped)
            values.append(np.full(len(weights), float(winner)))
            return densities.trajectory(seen_at, np.array(values).T, winner, driver.seed)
        values.append(np.empty(len(weights)))
        _weigh(weights, work.state, int(not swapped), values[-1])
    return densities.trajectory(seen_at, np.array(values).T, None, driver.seed)


@kernel
def _weigh(weights: Floats, state: Bytes, one: int, totals: Floats) -> None:
    """A matrix product in a fixed order, whose rounding does not depend on BLAS or its threads."""
    for row in range(len(weights)):
        total = 0.0
        for node in range(len(state)):
            total += weights[row, node] * (state[node] == one)
        totals[row] = total
