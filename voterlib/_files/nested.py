"""GML and GraphML.

networkx refuses repeated links, accents in GML and mixed directions, and names no line.
"""

import re

from .attributed import AttributedGraph
from .listing import UNSTATED, WAYS, Listing
from .markup import check_depth, parse_xml, unescaped, xml_text
from .source import MAX_NODES, Source, shown

# GML has no escapes, but some programs write \" for a quote. It ends the text if GML follows it.
_ESCAPED_QUOTE = r"""\\"(?!\s*+\]\s*+(?:\]|\w++\s*+\[)|\s++\w++\s++(?:["\[]|[-+.\deE]++[\s\]]))"""
_GML_ITEM = re.compile(
    r"(?>(?:\s++|#.*+)*)(?:(\w[\w.-]*+)\s*+(\[|"
    rf'"[^"\\]*+(?>(?:(?:{_ESCAPED_QUOTE}(?=[^"\n]*")|\\)[^"\\]*+)*)"'
    r'|[^\s\[\]"]++)|(\S)|\Z)'
)


def _way(source: Source, line: int, word: str | None) -> int:
    if word is not None and word.lower() not in WAYS:
        raise source.error(line, f"{shown(word)} is not a direction. Correct it.")
    return UNSTATED if word is None else WAYS[word.lower()]


def read_gml(listing: Listing) -> None:
    """Nodes are labelled by `label`, else `name`, else `id`."""
    source, graph = listing.source, AttributedGraph(listing)
    stack: list[tuple[str, int, dict[str, str]]] = [("", 1, {})]
    line, counted, way = 1, 0, UNSTATED
    source.limit(
        None,
        sum(source.text.count("node" + gap + "[") for gap in ("", " ", "\n")),
        MAX_NODES,
        "nodes",
    )
    for item in _GML_ITEM.finditer(source.text):
        key, value, other = item.groups()
        if value == "[":
            line, counted = line + source.text.count("\n", counted, item.end()), item.end()
            check_depth(source, line, len(stack))
            stack.append((key.lower(), line, {}))
        elif key:
            if value[0] == '"':
                value = unescaped(value[1:-1]).strip(" \t\n")
            values, lower = stack[-1][2], key.lower()
            if lower in ("id", "source", "target") and lower in values:
                raise source.error(source.line_at(item.end()), f"a second {lower}. Remove one.")
            values[lower] = value
        elif other == "]" and len(stack) > 1:
            kind, start, values = stack.pop()
            if kind == "graph" and len(stack) == 1:
                graph.open(start)
                way = _way(source, start, values.get("directed"))
                listing.repeats_are_parallel = values.get("multigraph", "").lower() in ("1", "true")
            elif kind in ("node", "edge") and (len(stack) != 2 or stack[1][0] != "graph"):
                raise source.error(start, f"this {kind} is not directly in the graph. Check [ ].")
            elif kind == "node":
                name = values.get("label") or values.get("name")
                graph.node(start, values.pop("id", None), values, name)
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
    source, graph = listing.source, AttributedGraph(listing)
    stack: list[tuple[str, int, dict[str, str], dict[str, str]]] = []
    names: dict[str, str] = {}  # of the keys, by id
    defaults: dict[str, str] = {}
    ways, text = [UNSTATED], list[str]()
    source.limit(None, source.text.count("<node "), MAX_NODES, "nodes")

    def start(tag: str, given: dict[str, str], line: int) -> None:
        tag = tag.rpartition(":")[2]
        check_depth(source, line, len(stack) + 1)
        if not stack and tag != "graphml":
            raise source.error(line, f"this is {shown(tag)}, not GraphML. Export it as GraphML.")
        if stack and stack[-1][0] in ("data", "default", "", "NodeLabel"):
            tag = tag if tag == "NodeLabel" else ""  # another program's drawing instructions
            if stack[-1][0] == "NodeLabel":  # yEd's, whose text comes before its settings
                stack[-1][3].setdefault("label", "".join(text))
        elif tag == "hyperedge":
            raise source.error(line, "a hyperedge is not a link. Replace it with edges.")
        elif tag == "graph":
            if len(stack) == 1:
                graph.open(line)
            ways.append(_way(source, line, given.get("edgedefault")) or ways[-1])
        elif tag == "node":
            graph.place(given.get("id", ""))
        elif tag == "key":
            names[given.get("id", "")] = given.get("attr.name", given.get("id", ""))
        stack.append((tag, line, given, {}))
        text.clear()

    def end(_: str) -> None:
        tag, line, given, values = stack.pop()
        if tag == "edge":
            way = _way(source, line, given.pop("directed", None)) or ways[-1]
            tail, head = given.pop("source", None), given.pop("target", None)
            given.pop("id", None)
            graph.link(line, tail, head, way, given | values)
        elif tag == "node":
            drawn, key = values.pop("", None), given.pop("id", "")
            numbered = re.fullmatch(r"n\d+", key)  # as igraph does
            name = (values.get("name") or values.get("label")) if numbered else None
            graph.node(line, key, ({"label": drawn} if drawn else {}) | given | values, name)
        elif tag == "NodeLabel":
            owner = next((x[3] for x in reversed(stack) if x[0] == "node"), {})
            owner[""] = owner.get("") or " ".join(values.get("label", "".join(text)).split())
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

    parse_xml(source, xml_text(source), start, end, text.append)
    graph.close(defaults)
