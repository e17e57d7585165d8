"""The files that describe the environment stay in step with pyproject.toml."""

import re
import subprocess
import sys
import tomllib

import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name
from released.record import make_targets

import tasks
import voterlib
from check_install import ROOT, readme_example


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


PROJECT = tomllib.loads(read("pyproject.toml"))["project"]
EXTRAS = PROJECT["optional-dependencies"]


def requirements(extras):
    return {*PROJECT["dependencies"], *(line for extra in extras for line in EXTRAS[extra])}


def test_constraints_pin_every_requirement_and_hold_only_versions():
    lines = [line for line in read("constraints.txt").splitlines() if not line.startswith("#")]
    pins = {}
    for line in lines:
        assert re.fullmatch(r"([\w.-]+)==([\w.]+)( ;.*)?", line), line
        if (pin := Requirement(line)).marker is None or pin.marker.evaluate():
            assert pin.name not in pins
            pins[pin.name] = next(iter(pin.specifier)).version
    for requirement in map(Requirement, requirements(EXTRAS)):
        if requirement.marker is None or requirement.marker.evaluate():
            assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def test_conda_environment_installs_everything():
    python, _, pip = yaml.safe_load(read("environment.yml"))["dependencies"]
    assert python.removeprefix("python=") in SpecifierSet(PROJECT["requires-python"])
    *options, project = pip["pip"]
    assert options == ["--only-binary :all:", "-c constraints.txt"]
    extras = re.fullmatch(r"-e \.\[(.*)\]", project)[1].split(",")
    assert requirements(extras) == requirements(EXTRAS)


def test_the_workflow_runs_what_ci_runs():
    jobs = yaml.safe_load(read(".github/workflows/book.yml"))["jobs"]
    matrix = jobs["check"]["strategy"]["matrix"]["include"]
    local = " ".join(re.findall(r"^ *check ([a-z -]+)", read(".ci/run"), flags=re.M)).split()
    assert len(local) == len(set(local))
    remote = " ".join(job["tasks"] for job in matrix).split()
    assert sorted(remote) == sorted([*local, "check-newest"])


def test_make_has_a_name_for_every_task():
    assert sorted(make_targets()) == sorted(tasks.TASKS)


def test_the_version_has_one_source():
    assert "version" not in PROJECT and "version" not in yaml.safe_load(read("CITATION.cff"))
    assert f"\n## {voterlib.__version__}\n" in read("CHANGELOG.md")


def test_the_books_package_names_the_extra_that_it_needs():
    program = "import sys; sys.modules['matplotlib'] = None; import voterlib_book"
    result = subprocess.run([sys.executable, "-c", program], cwd=ROOT / "book", capture_output=True)
    assert b"needs matplotlib. Install the extra `book`" in result.stderr


def test_the_readme_example_runs(tmp_path):
    command = [sys.executable, "-W", "error::UserWarning", "-c", readme_example()]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
