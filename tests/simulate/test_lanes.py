"""The kernel of 256 runs at once: each lane must be a true run."""

import tracemalloc

import llvmlite.binding
import networkx as nx
import numba
import numpy as np
import pytest
from scipy import stats
from support import each_linear_rule, weighted_digraph

import voterlib as vl
from voterlib._model.process import rates_and_start
from voterlib.simulate import _lanes
from voterlib.simulate._initial_state import build_initial_state
from voterlib.simulate._single import TIME, WINNER
from voterlib.simulate._tables import BLOCK, build_tables, new_work

NETWORKS = {
    "plain": nx.lollipop_graph(4, 3),
    "weighted and directed": weighted_digraph(),
    "partly implied": vl.graphs.two_clique(4, 0.5, seed=1),
}


def in_lanes(process, initial, batches, batch, clock="time"):
    """Indexed by batch, run and column."""
    rates, start = rates_and_start(process, initial)
    job = _lanes.LaneRuns(build_tables(rates), build_initial_state(rates, start, 1), clock, batch)
    return job.run(0, batches * batch, lambda _: None).reshape(batches, batch, -1)


def assert_mean(values, counted, exact):
    """A mean over the runs that are `counted`, with its error from the batches."""
    totals, counts = (values * counted).sum(axis=1), counted.sum(axis=1)
    error = stats.sem(totals - exact * counts) / counts.mean()
    assert abs(totals.sum() / counts.sum() - exact) < 4.5 * error < 0.06 * exact


def assert_exact_means(process, initial, clock, rows):
    winners, times = rows[..., WINNER], rows[..., TIME]
    assert_mean(winners, winners >= 0, vl.exact.fixation_probability(process, initial))
    for given in (0, 1):
        exact = vl.exact.consensus_time(process, initial, given=given, clock=clock)
        assert_mean(times, winners == given, exact)


@each_linear_rule
@pytest.mark.parametrize("name", NETWORKS)
@pytest.mark.parametrize(
    "fitness, clock", [(1, "time"), (1.3, "time"), (1.3, "updates"), (0.8, "updates")]
)
def test_a_lane_has_the_law_of_a_single_run(name, rule, fitness, clock):
    process, initial, batches = vl.Process(NETWORKS[name], rule, fitness), {0, 2, 5}, 6000
    rows = in_lanes(process, initial, batches, 300, clock)  # 44 lanes are used again
    assert_exact_means(process, initial, clock, rows)
    independent = rows[np.arange(batches), np.arange(batches) % 300, TIME]
    single = vl.simulate.runs(process, initial, runs=10_000, clock=clock, seed=2).times
    assert stats.ks_2samp(independent, single).pvalue > 1e-4


@each_linear_rule
@pytest.mark.parametrize("fitness, clock", [(1, "updates"), (1.01, "updates"), (0.997, "time")])
def test_runs_that_last_many_rounds(rule, fitness, clock):
    process = vl.Process(vl.graphs.complete_bipartite(60, 90), rule, fitness)
    assert_exact_means(process, 0.4, clock, in_lanes(process, 0.4, 60, 1000, clock))


@each_linear_rule
@pytest.mark.parametrize("fitness", [1, 1.001, 3, 0.01, 1e300])
def test_the_clock_stops_at_the_last_flip(rule, fitness):
    # On two nodes the first update ends the run, however many attempts were rejected.
    rows = in_lanes(vl.Process(nx.path_graph(2), rule, fitness), {0}, 20, 600, "updates")
    assert np.all(rows[..., TIME] == 1)


@each_linear_rule
@pytest.mark.parametrize(("noise", "clock"), [(0, "updates"), ((0, 0.05), "time")])
@pytest.mark.parametrize("fitness", [0.7, 1.2])
def test_lanes_with_zealots_and_noise(rule, noise, clock, fitness):
    process = vl.Process(weighted_digraph(), rule, fitness, noise=noise, zealots={0: 0, 4: 0})
    times = in_lanes(process, 0.5, 2000, 300, clock)[..., TIME]
    assert_mean(times, times >= 0, vl.exact.consensus_time(process, 0.5, clock=clock))


@pytest.mark.parametrize("initial", [0.002, "random_mutant"])
def test_runs_that_end_in_an_early_block_of_a_round(initial):
    process = vl.Process(vl.graphs.complete(600), fitness=0.25)
    times = in_lanes(process, initial, 300, 256, "updates")[..., TIME]
    assert_mean(times, times >= 0, vl.exact.consensus_time(process, initial, clock="updates"))


@pytest.mark.parametrize("acceptance", [0.9999, 0.99, 0.5, 0.001])
def test_every_lane_is_rejected_equally_often(acceptance):
    tables = build_tables(vl.Process(nx.path_graph(2), fitness=acceptance)._rates)
    work, lanes = new_work(tables), _lanes.new_lanes(tables, 2000 * BLOCK)
    numba.njit(
        lambda lanes, work: [_lanes._draw_rejections(lanes, work, BLOCK * i) for i in range(2000)]
    )(lanes, work)
    rejected = np.unpackbits(lanes.rejections.view(np.uint8), axis=1)
    counts, steps = (
        np.bincount(lanes.rejection_rows, minlength=len(rejected)) @ rejected,
        len(lanes.rejection_rows),
    )
    assert np.abs(counts - steps * (1 - acceptance)).max() < 5 * np.sqrt(
        steps * acceptance * (1 - acceptance)
    )


def test_the_inner_loop_is_vectorised():
    tables = build_tables(vl.Process(nx.path_graph(2))._rates)
    memory = tables, new_work(tables), _lanes.new_lanes(tables, BLOCK)
    loop = numba.njit(lambda memory: _lanes._apply(*memory, 0, True, True))
    loop.compile((numba.typeof(memory),))
    assert "xor <4 x i64>" in loop.inspect_llvm(loop.signatures[0])
    if llvmlite.binding.get_host_cpu_features().get("avx2") and not numba.config.CPU_NAME:
        assert "%ymm" in loop.inspect_asm(loop.signatures[0])


def test_memory_is_a_few_hundred_bytes_a_node():
    process = vl.Process(vl.graphs.scale_free(20_000, seed=1), fitness=0.1)
    in_lanes(process, {9}, 1, 1)  # compile, and build the tables that workers share
    tracemalloc.start()
    in_lanes(process, {9}, 1, 300, "updates")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 32 < peak / 20_000 < 200
