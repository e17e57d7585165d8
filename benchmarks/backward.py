"""The dual: its gain over forward runs at equal standard error, and its cost against N."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from exact_baseline import peak_mb
from peer import timed
from scipy import stats

import voterlib as vl

# rule, N, single forward runs, backward runs
RACES = (("voter", 10**4, 600, 4000), ("voter", 10**5, 60, 400), ("invasion", 10**4, 100, 200))
LANE_RUNS = 5200  # enough to fill 20 batches, as on the way to 1%
SIZES = (10**3, 10**4, 10**5, 10**6, 10**7)


def seconds_to_one_percent(engine: Any, process: vl.Process, runs: int) -> tuple[float, str]:
    """Scaled from `runs` runs by the square of their error. Also the answer that they gave."""
    engine.consensus_time(vl.Process(vl.graphs.complete(100)), 0.5, seed=1)  # compile, lanes too
    seconds, time = timed(lambda: engine.consensus_time(process, 0.5, runs=runs, seed=1, workers=2))
    return seconds * (time.stderr / time.value / 0.01) ** 2, repr(time)


def single_seconds(process: vl.Process, runs: int) -> float:
    """The same for forward runs made one by one."""
    seconds, made = timed(lambda: vl.simulate.runs(process, 0.5, runs=runs, seed=1, workers=2))
    return float(seconds * (stats.sem(made.times) / made.times.mean() / 0.01) ** 2)


def races() -> list[dict[str, Any]]:
    rows = []
    for rule, size, single_runs, backward_runs in RACES:
        process = vl.Process(vl.graphs.scale_free(size, seed=1), rule)
        forward = seconds_to_one_percent(vl.simulate, process, LANE_RUNS)
        backward = seconds_to_one_percent(vl.dual, process, backward_runs)
        single = single_seconds(process, single_runs)
        rows.append(dict(rule=rule, size=size, forward=forward, single=single, dual=backward))
    return rows


def whole_questions() -> dict[str, float]:
    """Seconds on two threads."""
    network, seconds = vl.graphs.scale_free(1000, seed=1), {}
    vl.dual.fixation_by_node(vl.Process(vl.graphs.star(2)), runs=1)  # compile
    for rule, fitness in (("voter", 1.02), ("invasion", 1.008)):
        process = vl.Process(network, rule, fitness)
        seconds[rule] = timed(lambda p=process: vl.dual.fixation_by_node(p, seed=1, workers=2))[0]
    process = vl.Process(vl.graphs.scale_free(10**6, seed=1))
    seconds["million"] = timed(
        lambda: vl.dual.consensus_time(process, 0.5, rtol=0.05, seed=1, workers=2)
    )[0]
    return seconds


def _cost(size: int) -> dict[str, float]:
    vl.dual.consensus_time(vl.Process(vl.graphs.scale_free(10, seed=1)), 0.5, runs=1)  # compile
    building, process = timed(lambda: vl.Process(vl.graphs.scale_free(size, seed=1)))
    runs = max(2, 10**7 // size // 2)
    seconds, time = timed(
        lambda: vl.dual.consensus_time(process, 0.5, runs=runs, seed=1, workers=1)
    )
    return dict(size=size, build=building, run=seconds / runs, time=time.value, mb=peak_mb())


def costs() -> list[dict[str, float]]:
    """One thread, and a new process for each size, so that its peak memory is its own."""
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), max_tasks_per_child=1
    ) as pool:
        return list(pool.map(_cost, SIZES))
