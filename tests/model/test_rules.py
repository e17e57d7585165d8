"""A rule is one row of one table."""

import re
from pathlib import Path

import numpy as np
import pytest
from support import assert_agrees, weighted_digraph

import voterlib as vl
from voterlib._model.rules import RULES


@pytest.fixture
def listening(monkeypatch):
    """The link rule, but with the copier as the chooser, and selection on its rate."""
    monkeypatch.setitem(RULES, "listening", RULES["voter"]._replace(by_links=True))
    return vl.Process(weighted_digraph(), "listening", 1.5)


def test_a_new_row_is_all_that_the_engines_need(listening):
    # Its rates are the link rule's over the fitness, so only the times differ.
    link = vl.Process(listening.network, "link", 1.5)
    for engine in (vl.theory, vl.exact):
        np.testing.assert_allclose(
            engine.fixation_by_node(listening), engine.fixation_by_node(link)
        )
        slower = engine.consensus_time(listening, {0}) / engine.consensus_time(link, {0})
        assert slower == pytest.approx(1.5)
    assert_agrees(vl.dual.fixation_by_node(listening, seed=1), vl.exact.fixation_by_node(link))
    for clock in ("time", "updates"):
        sampled = vl.simulate.consensus_time(listening, {0}, clock=clock, seed=1)
        assert_agrees(sampled, vl.exact.consensus_time(listening, {0}, clock=clock))


def test_no_other_code_compares_a_rules_name():
    name = f"[\"']({'|'.join(RULES)})[\"']"
    comparison = re.compile(rf"([=!]= |in [(\[{{]){name}|{name}(:| [=!]=)")
    files = Path(vl.__file__).parent.rglob("*.py")
    assert [f.name for f in files if comparison.search(f.read_text("utf-8"))] == ["rules.py"]
