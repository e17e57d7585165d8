"""The exact engine against a slow solve in high precision, written from the update steps."""

import decimal
import itertools
import math
from decimal import Decimal

import numpy as np
import pytest
from scipy import sparse
from support import each_rule

import voterlib as vl
from voterlib import exact


class Reference:
    """Groups of alike nodes, where each node of group g links to each of h with weights[g][h]."""

    def __init__(self, sizes, weights, rule, fitness):
        self.sizes, self.rule, self.fitness = sizes, rule, Decimal(fitness)
        self.weights = [[Decimal(float(weight)) for weight in row] for row in weights]
        self.states = list(itertools.product(*(range(size + 1) for size in sizes)))
        self.group = np.repeat(np.arange(len(sizes)), sizes)
        matrix = np.array(weights, dtype=float)[self.group][:, self.group]
        np.fill_diagonal(matrix, 0)
        self.process = vl.Process(sparse.csr_array(matrix), rule, fitness)

    def updates(self, state):
        """(rate, next state) of every kind of update, idle ones included."""
        sizes, w, groups = self.sizes, self.weights, range(len(self.sizes))
        for g, h, source, copier in itertools.product(groups, groups, (0, 1), (0, 1)):
            sources = state[g] if source else sizes[g] - state[g]
            copiers = state[h] if copier else sizes[h] - state[h]
            pairs = sources * (copiers - ((g, source) == (h, copier)))
            if not pairs * w[g][h]:
                continue
            if self.rule == "voter":
                choices = sum(w[k][h] * (sizes[k] - (k == h)) for k in groups)
                rate = w[g][h] / choices / self.fitness**copier
            elif self.rule == "invasion":
                choices = sum(w[g][k] * (sizes[k] - (k == g)) for k in groups)
                rate = w[g][h] / choices * self.fitness**source
            elif self.rule == "death-birth":
                ones = [state[k] - (k == h and copier) for k in groups]
                zeros = [sizes[k] - (k == h) - ones[k] for k in groups]
                choices = sum(w[k][h] * (zeros[k] + self.fitness * ones[k]) for k in groups)
                rate = w[g][h] / choices * self.fitness**source
            else:
                assert self.rule == "link"
                links = itertools.product(groups, groups)
                choices = sum(w[k][m] * sizes[k] * (sizes[m] - (k == m)) for k, m in links)
                rate = sum(sizes) * w[g][h] / choices * self.fitness**source
            yield pairs * rate, (*state[:h], state[h] + source - copier, *state[h + 1 :])

    def answers(self):
        """The chances of each winner, and each (given, clock)'s time multiplied by its chance."""
        ends = self.states[0], self.states[-1]
        rows, ticks = {end: {end: Decimal(1)} for end in ends}, {}
        for state in self.states[1:-1]:
            row = rows[state] = {state: Decimal(0)}
            ticks[state] = 0
            for rate, after in self.updates(state):
                ticks[state] += rate
                if after != state:
                    row[state] += rate
                    row[after] = row.get(after, 0) - rate
        steps = []
        for i, pivot in enumerate(self.states):  # ordinary Gaussian elimination
            for state in self.states[i + 1 :]:
                if pivot in rows[state]:
                    factor = rows[state].pop(pivot) / rows[pivot][pivot]
                    steps.append((state, pivot, factor))
                    for other, entry in rows[pivot].items():
                        if other != pivot:
                            rows[state][other] = rows[state].get(other, 0) - factor * entry

        def solve(right):
            x = dict.fromkeys(self.states, Decimal(0)) | right
            for state, pivot, factor in steps:
                x[state] -= factor * x[pivot]
            for state in reversed(self.states):
                known = sum(entry * x[t] for t, entry in rows[state].items() if t != state)
                x[state] = (x[state] - known) / rows[state][state]
            return x

        chances = {winner: solve({ends[winner]: Decimal(1)}) for winner in (0, 1)}
        chances[None] = dict.fromkeys(self.states, Decimal(1))
        times = {}
        for given, chance in chances.items():
            times[given, "time"] = solve({s: chance[s] for s in ticks})
            times[given, "updates"] = solve({s: chance[s] * ticks[s] for s in ticks})
        return chances, times

    def starts(self):
        """Each form of `initial`, with its law over the states."""
        nodes, groups = len(self.group), len(self.sizes)

        def counts(ones):
            return tuple(np.bincount(self.group[list(ones)], minlength=groups).tolist())

        for ones in ({0}, {nodes - 1}, set(range(0, nodes, 2)), set(range(1, nodes))):
            yield ones, {counts(ones): 1}
        singles = {counts([x]): Decimal(self.sizes[g]) / nodes for x, g in enumerate(self.group)}
        yield "random_mutant", singles
        ways = {s: math.prod(map(math.comb, self.sizes, s)) for s in self.states}
        for rho in map(Decimal, (1e-9, 0.3, 1 - 1e-9)):
            law = {s: ways[s] * rho ** sum(s) * (1 - rho) ** (nodes - sum(s)) for s in ways}
            yield float(rho), law


