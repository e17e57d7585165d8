"""The scorecard's rule, on cases worked out by hand."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

import voterlib_book as bt
from voterlib_book import Case, verdicts

SIZES = np.array([1e2, 1e3, 1e4, 1e5])


def make(shown, standard, cases, expect, key="key", **rest):
    bt.claim(
        key,
        "Text.",
        where="Eq. 1",
        standard=standard,
        quantity="A number",
        rival="another",
        cases=cases,
        expect=expect,
        **rest,
    )
    return shown[-1].metadata["book"]


def outcome(standard, measured, paper, stderr=None):
    return verdicts.examine(standard, Case("", measured, paper, stderr=stderr)).outcome


@pytest.mark.parametrize(
    ("standard", "measured", "paper", "stderr", "expected"),
    [
        ("exact", 0.5 + 1e-9, 0.5, 0, "holds"),
        ("exact", 0.4999, 0.5, 0, "misses"),
        ("exact", 5e-12, 1e-12, 0, "misses"),
        ("exact", 0.5, 0.5, 0.001, "too close to call"),  # no sample shows an identity
        ("algebra", 1e-15, 0, 0, "holds"),
        ("mean field", 111, 100, 1, "holds"),
        ("mean field", 113, 100, 1, "too close to call"),
        ("mean field", 117, 100, 1, "too close to call"),
        ("mean field", 119, 100, 1, "misses"),
        ("mean field", -0.9, -1, 0, "holds"),
        ("mean field", 0.8, 1, 0, "misses"),
        ("mean field", SimpleNamespace(value=1, stderr=0.1), 1, None, "too close to call"),
        ("mean field", [1, 1.2, 1.14], 1, 0.01, "misses"),
        ("mean field", [1, 1.14], 1, 0.01, "too close to call"),
        ("mean field", [1, 2], [1.1, 2.1], 0, "holds"),
        ("qualitative", 1.1, bt.at_least(1), 0.01, "holds"),
        ("qualitative", 1.1, bt.at_most(1), 0.01, "misses"),
        ("one run", 7, bt.between(2, 3), 0, "misses"),
    ],
)
def test_one_case(standard, measured, paper, stderr, expected):
    assert outcome(standard, measured, paper, stderr) == expected


@pytest.mark.parametrize(
    ("measured", "paper", "expected"),
    [
        (bt.trend(SIZES, 1 + 30 / SIZES), 1, "holds"),
        (bt.trend(SIZES, 1 + 3 / np.log(SIZES)), 1, "unsettled"),
        (bt.trend(SIZES, 1.2 + 3 / np.log(SIZES)), 1, "misses"),
        (bt.trend(SIZES, [1.1] * 4), 1, "misses"),
        (bt.trend(SIZES, [1, 1.01, 1.02, 1.04]), 1, "too close to call"),  # drifting away
        (bt.trend(SIZES, [1.3, 1.2, 1.15, 1.12], stderr=0.04), 1, "too close to call"),
        (bt.powers(SIZES, 5 * SIZES**0.7), 0.67, "holds"),
        (bt.powers(SIZES, 5 * SIZES**0.7), 0.6, "misses"),
        (bt.powers(SIZES, SIZES * np.log(SIZES) ** 2, over=SIZES, of_log=True), 2, "holds"),
        (bt.powers(SIZES, SIZES * np.log(SIZES) ** 2, over=SIZES, of_log=True), 1, "misses"),
    ],
)
def test_a_limit_goes_by_its_trend(measured, paper, expected):
    assert outcome("limit", measured, paper) == expected


def test_a_trend_in_one_over_log_n_is_continued_to_its_limit():
    assert bt.trend(SIZES, 0.7 + 3 / np.log(SIZES)).at_infinity() == pytest.approx(0.7)


def test_the_error_of_a_power_matches_its_scatter():
    rng = np.random.default_rng(1)
    truth = 3 * SIZES**0.5
    found = [
        bt.powers(SIZES, SimpleNamespace(value=rng.normal(truth, truth / 50), stderr=truth / 50))
        for _ in range(2000)
    ]
    assert np.std([each.value for each in found], axis=0) == pytest.approx(found[0].stderr, rel=0.1)
    given = bt.powers(SIZES, truth, stderr=truth / 50)
    assert given.stderr == pytest.approx(found[0].stderr, rel=0.1)


@pytest.mark.parametrize("approach", [30 / SIZES, 1 / np.log(SIZES), 0.04 + 0 * SIZES])
def test_more_runs_never_worsen_a_true_limit(approach):
    rng = np.random.default_rng(1)
    holding = []
    for error in (0.1, 0.01, 0.001, 0.0001):
        draws = (bt.trend(SIZES, rng.normal(1 + approach, error), stderr=error) for _ in range(200))
        outcomes = [outcome("limit", draw, 1) for draw in draws]
        assert outcomes.count("misses") <= 2
        holding.append(outcomes.count("holds") + outcomes.count("unsettled"))
    assert holding == sorted(holding) and holding[-1] == 200


GOOD, BAD = Case("good", 1.0, 1, rival=2), Case("bad", 1.5, 1, rival=2)
CLOSE = Case("close", 1.15, 1, rival=2, stderr=0.01)


@pytest.mark.parametrize(
    ("cases", "verdict", "worst"),
    [
        ([GOOD, Case("fair", 0.9, 1)], "holds", "fair"),
        ([GOOD, BAD, CLOSE], "holds in part", "bad"),
        ([BAD, Case("awful", 3, 1)], "fails", "awful"),
        ([GOOD, Case("beyond", 9, 1, outside=True)], "holds", "good"),
    ],
)
def test_the_verdict_and_the_worst_case(shown, cases, verdict, worst):
    record = make(shown, "mean field", cases, verdict)
    assert (record["verdict"], record["worst"]) == (verdict, worst)
    assert all(case.name in shown[0].data["text/markdown"] for case in cases)


@pytest.mark.parametrize(
    ("ours", "on_trees", "verdict", "scope"),
    [
        (GOOD, [9], "depends on the reading", "*Trees:* fails."),
        (GOOD, [1, 9], "depends on the reading", "*Trees:* holds in part."),
        (BAD, [1], "depends on the reading", "*Trees:* holds."),
        (BAD, [9], "fails", "*Trees:* fails."),
        (GOOD, [1.15], "holds", "*Trees:* unsettled."),
    ],
)
def test_each_reading_is_judged_by_itself(shown, ours, on_trees, verdict, scope):
    others = [Case("", value, 1, stderr=0.01, reading="trees") for value in on_trees]
    record = make(shown, "mean field", [ours, *others], verdict)
    assert record["scope"] == scope
    assert record["our_reading"] == ("holds" if ours is GOOD else "fails")


@pytest.mark.parametrize("rival", [1.5, 7])
@pytest.mark.parametrize("erratum", ["", "erratum-1"])
def test_neither_a_better_formula_nor_an_erratum_changes_a_verdict(shown, rival, erratum):
    record = make(shown, "mean field", [Case("", 1.5, 1, rival)], "fails", erratum=erratum)
    assert record["verdict"] == "fails"


def test_a_changed_verdict_raises(shown):
    with pytest.raises(AssertionError, match="is 'fails', not 'holds'"):
        make(shown, "mean field", [BAD], "holds")
    assert not shown


@pytest.mark.parametrize(
    ("standard", "cases", "message"),
    [
        ("mean field", [Case("", 1, 1)], "from its rival"),
        ("mean field", [Case("", 1, 1, rival=1.1)], "from its rival"),
        ("mean field", [Case("", 1, 1, rival=1.2, stderr=0.03)], "from its rival"),
        ("mean field", [Case("", 1, 1), Case("", 1, 1, 2, reading="trees")], "its rival"),
        ("mean field", [], "from its rival"),
        ("one run", [Case("", 5, bt.between(0, 1), rival=6)], "from its rival"),
        ("mean field", [GOOD, CLOSE], "too close to call"),
        ("mean field", [BAD, CLOSE], "too close to call"),
        ("mean field", [Case("", math.nan, 1, 2)], "cannot judge"),
        ("mean field", [Case("", 1, 1, 2, stderr=math.inf)], "cannot judge"),
        ("mean field", [Case("", 1, math.nan, 2)], "allows nothing"),
        ("mean field", [Case("", 1, bt.between(0, 9), 10)], "fix their own"),
        ("qualitative", [GOOD], "state a range"),
        ("limit", [GOOD], "only a limit"),
        ("rough", [GOOD], "is not one of"),
    ],
)
def test_no_verdict_without_evidence(shown, standard, cases, message):
    with pytest.raises(ValueError, match=message):
        make(shown, standard, cases, "holds")


def test_an_unsettled_limit_counts_neither_way(shown):
    slow, right, wrong = (
        Case("", bt.trend(SIZES, 1 + gap), 1, rival=2)
        for gap in (3 / np.log(SIZES), 0 * SIZES, 0.2 + 0 * SIZES)
    )
    assert make(shown, "limit", [slow, right], "holds")["unsettled"] == 1
    assert make(shown, "limit", [slow, wrong], "fails")["unsettled"] == 1
    with pytest.raises(ValueError, match="from its rival"):
        make(shown, "limit", [slow], "holds")


def test_a_trend_needs_three_sizes():
    with pytest.raises(ValueError, match="3 or more"):
        bt.powers([10, 100], [1, 2])


def test_a_slip_of_algebra_must_name_its_erratum(shown):
    with pytest.raises(ValueError, match="names an erratum"):
        make(shown, "algebra", [BAD], "erratum")


@pytest.mark.parametrize(
    ("rests_on", "verdict"),
    [(["good"], "holds"), (["bad"], "fails"), (["good", "bad"], "holds in part")],
)
def test_a_main_result_has_the_verdict_of_its_rows(shown, rests_on, verdict):
    make(shown, "mean field", [GOOD], "holds", key="good")
    make(shown, "mean field", [BAD], "fails", key="bad")
    bt.main_result("main", "Text.", where="Eq. 1", rests_on=rests_on, caveat="But.")
    assert shown[-1].metadata["book"]["verdict"] == verdict


@pytest.mark.parametrize(
    ("exponent", "moments", "powers"),
    [
        (2.5, {2: 1}, [4 / 3, 0]),
        (3, {2: -1}, [1, -1]),
        (1.5, {1: 1}, [1.5, 0]),
        (4, {1: 2}, [1, 0]),
    ],
)
def test_limit_powers_are_those_of_the_moments(exponent, moments, powers):
    assert bt.limit_powers(exponent, moments) == pytest.approx(powers, abs=1e-8)
