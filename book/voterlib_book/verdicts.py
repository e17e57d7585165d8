"""The standards, and the one rule that turns measurements into a verdict."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from ._values import value_and_error
from .text import fmt
from .trends import Scale, Trend

STANDARD_ERRORS = 3
ROUNDING = 1e-6
MEAN_FIELD = 0.15
LIMIT: dict[Scale, float] = {"value": 0.05, "power of N": 0.05, "power of ln N": 0.5}

BY_READING = "depends on the reading"
_OF_THE_MODEL = ("holds", "holds in part", "fails")
# The verdicts when every case holds, when some do, and when none does.
STANDARDS = {
    "exact": _OF_THE_MODEL,
    "limit": _OF_THE_MODEL,
    "mean field": _OF_THE_MODEL,
    "qualitative": _OF_THE_MODEL,
    "one run": ("plausible", "plausible in part", "implausible"),
    "algebra": ("follows", "erratum", "erratum"),
}

RULE = f"""\
The paper sets the standard for each claim, by offering it as one of four kinds. It gives no
tolerances, so those are conventions of ours: one for each standard, the same for every row.

| Standard | The paper offers | Tolerance |
|:--|:--|:--|
| exact | an identity at every size | {fmt(ROUNDING, digits=1)} of the value |
| limit | a law for large $N$ | {LIMIT["value"]:.0%} of a value, {LIMIT["power of N"]} in \
a power of $N$, or {LIMIT["power of ln N"]} in a power of $\\ln N$ |
| mean field | a value that rests on averaging the links | {MEAN_FIELD:.0%}, borrowed from the one \
difference that the paper calls secondary |
| qualitative | a direction, or a range | that range, which the row states |

A row tests several *cases*, spread over the range that is claimed, and shows the worst. A case
holds if it lies inside the tolerance by {STANDARD_ERRORS} standard errors, and misses if it lies
outside by as many. Otherwise it is *too close to call*. More runs only narrow that margin, so they
do not move a case from one side to the other.

A limit is measured at three or more sizes, and judged by its trend. The initial density stays
fixed as the size grows. A start with a few mutants is another limit, and counts only where the
paper speaks of one.

- It holds if the largest size is inside the tolerance by that margin, and the gap to the paper has
  not grown by half of the tolerance on the way.
- It misses if it is outside the tolerance, and would stay there even if its trend went on as
  slowly and for as long as $1/\\ln N$ does. A trend could still turn round, so for every such
  miss on our reading, the chapter also gives a reason.
- It is *unsettled* if the gap has clearly shrunk, and such a trend would close it. Our sizes are
  then too small, and the case counts neither way.

The claim **holds** if every settled case does, **fails** if every one misses, and **holds in
part** if there are some of each. Where the paper's words or method can be read in several ways,
each reading is judged by itself. If they differ, the verdict **depends on the reading**, and the
row gives each. A case outside the range that the paper claims is not counted.

