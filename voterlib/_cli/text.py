"""The report as text for a terminal, and the wording that the plot shares."""

import math
from collections import Counter
from typing import Any

from .._model.rules import RULES
from .._sampling.estimate import rounded
from .formats import Report, printable

TOP = 10  # nodes shown in the text and named in the plot
STATIONARY = dict(density="Density of 1s", variance="Its variance", active_links="Active links")
_ENGINES = dict(identity="exact identity", exact="exact Markov chain", pairs="exact, all pairs")
_EFFECTS = dict(amplified=("amplifies", "is above"), suppressed=("suppresses", "is below"))
_DOUBTS = {
    "spread": "the slowest pair takes {:.3g} times the mean to meet (a bottleneck or remote nodes)",
    "lag": "a few nodes hold much of the reproductive value, and the rest trail them (lag {:.2g})",
    "alpha": "selection is strong (alpha {:.3g}), which can make the repaired time far too long",
    "neutral_ratio": "without selection, the measured time is {:.3g} times as long",
    "time_ratio": "the measured time is {:.3g} times as long",
}
_NOTES = {  # each is printed if the report has this field
    "stationary": "No consensus lasts. These are long-run averages, and the formula a mean field.",
    "consensus_time": "Time is from a random half-and-half start.",
    "sizes": "The formula takes its sizes from degrees, and the repaired one from meeting times.",
    "direction": "The paper has no directed links. Its formulas, extended, can be far off.",
    "root": "Only a mutant in the root can fix. The sizes are the root's, and so give no time.",
    "winner": "State {winner} is certain to win.",
}


def as_text(report: Report) -> str:
    """The report for a terminal."""
    time = {"Consensus time": report["consensus_time"]}
    if sizes := report["sizes"]:
        both = {"Effective size, N_eff": sizes["effective"], "Selection size": sizes["selection"]}
        outcomes = time | {"Random mutant fixes": report["fixation_probability"]}
        parts = [_results(both) + _effect(report), _results(outcomes) + _trust(report)]
        parts.append(_nodes(report))
    else:
        state = report["stationary"]
        parts = [_results({STATIONARY[x]: state[x] for x in STATIONARY} if state else time)]
    notes = [note.format(**report) for field, note in _NOTES.items() if report[field] is not None]
    if report["interrupted"] or any("--time-limit" in note for note in report["warnings"]):
        notes += ["± is one standard error. This report was cut short: its seed may give another."]
    elif "±" in str(parts):
        notes += [f"± is one standard error. --seed {report['seed']} repeats this report."]
    return "\n\n".join(map("\n".join, [_facts(report), *parts, notes])) + "\n"


def process_name(report: Report) -> str:
    """The rule, the fitness, and any noise and zealots."""
    (up, down), held = report["noise"], Counter(zealot["state"] for zealot in report["zealots"])
    noise = f", noise {up:.10g}" + f" up and {down:.10g} down" * (up != down) if up or down else ""
    zealots = "".join(f", {_counted(held[x], 'zealot')} of state {x}" for x in sorted(held))
    return f"{report['rule']} rule, fitness {report['fitness']:.10g}{noise}{zealots}"


def degree_name(network: Report) -> str:
    """What `Network.degrees` holds for this network."""
    return "out-" * bool(network["directed"]) + ("strength" if network["weighted"] else "degree")


def influential(report: Report) -> list[Report]:
    """The nodes at which a mutant can fix. They come first."""
    return list(report["nodes"][: len(report["root"] or report["nodes"])])


def _facts(report: Report) -> list[str]:
    kept, root = report["network"], report["root"] or []
    named = ", ".join(map(repr, root[:3])) + ", ..." * (len(root) > 3)
    moments = ", ".join(f"{mu} = {kept[mu] or math.inf:.4g}" for mu in ("mu_1", "mu_2", "mu_-1"))
    facts = dict(File=report["file"], Read=_size(report["read"]))
    facts |= dict(Kept=kept != report["read"] and _size(kept), Direction=report["direction"])
    facts |= dict(Root=root and f"{_counted(len(root), 'node')} ({named}), which the rest follow")
    facts |= dict(Moments=f"{moments} (of the {degree_name(kept)})", Process=process_name(report))
    return _table([(name, printable(fact)) for name, fact in facts.items() if fact])


def _size(network: Report) -> str:
    link = "weighted " * network["weighted"] + "directed " * network["directed"] + "link"
    parts = _counted(network["components"], "strong " * network["directed"] + "component")
    return f"{network['nodes']:,} nodes, {_counted(network['links'], link)}, {parts}"


def _results(results: dict[str, Report]) -> list[str]:
    """Each value beside the formulas that it has."""
    names = [name for name in ("formula", "repaired") if name in next(iter(results.values()))]
    rows = [["", "measured", *(cell for name in names for cell in (name, "ratio")), "engine"]]
    for title, result in results.items():
        value, engine = result["value"], _ENGINES.get(result["engine"], result["engine"])
        measured = result["missing"] or _number(value, result["stderr"])
        if result.get("fallback"):
            measured, engine = f"≈ {_number(result['repaired'])}", f"not measured ({measured})"
        rows.append([title, measured])
        for formula in (result[name] for name in names):
            rows[-1] += _number(formula), f"{value / formula:.3g}" if value and formula else ""
        rows[-1] += [f"{engine} ({result['runs']:,} runs)" if result["runs"] else str(engine)]
    return _table(rows)


def _effect(report: Report) -> list[str]:
    effect, less = report["sizes"]["weak_selection"], 1 + RULES[report["rule"]].death_birth
    verb, relation = _EFFECTS.get(effect, ("neither amplifies nor suppresses", "matches"))
    size = f"its selection size {relation} N - {less} = {report['network']['nodes'] - less:,}"
    return [f"The network {verb} weak selection: {size}."] if effect else []


def _trust(report: Report) -> list[str]:
    sizes, time = report["sizes"], report["consensus_time"]
    if reasons := [f"  {_DOUBTS[name].format(sizes[name])}" for name in sizes["doubts"]]:
        return ["The repaired formula may be far off here:", *reasons]
    trust = "unchecked" if time["missing"] else "within 15% of the measured one, or its error"
    return [] if time["repaired"] is None else [f"The repaired time is {trust}."]


def _nodes(report: Report) -> list[str]:
    """The top nodes, and how many more equal the last, or are within two standard errors of it."""
    nodes, engine, missing = influential(report), report["nodes_engine"], report["nodes_missing"]
    names = ["formula"] + ["repaired"] * (report["fitness"] != 1)  # or else they are the same
    rows = [("measured", *names, degree_name(report["network"]), "node")]
    for node in nodes[:TOP]:
        measured, degree = _number(node["fixation_probability"], node["stderr"]), node["degree"]
        rows += [(measured, *(_number(node[x]) for x in names), f"{degree:.7g}", node["node"])]
    known = [(x["fixation_probability"], x["stderr"]) for x in nodes if x["stderr"] is not None]
    last, error = known[TOP - 1] if known[TOP:] else (0, 0)
    tied = sum(last * (1 - 1e-8) - x <= 2 * math.hypot(error, own) for x, own in known[TOP:])
    source = f"by formula only ({missing})" if missing else _ENGINES.get(engine, engine)
    title = f"Most influential nodes (chance that one mutant there fixes): {source}"
    return [title, *_table(rows)] + [f"Tied with the last: {tied:,} more."] * bool(tied)


def _number(value: float | None, error: float | None = None) -> str:
    return "-" if value is None else rounded(value, error) if error else f"{value:.5g}"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _table(rows: list[Any]) -> list[str]:
    rows = [[*map(printable, row)] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
