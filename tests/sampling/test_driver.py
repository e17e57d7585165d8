"""Seeds, threads, executors, effort, progress and Ctrl-C."""

import io
import multiprocessing
import os
import random
import re
import signal
import sys
import threading
import time
from concurrent import futures
from functools import partial

import networkx as nx
import numpy as np
import pytest
from tqdm import tqdm

import voterlib as vl
from voterlib._sampling import stopping

NETWORK = vl.graphs.scale_free(60, seed=1)
NEUTRAL, SELECTED = vl.Process(NETWORK), vl.Process(NETWORK, "invasion", 1.1)
QUESTIONS = [
    (vl.simulate.fixation_probability, SELECTED, 0.2),
    (vl.simulate.consensus_time, SELECTED, "random_mutant"),
    (vl.dual.consensus_time, NEUTRAL, 0.5),
    (vl.dual.fixation_probability, SELECTED, {3}),
    (vl.dual.fixation_by_node, SELECTED),
]
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")


def answers(**options):
    estimates = [ask(*subject, rtol=0.1, **options) for ask, *subject in QUESTIONS]
    return [np.array([e.value, e.stderr]).tolist() + [e.runs] for e in estimates]  # noqa: RUF005


@pytest.mark.parametrize("seed", [0, 2**32, 2**63, 2**80])
def test_one_seed_gives_one_result_for_any_workers(seed):
    alone = answers(seed=seed, workers=1)
    assert alone == answers(seed=seed, workers=2) == answers(seed=seed, workers=5)
    assert all(a != b for a, b in zip(alone[1:], answers(seed=seed + 2**64)[1:], strict=True))


def test_the_length_of_a_slice_changes_nothing():
    # Runs here span many slices, which start at different points for different workers.
    process = vl.Process(nx.cycle_graph(1500))
    for ask in (vl.simulate.consensus_time, vl.dual.consensus_time):
        alone, shared = (ask(process, 0.5, runs=5, seed=1, workers=n) for n in (1, 3))
        assert alone.value == shared.value


def test_a_fresh_seed_is_reported_and_repeats_the_result():
    first, second = (vl.simulate.consensus_time(NEUTRAL, 0.5, runs=20) for _ in range(2))
    assert first.seed != second.seed
    assert vl.simulate.consensus_time(NEUTRAL, 0.5, runs=20, seed=first.seed).value == first.value


def test_more_runs_extend_the_list():
    few, many = (vl.simulate.runs(SELECTED, 0.5, runs=n, seed=1) for n in (7, 50))
    assert np.array_equal(few.times, many.times[:7])
    assert vl.simulate.consensus_time(SELECTED, 0.5, runs=50, seed=1).value == pytest.approx(
        many.times.mean()
    )


def test_global_random_state_is_untouched():
    def state():
        return random.getstate(), repr(np.random.get_state()[1:])  # noqa: NPY002

    before = state()
    answers()
    vl.simulate.trajectory(vl.Process(vl.graphs.scale_free(50), fitness=2), 0.5)
    assert state() == before


def test_the_default_target_is_one_percent():
    estimate = vl.simulate.consensus_time(NEUTRAL, 0.5, seed=1)
    assert 0.008 < estimate.stderr / estimate.value <= 0.01


def test_the_cap_on_effort_warns_and_keeps_the_runs(monkeypatch):
    monkeypatch.setattr(stopping, "MAX_WORK", 1e7)
    with pytest.warns(vl.EffortWarning, match="cap on effort.*runs="):
        estimate = vl.simulate.consensus_time(NEUTRAL, 0.5, rtol=1e-5, seed=1)
    assert estimate.runs > 100
    same = vl.simulate.consensus_time(NEUTRAL, 0.5, runs=estimate.runs, seed=1)
    assert (estimate.value, estimate.stderr) == pytest.approx((same.value, same.stderr))


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Notebook(io.StringIO):
    __module__ = "ipykernel.iostream"


@pytest.mark.parametrize(
    "stream, quiet, progress, shown",
    [
        (Terminal, 60, None, 0),
        (Terminal, 0, None, 1),
        (Terminal, 0, False, 0),
        (Notebook, 0, None, 1),
        (io.StringIO, 0, None, 0),
    ],
)
def test_a_bar_appears_only_for_long_work_that_is_watched(
    monkeypatch, stream, quiet, progress, shown
):
    monkeypatch.setattr(sys, "stderr", stream())
    # The tests set TQDM_DISABLE, which tqdm reads when it is imported.
    monkeypatch.setattr("voterlib._base.progress.tqdm", partial(tqdm, disable=False))
    monkeypatch.setattr("voterlib._base.progress._QUIET_SECONDS", quiet)
    vl.simulate.runs(NEUTRAL, 0.5, runs=50, workers=1, progress=progress)
    assert ("run/s" in sys.stderr.getvalue()) == shown


def test_tqdms_own_switch_hides_the_automatic_bar(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Notebook())
    monkeypatch.setattr("voterlib._base.progress._QUIET_SECONDS", 0)
    vl.simulate.runs(NEUTRAL, 0.5, runs=50)
    assert sys.stderr.getvalue() == ""


@pytest.mark.filterwarnings("ignore::voterlib.EffortWarning")
def test_a_bar_on_request(capsys):
    vl.simulate.runs(NEUTRAL, 0.5, runs=10**8, progress=True, time_limit=1)
    assert re.search(r"[1-9]\d*/100000000", capsys.readouterr().err)


@pytest.fixture(scope="module")
def long_ring():
    return vl.Network.from_networkx(nx.cycle_graph(100_000))


@posix_only
@pytest.mark.parametrize(
    "ask, options",
    [
        (vl.simulate.consensus_time, {"workers": 1}),
        (vl.simulate.consensus_time, {"workers": 2}),
        (vl.simulate.consensus_time, {"executor": futures.ThreadPoolExecutor(1)}),
        (vl.simulate.trajectory, {}),
        (vl.dual.consensus_time, {}),
        (vl.dual.fixation_probability, {}),
    ],
)
def test_ctrl_c_stops_a_run_within_a_second(long_ring, ask, options):
    ask(vl.Process(nx.cycle_graph(4)), {0}, **options)  # compile
    process, half = vl.Process(long_ring), np.arange(100_000) < 50_000
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    began = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        ask(process, half, **options)
    if "executor" in options:
        options["executor"].shutdown()
    assert time.monotonic() - began < 1.3


def test_a_process_pool():
    with futures.ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert answers(seed=1) == answers(seed=1, executor=pool)


@pytest.mark.parametrize("seed", [None, np.random.default_rng(1), np.random.SeedSequence(1)])
def test_a_drawn_seed_survives_a_table_of_floats(seed):
    first = vl.simulate.consensus_time(NEUTRAL, 0.5, runs=20, seed=seed)
    again = vl.simulate.consensus_time(NEUTRAL, 0.5, runs=20, seed=float(f"{first.seed:.15g}"))
    assert again.value == first.value


@pytest.mark.parametrize("seed", [float(2**53), 4.6e18, np.float32(2**24 + 2)])
def test_a_float_that_may_have_been_rounded_is_no_seed(seed):
    with pytest.raises(ValueError, match="may have been rounded"):
        vl.simulate.consensus_time(NEUTRAL, 0.5, seed=seed)
    with pytest.raises(ValueError, match="may have been rounded"):
        vl.graphs.scale_free(50, seed=seed)