def check(sizes, weights, rule, fitness, digits=80):
    def close(ours, true):
        np.testing.assert_allclose(ours, np.array(true, dtype=float), rtol=1e-8, atol=1e-320)

    reference = Reference(sizes, weights, rule, fitness)
    process = reference.process
    with decimal.localcontext(prec=digits):
        chances, times = reference.answers()
        singles = np.eye(len(sizes), dtype=int)[reference.group].tolist()
        close(exact.fixation_by_node(process), [chances[1][tuple(state)] for state in singles])
        for initial, law in reference.starts():
            chance = {given: sum(law[s] * h[s] for s in law) for given, h in chances.items()}
            close(exact.fixation_probability(process, initial), chance[1])
            for (given, clock), values in times.items():
                true = sum(law[s] * values[s] for s in law) / chance[given]
                close(exact.consensus_time(process, initial, given=given, clock=clock), true)


def random_weights(groups, decades, seed):
    rng = np.random.default_rng(seed)
    present = (rng.random((groups, groups)) < 0.4) | np.roll(np.eye(groups, dtype=bool), 1, axis=1)
    return present * 10 ** rng.uniform(-decades, decades, (groups, groups))


@each_rule
@pytest.mark.parametrize(("fitness", "decades"), [(1, 1), (0.1, 1), (1e-30, 1), (3, 20)])
def test_small_weighted_directed_networks(rule, fitness, decades):
    check((1,) * 5, random_weights(5, decades, seed=1), rule, fitness, digits=200)


@each_rule
@pytest.mark.parametrize("fitness", [1e-8, 0.1, 1, 1.5])
def test_networks_too_large_for_elimination(rule, fitness):
    check((8, 5, 1), random_weights(3, 1, seed=2), rule, fitness)


def test_a_stiff_network_falls_back_on_elimination():
    # The last node flickers between two groups that take about 10^14 flips to affect each other.
    check((5, 5, 1), [[1, 1e-14, 1], [1e-14, 1, 1], [1e-14, 1e-14, 0]], "voter", 1.2)


@each_rule
@pytest.mark.parametrize("fitness", [1e-100, 0.1, 1 - 1e-12, 1, 40])
@pytest.mark.parametrize("sizes", [(2,), (120,), (1, 40), (12, 1), (4, 7)])
def test_lumped_chains_even_where_probabilities_underflow(sizes, rule, fitness):
    weights = [[2.5]] if len(sizes) == 1 else [[0, 2.5], [2.5, 0]]
    check(sizes, weights, rule, fitness, digits=250 * (1 + (sizes == (4, 7))))


def test_death_birth_on_a_bipartite_graph_where_probabilities_underflow():
    check((9, 10), [[0, 1], [1, 0]], "death-birth", 1e-25, digits=600)
