"""A table's labels: integers where they can be, and a warning where one looks like a slip."""

import re
import unicodedata
from array import array

import numpy as np

from .fields import is_missing, is_number
from .listing import Listing, is_integer
from .source import shown

_is_saved_float = re.compile(r"(?:0|[1-9]\d{0,14})\.0|\d\.\d{18}e\+0\d").fullmatch
_is_rounded = re.compile(r"\d[.,]\d+E\+\d\d").fullmatch
_is_note = re.compile(r"(?i:source|notes?): |\w+ .*\?$").match
_TOTALS = ("total", "totals", "grand total")
_TYPED = str.maketrans("‘’´`“”‐–—", "''''\"\"---")


def set_labels(listing: Listing, labels: list[str], *, sort: bool = True) -> None:
    """`labels` come in order of appearance. To `sort` integers renumbers the links."""
    tails, heads, numbers = np.asarray(listing.tails), np.asarray(listing.heads), _integers(labels)
    if numbers is None:
        listing.labels = labels
        if doubt := _doubt(labels):
            node, problem = doubt
            links = np.flatnonzero((tails == node) | (heads == node))
            listing.source.warn(
                listing.lines[links[0]] if len(links) else None,
                f"{shown(labels[node])} {problem}. Correct the file if that is not meant.",
            )
        return
    if not sort:
        listing.labels = numbers
        return
    order = sorted(range(len(numbers)), key=numbers.__getitem__)
    position = np.argsort(order).astype(np.intc)
    listing.labels = [numbers[node] for node in order]
    listing.tails, listing.heads = (array("i", position[end].tobytes()) for end in (tails, heads))


def _integers(labels: list[str]) -> list[int] | None:
    """Plain integers, or whole numbers all written as floats, as pandas and numpy do."""
    if all(map(is_integer, labels)):
        return [*map(int, labels)]
    if all(map(_is_saved_float, labels)) and all(float(x).is_integer() for x in labels):
        numbers = [int(float(label)) for label in labels]
        return numbers if len(set(numbers)) == len(numbers) else None
    return None


def _doubt(labels: list[str]) -> tuple[int, str] | None:
    """The first label that may not be a node of its own, and why."""
    words = [node for node, label in enumerate(labels) if not label.lstrip("-").isdigit()]
    for node in words:
        if is_missing(labels[node]):
            return node, "looks like a missing value, but is read as a node"
        if _is_rounded(labels[node]):
            return node, "looks like an id rounded by a spreadsheet, which merges nodes"
    few = len(words) <= min(10, len(labels) / 2)
    if 0 < len(words) < len(labels) and (few or all(is_number(labels[i]) for i in words)):
        return words[0], "stands among integer labels, so all labels stay text"
    spellings: dict[str, str] = {}
    known = {*labels} if any("," in label or ";" in label for label in labels) else set()
    for node, label in enumerate(labels):
        parts = re.split("[,;]", label) if known else []
        if len(parts) > 1 and known.issuperset(part.strip(" []'\"") for part in parts):
            return node, "looks like a list of nodes, but is read as one"
        if _is_note(label):
            return node, "looks like a note or a question, but is read as a node"
        if label.casefold() in _TOTALS:
            return node, "looks like a table's total, but is read as a node"
        if (twin := spellings.setdefault(_plain(label), label)) != label:
            return node, f"and {shown(twin)} are read as two nodes"
    return None


def _plain(label: str) -> str:
    """Without what varies when a name is typed twice, or what an unknown syntax leaves on it."""
    if not label.isascii():
        label = unicodedata.normalize("NFKC", label.translate(_TYPED))
    label = " ".join(re.sub(r" # \D.*", "", label).split()) if " " in label else label
    return label.strip("[](){}:;,.").casefold() if len(label) > 1 else label
