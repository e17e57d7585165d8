"""The report's numbers, each from the best engine that can give it."""

import argparse
import contextlib
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .. import __version__, dual, exact, graphs, simulate, theory
from .._base.warnings import EffortWarning, warn
from .._model.process import Process, rates_of
from .._network.network import Network, links_of
from .._sampling.estimate import Estimate
from ..exact._choice import state_count
from ..simulate._ensemble import compile_lanes
from .formats import TOP, Report
from .time_limit import within

_DENSITY = 0.5  # of state 1, at the start of the consensus time

# Effort is set by size, so that a seed repeats a report. The clock can only cut it short.
_EXACT_STATES = 2**18
_FIRST_RUNS = 8
_DUAL_RTOL = 0.02
_FORWARD_UPDATES = 1e9
_FORWARD_RUNS = (32, 2500)  # fewest and most
_FORWARD_WINS = 200
_CHAIN_NODES = 64_000  # chains times nodes
_CHAINS = (16, 128)
_NOISY = 0.25  # past this relative error, a few successes decide both value and error bar


class _Answer(NamedTuple):
    engine: str
    result: Any  # a float, an array or an Estimate
    missing: str | None = None  # why there is no result


def analyse(read: Network, options: argparse.Namespace) -> Report:
    """Everything that the report shows, as plain values. The nodes come most influential first."""
    network = _connected(read, options)
    process = Process(network, options.rule, options.fitness)
    seed = int(np.random.default_rng().integers(10**9)) if options.seed is None else options.seed
    sampler = _Sampler(process, seed, options.runs, options.time_limit)
    duration = _consensus_time(process, sampler)
    mutant, by_node = _fixation(process, sampler)
    return {
        "version": __version__,
        "file": options.file,
        "read": _described(read),
        "network": _described(network),
        "rule": process.rule,
        "fitness": process.fitness,
        "seed": seed,
        "effective_size": theory.effective_size(process),
        "consensus_time": _compared(duration, theory.consensus_time(process, _DENSITY)),
        "fixation_probability": _compared(
            mutant, theory.fixation_probability(process, "random_mutant")
        ),
        "nodes_engine": by_node.engine,
        "nodes_missing": by_node.missing,
        "nodes": _ranked(process, by_node.result),
    }


class _Sampler(NamedTuple):
    """The user's choices for every sampled value."""

    process: Process
    seed: int
    runs: int | None
    seconds: float

    def ask(self, question: Callable[..., Any], *initial: object, **effort: Any) -> Any:
        """An Estimate, or None if the time runs out."""
        # Compile first: that should neither count nor be interrupted.
        tiny = Process(graphs.complete(3), self.process.rule, self.process.fitness)
        question(tiny, *initial, runs=2, seed=0, progress=False)
        if question in (simulate.consensus_time, simulate.fixation_probability):
            compile_lanes(rates_of(tiny))
        effort |= {"seed": self.seed, "progress": None if sys.stderr.isatty() else False}
        result = within(self.seconds, lambda: question(self.process, *initial, **effort))
        if result is None:
            warn(
                EffortWarning,
                f"a measurement was stopped after {self.seconds:g} s. Pass a larger --time-limit.",
            )
        return result


def _connected(network: Network, options: argparse.Namespace) -> Network:
    sizes = np.bincount(links_of(network).components)
    if sizes.max() < 2:
        mend = "Pass --undirected." if network.directed else "Check the file."
        raise ValueError(f"{options.file}: no two nodes can reach each other. {mend}")
    if len(sizes) > 1 and not options.largest_component:
        raise ValueError(
            f"{options.file}: the network has {len(sizes):,} {'strong ' * network.directed}"
            "components, so consensus is not certain. Pass --largest-component to keep the "
            f"largest, with {sizes.max():,} of the {len(network):,} nodes."
        )
    return network.largest_component()


