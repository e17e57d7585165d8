"""The mean of the runs so far, and its standard error.

The scatter of n runs says nothing of a kind of run that has not come up. Such a kind may have a
chance of up to 3.7 / n, at the upper end of a 95% interval. So if one run of it could lie as far
as `reach` from the mean, the standard error is never taken to be below 2 `reach` / n. Each engine
says how far that is.

Where that is far beyond the mean, a few such runs carry it, and a sample with too few of them also
understates its own scatter. The third moment says by how much: about 1.5 `reach` / n.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.types import Floats
from .estimate import Kind


class Tally:
    """For independent runs: a running mean and sum of squared deviations (Chan's update).

    Without a `reach`, a time may be as long as `longest`, and in any case half as long again.
    """

    longest = 0.0

    def __init__(self, kind: Kind, reach: Callable[["Tally"], Any] | None = None) -> None:
        self.kind, self.reach, self.count = kind, reach, 0
        self.total: Any = np.float64(0)
        self.squares: Any = np.float64(0)
        self.unit = 1.0  # of the deviations: at extreme fitness, a time's square would underflow

    def add(self, values: Floats) -> None:
        """Count more runs."""
        if len(values) == 0:
            return
        mean = values.mean(axis=0)
        if self.count == 0 and self.kind == "time":
            self.unit = float(mean) or 1.0
        shift, deviations = (mean - self.mean) / self.unit, (values - mean) / self.unit
        between = shift**2 * (self.count * len(values) / (self.count + len(values)))
        self.squares = self.squares + (deviations**2).sum(axis=0) + between
        self.total = self.total + values.sum(axis=0)
        self.count += len(values)

    @property
    def mean(self) -> Any:
        return self.total / max(self.count, 1)

    @property
    def batches(self) -> float:
        """How many independent batches the error rests on, or 0 if runs are independent."""
        return 0.0

    @property
    def stderr(self) -> Any:
        usual = max(self.longest - self.mean, self.mean / 2) if self.kind == "time" else 0.0
        reach, count = self.reach(self) if self.reach else usual, max(self.count, 1)
        skew = 1.5 * np.maximum(reach - 2 * self.mean, 0)
        return np.maximum(self._sample_error() + skew / count, 2 * reach / count)

    def _sample_error(self) -> Any:
        if self.count < 2:
            return np.full_like(self.total, math.inf)
        error = self.unit * np.sqrt(self.squares / (self.count - 1) / self.count)
        unseen = (self.kind != "time") & ((self.mean == 0) | (self.mean == 1))
        return np.where(unseen, 1 / (self.count + 1), error)

    def relative_error(self) -> float:
        """The median over the values, if a run has several."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return float(np.median(np.where(self.stderr == 0, 0, self.stderr / self.mean)))


class BatchTally(Tally):
    """The method of batch means, for correlated runs: each call of `add` is one batch.

    It takes over from a tally of independent runs, which become the first batch.
    """

    def __init__(self, earlier: Tally) -> None:
        vars(self).update(vars(earlier))
        self._sums = [(earlier.count, float(earlier.total))]

    def add(self, values: Floats) -> None:
        super().add(values)
        self._sums.append((len(values), float(values.sum())))

    @property
    def batches(self) -> float:
        """Unequal batches are worth fewer equal ones (Satterthwaite)."""
        return self.count**2 / sum(count**2 for count, _ in self._sums)

    def _sample_error(self) -> Any:
        if self.batches <= 1:
            return np.float64(math.inf)
        mean = float(self.mean)
        squares = sum(((total - count * mean) / self.unit) ** 2 for count, total in self._sums)
        return self.unit * np.sqrt(squares * self.batches / (self.batches - 1)) / self.count

    @property
    def inflation(self) -> float:
        """The variance of the mean, over what it would be for independent runs."""
        return float(self._sample_error() / super()._sample_error()) ** 2

    def relative_error(self) -> float:
        # Batches that agree better than independent runs would are lucky, and no reason to stop.
        return float(max(self.stderr, super()._sample_error()) / self.mean)
