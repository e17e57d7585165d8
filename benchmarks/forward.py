"""The forward kernel: cost per update beside the peers, threads, and rejection-free runs."""

import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Collection, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numba
import numpy as np
from peer import REPEATS, timed

import voterlib as vl
from voterlib._model.process import rates_of
from voterlib._network.network import links_of
from voterlib.simulate._pairs import draw_pairs
from voterlib.simulate._tables import BLOCK, Tables, Work, build_tables, new_work

HERE = Path(__file__).parent
SIZES = (10**3, 10**4, 10**5, 10**6)
RULES = ("voter", "invasion", "link")
FITNESS = 1.01
DEATH_BIRTH_FITNESS = (0.5, 1.01, 1.1, 1.5, 2, 10, 1000)
PYTHONS = {
    "graph-tool": os.environ.get("GRAPH_TOOL_PYTHON", "/usr/bin/python3"),
    "SPoNet": str(HERE.parent / ".venv-bench/bin/python"),
    "NDlib": str(HERE.parent / ".venv-bench/bin/python"),
}


def blocked_only(process: vl.Process) -> vl.Process:
    """The same process, held to the blocked kernel, so that every update counted is made."""
    plain = vl.Process(process.network, process.rule, process.fitness)
    rates = rates_of(plain)
    tables = build_tables(rates)._replace(switch_cost=np.inf)
    rates._built[build_tables] = tables  # noqa: SLF001
    return plain


def ensemble(process: vl.Process, initial: Any, runs: int, workers: int = 1) -> tuple[float, float]:
    """Seconds, and the number of updates that they covered."""
    options: dict[str, Any] = dict(clock="updates", seed=1, workers=workers)
    vl.simulate.runs(process, 0.0, runs=1, **options)  # compile, and build the tables
    seconds, result = timed(lambda: vl.simulate.runs(process, initial, runs=runs, **options))
    return seconds, float(result.times.sum())


def nanoseconds(process: vl.Process) -> float:
    """The cost of about 10^8 updates through the public functions, set-up of each run included."""
    size = len(process.network)
    if size <= 10**4:
        runs = max(1, round(1e8 / size / vl.theory.consensus_time(process, 0.5)))
        seconds, updates = ensemble(process, 0.5, runs)
    else:  # a whole run would take too long
        vl.simulate.trajectory(process, 0.5, times=[0, 1e-3], seed=1)
        seconds, path = timed(
            lambda: vl.simulate.trajectory(process, 0.5, times=[0, 1e8 / size], seed=1)
        )
        updates = path.times[-1] * size  # with selection, right to half a percent
    return seconds / updates * 1e9


@numba.njit
def _copy(state: Any, targets: Any, sources: Any) -> None:
    for i in range(len(targets)):
        state[targets[i]] = state[sources[i]]


@numba.njit(error_model="numpy", _nrt=False)
def _draw(tables: Tables, work: Work, blocks: int) -> None:
    for _ in range(blocks):
        draw_pairs(tables, work, BLOCK)


def floor(network: vl.Network) -> float:
    """Only the copying: pairs already drawn, and no count of the 1s."""
    rng, rows, count = np.random.default_rng(1), links_of(network).rows, 2**16
    targets = rng.integers(len(network), size=count, dtype=np.uint32)
    sources = rows.others[rows.offsets[targets] + rng.integers(network.degrees[targets])]
    state = rng.integers(2, size=len(network), dtype=np.uint8)
    return min(timed(lambda: _copy(state, targets, sources))[0] for _ in range(200)) / count * 1e9


def drawing(network: vl.Network) -> float:
    """Only the stages that come before the copying."""
    tables = build_tables(rates_of(vl.Process(network)))
    work = new_work(tables)
    return min(timed(lambda: _draw(tables, work, 2000))[0] for _ in range(20)) / 2000 / BLOCK * 1e9


