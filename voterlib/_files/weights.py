"""Which column or attribute holds the weights, and the numbers that its text stands for."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from .._base.types import Floats
from .fields import NUMBER
from .options import Options
from .source import Source, shown

WEIGHT_NAMES = ("weight", "weights", "value", "w", "strength", "count")
_GROUPING = " '’"


def find_name(names: Collection[str], wanted: str) -> str | None:
    """`wanted` as the file spells it, which may be in another case."""
    alike = (name for name in names if name.casefold() == wanted.strip().casefold())
    return wanted if wanted in names else next(alike, None)


def weight_name(source: Source, options: Options, names: Collection[str]) -> str | None:
    """The name that was asked for, or else the obvious one. None if there is neither."""
    asked = options.weighted and options.weight is not True
    for wanted in [str(options.weight)] if asked else WEIGHT_NAMES:
        if found := find_name(names, wanted):
            return found
    if options.weighted:
        missing = f"weights named {options.weight!r}" if asked else "obvious weights"
        mend = "Leave the weight option out."
        if names:
            listed = ", ".join(map(shown, list(names)[:10]))
            mend = f"They have {listed}: name one, as in weight={next(iter(names))!r}."
        raise source.error(None, f"the links have no {missing}. {mend}")
    return None


def differ_from_one(column: str) -> bool:
    """Whether some line of `column` is a number that would change the network."""
    return bool(re.search(rf"^(?!1(?:[.,]0*)?$){NUMBER.pattern}$", column, re.M))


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
    plain = column.translate(str.maketrans(mark, ".", _GROUPING + ".,".replace(mark, "")))
    weights = np.fromstring(plain, sep="\n")
    if len(bad := np.flatnonzero((weights != 0) & ((weights < 1e-100) | (weights > 1e100)))):
        problem = f"the weight {weights[bad[0]]} is outside 1e-100 to 1e100. Rescale the weights."
        raise source.error(lines[bad[0]], problem)
    return weights


def _legible_length(column: str, mark: str) -> int:
    """How far `column` reads as numbers with this decimal mark."""
    group = _GROUPING + ".,".replace(mark, "")
    whole = rf"[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+|\d*"
    number = rf"\+?(?=[{mark}]?\d)(?:{whole})(?:[{mark}]\d*)?(?:[eE][+-]?[0-2]?\d\d?)?"
    illegible = re.search(rf"^(?!{number}\n)", column, re.M | re.A)
    return illegible.start() if illegible else len(column)
