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


def run(package, **variables):
    env = os.environ | {"NUMBA_CACHE_DIR": str(package.parent / "cache")} | variables
    command = [sys.executable, "-c", PROGRAM]
    done = subprocess.run(command, cwd=package.parent, env=env, text=True, capture_output=True)
    assert done.returncode or done.stdout.startswith(str(package))
    return done.stderr.splitlines()[-1] if done.returncode else done.stdout.split()[-1]


def edit(file, old, new):
    assert old in file.read_bytes()
    file.write_bytes(file.read_bytes().replace(old, new))


def test_an_edit_to_code_recompiles_and_one_to_help_does_not(package):
    assert [run(package), run(package)] == ["compiled", "cached"]
    edit(package / "graphs.py", b"The paper's networks", b"Some networks")
    edit(package / "_cli" / "arguments.py", b"repeat an earlier", b"repeat any")
    assert run(package) == "cached"
    edit(package / "_base" / "random.py", b"HALF = np.uint64(32)", b"HALF = np.uint64(16 + 16)")
    assert run(package) == "compiled"


def test_with_nowhere_to_write_kernels_still_run(package):
    # A file in a folder's place stops root too.
    (blocked := package / "_network" / "__pycache__").touch()
    names = ("NUMBA_CACHE_DIR", "HOME", "XDG_CACHE_HOME", "LOCALAPPDATA")
    assert run(package, **dict.fromkeys(names, str(blocked))) == "compiled"


def test_turning_the_compiler_off_gives_one_clear_error(package):
    assert run(package, NUMBA_DISABLE_JIT="1").endswith("Unset NUMBA_DISABLE_JIT.")


def test_the_fingerprint_sees_any_edit_move_or_removal(package, monkeypatch):
    monkeypatch.setattr(jit, "__file__", str(package / "_base" / "jit.py"))
    files = [x for x in package.rglob("*.py") if x.parent.name not in ("_cli", "_files")]
    fingerprint = jit._fingerprint.__wrapped__
    seen = {fingerprint()}
    for file in files:
        file.write_bytes(file.read_bytes() + b"x = 1\n")
        seen.add(fingerprint())
    moved = files[0].rename(files[0].with_stem(files[0].stem + "2"))
    seen.add(fingerprint())
    moved.unlink()
    seen.add(fingerprint())
    assert len(seen) == len(files) + 3


def test_a_kernel_counts_no_references(monkeypatch, tmp_path):
    def code(decorator):
        function = decorator(lambda array: array)
        function(np.ones(1))
        return function.inspect_llvm(function.signatures[0])

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))  # cached code is not shown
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
