"""Record what a release promises: ``python record.py RELEASE``, with that release installed.

It writes a folder of that name beside this file. The tests hold every later version to each such
folder, so one that is committed is never written again.
"""

import contextlib
import csv
import inspect
import io
import json
import pickle
import re
import sys
import tempfile
from argparse import ArgumentParser
from pathlib import Path
from unittest.mock import patch

import networkx as nx
import numpy as np

import voterlib as vl
from voterlib._cli import main

HERE = Path(__file__).parent
MAKEFILE = Path(vl.__file__).parents[1] / "Makefile"
PROTOCOLS = ("__len__", "__iter__", "__float__")
WHEEL = "".join(f"{u} {v}\n" for u, v in nx.wheel_graph(25).edges)  # too large to solve exactly


def parameters(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
        if not p.name.startswith("_")
    ]


def names(owner=vl, path="voterlib"):
    """(dotted name, object) for all that is public."""
    if inspect.ismodule(owner):
        members = owner.__all__
    else:
        own = [*vars(owner), *getattr(owner, "__dataclass_fields__", ())]
        members = [name for name in own if not name.startswith("_") or name in PROTOCOLS]
    for name in members:
        member = getattr(owner, name, None)
        yield f"{path}.{name}", member
        if inspect.ismodule(member) or inspect.isclass(member):
            yield from names(member, f"{path}.{name}")


def signatures():
    """Each public name's parameters, or None if it cannot be called."""

    def plain(member):
        return not callable(member) or (inspect.isclass(member) and issubclass(member, Warning))

    return {name: None if plain(member) else parameters(member) for name, member in names()}


def command(*arguments):
    """Exit status and output, in a folder that holds wheel.txt."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("wheel.txt").write_text(WHEEL, encoding="utf-8")
        output = io.StringIO()
        with contextlib.redirect_stdout(output), contextlib.redirect_stderr(io.StringIO()):
            try:
                status = main(arguments)
            except SystemExit as stop:
                status = stop.code
    return status, output.getvalue()


def flags():
    """Each flag's number of values, default and choices, read off the parser as it is used."""
    found, parse = {}, ArgumentParser.parse_known_args

    def spy(parser, *arguments):
        for action in parser._actions:
            for flag in action.option_strings:
                found[flag] = {
                    "values": action.nargs,
                    "bare": action.const,
                    "default": action.default,
                    "choices": action.choices and list(action.choices),
                }
        return parse(parser, *arguments)

    with patch.object(ArgumentParser, "parse_known_args", spy):
        command("report", "--help")
    return found


def exit_codes():
    cases = (
        "--version",
        "report --help",
        "report wheel.txt --runs 2",
        "report absent.txt",
        "report wheel.txt --directed",
        "report wheel.txt --csv wheel.txt",
        "report wheel.txt --fitness 0",
        "report",
        "",
    )
    return {case: command(*case.split())[0] for case in cases}


