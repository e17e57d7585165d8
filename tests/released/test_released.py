"""What earlier releases promised: programs keep working, and stored results still open."""

import json
import pickle
import subprocess
import sys

import numpy as np
import pytest
from released import record

RELEASES = [path.parent for path in sorted(record.HERE.glob("*/surface.json"))]
PICKLES = [path for release in RELEASES for path in sorted(release.glob("*.pickle"))]


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


@pytest.fixture(scope="module", params=RELEASES, ids=lambda path: path.name)
def then(request):
    return read(request.param / "surface.json")


@pytest.fixture(scope="module")
def now():
    return json.loads(json.dumps(record.surface()))


def test_the_records_are_there():
    assert len(RELEASES) >= 3 and len(PICKLES) >= 15 * len(RELEASES)


def test_names_parameters_and_defaults(then, now):
    assert not then["signatures"].keys() - now["signatures"].keys()
    for name, old in then["signatures"].items():
        if old is None:
            continue
        new = now["signatures"][name]
        if name.endswith(("from_networkx", "from_igraph")):  # weights now count by default
            old = [old[0], [*old[1][:2], "'weight'"]]
        positional = [parameter for parameter in old if parameter[1] != "KEYWORD_ONLY"]
        assert new[: len(positional)] == positional, name
        assert all(parameter in new for parameter in old), name
        assert all(p[2] is not None for p in new if p not in old), f"{name} needs a new argument"


def test_flags(then, now):
    for flag, old in then["flags"].items():
        new = now["flags"][flag]
        assert new | {"choices": None} == old | {"choices": None}, flag
        if new["choices"] is not None:
            assert old["choices"] is not None and set(old["choices"]) <= set(new["choices"]), flag


def test_exit_codes(then, now):
    corrected = {"report wheel.txt --directed": 0}  # it has one root, so consensus is certain
    assert (then["exit codes"] | corrected).items() <= now["exit codes"].items()


def test_report_fields(then, now):
    assert not set(then["json"]) - set(now["json"])
    assert now["csv"][: len(then["csv"])] == then["csv"]


def test_make_targets(then, now):
    assert not set(then["make"]) - set(now["make"])


@pytest.mark.parametrize("path", PICKLES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_stored_object_works_and_can_be_stored_again(path):
    expected, loaded = (
        read(path.with_name("samples.json"))[path.stem],
        pickle.loads(path.read_bytes()),
    )
    for thing in (loaded, pickle.loads(pickle.dumps(loaded))):
        found = record.behaviour(thing)
        for name, value in expected.items():
            if isinstance(value, str):
                assert found[name] == value
            else:
                np.testing.assert_allclose(found[name], value, rtol=1e-9, err_msg=name)


@pytest.mark.parametrize("name", ["wins", "process", "run", "runs"])
def test_a_pickle_opens_before_voterlib_is_imported(name):
    path = RELEASES[0] / f"{name}.pickle"
    program = "import pickle, sys; print(type(pickle.load(sys.stdin.buffer)).__name__)"
    output = subprocess.check_output([sys.executable, "-c", program], input=path.read_bytes())
    assert output.decode().strip() == read(path.with_name("samples.json"))[name]["type"]
