"""Adjacency matrices in a table, with labels on both sides, on one or on none."""

import itertools
import re
from typing import NamedTuple

from .columns import end_choices
from .fields import Row, is_amount, is_fraction, is_missing, is_number, is_zero
from .header import WEIGHT_NAMES, paired_ends, plain_name
from .labels import set_labels
from .listing import ONE_WAY, Listing
from .source import MAX_LINKS, Choice, shown
from .table import TITLES, Grid, Table, leading, named_header, trimmed, without_margin

_MOST_ROWS = int(MAX_LINKS**0.5)
_is_bit = re.compile(r"|[01](?:[.,]0*)?(?:e\+00)?|true|false", re.I).fullmatch


class Matrix(NamedTuple):
    """Where a matrix lies in its table."""

    first: int  # the line of its first row
    margin: int  # empty columns to its left
    size: int
    names: list[str]  # of the columns, if they have any
    has_row_names: bool
    by_name: bool = False  # rows are matched to columns by their names, and else by position


def find_matrix(table: Table, *, asked: bool) -> Matrix | None:
    """The matrix, if the table surely is one or was `asked` to be."""
    header, opening = table.options.header, table.opening
    if not isinstance(header, bool | None) and header > 0:
        opening = leading(table.rows(header))
    margin, rows = without_margin(opening)
    if not asked and named_header([cells for _, cells in rows]) is not None:
        return None
    if header != 0 and (labelled := _by_labels(table, margin, rows, asked)):
        return labelled
    return _by_shape(table, margin, rows, asked)


def read_matrix(listing: Listing, table: Table, matrix: Matrix) -> None:
    """The entry in row u and column v is the link from u to v. An empty cell is no link."""
    source, size, skip = listing.source, matrix.size, matrix.margin + matrix.has_row_names
    listing.options.require_unnamed_weights(source)
    source.limit(matrix.first, size, _MOST_ROWS, "rows in a matrix")
    place = {name: column for column, name in enumerate(matrix.names)}
    names: dict[int, str] = {}  # of the rows that were read, by position
    blanks: dict[bool, tuple[int, int]] = {}  # the first above the diagonal, and the first below
    zeros: set[bool] = set()
    for line, fields in table.rows(matrix.first):
        name = "".join(fields[matrix.margin : skip])
        row = place.get(name, size) if matrix.by_name else len(names)
        if row >= size or row in names or any(fields[skip + size :]):
            raise source.error(
                line, _misfit(matrix, name, row in names, len(trimmed(fields)) - skip)
            )
        if matrix.has_row_names and not name:
            problem = f"the cell in column {skip} is empty, so this row of the matrix has no label."
            raise source.error(line, f"{problem} Fill it in.")
        names[row], entries = name, fields[skip : skip + size]
        for column, entry in enumerate(entries + [""] * (size - len(entries))):
            if entry == "0" or (entry and is_zero(entry)):
                if column != row:
                    zeros.add(column > row)
            elif is_amount(entry):
                listing.add(line, row, column, ONE_WAY, entry)
            elif column == row:
                continue
            elif entry:
                raise _gap(table, matrix, line, column, entry)
            else:
                blanks.setdefault(column > row, (line, column))
    for side in zeros & blanks.keys():  # where others are written as 0, this is a missing value
        raise _gap(table, matrix, *blanks[side], "")
    if len(names) < size:
        lost = next(row for row in range(size) if row not in names)
        which = f" {shown(matrix.names[lost])} has none." if matrix.by_name else ""
        problem = f"this adjacency matrix has {size:,} columns, but {len(names):,} rows.{which}"
        raise source.error(matrix.first, f"{problem} Give each node a row and a column.")
    listing.is_matrix, listing.labels = True, range(size)
    labels = [names[row] for row in range(size)] if matrix.has_row_names else matrix.names
    if len({*labels}) < len(labels):
        twice = shown(next(label for label in labels if labels.count(label) > 1))
        raise source.error(matrix.first, f"the matrix has the label {twice} twice. Change one.")
    if labels:
        set_labels(listing, labels, sort=False)


def _misfit(matrix: Matrix, name: str, again: bool, width: int) -> str:
    if width > matrix.size:
        problem = f"this row of the matrix has {width:,} entries, and not {matrix.size:,}"
    elif again:
        problem = f"the matrix has a second row for {shown(name)}"
    elif matrix.by_name:
        problem = f"the matrix has a row for {shown(name)}, but no such column"
    else:
        problem = f"the matrix has more rows than its {matrix.size:,} columns"
    return f"{problem}. Correct the row, or remove it if it holds totals or notes."


def _gap(table: Table, matrix: Matrix, line: int, column: int, entry: str) -> ValueError:
    where = shown(matrix.names[column]) if matrix.names else column + 1
    return table.source.error(
        line,
        f"this is an adjacency matrix, but its entry in column {where} is "
        f"{shown(entry) if entry else 'empty'}. Write a number there, 0 for no link.",
    )


def _is_entry(cell: str) -> bool:
    return not cell or bool(is_amount(cell) or is_missing(cell)) or cell in "xX"


def _share_of_entries(cells: list[str]) -> float:
    return sum(map(_is_entry, cells)) / max(len(cells), 1)


