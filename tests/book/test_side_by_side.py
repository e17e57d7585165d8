"""Chapters and ensembles use the cores that there are, and their results do not depend on them."""

import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from nbformat.v4 import new_code_cell, new_notebook

import voterlib as vl
import voterlib_book as bt
from _ext import chapters
from voterlib_book import ensembles

posix_only = pytest.mark.skipif(os.name == "nt", reason="needs signals and resource limits")


def notebook(*sources):
    return new_notebook(cells=[new_code_cell(source) for source in sources])


def test_chapters_overlap_and_the_longest_start_first(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(chapters, "kernels_at_once", lambda: 2)
    meet = f"""
import pathlib, time
folder = pathlib.Path({str(tmp_path)!r})
(folder / "NAME").touch()
while len(list(folder.iterdir())) < 2:
    time.sleep(0.05)
"""
    notebooks = {
        "guide": notebook(f"import os; assert len(os.listdir({str(tmp_path)!r})) == 2", "1 / 0"),
        **{name: notebook(meet.replace("NAME", name)) for name in ("selection", "heterogeneous")},
    }
    assert chapters.execute(notebooks, timeout=60) == {"guide": "guide, cell 2 (1 / 0) failed"}
    assert "[3/3]" in capsys.readouterr().out


@posix_only
@pytest.mark.parametrize(
    ("soft", "hard", "cores", "kernels"), [(64, 1024, 2, 2), (256, 256, 32, 6)]
)
def test_a_low_limit_on_open_files_is_raised_or_kept_to(soft, hard, cores, kernels):
    cell = "import time; files = [open('conftest.py') for _ in range(50)]; time.sleep(2)"
    program = f"""
import resource
resource.setrlimit(resource.RLIMIT_NOFILE, ({soft}, {hard}))
from nbformat.v4 import new_code_cell, new_notebook
from _ext import chapters
chapters.cores, chapters._KERNEL_BYTES = lambda: {cores}, 1
names = map(str, range({min(cores, 12)}))
assert not chapters.execute({{x: new_notebook(cells=[new_code_cell({cell!r})]) for x in names}})
"""
    out = subprocess.check_output([sys.executable, "-c", program], cwd=chapters.BOOK, text=True)
    assert f"up to {kernels} at a time" in out


def test_nor_out_of_memory(monkeypatch):
    monkeypatch.setattr(chapters, "cores", lambda: 32)
    monkeypatch.setattr(chapters, "free_memory", lambda: 1.9e9)
    assert chapters.kernels_at_once() == 1


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"cpu.max": "100000 100000\n"}, 1),
        ({"cpu.max": "250000 100000\n"}, 3),
        ({"cpu.max": "max 100000\n"}, 32),
        ({"cpu/cpu.cfs_quota_us": "50000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 32),
    ],
)
def test_a_containers_quota_counts_instead_of_its_hosts_cores(tmp_path, monkeypatch, files, cores):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setattr("voterlib._base.machine._GROUP", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(32), raising=False)
    assert chapters.cores() == cores


@posix_only
def test_ctrl_c_ends_the_kernels(tmp_path):
    record = tmp_path / "pid"
    cell = f"import os, time; open({str(record)!r}, 'w').write(str(os.getpid())); time.sleep(600)"
    program = f"""
import signal
from nbformat.v4 import new_code_cell, new_notebook
from _ext.chapters import execute
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
execute({{name: new_notebook(cells=[new_code_cell({cell!r})]) for name in "abcde"}})
"""
    command = [sys.executable, "-c", program]
    with subprocess.Popen(command, cwd=chapters.BOOK, stderr=subprocess.DEVNULL) as job:
        try:
            while not (record.exists() and record.read_text()):
                assert job.poll() is None
                time.sleep(0.1)
            job.send_signal(signal.SIGINT)
            assert job.wait(60) != 0
        finally:
            job.kill()
    with pytest.raises(ProcessLookupError):
        os.kill(int(record.read_text()), 0)


def test_an_ensemble_runs_on_every_core(monkeypatch):
    monkeypatch.setattr(ensembles, "cores", lambda: 5)
    together = threading.Barrier(5, timeout=20)

    def measure(member):
        together.wait()
        return member

    assert bt.ensemble(measure, range(10)).samples.tolist() == list(range(10))


def test_an_ensemble_averages_numbers_arrays_and_estimates():
    def measure(x):
        return {"number": x, "array": [x, x**2], "estimate": vl.Estimate(-x, 99.0, 1, 0)}

    mean = bt.ensemble(measure, [1, 2, 6])
    assert (mean["number"].value, mean["number"].stderr) == pytest.approx((3, np.sqrt(7 / 3)))
    assert mean["array"].value == pytest.approx([3, 41 / 3])
    assert mean["array"][1].samples.tolist() == [1, 4, 36]
    assert bt.fmt(mean["estimate"]) == "−3.0 ± 1.5"
    with pytest.raises(ValueError, match="two members"):
        bt.ensemble(measure, [1])
