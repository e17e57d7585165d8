"""What the values in a table's columns say about their roles."""

import itertools
import re

from .fields import is_fraction
from .source import Choice
from .table import Grid, is_numeric

_is_moment = re.compile(r"1\d{9}(?:\d{3})?|\d+[-/.]\d+[-/.]\d+.*|\d+:\d\d.*").fullmatch


def end_choices(grid: Grid) -> list[Choice]:
    """The pairs of columns that could be a link's ends: above all, those that share labels."""
    columns = [{row[at] for row in grid if len(row) > at} - {""} for at in range(8)]
    usable = [
        at
        for at, cells in enumerate(columns)
        if cells and not any(map(is_fraction, cells)) and not all(map(_is_moment, cells))
    ]
    shared = {
        (a, b): len(columns[a] & columns[b])
        for a, b in itertools.combinations(usable, 2)
        if 2 * sum(row[a : a + 1] == row[b : b + 1] for row in grid) <= len(grid)
    }
    if best := max(shared.values(), default=0):
        pairs = [pair for pair in shared if shared[pair] > best / 2]
    else:
        varied = (at for at in usable if len(columns[at]) > 1 or len(grid) == 1)
        pairs = [pair for pair in itertools.pairwise(varied) if pair in shared]
        pairs = [(a, b) for a, b in pairs if is_numeric(grid, a) == is_numeric(grid, b)] or pairs
    pairs.sort(key=lambda pair: -shared[pair])
    return [Choice({"columns": (a + 1, b + 1)}) for a, b in pairs[:3]]


def has_optional_weight(grid: Grid, suffix: str) -> bool:
    """Whether rows of two labels stand among rows with a weight, as in the NCOL format."""
    if {*map(len, grid)} != {2, 3} or not is_numeric(grid, 2):
        return False
    # Among integers, a third could as well be a neighbour.
    integers = all(cell.isdecimal() for row in grid for cell in row)
    return suffix == ".ncol" or (
        not integers and 3 * sum(len(row) == 3 for row in grid) >= len(grid)
    )


def third_could_be_an_end(grid: Grid, separator: str) -> bool:
    """Whether rows without a header read like "New York Boston", "7,ash,elm" or "1 -> 2"."""
    first, second, third = (is_numeric(grid, column) for column in range(3))
    if grid[0][2].startswith("{"):
        return False
    if _starts_with_a_time(grid):
        return True
    if first and second:
        return _starts_with_a_counter(grid)
    if all(not re.search(r"\w", row[1]) for row in grid) or (first and third and not second):
        return len({row[1] for row in grid}) == 1
    recurring = {row[2] for row in grid} & {row[column] for row in grid for column in (0, 1)}
    return not third and (separator == " " or first or bool(recurring))


def _starts_with_a_counter(grid: Grid) -> bool:
    """Whether rows of integers read like "time i j" or "row i j", and not like "i j weight"."""
    if len(grid) < 8 or not all(x.isdecimal() and len(x) < 20 for row in grid for x in row[:3]):
        return False
    first, second, third = ([int(row[column]) for row in grid] for column in range(3))
    a, b, c = set(first), set(second), set(third)
    if first != sorted(first) or len(a) < 3 or 2 * len(c) < len(b):
        return False
    if first[0] < 2 and first == list(range(first[0], first[0] + len(grid))):
        return True
    return len(b & c) / len(b | c) > 0.1 + 2 * len(a & b) / len(a | b)


def _starts_with_a_time(grid: Grid) -> bool:
    """Whether the second and third columns name one set of nodes, and the first does not."""
    first, second, third = ({row[at] for row in grid} for at in range(3))
    if len(grid) < 3 or any(row[1] == row[2] for row in grid) or first & second:
        return False
    if all(map(_is_moment, first)) and not any(map(_is_moment, second)):
        return all(map(str.isalnum, third))
    is_star = len(first) == 1 and len(second) == len(grid)
    return _overlap(second, third) >= 0.5 and not is_star


def _overlap(first: set[str], second: set[str]) -> float:
    return len(first & second) / len(first | second)
