"""The `time_limit=` option."""

import contextlib
import math
import time
from collections.abc import Iterator

from . import checks


class OutOfTime(TimeoutError):
    """The time limit has passed. Other timeouts, such as a cluster's, are not this."""


class Clock:
    """Seconds since the work began."""

    def __init__(self, time_limit: object) -> None:
        self.limit, self.is_set = math.inf, time_limit is not None
        if time_limit is not None and time_limit != math.inf:
            self.limit = checks.real("time_limit", time_limit, 0, "Give it in seconds.")
        self._started = time.monotonic()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def check(self) -> None:
        """Raise `OutOfTime` once the limit has passed."""
        if self.elapsed > self.limit:
            raise OutOfTime

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """For compiling, which would otherwise use up the first call's time."""
        before = self.elapsed
        yield
        self._started = time.monotonic() - before
