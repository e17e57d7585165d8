"""Which engine answers each of the report's questions, and with how many runs.

Effort is set by size, so that a seed repeats a report. The clock can only cut it short.
"""

from functools import partial

import numpy as np

from .. import dual, exact, simulate, theory
from .._model.process import rates_of
from .._model.rates import Rates
from .._model.root import root_of
from ..exact._choice import state_count
from .engines import DENSITY, Answer, Engines

_EXACT_STATES = 2**18  # for each second of the time limit: by default, 22 nodes
_MOST_PAIRED, _MOST_FREE = 3000, 13  # nodes of an exact stationary state, without or with selection


def consensus_time(engines: Engines) -> Answer:
    """From a random half-and-half start."""
    process, rates = engines.process, rates_of(engines.process)
    if _solvable(rates, engines) and (time := engines.solve(exact.consensus_time, DENSITY)):
        return time
    if process.fitness == 1 and not any(rates.noise):
        return engines.sample(dual.consensus_time, DENSITY, noisy=1, rtol=0.02)
    runs = int(np.clip(1e9 / rates.size**2, 32, 2500))  # a run takes up to about N^2 updates
    return engines.sample(simulate.consensus_time, DENSITY, noisy=1, runs=runs)


def fixation(engines: Engines) -> tuple[Answer, Answer]:
    """For a mutant at a random node, and for one at each node."""
    process, rates = engines.process, rates_of(engines.process)
    neutral, mean = process.fitness == 1, Answer("identity", 1 / rates.size)
    if neutral and not process.network.directed:
        return mean, Answer("identity", theory.fixation_by_node(process))
    if _solvable(root_of(rates).rates, engines) and (each := engines.solve(exact.fixation_by_node)):
        return mean if neutral else Answer("exact", float(each.result.mean())), each
    chains, sample = int(np.clip(64_000 / rates.size, 16, 128)), partial(engines.sample, noisy=0.25)
    if not neutral:  # the nodes' errors are correlated, so their mean needs chains of its own
        mean = sample(dual.fixation_probability, "random_mutant", runs=chains // 2)
    by_node = mean if mean.missing else sample(dual.fixation_by_node, runs=chains)
    if mean.missing == "out of time" and process.fitness > 1:
        # Walkers that mix slowly delay the dual, but not a mutant that sweeps the network.
        runs = int(200 / theory.fixation_probability(process, "random_mutant"))
        mean = sample(simulate.fixation_probability, "random_mutant", runs=runs)
    return mean, by_node


def stationary(engines: Engines) -> Answer:
    """With noise or zealots that favour both states."""
    rates, state = rates_of(engines.process), None
    neutral = rates.fitness == 1
    if rates.size <= (_MOST_PAIRED if neutral else _MOST_FREE + len(rates.zealots)):
        name = "pairs" if neutral else "exact"
        state = engines.solve(exact.stationary, name=name, time_limit=engines.seconds)
    return state or engines.sample(simulate.stationary, runs=32)


def _solvable(rates: Rates | None, engines: Engines) -> bool:
    return not rates or (state_count(rates) or np.inf) <= _EXACT_STATES * max(engines.seconds, 1)
