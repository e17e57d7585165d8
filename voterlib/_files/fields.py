"""Splitting a line into fields.

The csv module cannot split on runs of blanks, knows one kind of quote, and takes a blank after a
closing quote for an error or for part of the label.
"""

import re
from collections.abc import Callable, Iterator

from .source import Source, shown

Row = tuple[int, list[str]]  # line number and fields

NUMBER = re.compile(r"[+-]?(?:[0-9]++(?>(?:[.,][0-9]*+)*)|[.,][0-9]++)(?:[eEdD][+-]?[0-9]+)?")
TRUE, FALSE = "true|yes|y", "false|no|n"
is_zero = re.compile(rf"[+-]?(?:0+[.,]?|[.,]0)0*(?:[ed][+-]?\d+)?|{FALSE}", re.I).fullmatch
is_fraction = re.compile(r"[+-]?\d*[.,]0*[1-9]\d*(?:e[+-]?\d+)?", re.I).fullmatch
is_amount = re.compile(rf"{NUMBER.pattern}|{TRUE}|{FALSE}", re.I).fullmatch
is_missing = re.compile(
    r"N/?A|n/a|<NA>|NaN|nan|NULL|null|None|\\N|[-?]|#N/A|#[A-Z/0]+[!?]"
).fullmatch
_QUOTED = r""""(?>(?:[^"\\]++|""|\\"(?=[^"]*")|\\)*)"|"[^"]*+"|'(?>(?:[^']|'')*)'|“[^”]*+”"""
_LONGEST_CELL = 100  # lines
is_ruler = re.compile(r"[\s|:+]*+(?:(?:--|==)[-=\s|:+]*+|```\w*+[\s,;]*+)").fullmatch


def is_number(text: str) -> bool:
    """Whether `text` is a number, with either decimal mark."""
    return NUMBER.fullmatch(text) is not None


def splitter(separator: str) -> Callable[[str], list[str] | None]:
    """A function from a line to its fields, or to None if a quote is left open.

    The separator " " stands for any run of blanks. There, a lone # starts a comment, and the
    ``{...}`` that networkx writes after a link is one field.
    """
    mark = re.escape(separator)
    if separator == " ":
        field = re.compile(rf'\s*+({_QUOTED}|\{{.*\}}|[^"\s]\S*+)\s')
        special = re.compile(r"""["'“{#]""").search
    else:
        blanks = rf"[^\S{mark}]*+"
        field = re.compile(rf'{blanks}((?:{_QUOTED}){blanks}|(?!")[^{mark}]*+){mark}')
        special = re.compile(r"""["'“]""").search
    quoted = re.compile(_QUOTED).fullmatch

    def split(line: str) -> list[str] | None:
        if not special(line):
            return line.split() if separator == " " else [*map(str.strip, line.split(separator))]
        line = (line.rstrip() if separator == " " else line) + separator
        fields: list[str] = []
        start = 0
        while start < len(line):
            if not (match := field.match(line, start)):
                return None
            text, start = match[1].rstrip(), match.end()
            if text == "#" and separator == " " and len(fields) >= 2:
                break
            if quoted(text):
                text = text[1:-1].replace(text[0] * 2, text[0]).replace('\\"', '"').strip()
            fields.append(text)
        return fields

    return split


def rows(
    source: Source,
    first: int = 1,
    separator: str = " ",
    marks: tuple[str, ...] = ("#", "%"),
    check_comment: Callable[[int, str], None] | None = None,
) -> Iterator[Row]:
    """Each row that has fields and no comment mark. A quoted cell may run over several lines."""
    split, lines = splitter(separator), source.lines(first)
    for number, line in lines:
        if line.lstrip().startswith(marks):
            if check_comment:
                check_comment(number, line)
            continue
        fields, joined = split(line), line
        while fields is None:
            more = next(lines, None)
            if more is None or separator == " " or more[0] - number > _LONGEST_CELL:
                problem = f"a quote in {shown(line)} does not close its field. Correct the line."
                raise source.error(number, problem)
            joined += "\n" + more[1]
            fields = split(joined)
        if any(fields) and not (("--" in line or "==" in line or "`" in line) and is_ruler(line)):
            yield number, fields


def counts(source: Source, line: int, fields: list[str], length: int, what: str) -> list[int]:
    """The whole numbers that a format declares its sizes by."""
    if len(fields) != length or not all(f.isdecimal() and len(f) < 100 for f in fields):
        problem = f"expected {what}, not {shown(' '.join(fields))}. Correct the line."
        raise source.error(line, problem)
    return [*map(int, fields)]
