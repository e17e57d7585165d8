"""GML. networkx refuses repeated links and accents, and names no line."""

import html
import re

from .listing import FLAGS, LINE, NAME, Listing, Record, attributed
from .source import MAX_DEPTH, MAX_NODES, Source

# GML has no escapes, but some programs write \" for a quote. It ends the text if GML follows it.
_ESCAPED_QUOTE = r"""\\"(?!\s*+\]\s*+(?:\]|\w++\s*+\[)|\s++\w++\s++(?:["\[]|[-+.\deE]++[\s\]]))"""
_TEXT = rf'"([^"\\]*+(?>(?:(?:{_ESCAPED_QUOTE}(?=[^"\n]*")|\\)[^"\\]*+)*))"'
_ITEM = rf'(?>(?:\s++|#.*+)*)(?:(\w[\w.-]*+)\s*+(?:(\[)|{_TEXT}|([^\s\[\]"]++))|(\S)|\Z)'
_ENTITY = re.compile(r"&#(\d{1,3});|&#?\w{1,32};")


def read_gml(source: Source) -> Listing:
    """Nodes are labelled by `label`, else `name`, else `id`."""
    found, text = {"graph": list[Record](), "node": [], "edge": []}, source.text
    stack, line, counted = list[tuple[str, Record]]([("", {})]), 1, 0
    source.limit(sum(text.count(f"node{gap}[") for gap in ("", " ", "\n")), MAX_NODES, "nodes")
    for item in re.finditer(_ITEM, text):
        name, opens, quoted, bare, other = item.groups()
        line, counted = line + text.count("\n", counted, item.end()), item.end()
        key, values = name and name.lower(), stack[-1][1]
        if opens:
            source.limit(len(stack), MAX_DEPTH, "levels of nesting")
            stack.append((key, {LINE: line}))
        elif key and not (key in values and key in ("id", "source", "target")):
            values[key] = bare or _ENTITY.sub(_character, quoted).strip(" \t\n")
        elif other == "]" and len(stack) > 1:
            if (kind := stack.pop()[0]) in found and len(stack) != 1 + (kind != "graph"):
                raise source.error(values[LINE], f"this {kind} is out of place. Check brackets.")
            found.get(kind, []).append(values)
        elif key or other:
            raise source.error(line, "expected a new key and its value. Check quotes and brackets.")
    if len(stack) > 1 or len(found["graph"]) != 1:
        raise source.error(0, "expected one graph [ ... ]. Check that the file is not cut short.")
    nodes = [node | {NAME: node.get("label") or node.get("name")} for node in found["node"]]
    listing, graph = attributed(source, nodes, found["edge"], {}), found["graph"][0]
    listing.way = FLAGS.get(said := graph.get("directed", "").lower(), said)
    listing.repeats = "parallel" * (graph.get("multigraph", "").lower() in ("1", "true"))
    return listing


def _character(entity: re.Match[str]) -> str:
    """`html.unescape` alone would drop control characters."""
    return chr(int(entity[1])) if entity[1] else html.unescape(entity[0])
