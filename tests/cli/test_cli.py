"""`voterlib report`."""

import csv
import json
import math
import os
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest
from support import stand_in

import voterlib as vl
from voterlib._cli import main

STAR = "hub,a\nhub,b\nhub,c\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(content, *flags):
        Path("net.csv").write_text(content, encoding="utf-8")
        try:
            status = main(["report", "net.csv", *flags])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def listed(graph):
    return "".join(f"{u} {v}\n" for u, v in graph.edges)


def test_text_report(run):
    status, out, err = run(STAR)
    assert (status, err) == (0, "")
    assert "4 nodes, 3 links, 1 component" in out
    assert "mu_1 = 1.5, mu_2 = 3, mu_-1 = 0.8333" in out
    assert "exact Markov chain" in out
    assert ["0.5", "0.5", "3", "hub"] in [line.split() for line in out.splitlines()]


def test_json_on_a_star(run):
    report = json.loads(run(STAR, "--json")[1])
    assert report["effective_size"] == pytest.approx(3)
    assert report["consensus_time"]["formula"] == pytest.approx(3 * math.log(2))
    assert report["fixation_probability"]["value"] == 1 / 4
    last = json.loads(run(STAR, "--json", "--rule", "invasion")[1])["nodes"][-1]
    assert (last["node"], last["fixation_probability"]) == ("hub", pytest.approx(1 / 10))


@pytest.mark.parametrize(("fitness", "engine"), [(1, "dual"), (1.3, "simulate")])
def test_sampled_values_agree_with_the_chain_and_repeat(run, monkeypatch, fitness, engine):
    monkeypatch.setattr("voterlib._cli.questions._EXACT_STATES", 0)
    graph = nx.DiGraph([(0, 1), (1, 2), (2, 0), (2, 3), (3, 0), (0, 2), (3, 4), (4, 1)])
    flags = ("--directed", "--fitness", str(fitness), "--seed", "1", "--json")
    out = run(listed(graph), *flags)[1]
    assert run(listed(graph), *flags)[1] == out
    report, process = json.loads(out), vl.Process(graph, fitness=fitness)
    time, mutant = report["consensus_time"], report["fixation_probability"]
    assert (time["engine"], report["nodes_engine"]) == (engine, "dual")
    assert abs(time["value"] - vl.exact.consensus_time(process, 0.5)) < 4 * time["stderr"]
    each = vl.exact.fixation_by_node(process)
    assert abs(mutant["value"] - each.mean()) < 4 * mutant["stderr"] + 1e-9
    for node in report["nodes"]:
        assert abs(node["fixation_probability"] - each[node["node"]]) < 4 * node["stderr"]


def test_a_probability_too_small_to_sample_is_withheld(run):
    flags = ("--fitness", "0.2", "--runs", "8", "--seed", "1", "--json", "r.json", "--csv", "r.csv")
    status, out, _ = run(listed(nx.wheel_graph(50)), *flags, "--plot", "r.svg")
    assert status == 0
    assert "by formula only (too rare to sample)" in out
    report = json.loads(Path("r.json").read_text())
    assert report["fixation_probability"]["value"] is None
    assert (report["nodes"][0]["node"], report["nodes"][0]["fixation_probability"]) == (0, None)
    assert Path("r.csv").read_text(encoding="utf-8").splitlines()[1].startswith('0,49,"","",')
    assert "too rare to sample" in Path("r.svg").read_text(encoding="utf-8")


def test_a_measurement_that_would_not_end_is_stopped(run):
    # Two rings, which exchange a state once in 10^15 steps.
    rings = "".join(f"{side}{i} {side}{(i + 1) % 15} 1\n" for side in "ab" for i in range(15))
    flags = ("--weight", "--time-limit", "0.2", "--json")
    status, out, err = run(rings + "a0 b0 1e-15\n", *flags)
    time = json.loads(out)["consensus_time"]
    assert (status, time["value"], time["missing"]) == (0, None, "out of time")
    assert "--time-limit" in err


