"""Assertions that make a chapter fail when its science does."""

import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._values import value_and_error


def assert_close(
    measured: Any,
    expected: Any,
    *,
    k: float = 4.0,
    stderr: ArrayLike | None = None,
    rtol: float = 1e-7,
    atol: float = 0.0,
) -> None:
    """Assert agreement within `k` standard errors plus ``atol + rtol * abs(expected)``.

    Either side is a number, an array, an `Estimate` or a list of them. The errors of the two
    sides add in quadrature. `stderr` is the error of a `measured` that carries none.
    """
    got, got_error = value_and_error(measured, stderr)
    want, want_error = value_and_error(expected)
    if want.ndim and got.shape != want.shape:
        raise ValueError(
            f"measured has shape {got.shape} but expected has shape {want.shape}"
        )
    if not got.size:
        raise ValueError("there is nothing to compare: measured is empty")
    allowed = k * np.hypot(got_error, want_error) + atol + rtol * np.abs(want)
    got, want, allowed = (a.ravel() for a in np.broadcast_arrays(got, want, allowed))
    wrong = np.flatnonzero(~(np.isfinite(allowed) & (np.abs(got - want) <= allowed)))
    if wrong.size:
        lines = [
            f"  [{i}] {got[i]:.8g} is not within {allowed[i]:.3g} of {want[i]:.8g}"
            for i in wrong
        ]
        raise AssertionError(
            "\n".join([f"{wrong.size} of {got.size} values disagree:", *lines[:10]])
        )


@contextmanager
def showing(kind: type[Exception]) -> Iterator[None]:
    """Print the error or warning that the block must give, without a traceback or a path."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        except kind as error:
            seen: list[object] = [error]
        else:
            seen = [
                warning.message
                for warning in caught
                if issubclass(warning.category, kind)
            ]
    if not seen:
        raise AssertionError(f"expected {kind.__name__}, but the block gave none")
    for message in seen:
        print(textwrap.fill(f"{kind.__name__}: {message}", 88))
