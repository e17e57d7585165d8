"""Which nodes can reach each other."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph

from .storage import Blocks, Rows


def number_components(rows: Rows, directed: bool, blocks: Blocks | None) -> NDArray[np.int32]:
    """The number of each node's (strong) component."""
    together = np.zeros(rows.size, dtype=np.int32)
    if blocks is not None:  # two cliques are never built without a link between them
        return together
    pattern = rows.pattern()
    if directed:
        pattern = pattern.copy()
        pattern.sum_duplicates()  # scipy's strong components assume no repeated entry
    elif len(csgraph.breadth_first_order(pattern, 0, return_predecessors=False)) == rows.size:
        return together  # the usual case, settled without a transposed copy
    return csgraph.connected_components(pattern, directed, connection="strong")[1]
