"""On random, awkward processes, every sampled question either covers `exact` or refuses.

The processes have up to 10 nodes in two or three groups, weights across twelve orders of magnitude,
hierarchies, zealots, noise, and fitness from 0.05 to 20. Every call has its default goal. Only the
caps on effort are lower, so that refusals come quickly; that makes the cases harder, not easier.
"""

import collections
import itertools
import warnings

import numpy as np
import pytest
from full_chain import flip_rates, jumps
from scipy import sparse, stats
from scipy.sparse import linalg
from support import RULES

import voterlib as vl
from voterlib._sampling import stopping
from voterlib.dual import _burn_in
from voterlib.simulate import _stationary


def random_network(rng):
    size = rng.integers(2, 11)
    group = np.sort(rng.integers(rng.integers(1, 4), size=size))
    within = group[:, None] == group
    links = (rng.random((size, size)) < np.where(within, rng.choice([0.3, 1]), 0.05)) * 1.0
    links[range(size - 1), range(1, size)] = 1
    links[range(1, size), range(size - 1)] = 1
    orders, scale = rng.choice([0, 3, 6, 12]), rng.choice(["link", "group"])
    logs = rng.random((size, size)) if scale == "link" else rng.random((3, 3))[group][:, group]
    weights = links * 10 ** (-orders * logs) * (1 - np.eye(size))
    kind = rng.choice(["undirected", "directed", "hierarchy"])
    if kind == "undirected":
        weights = np.triu(weights) + np.triu(weights).T
    if kind == "hierarchy":
        weights *= group[:, None] <= group
    return vl.Network.from_matrix(weights / weights.max(), directed=bool(kind != "undirected"))


def random_process(rng, *, neutral=False, favoured=0):
    """`favoured` is how many states have zealots or noise on their side."""
    network = random_network(rng)
    fitness = 1 if neutral or rng.random() < 0.2 else 20 ** rng.uniform(-1, 1)
    noise, zealots = [0.0, 0.0], {}
    for state in rng.permutation(2)[:favoured].tolist():
        # Node 0 is in the root, which a zealot must reach.
        if (neutral or rng.random() < 0.6) and len(zealots) < len(network) - 1:
            zealots[len(network) - 1 if zealots else 0] = state
        else:
            noise[1 - state] = 10 ** rng.uniform(-4, 0)
    return vl.Process(network, rng.choice(RULES).item(), fitness, noise=noise, zealots=zealots)


def random_start(rng, process):
    size = len(process.network)
    one = np.arange(size) == rng.integers(size)
    return [0.5, 0.05, "random_mutant", one, ~one, rng.random(size) < 0.5][rng.integers(6)]


def against_exact(engine, question, *, start=False, options=dict, favoured=(0,), neutral=False):
    def ask(rng):
        process = random_process(rng, neutral=neutral, favoured=rng.choice(favoured))
        subject, more = (process, random_start(rng, process))[: 1 + start], options(rng=rng)
        more.pop("rng", None)
        try:
            truth = getattr(vl.exact, question)(*subject, **more)
        except ValueError:  # that state cannot win
            return ask(rng)
        return getattr(engine, question)(*subject, **more, seed=rng), truth

    return ask


def stationary(*fields):
    def ask(rng):
        process = random_process(rng, favoured=2)
        states = vl.simulate.stationary(process, seed=rng), vl.exact.stationary(process)
        field = rng.choice(fields)
        return tuple(getattr(state, field) for state in states)

    return ask


def mean_trajectory(rng):
    process, time = random_process(rng, favoured=rng.choice([0, 0, 1, 2])), 10 ** rng.uniform(-1, 2)
    (states, flips, _), size = flip_rates(process), len(process.network)
    ones = random_start(rng, process)
    ones = ones if isinstance(ones, np.ndarray) else np.arange(size) == 0
    ones[list(process.zealots)] = list(process.zealots.values())
    change, density = jumps(flips) - sparse.diags_array(flips.sum(axis=1)), states.mean(axis=1)
    if process.fitness == 1 and not any(process.noise):  # then the clock counts updates
        for _ in range(int(time * size)):
            density = density + change @ density / size
    else:
        density = linalg.expm_multiply(time * change, density)
    curve = vl.simulate.mean_trajectory(process, ones, times=[time], seed=rng).density
    return curve, density[(states == ones).all(axis=1)]