Every row names a *rival*. The build stops unless the rival's prediction lies outside the tolerance
by {STANDARD_ERRORS} standard errors in some settled case, which could thus not hold if the rival
were true. It also stops if the verdict hangs on a case that is too close to call.
"""

Outcome = Literal["holds", "unsettled", "misses", "too close to call"]


@dataclass(frozen=True)
class Range:
    """The values that a qualitative claim allows, and how to print them."""

    low: float
    high: float
    text: str

    def __post_init__(self) -> None:
        if not self.low < self.high or -self.low == self.high == math.inf:
            raise ValueError(f"the range {self.text!r} allows nothing, or everything")

    def excess(self, value: float) -> float:
        """How far `value` lies outside. Inside, this is minus the way to the nearer end."""
        return max(self.low - value, value - self.high)

    @property
    def unit(self) -> float:
        """What an excess is compared with, to find the worst of several cases."""
        width = self.high - self.low
        return (
            width / 2 if width < math.inf else min(abs(self.low), abs(self.high)) or 1
        )


def between(low: float, high: float) -> Range:
    return Range(low, high, f"{low:.3g} to {high:.3g}".replace("-", "−"))


def at_most(bound: float) -> Range:
    return Range(-math.inf, bound, f"at most {bound:.3g}".replace("-", "−"))


def at_least(bound: float) -> Range:
    return Range(bound, math.inf, f"at least {bound:.3g}")


@dataclass(frozen=True)
class Case:
    """One test of a claim.

    `measured` is a number, an `Estimate` or a `Trend`. It may also be an array or a list, which is
    judged by its worst element; `paper` and `rival` are then numbers or arrays of the same length.
    `reading` names a way to read the paper other than ours. A case `outside` the claimed range is
    shown and not counted.
    """

    name: str
    measured: Any
    paper: Any
    rival: Any = None
    stderr: Any = None
    reading: str = ""
    outside: bool = False


@dataclass(frozen=True)
class Finding:
    """What a case shows, at its worst element."""

    outcome: Outcome
    excess: float  # in units of the tolerance
    excludes_rival: bool
    paper: str
    rival: str
    measured: str


def tolerance(standard: str, cases: Sequence[Case]) -> str:
    """The tolerance of a row, in words."""
    if standard == "limit":
        (scale,) = {case.measured.scale for case in cases}
        return f"{LIMIT[scale]:.0%}" if scale == "value" else f"±{LIMIT[scale]}"
    return {"exact": fmt(ROUNDING, digits=1), "mean field": f"{MEAN_FIELD:.0%}"}.get(
        standard, ""
    )


def _allowed(standard: str, paper: float | Range, scale: Scale = "value") -> Range:
    if isinstance(paper, Range) != (standard in ("qualitative", "one run")):
        raise ValueError(
            "qualitative claims and single runs state a range; other standards fix their own"
        )
    if isinstance(paper, Range):
        return paper
    width = {"limit": LIMIT[scale], "mean field": MEAN_FIELD}.get(standard, ROUNDING)
    if scale == "value" and (paper or width != ROUNDING):
        width *= abs(paper)
    return Range(paper - width, paper + width, _plain(paper))


def _plain(value: float) -> str:
    """Without the digits of a rounding error, which differ from one machine to the next."""
    whole = np.rint(value)
    return fmt(int(whole) if abs(value - whole) < 1e-9 else value)


def _shown(value: float, stderr: float) -> str:
    return (
        fmt(value, stderr=stderr).replace(" ", "\N{NO-BREAK SPACE}")
        if stderr
        else _plain(value)
    )


def _point(
    standard: str, allowed: Range, value: float, stderr: float, rival: float | None
) -> Finding:
    if not (math.isfinite(value) and 0 <= stderr < math.inf):
        raise ValueError(f"cannot judge the measurement {value} ± {stderr}")
    excess, margin = allowed.excess(value), STANDARD_ERRORS * stderr
    outcome: Outcome = "too close to call"
    if abs(excess) > margin:
        outcome = "misses" if excess > 0 else "holds"
    apart = rival is not None and allowed.excess(rival) > margin
    if standard == "one run" and rival is not None and outcome == "misses":
        apart = (
            allowed.excess(rival) < 0
        )  # here the rival is another account of the run
    return Finding(
        outcome,
        excess / allowed.unit,
        apart and outcome != "too close to call",
        allowed.text,
        "" if rival is None else _plain(rival),
        _shown(value, stderr),
    )


def _limit(trend: Trend, paper: float, rival: float | None) -> Finding:
    allowed = _allowed("limit", paper, trend.scale)
    first, last = trend.value[[0, -1]]
    end = _point("limit", allowed, last, trend.stderr[-1], rival)
    shrunk = abs(first - paper) - abs(last - paper)
    noise = STANDARD_ERRORS * (trend.stderr[0] + trend.stderr[-1])
    arrives = np.sign(last - paper) * (trend.at_infinity() - paper) < allowed.unit

    outcome = end.outcome
    if outcome == "holds":
        if -shrunk > allowed.unit / 2 + noise:
            outcome = "too close to call"
    elif arrives:
        outcome = "unsettled" if shrunk > noise else "too close to call"
    path = f"{first:.2f} → {end.measured}".replace("-0.00", "0.00").replace("-", "−")
    apart = end.excludes_rival and outcome in ("holds", "misses")
    return Finding(outcome, end.excess, apart, end.paper, end.rival, path)


def examine(standard: str, case: Case) -> Finding:
    """Apply `RULE` to one case."""
    if isinstance(case.measured, Trend) != (standard == "limit"):
        raise ValueError(
            "a limit, and only a limit, is measured by bt.trend or bt.powers"
        )
    if standard == "limit":
        return _limit(case.measured, case.paper, case.rival)
    elements = np.broadcast(
        case.paper, *value_and_error(case.measured, case.stderr), case.rival
    )
    found = [
        _point(standard, _allowed(standard, paper), *rest) for paper, *rest in elements
    ]
    order = ["holds", "too close to call", "misses"]
    # Rounded, so that errors of rounding do not choose among equally good elements.
    worst = max(
        found,
        key=lambda f: (order.index(f.outcome), round(f.excess, 2), f.excludes_rival),
    )
    apart = worst.outcome != "too close to call" and any(
        each.excludes_rival for each in found
    )
    return replace(worst, excludes_rival=apart)


def summary(standard: str, findings: Sequence[Finding]) -> str:
    """The verdict of the settled cases, or "unsettled" if there are none."""
    every, some, none = STANDARDS[standard]
    outcomes = {finding.outcome for finding in findings}
    if "holds" in outcomes:
        return some if "misses" in outcomes else every
    return none if "misses" in outcomes else "unsettled"


def judge(standard: str, readings: Mapping[str, Sequence[Finding]]) -> str:
    """The verdict, or an error if the cases cannot carry one. Our own reading has the key ""."""
    ours = readings.get("", [])
    outcomes = {finding.outcome for finding in ours}
    if "too close to call" in outcomes and not outcomes >= {"holds", "misses"}:
        raise ValueError(
            "the verdict hangs on a case too close to call: use more runs or sizes"
        )
    if not any(finding.excludes_rival for finding in ours):
        raise ValueError("no case tells the claim from its rival: sharpen the test")
    found = {summary(standard, each) for each in readings.values()} - {"unsettled"}
    return found.pop() if len(found) == 1 else BY_READING


def combined(verdicts: Sequence[str]) -> str:
    """The verdict on a result that rests on several claims."""
    return verdicts[0] if len(set(verdicts)) == 1 else _OF_THE_MODEL[1]
