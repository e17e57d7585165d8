"""Checks on scalar arguments. Each error names the argument and what would be right."""

import math
import numbers
import os
import warnings
from collections.abc import Sequence
from typing import NoReturn

import numpy as np


def warn(message: str) -> None:
    """Warn, pointing at the first caller outside this package."""
    import inspect

    package, level = os.path.dirname(__file__) + os.sep, 1
    frame = inspect.currentframe()
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def whole(name: str, value: object, least: int, most: float = math.inf) -> int:
    """Return `value` as an int in [least, most]. Floats such as 1e4 are welcome."""
    wanted = f"at least {least}" if most == math.inf else f"from {least} to {most:,}"
    message = f"{name} must be a whole number, {wanted}, not {value!r}."
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(message)
    if not isinstance(value, numbers.Integral) and not float(value).is_integer():
        raise ValueError(message)
    number = int(value) if isinstance(value, numbers.Integral) else int(float(value))
    if not least <= number <= most:
        raise ValueError(message)
    return number


def real(name: str, value: object, above: float = -math.inf, hint: str = "") -> float:
    """Return `value` as a finite float greater than `above`."""
    bound = "" if above == -math.inf else f" above {above:g}"
    message = f"{name} must be a finite number{bound}, not {value!r}. {hint}".strip()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(message)
    if not above < float(value) < math.inf:
        raise ValueError(message)
    return float(value)


def one_of(name: str, value: object, options: Sequence[str]) -> str:
    """Return `value` if it is among `options`."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"Unknown {name} {value!r}. Use one of {', '.join(map(repr, options))}.")
    return value


def clock_name(clock: object) -> str:
    """Check the `clock=` option."""
    return one_of("clock", clock, ("time", "updates"))


def winner(given: object) -> int | None:
    """Check the `given=` option."""
    if given is None:
        return None
    if not isinstance(given, numbers.Real) or given not in (0, 1):
        raise ValueError(f"given must be the winning state, 0 or 1, or None, not {given!r}.")
    return int(given == 1)


def seed_or_fresh(seed: object) -> int:
    """Return the seed, or one from the operating system. Global random state is not used."""
    if seed is None:
        return int.from_bytes(os.urandom(8)) >> 1
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**63))
    return whole("seed", seed, 0)


_ANSWERED_BY = {
    "fixation_by_node": ("theory", "exact", "dual"),
    "runs": ("simulate",),
    "trajectory": ("theory", "simulate"),
}


def missing_question(engine: str, name: str) -> NoReturn:
    """A module's `__getattr__`: point to the engines that have this question, if any do."""
    others = " or ".join(f"voterlib.{other}.{name}" for other in _ANSWERED_BY.get(name, ()))
    hint = f" This engine cannot answer that question: use {others}." if others else ""
    raise AttributeError(f"{engine} has no attribute {name!r}.{hint}")
