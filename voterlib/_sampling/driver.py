"""Spread numbered runs over threads or an executor, and keep the finished ones if work stops.

Short runs finish first, so keeping every finished run would favour them. Only the runs before the
first unfinished one are kept. Which run that is depends on no later run, so with it included the
sum would be unbiased (Wald's identity): all that is missing is its task, or its batch of lanes.
"""

import itertools
import math
import threading
from collections import deque
from collections.abc import Callable
from concurrent import futures
from typing import Any, NoReturn, Self, TypeVar

import numpy as np
from numba.core.compiler_lock import global_compiler_lock

from .._base import checks
from .._base.clock import Clock, OutOfTime
from .._base.progress import Progress
from .._base.types import Floats
from .._base.warnings import EffortWarning, warn
from .jobs import Capped, Cutter, Job, Task
from .remote import Courier, slots

_Result = TypeVar("_Result")


class Driver:
    """The options shared by every sampling function. Use it as a context manager.

    A stop, by the time limit, Ctrl-C or a failed executor, only shortens what `collect` returns.
    The warning or the exception comes on leaving, when the result so far has been made.
    """

    def __init__(
        self, seed: object, workers: object, executor: object, progress: object, time_limit: object
    ) -> None:
        self.seed, self.clock = checks.seed_or_fresh(seed), Clock(time_limit)
        if executor is not None and not isinstance(executor, futures.Executor):
            raise TypeError(
                f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}. "
                "For Dask, pass client.get_executor()."
            )
        self._executor, self._progress = executor, Progress(progress, "run", self.clock)
        self._workers = slots(executor) if workers is None else checks.workers(workers)
        self.stopped: BaseException | None = None  # why
        self.longest_run = math.inf  # in work
        self._stop = threading.Event()
        self._planned = self._later = 0
        self._finished: deque[int] = deque()  # threads append, the bar drains
        self._job: Job | None = None
        self._cutter = Cutter(self._workers)
        self._courier: Courier | None = None
        self._threads = futures.ThreadPoolExecutor(self._workers)  # they start on first use
        self._kept: object = None
        self._extent = ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        self._stop.set()
        if self._courier:
            self._courier.close()
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._progress.close()
        if isinstance(self.stopped, OutOfTime) and error is None:
            warn(
                EffortWarning,
                f"Stopped at time_limit={self.clock.limit:g}, {self._extent}. Raise the limit to "
                "go further.",
            )
        elif self.stopped is not None and not isinstance(self.stopped, OutOfTime):
            self._attach_result(self.stopped)
            raise self.stopped from None
        elif isinstance(error, KeyboardInterrupt):
            self._attach_result(error)
        elif isinstance(error, OutOfTime):
            self.give_up("the engine's tables were not yet built")

    def keep(self, result: _Result, extent: str) -> _Result:
        """Note the result so far, and how far it goes, as in "after 12 runs"."""
        self._kept, self._extent = result, extent
        return result

    def give_up(self, what: str = "no run had finished") -> NoReturn:
        """After a stop that leaves no result."""
        raise TimeoutError(
            f"At time_limit={self.clock.limit:g}, {what}, so there is no estimate. Raise the "
            "limit, or try another engine."
        )

    def collect(
        self, job: Job, first: int, count: int, *, batch: int = 1, later: int = 0
    ) -> Floats:
        """The rows of runs first, first + 1, ..., in order: fewer than `count` after a stop.

        They are shared out in whole multiples of `batch`. The bar expects `later` more after them.
        """
        self._planned, self._later = self._planned + count, later
        tasks: list[Task] = []
        try:
            if self.stopped:
                raise self.stopped
            capped = Capped(job, self.longest_run)
            if job is not self._job:
                self._take_up(job, capped)
            self._work_through(capped, first, first + count, batch, tasks)
        except BaseException as cause:
            self.stopped = cause
            self._stop.set()
        rows: list[Any] = [*itertools.takewhile(lambda x: x is not None, (t.rows for t in tasks))]
        return np.concatenate(rows or [np.empty((0, 1))])

    def prepare(self, build: Callable[[], _Result], *, compiles: bool = False) -> _Result:
        """Set up on another thread, if a stop would otherwise wait. Compiling is off the clock.

        In the main thread, compiling could swallow Ctrl-C, or turn it into another error.
        """
        is_main = threading.current_thread() is threading.main_thread()
        if not (self.clock.is_set or (compiles and is_main)):
            return build()
        future = self._threads.submit(build)
        while not futures.wait([future], 0.01).done:
            with self.clock.paused(), global_compiler_lock:  # held while any thread compiles
                pass
            self.clock.check()
        return future.result()

    def pulse(self, finished: int) -> None:
        """Report from the calling thread: draw the bar, and look at the clock."""
        drained = sum(self._finished.popleft() for _ in range(len(self._finished)))
        self._progress.advance(finished + drained, self._planned + self._later or None)
        self.clock.check()

    def _record(self, finished: int) -> None:
        if self._stop.is_set():
            raise futures.CancelledError
        self._finished.append(finished)

    def _attach_result(self, error: Any) -> None:
        error.partial = self._kept
        if self._kept is not None:
            error.add_note(
                f"Stopped {self._extent}. The result so far is this exception's `partial`; at a "
                "prompt or in a notebook, `sys.last_value.partial`."
            )

    def _take_up(self, job: Job, capped: Job) -> None:
        self._job, self._cutter = job, Cutter(self._workers)
        if self._courier:
            self._courier.close()
        if self._executor is not None:
            self._courier = Courier(self._executor, capped, self._workers, self.clock)
        else:  # compile and build tables once, before threads race to
            self.prepare(lambda: job.run(0, 0, self._record), compiles=True)

    def _work_through(self, job: Job, first: int, end: int, batch: int, tasks: list[Task]) -> None:
        running: dict[futures.Future[Any], Task] = {}
        try:
            while first < end or running:
                self.pulse(0)
                while first < end and len(running) < self._workers:
                    task = Task(first, self._cutter.size(end - first, batch))
                    tasks.append(task)
                    first += task.count
                    if self._courier:
                        running[self._courier.send(task)] = task
                    elif self._workers == 1 or (first == end and not running):
                        self._finish(task, job.run(task.first, task.count, self.pulse))
                    else:
                        future = self._threads.submit(job.run, task.first, task.count, self._record)
                        running[future] = task
                self._gather(running)
        finally:
            for future in running:
                future.cancel()

    def _gather(self, running: "dict[futures.Future[Any], Task]") -> None:
        futures.wait(running, 0.05, futures.FIRST_COMPLETED)
        # Ask each: `wait` never reports a future that a shutdown has cancelled.
        for future in [future for future in running if future.done()]:
            if future.cancelled():
                raise RuntimeError(
                    "The executor cancelled a task, as it does when it is shut down. Keep it open "
                    "until the call returns."
                )
            task, rows = running.pop(future), future.result()
            if rows is not None:
                self._finish(task, rows)
                self._finished.append(len(rows) if self._courier else 0)
            elif self._courier:
                self.clock.check()
                running[self._courier.send(task, missed=True)] = task

    def _finish(self, task: Task, rows: Floats) -> None:
        task.rows = rows
        self._cutter.learn(rows)
