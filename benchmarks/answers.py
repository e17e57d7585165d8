"""The time to an answer of a given error: as `simulate` gives it, by single runs, and by the peers.

Equal error, not equal runs, is what is compared, because lanes are correlated.
"""

import math
from typing import Any
from unittest import mock

import networkx as nx
from forward import FITNESS, peer_costs
from peer import timed
from report import PEERS

import voterlib as vl
from voterlib._sampling.stopping import Sample
from voterlib._sampling.tally import Tally

ERRORS = (0.01, 0.005)
SAMPLE_UPDATES = 1e9  # that single runs are timed over


def networks() -> dict[str, vl.Network]:
    found = {"scale-free": [vl.graphs.scale_free(size, seed=1) for size in (1000, 10_000)]}
    lattices = (nx.grid_2d_graph(side, side, periodic=True) for side in (32, 64))
    found["lattice"] = [vl.Network.from_networkx(graph) for graph in lattices]
    return {f"{kind}, {len(one):,}": one for kind, both in found.items() for one in both}


def answer(process: vl.Process, error: float) -> dict[str, float]:
    """Time one question, and find how many independent runs its goal would take."""
    with mock.patch.object(Sample, "finish", autospec=True, side_effect=Sample.finish) as finish:
        seconds, time = timed(
            lambda: vl.simulate.consensus_time(process, 0.5, rtol=error, seed=1, workers=1)
        )
    assert time.stderr <= error * time.value
    as_independent = Tally.stderr.fget(finish.call_args.args[0].tally)
    single_runs = time.runs * (as_independent / time.value / error) ** 2
    return {"seconds": seconds, "time": time.value, "single_runs": single_runs}


def single_cost(process: vl.Process, time: float) -> float:
    """Seconds that single runs take for each unit of the model's time, with either kernel."""
    runs = math.ceil(SAMPLE_UPDATES / len(process.network) / time)
    seconds, made = timed(lambda: vl.simulate.runs(process, 0.5, runs=runs, seed=1, workers=1))
    return seconds / made.times.sum()


def to_equal_error() -> list[dict[str, Any]]:
    """Seconds on one thread. The peers have no selection."""
    vl.simulate.consensus_time(vl.Process(vl.graphs.scale_free(1000, seed=1)), 0.5)  # compile lanes
    graphs, rows = networks(), []
    peers = peer_costs(PEERS, graphs.values())
    for index, (name, network) in enumerate(graphs.items()):
        for fitness in (1, FITNESS):
            process = vl.Process(network, fitness=fitness)
            answers = {error: answer(process, error) for error in ERRORS}
            costs = {"single": single_cost(process, answers[ERRORS[0]]["time"])}
            for peer, found in peers.items():
                if fitness == 1 and found["version"]:
                    costs[peer] = found["ns"][index] * 1e-9 * len(network)
            for error, ours in answers.items():
                scaled = {k: cost * ours["time"] * ours["single_runs"] for k, cost in costs.items()}
                rows.append(dict(network=name, fitness=fitness, error=error, **ours, **scaled))
    return rows
