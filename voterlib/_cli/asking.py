"""How the report puts a question to an engine, and records the answer."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._base.warnings import EffortWarning, warn
from .._model.process import Process
from .._sampling.estimate import Estimate
from .formats import Report

DENSITY = 0.5  # of state 1, at the start of the consensus time
FIRST_RUNS = 8


class Answer(NamedTuple):
    engine: str
    result: Any  # a float, an array or an Estimate
    missing: str | None = None  # why there is no result


@dataclass
class Sampler:
    """The user's choices for every sampled value. After Ctrl-C it measures nothing more."""

    process: Process
    seed: int
    runs: int | None
    seconds: float
    interrupted: bool = False
    _has_a_result: bool = False

    @property
    def why_stopped(self) -> str:
        return "interrupted" if self.interrupted else "out of time"

    def measured(self, engine: str, estimate: Estimate[Any] | None) -> Answer:
        """What `ask` returned, as an answer."""
        return Answer(engine, estimate, self.why_stopped if estimate is None else None)

    def ask(self, question: Callable[..., Any], *initial: object, **effort: Any) -> Any:
        """An Estimate, or None if it was stopped before its error bar meant anything."""
        try:
            estimate = self.timed(question, *initial, seed=self.seed, **effort)
        except RuntimeError as refusal:  # at a cap on effort. The rest of the report still stands
            warn(EffortWarning, f"a measurement gave nothing. {refusal}")
            return None
        if estimate is None or 0 < estimate.runs < min(FIRST_RUNS, effort.get("runs", math.inf)):
            return None
        return estimate if np.isfinite(estimate.stderr).all() else None

    def timed(self, question: Callable[..., Any], *initial: object, **options: Any) -> Any:
        """The answer so far, or None. `options` may name another process or time limit."""
        if self.interrupted:
            return None
        process = options.pop("process", self.process)
        seconds = options.pop("time_limit", self.seconds)
        try:
            result = question(process, *initial, time_limit=seconds, **options)
        except TimeoutError:
            problem = f"a measurement gave nothing in {seconds:g} s. Pass a larger --time-limit."
            warn(EffortWarning, problem)
            return None
        except KeyboardInterrupt as interrupt:
            result, self.interrupted = getattr(interrupt, "partial", None), True
            if result is None and not self._has_a_result:
                raise
        self._has_a_result |= isinstance(result, Estimate)
        return result


def compared(answer: Answer, formula: float | None) -> Report:
    """An answer beside the formula from degrees, as plain values."""
    engine, result, missing = answer
    sampled = isinstance(result, Estimate)
    return {
        "value": None if missing else float(result),
        "stderr": None if missing else result.stderr if sampled else 0.0,
        "interval": list(result.interval()) if sampled else None,
        "runs": result.runs if sampled else 0,
        "engine": engine,
        "missing": missing,
        "formula": formula,
    }
