"""Over many seeds, 95% intervals must cover the exact value about 95% of the time."""

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import voterlib as vl

GRAPH = nx.lollipop_graph(4, 3)
NEUTRAL, SELECTED = vl.Process(GRAPH, "invasion"), vl.Process(GRAPH, "voter", 1.3)
STAR, CLIQUES = vl.Process(vl.graphs.star(300)), vl.Process(nx.barbell_graph(5, 0))

# engine, question, its arguments, runs, rtol
CASES = {
    "forward fixation": ("simulate", "fixation_probability", (SELECTED, {0}), {}, 300, 0.08),
    "forward time": ("simulate", "consensus_time", (SELECTED, 0.5), {}, 300, 0.05),
    "forward time given": ("simulate", "consensus_time", (NEUTRAL, {6}), {"given": 1}, 600, 0.05),
    "backward time": ("dual", "consensus_time", (NEUTRAL, {0, 6}), {}, 100, 0.03),
    "backward fixation": ("dual", "fixation_probability", (SELECTED, {0}), {}, 16, 0.01),
    "backward by node": ("dual", "fixation_by_node", (SELECTED,), {}, 16, 0.01),
    "effective size": ("dual", "effective_size", (NEUTRAL,), {}, 16, 0.04),
    "selection size": ("dual", "selection_size", (NEUTRAL,), {}, 16, 0.02),
    # Rare meetings on a leaf, or rare crossings, carry much of these two.
    "selection size, star": ("dual", "selection_size", (STAR,), {}, 16, 0.03),
    "effective size, cliques": ("dual", "effective_size", (CLIQUES,), {}, 16, 0.04),
}


@pytest.mark.parametrize("seeds", [300, pytest.param(4000, marks=pytest.mark.verify)])
@pytest.mark.parametrize("goal", ["runs", "rtol"])
@pytest.mark.parametrize("case", CASES)
def test_intervals_cover(case, goal, seeds):
    engine, question, subject, options, runs, rtol = CASES[case]
    exact = getattr(vl.exact, question)(*subject, **options)
    effort = {"runs": runs} if goal == "runs" else {"rtol": rtol}
    ask = getattr(getattr(vl, engine), question)
    covered = []
    for seed in range(seeds):
        low, high = ask(*subject, **options, **effort, seed=seed, workers=1).interval()
        hits = np.atleast_1d((low <= exact) & (exact <= high))
        covered.append(hits[seed % len(hits)])  # one node a seed, so that trials are independent
    print(f"{case}, {goal}=: {np.mean(covered):.1%} of {seeds}")
    # "About 95%" is 94% to 96%: a sampled error bar is itself uncertain.
    least, most = stats.binom.ppf(0.001, seeds, 0.94), stats.binom.ppf(0.999, seeds, 0.96)
    assert least <= sum(covered) <= most


def test_intervals_cover_a_probability_that_few_chains_see():
    process = vl.Process(nx.florentine_families_graph(), fitness=0.6)
    exact = vl.exact.fixation_probability(process, {"Pazzi"})
    options = dict(runs=32, workers=1)
    estimates = [
        vl.dual.fixation_probability(process, {"Pazzi"}, seed=s, **options) for s in range(300)
    ]
    covered = sum(low <= exact <= high for low, high in (e.interval() for e in estimates))
    assert np.median([e.stderr / exact for e in estimates]) > 0.3
    assert covered >= stats.binom.ppf(0.001, 300, 0.94), covered


def test_no_success_still_bounds_the_probability():
    process = vl.Process(vl.graphs.complete(40), fitness=0.5)
    estimate = vl.simulate.fixation_probability(process, {0}, runs=1000, seed=1)
    assert estimate.value == 0 < estimate.stderr
    assert estimate.interval() == pytest.approx((0, 1 - 0.025 ** (1 / 1000)))


def test_a_share_of_wins_has_wilsons_interval():
    estimate = vl.simulate.fixation_probability(SELECTED, {0}, runs=50, seed=1)
    wilson = stats.binomtest(round(50 * estimate.value), 50).proportion_ci(0.9, "wilson")
    assert estimate.interval(0.9) == pytest.approx(tuple(wilson))


def test_a_time_given_the_winner_rests_on_the_runs_that_it_won():
    times = vl.simulate.runs(NEUTRAL, {0}, runs=60, seed=1)
    won = times.times[times.winners == 1]
    estimate = vl.simulate.consensus_time(NEUTRAL, {0}, given=1, runs=60, seed=1)
    assert estimate.interval() == pytest.approx(stats.ttest_1samp(won, 0).confidence_interval())


def test_one_run_claims_no_precision():
    assert vl.simulate.consensus_time(NEUTRAL, {0}, runs=1, seed=1).interval() == (0, np.inf)


@pytest.mark.parametrize(
    "value, stderr, text",
    [
        (194.03, 2.14, "194.0 ± 2.1"),
        (16734.0, 323.0, "16730 ± 320"),
        (0.012345, 0.000996, "0.0123 ± 0.0010"),
        (1.0, 0.0, "1 ± 0"),
        (3.21e-12, 4.4e-13, "3.21e-12 ± 4.4e-13"),
    ],
)
def test_repr(value, stderr, text):
    assert repr(vl.Estimate(value, stderr, 10, 1)) == text


def test_a_format_applies_to_value_and_error():
    estimate = vl.Estimate(0.1234, 0.0056, 10, 1)
    assert f"{estimate:.1%} and {estimate}" == "12.3% ± 0.6% and 0.1234 ± 0.0056"


STATIONARY = {
    "noise": vl.Process(GRAPH, noise=0.05),
    # The state swings once in hundreds of consensus times.
    "low noise": vl.Process(GRAPH, "invasion", noise=(1e-4, 3e-4)),
    "low noise, selection": vl.Process(GRAPH, "voter", 1.3, noise=3e-4),
    "low noise, single chains": vl.Process(GRAPH, "death-birth", 1.3, noise=3e-4),
    "zealots": vl.Process(GRAPH, "link", zealots={0: 0, 6: 1}),
}


@pytest.mark.parametrize(
    ("case", "effort", "seeds"),
    [
        *((case, {"runs": 24}, 60) for case in ("noise", "zealots", "low noise, single chains")),
        *(
            pytest.param(case, effort, 600, marks=pytest.mark.verify)
            for case in STATIONARY
            for effort in ({"runs": 24}, {"rtol": 0.03})
        ),
    ],
)
def test_stationary_intervals_cover(case, effort, seeds):
    process, fields = STATIONARY[case], ("density", "variance", "active_links", "by_node")
    exact = vl.exact.stationary(process)
    states = [vl.simulate.stationary(process, seed=x, workers=1, **effort) for x in range(seeds)]
    for field in fields:
        entry, estimates = 3 * (field == "by_node"), [getattr(state, field) for state in states]
        truth = np.atleast_1d(getattr(exact, field))[entry]
        values, errors, lows, highs = np.array(
            [
                [np.atleast_1d(x)[entry] for x in (e.value, e.stderr, *e.interval())]
                for e in estimates
            ]
        ).T
        covered = np.sum((lows <= truth) & (truth <= highs))
        width = np.median(errors) / np.sqrt(np.mean((values - truth) ** 2))
        print(case, effort, field, f"{covered / seeds:.1%}, {width:.2f} times the true error")
        assert covered >= stats.binom.ppf(0.001, seeds, 0.94), field
        assert width < 3, field  # the allowance for unseen swings can make it cover more than 95%
