"""A table of any kind: its separator, its comments and its first rows."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from .fields import Row, is_number, is_ruler, rows, splitter
from .header import named_ends
from .options import Options
from .source import MAX_LINE, Choice, Question, Source, shown
from .weights import SAMPLED

TITLES = 20  # lines above a header

Grid = list[list[str]]


class Table:
    """What edge lists, adjacency lists and matrices have in common."""

    def __init__(self, source: Source, options: Options, lists_neighbours: bool) -> None:
        self.source, self.options, self._lists_neighbours = source, options, lists_neighbours
        self.marks = tuple("#%" if options.comments is None else options.comments)
        hint = re.match(r'\s*+"?sep=(.)"?.*\n', source.text, re.I)  # Excel's own
        self.first = source.line_at(hint.end()) if hint else 1
        if not isinstance(options.header, bool | None):
            self.first = max(self.first, int(options.header) + 1)
        lines = self._opening_lines()
        stated = "\t" if source.is_sheet else hint[1] if hint else None
        self.separator = options.separator or stated or self._separator(lines)
        self.split = splitter(self.separator)
        self.opening = leading(self.rows(self.first))

    def rows(self, start: int, check: Callable[[int, str], None] | None = None) -> Iterator[Row]:
        """The rows from the line `start` on. Comments are shown to `check`, and passed over."""
        return rows(self.source, start, self.separator, self.marks, check)

    def comment_or_link(self, number: int, line: str) -> Question:
        return self.source.ask(
            number,
            f"{shown(line)} may be a comment or a link.",
            [
                Choice({"comments": line.lstrip()[0]}, "if such lines are comments"),
                Choice({"comments": ""}, "if they are links"),
            ],
        )

    def header_or_link(self, row: Row) -> Question:
        line, fields = row
        return self.source.ask(
            line,
            f"{shown(self.separator.join(trimmed(fields)))} may be a header or a link.",
            [
                Choice({"header": line}, "if it is a header"),
                Choice({"header": line - 1}, "if it is a link"),
            ],
        )

    def _opening_lines(self) -> list[tuple[int, str]]:
        """The first lines that have content, and cannot be comments."""
        lines = self.source.lines(self.first)
        full = (
            x for x in lines if x[1].strip(" \t,;|") and not x[1].lstrip().startswith(self.marks)
        )
        opening = [x for x in leading(full) if not is_ruler(x[1])]
        if not opening and self.options.comments is None:
            for number, line in leading(self.source.lines(self.first)):
                if re.match(r"\s*[#%]\w", line):
                    raise self.comment_or_link(number, line)
        return opening

    def _separator(self, lines: list[tuple[int, str]]) -> str:
        texts = [re.sub(r" \{.*\}\s*$", "", line.strip(" ")) for _, line in lines]
        # A quote that is left open may close on a later line.
        splits = {mark: splitter(mark) for mark in "\t;|, "}
        tables = {
            m: [split(x) or split(x + '"') or [] for x in texts] for m, split in splits.items()
        }
        for mark, table in tables.items():
            at = named_header(table, by_blanks=mark == " ")
            # In a table, a note such as "from dawn to dusk" is no header.
            in_a_cell = (
                mark == " "
                and at is not None
                and any(all(len(row) > 1 for row in tables[other][at:]) for other in "\t;|,")
            )
            if at is not None and _mostly_split(table) and not in_a_cell:
                return mark
        if self._lists_neighbours:  # many rows may hold a single label
            named = {mark: _neighbours_with_rows(table) for mark, table in tables.items()}
            if named[mark := max(named, key=named.__getitem__)]:
                return mark
        mark = next((mark for mark, table in tables.items() if _mostly_split(table)), " ")
        if mark == " ":
            return mark
        # The later half is free of titles.
        table, words = (tables[each][len(texts) // 2 :] for each in (mark, " "))
        even = len({len(fields) for fields in words}) == 1 and len(words[0]) > 1
        has_empty_corner = any(text.startswith("\t") for text in texts)
        if even and mark == "\t" and min(map(len, tables[mark])) < 2 and not has_empty_corner:
            return " "  # tabs on some lines, spaces on others
        split = [fields for fields in table if len(fields) > 1]
        rival = None
        if (
            even
            and split
            and all(" " in row[0] and is_number(row[1].split(" ")[0]) for row in split)
        ):
            if is_numeric(words, 0) or (mark == "," and is_numeric(words, 2)):
                return " "  # 1 2<tab>0.5, or a b 0,5
            rival = " "
        elif even and all(mark in word[1:-1] for row in words for word in row[:2]):
            rival = None if any('"' in text for text in texts) else " "  # x|1 y|2
        elif mark in ";|" and all(re.search(r",\S", "".join(row[:2])) for row in split):
            later = [cell for row in split for cell in row[1:] if cell]
            decimals = len(later) > len(split) and all(map(is_number, later))
            rival = None if decimals and "," in "".join(later) else ","
        if rival or all(row[0].count("(") > row[0].count(")") for row in split):
            raise self.source.ask(
                lines[-1][0],
                f"{shown(lines[-1][1])} splits in more than one way.",
                (Choice({"separator": each}) for each in (mark, rival or " ")),
                "Quote labels that hold the separator.",
            )
        return mark


def leading(numbered: Iterable[Any]) -> list[Any]:
    """The first 200 lines or rows, or fewer if they are very long."""
    taken, length = [], 0
    for item in itertools.islice(numbered, SAMPLED):
        taken.append(item)
        if (length := length + len(item[1])) > MAX_LINE // 4:
            break
    return taken


def named_header(grid: Grid, *, by_blanks: bool = False) -> int | None:
    """The first row that names a link's ends, and is as wide as most rows below it."""
    for at, row in enumerate(grid[:TITLES]):
        if ends := named_ends(row):
            below = grid[at + 1 :]
            # Among blanks, "Flights from Rome to Oslo" has such names too. R adds row numbers.
            is_strict = by_blanks and min(ends) > 0
            fits = [0 <= len(x) - len(row) <= 1 if is_strict else len(x) > max(ends) for x in below]
            if 2 * sum(fits) >= len(fits):
                return at
    return None


