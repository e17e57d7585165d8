"""Checks on scalar arguments. Each error names the argument and what would be right."""

import math
import numbers
from collections.abc import Collection
from typing import Any

import numpy as np


def whole(name: str, value: object, least: int, most: float = math.inf) -> int:
    """Return `value` as an int in [least, most]. Floats such as 1e4 are welcome."""
    wanted = f"at least {least}" if most == math.inf else f"from {least} to {most:,}"
    message = f"{name} must be a whole number, {wanted}, not {value!r}."
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(message)
    number: Any = value
    if not (abs(number) < math.inf and number == int(number) and least <= number <= most):
        raise ValueError(message)
    return int(number)


def workers(value: object) -> int:
    """Return the `workers=` option as an int."""
    return whole("workers", value, 1, 10**5)


def real(name: str, value: object, above: float = -math.inf, hint: str = "") -> float:
    """Return `value` as a finite float greater than `above`."""
    bound = "" if above == -math.inf else f" above {above:g}"
    message = f"{name} must be a finite number{bound}, not {value!r}. {hint}".strip()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(message)
    if not above < float(value) < math.inf:
        raise ValueError(message)
    return float(value)


def one_of(name: str, value: object, options: Collection[str]) -> str:
    """Return `value` if it is among `options`."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"Unknown {name} {value!r}. Use one of {', '.join(map(repr, options))}.")
    return value


def seed_or_fresh(seed: object) -> int:
    """Return the seed, or one from the operating system. Global random state is not used.

    A drawn seed has 48 bits, so that a float or a spreadsheet's 15 digits hold it exactly.
    """
    if seed is None or isinstance(seed, np.random.Generator | np.random.SeedSequence):
        return int(np.random.default_rng(seed).integers(2**48))
    if isinstance(seed, float | np.floating) and np.spacing(seed) > 1:
        raise ValueError(
            f"seed={seed} is a float too large to hold every digit, so it may have been rounded, "
            "and would give another result. Pass the original int."
        )
    return whole("seed", seed, 0)
