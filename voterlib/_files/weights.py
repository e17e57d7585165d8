"""Which column or attribute holds the weights, and the numbers that its text stands for."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np

from .._base.types import Floats
from .fields import FALSE, NUMBER, TRUE, is_amount, is_missing, is_zero
from .header import WEIGHT_NAMES, could_be_weights, plain_name
from .options import Options
from .source import Choice, Source, shown

SAMPLED = 200  # values, by which a column is judged
_GROUPING = " '’"

Samples = Mapping[Any, Sequence[str]]  # some values of each column, by its name or its number


def find_name(names: Collection[str], wanted: str) -> str | None:
    """`wanted` as the file spells it, which may be in another case."""
    alike = (name for name in names if name.casefold() == wanted.strip().casefold())
    return wanted if wanted in names else next(alike, None)


def weight_name(source: Source, options: Options, samples: Samples) -> str | None:
    """The name that was asked for, or else the obvious one. None if there is neither."""
    asked = options.weighted and options.weight is not True
    if asked and (found := find_name(samples, str(options.weight))):
        return found
    for wanted in () if asked else WEIGHT_NAMES:
        alike = (
            name for name in samples if plain_name(name) == wanted and "id" not in name.lower()
        )
        if found := find_name(samples, wanted) or next(alike, None):
            return found
    if options.weighted:
        missing = f"weights named {options.weight!r}" if asked else "obvious weights"
        listed = f" They have {', '.join(map(shown, [*samples][:10]))}." if samples else ""
        problem = f"the links have no {missing}.{listed}"
        raise source.ask(None, problem, weight_choices(samples), "Leave the weight option out.")
    return None


def weight_choices(samples: Samples) -> list[Choice]:
    """The columns that hold numbers."""
    return [Choice({"weight": name}) for name in samples if _is_numeric(samples[name])][:6]


def report_spare_columns(
    source: Source,
    options: Options,
    samples: Samples,
    obvious: object,
    has_every_pair: Callable[[], bool],
) -> None:
    """Speak of unused columns that could change the network. The `Listing` has the `obvious` one.

    In a table of all pairs, a column with zeros must be the one that says which are linked.
    """
    if options.weight is not None:
        return
    spare = {x: values for x, values in samples.items() if could_be_weights(str(x))}
    usable = [x for x, values in spare.items() if _fault("\n".join([*values, ""])) is None]
    varied = [x for x in usable if len({*spare[x]}) > 1]
    zeros = [x for x in varied if any(map(is_zero, spare[x]))]
    # Such as 1 and NA, or likes and dislikes. Without a header, words are mostly notes.
    codes = [
        name
        for name, values in spare.items()
        if name not in usable and len(values) > len({*values}) == 2
        if isinstance(name, str) or any(map(is_amount, values))
    ]
    recode = "To keep only some, remove the other rows, or write 1 and 0 there."
    gaps = [name for name in codes if any(not x or is_missing(x) for x in spare[name])]
    if (zeros or gaps) and has_every_pair():
        problem = f"every pair of nodes is listed, but {_column([*zeros, *gaps][0])} may say that "
        raise source.ask(
            None,
            f"{problem}some have no tie.{f' {recode}' * (not zeros)}",
            [*(Choice({"weight": x}) for x in zeros[:6]), Choice({"weight": False}, "for all")],
        )
    # Beside obvious weights, only a column of ties could be the one that was meant.
    unused = [*zeros, *varied] if obvious is None else [x for x in zeros if len({*spare[x]}) == 2]
    if unused := [name for name in unused if name != obvious]:
        why = ", so rows with no tie there are links too" * (unused[0] in zeros)
        mend = f"Pass weight={unused[0]!r} to use it, or weight=False if not."
        source.warn(None, f"{_column(unused[0])} was ignored{why}. {mend}")
    elif codes and not (codes[0] == obvious and _matters("\n".join(spare[obvious]))):
        kinds = " and ".join(map(shown, sorted({*spare[codes[0]]})))
        problem = f"{_column(codes[0])} was ignored, so rows with {kinds} are all links."
        source.warn(None, f"{problem} {recode} Pass weight=False to keep all.")


def report_ignored(source: Source, column: str, lines: Sequence[int]) -> None:
    """Warn if the weights in `column` would change the network."""
    if not _matters(column):
        return
    problem = "the weights were ignored"
    if re.search(rf"^(?:-[\d.,].*|0(?:[.,]0*)?(?:e\+0+)?|{FALSE})$", column, re.M | re.I):
        problem += ", so a weight of 0 or less makes a link too"
    if (fault := _fault(column)) is None:
        source.warn(None, f"{problem}. Pass weight=True to use them, or weight=False if not.")
    else:
        value = shown(column[fault : column.index("\n", fault)])
        mend = f"They cannot be used with {value} among them. Pass weight=False to ignore them."
        source.warn(lines[column.count("\n", 0, fault)], f"{problem}. {mend}")


def _matters(column: str) -> bool:
    """Whether some line is a number other than 1."""
    other = rf"^(?!1(?:[.,]0*)?(?:e\+0+)?$)(?:{NUMBER.pattern}|{FALSE})$"
    return bool(re.search(other, column, re.M | re.I))


def _column(name: str | int) -> str:
    return f"column {name}" if isinstance(name, int) else f"the column {shown(name)}"


def _is_numeric(values: Sequence[str]) -> bool:
    return any(values) and all(is_amount(value) for value in values if value)


def _fault(column: str) -> int | None:
    """Where the first value stands that cannot be a weight."""
    if _legible_length(column, ".") == len(column):
        return None
    reach = max(_legible_length(column, mark) for mark in ".,")
    return None if reach == len(column) else reach


def parse_weights(
    source: Source, column: str, lines: Sequence[int], decimal: str | None, point_is_sure: bool
) -> Floats:
    """The numbers in `column`, one a line, all with the same decimal mark."""

    def refuse(offset: int, problem: str) -> ValueError:
        start = column.rfind("\n", 0, offset) + 1
        value = shown(column[start : column.index("\n", start)])
        return source.error(lines[column.count("\n", 0, start)], f"the weight {value} {problem}")

    marks = decimal or (".," if "," in column or not point_is_sure else ".")
    reach = {mark: _legible_length(column, mark) for mark in marks}
    mark = max(reach, key=reach.__getitem__)
    if reach[mark] < len(column):
        raise refuse(
            reach[mark],
            f"is not a number of 0 or more with the decimal mark {mark!r}. Correct it, or leave "
            "the weight option out.",
        )
    if len(marks) == 2 and reach["."] == reach[","] and (either := re.search("[.,]", column)):
        raise refuse(
            either.start(),
            "may have a decimal mark or a thousands mark. Pass decimal=',' or decimal='.'.",
        )
    if re.search("[tTyYfFnN]", column):
        column = re.sub(FALSE, "0", re.sub(TRUE, "1", column.lower()))
    plain = column.translate(str.maketrans(mark + "dD", ".ee", _GROUPING + ".,".replace(mark, "")))
    weights = np.fromstring(plain, sep="\n")
    if len(bad := np.flatnonzero((weights != 0) & ((weights < 1e-100) | (weights > 1e100)))):
        problem = f"the weight {weights[bad[0]]} is outside 1e-100 to 1e100. Rescale the weights."
        raise source.error(lines[bad[0]], problem)
    return weights


def _legible_length(column: str, mark: str) -> int:
    """How far `column` reads as numbers with this decimal mark."""
    group = _GROUPING + ".,".replace(mark, "")
    whole = rf"[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+|\d*"
    number = rf"\+?(?=[{mark}]?\d)(?:{whole})(?:[{mark}]\d*)?(?:[eEdD][+-]?[0-2]?\d\d?)?"
    illegible = re.search(rf"^(?!(?:{number}|(?i:{TRUE}|{FALSE}))\n)", column, re.M | re.A)
    return illegible.start() if illegible else len(column)
