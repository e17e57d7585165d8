"""`Estimate`: a sampled mean that knows its error."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Literal, TypeAlias, TypeVar, cast

import numpy as np

from .._base import checks
from .._base.pickling import StoredFields
from .._base.types import Floats

_Value = TypeVar("_Value", float, Floats)

# What each run contributes: 0 or 1, a share of time from 0 to 1, or a duration.
Kind: TypeAlias = Literal["wins", "share", "time"]


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(StoredFields, Generic[_Value]):
    """The mean of many runs. It prints as ``194.0 ± 2.1``.

    Attributes
    ----------
    value : float or numpy.ndarray
        The mean; an array for a curve, a histogram, or each node of ``network.nodes``.
    stderr : float or numpy.ndarray
        Its standard error, which allows for runs too rare to have come up: see
        :ref:`guide-errors`. It is infinite if only one run counts, or if a stop came before
        the longest runs were known.
    runs : int
        How many runs were made. With ``given=``, only those with that winner enter the mean.
    seed : int
        Pass it again to repeat the result.

    Examples
    --------
    >>> time = vl.Estimate(value=194.03, stderr=2.14, runs=1000, seed=1)
    >>> time
    194.0 ± 2.1
    >>> f"{time:.0f}"
    '194 ± 2'
    """

    value: _Value
    stderr: _Value
    runs: int
    seed: int
    _samples: int = field(default=0, kw_only=True)
    _batches: float = field(default=0.0, kw_only=True)  # 0 if the runs are independent
    _kind: Kind = field(default="time", kw_only=True)
    _entries: str = field(default="nodes", kw_only=True)  # of an array

    def interval(self, level: float = 0.95) -> tuple[_Value, _Value]:
        """A confidence interval (low, high).

        It is Student's for a time, and Wilson's for a share of wins. For a probability from the
        dual it is Student's for the log odds, which allows for the skew of rare events. If a
        probability came out as 0 or 1 in every run, it is the exact binomial bound. Where forward
        runs were made in correlated lanes, it rests on the scatter between independent batches.

        Examples
        --------
        >>> time = vl.Estimate(value=194.03, stderr=2.14, runs=1000, seed=1)
        >>> np.round(time.interval(0.95), 1)
        array([189.8, 198.2])
        """
        from scipy import special

        if not checks.real("level", level, 0) < 1:
            raise ValueError(f"level must lie between 0 and 1, such as 0.95, not {level!r}.")
        mean, error = np.asarray(self.value), np.asarray(self.stderr)
        count, tail = float(self._samples or self.runs), (1 - level) / 2
        student = float(special.stdtrit(max((self._batches or count) - 1, 1), 1 - tail))
        if self._kind == "wins":
            z = float(special.ndtri(1 - tail))
            if self._batches:  # as many independent runs as would give this error
                z, count = student, float(mean * (1 - mean) / error**2)
            centre = (count * mean + z**2 / 2) / (count + z**2)
            reach = z * np.sqrt(count * mean * (1 - mean) + z**2 / 4) / (count + z**2)
        else:
            centre, reach = mean, student * error
        low, high = np.maximum(centre - reach, 0), centre + reach
        if self._kind == "share":
            # No scatter exceeds the distance to 0 or 1. The rest is an allowance for unseen runs.
            seen = np.minimum(reach, student * np.minimum(mean, 1 - mean))
            with np.errstate(divide="ignore", invalid="ignore"):
                odds, spread, rest = special.logit(mean), seen / (mean * (1 - mean)), reach - seen
                low = np.maximum(special.expit(odds - spread) - rest, 0)
                high = special.expit(odds + spread) + rest
        if self._kind != "time":
            unseen = 1 - tail ** (1 / count)
            low = np.select([error == 0, mean == 0, mean == 1], [mean, 0, 1 - unseen], low)
            high = np.select([error == 0, mean == 0, mean == 1], [mean, unseen, 1], high)
            high = np.minimum(high, 1)
        ends: object = (low, high) if mean.ndim else (float(low), float(high))
        return cast(tuple[_Value, _Value], ends)

    def __float__(self) -> float:
        return float(self.value)

    def __format__(self, spec: str) -> str:
        if not spec:
            return repr(self)
        return self._written(lambda value, error: f"{value:{spec}} ± {error:{spec}}")

    def __repr__(self) -> str:
        return self._written(rounded)

    def _written(self, write: Callable[[float, float], str]) -> str:
        values, errors = np.atleast_1d(self.value), np.atleast_1d(self.stderr)
        shown = [write(*pair) for pair in zip(values[:6], errors[:6], strict=True)]
        if np.ndim(self.value) == 0:
            return shown[0]
        rest = f", ... ({len(values):,} {self._entries})"
        return f"[{', '.join(shown)}{rest * (len(values) > 6)}]"


def part_of(whole: Estimate[Floats], index: int | slice, entries: str = "nodes") -> Estimate[Any]:
    """One entry of an array, or a stretch of it. An error that is only rounding becomes 0."""
    value, error = whole.value[index], whole.stderr[index]
    same = error < 1e-14 * value
    parts: Any = np.where(same, value.round(14), value), np.where(same, 0, error)
    parts = parts if isinstance(index, slice) else [*map(float, parts)]
    return replace(whole, value=parts[0], stderr=parts[1], _entries=entries)


def rounded(value: float, error: float) -> str:
    """Two digits of the error, and the value to the same place."""
    if not 0 < error < math.inf:
        return f"{value:.6g} ± {error:g}"
    place = int(f"{error:.1e}".split("e")[1]) - 1
    if -9 < place < 9:
        decimals = max(-place, 0)
        return f"{round(value, -place):.{decimals}f} ± {round(error, -place):.{decimals}f}"
    digits = int(f"{value:e}".split("e")[1]) - place if value else 0
    return f"{value:.{max(digits, 0)}e} ± {error:.1e}"
