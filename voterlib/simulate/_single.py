"""Single forward runs, which switch between the blocked and the rejection-free kernel."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._base.jit import inline, kernel
from .._base.random import gamma, poisson
from .._base.types import Floats
from .._sampling.jobs import SLICE, Callback, run_in_slices
from ._blocked import attempt_block
from ._initial_state import InitialState, draw_start
from ._rejection_free import attempt_at_active_node, find_active_nodes
from ._tables import BLOCK, Tables, Work, new_work

WINNER, TIME, ATTEMPTS, WORK = range(4)  # columns of a run's row


@dataclass(frozen=True)
class ForwardRuns:
    """The job of running to consensus, one run at a time."""

    tables: Tables
    initial: InitialState
    clock: str

    def run(self, first: int, count: int, callback: Callback) -> Floats:
        """See `Job`."""
        by_updates = self.clock == "updates" or not self.tables.is_continuous
        rows = np.empty((count, WORK + 1))
        run_in_slices(self._kernel(by_updates, first, rows), count, callback)
        if self.tables.is_swapped:
            rows[:, WINNER] = 1 - rows[:, WINNER]
        if self.clock == "time":
            rows[:, TIME] /= self.tables.attempt_rate
        return rows

    def _kernel(self, by_updates: bool, first: int, rows: Floats) -> Callable[[], int]:
        work = new_work(self.tables)
        return partial(_run_slice, self.tables, self.initial, work, by_updates, first, rows)


@inline
def _begin(tables: Tables, initial: InitialState, work: Work, number: int) -> None:
    run, state = work.status[0], work.state
    draw_start(tables, initial, work, number)
    ones = np.uint32(0)
    for node in range(len(state)):
        ones = np.uint32(ones + state[node])
    run["begun"], run["ones"], run["ticks"], run["span"], run["attempts"] = 1, ones, 0, 0, 0
    run["work"], run["rejection_free"], run["credit"], run["patience"] = 0, 0, 0, 1


@inline
def _step(tables: Tables, work: Work, by_updates: bool) -> float:
    """Advance a little with whichever kernel has lately been the cheaper, and return the cost.

    The choice looks only at the past, so it leaves the law of the run unchanged.
    """
    run, cost = work.status[0], 0.0
    if run["rejection_free"]:
        while run["rejection_free"] and run["active"] and cost < 8 * BLOCK:
            covered, spent = attempt_at_active_node(tables, work, by_updates)
            run["credit"] = min(run["credit"] + covered - spent, tables.switch_cost)
            run["rejection_free"] = run["credit"] >= 0
            run["attempts"] += covered
            cost += spent
        return cost
    count = min(BLOCK, 16 * tables.size)  # a run on a tiny network would waste most of a block
    flips = attempt_block(tables, work, count, by_updates)
    run["attempts"] += count
    run["credit"] = max(run["credit"] + count - flips * tables.flip_cost, 0.0)
    if run["credit"] > run["patience"] * tables.switch_cost:
        find_active_nodes(tables, work)
        run["rejection_free"] = 1
        run["patience"] *= 2  # so that a wrong guess is not made over and over
        return count + tables.switch_cost
    return count


@kernel
def _run_slice(
    tables: Tables, initial: InitialState, work: Work, by_updates: bool, first: int, rows: Floats
) -> int:
    """Work on `rows` for one slice, and return how many are complete."""
    run, spent = work.status[0], 0.0
    while run["finished"] < len(rows) and spent < SLICE:
        if not run["begun"]:
            _begin(tables, initial, work, first + run["finished"])
            cost = 50 + tables.size / 8
        elif 0 < run["ones"] < len(work.state):
            cost = _step(tables, work, by_updates) * tables.effort
        else:
            if by_updates:
                elapsed = run["ticks"] + poisson(work.stream, run["span"])
            else:
                elapsed = gamma(work.stream, run["ticks"]) + run["span"]
            row = rows[run["finished"]]
            row[WINNER], row[TIME] = run["ones"] > 0, elapsed
            row[ATTEMPTS], row[WORK] = run["attempts"], run["work"]
            run["finished"] += 1
            run["begun"], cost = 0, 0.0
        run["work"] += cost
        spent += cost
    return int(run["finished"])


@kernel
def advance(tables: Tables, initial: InitialState, work: Work, number: int, attempts: int) -> None:
    """Make `attempts` more attempts in run `number`, all of them blocked, or stop at consensus."""
    run = work.status[0]
    if not run["begun"]:
        _begin(tables, initial, work, number)
    while attempts > 0 and 0 < run["ones"] < len(work.state):
        attempt_block(tables, work, min(attempts, BLOCK), False)
        attempts -= BLOCK
