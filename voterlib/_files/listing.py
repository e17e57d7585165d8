"""Links as a file lists them, and the rules that make them a `Network` whatever the format."""

import io
import re
from array import array
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.types import Floats
from .._network.building import build_links
from .._network.network import Network, assemble
from .options import Options
from .source import MAX_LINKS, MAX_NODES, Source, shown
from .weights import differ_from_one, parse_weights

UNSTATED, ONE_WAY, BOTH_WAYS = 0, 1, 2  # what the file says of a link's direction

is_integer = re.compile(r"0|-?[1-9][0-9]{0,99}").fullmatch


class Listing:
    """The nodes and links of one file. Links join positions in `labels`."""

    def __init__(self, source: Source, options: Options) -> None:
        self.source, self.options = source, options
        self.labels: Sequence[Any] = []
        self.tails, self.heads, self.lines = array("i"), array("i"), array("i")
        self.ways = bytearray()
        self.weights = io.StringIO()  # as text, one a line: the decimal mark is not yet known
        self.point_is_sure = True  # 1.234 cannot be a thousand and more
        self.is_matrix = False  # undirected if symmetric

    def add(self, line: int, tail: int, head: int, way: int, weight: str | None = None) -> None:
        """Note one link."""
        self.tails.append(tail)
        self.heads.append(head)
        self.lines.append(line)
        self.ways.append(way)
        if weight is not None:
            self.weights.write(weight.replace("\n", " ") + "\n")

    def extend(self, line: int, ends: NDArray[np.intc], way: int, weights: list[str]) -> int:
        """Note a link for each row of `ends`, one a line, and return the next line."""
        self.tails.frombytes(ends[:, 0].tobytes())
        self.heads.frombytes(ends[:, 1].tobytes())
        self.lines.extend(range(line, line + len(ends)))
        self.ways += bytes([way]) * len(ends)
        self.weights.write("\n".join([*weights, ""]))
        return line + len(ends)

    def position(self, line: int, text: str, size: int) -> int:
        """The position of a node in a format that numbers them from 1 to `size`."""
        if text.isdecimal() and len(text) < 20 and 0 < (number := int(text)) <= size:
            return number - 1
        problem = f"{shown(text)} is not a node number from 1 to {size:,}. Correct the line."
        raise self.source.error(line, problem)

    def name_nodes(self, names: Sequence[str], ids: Sequence[str]) -> None:
        """Label the nodes by their names if these tell them apart, and else by their ids."""
        if len(set(names)) < len(names):
            name = Counter(names).most_common(1)[0][0]
            problem = f"several nodes are named {shown(name)}, so all are labelled by their ids."
            self.source.warn(None, problem)
            names = ids
        self.labels = [*map(int, names)] if all(map(is_integer, names)) else names

    def network(self) -> Network:
        """The network, with each link once."""
        if not self.tails:
            raise self.source.error(None, "found no links. Check that it is the right file.")
        size = self.source.limit(None, len(self.labels), MAX_NODES, "nodes")
        self.source.limit(None, len(self.tails), MAX_LINKS, "links")
        tails, heads = np.asarray(self.tails), np.asarray(self.heads)
        lines, ways, weights = np.asarray(self.lines), np.asarray(self.ways), self._weights()
        directed = self.options.directed
        if directed is None:
            directed = ONE_WAY in self.ways
            if directed and self.is_matrix:
                directed = not _symmetric(tails, heads, weights, size)
        if not directed:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        elif (back := (ways == BOTH_WAYS) & (tails != heads)).any():
            tails, heads = np.append(tails, heads[back]), np.append(heads, tails[back])
            lines = np.append(lines, lines[back])
            weights = None if weights is None else np.append(weights, weights[back])
        keys = tails.astype(np.int64) * size + heads
        if weights is None:
            keys.sort()
            keys = keys[_starts(keys)]
        else:
            mirrored = self.is_matrix and self.options.directed is None and not directed
            once = np.asarray(self.tails) <= np.asarray(self.heads) if mirrored else slice(None)
            keys, weights = self._merge(keys[once], weights[once], lines[once])
        # Only labels that equal their positions may stay a range.
        labels = self.labels if self.labels == range(size) else tuple(self.labels)
        tails, heads = np.divmod(keys, size)
        links = build_links(labels, tails, heads, weights, directed=bool(directed))
        return assemble(Network, labels, links)

    def _weights(self) -> Floats | None:
        column = self.weights.getvalue()
        self.weights.close()
        if not self.options.weighted:
            if differ_from_one(column):
                self.source.warn(None, "the weights were ignored. Pass weight=True to use them.")
            return None
        if not column:
            raise self.source.error(None, "the links have no weights. Leave the weight option out.")
        decimal = self.options.decimal
        return parse_weights(self.source, column, self.lines, decimal, self.point_is_sure)

    def _merge(
        self, keys: NDArray[Any], weights: Floats, lines: NDArray[Any]
    ) -> tuple[NDArray[Any], Floats]:
        """One weight for each distinct key."""
        order = np.argsort(keys, kind="stable")
        keys, weights = keys[order], weights[order]
        starts = _starts(keys)
        if self.options.repeats in ("sum", "mean"):
            shares = np.diff(starts, append=len(keys)) if self.options.repeats == "mean" else 1
            return keys[starts], np.add.reduceat(weights, starts) / shares
        clashes = np.flatnonzero((keys[1:] == keys[:-1]) & (weights[1:] != weights[:-1]))
        if len(clashes) and self.options.repeats is None:
            at = clashes[lines[order[clashes + 1]].argmin()]
            mend = "repeats='sum', repeats='mean' or repeats='max'"
            if self.options.directed is None and UNSTATED in self.ways:
                mend += ", or directed=True if links have a direction"
            raise self.source.error(
                lines[order[at + 1]],
                f"this link weighs {weights[at + 1]}, but {weights[at]} on line "
                f"{lines[order[at]]}. Pass {mend}.",
            )
        return keys[starts], np.maximum.reduceat(weights, starts)


def _starts(keys: NDArray[Any]) -> NDArray[np.intp]:
    """Where each run of equal keys starts."""
    return np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))


def _symmetric(tails: NDArray[Any], heads: NDArray[Any], weights: Floats | None, size: int) -> bool:
    there, back = tails.astype(np.int64) * size + heads, heads.astype(np.int64) * size + tails
    if weights is not None and (weights[there.argsort()] != weights[back.argsort()]).any():
        return False
    return np.array_equal(np.sort(there), np.sort(back))
