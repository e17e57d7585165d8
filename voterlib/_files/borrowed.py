"""GEXF, node-link JSON and graph6, which networkx reads once our limits are checked."""

import io
import json
import re
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from .attributed import AttributedGraph
from .listing import BOTH_WAYS, UNSTATED, WAYS, Listing
from .markup import check_xml, xml_text
from .source import MAX_LIBRARY_BYTES, MAX_LIBRARY_ITEMS, Source

_MOST_GRAPH6_NODES = 10_000  # it spends a bit, and networkx a step, on every pair
_QUOTED = "\"[^\"]*+\"|'[^']*+'"
_IN_TAG, _ATTRIBUTE = f"(?>(?:[^>\"']++|{_QUOTED})*)", rf"([\w:.-]++)\s*=\s*({_QUOTED})"
_GEXF_SETTINGS = {
    "gexf": {"xmlns": '"http://www.gexf.net/1.2draft"'},
    "graph": {"defaultedgetype": '"directed"'},
}


def read_gexf(listing: Listing) -> None:
    """Nodes are labelled by `id`."""
    import networkx as nx

    source = listing.source
    _check_size(source, "<node ", "<edge ")
    check_xml(source, text := xml_text(source))
    opening = re.search(rf"<graph\b{_IN_TAG}", text)
    said = {
        name: value[1:-1] for name, value in re.findall(_ATTRIBUTE, opening[0] if opening else "")
    }
    if said.get("mode") == "dynamic":
        source.warn(None, "the network changes with time, and the links of all times are merged.")
    text = re.sub(rf"<(gexf|graph|attributes|attvalue|node|edge)\b{_IN_TAG}", _plain_tag, text)
    text = re.sub(r"(?s)<(spells|slices)>.*?(?:</\1>|\Z)", "", text)
    graph = _by_networkx(source, "GEXF", lambda: nx.read_gexf(io.StringIO(text)))
    declared = {node for node, values in graph.nodes.items() if values}
    if len(declared) < len(re.findall(r"<node\s", re.sub(r"(?s)<!--.*?-->", "", text))):
        raise source.error(None, "two nodes have one id. Give each its own.")
    usual = said.get("defaultedgetype", "")
    _take(listing, graph, declared, lambda link: WAYS.get(link.pop("label", usual), UNSTATED))


def _plain_tag(tag: re.Match[str]) -> str:
    """networkx refuses mixed directions, most kinds of time, and most spellings of the version.

    So it gets a static, directed graph, in which an edge's type travels as its label.
    """
    name, end = tag[1], "/" * tag[0].endswith("/")
    given = dict(re.findall(_ATTRIBUTE, tag[0]))
    for unwanted in ("start", "end", "mode", "timeformat", *("id", "label") * (name == "edge")):
        given.pop(unwanted, None)
    if name == "edge" and "type" in given:
        given["label"] = given.pop("type")
    given |= _GEXF_SETTINGS.get(name, {})
    return f"<{name} {' '.join(map('='.join, given.items()))}{end}"


def read_json(listing: Listing) -> None:
    """The node-link data of networkx and D3. Nodes are labelled by what the links call them."""
    source = listing.source
    _check_size(source, "{")
    try:
        data = json.loads(source.text, strict=False)
    except json.JSONDecodeError as error:
        raise source.error(error.lineno, f"broken JSON ({error.msg}). Correct it.") from None
    except (RecursionError, ValueError):
        raise source.error(
            None, "the JSON is nested too deeply, or a number is too long. Check it."
        ) from None
    lists = [
        x for x in ("links", "edges") if isinstance(data, dict) and x in data and "nodes" in data
    ]
    if len(lists) != 1:
        raise source.error(
            None,
            "this JSON is not node-link data, which has a list 'nodes' and a list 'links' or "
            "'edges'. Save it with networkx.node_link_data, or as an edge list.",
        )
    listing.repeats_are_parallel = data.get("multigraph") is True
    way = _json_way(data)
    nodes, graph = _by_networkx(source, "node-link data", lambda: _graphs(data, data[lists[0]]))
    if len(nodes) < len(data["nodes"]):
        raise source.error(None, "two nodes have one id. Give each its own.")
    _take(listing, graph, nodes, lambda link: BOTH_WAYS if link.pop("undirected", 0) else way)