def coalescence_time(rng):
    """`exact` does not ask this, so solve the chain over the sets of nodes that hold a walker."""
    process = random_process(rng, neutral=True)
    estimate, (sets, flips, _) = vl.dual.coalescence_time(process, seed=rng), flip_rates(process)
    leaving = np.zeros((len(sets), len(sets)))
    for x, y in itertools.permutations(range(sets.shape[1]), 2):
        holding = np.flatnonzero(sets[:, x])
        leaving[holding, holding] += flips[1 << y, x]
        leaving[holding, holding ^ 1 << x | 1 << y] -= flips[1 << y, x]
    many = sets.sum(axis=1) > 1
    return estimate, np.linalg.solve(leaving[many][:, many], np.ones(many.sum()))[-1]


def given(rng):
    return dict(given=int(rng.integers(2)))


QUESTIONS = {
    "forward fixation": against_exact(vl.simulate, "fixation_probability", start=True),
    "forward time": against_exact(vl.simulate, "consensus_time", start=True, favoured=(0, 0, 1)),
    "forward time, given": against_exact(vl.simulate, "consensus_time", start=True, options=given),
    "forward updates": against_exact(
        vl.simulate, "consensus_time", start=True, options=lambda rng: dict(clock="updates")
    ),
    "mean trajectory": mean_trajectory,
    "stationary means": stationary("density", "by_node", "active_links"),
    "stationary variance": stationary("variance"),
    "dual time": against_exact(
        vl.dual, "consensus_time", start=True, favoured=(0, 0, 1), neutral=True
    ),
    "coalescence time": coalescence_time,
    "dual fixation": against_exact(vl.dual, "fixation_probability", start=True),
    "dual by node": against_exact(vl.dual, "fixation_by_node"),
    "effective size": against_exact(vl.dual, "effective_size"),
    "selection size": against_exact(vl.dual, "selection_size"),
}


@pytest.fixture(autouse=True)
def lower_caps(monkeypatch):
    monkeypatch.setattr(stopping, "MAX_WORK", 3e7)
    monkeypatch.setattr(stopping, "LONGEST_RUN", 3e6)
    monkeypatch.setattr(stopping, "MAX_RUNS", 10**5)
    monkeypatch.setattr(_burn_in, "PILOT_LIMIT", 3e4)
    monkeypatch.setattr(_stationary, "PILOT_LIMIT", 1e5)


def outcome(question, case):
    rng = np.random.default_rng([case, *question.encode()])
    try:
        with warnings.catch_warnings(action="ignore", category=vl.EffortWarning):
            estimate, truth = QUESTIONS[question](rng)
    except RuntimeError as error:
        assert "voterlib.exact" in str(error) and "exact solution" not in str(error), case
        return "refused"
    entry = rng.integers(np.size(truth))  # one of an array, so that the cases are independent
    for level, name in ((0.95, "covered"), (1 - 1e-6, "missed")):
        low, high, value = (np.ravel(x)[entry] for x in (*estimate.interval(level), truth))
        if low * (1 - 1e-7) - 1e-12 <= value <= high * (1 + 1e-7) + 1e-12:  # `exact`'s own error
            return name if np.isfinite(high) else "refused"
    print(f"case {case}: {np.ravel(estimate.value)[entry]} in ({low}, {high}), but truly {value}")
    return "far off"


@pytest.mark.parametrize("cases", [60, pytest.param(2000, marks=pytest.mark.verify)])
@pytest.mark.parametrize("question", QUESTIONS)
def test_answered_intervals_cover(question, cases):
    seen = collections.Counter(outcome(question, case) for case in range(cases))
    answered = cases - seen["refused"]
    print(f"{question}: {seen['covered'] / answered:.1%} of {answered} covered; {dict(seen)}")
    assert answered > cases / 2
    assert seen["covered"] >= stats.binom.ppf(0.001, answered, 0.95)
    assert seen["far off"] <= answered // 500
