"""A job of numbered runs, and the tasks that it is cut into.

A run depends only on its job, number and batch, so how runs are shared out changes no result.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from .._base.types import Floats

# Work is counted in forward updates, of a few nanoseconds each.
SLICE = 2_000_000  # after which a kernel returns to Python
_LEAST_TASK = 200_000  # that is worth handing to another thread
_MOST_TASK = 100_000_000  # that a stop may lose, or leave running on a cluster

# Called between slices with the number of runs just finished. It may raise, to stop the job.
Pulse = Callable[[int], None]


class Job(Protocol):
    """A picklable recipe for numbered runs."""

    def run(self, first: int, count: int, pulse: Pulse) -> Floats:
        """One row for each run. The last column is the work that it took."""


def require_within(work: float, limit: float) -> None:
    """Give up a run that has taken more than `limit`."""
    if work > limit:
        raise RuntimeError(
            f"A run had not ended after the work of {limit:.0e} updates. The network is huge, or a "
            "very weak link must be crossed, or a state must win against selection. Even if such "
            "runs are rare, they can rule a mean time. Use voterlib.exact or, without selection, "
            "voterlib.dual; leave them out with given=; or pass time_limit=, which lifts this cap."
        )


@dataclass(frozen=True)
class Capped:
    """A job whose kernel pulses once a slice, with a `limit` on the work of any one run."""

    job: Job
    limit: float

    def run(self, first: int, count: int, pulse: Pulse) -> Floats:
        """See `Job`."""
        slices = 0

        def counting(finished: int) -> None:
            nonlocal slices
            require_within((slices := 0 if finished else slices + 1) * SLICE, self.limit)
            pulse(finished)

        return self.job.run(first, count, counting)


def run_in_slices(run_slice: Callable[[], int], count: int, pulse: Pulse) -> None:
    """Call a kernel, which returns how many runs are complete, until all `count` are.

    It is called even for no runs, which compiles it.
    """
    done = 0
    while True:
        before, done = done, run_slice()
        pulse(done - before)
        if done == count:
            return


@dataclass
class Task:
    """Some runs in a row, and their rows once all have finished."""

    first: int
    count: int
    rows: Floats | None = None


@dataclass
class Cutter:
    """Sizes a job's tasks from what its finished runs have cost."""

    workers: int
    runs: int = 0
    work: float = 0.0

    def learn(self, rows: Floats) -> None:
        self.runs, self.work = self.runs + len(rows), self.work + float(rows[:, -1].sum())

    def size(self, left: int, batch: int) -> int:
        """Tasks start small, so that a stop loses little, and end small, to end together."""
        cost = max(self.work / max(self.runs, 1), 1)
        grown = min(max(self.work / (4 * self.workers), SLICE), _MOST_TASK) / cost
        share = left if self.workers == 1 else max(left / (2 * self.workers), _LEAST_TASK / cost)
        # A few runs can understate the cost many times over.
        return min(max(int(min(grown, share, 8 * self.runs)) // batch, 1) * batch, left)
