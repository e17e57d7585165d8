import math

import networkx as nx
import numpy as np
import pytest
from scipy import integrate
from support import each_linear_rule, each_rule

import voterlib as vl
from voterlib import theory

NETWORK = vl.graphs.scale_free(300, seed=1)
N, MU = len(NETWORK), NETWORK.moment


@pytest.mark.parametrize(
    "rule, size, selected",
    [
        ("voter", N * MU(1) ** 2 / MU(2), N * MU(1) ** 2 / MU(2)),
        ("invasion", N * MU(1) * MU(-1), N),
        ("link", N, N),
    ],
)
def test_effective_size_and_scaled_selection(rule, size, selected):
    process = vl.Process(NETWORK, rule, math.exp(0.01))
    assert theory.effective_size(process) == pytest.approx(size)
    assert theory.scaled_selection(process) == pytest.approx(0.01 * selected)
    assert theory.consensus_time(vl.Process(NETWORK, rule), 0.5) == pytest.approx(
        size * math.log(2)
    )


@each_rule
@pytest.mark.parametrize("initial", [{0, 5}, 0.3, "random_mutant"])
def test_neutral_fixation_is_exact(rule, initial):
    process = vl.Process(nx.lollipop_graph(4, 3), rule)
    exact = vl.exact.fixation_probability(process, initial)
    assert theory.fixation_probability(process, initial) == pytest.approx(exact)
    assert theory.conserved_density(process, initial) == pytest.approx(exact)


@each_linear_rule
@pytest.mark.parametrize("r", [0.2, 3])
def test_fixation_is_exact_on_regular_graphs(rule, r):
    process = vl.Process(nx.petersen_graph(), rule, r)
    assert theory.fixation_by_node(process) == pytest.approx(vl.exact.fixation_by_node(process))
    assert theory.regular_fixation(r, 10, 3) == pytest.approx((1 - r**-3) / (1 - r**-10))


@each_rule
@pytest.mark.parametrize("alpha", [0, 5, -20])
@pytest.mark.parametrize("given", [None, 0, 1])
def test_times_are_the_limit_of_the_exact_chain(rule, alpha, given):
    process = vl.Process(vl.graphs.complete(20_000), rule, 1 + alpha / 20_000)
    exact = vl.exact.consensus_time(process, range(6000), given=given)
    assert theory.consensus_time(process, range(6000), given=given) == pytest.approx(
        exact, rel=2e-3
    )


@each_rule
@pytest.mark.parametrize("fitness", [0.5, 2])
def test_strong_selection_sweeps_at_the_speed_of_the_exact_chain(rule, fitness):
    # The two differ by a constant, which comes from the last few nodes. Only the sweep grows.
    def growth(engine):
        small, large = (vl.Process(vl.graphs.complete(n), rule, fitness) for n in (1000, 10_000))
        return engine.consensus_time(large, 0.5) - engine.consensus_time(small, 0.5)

    assert growth(theory) == pytest.approx(growth(vl.exact), rel=0.01)


@pytest.mark.parametrize("fitness", [0.9, 1, 1.1])
def test_the_times_given_each_winner_make_up_the_whole(fitness):
    question = vl.Process(NETWORK, fitness=fitness), "random_mutant"
    wins = theory.fixation_probability(*question)
    lost, won = (theory.consensus_time(*question, given=state) for state in (0, 1))
    assert wins * won + (1 - wins) * lost == pytest.approx(theory.consensus_time(*question))


@each_rule
def test_reproductive_values_on_a_dense_directed_graph(rule):
    # Each weight is a factor of its tail times one of its head, as the mean field assumes.
    weights = np.outer(np.tile([1.0, 3.0], 100), np.repeat([1.0, 2.0], 100))
    np.fill_diagonal(weights, 0)
    links = nx.from_numpy_array(weights, create_using=nx.DiGraph)
    process = vl.Process(vl.Network.from_networkx(links, weight="weight"), rule)
    ones = range(1, 100, 2)
    wins = vl.simulate.fixation_probability(process, ones, rtol=0.01, seed=1)
    assert theory.fixation_probability(process, ones) == pytest.approx(wins.value, rel=0.05)


@pytest.mark.parametrize("rule", ["voter", "invasion"])
def test_selection_on_a_dense_irregular_graph(rule):
    # Two degrees and no correlation between them, as the mean field assumes.
    degrees = np.repeat([6.0, 1.0], [40, 160])
    links = nx.from_numpy_array(np.outer(degrees, degrees) - np.diag(degrees**2))
    process = vl.Process(vl.Network.from_networkx(links, weight="weight"), rule, 1.02)
    wins = vl.dual.fixation_probability(process, range(100, 150), rtol=0.005, seed=1)
    assert theory.fixation_probability(process, range(100, 150)) == pytest.approx(
        wins.value, rel=0.03
    )


