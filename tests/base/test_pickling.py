"""New pickles name only the public classes, carry their format, and leave the caches behind."""

import inspect
import io
import pickle

import networkx as nx
import pytest
from released.record import samples

import voterlib as vl
from voterlib._base import pickling

SAMPLES = samples()


@pytest.mark.parametrize("name", SAMPLES)
def test_only_public_classes_are_stored(name):
    ours = set()

    class Spy(pickle.Unpickler):
        def find_class(self, module, name):
            ours.update([name] * module.startswith("voterlib"))
            return super().find_class(module, name)

    Spy(io.BytesIO(pickle.dumps(SAMPLES[name]))).load()
    assert ours and ours <= {*vl.__all__, *vl.simulate.__all__, *vl.theory.__all__}


@pytest.mark.parametrize("name", ["plain-network", "process", "wins", "runs", "run"])
def test_a_format_from_the_future_is_refused(name, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(pickling, "FORMAT", 99)
        stored = pickle.dumps(SAMPLES[name])
    with pytest.raises(ValueError, match=r"format 99.*Upgrade voterlib"):
        pickle.loads(stored)


@pytest.mark.parametrize("kind", {type(x): 0 for x in SAMPLES.values()}, ids=lambda x: x.__name__)
def test_the_source_of_a_class_can_be_shown(kind):
    assert f"class {kind.__name__}" in inspect.getsource(kind)


def test_use_does_not_change_a_pickle():
    process = vl.Process(nx.DiGraph([("a", "b"), ("b", "c"), ("c", "a"), ("a", "c")]), "link")
    fresh = pickle.dumps(process), pickle.dumps(process._rates)
    for engine in (vl.theory, vl.exact, vl.simulate, vl.dual):
        engine.consensus_time(process, {"a"})
    assert process.network.degrees.tolist() == [2, 1, 1]
    assert (pickle.dumps(process), pickle.dumps(process._rates)) == fresh
