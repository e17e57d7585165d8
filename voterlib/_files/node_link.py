"""The node-link JSON of networkx, D3, vis.js and graphology."""

import json
from typing import Any

from .listing import FLAGS, WAY, Listing, Record, attributed
from .source import MAX_LIBRARY_BYTES, MAX_LIBRARY_ITEMS, Source


def read_json(source: Source) -> Listing:
    """Nodes are labelled by `id`, `key` or `name`, as the links use, or else by position."""
    source.limit(len(source.text), MAX_LIBRARY_BYTES, "bytes in this format")
    source.limit(source.text.count("{"), MAX_LIBRARY_ITEMS, "nodes and links in this format")
    try:
        return _listing(source, json.loads(source.text, strict=False))
    except (json.JSONDecodeError, RecursionError) as error:
        raise source.error(0, f"the JSON is broken or nested too deeply ({error}).") from None
    except (LookupError, TypeError, AttributeError):
        problem = "this JSON is not node-link data, which has lists 'nodes' and 'links' or 'edges'."
        raise source.error(0, f"{problem} Save it with networkx.node_link_data.") from None


def _listing(source: Source, data: dict[str, Any]) -> Listing:
    links, ids = data["links" if "links" in data else "edges"], dict[Any, str]()
    names = (("source", "from"), ("target", "to"))
    ends = [x.get(end, x.pop(other, "")) for x in links for end, other in names]
    are_numbers = all(isinstance(end, int) for end in ends)
    field = [x for x in ("id", *("key", "name") * (not are_numbers)) if x in data["nodes"][0]]
    nodes = [_record(x, id=x[field[0]] if field else at) for at, x in enumerate(data["nodes"])]
    if are_numbers and not {*map(str, ends)} <= {node["id"] for node in nodes}:
        ids = {at: node["id"] for at, node in enumerate(nodes)}  # the links give positions
    for at, link in enumerate(links):
        tail, head = (ids.get(end, end) if ids else end for end in ends[2 * at : 2 * at + 2])
        way = "undirected" if link.pop("undirected", False) else ""
        links[at] = _record(link, source=tail, target=head) | {WAY: way}
    listing = attributed(source, nodes, links, {})
    # networkx gives the direction at the top, and other programs among the graph's settings.
    settings = (x for x in (data, data.get("graph"), data.get("options")) if isinstance(x, dict))
    said = (str(x.get("directed", x.get("type"))).lower() for x in settings)
    listing.way = next(filter(None, map((FLAGS | {"mixed": "directed"}).get, said)), "")
    listing.repeats = "parallel" * (data.get("multigraph") is True)
    return listing


def _record(given: dict[str, Any], **ours: Any) -> Record:
    pairs = ((name.casefold(), value) for name, value in (given | ours).items())
    return {name: str(tuple(x) if isinstance(x, list) else x).strip() for name, x in pairs}
