"""Packed triangles, and the threads that pass over them."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from ..._base.clock import Clock
from ..._base.jit import inline
from ..._base.machine import cores
from ..._base.progress import progress_bar
from ..._base.types import Floats, Ints

# In entries visited: what is worth a thread, and after how much Python must see Ctrl-C.
_LEAST_WORK, _MOST_WORK = 1e5, 5e8


def new_triangle(size: int) -> Floats:
    """Zeros, for `size` rows."""
    return np.zeros(size * (size + 1) // 2)


@inline
def row_start(x: int) -> int:
    """Where entry (x, 0) is."""
    return x * (x + 1) // 2


def row_starts(size: int) -> Ints:
    """`row_start` of every row."""
    return np.cumsum(np.arange(size))


def entries(triangle: Floats, x: NDArray[Any], y: NDArray[Any]) -> Floats:
    """The values at these pairs, each in either order."""
    row = np.maximum(x, y).astype(np.int64)
    return np.asarray(triangle[row * (row + 1) // 2 + np.minimum(x, y)])


class Passes:
    """The `workers=`, `progress=` and `time_limit=` options. Use it as a context manager."""

    def __init__(self, workers: object, progress: object, time_limit: object = None) -> None:
        self.workers = cores() if workers is None else checks.workers(workers)
        self._clock = Clock(time_limit)
        self._bar = progress_bar(progress, "step")
        self._pool = ThreadPoolExecutor(self.workers)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._pool.shutdown(cancel_futures=True)
        self._bar.close()

    def step(self, note: str) -> None:
        """Count a step of the solver, and stop if the time is up."""
        self._bar.set_postfix_str(note, refresh=False)
        self._bar.update()
        self._check_clock()

    def _check_clock(self) -> None:
        if self._clock.elapsed > self._clock.limit:
            raise TimeoutError(
                f"The equations were not solved within time_limit={self._clock.limit:g}. "
                "Raise the limit, or sample the answer with voterlib.dual or voterlib.simulate."
            )

    def run(self, task: Callable[[int, int, int], None], parts: int, work: float) -> None:
        """Share `parts` among calls of ``task(first, stop, stride)``.

        Each part writes its own results, so the number of threads changes none.
        """
        threads = int(max(1, min(self.workers, parts, work / _LEAST_WORK)))
        batch = threads * max(1, int(parts * _MOST_WORK / threads / work))
        for first in range(0, parts, batch):
            self._check_clock()
            stop = min(first + batch, parts)
            others = [self._pool.submit(task, first + i, stop, threads) for i in range(1, threads)]
            task(first, stop, threads)
            for other in others:
                other.result()