def _consensus_time(process: Process, sampler: _Sampler) -> _Answer:
    if _solvable(process):
        with contextlib.suppress(RuntimeError):  # no convergence: sample instead
            return _Answer("exact", exact.consensus_time(process, _DENSITY))
    neutral = process.fitness == 1
    engine, question = (
        ("dual", dual.consensus_time) if neutral else ("simulate", simulate.consensus_time)
    )
    # A few runs show what more would cost, and stand in if the time runs out.
    first = sampler.ask(question, _DENSITY, runs=sampler.runs or _FIRST_RUNS)
    if first is None or sampler.runs:
        return _Answer(engine, first, None if first else "out of time")
    runs = int(np.clip(_FORWARD_UPDATES / len(process.network) / (first.value + 1), *_FORWARD_RUNS))
    effort: dict[str, Any] = {"rtol": _DUAL_RTOL} if neutral else {"runs": runs}
    return _Answer(engine, sampler.ask(question, _DENSITY, **effort) or first)


def _fixation(process: Process, sampler: _Sampler) -> tuple[_Answer, _Answer]:
    """For a mutant at a random node, and for one at each node."""
    neutral, size = process.fitness == 1, len(process.network)
    mean = _Answer("identity", 1 / size)  # exactly one node is everybody's ancestor
    if neutral and not process.network.directed:
        return mean, _Answer("identity", theory.fixation_by_node(process))
    if _solvable(process):
        with contextlib.suppress(RuntimeError):
            each = exact.fixation_by_node(process)
            return mean if neutral else _Answer("exact", float(each.mean())), _Answer("exact", each)
    chains = sampler.runs or int(np.clip(_CHAIN_NODES / size, *_CHAINS))
    if not neutral:
        # The nodes' errors are correlated, so their mean needs chains of its own, but fewer.
        runs = sampler.runs or chains // 2
        mean = _judged("dual", sampler.ask(dual.fixation_probability, "random_mutant", runs=runs))
        if mean.missing == "out of time" and process.fitness > 1:
            # Walkers that mix slowly delay the dual, but not a mutant that sweeps the network.
            runs = int(_FORWARD_WINS / theory.fixation_probability(process, "random_mutant"))
            runs = sampler.runs or runs
            forward = sampler.ask(simulate.fixation_probability, "random_mutant", runs=runs)
            return _judged("simulate", forward), mean
        if mean.missing:
            return mean, mean
    return mean, _judged("dual", sampler.ask(dual.fixation_by_node, runs=chains))


def _judged(engine: str, chance: Estimate[Any] | None) -> _Answer:
    """Withhold sampled probabilities if even the largest are mostly noise."""
    if chance is None:
        return _Answer(engine, None, "out of time")
    values, errors = np.atleast_1d(chance.value), np.atleast_1d(chance.stderr)
    top = np.argsort(-values)[:TOP]
    top = top[: max(np.count_nonzero(values[top]), 1)]
    if errors[top].sum() > _NOISY * values[top].sum():
        return _Answer(engine, None, "too rare to sample")
    return _Answer(engine, chance)


def _solvable(process: Process) -> bool:
    states = state_count(rates_of(process))
    return states is not None and states <= _EXACT_STATES


def _described(network: Network) -> Report:
    return {
        "nodes": len(network),
        "links": network.link_count,
        "components": int(links_of(network).components.max()) + 1,
        "directed": network.directed,
        "weighted": network.weighted,
        "mu_1": network.moment(1),
        "mu_2": network.moment(2),
        "mu_-1": network.moment(-1) if network.degrees.all() else None,
    }


def _compared(answer: _Answer, formula: float) -> Report:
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


def _ranked(process: Process, result: Any) -> list[Report]:
    """By measured value, then by formula, then by the formula's neutral limit."""
    network, formula = process.network, theory.fixation_by_node(process)
    values: Any
    errors: Any
    if result is None:
        values = errors = np.full(len(network), None)
    elif isinstance(result, Estimate):
        # A node that was never reached has no measurement, rather than a probability of 0.
        values, errors = (
            np.where(result.value > 0, x, None) for x in (result.value, result.stderr)
        )
    else:
        values, errors = result, 0 * result
    influence = rates_of(process).influence
    order = np.lexsort((-influence, -formula, -np.nan_to_num(values.astype(float))))
    columns = (column[order].tolist() for column in (network.degrees, values, errors, formula))
    keys = ("node", "degree", "fixation_probability", "stderr", "formula")
    labels = (network.nodes[node] for node in order.tolist())
    return [dict(zip(keys, row, strict=True)) for row in zip(labels, *columns, strict=True)]
