"""Links as a file lists them, whatever its format."""

import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .source import Source, offer

TAIL, HEAD, WAY, LINE, NAME = range(5)  # our own keys. Those of the file's attributes are text.
FLAGS = {"1": "directed", "true": "directed", "0": "undirected", "false": "undirected"}
FLAGS |= {word: word for word in FLAGS.values()}

Record = dict[Any, Any]  # a node's or a link's attributes, by their names in lower case


@dataclass
class Listing:
    """The nodes and links of one file."""

    links: pd.DataFrame  # a row for each, indexed by its line, or by 0 if that is not known
    ids: Any = ()  # of the nodes that the file declares
    names: Any = None  # their labels, if no other node may be linked
    way: str = ""  # "directed" or "undirected", for links that have no WAY of their own
    repeats: str = ""  # "parallel" if they all count, or "merged" if by custom they count once
    is_matrix: bool = False  # undirected if symmetric
    other_readings: str = ""  # options to offer, if a column of numbers is in doubt


def attributed(source: Source, nodes: list[Record], links: list[Record], usual: Record) -> Listing:
    """For formats that declare nodes by id. A node's NAME is its label by the format's custom.

    `usual` are the file's defaults for the links' attributes.
    """
    label, captions = source.label, ["label", "name", "caption"]
    wanted: Any = {None: [NAME], True: captions, False: []}.get(label, [str(label).casefold()])
    known = [*{key: 0 for node in nodes for key in node if isinstance(key, str)}]
    if label and {*known}.isdisjoint(wanted):
        raise source.error(0, f"the nodes have no attribute {wanted[0]!r}. {offer('label', known)}")
    names = [next(filter(None, map(node.get, [*wanted, "id"])), "") for node in nodes]
    unused = label is None and {node.get(x) for node in nodes for x in captions} - {None, *names}
    source.names_are_unused = bool(unused) and all(re.fullmatch(r"n?[\d.]+", x) for x in names)
    table = as_table(links, {LINE: 0, "source": "", "target": "", **usual}).set_index(LINE)
    ids = [node.get("id", "") for node in nodes]
    return Listing(table.rename(columns={"source": TAIL, "target": HEAD}), ids, names)


def as_table(links: list[Record], defaults: Record) -> pd.DataFrame:
    """An attribute that a link lacks has its value in `defaults`, or else 1."""
    absent = {key: "1" for link in links for key in link} | defaults
    columns = {key: [link.get(key, value) for link in links] for key, value in absent.items()}
    return pd.DataFrame(columns, dtype=object)
