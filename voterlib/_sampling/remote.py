"""Tasks on the user's executor: how a job gets there, and how a stop does."""

import contextlib
import os
import tempfile
import threading
import uuid
from concurrent import futures
from typing import Any

from .._base.clock import Clock, OutOfTime
from .._base.machine import cores
from .._base.types import Floats
from .jobs import Job, Task

_jobs: dict[str, Job] = {}  # on a worker: the jobs that it was last sent
_jobs_lock = threading.Lock()
_stops: dict[str, threading.Event] = {}  # lets a stop reach an executor's threads in this process


class Courier:
    """The first tasks carry the job. Later ones name it, and carry it only if it is missed."""

    def __init__(self, executor: futures.Executor, job: Job, workers: int, clock: Clock) -> None:
        self._executor, self._job, self._clock = executor, job, clock
        self._token, self._sends = uuid.uuid4().hex, workers
        self._stop = _stops[self._token] = threading.Event()
        # A process pool shares our files. Its tasks go on for as long as this one exists.
        self._lease = ""
        if isinstance(executor, futures.ProcessPoolExecutor):
            with contextlib.suppress(OSError):
                handle, self._lease = tempfile.mkstemp(prefix="voterlib-")
                os.close(handle)

    def send(self, task: Task, *, missed: bool = False) -> "futures.Future[Floats | None]":
        """A result of None asks for the task to be sent again, as `missed`."""
        job = self._job if missed or self._sends > 0 else None
        self._sends -= 1
        if self._lease and not os.path.exists(self._lease):  # the folder was cleaned
            self._lease = ""
        seconds = max(self._clock.limit - self._clock.elapsed, 1e-9)
        return self._executor.submit(
            _run, self._token, job, task.first, task.count, seconds, self._lease
        )

    def close(self) -> None:
        """Stop the tasks that can be reached."""
        self._stop.set()
        _stops.pop(self._token, None)
        _jobs.pop(self._token, None)
        with contextlib.suppress(OSError):
            os.remove(self._lease)


def _run(
    token: str, job: Job | None, first: int, count: int, seconds: float, lease: str
) -> Floats | None:
    """Run on a worker."""
    with _jobs_lock:
        job = _jobs.get(token) if job is None else _jobs.setdefault(token, job)
        for old in list(_jobs)[:-2]:
            _jobs.pop(old, None)
    stop, clock = _stops.get(token), Clock(seconds)

    def pulse(finished: int) -> None:
        clock.check()
        if (stop is not None and stop.is_set()) or (lease and not os.path.exists(lease)):
            raise OutOfTime

    with contextlib.suppress(OutOfTime):  # nobody waits for it, and a cluster would log the error
        return None if job is None else job.run(first, count, pulse)
    return None


def slots(executor: Any) -> int:
    """How many tasks can run at once. Executors have no public way to say, so ask the usual two."""
    if workers := getattr(executor, "_max_workers", None):
        return int(workers)
    client: Any = getattr(executor, "_client", None)
    if hasattr(client, "nthreads") and (threads := sum(client.nthreads().values())):
        return int(threads)
    return cores()
