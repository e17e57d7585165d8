"""Adjacency lists: a row for each node, which names it and then its neighbours."""

import itertools
import re
from collections import Counter, defaultdict

from .fields import is_missing, is_number
from .header import numbers_the_rows, paired_ends
from .labels import set_labels
from .listing import UNSTATED, Listing
from .source import MAX_LINKS, MAX_NODES, shown
from .table import TITLES, Grid, Table, leading, listed_nodes, named_header, shape, without_margin

_MOST_ROWS, _MOST_CELLS = 10**5, 2 * 10**6  # that are looked through for a label
_MOST_COLUMNS = 500  # of a survey
_is_code = re.compile(r"0|-\d+|9{2,}").fullmatch
_is_about_nodes = re.compile(r"(?:node|vertex|v|n)?\W*[1aiux]", re.I).fullmatch


class Lists:
    """A table seen as lists. Under a header such as "name,age,pick1,pick2" the picks count."""

    def __init__(self, table: Table) -> None:
        self.table, self.first = table, table.first
        self.margin, self.opening = without_margin(table.opening)
        self.header: list[str] = []
        self.columns: list[int] = []  # the owner's and the picks', if the header names them
        if table.options.header != 0:
            self._find_picks()

    def nodes(self, fields: list[str]) -> list[str]:
        """A row's own node, which may be "", and then its neighbours."""
        cells = fields[self.margin :]
        if self.columns:
            cells = ["".join(cells[column : column + 1]) for column in self.columns]
        return listed_nodes(cells) or [""]

    def many(self) -> Grid:
        """All rows, unless the file is large."""
        lists: Grid = []
        cells = 0
        for _, fields in itertools.islice(self.table.rows(self.first), _MOST_ROWS):
            lists.append(self.nodes(fields))
            if (cells := cells + len(fields)) > _MOST_CELLS:
                break
        return lists

    def _find_picks(self) -> None:
        rows, stated = self.opening, self.table.options.header
        if not isinstance(stated, bool | None):
            rows = without_margin(leading(self.table.rows(stated)))[1]
        for at, (_, names) in enumerate(rows[: min(TITLES, len(rows) - 1)]):
            if columns := _owner_and_picks(names, [cells for _, cells in rows[at + 1 :]]):
                self.header, self.columns, self.first = names, columns, rows[at + 1][0]
                self.opening = rows[at + 1 :]
                return


def _owner_and_picks(names: list[str], below: Grid) -> list[int]:
    """Of the numbered series in a header, the one that shares most labels with another column."""
    all_series = {shape(name) for name in names if re.fullmatch(r"[^\W\d].*(?<!\d)0?1", name)}
    if not all_series or len(names) > _MOST_COLUMNS:
        return []
    cells = {cell for row in below for cell in row if cell}
    if not cells.isdisjoint(names):
        return []
    values = [{row[at] for row in below if len(row) > at} - {""} for at in range(len(names))]
    found = []
    for series in sorted(all_series - {*map(shape, cells)}):
        picks = [at for at, name in enumerate(names) if shape(name) == series]
        named = set[str]().union(*(values[at] for at in picks))
        for owner in (at for at in range(len(names)) if at not in picks):
            found.append((len(values[owner] & named), len(picks), -owner, [owner, *picks]))
    return max(found)[-1] if found else []


def read_adjacency_list(listing: Listing, table: Table) -> None:
    """A link runs from a row's own node to each of the others."""
    source = listing.source
    source.limit_words(MAX_LINKS, table.separator)
    lists, met = Lists(table), defaultdict[str, int](itertools.count().__next__)
    comments: list[tuple[int, str]] = []
    gaps, owners = Counter[str](), set[str]()
    for line, fields in table.rows(_first_row(lists), lambda *comment: comments.append(comment)):
        owner, *others = nodes = lists.nodes(fields)
        if not owner:
            column = lists.margin + 1 + sum(lists.columns[:1])
            problem = f"the cell in column {column} is empty, so the row belongs to no node."
            raise source.error(line, f"{problem} Fill it in, or remove the row.")
        if odd := [cell for cell in nodes if cell.startswith("{") or "\n" in cell]:
            problem = f"{shown(odd[0])} is no label. List only labels, or use an edge list."
            raise source.error(line, problem)
        tail = met[owner]
        owners.update(filter(_is_code, [owner]))
        for other in others:
            if is_missing(other):
                gaps[other] += 1
            else:
                listing.add(line, tail, met[other], UNSTATED)
        source.limit(line, len(met), MAX_NODES, "nodes")
    for line, text in comments if listing.options.comments is None else ():
        if re.match(r"\s*[#%]\w", text) and "".join((table.split(text) or [])[:1]) in met:
            raise table.comment_or_link(line, text)
    if codes := [x for x in met if lists.header and _is_code(x) and x not in owners]:
        source.warn(None, f"{codes[0]!r} is read as a node. If it means no pick, empty its cells.")
    if gaps:
        source.warn(None, f"{gaps.total():,} cell(s) such as {min(gaps)!r} are read as empty.")
    if unused := [x for at, x in enumerate(lists.header) if x and at not in lists.columns]:
        taken = ", ".join(shown(lists.header[column]) for column in lists.columns[:3])
        source.warn(None, f"{shown(unused[0])} was ignored: nodes are read from {taken}, ...")
    set_labels(listing, list(met))


