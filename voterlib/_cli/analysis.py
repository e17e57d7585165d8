"""The report's numbers, each from the best engine that can give it."""

import argparse
import contextlib
from typing import Any

import numpy as np

from .. import __version__, dual, exact, simulate, theory
from .._base.types import Floats
from .._model.process import Process, rates_of
from .._model.rates import Rates
from .._model.root import root_of
from .._network.components import name_roots
from .._network.network import Network, links_of
from .._sampling.estimate import Estimate
from ..exact._choice import state_count
from .asking import DENSITY, FIRST_RUNS, Answer, Sampler, compared
from .forced import by_label, node_rows, stationary_fields
from .formats import Report
from .sizes import repair
from .text import TOP

# Effort is set by size, so that a seed repeats a report. The clock can only cut it short.
_EXACT_STATES = 2**18  # for each second of the time limit: by default, 22 nodes
_DUAL_RTOL = 0.02
_FORWARD_UPDATES = 1e9
_FORWARD_RUNS = (32, 2500)  # fewest and most
_FORWARD_WINS = 200
_CHAIN_NODES = 64_000  # chains times nodes
_CHAINS = (16, 128)
_NOISY = 0.25  # past this relative error, a few successes decide both value and error bar
_RESULTS = (
    *("effective_size", "consensus_time", "fixation_probability", "nodes_engine", "nodes_missing"),
    *("nodes", "sizes", "root", "stationary", "winner"),
)


def analyse(read: Network, options: argparse.Namespace) -> Report:
    """Everything that the report shows, as plain values. A field that does not apply is None."""
    if forced := any(options.noise) or bool(options.zealots):
        network = read.largest_component() if options.largest_component else read
    else:
        network = _with_one_root(read, options)
    zealots = by_label(network, options.zealots or [])
    process = Process(network, options.rule, options.fitness, noise=options.noise, zealots=zealots)
    seed = int(np.random.default_rng().integers(10**9)) if options.seed is None else options.seed
    sampler = Sampler(process, seed, options.runs, options.time_limit)
    results = _forced(sampler, options.plot) if forced else _unforced(sampler)
    return {
        "version": __version__,
        "file": options.file,
        "read": _described(read),
        "network": _described(network),
        "rule": process.rule,
        "fitness": process.fitness,
        "seed": seed,
        **dict.fromkeys(_RESULTS),
        **results,
        "direction": _direction(network, options.reverse),
        "interrupted": sampler.interrupted,
        "noise": list(options.noise),
        "zealots": [{"node": node, "state": state} for node, state in zealots.items()],
    }


def _unforced(sampler: Sampler) -> Report:
    """The nodes come most influential first."""
    process = sampler.process
    duration = _consensus_time(process, sampler)
    mutant, by_node = _fixation(process, sampler)
    sizes, time, each = repair(sampler, duration)
    hierarchy, in_root = rates_of(process).hierarchy, np.flatnonzero(rates_of(process).in_root)
    formula = None if hierarchy else theory.consensus_time(process, DENSITY)
    return {
        "effective_size": theory.effective_size(process),
        "consensus_time": _with_repair(duration, formula, time),
        "fixation_probability": _with_repair(
            mutant,
            theory.fixation_probability(process, "random_mutant"),
            None if each is None else float(each.mean()),
        ),
        "nodes_engine": by_node.engine,
        "nodes_missing": by_node.missing,
        "nodes": _ranked(process, by_node.result, each),
        "sizes": sizes,
        "root": [process.network.nodes[x] for x in in_root.tolist()] if hierarchy else None,
    }


def _forced(sampler: Sampler, plot: str | None) -> Report:
    process, size = sampler.process, len(sampler.process.network)
    if len(favoured := rates_of(process).forcing.favoured) == 2:
        return stationary_fields(sampler)
    if plot:
        raise ValueError(
            f"Every node ends in state {favoured[0]}, so there is nothing to plot. Drop --plot."
        )
    return {
        "winner": favoured[0],
        "consensus_time": _with_repair(_consensus_time(process, sampler), None, None),
        "nodes_engine": "identity",
        "nodes": node_rows(process.network, np.full(size, float(favoured[0])), np.zeros(size)),
    }


def _with_one_root(network: Network, options: argparse.Namespace) -> Network:
    links = links_of(network)
    sizes = np.bincount(links.components)
    has_one_root = len(network) > 1 and (len(sizes) == 1 or len(links.roots) == 1)
    if options.largest_component and sizes.max() > 1:
        return network.largest_component()
    if has_one_root and not options.largest_component:
        return network
    mend = (
        f"Pass --largest-component to keep the largest, with {sizes.max():,} of the "
        f"{len(network):,} nodes."
    )
    if has_one_root:
        problem = "no two nodes can reach each other, so the largest component is a single node"
        mend = "Leave out --largest-component to take the hierarchy whole, or pass --undirected."
    elif network.directed and len(network) > 1:
        problem = (
            f"consensus is not certain: {name_roots(network.nodes, links.components, links.roots)}"
        )
        if len(links.reversed().roots) == 1:
            flag = "Leave out --reverse" if options.reverse else "Pass --reverse"
            mend = f"{flag} if the links point the other way: then there is one root."
        elif sizes.max() == 1 or sizes.argmax() not in links.roots:
            mend = "Keep one of them in the file, with the nodes that it can reach."
        mend += " Pass --undirected if the links work both ways."
    elif sizes.max() > 1:
        problem = f"the network has {len(sizes):,} components, so consensus is not certain"
    else:
        problem, mend = "no two nodes can reach each other", "Check the file."
    raise ValueError(f"{options.file}: {problem}. {mend}")


