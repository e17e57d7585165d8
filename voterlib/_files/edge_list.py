"""Edge lists: one link a row, as SNAP, KONECT, Gephi, networkx and spreadsheets write them."""

import ast
import re
from itertools import combinations

import numpy as np
import pandas as pd

from .grid import Grid, Table, column
from .header import find_ends, find_header, refuse_as_header
from .listing import HEAD, TAIL, WAY, Listing, Record, as_table
from .source import MAX_NODES, Source, offer, position
from .weights import as_numbers
from .words import are_numbers, named_ends

KONECT = r"\s*+% *(sym|asym|bip)[ \t]+(\w+)\s*\n(?:% *\d+[ \t]+(\d{1,18})[ \t]+(\d{1,18}))?"
_DECLARED = r"(?m)^(?:# Nodes: \d+ Edges:|% *(?:sym|asym|bip)\s.*\n%) *(\d{1,18})\b"


def read_edge_list(grid: Grid) -> Listing:
    """KONECT, NCOL and a list that a comment calls weighted need no header."""
    source, konect = grid.source, re.match(KONECT, grid.source.text)
    header, first = find_header(grid)
    is_weighted = re.search(r"(?i)(?<![\w-])(?<!not )weighted", " ".join(grid.comments.values()))
    is_implied = konect or source.suffix == ".ncol" or is_weighted
    names = header or (["source", "target", "weight", "time"] if is_implied else [])
    table = [cells for line, cells in grid.sample.items() if line >= first]
    width = max(len(names or table[0]), 2)
    longer = (x for x in table if source.columns or (not header and are_numbers(x[width:])))
    width = max([width, *map(len, longer)])
    keys = [name or str(at) for at, name in enumerate([*names, *[""] * width][:width], 1)]
    ends = tuple(_column(source, keys, "columns", x) for x in source.columns or ())
    if source.columns is not None and not len(ends) == len({*ends}) == 2:
        raise source.error(0, "the columns option takes two different columns. Name two.")
    ends = ends or find_ends(grid, names, [cells[:width] for cells in table]) or ()
    problem = "it is unclear which cells are the ends. Quote labels that hold the separator."
    source.refuse({} if ends else {first: ""}, problem + _other_readings(table))
    frame = _frame(grid, first, width, [*ends], table)
    if header and frame[ends[0]].dtype == object:  # it comes again where files were joined
        frame = frame[(frame[ends[0]] != keys[ends[0]]) | (frame[ends[1]] != keys[ends[1]])]
    # Without a header, weights can only follow the ends. With one, they need a name.
    named = [at for at, name in enumerate(names) if name and at not in ends]
    spare = {keys[at]: frame[at] for at in (named if names else range(max(ends) + 1, width))}
    if table[0][-1].startswith("{"):
        spare = {} if source.weight is False else _unfolded(source, frame[len(table[0]) - 1])
    elif not isinstance(source.weight, bool | None):
        spare = {str(source.weight): frame[_column(source, keys, "weight", source.weight)]}
    if konect or (not header and grid.separator == " "):  # a row that ends early weighs 1
        spare = {name: values.where(values.notna(), 1) for name, values in spare.items()}
    way = {WAY: frame[at]} if (at := position(header, "type")) is not None else {}
    links: Record = {TAIL: frame[ends[0]], HEAD: frame[ends[1]], **way, **spare}
    listing = Listing(pd.DataFrame(links, copy=False))
    listing.other_readings = "" if named_ends(names) else _other_readings(table)
    listing.repeats = "merged" if min(ends) and table[0][0] and not names else ""  # a log, in time
    _check_count(grid, listing.links[[TAIL, HEAD]], table[0])
    return _as_konect_says(source, listing, konect) if konect else listing


def _other_readings(table: Table) -> str:
    """The options for a table in doubt. The likeliest ends are columns that share most labels."""
    pairs = [(a, b, column(table, a), column(table, b)) for a, b in combinations(range(9), 2)]
    ranked = sorted((-len(x & y) / len(x | y), b - a, a, b) for a, b, x, y in pairs if x and y)
    ends = " or ".join(f"columns={a + 1, b + 1}" for *_, a, b in ranked[:3])
    kinds = "format='adjlist' for rows of neighbours, or format='biadjacency' for a two-mode table"
    return f" Or pass {ends} if those are the ends, {kinds}."


