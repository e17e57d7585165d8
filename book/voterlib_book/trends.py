"""Measurements at growing sizes, by which a limit is judged."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._values import Floats, value_and_error

Scale = Literal["value", "power of N", "power of ln N"]
LEAST_SIZES = 3


@dataclass(frozen=True)
class Trend:
    sizes: Floats
    value: Floats
    stderr: Floats
    scale: Scale

    def at_infinity(self) -> float:
        """Continue the line through the two ends in 1 / ln N, the paper's slowest approach."""
        first, last = 1 / np.log(self.sizes[[0, -1]])
        change = self.value[-1] - self.value[0]
        return float(self.value[-1] + change * last / (first - last))


def trend(sizes: ArrayLike, measured: Any, *, stderr: ArrayLike | None = None) -> Trend:
    """A quantity that should settle on a value as the size grows."""
    n = np.asarray(sizes, dtype=float)
    values, errors = value_and_error(measured, stderr)
    if n.shape != values.shape or len(n) < LEAST_SIZES or np.any(np.diff(n) <= 0):
        raise ValueError(
            f"a trend needs one measurement at each of {LEAST_SIZES} or more growing sizes"
        )
    return Trend(n, values, errors, "value")


def powers(
    sizes: ArrayLike,
    measured: Any,
    *,
    stderr: ArrayLike | None = None,
    over: ArrayLike = 1,
    of_log: bool = False,
) -> Trend:
    """The power of N, or of ln N, by which ``measured / over`` grows from each size to the next."""
    points = trend(sizes, measured, stderr=stderr)
    log_n, relative = np.log(points.sizes), points.stderr / points.value
    steps = np.diff(np.log(log_n) if of_log else log_n)
    return Trend(
        np.sqrt(points.sizes[1:] * points.sizes[:-1]),
        np.diff(np.log(points.value / np.asarray(over))) / steps,
        np.hypot(relative[1:], relative[:-1]) / steps,
        "power of ln N" if of_log else "power of N",
    )