def without_margin(table: list[Row]) -> tuple[int, list[Row]]:
    """How many empty columns stand to the left of the table, and its rows without empty ends."""
    starts = ([at for at, cell in enumerate(fields) if cell] for _, fields in table)
    margin = min((filled[0] for filled in starts if len(filled) > 1), default=0)
    return margin, [(line, cells) for line, fields in table if (cells := trimmed(fields[margin:]))]


def trimmed(fields: list[str]) -> list[str]:
    """Without the empty cells that spreadsheets add on the right."""
    return fields[: max((i + 1 for i, field in enumerate(fields) if field), default=0)]


def is_numeric(grid: Grid, column: int) -> bool:
    """Whether a column has numbers, and nothing else."""
    cells = [row[column] for row in grid if len(row) > column and row[column]]
    return bool(cells) and all(map(is_number, cells))


def _mostly_split(grid: Grid) -> bool:
    """Whether half of the rows have two fields, counting from the first that has."""
    split = list(itertools.dropwhile(lambda yes: not yes, (len(row) > 1 for row in grid)))
    return len(grid) - len(split) <= TITLES and 2 * sum(split) > len(split) - (len(split) == 2)


def shape(label: str) -> str:
    """What labels of one series have in common: n1 and n20, or a and b."""
    return "" if len(label) == 1 else re.sub(r"\d+", "0", label)


def listed_nodes(fields: list[str]) -> list[str]:
    """In an adjacency list: the first cell, less the colon of "1: 2 3", and the filled others."""
    first = re.split(r":(?:\s+|$)", fields[0], maxsplit=1) if fields else []
    return [*first[:1], *filter(None, [*first[1:], *fields[1:]])]


def _neighbours_with_rows(grid: Grid) -> int:
    lists = [listed_nodes(row) for row in grid if row]
    owners = {row[0] for row in lists}
    return sum(cell in owners for row in lists for cell in row[1:])
