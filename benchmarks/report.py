"""Turn the measurements into the Markdown tables and plots that the Performance page includes."""

import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

FOLDER = Path(__file__).parent / "results"
sys.path.append(str(Path(__file__).parents[1] / "book"))

from voterlib_book import COLORS, GREY, PALETTE, WIDTH, fmt  # noqa: E402

Results = dict[str, Any]
PEERS = ("graph-tool", "SPoNet")
PAIR_SECONDS = {
    ("scale-free", 1000, "voter"): 0.2,
    ("scale-free", 10_000, "voter"): 30,
    ("tree", 1000, "invasion"): 10,
}


def power(size: int) -> str:
    return f"$10^{round(math.log10(size))}$"


def table(name: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    lines = [header, [":--", *["--:"] * (len(header) - 1)], *rows]
    cells = (["missing" if cell is None else fmt(cell) for cell in line] for line in lines)
    text = "".join(f"| {' | '.join(line)} |\n" for line in cells)
    (FOLDER / f"{name}.md").write_text(text, encoding="utf-8")


def targets(results: Results) -> Iterator[tuple[str, str, float, float | None]]:
    """(what, "≥" or "≤", target, measured). Where there are several cases, the worst."""
    updates, exact = results["updates"], results["exact"]["baseline_over_voterlib"]
    ours = {name: np.array(costs) for name, costs in updates["voterlib"].items()}
    for error, target in ((0.005, 12), (0.01, 8)):
        gain = min(a["single"] / a["seconds"] for a in results["answers"] if a["error"] == error)
        yield f"Lanes over single runs, to an error of {100 * error:g}%", "≥", target, gain
    for name, target in (("graph-tool", 10), ("SPoNet", 20)):
        peer = updates["peers"][name]
        gain = min(peer["ns"] / ours["voter"]) if peer["version"] else None
        yield f"A single run over {name}", "≥", target, gain
    yield (
        "Cost over the floor, to $N = 10^4$",
        "≤",
        2.5,
        max((ours["voter"] / updates["floor"])[:2]),
    )
    others = np.maximum(ours["invasion"], ours["link"])
    yield "Cost of the other rules over the voter rule", "≤", 1.3, max(others / ours["voter"])
    selected = np.max([costs for name, costs in ours.items() if "selection" in name], axis=0)
    yield "Cost with selection over the voter rule", "≤", 1.6, max(selected / ours["voter"])
    slowest = max(map(max, results["death_birth"]["ns"].values()))
    yield "Nanoseconds for a death-birth update, $N = 10^3$", "≤", 15, slowest
    for kind, gain in results["threads"].items():
        yield f"Two threads over one, {kind} runs", "≥", 1.8, gain
    for graph, gain in results["rejection_free"].items():
        yield f"Rejection-free over blocked updates, {graph}", "≥", 20, gain
    for race in results["races"]:
        what = f"Dual over single runs, {race['rule']}, $N$ = {power(race['size'])}"
        yield what, "≥", race["size"] // 100, race["single"] / race["dual"][0]
    for rule in ("voter", "invasion"):
        yield f"Seconds for 1,000 nodes' fixation to 1%, {rule}", "≤", 5, results["questions"][rule]
    yield "Seconds for the time on $10^6$ nodes to 5%", "≤", 60, results["questions"]["million"]
    yield "GB for the dual on $10^7$ nodes", "≤", 4, results["costs"][-1]["mb"] / 1000
    yield "Speed of `exact` over a stored matrix", "≥", 2, exact["seconds"]
    yield "Memory of the solve: a stored matrix over `exact`", "≥", 5, exact["solve_mb"]
    solved = {(c["kind"], c["size"], c["rule"]): c["exact"] for c in results["pairs"]["solved"]}
    for (kind, size, rule), target in PAIR_SECONDS.items():
        what = f"Seconds for all pairs, {kind}, {rule}, $N$ = {power(size)}"
        yield what, "≤", target, solved[kind, size, rule]["seconds"]
    yield "GB for all pairs, $N = 10^4$", "≤", 4, solved["scale-free", 10**4, "voter"]["mb"] / 1000
    seconds = max(case["seconds"] for case in results["pairs"]["sampled"].values())
    yield "Seconds for the dual's two sizes to 1%, $N = 10^5$", "≤", 10, seconds
    for cache, target in (("warm", 2), ("cold", 15)):
        seconds = max(entry[cache] for entry in results["startup"].values())
        yield f"Seconds to a first answer, {cache} cache", "≤", target, seconds


def outcome(sense: str, target: float, measured: float | None) -> str:
    if measured is None:
        return "not measured"
    return "met" if (measured >= target if sense == "≥" else measured <= target) else "**missed**"


def describe(name: str, machine: Results) -> None:
    (FOLDER / f"{name}.md").write_text(
        f"Measured on {machine['date']}: {machine['processor']}, {machine['cores']} cores; "
        f"{machine['software']}.\n",
        encoding="utf-8",
    )


def write_pairs(pairs: Results) -> None:
    describe("pairs_machine", pairs["machine"])
    table(
        "pairs",
        ["Network, rule", "$N$", "`exact`: s", "MB", "Direct solve: s", "MB"],
        (
            [f"{c['kind']}, {c['rule']}", c["size"]]
            + [
                c[by][key] if c[by] else "–"
                for by in ("exact", "direct")
                for key in ("seconds", "mb")
            ]
            for c in pairs["solved"]
        ),
    )
    table(
        "sampled_sizes",
        ["Rule", "Effective size", "Selection size", "Seconds for both"],
        ([rule, *case["answer"], case["seconds"]] for rule, case in pairs["sampled"].items()),
    )


def write_tables(results: Results) -> None:
    updates, exact = results["updates"], results["exact"]
    describe("machine", results["machine"])
    write_pairs(results["pairs"])
    death_birth = results["death_birth"]
    describe("death_birth_machine", death_birth["machine"])
    header = ["Network", *(f"$r$ = {r:,g}" for r in death_birth["fitness"])]
    table("death_birth", header, ([name, *costs] for name, costs in death_birth["ns"].items()))
    table(
        "targets",
        ["Quantity", "Target", "Measured", "Outcome"],
        (
            [what, f"{sense} {target:,g}", measured, outcome(sense, target, measured)]
            for what, sense, target, measured in targets(results)
        ),
    )
    table(
        "answers",
        ["Network, nodes", "Fitness", "Error", "**voterlib**", "Single runs", *PEERS],
        (
            [a["network"], f"{a['fitness']:g}", f"{100 * a['error']:g}%", a["seconds"], a["single"]]
            + [a.get(peer) if a["fitness"] == 1 else "–" for peer in PEERS]
            for a in results["answers"]
        ),
    )
    table(
        "updates",
        ["Nanoseconds an update, at $N$ =", *map(power, updates["sizes"])],
        [
            *([f"{name} {p['version'] or ''}", *p["ns"]] for name, p in updates["peers"].items()),
            *([f"**voterlib**, {name}", *costs] for name, costs in updates["voterlib"].items()),
            ["voterlib, drawing the pairs only", *updates["drawing"]],
            ["floor: copying pairs already drawn", *updates["floor"]],
        ],
    )
    table(
        "races",
        ["Rule", "$N$", "Forward: $T$", "Dual: $T$", "Single runs: s", "Lanes: s", "Dual: s"],
        (
            [
                r["rule"],
                power(r["size"]),
                r["forward"][1],
                r["dual"][1],
                r["single"],
                r["forward"][0],
                r["dual"][0],
            ]
            for r in results["races"]
        ),
    )
    table(
        "costs",
        ["$N$", "Building the network: s", "One dual run: s", "Peak memory: MB"],
        ([power(c["size"]), c["build"], c["run"], c["mb"]] for c in results["costs"]),
    )
    table(
        "exact",
        ["20 nodes", "Seconds", "Memory of the solve: MB", "With the interpreter: MB"],
        (
            [name, *(exact[key][column] for column in ("seconds", "solve_mb", "process_mb"))]
            for name, key in (("Stored matrix", "baseline"), ("`voterlib.exact`", "voterlib"))
        ),
    )
    table(
        "startup",
        ["Seconds to a first answer", "Empty cache", "Warm cache"],
        ([f"`{name}`", times["cold"], times["warm"]] for name, times in results["startup"].items()),
    )


def plot_answers(ax: Any, answers: list[Results]) -> None:
    cases = [a for a in answers if a["fitness"] == 1 and a["error"] == 0.01]
    names, ours = [a["network"] for a in cases], {"color": COLORS["voter"], "marker": "o"}
    styles = {
        "seconds": {"label": "voterlib", **ours},
        "single": {"label": "single runs", "markerfacecolor": "white", **ours},
    }
    for peer, colour, marker in zip(PEERS, PALETTE, "s^", strict=False):
        styles[peer] = {"label": peer, "color": colour, "marker": marker}
    for key, style in styles.items():
        if key in cases[0]:
            ax.semilogx([a[key] for a in cases], names, linestyle="none", **style)
    ax.set(xlabel="seconds", ylim=(len(cases) - 0.5, -0.5), title="(a) The consensus time to 1%")
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=9)


