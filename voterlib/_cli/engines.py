"""Running an engine for the report, which gives an answer or the reason why there is none."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._base.warnings import EffortWarning, warn
from .._model.process import Process
from .._sampling.estimate import Estimate
from .formats import Report
from .text import TOP

DENSITY = 0.5  # of state 1, at the start of the consensus time
_LEAST_RUNS = 8  # for an error bar that means something


class Answer(NamedTuple):
    """What one engine said to one question."""

    engine: str
    result: Any  # a float, an array, an Estimate or a record of these
    missing: str | None = None  # why there is no result

    @property
    def with_error(self) -> tuple[Any, Any]:
        """The value and its standard error, or None for both."""
        if isinstance(self.result, Estimate):
            return self.result.value, self.result.stderr
        return self.result, None if self.missing else 0.0 * self.result

    def part(self, name: str) -> "Answer":
        """One field of a record."""
        return self._replace(result=getattr(self.result, name, None))

    def beside(self, formula: float | None) -> Report:
        """The report's fields for one number."""
        (value, error), runs = self.with_error, getattr(self.result, "runs", 0)
        interval = list(self.result.interval()) if isinstance(self.result, Estimate) else None
        found = dict(value=value, stderr=error, interval=interval, runs=runs)
        return dict(found, engine=self.engine, missing=self.missing, formula=formula)

    def beside_both(self, formula: float | None, repaired: float | None) -> Report:
        """The same, with the repaired formula, which stands in for a missing value."""
        fallback = bool(self.missing) and repaired is not None
        return dict(self.beside(formula), repaired=repaired, fallback=fallback)


@dataclass
class Engines:
    """The user's choices for every measurement. After Ctrl-C it measures nothing more."""

    process: Process
    seed: int
    runs: int | None
    seconds: float
    interrupted: bool = False
    _has_a_sample: bool = False

    def solve(self, question: Any, *start: Any, name: str = "exact", **more: Any) -> Answer | None:
        """An exact answer, or None if it needs too much time or memory, or does not converge."""
        with contextlib.suppress(TimeoutError, ValueError, RuntimeError):
            result = self._run(partial(question, self.process, *start, **more))
            return None if result is None else Answer(name, result)
        return None

    def sample(self, question: Any, *initial: Any, noisy: float = np.inf, **options: Any) -> Answer:
        """A sampled answer. `options` give the effort, unless the user did, or another process.

        It is withheld if its largest values have a relative error above `noisy`.
        """
        engine, subject = question.__module__.split(".")[1], options.pop("process", self.process)
        effort, result = {"runs": self.runs} if self.runs else options, None
        ask = partial(question, subject, *initial, seed=self.seed, time_limit=self.seconds)
        try:
            result = self._run(partial(ask, **effort))
        except (TimeoutError, RuntimeError) as refusal:  # the rest of the report still stands
            warn(EffortWarning, f"a measurement gave nothing. {refusal}")
        found, wanted = getattr(result, "density", result), effort.get("runs", _LEAST_RUNS)
        is_cut_short = found is None or 0 < found.runs < wanted or np.isinf(found.stderr).any()
        if found and not 0 < found.runs < min(_LEAST_RUNS, wanted) and _error(found) < noisy:
            self._has_a_sample = True
            return Answer(engine, result)
        why = "interrupted" if self.interrupted else "out of time"
        return Answer(engine, None, why if is_cut_short else "too rare to sample")

    def _run(self, question: Callable[[], Any]) -> Any:
        try:
            return None if self.interrupted else question()
        except KeyboardInterrupt as interrupt:
            result, self.interrupted = getattr(interrupt, "partial", None), True
            if result is None and not self._has_a_sample:
                raise
            return result


def _error(found: Estimate[Any]) -> float:
    """The relative error of the largest values, which are the ones that the text shows."""
    values, errors = np.atleast_1d(found.value, found.stderr)
    top = np.argsort(-values)[: np.clip(np.count_nonzero(values), 1, TOP)]
    return float(errors[top].sum()) / max(float(values[top].sum()), 1e-300)
