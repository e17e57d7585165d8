"""GML and GraphML, which declare nodes by id and give links named attributes.

networkx refuses repeated links, accents in GML and mixed directions, and names no line.
"""

import html
import re
from xml.parsers import expat

from .listing import BOTH_WAYS, ONE_WAY, UNSTATED, Listing
from .source import shown
from .weights import WEIGHT_NAMES, weight_name

_GML_ITEM = re.compile(
    r'(?:\s++|#.*+)*+(?:(\w[\w.-]*+)\s*+(\[|"[^"\\]*+(?:\\"(?=[^"\n]*")[^"\\]*+|\\[^"\\]*+)*+"'
    r'|[^\s\[\]"]++)|(\S)|\Z)'
)
_ENTITY = re.compile(r"&#?\w{1,32};")
_WAYS = {
    **dict.fromkeys(("1", "true", "directed"), ONE_WAY),
    **dict.fromkeys(("0", "false", "undirected"), BOTH_WAYS),
}


class _Graph:
    """Nodes and links in any order, each with its attributes."""

    def __init__(self, listing: Listing) -> None:
        self.listing, self.source = listing, listing.source
        self.met: dict[str, int] = {}  # id to position
        self.names: dict[str, str] = {}  # of the declared nodes, by id
        self.attributes: dict[str, dict[int, str]] = {}  # the values of possible weights only
        self.wanted = {*WEIGHT_NAMES, str(listing.options.weight).strip().casefold()}
        self.graphs = 0

    def open(self, line: int) -> None:
        self.graphs += 1
        if self.graphs > 1:
            raise self.source.error(line, "a second graph starts here. Keep one in each file.")

    def way(self, line: int, word: str | None) -> int:
        if word is not None and word.lower() not in _WAYS:
            raise self.source.error(line, f"{shown(word)} is not a direction. Correct it.")
        return UNSTATED if word is None else _WAYS[word.lower()]

    def node(self, line: int, key: str | None, name: str | None) -> None:
        if not key or key in self.names:
            raise self.source.error(line, "this node has no id of its own. Give it one.")
        self.names[key] = name or key
        self.met.setdefault(key, len(self.met))

    def link(
        self, line: int, tail: str | None, head: str | None, way: int, values: dict[str, str]
    ) -> None:
        if not tail or not head:
            raise self.source.error(line, "this edge lacks its source or its target. Add it.")
        for name, value in values.items():
            column = self.attributes.setdefault(name, {})
            if name.casefold() in self.wanted:
                column[len(self.listing.tails)] = value
        met = self.met
        self.listing.add(line, met.setdefault(tail, len(met)), met.setdefault(head, len(met)), way)

    def close(self, defaults: dict[str, str]) -> None:
        listing = self.listing
        for key, node in self.met.items():
            if key not in self.names:
                links = zip(listing.lines, listing.tails, listing.heads, strict=True)
                line = next(line for line, *ends in links if node in ends)
                raise self.source.error(line, f"no node has the id {shown(key)}. Declare it.")
        listing.name_nodes([self.names[key] for key in self.met], list(self.met))
        if name := weight_name(self.source, listing.options, self.attributes | defaults):
            column, default = self.attributes.get(name, {}), defaults.get(name, "1")
            for link in range(len(listing.tails)):
                listing.weights.write(column.get(link, default).replace("\n", " ") + "\n")


