import math
import warnings
from types import SimpleNamespace

import numpy as np
import pytest
from matplotlib.figure import Figure

import voterlib_book as bt


def estimate(value, stderr):
    return SimpleNamespace(value=value, stderr=stderr)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (10_000, "10,000"),
        (0.0, "0"),
        (0.99999, "1.00"),
        (-0.012345, "−0.0123"),
        (1234.5678, "1,235"),
        (9.9999e-7, "1.00 × 10⁻⁶"),
        (math.inf, "∞"),
        (estimate(194.04, 2.13), "194.0 ± 2.1"),
        (estimate(19_404, 213), "19,400 ± 210"),
        (estimate(-0.00001, 0.0996), "0.00 ± 0.10"),
        (estimate(1.234e7, 2e5), "(1.234 ± 0.020) × 10⁷"),
    ],
)
def test_numbers_are_rounded(value, text):
    assert bt.fmt(value) == text


def test_table(shown):
    bt.table(["$|x|$", "T"], [("a", estimate(1, 0.25)), ("b", None)])
    assert shown[0].data["text/markdown"].splitlines() == [
        r"| $\|x\|$ | T |",
        "| :-- | --: |",
        "| a | 1.00 ± 0.25 |",
        "| b | – |",
    ]


def test_errors_of_both_sides_add_in_quadrature():
    bt.assert_close(estimate(19.9, 3), estimate(0, 4))
    with pytest.raises(AssertionError):
        bt.assert_close(estimate(20.1, 3), estimate(0, 4))


@pytest.mark.parametrize(
    "measured", [1.001, math.nan, estimate(1, math.inf), [estimate(1, 0.1), estimate(2, 0.1)]]
)
def test_disagreement_fails(measured):
    with pytest.raises(AssertionError, match="disagree"):
        bt.assert_close(measured, 1)


@pytest.mark.parametrize(("measured", "expected"), [([], 1), ([1, 1], [[1], [1]])])
def test_an_empty_or_misshapen_comparison_is_refused(measured, expected):
    with pytest.raises(ValueError, match="measured"):
        bt.assert_close(measured, expected)


def test_showing_prints_the_message_and_insists_on_one(capsys):
    with bt.showing(UserWarning):
        warnings.warn("careful", stacklevel=1)
    with bt.showing(ValueError):
        raise ValueError("wrong")
    assert capsys.readouterr().out == "UserWarning: careful\nValueError: wrong\n"
    with pytest.raises(AssertionError), bt.showing(ValueError):
        pass


def test_only_the_papers_figures_are_written(shown, tmp_path, monkeypatch):
    monkeypatch.setattr("voterlib_book.figures.FOLDER", tmp_path)
    fig = Figure(figsize=(1, 1))
    fig.subplots()
    data = [
        dict(series="a, b", N=np.array([1, 2]), T=[estimate(3, 0.5), estimate(4, 0.25)]),
        dict(series="theory", N=1, T=3.5),
    ]
    bt.show_figure(fig, "fig-4a", caption="See.", alt="Axes.", data=data)
    bt.show_figure(fig, "fig-other", caption="See.", alt="Axes.")
    assert {file.name for file in tmp_path.iterdir()} == {"fig-4a.csv", "fig-4a.pdf", "fig-4a.png"}
    assert (tmp_path / "fig-4a.csv").read_text().splitlines() == [
        "series,N,T,T_stderr",
        '"a, b",1,3.0,0.5',
        '"a, b",2,4.0,0.25',
        "theory,1,3.5,",
    ]
    assert shown[0].metadata["book"]["title"] == "Figure 4(a)"
    with pytest.raises(ValueError, match="data="):
        bt.show_figure(fig, "fig-6", caption="See.", alt="Axes.")


def test_prose_shows_the_latest_number_and_names_a_missing_one(shown):
    for value in (0.25, -0.5):
        bt.number("test-share", value, ".0%")
    bt.say(r"It is {{test-share}} of $N_{{x}}$.")
    assert shown[-1].data == {"text/markdown": "It is −50% of $N_{{x}}$."}
    with pytest.raises(KeyError, match="test-other"):
        bt.say("{{test-other}}")
