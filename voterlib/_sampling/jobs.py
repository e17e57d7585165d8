"""A job of numbered runs, and the tasks that it is cut into.

A run depends only on its job, number and batch, so how runs are shared out changes no result.
"""

import contextlib
import functools
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from .._base.clock import Clock, OutOfTime
from .._base.types import Floats

# Work is counted in forward updates, of a few nanoseconds each.
SLICE = 2_000_000  # after which a kernel returns to Python
_LEAST_TASK = 200_000  # that is worth handing to another thread
_MOST_TASK = 100_000_000  # that a stop may lose, or leave running on an executor


@dataclass
class Callback:
    """What a job calls between slices. It raises if the work is to stop, or a run is too long."""

    report: Callable[[int], None]  # takes the number of runs just finished
    longest_run: float
    _work: float = 0.0  # since a run last finished

    def __call__(self, finished: int, work: float = SLICE) -> None:
        self._work = 0.0 if finished else self._work + work
        if self._work > self.longest_run:
            raise RuntimeError(
                f"A run had not ended after the work of {self.longest_run:.0e} updates. The "
                "network is huge, or a very weak link must be crossed, or a state must win against "
                "selection. Even if such runs are rare, they can rule a mean time. Use "
                "voterlib.exact or, without selection, voterlib.dual; leave them out with given=; "
                "or pass time_limit=, which lifts this cap."
            )
        self.report(finished)


class Job(Protocol):
    """A picklable recipe for numbered runs."""

    def run(self, first: int, count: int, callback: Callback) -> Floats:
        """One row for each run. The last column is the work that it took."""


def run_in_slices(run_slice: Callable[[], int], count: int, callback: Callback) -> None:
    """Call a kernel, which returns how many runs are complete, until all `count` are.

    It is called even for no runs, which compiles it.
    """
    done = -1
    while done < count:
        before, done = max(done, 0), run_slice()
        callback(done - before)


_unpickled = functools.lru_cache(2)(pickle.loads)  # so that a worker builds a job's tables once


def run_pickled(
    job: bytes, first: int, count: int, longest: float, seconds: float
) -> Floats | None:
    """Run a task in another process. It gives None if the time runs out."""
    clock, loaded = Clock(seconds), _unpickled(job)
    with contextlib.suppress(OutOfTime):  # nobody waits for it, and a cluster would log the error
        return loaded.run(first, count, Callback(lambda _: clock.check(), longest))  # type: ignore[no-any-return]
    return None


@dataclass
class Chunker:
    """Sizes a job's tasks from what its finished runs have cost."""

    workers: int
    runs: int = 0
    work: float = 0.0

    def size(self, left: int, batch: int) -> int:
        """Tasks start small, so that a stop loses little, and end small, to end together."""
        cost = max(self.work / max(self.runs, 1), 1)
        grown = min(max(self.work / (4 * self.workers), SLICE), _MOST_TASK) / cost
        share = left if self.workers == 1 else max(left / (2 * self.workers), _LEAST_TASK / cost)
        # A few runs can understate the cost many times over.
        return min(max(int(min(grown, share, 8 * self.runs)) // batch, 1) * batch, left)
