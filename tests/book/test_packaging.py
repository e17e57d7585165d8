"""The files that describe the environment stay in step with pyproject.toml."""

import re
import subprocess
import sys
import tomllib

import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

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
        pin = re.fullmatch(r"([\w.-]+)==([\w.]+)( ;.*)?", line)
        assert pin, line
        pins[pin[1]] = pin[2]
    for requirement in map(Requirement, requirements(EXTRAS)):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def test_conda_environment_installs_everything():
    python, _, pip = yaml.safe_load(read("environment.yml"))["dependencies"]
    assert python.removeprefix("python=") in SpecifierSet(PROJECT["requires-python"])
    constraints, project = pip["pip"]
    assert constraints == "-c constraints.txt"
    extras = re.fullmatch(r"-e \.\[(.*)\]", project)[1].split(",")
    assert requirements(extras) == requirements(EXTRAS)


def test_the_workflow_runs_what_ci_runs():
    jobs = yaml.safe_load(read(".github/workflows/book.yml"))["jobs"]
    matrix = jobs["check"]["strategy"]["matrix"]["include"]
    local = " ".join(re.findall(r"^check ([a-z -]+)", read(".ci/run"), flags=re.M))
    assert sorted(" ".join(job["targets"] for job in matrix).split()) == sorted(local.split())


def test_every_make_target_is_defined_once_and_listed_by_help():
    declared = re.search(r"^\.PHONY:((?:.*\\\n)*.*)", read("Makefile"), flags=re.M)[1].split()
    listed = re.findall(r"^([a-z-]+):.*## ", read("Makefile"), flags=re.M)
    assert sorted(listed) == sorted(set(declared) - {"\\", "help", "always"})


def test_one_version_everywhere():
    citation = yaml.safe_load(read("CITATION.cff"))
    assert voterlib.__version__ == PROJECT["version"] == citation["version"]


def test_the_readme_example_runs(tmp_path):
    command = [sys.executable, "-W", "error::UserWarning", "-c", readme_example()]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