def test_stable_at_tiny_and_huge_selection():
    q = np.array([0, 1e-9, 0.3, 1])
    assert theory.diffusion_fixation(1e-300, q) == pytest.approx(q, rel=1e-12, abs=0)
    assert theory.diffusion_time(1e-12, q) == pytest.approx(theory.diffusion_time(0, q), rel=1e-8)
    assert theory.diffusion_fixation(5000, 1e-4) == pytest.approx(-math.expm1(-0.5))
    assert theory.diffusion_fixation(-5000, 0.9) == pytest.approx(math.exp(-500), rel=1e-9, abs=0)
    # A logistic sweep from one half, until 1 / alpha is left.
    sweep = (math.log(5000) + np.euler_gamma) / 5000
    assert theory.diffusion_time(5000, 0.5) == pytest.approx(sweep, rel=1e-3)
    assert theory.diffusion_time(-5000, 0.5, given=1) == pytest.approx(sweep, rel=1e-3)


def test_equations_27_and_36():
    assert theory.complete_graph_time(100, 0.2, given=1) == pytest.approx(-400 * math.log(0.8))
    assert theory.complete_graph_time(100, 0.2, given=0) == pytest.approx(-25 * math.log(0.2))
    exact = vl.exact.consensus_time(vl.Process(vl.graphs.complete_bipartite(80, 200)), range(80))
    assert theory.bipartite_time(80, 200, 0.5) == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize("s", [0, 0.1, -0.3])
def test_equations_72_and_74_solve_71_and_73(s):
    def change(_, y):
        omega, rho = y
        return s * omega * (1 - omega), omega - rho + s * rho * (1 - omega)

    t = np.linspace(0, 5, 6)
    omega, rho = integrate.solve_ivp(change, (0, 5), (0.4, 1), t_eval=t, rtol=1e-11, atol=1e-12).y
    assert theory.weighted_density(t, 0.4, s=s) == pytest.approx(omega)
    assert theory.degree_class_density(t, 0.4, 1, s=s) == pytest.approx(rho)


def test_trajectories_solve_equations_29_and_49():
    t = np.linspace(0, 3, 7)
    sides = vl.Process(vl.graphs.complete_bipartite(3, 8))
    path = theory.trajectory(sides, range(3), times=t, groups={"a": range(3)})
    assert path.groups["a"] == pytest.approx(theory.bipartite_densities(t, 1, 0)[0])
    path = theory.trajectory(vl.Process(NETWORK), NETWORK.degrees > 8, times=t, degrees=[4])
    assert path.degrees[4] == pytest.approx(path.conserved[0] * (1 - np.exp(-t)))


def test_two_cliques_mix_at_the_rate_of_their_cross_links():
    t, process = np.linspace(0, 9, 4), vl.Process(vl.graphs.two_clique(20, 2, seed=1))
    path = theory.trajectory(process, range(20), times=t, groups={"first": range(20)})
    assert path.groups["first"] == pytest.approx((1 + np.exp(-2 * t * 2 / (19 + 2))) / 2)


@each_rule
def test_trajectories_keep_the_conserved_density(rule):
    path = theory.trajectory(vl.Process(NETWORK, rule), NETWORK.degrees > 8, times=[0, 1, 50])
    assert path.conserved == pytest.approx(path.conserved[0])
    assert path.density[-1] == pytest.approx(path.conserved[0])


def test_fixation_limits_are_equations_76_and_81():
    k, s = NETWORK.degrees, 0.05
    weak, strong = theory.fixation_limits(vl.Process(NETWORK, "voter", math.exp(s)))
    assert weak == pytest.approx(k / (N * MU(1)))
    assert strong == pytest.approx(s * k * MU(1) / MU(2))
    weak, strong = theory.fixation_limits(vl.Process(NETWORK, "invasion", math.exp(s)))
    assert weak == pytest.approx(1 / (k * N * MU(-1)))
    assert strong == pytest.approx(s / (k * MU(-1)))


@pytest.mark.parametrize("rule", ["voter", "invasion"])
@pytest.mark.parametrize("nu", [1.5, 2, 2.5, 3, 3.5])
def test_scaling_table_against_the_moments_of_equation_53(rule, nu):
    def log_size(log_n):
        top = log_n / max(nu - 1, 1)  # ln of the largest degree

        def moment(m):
            return integrate.quad(lambda x: math.exp((m + 1 - nu) * x), 0, top)[0]

        ratio = moment(1) ** 2 / moment(2) if rule == "voter" else moment(1) * moment(-1)
        return log_n + math.log(ratio)

    power, log_power = theory.time_scaling(nu, rule)
    assert log_size(200) - log_size(100) == pytest.approx(100 * power + log_power * math.log(2))
