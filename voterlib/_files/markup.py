"""GraphML and GEXF, by one handler on expat, which skips whatever says nothing of the network."""

import re
from collections.abc import Callable
from html.entities import html5
from xml.parsers import expat

from .listing import FLAGS, LINE, NAME, WAY, Listing, Record, attributed
from .source import MAX_DEPTH, MAX_NODES, Source
from .words import WEIGHT_NAMES

Element = tuple[str, Record, list[str]]  # its tag, its attributes and line, and its text

_ENTITY = r"&(?!(?:amp|lt|gt|quot|apos);)([A-Za-z_][\w.-]*+;)"
_LITERAL = r"<!\[CDATA\[.*?(?:\]\]>|\Z)|<!--.*?(?:-->|\Z)"
_TIMES = {"start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals"}
_USUAL_WAY = ("defaultedgetype", "edgedefault")  # in GEXF, and in GraphML
_TIMED = (
    "the network changes with time. Pass repeats='once' to merge the links of all times, or "
    "repeats='sum', repeats='mean' or repeats='max' to combine their weights."
)


def walk_xml(source: Source, xml: str | bytes, visit: Callable[..., None]) -> None:
    """Show `visit` the parts of each element as it closes, and the elements that are still open."""
    parser, parents = expat.ParserCreate(), list[Element]([("", {}, [])] * 2)

    def start(tag: str, given: Record) -> None:
        source.limit(len(parents) - 1, MAX_DEPTH, "levels of nesting")
        given[LINE] = parser.CurrentLineNumber
        parents.append((tag.rpartition(":")[2], given, []))

    parser.StartElementHandler, parser.buffer_text = start, True
    parser.EndElementHandler = lambda _: visit(*parents.pop(), parents)
    parser.CharacterDataHandler = lambda text: parents[-1][2].append(text)
    parser.EntityDeclHandler = lambda *_: source.refuse({0: 0}, "write out its XML entities.")
    try:
        parser.Parse(xml, True)
    except expat.ExpatError as error:
        raise source.error(error.lineno, f"broken XML ({error}). Export it again.") from None


def read_xml(source: Source) -> Listing:
    """Nodes are labelled by `id`, unless that is igraph's n0, n1, ... Nested graphs are joined."""
    nodes, links, weights, roots = list[Record](), list[Record](), list[Record](), list[str]()
    names, defaults, wanted = Record(), Record(), (*WEIGHT_NAMES, str(source.weight).casefold())

    def visit(tag: str, given: Record, text: list[str], parents: list[Element]) -> None:
        """An element's data closes before it does, and is added to its attributes."""
        kind, owner, _ = parents[-2 if tag in ("attvalue", "spell", "slice") else -1]
        if tag in ("node", "edge") and kind in ("graph", tag + "s"):
            graph = owner if kind == "graph" else parents[3][1]
            if graph.get("mode") == "dynamic" and not source.repeats and _TIMES & given.keys():
                raise source.error(given[LINE], _TIMED)
            way = given.pop("directed" if kind == "graph" else "type", "").lower()
            given[WAY] = FLAGS.get(way, way) or graph.get(_USUAL_WAY[kind == "graph"])
            if tag == "edge":
                given.pop("id", None)
            elif kind == "graph" and re.fullmatch(r"n\d+", given.get("id", "")):
                given[NAME] = given.get("name") or given.get("label")
            (nodes if tag == "node" else links).extend([given | x for x in weights] or [given])
            weights.clear()
        elif tag in ("data", "attvalue"):
            key = given.get("key") or given.get("for") or given.get("id", "")
            name = names.get((kind, key)) or names.get(("all", key), key.casefold())
            name += "_" * (name in ("id", "source", "target", "type"))  # the element has its own
            owner[name] = given.get("value", "".join(text).strip())
            if kind == "edge" and name in wanted and _TIMES & given.keys():
                weights.append({name: owner[name], "start": owner.setdefault("start", "")})
        elif tag in ("spell", "slice", "default"):
            owner[tag if tag == "default" else "start"] = "".join(text).strip()
        elif tag in ("key", "attribute"):
            domain, key = given.get("for", owner.get("class", "all")), given.get("id", "")
            names[domain, key] = (given.get("attr.name") or given.get("title") or key).casefold()
            if "default" in given and domain in ("edge", "all"):
                defaults[names[domain, key]] = given["default"]
        elif tag == "NodeLabel" and (caption := " ".join("".join(text).split())):  # yEd's
            next((y for x, y, _ in parents[::-1] if x == "node"), {}).setdefault("caption", caption)
        elif tag == "hyperedge":
            raise source.error(given[LINE], "a hyperedge is not a link. Replace it with edges.")
        elif tag == "graph" and len(parents) == 3:
            roots.append(kind)

    source.limit(source.text.count("<node "), MAX_NODES, "nodes")
    xml = re.sub(r"\A(\s*)<\?xml .*?\?>", r"\1", source.text)  # XML allows no blank before this
    xml = re.sub(f"(?s){_LITERAL}|{_ENTITY}", _numbered, xml) if re.search(_ENTITY, xml) else xml
    walk_xml(source, xml, visit)
    if roots not in (["graphml"], ["gexf"]):
        raise source.error(0, "expected one graph, in GraphML or GEXF. Export it as one of those.")
    return attributed(source, nodes, links, defaults)


def _numbered(found: re.Match[str]) -> str:
    """HTML's entity as a number, or as broken XML. Given a DOCTYPE, expat would drop it."""
    return "".join(f"&#{ord(x)};" for x in html5.get(found[1], "\0")) if found[1] else found[0]