def test_forward_runs_stand_in_for_a_dual_that_is_out_of_time(run, monkeypatch):
    stand_in(monkeypatch, "dual.fixation_probability")
    report = json.loads(run(listed(nx.cycle_graph(30)), "--fitness=2", "--seed=1", "--json")[1])
    mutant = report["fixation_probability"]
    assert (mutant["engine"], report["nodes_missing"]) == ("simulate", "out of time")
    assert abs(mutant["value"] - 0.5) < 4 * mutant["stderr"]  # Eq. 66


def test_ctrl_c_is_not_taken_for_the_time_limit(run, monkeypatch):
    def interrupted(process, *_, **__):
        if len(process.network) == 30:
            raise KeyboardInterrupt

    stand_in(monkeypatch, "dual.consensus_time", interrupted)
    assert run(listed(nx.cycle_graph(30))) == (130, "", "voterlib: error: interrupted.\n")


def test_a_measurement_at_the_limit_is_shown_with_the_runs_that_it_made(run):
    flags = ("--runs", "1000000000", "--time-limit", "1", "--json")
    status, out, err = run(listed(nx.complete_graph(30)) + "0 30\n", *flags)
    time = json.loads(out)["consensus_time"]
    assert (status, time["missing"]) == (0, None)
    assert f"Stopped at --time-limit 1, after {time['runs']:,} runs" in err
    assert "was cut short" in run(listed(nx.complete_graph(30)) + "0 30\n", *flags[:-1])[1]


def test_ctrl_c_keeps_what_was_measured_and_spares_an_earlier_report(run, monkeypatch):
    def interrupted(*_, **__):
        interrupt = KeyboardInterrupt()
        interrupt.partial = vl.Estimate(120.0, 5.0, 40, 1)
        raise interrupt

    stand_in(monkeypatch, "dual.consensus_time", interrupted)
    Path("old.csv").write_text("earlier")
    flags = ("--runs", "99", "--csv", "old.csv", "--json", "new.json")
    status, out, err = run(listed(nx.cycle_graph(30)), *flags)
    report = json.loads(Path("new.json").read_text())
    assert (status, report["interrupted"], report["consensus_time"]["runs"]) == (130, True, 40)
    assert report["sizes"]["effective"]["missing"] == "interrupted"
    assert "120.0 ± 5.0" in out and "old.csv exists" in err
    assert Path("old.csv").read_text() == "earlier"


@pytest.mark.parametrize(("flag", "name"), [("--json", "r"), ("--csv", "r"), ("--plot", "r.svg")])
def test_a_failed_write_keeps_the_earlier_file(run, flag, name):
    resource = pytest.importorskip("resource")
    assert run(STAR, flag, name)[0] == 0
    Path(name).chmod(0o640)
    earlier, limits = Path(name).read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        status, _, err = run(STAR, "--rule", "link", flag, name)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert status == 1 and f"{name} could not be written: File too large" in err
    assert Path(name).read_bytes() == earlier and len([*Path().iterdir()]) == 2
    Path(f"link-{name}").symlink_to(name)
    assert run(STAR, "--rule", "link", flag, f"link-{name}")[0] == 0
    assert Path(name).read_bytes() != earlier and Path(name).stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("flag", ["--csv", "--json"])
@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_a_pipe_gets_utf_8(tmp_path, flag, encoding):
    (path := tmp_path / "net.csv").write_text("from,to\nZoë,Łucja\nZoë,李\n", encoding="utf-8")
    command = [sys.executable, "-m", "voterlib", "report", path, flag]
    out = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": encoding}).decode()
    rows = json.loads(out)["nodes"] if flag == "--json" else csv.DictReader(out.splitlines())
    assert {row["node"] for row in rows} == {"Zoë", "Łucja", "李"}


@pytest.mark.parametrize("quick", [True, False])
def test_a_time_that_rare_runs_rule_is_solved_or_withheld(run, monkeypatch, quick):
    graph = nx.disjoint_union(nx.complete_graph(16, nx.DiGraph), nx.star_graph(3).to_directed())
    graph.add_edge(0, 17)
    if not quick:
        monkeypatch.setattr("voterlib._cli.questions._EXACT_STATES", 0)
    flags = ["--directed", "--rule", "invasion", "--fitness", "10", "--seed", "1", "--json"]
    time = json.loads(run(listed(graph), *flags)[1])["consensus_time"]
    if quick:
        assert (time["engine"], time["value"]) == ("exact", pytest.approx(3.261, abs=5e-4))
    else:
        assert (time["missing"], time["value"]) == ("too rare to sample", None)


