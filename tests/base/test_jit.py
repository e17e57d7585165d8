"""The compiled cache, and the numba options that numba does not document."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

import voterlib as vl
from voterlib._base import jit

PROGRAM = """
import voterlib as vl
from voterlib._network.growth import grow
vl.graphs.scale_free(9, seed=1)
print(vl.__file__, "cached" if grow.stats.cache_hits else "compiled")
"""


@pytest.fixture
def package(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    return Path(shutil.copytree(Path(vl.__file__).parent, tmp_path / "voterlib", ignore=ignored))


def test_an_edit_recompiles(package):
    def run():
        env = os.environ | {"NUMBA_CACHE_DIR": str(package.parent / "cache")}
        command = [sys.executable, "-c", PROGRAM]
        output = subprocess.check_output(command, cwd=package.parent, env=env, text=True)
        assert output.startswith(str(package))
        return output.split()[-1]

    assert [run(), run()] == ["compiled", "cached"]
    jobs = package / "_sampling" / "jobs.py"
    jobs.write_bytes(jobs.read_bytes().replace(b"SLICE = ", b"SLICE = 1 + "))
    assert run() == "compiled"


def test_the_fingerprint_sees_any_edit_move_or_removal(package, monkeypatch):
    monkeypatch.setattr(jit, "__file__", str(package / "_base" / "jit.py"))
    fingerprint, files = jit._fingerprint.__wrapped__, list(package.rglob("*.py"))
    seen = {fingerprint()}
    for file in files:
        file.write_bytes(file.read_bytes() + b"\n")
        seen.add(fingerprint())
    moved = files[0].rename(files[0].with_stem(files[0].stem + "2"))
    seen.add(fingerprint())
    moved.unlink()
    seen.add(fingerprint())
    assert len(seen) == len(files) + 3


def test_a_kernel_counts_no_references(monkeypatch):
    def code(decorator):
        function = decorator(lambda array: array)
        function(np.ones(1))
        return function.inspect_llvm(function.signatures[0])

    monkeypatch.setattr(jit, "keep_on_disk", lambda _: None)
    assert "NRT_incref" in code(numba.njit)
    assert "NRT_incref" not in code(jit.kernel)


def test_a_helper_has_no_entry_points_and_is_always_inlined():
    def code(decorator):
        helper = decorator(lambda x: x + 1)
        assert numba.njit(lambda x: helper(x))(1) == 2
        return helper.inspect_llvm(helper.signatures[0])

    plain, ours = code(numba.njit), code(jit.inline)
    for entry_point in ("cpython", "cfunc"):
        assert entry_point in plain and entry_point not in ours
    assert "alwaysinline" in ours and "alwaysinline" not in plain
