"""Measure many graphs or seeds on all of the machine's cores, and average.

These are threads, because voterlib's kernels release the interpreter's lock. Pass ``workers=1`` to
a sampler inside them. Results come in order, so they do not depend on the number of cores.
"""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from voterlib._base.machine import cores

from ._values import Floats, mean_and_error

_Member = TypeVar("_Member")
_Result = TypeVar("_Result")


def side_by_side(
    job: Callable[[_Member], _Result], items: Iterable[_Member]
) -> list[_Result]:
    """``[job(item) for item in items]``, for results that are not to be averaged."""
    with ThreadPoolExecutor(cores()) as pool:
        return list(pool.map(job, items))


@dataclass(frozen=True)
class Average:
    """A mean over independent members. It goes wherever an `Estimate` does."""

    samples: Floats  # a row for each member

    @property
    def value(self) -> Any:
        return self.samples.mean(axis=0)

    @property
    def stderr(self) -> Any:
        return mean_and_error(self.samples)[1]

    def __getitem__(self, index: Any) -> "Average":
        """The average of a part of each member's array."""
        return Average(self.samples[:, index])


def ensemble(measure: Callable[[_Member], Any], members: Iterable[_Member]) -> Any:
    """Average ``measure(member)`` over seeds or graphs, with the error from their scatter.

    `measure` returns a number, an array or an `Estimate`, and the result is an `Average`. If it
    returns a dict of those, so is the result.
    """
    results = side_by_side(measure, members)
    if len(results) < 2:
        raise ValueError("an error bar needs an ensemble of at least two members")

    def average(values: Iterable[Any]) -> Average:
        return Average(np.array([getattr(v, "value", v) for v in values], dtype=float))

    if isinstance(results[0], Mapping):
        return {name: average(row[name] for row in results) for name in results[0]}
    return average(results)
