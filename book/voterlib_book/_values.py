"""A value and its standard error, from samples or from whatever an engine returned."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def value_and_error(
    result: Any, stderr: ArrayLike | None = None
) -> tuple[Floats, Floats]:
    """Split a number, an array, an `Estimate` or a list of them. Plain numbers have no error."""
    if hasattr(result, "stderr"):
        value, error = result.value, result.stderr
    elif isinstance(result, list | tuple) and result:
        value, error = zip(*map(value_and_error, result), strict=True)
    else:
        value, error = result, 0.0
    values = np.asarray(value, dtype=float)
    errors = np.asarray(error if stderr is None else stderr, dtype=float)
    return values, np.broadcast_to(errors, values.shape)


def mean_and_error(samples: ArrayLike, axis: int = 0) -> tuple[Floats, Floats]:
    """The mean of independent samples that lie along `axis`, and its standard error."""
    values = np.asarray(samples)
    return values.mean(axis), values.std(axis, ddof=1) / np.sqrt(values.shape[axis])
