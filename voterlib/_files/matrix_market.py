"""Matrix Market. scipy reads only tidy files, and misreads a decimal comma."""

import re

import numpy as np
import pandas as pd

from .grid import Grid
from .listing import HEAD, TAIL, Listing
from .source import MAX_LINKS, MAX_NODES, Source
from .weights import as_numbers

_BANNER = (
    r"(?i)\s*%+\s*MatrixMarket\s+matrix\s+(?:coordinate|(array))\s+"
    r"(?:(pattern)|(?:unsigned-)?integer|real|double)\s+(?:general|(symmetric))"
)


def read_matrix_market(source: Source) -> Listing:
    """Entry (u, v) is the link from u to v. The entries of one cell add up, and 0 is no link."""
    if not (banner := re.match(_BANNER, source.text)):
        raise source.error(1, "expected a real Matrix Market banner. Or pass format='edgelist'.")
    (dense, bare, symmetric), grid = map(bool, banner.groups()), Grid(source)
    line, sizes = next(iter(grid.sample.items()))
    if not dense and (len(sizes) != 3 or sizes[0] != sizes[1]):  # some give them in a comment
        line, sizes = line - 1, sorted(above := grid.above(), key=above.count, reverse=True)
    if not re.fullmatch(r"(\d{1,99}) \1" + r" \d{1,99}" * (not dense), " ".join(sizes)):
        raise source.error(line, "expected the rows, columns and entries of a square matrix.")
    size = source.limit(int(sizes[0]), MAX_NODES, "nodes")
    count = (size * (size + 1) // 2 if symmetric else size**2) if dense else int(sizes[2])
    source.limit(count, MAX_LINKS, "links")
    if len(frame := grid.frame(line + 1, 1 if dense else 3)) != count:
        problem = f"{count:,} entries are declared, but {len(frame):,} follow."
        raise source.error(line, f"{problem} If the file is not cut short, correct that number.")
    if dense:  # column by column
        places = np.triu_indices(size) if symmetric else np.divmod(np.arange(count), size)
        frame = pd.DataFrame({0: places[1] + 1, 1: places[0] + 1, 2: frame[0]})
    tails, heads = (pd.to_numeric(frame[at], errors="coerce") for at in (0, 1))
    weights = 1.0 if bare else as_numbers(source, frame[2])
    links = pd.DataFrame({TAIL: tails, HEAD: heads, "weight": weights}, frame.index)
    if not source.repeats and not np.diff(np.sort(cells := tails * (size + 1) + heads)).all():
        links["weight"] = links["weight"].groupby(cells).transform("sum") * ~cells.duplicated()
    nodes, way = range(1, size + 1), "undirected" if symmetric else "directed"
    return Listing(links[links["weight"] != 0], nodes, nodes, way, is_matrix=not symmetric)
