"""Adjacency lists: a row for each node, which names it and then its neighbours."""

import re

import pandas as pd

from .grid import Grid, Table, column
from .header import find_header
from .listing import HEAD, TAIL, Listing
from .words import GAPS, shape

BY_NETWORKX = r"#.*\n# GMT \w+ \w+ "


def read_adjacency_list(grid: Grid) -> Listing:
    """A link runs from a row's own node to each of the others. A gap such as NA is no pick."""
    source, rows, by_networkx = grid.source, {}, re.match(BY_NETWORKX, grid.source.text)
    header, first = ([], grid.first) if by_networkx else find_header(grid)
    taken = _owner_and_picks(header, [x for line, x in grid.sample.items() if line >= first])
    for line, row in grid.rows(first):
        rows[line] = [x for at in taken for x in row[at : at + 1]] or row[grid.margin :] or [""]
    cells = pd.Series(rows, dtype=object).explode()
    is_owner = ~cells.index.duplicated()
    owners, picks = cells[is_owner], cells[~is_owner & ~cells.isin([""] if source.label else GAPS)]
    others = picks[~picks.isin(owners)]
    source.refuse(others[others.str.startswith("{")], "{} is no label. Pass format='edgelist'.")
    problem = "{} starts no row, so labels hold spaces. Write the file with delimiter=','."
    source.refuse(others if by_networkx else {}, problem)
    codes = others[others.str.fullmatch(r"0|-\d+|99+") & bool(header and not source.label)]
    problem = "{} may mean no pick. Pass missing='skip' if so, or label=True if it is a node."
    source.refuse({} if source.missing else codes, problem)
    picks = picks[~picks.isin(codes)]
    links = pd.DataFrame({TAIL: owners[picks.index], HEAD: picks})
    return Listing(links, cells[is_owner | cells.isin(picks)].unique(), repeats="merged")


def _owner_and_picks(names: list[str], below: Table) -> list[int]:
    """Under "name,age,pick1,pick2": the numbered series that shares most labels with a column."""
    values, found = [column(below, at) for at in range(len(names[:500]))], []
    for series in {shape(x) for x in names[:500] if re.fullmatch(r"[^\W\d].*(?<!\d)0?1", x)}:
        picks = [at for at in range(len(values)) if shape(names[at]) == series]
        named = set[str]().union(*(values[at] for at in picks))
        others = {*range(len(values))}.difference(picks)
        found += [(len(values[at] & named), len(picks), -at, [at, *picks]) for at in others]
    return max(found)[-1] if found else []
