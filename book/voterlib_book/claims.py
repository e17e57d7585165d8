"""Record the scorecard's rows, and the main results that rest on them."""

import re
from collections.abc import Mapping, Sequence

from .text import filled, markdown_table, show_markdown
from .verdicts import (
    STANDARDS,
    Case,
    Finding,
    combined,
    examine,
    judge,
    summary,
    tolerance,
)

_Tested = Sequence[tuple[Case, Finding]]
_made: dict[str, tuple[str, str]] = {}  # the verdict and place of each claim so far


def claim(
    key: str,
    text: str,
    *,
    where: str,
    standard: str,
    quantity: str,
    rival: str,
    cases: Sequence[Case],
    expect: str,
    note: str = "",
    erratum: str = "",
    remark: bool = False,
) -> None:
    """Judge one of the paper's claims by `verdicts.RULE`, show it, and put it on the scorecard.

    Parameters
    ----------
    key
        Lower-case words joined by hyphens. Other pages link here as ``claim-KEY``.
    text
        The claim as the paper makes it, in one sentence of Markdown.
    where
        Its place in the paper, such as ``"Eq. 54"``.
    standard
        One of `verdicts.STANDARDS`. It fixes the tolerance.
    quantity
        What the numbers are, and on which networks.
    rival
        What else might plausibly be true. The cases carry its predictions.
    expect
        The verdict that the prose around the claim assumes. Any other raises `AssertionError`.
    note
        What a reader must know to weigh the verdict.
    erratum
        The label of the erratum, if the printed formula is not what its derivation gives.
    remark
        Whether the paper says this in passing, and builds nothing on it.
    """
    if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", key):
        raise ValueError(f"the key {key!r} must be lower-case words joined by hyphens")
    if standard not in STANDARDS:
        raise ValueError(f"standard={standard!r} is not one of {list(STANDARDS)}")
    tested = [(case, examine(standard, case)) for case in cases]
    counted = [pair for pair in tested if not (pair[0].reading or pair[0].outside)]
    readings: dict[str, list[Finding]] = {}
    for case, found in tested:
        if not case.outside:
            readings.setdefault(case.reading, []).append(found)
    table = _table(standard, tested)
    try:
        verdict = judge(standard, readings)
    except ValueError as error:
        raise ValueError(f"In the claim {key!r}, {error}.\n{table}") from None
    if verdict != expect:
        raise AssertionError(
            f"The claim {key!r} is {verdict!r}, not {expect!r}.\n{table}"
        )
    if standard == "algebra" and bool(erratum) != (verdict == "erratum"):
        raise ValueError(
            "a check of algebra names an erratum if, and only if, it finds one"
        )

    case, worst = max(counted, key=lambda pair: round(pair[1].excess, 2))
    link_text = "correction" if verdict == "erratum" else "erratum"
    record = {
        "text": text,
        "quantity": quantity,
        "rival": rival,
        "scope": _scope(standard, tested, readings),
        "note": note,
        "worst": case.name,
        "erratum": erratum and f"[{link_text}](errata.md#{erratum})",
    }
    record = {name: _one_line(value) for name, value in record.items()}
    allowed = tolerance(standard, cases)
    _made[key] = verdict, where
    lines = [
        f"""<a id="claim-{key}"></a>**{where}: {verdict}.** {record["text"]}""",
        f"Standard: {standard}{allowed and ', to ' + allowed}. Rival: {record['rival']}. "
        f"{record['quantity']}.",
        table,
        " ".join(
            filter(None, [record["note"], erratum and f"See the {record['erratum']}."])
        ),
    ]
    show_markdown(
        _quoted(lines),
        kind="claim",
        key=key,
        where=where,
        standard=standard,
        tolerance=allowed,
        verdict=verdict,
        remark=remark,
        our_reading=summary(standard, readings[""]),
        counted=len(counted),
        unsettled=sum(found.outcome == "unsettled" for _, found in counted),
        paper=worst.paper,
        measured=worst.measured,
        table=table,
        **record,
    )


def main_result(
    key: str, text: str, *, where: str, rests_on: Sequence[str], caveat: str
) -> None:
    """Show one of the paper's main results, with the verdict of the claims that it `rests_on`.

    The `caveat` says what the verdict does not. It may hold a ``{{key}}`` of `number`.
    """
    if not rests_on or not set(rests_on) <= _made.keys():
        raise KeyError(f"first make the claims that {key!r} rests on: {list(rests_on)}")
    verdict = combined([_made[name][0] for name in rests_on])
    rows = ", ".join(f"[{_made[name][1]}](#claim-{name})" for name in rests_on)
    record = {
        "text": _one_line(text),
        "caveat": _one_line(caveat),
        "rows": f"Tested by: {rows}.",
    }
    show_markdown(
        _quoted(
            [
                f'<a id="result-{key}"></a>'
                f"**Main result, {where}: {verdict}.** {record['text']}",
                *[*record.values()][1:],
            ]
        ),
        kind="result",
        key=key,
        where=where,
        verdict=verdict,
        **record,
    )


def _one_line(text: str) -> str:
    return " ".join(filled(text).split())


def _quoted(blocks: Sequence[str]) -> str:
    return re.sub(
        r"(?m)^(.?)",
        lambda m: f"> {m[1]}" if m[1] else ">",
        "\n\n".join(filter(None, blocks)),
    )


def _table(standard: str, tested: _Tested) -> str:
    found_by = "Derived" if standard == "algebra" else "Measured"
    rows = [
        [
            case.name + (case.reading and f" ({case.reading})"),
            found.paper,
            found.rival or None,
            found.measured,
            _outcome(standard, found) + ", outside the range" * case.outside,
        ]
        for case, found in tested
    ]
    return markdown_table(["Case", "Paper", "Rival", found_by, "Outcome"], rows)


def _outcome(standard: str, found: Finding) -> str:
    if standard in ("algebra", "one run"):
        every, _, none = STANDARDS[standard]
        return {"holds": every, "misses": none}.get(found.outcome, found.outcome)
    return found.outcome


def _scope(
    standard: str, tested: _Tested, readings: Mapping[str, Sequence[Finding]]
) -> str:
    """Which cases did what, unless all did the same, and how the other readings fare."""
    groups: dict[str, list[str]] = {}
    for case, found in tested:
        if not (case.reading or case.outside):
            groups.setdefault(_outcome(standard, found), []).append(case.name)
    parts = groups if len(groups) > 1 else {}
    for name, findings in readings.items():
        if name:
            parts[name] = [summary(standard, findings)]
    for case, found in tested:
        if case.outside:
            parts.setdefault("outside the range", []).append(
                f"{case.name} ({found.outcome})"
            )
    return " ".join(
        f"*{label[0].upper()}{label[1:]}:* {'; '.join(items)}."
        for label, items in parts.items()
    )