def _column(source: Source, keys: list[str], option: str, wanted: object) -> int:
    if (found := position(keys, wanted)) is None:
        raise source.error(0, f"there is no column {wanted!r}. {offer(option, keys)}")
    return found


def _frame(grid: Grid, first: int, width: int, ends: list[int], table: Table) -> pd.DataFrame:
    """Integers are parsed several times faster than text. But 007 and +7 are not the label 7."""
    if "".join(column(table, ends[0]) | column(table, ends[1])).isdigit() and "+" not in grid.text:
        codes = np.frombuffer(grid.data, np.uint8)
        is_gap = codes[:-2] < ord("-") if grid.separator < "-" else codes[:-2] - ord("0") > 9
        is_gap &= codes[1:-1] == ord("0")
        if (codes[2:][is_gap] - ord("0") > 9).all() and not re.match(r"0\d", grid.text):
            frame = grid.frame(first, width)
            if all(_are_whole(frame[at]) for at in ends):
                return frame.astype(dict.fromkeys(ends, np.int64))
    return grid.frame(first, width, ends)


def _are_whole(cells: pd.Series) -> bool:
    """An empty line turns integers into floats."""
    is_exact = cells.dtype == float and (cells.round().clip(0, 2**52) == cells).all()
    return bool(is_exact or cells.dtype == np.int64)


def _unfolded(source: Source, cells: pd.Series) -> dict[str, pd.Series]:
    """A column for each key of the ``{'weight': 2}`` that networkx writes."""
    (codes, found), records = pd.factorize(cells.fillna("{}")), []
    for text in found:
        try:
            records.append({**ast.literal_eval(re.sub(r"\bnp\.\w+\(", "(", text))})
        except (ValueError, TypeError, SyntaxError, RecursionError):
            source.refuse(cells[cells == text], "cannot read {}. Correct it, or pass weight=False.")
    return dict(as_table(records, {}).rename(columns=str).reindex(codes).set_axis(cells.index))


def _check_count(grid: Grid, ends: pd.DataFrame, top: list[str]) -> None:
    """Some lists give their number of links, in a comment or in what looks like their first."""
    if (said := re.search(_DECLARED, grid.source.text[:2000])) and len(ends) < int(said[1]):
        problem = f"{int(said[1]):,} links are declared, but {len(ends):,} follow."
        raise grid.source.error(0, f"{problem} If the file is not cut short, correct that number.")
    if grid.source.header is None and top[-1] == str(len(ends) - 1) and len(ends) > 3 and not said:
        size = len(pd.unique(ends.to_numpy().ravel()))
        if top[0] in map(str, range(size - 2, size + 1)):
            refuse_as_header(grid, ends.index[0])


def _as_konect_says(source: Source, listing: Listing, banner: re.Match[str]) -> Listing:
    """Its first two lines tell of direction, repeats, time, lone nodes and two kinds of node."""
    links, (kind, weights, *sizes) = listing.links, banner.groups("0")
    listing.way = "directed" if kind == "asym" else "undirected"
    listing.repeats = "parallel" * (weights == "positive" or "multi" in weights)
    left, right = (np.arange(source.limit(int(x), MAX_NODES, "nodes")) + 1 for x in sizes)
    if kind == "bip":  # each side is numbered from 1
        listing.ids = np.array([*(f"L{x}" for x in left), *(f"R{x}" for x in right)], object)
        for end, side in ((TAIL, "L"), (HEAD, "R")):
            links[end] = side + links[end].astype(str).str.removesuffix(".0")
    elif links[[TAIL, HEAD]].isin(left).all(axis=None):
        listing.ids = left
    if weights == "positive" and source.weight is None:  # a row may stand for several links
        source.weight = source.repeats != "once"
        source.repeats = "sum" if source.repeats == "count" else source.repeats
    if weights == "dynamic":  # a row adds its link (+1) or removes it (-1), at its time
        events, times = (as_numbers(source, links.get(x, links[TAIL])) for x in ("weight", "time"))
        source.refuse(events[events.abs() != 1], "expected +1 or -1, not {}. Correct the line.")
        links = links.loc[times.sort_values(kind="stable").index, [TAIL, HEAD]]
        pairs = links if kind == "asym" else pd.DataFrame(np.sort(links.to_numpy(str)))
        listing.links = links[~pairs.duplicated(keep="last").to_numpy() & (events[links.index] > 0)]
    return listing
