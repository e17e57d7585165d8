"""A real Dask cluster of two worker processes, on loopback."""

import os
import signal

import numpy as np
import pytest

import voterlib as vl

distributed = pytest.importorskip("distributed")

PROCESS = vl.Process(vl.graphs.scale_free(2000, seed=1), fitness=1.001)


@pytest.fixture(scope="module")
def client():
    options = dict(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        yield client


def watched(client, before_task):
    executor = client.get_executor()
    submit = executor.submit

    def watching(function, *arguments):
        before_task(arguments)
        return submit(function, *arguments)

    executor.submit = watching
    return executor


def test_results_are_local_ones(client):
    remote = vl.simulate.runs(PROCESS, 0.5, runs=300, seed=1, executor=client.get_executor())
    assert np.array_equal(remote.times, vl.simulate.runs(PROCESS, 0.5, runs=300, seed=1).times)


def test_the_dual_too(client):
    remote = vl.dual.fixation_by_node(PROCESS, runs=8, seed=1, executor=client.get_executor())
    assert np.array_equal(remote.value, vl.dual.fixation_by_node(PROCESS, runs=8, seed=1).value)


def test_a_worker_killed_midway_loses_nothing(client):
    doomed, tasks = set(client.run(os.getpid).values()), []

    def kill_both_in_turn(arguments):
        tasks.append(arguments)
        if len(tasks) in (4, 9):
            os.kill(doomed.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

    executor = watched(client, kill_both_in_turn)
    remote = vl.simulate.runs(PROCESS, 0.5, runs=300, seed=2, executor=executor)
    assert not doomed
    assert np.array_equal(remote.times, vl.simulate.runs(PROCESS, 0.5, runs=300, seed=2).times)


def test_lanes_too(client):
    remote, local = (
        vl.simulate.consensus_time(PROCESS, 0.5, runs=3000, seed=1, executor=executor)
        for executor in (client.get_executor(), None)
    )
    assert remote._batches and (remote.value, remote.stderr) == (local.value, local.stderr)