def _consensus_time(process: Process, sampler: Sampler) -> Answer:
    if _solvable(rates_of(process), sampler):
        with contextlib.suppress(RuntimeError):  # no convergence: sample instead
            return Answer("exact", exact.consensus_time(process, DENSITY))
    neutral = process.fitness == 1 and not any(rates_of(process).forcing.noise)
    engine, question = (
        ("dual", dual.consensus_time) if neutral else ("simulate", simulate.consensus_time)
    )
    # A few runs show what more would cost, and stand in if the time runs out.
    time = sampler.ask(question, DENSITY, runs=sampler.runs or FIRST_RUNS)
    if time is not None and not sampler.runs:
        runs = np.clip(_FORWARD_UPDATES / len(process.network) / (time.value + 1), *_FORWARD_RUNS)
        effort: dict[str, Any] = {"rtol": _DUAL_RTOL} if neutral else {"runs": int(runs)}
        time = sampler.ask(question, DENSITY, **effort) or time
    if time is not None and time.stderr > time.value:  # long runs may rule it
        return Answer(engine, None, "too rare to sample")
    return sampler.measured(engine, time)


def _fixation(process: Process, sampler: Sampler) -> tuple[Answer, Answer]:
    """For a mutant at a random node, and for one at each node."""
    neutral, size = process.fitness == 1, len(process.network)
    mean = Answer("identity", 1 / size)  # exactly one node is everybody's ancestor
    if neutral and not process.network.directed:
        return mean, Answer("identity", theory.fixation_by_node(process))
    if (root := root_of(rates_of(process)).rates) is None or _solvable(root, sampler):
        with contextlib.suppress(RuntimeError):
            each = exact.fixation_by_node(process)
            return mean if neutral else Answer("exact", float(each.mean())), Answer("exact", each)
    chains = sampler.runs or int(np.clip(_CHAIN_NODES / size, *_CHAINS))
    if not neutral:
        # The nodes' errors are correlated, so their mean needs chains of its own, but fewer.
        runs = sampler.runs or chains // 2
        mean = _chance(sampler, "dual", dual.fixation_probability, runs, "random_mutant")
        if mean.missing == "out of time" and process.fitness > 1:
            # Walkers that mix slowly delay the dual, but not a mutant that sweeps the network.
            runs = int(_FORWARD_WINS / theory.fixation_probability(process, "random_mutant"))
            runs = sampler.runs or runs
            forward = simulate.fixation_probability
            return _chance(sampler, "simulate", forward, runs, "random_mutant"), mean
        if mean.missing:
            return mean, mean
    return mean, _chance(sampler, "dual", dual.fixation_by_node, chains)


def _chance(sampler: Sampler, engine: str, question: Any, runs: int, *initial: str) -> Answer:
    """Sampled probabilities, withheld if even the largest are mostly noise."""
    if (chance := sampler.ask(question, *initial, runs=runs)) is None:
        return sampler.measured(engine, None)
    values, errors = np.atleast_1d(chance.value), np.atleast_1d(chance.stderr)
    top = np.argsort(-values)[:TOP]
    top = top[: max(np.count_nonzero(values[top]), 1)]
    if errors[top].sum() > _NOISY * values[top].sum():
        why = sampler.why_stopped if chance.runs < runs else "too rare to sample"
        return Answer(engine, None, why)
    return Answer(engine, chance)


def _solvable(rates: Rates, sampler: Sampler) -> bool:
    states = state_count(rates)
    return states is not None and states <= _EXACT_STATES * max(sampler.seconds, 1)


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


def _direction(network: Network, reverse: bool) -> str | None:
    """Who copies whom, shown on a link that has no reverse if there is one."""
    if not network.directed:
        return None
    tails, heads, _ = links_of(network).listed()
    link = np.isin(heads * len(network) + tails, tails * len(network) + heads).argmin()
    copied, copier = (repr(network.nodes[end[link]]) for end in (tails, heads))
    if reverse:
        return f"Reversed: the file's link from {copier} to {copied} lets {copier} copy {copied}."
    return (
        f"The link from {copied} to {copier} lets {copier} copy {copied}. If it means that "
        f"{copied} follows {copier}, pass --reverse."
    )


def _with_repair(answer: Answer, formula: float | None, repaired: float | None) -> Report:
    fallback = bool(answer.missing) and repaired is not None
    return compared(answer, formula) | {"repaired": repaired, "fallback": fallback}


def _ranked(process: Process, result: Any, repaired: Floats | None) -> list[Report]:
    """By measured value, then by formula, then by the formula's neutral limit."""
    network, formula = process.network, theory.fixation_by_node(process)
    values: Any
    errors: Any
    if result is None:
        values = errors = np.full(len(network), None)
    elif isinstance(result, Estimate):
        # A node that was never reached has no measurement, rather than a probability of 0.
        known = (result.value > 0) | (result.stderr == 0)
        values, errors = (np.where(known, x, None) for x in (result.value, result.stderr))
    else:
        values, errors = result, 0 * result
    influence = rates_of(process).influence
    order = np.lexsort((-influence, -formula, -np.nan_to_num(values.astype(float))))
    better = np.full(len(network), None) if repaired is None else repaired
    columns = (x[order].tolist() for x in (network.degrees, values, errors, formula, better))
    keys = ("node", "degree", "fixation_probability", "stderr", "formula", "repaired")
    labels = (network.nodes[node] for node in order.tolist())
    return [dict(zip(keys, row, strict=True)) for row in zip(labels, *columns, strict=True)]
