"""From text to a grid of cells: comments, the separator, and parsers that are told of both.

The first rows, and rows of any length, come from the csv module. A table in bulk comes from pandas.
"""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import dropwhile, islice

import pandas as pd

from .source import MAX_LINKS, Source
from .words import SHEET_ERRORS, are_numbers, named_ends, share_labels, unquoted

Table = list[list[str]]  # rows of cells, without the empty ones on their right

SAMPLED, TITLES = 200, 20  # the rows that a table is judged by, and the most above its header
MAX_LINE = 2**22
_RULER = r"^[ \t|:+]*+(?:(?:--|==)[-=|:+ \t]*+|```.*)$"
_QUOTED = r'(?<![^\n\t;|, ])"[^"]*+"'
_DICTIONARY = r"(?<=[\t;|, ])\{(?:'.*)?\}(?= *$)"  # of a link's attributes, as networkx writes it
_NO_GUESSING = dict(index_col=False, keep_default_na=False, na_values=[""], skip_blank_lines=False)
_SURPLUS = (
    "the cell {} is one too many. Quote labels that hold the separator, or pass format='adjlist' "
    "if a row lists a node's neighbours, or columns=(1, 2) to ignore the other cells."
)


class Grid:
    """A table's text without its comments, and a `sample` of its first rows, by line."""

    def __init__(self, source: Source, has_lists: bool = False) -> None:
        self.source, self.has_lists, self.comments, start = source, has_lists, dict[int, str](), 0
        source.limit(len(source.text) > MAX_LINKS and source.text.count("\n"), MAX_LINKS, "lines")
        while (end := source.text.rfind("\n", start, start + MAX_LINE + 1) + 1) > start:
            start = end
        source.limit(len(source.text) - start, MAX_LINE, "characters in a line")
        self.text = self._without_comments("#%" if source.comments is None else source.comments)
        self.first = 1 if source.header is True else (source.header or 0) + 1
        if hint := re.match(r'(?i)"?sep=(.)', self.text):  # Excel's own
            source.separator, self.first = source.separator or hint[1], max(self.first, 2)
        self.separator = source.separator = mark = source.separator or self._find_separator()
        if mark == " " and "#" in self.text:  # a remark after a row
            self.text = re.sub(r'(?m)^([ \t]*\S+[ \t]+\S.*?)[ \t]#[ \t][^"\n]*$', r"\1", self.text)
        if has_lists and ":" in self.text:  # as in "1: 2 3"
            owner = rf'(?m)^([^\n:*"{re.escape(mark)}]+):(?=\s)'
            self.text = re.sub(owner, lambda found: found[1] + mark, self.text)
        # Neighbours are counted without splitting any, and without their padding.
        entries = has_lists and self.text.count(mark) - 2 * self.text.count(2 * mark)
        source.limit(entries, MAX_LINKS, "entries")
        self.data = self.text.encode()
        self.sample = dict(islice(self.rows(self.first), SAMPLED))
        if not self.sample:
            raise source.error(0, "no links: it is empty, or all comments. Or pass comments=''.")
        rows = ([*map(bool, cells)] for cells in self.sample.values())
        self.margin = min((x.index(True) for x in rows if sum(x) > 1), default=0)  # empty columns

    def rows(self, first: int) -> Iterator[tuple[int, list[str]]]:
        """The rows that are not empty, from the line `first` on, each with its line."""
        try:
            yield from _rows(lines_of(self.text, first), self.separator, first)
        except csv.Error:
            raise self.source.error(0, "a quote is left open. Close it.") from None

    def above(self) -> list[str]:
        """The cells of the header's line, or else of a comment right above the first row."""
        count = (min(self.sample) if self.source.header is None else self.first) - 1
        lines = ["", *filter(str.strip, islice(lines_of(self.source.text), count))]
        return split(re.sub(r"^\s*[#%]", "", lines[-1]), self.separator)

    def recurs(self, label: str, line: int) -> bool:
        """Whether some cell below this line is `label`."""
        below, edge = "\n" + self.text.split("\n", line)[-1], f"[\n\t{re.escape(self.separator)}]"
        cell = f'{edge}[ "]*{re.escape(label)}[ "]*{edge}'
        return label in below and bool(re.search(cell, below))

    def frame(self, first: int, width: int, text: Iterable[int] = ()) -> pd.DataFrame:
        """The rows from the line `first` on, by line, with NaN in empty cells.

        A column becomes numbers if it can, unless it is in `text`, or 1.234 may be a thousand.
        """
        # A header of our own sets the width, and its last column catches rows that are longer.
        names = self.separator.join(f'"{at}"' for at in range(width + 1))
        start = sum(len(line.encode()) for line in islice(lines_of(self.text), first - 1))
        data = b"\n".join([names.encode(), memoryview(self.data)[start:]])
        if (self.source.decimal or self.separator == ";") and b"." in data:
            text = range(width)
        told = dict(sep=self.separator.replace(" ", r"\s+"), usecols=range(width + 1))
        told |= dict(dtype={str(at): object for at in text}, skipinitialspace=True, **_NO_GUESSING)
        try:
            with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
                frame = pd.read_csv(io.BytesIO(data), **told).rename(columns=int)
        except pd.errors.ParserError as error:
            row = int(["1", *re.findall(r"row (\d+)", str(error))][-1])
            raise self.source.error(first + row - 1, "a quote is left open. Close it.") from None
        frame.index += first
        surplus = frame.pop(width)
        self.source.refuse({} if self.source.columns else surplus.dropna(), _SURPLUS)
        return frame.dropna(how="all") if frame[0].hasnans else frame

    def _without_comments(self, marks: str) -> str:
        """Comments and rulers become empty lines, and a dictionary one quoted cell."""

        def replacement(found: re.Match[str]) -> str:
            self.comments |= {found.start(): found[1]} if found[1] else {}
            return '"' + found[3].replace('"', '""') + '"' if found[3] else found[2] or ""

        text, errors = self.source.text, "|".join(map(re.escape, SHEET_ERRORS))
        comment = f"(?!{errors})" * (self.source.comments is None)
        comment += f"(?:{'|'.join(map(re.escape, marks)) or '(?!)'}).*"
        pattern = rf"(?m)^[ \t]*+({comment})|({_QUOTED})|({_DICTIONARY})|{_RULER}"
        # Most files have such lines only at the top, and the rest is not searched.
        signs = [sign for sign in (*marks, "--", "==", "```", "}") if sign[0] in text]
        end = text.find("\n", max([0, *map(text.rfind, signs)]))
        return re.sub(pattern, replacement, text[:end]) + text[end:] if signs else text

    def _find_separator(self) -> str:
        """Of the marks that split most rows, the first that gives what looks like links."""
        filled = (line for line in lines_of(self.text, self.first) if line.strip(" \t,;|\n"))
        lines, tables = [line[:9999] for line in islice(filled, SAMPLED)], {}
        for mark in "\t;|, ":
            table = [*dropwhile(lambda cells: len(cells) < 2, (split(x, mark) for x in lines))]
            is_split = self.has_lists or 2 * sum(len(cells) > 1 for cells in table) > len(table)
            if table and is_split and len(lines) - len(table) <= TITLES:
                tables[mark] = table
        if "\t" in tables and not any("\t" in line and " " in line for line in lines):
            # Where no cell holds a space, one that was typed for a tab is a separator too.
            typed = " " in self.text and re.search(r"\t.*\n[^\s]++ [^\t\n]++\n", self.text)
            return " " if typed and not self.has_lists else "\t"
        for mark, table in tables.items():
            is_named = any(named_ends(x[:2] if mark == " " else x) for x in table[:TITLES])
            is_numeric = are_numbers([cell for x in table[len(table) // 2 :] for cell in x[:2]])
            if is_named or is_numeric or share_labels(column(table, 0) - {"|"}, column(table, 1)):
                return mark
        mark, weights = next(iter(tables), " "), column(tables.get(" ", []), 2)
        if mark != " " and len(tables[mark][-1]) == 2 and are_numbers(weights):
            mend = f"Pass separator={mark!r} or separator=' '."
            raise self.source.error(0, f"its lines split in more than one way. {mend}")
        return mark


def lines_of(text: str, first: int = 1) -> Iterator[str]:
    """The lines from `first` on, without a copy of them all."""
    return islice((line[0] for line in re.finditer(".*\n", text)), first - 1, None)


def split(line: str, separator: str) -> list[str]:
    """The cells of one line."""
    return dict(_rows([line[:100_000]], separator, 0)).get(0, [])


def column(table: Iterable[list[str]], at: int) -> set[str]:
    """The distinct cells of a column, other than empty ones."""
    return {cells[at] for cells in table if len(cells) > at and cells[at]}


def _rows(lines: Iterable[str], separator: str, first: int) -> Iterator[tuple[int, list[str]]]:
    lines = (line.replace("\t", " ") for line in lines) if separator == " " else lines
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True), first
    for cells in reader:
        if cells := [*dropwhile(lambda cell: not cell, map(unquoted, cells[::-1]))][::-1]:
            yield line, cells
        line = first + reader.line_num
