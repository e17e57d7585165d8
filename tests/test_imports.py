"""Each entry point loads only what it needs. `make lint` checks the order of the layers."""

import subprocess
import sys

import pytest

ENGINES = {"theory", "exact", "simulate", "dual"}


def loaded_by(program):
    command = [sys.executable, "-c", f"import sys\n{program}\nprint('', *sys.modules)"]
    return set(subprocess.check_output(command, text=True).splitlines()[-1].split())


def test_help_loads_nothing_heavy():
    loaded = loaded_by(
        "from voterlib._cli import main\ntry: main(['report', '--help'])\nexcept SystemExit: pass"
    )
    assert "argparse" in loaded
    assert not loaded & {"numpy", "numba", "scipy", "matplotlib"}


def test_theory_loads_no_numba():
    loaded = loaded_by(
        "import voterlib as vl; process = vl.Process(vl.graphs.star(3))\n"
        "vl.theory.consensus_time(process, 0.5); vl.theory.trajectory(process, 0.5, times=[0, 1])"
    )
    assert "scipy.integrate" in loaded
    assert "numba" not in loaded


@pytest.mark.parametrize("engine", sorted(ENGINES))
def test_an_engine_answers_without_the_others(engine):
    loaded = loaded_by(
        f"import voterlib as vl; vl.{engine}.consensus_time(vl.Process(vl.graphs.star(3)), 0.5)"
    )
    assert {name for name in ENGINES if f"voterlib.{name}" in loaded} == {engine}