def looks_like_lists(table: Table) -> bool:
    """Whether no node starts two rows, and the later cells name nodes that start one."""
    if table.options.weighted or named_header([row for _, row in table.opening]) is not None:
        return False
    lists = Lists(table)
    grid = [lists.nodes([""] * lists.margin + cells) for _, cells in lists.opening]
    seen = Counter(cell for row in grid for cell in {*row})
    start = next((at for at, row in enumerate(grid) if any(seen[x] > 1 for x in row)), 0)
    header, grid = lists.header or (grid[start - 1] if start else []), grid[start:]
    if len(lists.columns) > 2 and not _names_links(header) and _is_survey(lists, grid):
        return True
    later = [cell for row in grid for cell in row[2:]]
    if len(grid) < 3 or not later or len({row[0] for row in grid}) < len(grid):
        return False
    # Nobody names a node twice, but a weight or a row's number can equal one by chance.
    is_ragged, clashes = len({*map(len, grid)}) > 1, sum(len({*row}) < len(row) for row in grid)
    if clashes > is_ragged * len(grid) / 10 or (header and _names_links(header)):
        return False
    if not is_ragged and 2 * len({*later}) < len({row[1] for row in grid}):
        return False
    rows = lists.many()[start:]
    owners, named = {row[0] for row in rows}, [cell for row in rows for cell in row[1:]]
    if not is_ragged and 5 * len({*named}) < 3 * len(owners):  # row numbers run past the nodes
        return False
    least = 0.75 if is_ragged or header else 1  # in a survey, some have not answered
    return all(sum(x in owners for x in xs) >= least * len(xs) for xs in (later, named))


def _is_survey(lists: Lists, grid: Grid) -> bool:
    """Some who answered are picked, by others. Two numbered columns of numbers prove too little."""
    owners = {row[0] for row in grid}
    picked = owners.intersection(cell for row in grid for cell in row[1:])
    if not picked or 10 * sum(row[0] in row[1:] for row in grid) > len(grid):
        return False
    has_many_picks = len(lists.columns) > 3 and 5 * len(owners) > 4 * len(grid)
    return has_many_picks or not all(map(is_number, picked))


def _names_links(header: list[str]) -> bool:
    ends = paired_ends(header)
    if numbers_the_rows(header[0]) or [name.lower() for name in header[1:3]] == ["a", "b"]:
        return True
    return bool(ends and _is_about_nodes(header[ends[0]]))


def _first_row(lists: Lists) -> int:
    """The line below any title and header, whose cells name no node."""
    table, opening, header = lists.table, lists.opening, lists.table.options.header
    if lists.header or not opening or not isinstance(header, bool | None) or header is False:
        return lists.first
    rows = lists.many()
    seen, shapes = Counter(x for cells in rows for x in {*cells}), {*map(shape, rows[-1])}
    is_node_row = (
        any(seen[x] > 1 for x in cells) or is_number(cells[0]) or shape(cells[0]) in shapes
        for cells in map(listed_nodes, (cells for _, cells in opening[:TITLES]))
    )
    count = next((at for at, yes in enumerate(is_node_row) if yes), 0)
    if not count or table.source.text.startswith("#"):  # as networkx writes, with no header
        return opening[1][0] if header and len(opening) > 1 else table.first
    last = listed_nodes(opening[count - 1][1])
    below = [cells for cells in rows if cells[0]][count:] or rows
    owners = {cells[0] for cells in below}
    if len(last) > 1:  # all other neighbours have rows of their own
        is_sure = all(x in owners for cells in below for x in cells)
    else:
        is_sure = len(last[0].split()) > 1 + max(len(owner.split()) for owner in owners)
    if header or is_sure or all(map(is_number, owners)):
        return opening[count][0]
    raise table.header_or_link(opening[count - 1])
