"""Formats that declare their nodes by id, and give nodes and links named attributes."""

import re

from .header import WEIGHT_NAMES, plain_name
from .listing import Listing
from .source import MAX_NODES, Choice, shown
from .weights import SAMPLED, find_name, report_spare_columns, weight_name

_USUAL_NAMES = ("label", "name")


class AttributedGraph:
    """Nodes and links in any order. A line of 0 is an unknown one."""

    def __init__(self, listing: Listing) -> None:
        self.listing, self.source = listing, listing.source
        self._met: dict[str, int] = {}  # id to position
        self._names: dict[str, str] = {}  # of the declared nodes, by id
        self._node_attributes: dict[str, None] = {}
        # Every value of an attribute that may hold the weights, and the first few of the others.
        self._values: dict[str, dict[int, str]] = {}
        self._is_kept: dict[str, bool] = {}
        self._graphs = 0

    def open(self, line: int) -> None:
        self._graphs += 1
        if self._graphs > 1:
            raise self.source.error(line, "a second graph starts here. Keep one in each file.")

    def node(self, line: int, key: str | None, values: dict[str, str], name: str | None) -> None:
        """`name` is its label by the format's custom, if that is not its id."""
        if not key or key in self._names:
            raise self.source.error(line, "this node has no id of its own. Give it one.")
        label = self.listing.options.label
        self._node_attributes |= dict.fromkeys(values)
        usual = next((values[x] for y in _USUAL_NAMES if (x := find_name(values, y))), None)
        if isinstance(label, str):
            name = values.get(find_name(values, label) or "")
        elif label is not None:
            name = (name or usual) if label else None
        elif not name and usual not in (None, "", key) and re.fullmatch(r"n?[\d.]+", key):
            self.listing.names_are_unused = True
        self._names[key] = name or key
        self.place(key)

    def place(self, key: str) -> int:
        """The position of a node, in order of first mention."""
        if (position := self._met.setdefault(key, len(self._met))) >= MAX_NODES:
            self.source.limit(None, position + 1, MAX_NODES, "nodes")
        return position

    def link(
        self, line: int, tail: str | None, head: str | None, way: int, values: dict[str, str]
    ) -> None:
        if not tail or not head:
            raise self.source.error(line, "this edge lacks its source or its target. Add it.")
        for name, value in values.items():
            if name not in self._values:
                asked = str(self.listing.options.weight).strip().casefold()
                self._is_kept[name] = plain_name(name) in WEIGHT_NAMES or name.casefold() == asked
            column = self._values.setdefault(name, {})
            if self._is_kept[name] or len(column) < SAMPLED:
                column[len(self.listing.tails)] = value
        self.listing.add(line, self.place(tail), self.place(head), way)

    def close(self, defaults: dict[str, str]) -> None:
        """`defaults` are the values of attributes that a link lacks."""
        listing = self.listing
        for key, node in self._met.items():
            if key not in self._names:
                links = zip(listing.lines, listing.tails, listing.heads, strict=True)
                line = next(line for line, *ends in links if node in ends)
                raise self.source.error(line, f"no node has the id {shown(key)}. Declare it.")
        self._check_label()
        listing.name_nodes([self._names[key] for key in self._met], list(self._met))
        samples = {name: [value] for name, value in defaults.items()}
        samples |= {name: [*column.values()][:SAMPLED] for name, column in self._values.items()}
        if name := weight_name(self.source, listing.options, samples):
            column, default = self._values.get(name, {}), defaults.get(name, "1")
            for link in range(len(listing.tails)):
                listing.weights.write(column.get(link, default).replace("\n", " ") + "\n")
        report_spare_columns(self.source, listing.options, samples, name, listing.has_every_pair)

    def _check_label(self) -> None:
        label, known = self.listing.options.label, self._node_attributes
        if label in (None, False) or str(label).casefold() == "id":
            return
        if not any(find_name(known, x) for x in (_USUAL_NAMES if label is True else [str(label)])):
            missing = "label or name" if label is True else f"attribute {label!r}"
            choices = [Choice({"label": name}) for name in known][:6]
            problem = f"the nodes have no {missing}."
            raise self.source.ask(None, problem, choices, "Leave the label option out.")