def test_a_failed_burn_in_costs_only_its_own_measurement(run, monkeypatch):
    monkeypatch.setattr("voterlib.dual._burn_in.PILOT_LIMIT", -29_990)
    status, out, err = run(listed(nx.cycle_graph(30)), "--fitness=2", "--seed=1", "--json")
    assert (status, json.loads(out)["fixation_probability"]["engine"]) == (0, "simulate")
    assert "Burn-in did not finish" in err


def test_a_directed_report_says_who_copies_whom(run):
    content = "a b\nb a\nb c\nc a\n"
    assert "The link from 'c' to 'a' lets 'a' copy 'c'" in run(content, "--directed")[1]
    report = json.loads(run(content, "--directed", "--reverse", "--json")[1])
    assert "link from 'b' to 'c' lets 'b' copy 'c'" in report["direction"]
    assert report["nodes"][0]["node"] == "a"
    assert json.loads(run(STAR, "--json")[1])["direction"] is None


def test_the_report_points_to_unused_names(run):
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, dict(enumerate(["oak", "elm", "ash"])), "name")
    content = "".join(nx.generate_graphml(graph))
    assert "Pass --label to see their names" in run(content)[2]
    _, out, err = run(content, "--label", "--json")
    assert (json.loads(out)["nodes"][0]["node"], err) == ("elm", "")


def test_ties_below_the_table_are_counted(run):
    assert "Tied with the last: 3 more" in run(listed(nx.star_graph(12)))[1]


def test_largest_component(run):
    status, out, err = run(STAR + "x,y\n")
    assert (status, out) == (1, "")
    assert "--largest-component" in err
    report = json.loads(run(STAR + "x,y\n", "--largest-component", "--json")[1])
    assert (report["read"]["components"], report["network"]["nodes"]) == (2, 4)


def test_suggested_flags_can_be_pasted(run):
    content = "a b 2\nb a 4\nb c 3\n"
    assert "Pass --repeats sum or " in run(content, "--weight")[2]
    assert run(content, "--weight", "--repeats", "sum")[0] == 0
    assert "--comments '#'" in run("#a,#b\nx,#a\n")[2]
    assert "--weight 3. Or pass --unweighted " in run("a b 2\nb c 3\n")[2]
    assert run("a b 2\nb c 3\n", "--unweighted")[2] == ""
    assert " --format adjlist " in run("1 2 3 4\n2 1 3\n3 1 2 4\n4 1 3\n")[2]
    assert "4 nodes, 5 links" in run("1 2 3 4\n2 1 3\n3 1 2 4\n4 1 3\n", "--format", "adjlist")[1]
    assert "4 nodes, 6 links" in run("Cl\nC~\n", "--part", "2")[1]


def test_declared_weights_count_and_are_named(run):
    assert "3 nodes, 2 weighted links" in run("from,to,weight\na,b,2\nb,c,3\n")[1]
    assert "3 nodes, 2 links" in run("from,to,weight\na,b,2\nb,c,3\n", "--unweighted")[1]
    assert "2 weighted links" in run("a b\na b\nb c\n", "--repeats", "count")[1]


def test_gaps_are_skipped_on_request(run):
    assert "Pass --missing skip " in run("a,b\nb,c\nc,\n")[2]
    assert "3 nodes, 2 links" in run("a,b\nb,c\nc,\n", "--missing", "skip")[1]


