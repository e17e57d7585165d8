"""Spread numbered runs over threads or an executor, and keep the finished ones if work stops.

Short runs finish first, so keeping every finished run would favour them. Only the runs before the
first unfinished one are kept. Which run that is depends on no later run, so with it included the
sum would be unbiased (Wald's identity): all that is missing is its task, or its batch of lanes.
"""

import math
import pickle
import threading
from collections import deque
from collections.abc import Callable
from concurrent import futures
from typing import Any, NoReturn, Self, TypeVar

import numpy as np
from numba.core.compiler_lock import global_compiler_lock

from .._base import checks
from .._base.clock import Clock, OutOfTime
from .._base.machine import slots
from .._base.progress import progress_bar
from .._base.types import Floats
from .._base.warnings import EffortWarning, warn
from .jobs import Callback, Chunker, Job, run_pickled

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
        self._workers = slots(executor) if workers is None else checks.workers(workers)
        self._executor, self._bar = executor, progress_bar(progress, "run")
        self._is_remote = not isinstance(executor, futures.ThreadPoolExecutor | None)
        self._threads = futures.ThreadPoolExecutor(self._workers)  # they start on first use
        self.stopped: BaseException | None = None  # why
        self.longest_run, self._planned = math.inf, 0  # in work, and in runs
        self._stop, self._finished = threading.Event(), deque[int]()  # what the threads share
        self._job: Job | None = None
        self._kept: tuple[object, str] = (None, "")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        self._stop.set()
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._bar.close()
        (result, extent), limit = self._kept, self.clock.limit
        cause: Any = self.stopped
        if isinstance(cause, OutOfTime) and error is None:
            message = f"Stopped at time_limit={limit:g}, {extent}. Raise the limit to go further."
            warn(EffortWarning, message)
        elif isinstance(error, OutOfTime):
            self.give_up("the engine's tables were not yet built")
        elif (cause and not isinstance(cause, OutOfTime)) or isinstance(error, KeyboardInterrupt):
            cause = error if isinstance(cause, OutOfTime | None) else cause
            cause.partial = result
            if result is not None:
                cause.add_note(
                    f"Stopped {extent}. The result so far is this exception's `partial`; at a "
                    "prompt or in a notebook, `sys.last_value.partial`."
                )
            raise cause from None

    def keep(self, result: _Result, extent: str) -> _Result:
        """Note the result so far, and how far it goes, as in "after 12 runs"."""
        self._kept = result, extent
        return result

    def give_up(self, what: str = "no run had finished") -> NoReturn:
        """After a stop that leaves no result."""
        raise TimeoutError(
            f"At time_limit={self.clock.limit:g}, {what}, so there is no estimate. Raise the "
            "limit, or try another engine."
        )

    def collect(
        self, job: Job, runs: range, batch: int = 1, later: int = 0, longest_run: float = math.inf
    ) -> Floats:
        """The rows of these runs, in order: only the first few after a stop.

        They are shared out in whole multiples of `batch`. The bar expects `later` more after them.
        """
        self._planned += len(runs)
        self._bar.total, tasks, rows = self._planned + later, dict[int, Floats](), []
        try:
            if not self.stopped:
                self._work_through(job, runs, batch, min(longest_run, self.longest_run), tasks)
        except BaseException as cause:
            self.stopped = cause
            self._stop.set()
        first = runs.start
        while first in tasks:
            rows.append(tasks[first])
            first += len(tasks[first])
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

    def report(self, finished: int) -> None:
        """From the calling thread: draw the bar, and look at the clock."""
        self._bar.update(finished + sum(self._finished.popleft() for _ in self._finished.copy()))
        self.clock.check()

    def _record(self, finished: int) -> None:
        """`report`, from any other thread."""
        if self._stop.is_set():
            raise futures.CancelledError
        self._finished.append(finished)

    def _work_through(
        self, job: Job, runs: range, batch: int, longest: float, tasks: dict[int, Floats]
    ) -> None:
        """Put the rows of each task that finishes into `tasks`, under the number of its first."""
        if job is not self._job:
            self._job, self._chunker = job, Chunker(self._workers)
            # Protocol 5 keeps arrays read-only, or numba would compile again.
            self._pickled = pickle.dumps(job, 5) if self._is_remote else b""
            if not self._is_remote:  # compile and build tables once, before threads race to
                self.prepare(lambda: job.run(0, 0, Callback(self._record, longest)), compiles=True)
        running: dict[futures.Future[Any], int] = {}
        try:
            while runs or running:
                self.report(0)
                while runs and len(running) < self._workers:
                    count = self._chunker.size(len(runs), batch)
                    first, runs = runs.start, runs[count:]
                    is_alone = self._workers == 1 or not (runs or running)
                    running[self._start(job, first, count, longest, is_alone)] = first
                futures.wait(running, 0.05, futures.FIRST_COMPLETED)
                # Ask each: `wait` never reports a future that a shutdown has cancelled.
                for future in [future for future in running if future.done()]:
                    if future.cancelled():
                        raise RuntimeError("The executor was shut down. Keep it open for the call.")
                    if (rows := future.result()) is None:
                        raise OutOfTime
                    tasks[running.pop(future)] = rows
                    self._chunker.runs += len(rows)
                    self._chunker.work += rows[:, -1].sum()
                    self._finished.append(len(rows) * self._is_remote)
        finally:
            for future in running:
                future.cancel()

    def _start(self, job: Job, first: int, count: int, longest: float, is_alone: bool) -> Any:
        """The future of one task. One that `is_alone` is run at once, in the calling thread."""
        pool, seconds = self._executor or self._threads, self.clock.limit - self.clock.elapsed
        if self._is_remote:
            task = self._pickled, first, count, longest, max(seconds, 1e-9)
            return pool.submit(run_pickled, *task)
        if self._executor or not is_alone:
            return pool.submit(job.run, first, count, Callback(self._record, longest))
        done = futures.Future[Floats]()
        done.set_result(job.run(first, count, Callback(self.report, longest)))
        return done