def run_peer(name: str, files: list[Path]) -> dict[str, Any]:
    if not shutil.which(PYTHONS[name]):
        return {"version": None, "ns": [None] * len(files)}
    output = subprocess.check_output([PYTHONS[name], HERE / "peer.py", name, *files], text=True)
    return json.loads(output.splitlines()[-1])


def peer_costs(names: Iterable[str], networks: Collection[vl.Network]) -> dict[str, Any]:
    """Each peer's version, and its nanoseconds an update on each network."""
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{index}.npy") for index in range(len(networks))]
        for file, network in zip(files, networks, strict=True):
            np.save(file, np.column_stack(links_of(network).listed()[:2]))
        return {name: run_peer(name, files) for name in names}


def updates() -> dict[str, Any]:
    """Nanoseconds an update on one thread, for each of `SIZES`."""
    networks = [vl.graphs.scale_free(size, seed=1) for size in SIZES]
    peers = peer_costs(PYTHONS, networks)
    ours: dict[str, list[float]] = {}
    for network in networks:
        cases = {
            rule + " with selection" * (r != 1): partial(
                nanoseconds, blocked_only(vl.Process(network, rule, r))
            )
            for r in (1, FITNESS)
            for rule in RULES
        }
        cases |= {part.__name__: partial(part, network) for part in (floor, drawing)}
        # In turns, so that a slow spell of the machine does not fall on one case alone.
        rounds = [[measure() for measure in cases.values()] for _ in range(REPEATS)]
        for name, best in zip(cases, np.min(rounds, axis=0), strict=True):
            ours.setdefault(name, []).append(best)
    parts = {name: ours.pop(name) for name in ("floor", "drawing")}
    return {"sizes": SIZES, "peers": peers, "voterlib": ours, **parts}


def death_birth() -> dict[str, list[float]]:
    """Nanoseconds a death-birth update on 1,000 nodes, for each of `DEATH_BIRTH_FITNESS`."""
    scale_free = vl.graphs.scale_free(1000, seed=1)
    weights = links_of(scale_free).stored_weights() * np.random.default_rng(1).random((1000, 1000))
    networks = {
        "scale-free": scale_free,
        "scale-free, weighted": vl.Network.from_matrix(weights + weights.T),
        "lattice": nx.grid_2d_graph(25, 40, periodic=True),
        "complete": vl.graphs.complete(1000),
        "star": vl.graphs.star(999),
    }

    def cost(network: Any, fitness: float) -> float:
        process = blocked_only(vl.Process(network, "death-birth", fitness))
        rounds = [
            [
                np.divide(*ensemble(process, *start))
                for start in ((0.5, 100), ("random_mutant", 3000))
            ]
            for _ in range(REPEATS)
        ]
        return float(np.min(rounds, axis=0).max() * 1e9)

    return {name: [cost(x, r) for r in DEATH_BIRTH_FITNESS] for name, x in networks.items()}


def threads() -> dict[str, float]:
    """How many times faster two threads are than one."""
    gains = {}
    for name, size, initial, runs in (
        ("long", 10**4, 0.5, 100),
        ("short", 100, "random_mutant", 10**6),
    ):
        process = vl.Process(vl.graphs.scale_free(size, seed=1))
        rounds = [[ensemble(process, initial, runs, n)[0] for n in (1, 2)] for _ in range(REPEATS)]
        one, two = np.min(rounds, axis=0)
        gains[name] = one / two
    return gains


def rejection_free() -> dict[str, float]:
    """How many times cheaper an update is than with the blocked kernel alone, from one mutant."""
    ring = vl.Process(nx.cycle_graph(2000))
    # A few long runs dominate either total, so compare per update covered, not per run.
    cases = (blocked_only(ring), 500), (ring, 10_000)
    rounds = [[np.divide(*ensemble(process, {0}, n)) for process, n in cases] for _ in range(3)]
    blocked, switching = np.min(rounds, axis=0)
    return {"ring": blocked / switching}