def fields(value, path=""):
    """Every path into a JSON value, with the type found there."""
    yield f"{path}: {type(value).__name__}"
    if isinstance(value, dict):
        for key, item in value.items():
            yield from fields(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from fields(item, f"{path}[]")


def make_targets():
    text = MAKEFILE.read_text(encoding="utf-8")
    listed = re.search(r"^(?:TASKS =|\.PHONY:)((?:.*\\\n)*.*)", text, flags=re.M)
    return [name for name in re.findall(r"[a-z-]+", listed[1]) if name != "always"]  # no task


def surface():
    report = ("report", "wheel.txt", "--runs", "4", "--seed", "1")
    return {
        "signatures": signatures(),
        "flags": flags(),
        "exit codes": exit_codes(),
        "json": sorted(set(fields(json.loads(command(*report, "--json")[1])))),
        "csv": next(csv.reader(command(*report, "--csv")[1].splitlines())),
        "make": make_targets(),
    }


def samples():
    """One object of every kind and shape that a user can have stored."""
    arcs = nx.MultiDiGraph()
    arcs.add_weighted_edges_from([("c", (1, 2), 2.0), ((1, 2), 7, 0.5), (7, "c", 1), (7, "c", 3)])
    networks = {
        "plain": vl.Network.from_networkx(nx.lollipop_graph(3, 2)),
        "labelled": vl.Network.from_networkx(arcs, weight="weight"),
        "complete": vl.graphs.complete(4),
        "bipartite": vl.graphs.complete_bipartite(2, 3),
        "cliques": vl.graphs.two_clique(3, 1, seed=1),
    }
    process, few = vl.Process(networks["plain"], "invasion", 1.5), dict(runs=40, seed=1)
    watched = dict(times=[0, 0.5, 99], groups={"tail": {3, 4}}, degrees=[2], moments=[1])
    noisy = vl.Process(networks["plain"], noise=(0.1, 0.2), zealots={4: 1})
    return {
        **{f"{name}-network": network for name, network in networks.items()},
        "process": process,
        "directed-process": vl.Process(networks["labelled"], "link", 0.5),
        "wins": vl.simulate.fixation_probability(process, {0}, **few),
        "time-given": vl.simulate.consensus_time(process, {0}, given=1, **few),
        "shares": vl.dual.fixation_by_node(process, **few),
        "certain": vl.simulate.fixation_probability(process, 1.0, **few),
        "runs": vl.simulate.runs(process, 0.5, runs=3, seed=1),
        "run": vl.simulate.trajectory(process, {0, 3}, seed=1, **watched),
        "mean-field": vl.theory.trajectory(process, {0, 3}, **watched),
        "mean-run": vl.simulate.mean_trajectory(process, {0}, active_links=True, **watched, **few),
        "noisy-process": noisy,
        "stationary": vl.exact.stationary(noisy),
        "sampled-stationary": vl.simulate.stationary(noisy, runs=4, seed=1),
        "scaling": vl.theory.time_scaling(2.5),
    }


def behaviour(thing):
    """What a user can get out of a stored object, as text and lists of numbers."""
    seen = {"repr": repr(thing), "type": type(thing).__name__}
    if isinstance(thing, vl.Process) and thing.noise:
        seen |= {"means": vl.exact.stationary(thing).by_node}
    elif isinstance(thing, vl.Process):
        seen |= {"fixation": vl.exact.fixation_by_node(thing), "nodes": repr(thing.network.nodes)}
    elif isinstance(thing, vl.Network):
        links = sorted(map(repr, thing.to_networkx().edges(data=True)))
        seen |= {"nodes": repr(thing.nodes), "links": repr(links), "degrees": thing.degrees}
        seen |= {"time": vl.exact.consensus_time(vl.Process(thing), {thing.nodes[1]})}
    elif isinstance(thing, vl.Estimate):
        seen |= {name: getattr(thing, name) for name in ("value", "stderr", "runs", "seed")}
        seen |= {"interval": thing.interval(0.9)}
    elif isinstance(thing, vl.simulate.Trajectory):
        seen |= {name: getattr(thing, name) for name in ("times", "density", "conserved")}
        seen |= {"rest": [thing.groups["tail"], thing.degrees[2], thing.moments[1]]}
        seen |= {"ending": repr((thing.winner, thing.seed))}
        seen |= {"active_links": thing.active_links}
    else:
        seen |= vars(thing) if isinstance(thing, vl.Stationary) else thing._asdict()
    return {name: numbers(value) for name, value in seen.items() if value is not None}


def numbers(value):
    if isinstance(value, vl.Estimate):
        value = [value.value, value.stderr]
    return [*map(numbers, value)] if isinstance(value, list) else np.asarray(value).tolist()


def write_json(path, content):
    """With a line for each name."""
    text = re.sub(r'([]}]|null), ("[^"]*": )', r"\1,\n\2", json.dumps(content))
    path.write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    folder, stored = HERE / sys.argv[1], samples()
    folder.mkdir()
    for name, thing in stored.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(thing))
    write_json(folder / "samples.json", {name: behaviour(x) for name, x in stored.items()})
    write_json(folder / "surface.json", surface())
