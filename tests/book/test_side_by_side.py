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

import booktools as bt
import voterlib as vl
from _ext import chapters
from booktools import ensembles


def notebook(*sources):
    return new_notebook(cells=[new_code_cell(source) for source in sources])


def test_chapters_overlap_and_the_longest_start_first(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(chapters, "cores", lambda: 2)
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
