"""From labels to numbered nodes: integers where they can be, and a question about any slip."""

import re
import unicodedata
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from .._base.types import Ints
from .._base.warnings import NetworkWarning, warn
from .listing import HEAD, TAIL, Listing
from .source import MAX_NODES, Source, shown
from .words import GAPS, is_number, unquoted

_MOST_TYPED = 10_000  # labels. More were not typed by hand.
_is_integer = re.compile(r"0|-?[1-9][0-9]{0,99}").fullmatch
_is_saved_float = re.compile(r"-?(?:0|[1-9]\d{0,14})\.0|\d(?:\.\d+)?e\+0\d").fullmatch
# An open quote, an id that a spreadsheet has rounded, half of a tuple, a note, a question, a total.
_SLIP = r"(?s).*\n.*|\d[.,]\d+E\+\d\d|\([^)]*|(?i:(source|notes?): .*|\w+ .*\?|(grand )?totals?)"
_LOOKALIKES = str.maketrans("‘’´`“”‐–—", "''''\"\"---")
_AS_WRITTEN = "pass label=True to take every label as it is written."


def number_nodes(source: Source, listing: Listing) -> tuple[list[Any], Ints]:
    """The nodes' labels, and each link's two positions among them. Rows with a gap are dropped."""
    lines = listing.links.index
    cells = np.column_stack([listing.links[TAIL], listing.links[HEAD]]).ravel()
    if listing.names is not None:
        return _declared(source, listing, pd.Series(cells, lines.repeat(2)))
    if cells.dtype == np.int64 and (most := cells.view(np.uint64).max(initial=0)) < MAX_NODES:
        is_node = np.zeros(max(int(most), len(listing.ids)) + 1, bool)  # far faster than hashing
        is_node[cells] = is_node[np.array(listing.ids, int)] = True
        places = is_node.cumsum(dtype=np.int32) - 1
        return np.flatnonzero(is_node).tolist(), places[cells].reshape(-1, 2)
    codes, found = pd.factorize(np.append(listing.ids, cells) if len(listing.ids) else cells)
    source.limit(len(found), MAX_NODES, "nodes")
    if is_text := found.dtype == object:
        labels = [*map(unquoted, found)]
        are_countries = all(len(x) == 2 and x.isupper() for x in labels if x)  # NA is Namibia
        gaps = {""} if source.label or are_countries else GAPS
        if labels != found.tolist() or not gaps.isdisjoint(labels):
            merged, found = pd.factorize(np.array([None if x in gaps else x for x in labels], "O"))
            codes = np.append(merged, -1)[codes]
    if (ends := codes[len(listing.ids) :].reshape(-1, 2)).min(initial=0) < 0:
        halves = dict.fromkeys(lines[((ends < 0).sum(axis=1) == 1) & (not source.missing)])
        problem = "one end is missing. Pass missing='skip' if such a row is no link"
        source.refuse(halves, f"{problem}. For a node called NA or the like, {_AS_WRITTEN}")
        listing.links = listing.links[ends.min(axis=1) >= 0]
        return number_nodes(source, listing)
    if is_text and not all(_is_integer(x) or _is_saved_float(x) for x in found):
        for node, problem in [] if source.label else _slips(found.tolist(), ends):
            line = min(lines[(ends == node).any(axis=1)], default=0)
            source.refuse({line: found[node]}, f"{{}} {problem}. Correct it, or {_AS_WRITTEN}")
        return found.tolist(), ends
    found = [int(x) if _is_integer(x) else round(float(x)) for x in found] if is_text else found
    places, numbers = pd.Index(found, None if is_text else int).factorize(not listing.is_matrix)
    return numbers.tolist(), places[ends]


def _declared(source: Source, listing: Listing, cells: pd.Series) -> tuple[list[Any], Ints]:
    """Declared nodes go by their names if these tell them apart, and else by their ids."""
    ids, names = pd.Index(listing.ids), pd.Index(listing.names)
    source.refuse(dict(enumerate(ids[ids.duplicated()])), "two nodes have the id {}. Change one.")
    ends = ids.get_indexer(cells)
    source.refuse(cells[ends < 0], "no node has the id {}. Declare it, or correct the link.")
    for name in names[names.duplicated()][:1]:
        warn(NetworkWarning, f"Several nodes are named {shown(name)}, so all go by their ids.")
        names = ids
    are_integers = names.dtype.kind == "i" or all(map(_is_integer, names))
    return [*map(int if are_integers else str, names.tolist())], ends.reshape(-1, 2)


def _slips(labels: list[str], ends: Ints) -> list[tuple[int, str]]:
    """The labels that may not be nodes of their own, and why."""
    found = (node for node, label in enumerate(labels) if not label.lstrip("-").isdigit())
    strays = words if len(words := [*islice(found, 11)]) <= min(10, len(labels) / 2) else []
    strays = [node for node in strays if (ends == node).sum() == 1 or is_number(labels[node])]
    slips = [(node, "stands among integers") for node in strays]
    is_typed, spellings = len(labels) <= _MOST_TYPED, dict[str, str]()
    typed = {x: node for node, x in enumerate(labels) if is_typed or "\n" in x or "E+" in x}
    for label, node in typed.items():
        # Without what varies when a name is typed twice, or what an unknown syntax leaves on it.
        plain = unicodedata.normalize("NFKC", label.translate(_LOOKALIKES)).partition(" # ")[0]
        plain = " ".join(plain.split()).strip("[](){}:;,.").casefold() if label[1:] else label
        if (twin := spellings.setdefault(plain, label)) != label and " # " not in twin:
            slips.append((node, f"and {shown(twin)} may be one node"))
        parts = [part.strip(" []'") for part in re.split("[,;]", label)]
        if re.fullmatch(_SLIP, label) or (parts[1:] and {*parts} <= typed.keys()):
            slips.append((node, "does not look like the label of one node"))
    return slips