def _by_labels(table: Table, margin: int, rows: list[Row], asked: bool) -> Matrix | None:
    """Under a header, most rows start with one of its names."""
    for at, (_, top) in enumerate(rows[: min(TITLES, len(rows) - 2)]):
        below = [cells for _, cells in rows[at + 1 :]]
        starts, widest = {cells[0] for cells in below}, max(map(len, below))
        names = top if top[0] and top[0] in starts else top[1:]  # R leaves out the corner
        if len(names) < 2 or not all(names) or len({*names}) < len(names):
            continue
        if 3 * len(starts.intersection(names)) < 2 * len(below):
            continue
        entries = [cell for cells in below for cell in cells[1:]]
        if _share_of_entries(entries) < (0.9 if top[0] else 0.7) and not asked:
            return None
        if all(map(is_number, top[1:])):  # the first row of a matrix without labels is, too
            is_short = len(top) < widest
            # So with a number or a gap on the diagonal, it can look just like a header.
            is_full = all(len(cells) >= len(top) - 1 for cells in below) and sum(
                not is_amount(x) or bool(is_zero(x)) for x in entries
            ) <= len(below)
            may_be_entries = bool(top[0]) or is_full or any(map(is_fraction, names))
            if _is_entry(top[0]) and may_be_entries and not is_short and not table.options.header:
                return None
            if any(map(is_fraction, names)) and table.options.header is None:
                raise table.header_or_link(rows[at])
            signs = _signs([cells[1:] for cells in below]) if starts == {*names} else 0
            if not (asked or signs or len(names) > 3):
                return None
        return Matrix(rows[at + 1][0], margin, len(names), names, True, by_name=True)
    return None


def _by_shape(table: Table, margin: int, rows: list[Row], asked: bool) -> Matrix | None:
    """A square of numbers, perhaps after a column of names or below a row of them."""
    source, header = table.source, table.options.header
    is_body = (_share_of_entries(cells[1:]) > 0.6 for _, cells in rows[: TITLES + 1])
    start = max(next((at for at, yes in enumerate(is_body) if yes), len(rows)), bool(header))
    grid = [cells for _, cells in rows[start:]]
    width = max(map(len, grid), default=0)
    if not asked and (width < 3 or _share_of_entries([x for row in grid for x in row[1:]]) < 0.9):
        return None
    if not grid:
        raise source.error(None, "found no matrix of numbers. Leave the format option out.")
    line, height = rows[start][0], len(grid)
    if height <= width + 1:  # it may go on below the sample
        height = sum(1 for _ in itertools.islice(table.rows(line), width + 2))
    has_row_names = _share_of_entries([cells[0] for cells in grid]) < 0.6
    numbered, above = [x for x in grid[0] if x], rows[start - 1][1] if start else []
    names_links = paired_ends(above) or {*map(plain_name, above)} & {*WEIGHT_NAMES}
    if header is None and height == width + 1 and len({*numbered}) == width:
        start, grid, height, line = start + 1, grid[1:], height - 1, rows[start + 1][0]
    elif header is None and height == width and _counts_up(grid[0][1:], [x[0] for x in grid[1:]]):
        raise table.header_or_link(rows[start])
    has_row_names |= width == height + 1
    size, top = width - has_row_names, rows[start - 1][1] if start and header != 0 else []
    names = top[-size:] if len(top) in (size, width) and all(top[-size:]) else []
    square = [cells[has_row_names:] for cells in grid]
    signs, is_square = _signs(square), size == height
    binary = all(_is_bit(x) for cells in square for x in cells) and any(map(any, square))
    matrix = Matrix(line, margin, size, names, has_row_names)
    if not is_square and (asked or (binary and width > 3 and height > 2) or (signs and size > 5)):
        rows_found = sum(1 for _ in table.rows(line))
        raise source.error(
            line,
            f"this table has {rows_found:,} rows of {size:,} numbers, but an adjacency matrix is "
            "square. If it ties two kinds of node, list each linked pair in a row of its own.",
        )
    if asked:
        return matrix
    if not is_square or size < 3:
        return None
    as_matrix = Choice({"format": "matrix"}, "if it is one")
    named_by_r = signs and all(re.fullmatch(r"[VX]\d+", name) for name in names)
    if names and has_row_names and not named_by_r:
        if not (signs or binary):
            return None
        raise source.ask(
            line,
            "this looks like an adjacency matrix, but its rows and columns have different labels.",
            [as_matrix._replace(when="if they are the same nodes in the same order")],
        )
    if binary or signs == 2 or (signs and size > 3):
        return matrix
    if (signs or size > 5) and not names_links:
        problem = "this is square, so it may be an adjacency matrix."
        raise source.ask(line, problem, [as_matrix, *end_choices(grid)[:1]])
    return None


def _counts_up(top: list[str], side: list[str]) -> bool:
    """Whether a first row and column read 1, 2, 3, ..., as labels or as weights."""
    start = top[:1] != ["0"]
    return len(top) > 2 and top[: len(side)] == side == [str(start + i) for i in range(len(side))]


def _signs(square: Grid) -> int:
    """How many signs of a matrix there are: an empty diagonal, and symmetry."""
    size = len(square)
    cells = [[*row, *[""] * size][:size] for row in square]
    diagonal = (row[at] for at, row in enumerate(cells))
    is_empty = all(is_zero(cell) or not is_amount(cell) for cell in diagonal)
    return is_empty + (cells == [[*column] for column in zip(*cells, strict=True)])