def read_gml(listing: Listing) -> None:
    """Nodes are labelled by `label`, else `name`, else `id`."""
    source, graph = listing.source, _Graph(listing)
    stack: list[tuple[str, int, dict[str, str]]] = [("", 1, {})]
    line, counted, way = 1, 0, UNSTATED
    for item in _GML_ITEM.finditer(source.text):
        key, value, other = item.groups()
        if value == "[":
            line, counted = line + source.text.count("\n", counted, item.end()), item.end()
            stack.append((key.lower(), line, {}))
        elif key:
            if value[0] == '"':
                value = _ENTITY.sub(lambda entity: html.unescape(entity[0]), value[1:-1]).strip()
            values, lower = stack[-1][2], key.lower()
            if lower in ("id", "source", "target") and lower in values:
                raise source.error(source.line_at(item.end()), f"a second {lower}. Remove one.")
            values[lower] = value
        elif other == "]" and len(stack) > 1:
            kind, start, values = stack.pop()
            if kind == "graph" and len(stack) == 1:
                graph.open(start)
                way = graph.way(start, values.get("directed"))
            elif kind in ("node", "edge") and (len(stack) != 2 or stack[1][0] != "graph"):
                raise source.error(start, f"this {kind} is not directly in the graph. Check [ ].")
            elif kind == "node":
                graph.node(start, values.get("id"), values.get("label") or values.get("name"))
            elif kind == "edge":
                tail, head = values.pop("source", None), values.pop("target", None)
                graph.link(start, tail, head, UNSTATED, values)
        elif other:
            found = shown(source.text[item.start(3) :][:60].partition("\n")[0])
            problem = f"expected a key and its value, not {found}. Check quotes and brackets."
            raise source.error(source.line_at(item.start(3)), problem)
    if len(stack) > 1:
        raise source.error(stack[-1][1], "this [ is never closed. Is the file cut short?")
    listing.ways = bytearray([way]) * len(listing.ways)
    graph.close({})


def read_graphml(listing: Listing) -> None:
    """Nodes are labelled by `id`, unless that is n0, n1, ... Nested graphs join the outer one."""
    source, graph, parser = listing.source, _Graph(listing), expat.ParserCreate()
    stack: list[tuple[str, int, dict[str, str], dict[str, str]]] = []
    names: dict[str, str] = {}  # of the keys, by id
    defaults: dict[str, str] = {}
    ways, text = [UNSTATED], list[str]()

    def start(tag: str, given: dict[str, str]) -> None:
        tag, line = tag.rpartition(":")[2], parser.CurrentLineNumber
        if not stack and tag != "graphml":
            raise source.error(line, f"this is {shown(tag)}, not GraphML. Export it as GraphML.")
        if stack and stack[-1][0] in ("data", "default", ""):
            tag = ""  # another program's drawing instructions
        elif tag == "hyperedge":
            raise source.error(line, "a hyperedge is not a link. Replace it with edges.")
        elif tag == "graph":
            if len(stack) == 1:
                graph.open(line)
            ways.append(graph.way(line, given.get("edgedefault")) or ways[-1])
        elif tag == "node":
            graph.node(line, given.get("id"), None)
        elif tag == "key":
            names[given.get("id", "")] = given.get("attr.name", given.get("id", ""))
        stack.append((tag, line, given, {}))
        text.clear()

    def end(_: str) -> None:
        tag, line, given, values = stack.pop()
        if tag == "edge":
            way = graph.way(line, given.pop("directed", None)) or ways[-1]
            tail, head = given.pop("source", None), given.pop("target", None)
            given.pop("id", None)
            graph.link(line, tail, head, way, given | values)
        elif tag == "node" and re.fullmatch(r"n\d+", given["id"]):  # as igraph numbers them
            graph.names[given["id"]] = values.get("name") or values.get("label") or given["id"]
        elif tag == "data":
            key = given.get("key", "")
            stack[-1][3][names.get(key, key)] = "".join(text).strip()
        elif tag == "default" and (stack[-1][0], stack[-1][2].get("for", "all")) in (
            ("key", "edge"),
            ("key", "all"),
        ):
            defaults[names[stack[-1][2].get("id", "")]] = "".join(text).strip()
        elif tag == "graph":
            ways.pop()

    def refuse_entity(*_: object) -> None:
        raise source.error(parser.CurrentLineNumber, "XML entities are not read. Write them out.")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = text.append, refuse_entity
    try:
        # XML allows nothing before its declaration, so blank lines there move behind it.
        parser.Parse(re.sub(r"\A(\s+)(<\?xml.*?\?>)", r"\2\1", source.text, count=1), True)
    except expat.ExpatError as error:
        problem = f"broken XML ({expat.ErrorString(error.code)}). Correct it, or export it again."
        raise source.error(error.lineno, problem) from None
    graph.close(defaults)
