"""Links as a file lists them, whatever its format."""

import io
import re
from array import array
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .options import Options
from .source import Source, shown

UNSTATED, ONE_WAY, BOTH_WAYS = 0, 1, 2  # what the file says of a link's direction
WAYS = {
    **dict.fromkeys(("1", "true", "directed"), ONE_WAY),
    **dict.fromkeys(("0", "false", "undirected", "mutual"), BOTH_WAYS),
}

is_integer = re.compile(r"0|-?[1-9][0-9]{0,99}").fullmatch


class Listing:
    """The nodes and links of one file. Links join positions in `labels`."""

    def __init__(self, source: Source, options: Options) -> None:
        self.source, self.options = source, options
        self.labels: Sequence[Any] = []
        self.tails, self.heads, self.lines = array("i"), array("i"), array("i")
        self.ways = bytearray()
        self.weights = io.StringIO()  # as text, one a line: the decimal mark is not yet known
        self.has_weights = False
        self.point_is_sure = True  # 1.234 cannot be a thousand and more
        self.is_matrix = False  # undirected if symmetric
        self.repeats_are_parallel = self.repeats_add_up = False  # what the format makes of them
        self.direction_line = 0  # of a comment or title that calls the links directed
        self.names_are_unused = False  # the nodes have names, but are labelled by numbers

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

    def keep(self, links: NDArray[np.intp]) -> None:
        """Drop all links but these, and the weights."""
        self.tails, self.heads, self.lines = (
            array("i", np.asarray(column)[links].tobytes())
            for column in (self.tails, self.heads, self.lines)
        )
        self.ways, self.weights = bytearray(np.asarray(self.ways)[links]), io.StringIO()

    def has_every_pair(self) -> bool:
        """Whether four or more nodes are all linked to each other."""
        size, tails, heads = len(self.labels), np.asarray(self.tails), np.asarray(self.heads)
        if size < 4 or len(tails) < (pairs := size * (size - 1) // 2):
            return False
        keys = np.minimum(tails, heads).astype(np.int64) * size + np.maximum(tails, heads)
        return len(np.unique(keys[tails != heads])) == pairs
