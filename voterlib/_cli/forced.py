"""The report's numbers for a process with noise or zealots."""

import contextlib
from collections.abc import Hashable
from typing import Any

import numpy as np

from .. import exact, simulate, theory
from .._model.process import rates_of
from .._network.network import Network
from .asking import FIRST_RUNS, Answer, Sampler, compared
from .formats import Report
from .text import STATIONARY

_MOST_PAIRED, _MOST_FREE = 3000, 13  # nodes that are solved exactly, without and with selection
_RUNS = 32


def by_label(network: Network, zealots: list[tuple[str, int]]) -> dict[Hashable, int]:
    """The command line has only text, where the labels may be numbers."""
    labels = {str(node): node for node in network.nodes} if zealots else {}
    found: dict[Hashable, int] = {}
    for name, state in zealots:
        if name not in labels:
            raise ValueError(
                f"--zealots: the network kept has no node {name!r}. Write each as LABEL=0 or "
                f"LABEL=1, with spaces between them, and a label such as {next(iter(labels))!r}."
            )
        if found.setdefault(labels[name], state) != state:
            raise ValueError(f"--zealots: node {name!r} is given both states. Keep one.")
    return found


def stationary_fields(sampler: Sampler) -> Report:
    """The fields `stationary` and `nodes`, and the engine behind them."""
    process, (engine, state, missing) = sampler.process, _stationary(sampler)
    formula = {}
    with contextlib.suppress(ValueError):  # selection, on a network that is not mixed
        mean_field = theory.stationary(process)
        formula = {x: value for x in STATIONARY if np.isfinite(value := getattr(mean_field, x))}
    numbers = {
        name: compared(Answer(engine, getattr(state, name, None), missing), formula.get(name))
        for name in STATIONARY
    }
    histogram = getattr(state, "histogram", None)
    means = getattr(state, "by_node", np.full(len(process.network), None))
    errors = getattr(means, "stderr", means if missing else 0 * np.ones(len(process.network)))
    return {
        "stationary": numbers | {"histogram": histogram and histogram.value.tolist()},
        "nodes_engine": engine,
        "nodes_missing": missing,
        "nodes": node_rows(process.network, getattr(means, "value", means), errors),
    }


def node_rows(network: Network, means: Any, errors: Any) -> list[Report]:
    """In the network's order. The columns on fixation stay, but are empty."""
    empty = dict.fromkeys(["fixation_probability", "stderr", "formula", "repaired"])
    columns = network.nodes, network.degrees.tolist(), means.tolist(), errors.tolist()
    return [
        {"node": node, "degree": degree, **empty, "mean_state": mean, "mean_state_stderr": error}
        for node, degree, mean, error in zip(*columns, strict=True)
    ]


def _stationary(sampler: Sampler) -> Answer:
    rates = rates_of(sampler.process)
    neutral, free = rates.fitness == 1, rates.size - len(rates.forcing.zealots)
    if rates.size <= _MOST_PAIRED if neutral else free <= _MOST_FREE:
        with contextlib.suppress(RuntimeError, ValueError):  # no convergence or room: sample
            if state := sampler.timed(exact.stationary):
                return Answer("pairs" if neutral else "exact", state)
    runs = sampler.runs or _RUNS
    state = sampler.timed(simulate.stationary, seed=sampler.seed, runs=runs)
    enough = state and state.density.runs >= min(FIRST_RUNS, runs)
    return sampler.measured("simulate", state if enough else None)
