"""Whole forward runs: set the start, choose a kernel as the run goes, and read the clock."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._driver import SLICE, Pulse, run_in_slices
from .._initial import Density, Fixed, Start
from .._jit import frozen, inline, kernel
from .._process import Process
from .._random import GAMMA, gamma, mix, next_word, open_stream, poisson, root_key, split
from .._types import Bytes, Floats
from .model import BLOCK, Model, Work, build_model, new_work
from .skipping import STAR_STEP_COST, attempt_on_frontier, find_frontier, leap_on_star
from .staged import attempt_block

WINNER, TIME = 0, 1  # columns of a run's row


class Opening(NamedTuple):
    """An initial state for kernels: `state`, with nodes flipped at random."""

    state: Bytes
    flip_each: float  # probability
    flip_one: bool
    key: np.uint64


def build_opening(process: Process, start: Start, seed: int) -> Opening:
    """Prepare `start`, with the states swapped if 0 is the fitter."""
    ones = start.ones if isinstance(start, Fixed) else np.zeros(len(process.network), np.bool_)
    return Opening(
        frozen(ones ^ (process.fitness < 1), np.uint8),
        start.rho if isinstance(start, Density) else 0.0,
        not isinstance(start, Fixed | Density),
        root_key(seed),
    )


@dataclass(frozen=True)
class ForwardRuns:
    """The job of running to consensus. A row is (winner, time, work)."""

    process: Process
    opening: Opening
    clock: str

    def run(self, first: int, count: int, pulse: Pulse) -> Floats:
        """See `Job`."""
        process, model = self.process, self.process._once(build_model)
        opening = self.opening._replace(state=frozen(self.opening.state, np.uint8))
        by_updates = self.clock == "updates" or process.fitness == 1
        work, rows = new_work(model), np.empty((count, 3))
        run_in_slices(
            lambda: _run_slice(model, opening, work, by_updates, first, rows), count, pulse
        )
        if process.fitness < 1:
            rows[:, WINNER] = 1 - rows[:, WINNER]
        if self.clock == "time":
            rows[:, TIME] /= attempts_per_unit_time(process)
        return rows


def attempts_per_unit_time(process: Process) -> float:
    """The rate of attempts: as if every node were in the faster state."""
    return len(process.network) * max(process._up, process._down)


@inline
def _begin(model: Model, opening: Opening, work: Work, number: int) -> None:
    run, state, stream = work.status[0], work.state, work.stream
    open_stream(stream, opening.key, number)
    for node in range(model.size):
        state[node] = opening.state[node]
    if opening.flip_each > 0:
        threshold, counter = np.uint64(opening.flip_each * 2.0**64), stream[0]
        for node in range(model.size):
            counter += GAMMA
            state[node] ^= mix(counter) < threshold
        stream[0] = counter
    if opening.flip_one:
        state[split(next_word(stream), model.size)[0]] ^= 1
    ones = np.uint32(0)
    for node in range(model.size):
        ones = np.uint32(ones + state[node])
    run["begun"], run["ones"], run["ticks"], run["span"] = 1, ones, 0, 0
    run["work"], run["skipping"], run["credit"], run["patience"] = 0, 0, 0, 1


@inline
def _step(model: Model, work: Work, by_updates: bool) -> float:
    """Advance a little with whichever kernel has lately been the cheaper, and return the cost.

    The choice looks only at the past, so it leaves the law of the run unchanged.
    """
    run, cost = work.status[0], 0.0
    if model.hub >= 0:
        leap_on_star(model, work, by_updates)
        return STAR_STEP_COST
    if run["skipping"]:
        while run["skipping"] and run["frontier"] and cost < 8 * BLOCK:
            covered, spent = attempt_on_frontier(model, work, by_updates)
            run["credit"] = min(run["credit"] + covered - spent, model.switch_cost)
            run["skipping"] = run["credit"] >= 0
            cost += spent
        return cost
    count = min(BLOCK, 16 * model.size)  # a run on a tiny network would waste most of a block
    flips = attempt_block(model, work, count, by_updates)
    run["credit"] = max(run["credit"] + count - flips * model.flip_cost, 0.0)
    if run["credit"] > run["patience"] * model.switch_cost:
        find_frontier(model, work)
        run["skipping"] = 1
        run["patience"] *= 2  # so that a wrong guess is not made over and over
        return count + model.switch_cost
    return count


@kernel
def _run_slice(
    model: Model, opening: Opening, work: Work, by_updates: bool, first: int, rows: Floats
) -> int:
    """Work on `rows` for one slice, and return how many are complete."""
    run, spent = work.status[0], 0.0
    while run["finished"] < len(rows) and spent < SLICE:
        if not run["begun"]:
            _begin(model, opening, work, first + run["finished"])
            cost = 50 + model.size / 8
        elif 0 < run["ones"] < model.size:
            cost = _step(model, work, by_updates)
        else:
            if by_updates:
                elapsed = run["ticks"] + poisson(work.stream, run["span"])
            else:
                elapsed = gamma(work.stream, run["ticks"]) + run["span"]
            row = rows[run["finished"]]
            row[WINNER], row[TIME], row[-1] = run["ones"] > 0, elapsed, run["work"]
            run["finished"] += 1
            run["begun"], cost = 0, 0.0
        run["work"] += cost
        spent += cost
    return int(run["finished"])


@kernel
def advance(model: Model, opening: Opening, work: Work, attempts: int) -> None:
    """Make `attempts` more attempts in run 0, skipping none, or stop at consensus."""
    run = work.status[0]
    if not run["begun"]:
        _begin(model, opening, work, 0)
    while attempts > 0 and 0 < run["ones"] < model.size:
        attempt_block(model, work, min(attempts, BLOCK), False)
        attempts -= BLOCK
