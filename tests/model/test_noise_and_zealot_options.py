"""The options `noise` and `zealots`, and which questions they leave with a meaning."""

import math
import pickle

import networkx as nx
import pytest

import voterlib as vl

PATH = nx.path_graph(4)
ENGINES = [vl.theory, vl.exact, vl.simulate, vl.dual]
ENDLESS = [{"noise": 0.1}, {"zealots": {0: 0, 3: 1}}, {"noise": (0.1, 0), "zealots": {0: 0}}]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"noise": x}, "noise must be a rate.*Use 0") for x in (-1, math.nan, math.inf, "1")),
        *(
            ({"noise": x}, "or a pair")
            for x in ((0.1, -1), (1, 2, 3), (1, (2, 3)), 10**400, 5e-324, True, None)
        ),
        ({"zealots": {9: 1}}, "Unknown zealot.*no node 9"),
        ({"zealots": {0: 2}}, "state 2. Use 0 or 1"),
        ({"zealots": {0, 1}}, r"dict\.fromkeys"),
        ({"zealots": dict.fromkeys(PATH, 1)}, "Leave at least one free"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        vl.Process(PATH, **options)


def test_pieces_need_noise_or_a_zealot_in_each():
    pieces = nx.Graph({"a": "b", "c": "d", "e": ""})
    assert vl.exact.stationary(vl.Process(pieces, noise=0.1)).density == pytest.approx(0.5)
    held = vl.exact.stationary(vl.Process(pieces, zealots={"a": 1, "c": 0, "e": 1}))
    assert (held.density, held.variance, held.active_links) == pytest.approx((0.6, 0, 0))
    with pytest.raises(ValueError, match=r"No zealot can reach .*: 'c', 'd'\. Add noise"):
        vl.Process(pieces, zealots={"a": 1, "e": 1})
    with pytest.raises(ValueError, match="no links"):
        vl.Process(nx.empty_graph(3), noise=0.1)
    with pytest.raises(ValueError, match=r"several roots or parts.*exact\.stationary"):
        vl.theory.stationary(vl.Process(pieces, fitness=2, noise=0.1))


@pytest.mark.parametrize("options", ENDLESS)
@pytest.mark.parametrize("engine", ENGINES)
def test_without_a_lasting_consensus_nobody_wins(engine, options):
    process = vl.Process(PATH, **options)
    questions = [engine.fixation_probability, engine.consensus_time]
    if engine is vl.simulate:
        questions.append(lambda *args: engine.runs(*args, runs=1))
    else:
        questions.append(lambda process, _: engine.fixation_by_node(process))
    for question in questions:
        for initial in (0.5, 1.0):
            with pytest.raises(ValueError, match=r"no consensus lasts\..* stationary\(\)"):
                question(process, initial)


@pytest.mark.parametrize("engine", ENGINES[:3])
def test_without_noise_or_zealots_nothing_is_stationary(engine):
    with pytest.raises(ValueError, match="Ask fixation_probability or consensus_time"):
        engine.stationary(vl.Process(PATH))


@pytest.mark.parametrize("options", [{"zealots": {1: 0}}, {"noise": (0, 0.1)}])
def test_one_favoured_state_wins(options):
    process = vl.Process(PATH, fitness=2, **options)
    assert [float(x.fixation_probability(process, 1.0)) for x in ENGINES] == [0] * 4
    assert [float(x.stationary(process).density) for x in ENGINES[:3]] == [0] * 3
    assert vl.simulate.stationary(process).histogram.value.tolist() == [1, 0, 0, 0, 0]
    assert not vl.exact.fixation_by_node(process).any()
    assert vl.exact.consensus_time(process, 0.0) == 0 < vl.exact.consensus_time(process, 1.0)
    with pytest.raises(ValueError, match="State 1 cannot win against"):
        vl.exact.consensus_time(process, 0.5, given=1)
    with pytest.raises(ValueError, match=r"no formula.*voterlib\.exact"):
        vl.theory.consensus_time(process, 0.5)


@pytest.mark.parametrize("engine", [vl.theory, vl.exact, vl.dual])
def test_the_sizes_ignore_noise_and_refuse_zealots(engine):
    seed = {"seed": 1} if engine is vl.dual else {}
    noisy, plain = (engine.effective_size(vl.Process(PATH, noise=x), **seed) for x in (0.1, 0))
    assert float(noisy) == float(plain)
    with pytest.raises(ValueError, match="no zealots"):
        engine.selection_size(vl.Process(nx.star_graph(3), zealots={0: 1}))


def test_an_endless_trajectory_needs_an_end():
    with pytest.raises(ValueError, match="pass until="):
        vl.simulate.trajectory(vl.Process(PATH, noise=0.1), 0.5)


def test_pickles_keep_the_options_and_the_results():
    zealots = {0: 1}
    process = vl.Process(PATH, noise=(0.1, 0.2), zealots=zealots)
    zealots[1] = process.zealots[2] = 0
    loaded = pickle.loads(pickle.dumps(process))
    assert (loaded.noise, loaded.zealots) == ((0.1, 0.2), {0: 1})
    assert repr(loaded).endswith("noise=(0.1, 0.2), zealots={0: 1})")
    for state in (vl.exact.stationary(loaded), vl.simulate.stationary(loaded, runs=3)):
        assert repr(pickle.loads(pickle.dumps(state))) == repr(state)
