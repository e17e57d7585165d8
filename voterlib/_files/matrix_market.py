"""Matrix Market. scipy reads only tidy files, and misreads a decimal comma."""

import itertools
import re

import numpy as np

from .fields import Row, counts, is_zero, rows
from .listing import BOTH_WAYS, ONE_WAY, Listing
from .source import MAX_LINKS, MAX_NODES, Source, shown

_BANNER = re.compile(
    r"\s*%+\s*MatrixMarket\s+matrix\s+(coordinate|array)\s+"
    r"(pattern|(?:unsigned-)?integer|real|double)\s+(general|symmetric)",
    re.I,
)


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
    size_line, fields = _size_line(source, dense)
    sizes = counts(source, size_line, fields, 3 - dense, "the numbers of rows, columns, entries")
    size = source.limit(size_line, sizes[0], MAX_NODES, "nodes")
    if sizes[1] != size:
        problem = f"the matrix is {size:,} by {sizes[1]:,}. An adjacency matrix must be square."
        raise source.error(size_line, problem)
    declared = (size * (size + 1) // 2 if symmetric else size**2) if dense else sizes[2]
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
        if value is None or not is_zero(value):
            listing.add(line, tail, head, way, value)
    if found < declared:
        problem = f"{declared:,} entries are declared, but {found:,} follow. Is the file cut short?"
        raise source.error(size_line, problem)
    listing.labels, listing.is_matrix = range(1, size + 1), not symmetric
    listing.repeats_add_up = True


def _size_line(source: Source, dense: bool) -> Row:
    """Some collections give the sizes only in the last comment, with the entries first or last."""
    line, fields = next(rows(source), (1, []))
    if not dense and (len(fields) != 3 or fields[0] != fields[1]):
        for number, text in itertools.islice(source.lines(max(line - 1, 1)), 1):
            if said := re.fullmatch(r"%\s*(?:(\d+)\s+\1\s+(\d+)|(\d+)\s+(\d+)\s+\4)\s*", text):
                return number, [said[1] or said[4]] * 2 + [said[2] or said[3]]
    return line, fields


def _add_plain_entries(
    listing: Listing, line: int, width: int, way: int, size: int, declared: int
) -> int:
    """Take entries in bulk, and return the line of the first that needs more care."""
    number, not_zero = "[1-9][0-9]{0,7}+", r"[ \t]++(?=[0.,]*+[1-9])[-+0-9.,eEdD]++"
    row = rf"[ \t]*+{number}[ \t]++{number}{not_zero * (width - 2)}[ \t]*+"
    for block in listing.source.blocks(line, row):
        cells = block.split()
        ends = np.array([cells[0::width], cells[1::width]], np.intc).T - 1
        if ends.max() >= size or len(listing.tails) + len(ends) > declared:
            break
        line = listing.extend(line, ends, way, cells[2::3] if width == 3 else [])
    return line