def test_reading_flags(run, capsys):
    content = "who:km:whom\na:1,234:b\nb:1:a\n"
    flags = "--separator : --header 1 --columns who whom --weight km --decimal , --repeats sum"
    report = json.loads(run(content, "--json", *flags.split())[1])
    assert report["network"]["mu_1"] == pytest.approx(2.234)
    run("a,b,2\n")
    assert main(["report", "net.csv", "--weight"]) == 0
    assert "1 weighted link" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        (
            "Person,Friend\n" + STAR,
            "",
            "net.csv, line 1: 'Person,Friend' may be a title or a header",
        ),
        ("Person,Friend\n" + STAR, "", "--header 1"),
        ("a pp b\nb pp c\n", "", "--columns 1 3"),
        (STAR, "--directed --largest-component", "--undirected"),
        (STAR, "--directed --reverse", "('a'; 'b'; 'c')"),
        (STAR, "--directed --reverse", "Add or drop --reverse"),
        ("a,c\nb,c\nb,d\n", "--directed", "Keep one of them in the file"),
        (STAR, "--noise=-1", "a rate of 0 or more"),
        (STAR, "--noise 0,05", "write 0.05 for one rate"),
        (STAR, "--zealots hub", "LABEL=0 or LABEL=1"),
        (STAR, "--zealots moon=1", "no node 'moon'"),
        (STAR, "--zealots a=1 a=0", "both states"),
        (STAR, "--zealots a=1 --plot a.png", "nothing to plot"),
        (STAR, "--fitness nan", "a positive number"),
        (STAR, "--rule moran", "invasion"),
        (STAR, "--seed -1", "at least 0"),
        (STAR, "--json --csv", "give one of them a path"),
        # The file is broken too, so these are found before it is read.
        ("", "--csv ./net.csv", "would overwrite the network's own file"),
        ("", "--csv out --json out", "would overwrite the output of --json"),
        ("", "--json out --csv nowhere/out", "cannot write"),
        ("", "--csv .", "folder"),
        ("", "--plot out.doc", ".png"),
    ],
)
def test_an_error_is_one_line_and_writes_nothing(run, content, flags, message):
    status, out, err = run(content, *flags.split())
    assert status in (1, 2)
    assert (out, err.count("\n")) == ("", 1)
    assert message in err
    assert [path.name for path in Path().iterdir()] == ["net.csv"]
    assert Path("net.csv").read_text() == content


def test_a_link_to_the_input_is_not_overwritten(run):
    Path("net.csv").touch()
    Path("twin.csv").hardlink_to("net.csv")
    assert "would overwrite" in run(STAR, "--csv", "twin.csv")[2]


def test_missing_file(capsys):
    assert main(["report", "no such file"]) == 1
    assert "'no such file'. Check the path." in capsys.readouterr().err


def test_plot_without_matplotlib(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "pip install matplotlib" in run("", "--plot", "out.png")[2]


def test_labels_stay_text(run):
    guarded = ["=1+1", "@x", "-a", "007", "1e5", "3/4", "SEPT2", "'q", "1-Mar", "5 May", "2 jan 99"]
    plain = ["$\\nope$", "Zoë", "Marcus1", "May", "Decker2", "5 Mayors"]
    content = "from,to\n" + "".join(f"\x1b[2Jhub,{label}\n" for label in plain + guarded)
    status, out, _ = run(content, "--csv", "n.csv", "--json", "n.json", "--plot", "n.svg")
    assert status == 0
    assert "\x1b" not in out
    assert "\\x1b[2Jhub" in out
    with open("n.csv", encoding="utf-8-sig", newline="") as file:
        cells = [row["node"] for row in csv.DictReader(file)]
    assert cells == ["\\x1b[2Jhub", *plain, *(f"'{label}" for label in guarded)]
    nodes = json.loads(Path("n.json").read_text())["nodes"]
    assert [node["node"] for node in nodes] == ["\x1b[2Jhub", *plain, *guarded]
    assert ">$\\nope$<" in Path("n.svg").read_text(encoding="utf-8")


def test_zealots_of_one_state_give_a_time(run):
    report = json.loads(run(STAR + "x=y,z\n", "--zealots", "hub=1", "x=y=1", "--json")[1])
    # Each of four nodes starts wrong with chance 1/2, and is then put right at rate 1.
    time = sum(math.comb(4, k) / 16 * sum(1 / j for j in range(1, k + 1)) for k in range(5))
    assert (report["winner"], report["consensus_time"]["value"]) == (1, pytest.approx(time))
    assert "State 0 is certain to win" in run(STAR, "--zealots", "a=0")[1]
