"""Matrices in a table, with labels on both sides, on one or on none."""

import re
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from .grid import TITLES, Grid, Table, column
from .header import refuse_as_header
from .listing import HEAD, TAIL, Listing
from .source import MAX_LINKS, Source
from .weights import as_numbers
from .words import GAPS, is_entry, is_nought, is_number, named_ends, unquoted

_MOST_COLUMNS = int(MAX_LINKS**0.5)
_is_one = re.compile(r"(?i)1([.,]0*)?(e\+00)?|true").fullmatch
_WHICH_KIND = (
    "this looks like a matrix. Pass format='matrix' if its rows and columns are the same nodes, "
    "format='biadjacency' if they are two kinds of node, or format='edgelist' if a row is a link."
)


def read_if_matrix(grid: Grid) -> Listing | None:
    """A block of numbers is a matrix if its rows have its columns' names, or by its pattern."""
    source, lines = grid.source, [0, *grid.sample]
    table = [cells[grid.margin :] or [""] for cells in (grid.above(), *grid.sample.values())]
    body = next((at for at in range(1, len(table[:TITLES])) if _are_entries(table[at][1:])), 1)
    if not source.format and any(map(named_ends, table[:TITLES])):
        return None
    width = max(map(len, table[body:]))
    height = sum(1 for _ in islice(grid.rows(lines[body]), width + 2))
    start = body + _names_columns(grid, lines[body], table[body:], width, height)
    # The header is the last wide row above, since a row with no links may be only its label.
    start = next((at for at in range(start, 0, -1) if table[at - 1][max(width - 2, 1) :]), start)
    top, rows, height = table[start - 1], table[start:], height + body - start
    names = top if top[0] in (starts := column(rows, 0)) else top[1:]  # R leaves out the corner
    by_name = 3 * len({*map(str.lower, starts)} & {*map(str.lower, names)}) >= 2 * len(rows) > 2
    by_name &= len({*names}) == len(names) >= max(width - 1, 2)
    by_name &= not (names is top and len(top) == width == height)  # only the columns have names
    has_side = by_name or top[0] == "" < top[-1] or not _are_entries([x[0] for x in rows])
    has_side |= width == height + 1 and len(starts) == len(rows) and source.format != "biadjacency"
    size = len(names) if by_name else width - has_side
    names = names if by_name else top[-size:] * (len(top) - size in (0, has_side))
    block = [[*cells[has_side:], *[""] * size][:size] for cells in rows]
    entries = [cell for cells in block for cell in cells]
    if not (source.format or (by_name and _are_entries(entries))):
        is_binary = all(_is_one(x) or _is_no_link(x) for x in {*entries})
        signs = int(all(_is_no_link(cells[at]) for at, cells in enumerate(block[:size])))
        signs += block == [[*cells] for cells in zip(*block, strict=True)]  # or symmetry
        is_likely = is_binary or (size == height and (signs or size > 5))
        if min(width, height) < 3 or not is_likely or not _are_entries(entries, 0.8):
            return None
        is_one_kind = not has_side or all(signs and re.fullmatch(r"[VX]\d+", x) for x in names)
        if not (size == height and is_one_kind and (is_binary or signs + (size > 3) > 1)):
            raise source.error(lines[start], _WHICH_KIND)
    if not source.limit(size, _MOST_COLUMNS, "columns in a matrix"):
        raise source.error(0, "found no matrix of numbers. Leave the format option out.")
    frame = grid.frame(lines[start], (left := grid.margin + has_side) + size, range(left))
    side = [*map(unquoted, frame[left - 1].fillna(""))] if has_side else []
    return _links(source, frame.iloc[:, left:], side, names, by_name)


def _are_entries(cells: list[str], share: float = 0.6) -> bool:
    return sum(bool(is_entry(cell)) for cell in cells) > share * len(cells)


def _is_no_link(cell: str) -> bool:
    return cell in GAPS or bool(is_nought(cell))


def _names_columns(grid: Grid, line: int, table: Table, width: int, height: int) -> bool:
    """Whether the first row of numbers is a header. A symmetric matrix can start much like one."""
    (corner, *top), below, side = table[0], table[1:], [cells[0] for cells in table[1:]]
    if grid.source.header is not None or not below or len({*top} - GAPS) < max(len(top), 2):
        return grid.source.header is True and bool(below)
    if height == width + 1 or (len(top) + 1 < width and corner in side):
        return corner not in top
    if is_number(corner) and top[:3] == side[:3] and top[:3] in (["0", "1", "2"], ["1", "2", "3"]):
        refuse_as_header(grid, line)
    is_full = sum(not _is_no_link(x) for y in below for x in y[1:]) == len(below) * (width - 2)
    is_label = not is_number(corner) and (not corner or 2 * len({*top} & {*side}) > len(side))
    return is_label and ([corner] != below[0][1:2] or not (corner or is_full))


def _links(source: Source, block: Any, side: list[str], top: list[str], by_name: bool) -> Listing:
    """The entry in row u and column v is the link from u to v."""
    (height, size), is_square = block.shape, source.format != "biadjacency"
    mend = "Give each node one row and one column, and remove totals and notes."
    if is_square and height != size:
        raise source.error(0, f"the matrix has {size:,} columns, but {height:,} rows. {mend}")
    spelt = {x.lower(): x for x in {*side} - {*top} if by_name}  # a header in another case
    rows = side or [*map(str, range(height))]
    columns = [spelt.get(x.lower(), x) for x in top] or [*map(str, range(size))]
    if is_square and not by_name:
        rows = columns = side or columns
    elif not is_square and not {*rows}.isdisjoint(columns):
        rows, columns = [f"L{x}" for x in rows], [f"R{x}" for x in columns]
    tails, ids = pd.Series(rows, block.index), pd.Index(columns if is_square else rows + columns)
    source.refuse(tails[tails.duplicated() | ~tails.isin(ids)], "the row {} has no place. " + mend)
    source.refuse(dict(enumerate(ids[ids.duplicated()])), "two columns are named {}. Change one.")
    half = np.sign(ids.get_indexer(rows)[:, None] - ids.get_indexer(columns)).ravel()
    entries = block.to_numpy().flatten()
    entries[half == 0] = [x if is_number(str(x).strip()) else 0 for x in entries[half == 0]]
    cells = pd.Series(entries, block.index.repeat(size), entries.dtype)
    weights = as_numbers(source, cells)
    # An empty cell is no link, unless others on its side of the diagonal say so with a 0.
    is_gap = weights.isna() & (cells.notna() | np.isin(half, pd.unique(half[weights == 0])))
    problem = "this row has a gap. Write a number there, or pass missing='skip' if it is no link."
    source.refuse({} if source.missing else cells[is_gap], problem)
    at = np.flatnonzero(weights.abs() > 0)
    ends: Any = {TAIL: np.array(rows, "O")[at // size], HEAD: np.array(columns, "O")[at % size]}
    links = pd.DataFrame({"weight": weights.iloc[at], **ends})
    return Listing(links, ids, way="directed" if is_square else "undirected", is_matrix=is_square)
