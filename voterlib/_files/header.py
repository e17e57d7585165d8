"""A list's titles and header, and which two columns of an edge list hold the ends of its links."""

import re
from itertools import pairwise

from . import words
from .grid import TITLES, Grid, Table, column
from .words import are_numbers, is_number, named_ends, paired_ends, plain_name, shape


def find_header(grid: Grid) -> tuple[list[str], int]:
    """The columns' names, if they have any, and the line of the first link."""
    lines, table, header, at = [*grid.sample], [*grid.sample.values()], grid.source.header, 0
    names = grid.above()
    if header is None or header is True:
        at = _count_titles(grid, table)
        if header or _is_header(grid, lines[at], table[at:]):
            names, at = table[at], at + 1
        elif not (named_ends(names) and len(names) == len(table[at])):
            names = []
    if at == len(table):
        raise grid.source.error(0, "found no links. Check that it is the right file.")
    if all(len(cells) == len(names) + 1 > 2 and cells[0].isdigit() for cells in table[at:]):
        names = ["", *names]  # R leaves its row numbers unnamed
    return names if len(names) > 1 else [], lines[at]


def refuse_as_header(grid: Grid, line: int) -> None:
    mend = f"Pass header={line} to start below it, or header={line - 1} to start with it."
    cells = {line: grid.separator.join(grid.sample[line])}
    grid.source.refuse(cells, f"{{}} may be a title or a header, or hold links. {mend}")


def _labels(table: Table) -> list[str]:
    """The first two cells of each row that are not empty."""
    return [cell for cells in table for cell in [*filter(None, cells)][:2]]


def _count_titles(grid: Grid, table: Table) -> int:
    """Titles stand above a header that names the ends, have one cell, or are words over numbers."""
    named = [at for at in range(len(table[:TITLES])) if _names_ends(grid, table[at:])]
    is_numeric = are_numbers(_labels(table[len(table) // 2 :]))
    for at, (top, below) in enumerate(pairwise(table[:TITLES])):
        labels, fits = _labels([top]), 0 <= len(below) - len(top) <= 1
        is_wordy = is_numeric and not any(map(is_number, _labels([top, below][: 1 + fits])))
        is_lone = len(labels) < 2 and (" " in labels[0] or not grid.has_lists)
        if at in named or not (named or is_wordy or is_lone):
            return at
        if are_numbers(labels) or {labels[0], *labels[0].split()[:1]} & {*_labels(table[at + 1 :])}:
            refuse_as_header(grid, [*grid.sample][at])
    return len(table[:TITLES]) - 1


def _names_ends(grid: Grid, table: Table) -> bool:
    """Whether the first row names the ends, fits the rows below, and has none of their labels."""
    top, below = table[0], [cells for cells in table[1:] if cells != table[0]]
    numbered = [at for at, name in enumerate(top) if re.fullmatch(r"\D+[12]", name)]
    is_new = numbered[1:] and shape(top[numbered[0]]) not in {shape(x) for y in below for x in y}
    ends = named_ends(top) or (below and is_new and numbered[:2])  # or such as pick1 and pick2
    # Among blanks, "Flights from Rome to Oslo" has such names too.
    width = len(top) if not ends or (grid.separator == " " and min(ends)) else min(ends) + 1
    fits = bool(ends) and 2 * sum(len(cells) >= width for cells in below) >= len(below)
    return fits and {*_labels([top])}.isdisjoint(_labels(below))


def _is_header(grid: Grid, line: int, table: Table) -> bool:
    """A row whose labels come again is a link, and one that is unlike those below is a header."""
    top, below, labels, seen = table[0], table[1:], _labels(table[:1]), {*_labels(table[1:])}
    # pandas gives its index no name, and numbers the columns that have none.
    counts = bool(below) and top == [*map(str, range(max(len(top), 2)))]
    is_frame = are_numbers(column(below, 0)) if not top[0] else counts and not are_numbers(seen)
    if is_frame or _names_ends(grid, table):
        return True
    if counts and grid.separator != " " and not (grid.comments or grid.recurs("0", line)):
        refuse_as_header(grid, line)
    if not below or any(map(is_number, labels)) or seen.intersection(labels):
        return False
    if any(are_numbers(column(below, at)) and not words.is_entry(x) for at, x in enumerate(top)):
        return True
    if any(grid.recurs(label, line) for label in labels):
        return False
    is_alike = {*map(shape, labels)} <= {*map(shape, seen)}
    is_closed = grid.has_lists and top[1:] and seen <= column(below, grid.margin)
    if is_alike == bool(paired_ends(top) or is_closed):
        refuse_as_header(grid, line)
    return not is_alike


def find_ends(grid: Grid, names: list[str], table: Table) -> tuple[int, int] | None:
    """The columns that the header names, or the first two, unless another could hold labels."""
    filled, plain = [at for at in range(99) if column(table, at)], [*map(plain_name, names)]
    named, paired = named_ends(names), paired_ends(names)
    if len(filled) <= 2 and plain not in (["id", "label"], ["id", "name"]):
        return named or ((filled[0], filled[1]) if filled[1:] else (0, 1))
    if not names:  # not for rows like "New York Boston", "7,ash,elm" or "ash eats elm"
        first, second, third = (column(table, at) for at in filled[:3])
        is_alike = are_numbers(first) == are_numbers(second) and third.isdisjoint(first | second)
        is_alike &= grid.separator != " " or are_numbers(first) or words.share_labels(first, second)
        is_weight = all(words.is_entry(cell) or cell[0] == "{" for cell in third)
        return (filled[0], filled[1]) if (is_alike and table[1:]) or is_weight else None
    free = [at for at in filled if not words.is_other_name("".join(plain[at : at + 1]))]
    free = [at for at in free if plain[at] not in words.WEIGHT_NAMES and at not in (named or ())]
    tail, head = paired or (*free, 99, 99)[:2]
    first, second = column(table, tail), column(table, head)
    if named:  # "from" and "to" may be the times of a link between two other columns
        initials = {cell[0] for cell in column(table, named[0])}
        is_time = plain[named[0]] in ("from", "start") and are_numbers(initials)
        has_rival = head < named[0] or (first & second and (paired or not are_numbers(first)))
        return None if is_time and has_rival else named
    if paired and re.fullmatch(r"(?i)(?:node|vertex|v|n)?\W*[1aiux]", names[tail]):
        return paired
    # In a survey, a further column names those who made the picks.
    for other in {*free, *(at for at, x in enumerate(plain) if x == "id")} - {tail, head}:
        cells = column((x for x in table if x[other:] and x.count(x[other]) == 1), other)
        is_shared = len(cells & (first | second)) > are_numbers(cells) * len(cells) / 2
        if is_shared and (other < tail or not paired):
            return None
    is_series = any(re.fullmatch(r"\D+3", name) for name in names)
    is_pair = second and (paired or len(free) == 2 or (first & second and not is_series))
    return (tail, head) if is_pair else None
