"""The report's fields, as plain values."""

import contextlib
import itertools
from argparse import Namespace
from collections.abc import Hashable
from typing import Any

import numpy as np

from .. import __version__, theory
from .._model.process import Process, rates_of
from .._network.components import name_roots
from .._network.network import Network, links_of
from . import questions
from .engines import DENSITY, Answer, Engines
from .formats import Report
from .sizes import repair
from .text import STATIONARY

_FIXATION = ("fixation_probability", "stderr", "formula", "repaired")
_POWERS = (1, 2, -1)
_RESULTS = (
    *("effective_size", "consensus_time", "fixation_probability", "nodes_engine", "nodes_missing"),
    *("nodes", "sizes", "root", "stationary", "winner"),
)


def analyse(read: Network, options: Namespace) -> Report:
    """Everything that the report shows. A field that does not apply is None."""
    network = read.largest_component() if options.largest_component else read
    if only_copying := not (any(options.noise) or options.zealots):
        _require_one_root(network, options.file)
    zealots = _by_label(network, options.zealots or [])
    process = Process(network, options.rule, options.fitness, noise=options.noise, zealots=zealots)
    if len(favoured := rates_of(process).favoured) == 1 and options.plot:
        raise ValueError(f"State {favoured[0]} must win, so there is nothing to plot. Drop --plot.")
    seed = int(np.random.default_rng().integers(10**9)) if options.seed is None else options.seed
    engines = Engines(process, seed, options.runs, options.time_limit)
    results = _fixation if only_copying else _stationary if len(favoured) == 2 else _certain_winner
    report = dict(version=__version__, file=options.file, read=_described(read))
    report |= dict(network=_described(network), rule=process.rule, fitness=process.fitness)
    report |= dict(seed=seed, **dict.fromkeys(_RESULTS)) | results(engines)
    report |= dict(direction=_direction(network, options.reverse), interrupted=engines.interrupted)
    held = [{"node": node, "state": state} for node, state in zealots.items()]
    return dict(report, noise=list(options.noise), zealots=held)


def _fixation(engines: Engines) -> Report:
    """Nodes are ranked by measured value, then by formula, then by its neutral limit."""
    process, rates = engines.process, rates_of(engines.process)
    time, (mutant, by_node) = questions.consensus_time(engines), questions.fixation(engines)
    sizes, repaired_time, repaired = repair(engines, time)
    time_formula = None if rates.hierarchy else theory.consensus_time(process, DENSITY)
    (value, error), formula = by_node.with_error, theory.fixation_by_node(process)
    keys = rates.reproductive_values, formula, formula if value is None else value
    if not by_node.missing:  # a node that was never reached has no measurement, rather than 0
        value, error = np.where((value > 0) | (error == 0), [value, error], np.array(None))
    columns = dict(zip(_FIXATION, (value, error, formula, repaired), strict=True))
    mean_repaired = None if repaired is None else float(repaired.mean())
    root = [*itertools.compress(process.network.nodes, rates.in_root)] if rates.hierarchy else None
    return dict(
        effective_size=theory.effective_size(process),
        consensus_time=time.beside_both(time_formula, repaired_time),
        fixation_probability=mutant.beside_both(float(formula.mean()), mean_repaired),
        sizes=sizes,
        root=root,
        **_nodes(process.network, by_node, np.lexsort(np.negative(keys)), columns),
    )


def _stationary(engines: Engines) -> Report:
    state, formula = questions.stationary(engines), {}
    with contextlib.suppress(ValueError):  # selection, on a network that is not mixed
        mean_field = theory.stationary(engines.process)
        formula = {x: value for x in STATIONARY if np.isfinite(value := getattr(mean_field, x))}
    numbers = {name: state.part(name).beside(formula.get(name)) for name in STATIONARY}
    histogram = state.part("histogram").result
    stationary = dict(numbers, histogram=histogram and histogram.value.tolist())
    return dict(stationary=stationary, **_mean_states(engines, state.part("by_node")))


def _certain_winner(engines: Engines) -> Report:
    (winner,) = rates_of(engines.process).favoured
    time = questions.consensus_time(engines).beside_both(None, None)
    nodes = _mean_states(engines, Answer("identity", float(winner)))
    return dict(winner=winner, consensus_time=time, **nodes)


def _mean_states(engines: Engines, means: Answer) -> Report:
    """In the network's order. The columns on fixation stay, but are empty."""
    (mean, error), network = means.with_error, engines.process.network
    columns = dict.fromkeys(_FIXATION) | dict(mean_state=mean, mean_state_stderr=error)
    return _nodes(network, means, np.arange(len(network)), columns)


def _nodes(network: Network, answer: Answer, order: Any, columns: Report) -> Report:
    keys, labels = ("node", "degree", *columns), (network.nodes[x] for x in order.tolist())
    arrays = (x[order].tolist() for x in np.broadcast_arrays(network.degrees, *columns.values()))
    rows = [dict(zip(keys, row, strict=True)) for row in zip(labels, *arrays, strict=True)]
    return dict(nodes_engine=answer.engine, nodes_missing=answer.missing, nodes=rows)


def _require_one_root(network: Network, file: str) -> None:
    """`Process` would refuse too, but its advice is in Python."""
    links, both_ways = links_of(network), "Pass --undirected if the links work both ways"
    if len(network) == 1:
        raise ValueError(f"{file}: no two nodes can reach each other. {both_ways}.")
    if links.components.any() and len(links.roots) > 1:
        raise ValueError(
            f"{file}: {name_roots(network.nodes, links.components, links.roots)}. Keep one of them "
            "in the file, with the nodes that it can reach, or pass --largest-component."
            + f" {both_ways}. Add or drop --reverse if they point the other way."
            * links.directed
        )


def _by_label(network: Network, zealots: list[tuple[str, int]]) -> dict[Hashable, int]:
    """The command line has only text, where the labels may be numbers."""
    labels, states = {str(node): node for node in network.nodes} if zealots else {}, dict(zealots)
    if both := [name for name, state in zealots if state != states[name]]:
        raise ValueError(f"--zealots: node {both[0]!r} is given both states. Keep one.")
    return {labels.get(name, name): state for name, state in states.items()}


def _described(network: Network) -> Report:
    components = int(links_of(network).components.max()) + 1
    counts = dict(nodes=len(network), links=network.link_count, components=components)
    mu = {f"mu_{m}": network.moment(m) if m > 0 or network.degrees.all() else None for m in _POWERS}
    return dict(counts, directed=network.directed, weighted=network.weighted, **mu)


def _direction(network: Network, reverse: bool) -> str | None:
    """Who copies whom, shown on a link that has no reverse if there is one."""
    if not network.directed:
        return None
    tails, heads, _ = links_of(network).listed()
    link = np.isin(heads * len(network) + tails, tails * len(network) + heads).argmin()
    u, v = (repr(network.nodes[end[link]]) for end in (tails, heads))
    if reverse:
        return f"Reversed: the file's link from {v} to {u} lets {v} copy {u}."
    return f"The link from {u} to {v} lets {v} copy {u}. If {u} follows {v}, pass --reverse."