def _json_way(data: dict[str, Any]) -> int:
    """networkx says it at the top, and other programs among the graph's settings."""
    for settings in (data, data.get("graph"), data.get("options")):
        said = (
            settings.get("directed", settings.get("type")) if isinstance(settings, dict) else None
        )
        if (word := str(said).lower().replace("mixed", "directed")) in WAYS:
            return WAYS[word]
    return UNSTATED


def _graphs(data: dict[str, Any], links: Any) -> list[Any]:
    """The declared nodes alone, and then with every link as it was listed."""
    import networkx as nx

    by_text = any(isinstance(link["source"], str) for link in links[:1])
    fields = (
        x for x in ("id", *("key", "name") * by_text) for node in data["nodes"][:1] if x in node
    )
    plain, name = {"directed": True, "multigraph": True, "nodes": data["nodes"]}, next(fields, "id")
    links = [link | {"key": None} for link in links]  # one key twice would lose a link
    lists = (links[:0], links)
    return [nx.node_link_graph(plain | {"edges": x}, edges="edges", name=name) for x in lists]


def read_graph6(listing: Listing) -> None:
    """Nodes are labelled 0, 1, 2, ..."""
    import networkx as nx

    source = listing.source
    source.limit(None, source.text.count("\n"), MAX_LIBRARY_ITEMS, "lines")
    _check_size(source)
    graphs = source.text.replace(">>graph6<<", "").split()
    numbers = [*map(str, range(1, len(graphs) + 1))]
    code = (
        graphs[source.choose(listing.options.part, numbers, "graphs")].encode() if graphs else b""
    )
    if not re.fullmatch(rb"[?-~]+", code):
        raise source.error(None, "this is not graph6. Save it with networkx.write_graph6.")
    source.limit(None, int((12 * len(code)) ** 0.5), _MOST_GRAPH6_NODES, "nodes in graph6")
    bits = int(np.bitwise_count(np.frombuffer(code, np.uint8) - 63).sum())
    source.limit(None, bits, MAX_LIBRARY_ITEMS, "links in graph6")
    graph = _by_networkx(source, "graph6", lambda: nx.from_graph6_bytes(code))
    _take(listing, graph, graph, lambda _: BOTH_WAYS)


def is_graph6(text: str) -> bool:
    """Whether the first lines have the length that their first characters set."""
    if not (lines := re.match(r"(?:[A-~][?-~]++\n){1,3}", text)) or re.match(
        r"\w+\|\w+\n.+\|", text
    ):
        return False
    for line in lines[0].split():
        digits = line[1:4] if line[0] == "~" else line[0]
        size = sum((ord(digit) - 63) << 6 * place for place, digit in enumerate(digits[::-1]))
        if len(line) != (4 if line[0] == "~" else 1) + -(-size * (size - 1) // 12):
            return False
    return lines.end() == len(text) or len(lines[0].split()) == 3


def _check_size(source: Source, *openers: str) -> None:
    source.limit(None, len(source.text), MAX_LIBRARY_BYTES, "bytes in this format")
    items = sum(map(source.text.count, openers))
    source.limit(None, items, MAX_LIBRARY_ITEMS, "nodes and links in this format")


def _by_networkx(source: Source, kind: str, read: Callable[[], Any]) -> Any:
    import networkx as nx

    try:
        return read()
    except (
        nx.NetworkXException,
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
        SyntaxError,
    ) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        problem = f"cannot read this as {kind} ({cause[:200]}). Correct it, or export GraphML."
        raise source.error(None, problem) from None


def _take(
    listing: Listing, graph: Any, declared: Collection[Any], way_of: Callable[[Any], int]
) -> None:
    """networkx makes up a node for a link's unknown end, so only the `declared` ones count."""

    def texts(values: dict[Any, Any]) -> dict[str, str]:
        return {
            str(name): str(value).strip() for name, value in values.items() if value is not None
        }

    taken = AttributedGraph(listing)
    for node, values in graph.nodes.items():
        if node in declared:
            taken.node(0, str(node), texts(values), None)
    for tail, head, values in graph.edges(data=True):
        way = way_of(values)
        values.pop("networkx_key", None)
        gaps = {name: "null" for name, value in values.items() if value is None}
        taken.link(0, str(tail), str(head), way, texts(values | gaps))
    taken.close({})
