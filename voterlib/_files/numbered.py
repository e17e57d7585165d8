"""Matrix Market and Pajek, which number their nodes from 1 to a declared count.

scipy and networkx read only tidy files of these formats, and misread some others: a decimal
comma, an empty ``*Arcs`` section, two vertices of one name.
"""

import itertools
import re
from collections.abc import Iterator

import numpy as np

from .fields import Row, is_number, rows
from .listing import BOTH_WAYS, ONE_WAY, Listing
from .source import MAX_LINKS, MAX_NODES, Source, shown

_is_zero = re.compile(r"[+-]?(?:0+[.,]?|[.,]0)0*(?:[eE][+-]?\d+)?").fullmatch
_BANNER = re.compile(
    r"\s*%+\s*MatrixMarket\s+matrix\s+(coordinate|array)\s+(pattern|integer|real|double)"
    r"\s+(general|symmetric)",
    re.I,
)
_DRAWING_WORD = re.compile(
    r"ellipse|box|diamond|triangle|cross|empty|house|man|woman|[xys]_(fact|size)|[ibl]c|\[.*"
).fullmatch


def read_matrix_market(listing: Listing) -> None:
    """Entry (u, v) is the link from u to v, and an entry of 0 is no link."""
    source = listing.source
    if not (banner := _BANNER.match(source.text)):
        raise source.error(
            1,
            "expected a banner such as '%%MatrixMarket matrix coordinate real general' (or "
            "pattern, integer, symmetric). Correct it, or rename the file if it is an edge list.",
        )
    storage, kind, symmetry = (word.lower() for word in banner.groups())
    dense, symmetric = storage == "array", symmetry == "symmetric"
    size_line, fields = next(rows(source), (1, []))
    counts = _counts(source, size_line, fields, 3 - dense, "the numbers of rows, columns, entries")
    size = source.limit(size_line, counts[0], MAX_NODES, "nodes")
    if counts[1] != size:
        problem = f"the matrix is {size:,} by {counts[1]:,}. An adjacency matrix must be square."
        raise source.error(size_line, problem)
    declared = (size * (size + 1) // 2 if symmetric else size**2) if dense else counts[2]
    source.limit(size_line, declared, MAX_LINKS, "links")
    cells = ((row, col) for col in range(size) for row in range(col * symmetric, size))
    way, start = BOTH_WAYS if symmetric else ONE_WAY, size_line + 1
    widths = (1,) if dense else (2, 3) if kind == "pattern" else (3,)
    if not dense:
        start = _add_plain_entries(listing, start, widths[0], way, size, declared)
    found = len(listing.tails)
    for line, fields in rows(source, start):
        found += 1
        if len(fields) not in widths or found > declared:
            wanted = "the end" if found > declared else f"{widths[0]} number(s)"
            problem = f"expected {wanted}, not {shown(' '.join(fields))}. Correct the file."
            raise source.error(line, problem)
        if dense:
            tail, head = next(cells)
        else:
            tail = listing.position(line, fields[0], size)
            head = listing.position(line, fields[1], size)
        value = None if kind == "pattern" else fields[-1]
        if value is None or not _is_zero(value):
            listing.add(line, tail, head, way, value)
    if found < declared:
        problem = f"{declared:,} entries are declared, but {found:,} follow. Is the file cut short?"
        raise source.error(size_line, problem)
    listing.labels, listing.is_matrix = range(1, size + 1), not symmetric


def _add_plain_entries(
    listing: Listing, line: int, width: int, way: int, size: int, declared: int
) -> int:
    """Take entries in bulk, and return the line of the first that needs more care."""
    number, not_zero = "[1-9][0-9]{0,7}+", r"[ \t]++(?=[0.,]*+[1-9])[-+0-9.,eE]++"
    row = rf"[ \t]*+{number}[ \t]++{number}{not_zero * (width - 2)}[ \t]*+"
    for block in listing.source.blocks(line, row):
        cells = block.split()
        ends = np.array([cells[0::width], cells[1::width]], np.intc).T - 1
        if ends.max() >= size or len(listing.tails) + len(ends) > declared:
            break
        line = listing.extend(line, ends, way, cells[2::3] if width == 3 else [])
    return line


def read_pajek(listing: Listing) -> None:
    """``*Edges`` run both ways and ``*Arcs`` one way. Partitions and vectors are passed over."""
    source = listing.source
    names: dict[int, str] = {}
    size, first_mode, weighted = 0, 0, False
    for (start, title), body in _sections(source):
        section = title[0].lower()
        way = BOTH_WAYS if section.startswith("*edges") else ONE_WAY
        if section == "*vertices" and not size:
            counts = _counts(source, start, title[1:3], 1 + (len(title) > 2), "the vertex count")
            size = source.limit(start, counts[0], MAX_NODES, "nodes")
            first_mode = sum(counts[1:])
            for line, (number, *words) in body:
                node = listing.position(line, number, size)
                if node in names:
                    raise source.error(line, f"vertex {number} is listed twice. Remove one.")
                more = itertools.takewhile(_continues_name, words[1:])
                names[node] = " ".join([*words[:1], *more]) or number
        elif section in ("*edges", "*arcs"):
            for line, fields in body:
                tail = listing.position(line, fields[0], size)
                head = listing.position(line, "".join(fields[1:2]), size)
                # Drawing options such as "c Blue" may stand where the weight would.
                given = len(fields) > 2 and not (len(fields) > 3 and fields[2][:1].isalpha())
                listing.add(line, tail, head, way, fields[2] if given else "1")
                weighted |= given
        elif section in ("*edgeslist", "*arcslist"):
            for line, fields in body:
                tail, *heads = (listing.position(line, field, size) for field in fields)
                for head in heads:
                    listing.add(line, tail, head, way, "1")
        elif section == "*matrix":
            _read_pajek_matrix(listing, start, body, size, first_mode)
            weighted = True
        elif section != "*network" or size:
            problem = f"did not expect {shown(title[0])} here. Keep one network in the file."
            raise source.error(start, problem)
    if not weighted:
        listing.weights.truncate(0)
    listing.labels = range(1, size + 1)
    if names:
        ids = [*map(str, listing.labels)]
        listing.name_nodes([names.get(node, ids[node]) for node in range(size)], ids)


def _read_pajek_matrix(
    listing: Listing, start: int, body: Iterator[Row], size: int, first_mode: int
) -> None:
    """A two-mode matrix has a row for each node of the first mode, a column for each other."""
    height, width = first_mode or size, size - first_mode
    entries = ((line, value) for line, fields in body for value in fields)
    listing.is_matrix, found = not (first_mode or listing.tails), 0
    for found, (line, value) in enumerate(entries, 1):
        if not is_number(value):
            raise listing.source.error(line, f"{shown(value)} is not a number. Correct it.")
        if not _is_zero(value) and found <= height * width:
            tail, head = divmod(found - 1, width)
            listing.add(line, tail, first_mode + head, BOTH_WAYS if first_mode else ONE_WAY, value)
    if found != height * width:
        problem = f"expected {height:,} by {width:,} entries, but {found:,} follow. Correct them."
        raise listing.source.error(start, problem)


def _sections(source: Source) -> Iterator[tuple[Row, Iterator[Row]]]:
    """Each ``*Title`` of the network itself, with the rows below it."""
    title: Row = (1, ["*network"])

    def latest_title(row: Row) -> Row:
        nonlocal title
        if row[1][0].startswith("*"):
            title = row
        return title

    in_network = True
    for (start, words), group in itertools.groupby(rows(source), latest_title):
        word = words[0].lower()
        if word in ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy"):
            in_network = False
        elif word != "*vertices":  # those sections have a vertex count of their own
            in_network = True
        if in_network:
            yield (start, words), itertools.islice(group, 1, None)


def _continues_name(word: str) -> bool:
    return not (is_number(word) or _DRAWING_WORD(word))


def _counts(source: Source, line: int, fields: list[str], length: int, what: str) -> list[int]:
    if len(fields) != length or not all(f.isdecimal() and len(f) < 100 for f in fields):
        problem = f"expected {what}, not {shown(' '.join(fields))}. Correct the line."
        raise source.error(line, problem)
    return [*map(int, fields)]