def write_plot(results: Results) -> None:
    updates, costs = results["updates"], results["costs"]
    fig = plt.figure(figsize=(WIDTH, 6))
    top, bottom = fig.subfigures(2, height_ratios=[2, 3.6])
    fig.suptitle(results["machine"]["processor"], x=1, ha="right", fontsize=9, color=GREY)
    plot_answers(top.subplots(), results["answers"])
    left, right = bottom.subplots(1, 2)
    peers = [(name, peer["ns"]) for name, peer in updates["peers"].items() if peer["version"]]
    for (name, ns), colour, marker in zip(peers, PALETTE, "s^D", strict=False):
        left.loglog(updates["sizes"], ns, marker=marker, color=colour, label=name)
    ours, style = updates["voterlib"]["voter"], {"color": COLORS["voter"], "marker": "o"}
    left.loglog(updates["sizes"], ours, markerfacecolor="white", label="single run", **style)
    left.loglog(updates["sizes"], updates["floor"], ":", color=GREY, label="floor")
    left.set(xlabel="nodes $N$", ylabel="nanoseconds an update", title="(b) One voter update")
    left.legend(
        loc="center right", bbox_to_anchor=(1, 0.57), ncols=2, columnspacing=0.8, fontsize=9
    )

    forward = [ns * 1e-9 * c["size"] * c["time"] for ns, c in zip(ours, costs, strict=False)]
    right.loglog(
        updates["sizes"], forward, markerfacecolor="white", label="forward, single", **style
    )
    sizes, seconds = ([c[key] for c in costs] for key in ("size", "run"))
    right.loglog(sizes, seconds, "v--", color=COLORS["voter"], label="dual")
    right.set(xlabel="nodes $N$", ylabel="seconds a run", title="(c) One run to consensus")
    right.legend(loc="lower right", fontsize=9)
    fig.savefig(FOLDER / "speed.png", dpi=200)


def write(results: Results) -> None:
    write_tables(results)
    write_plot(results)
