"""From a `Listing` to a `Network`: the rules for direction and for repeated links."""

import re
from typing import Any

import numpy as np
import pandas as pd

from .._base.types import Bools, Floats, Ints
from .._base.warnings import NetworkWarning, warn
from .._network.building import build_links
from .._network.matrices import ROUNDING, is_one_triangle, is_symmetric
from .._network.network import Network, assemble
from .labels import number_nodes
from .listing import WAY, Listing
from .source import MAX_LINKS, Source, offer
from .weights import find_weights
from .words import unquoted

_WHICH_WAY = "Pass directed=True if the links have a direction, or directed=False if not."
_SAYS_DIRECTED = r"(?i)(?<![\w-])(?<!not )(?<!non )(directed|digraph)\b(?!\W{1,4}(false|no|0)\b)"


def as_network(source: Source, listing: Listing) -> Network:
    """A link that is listed twice is a doubt, unless the format or `repeats` says what it means."""
    labels, ends = number_nodes(source, listing)
    if not source.limit(len(ends), MAX_LINKS, "links"):
        raise source.error(0, "found no links. Check that it is the right file.")
    weights = find_weights(source, listing, len(labels))
    tails, heads = (ends := ends[:, ::-1] if source.reverse else ends).T
    directed, is_two_way = _direction(source, listing)
    is_two_way = np.broadcast_to(is_two_way, len(ends))
    is_plain_list = listing.names is None and not (listing.way or WAY in listing.links)
    heading = source.text[: 10_000 * is_plain_list].split("\n")[: listing.links.index[0] - 1]
    hints = {at: x for at, x in enumerate(heading, 1) if re.search(_SAYS_DIRECTED, x)}
    if source.directed is None and (listing.is_matrix or hints):
        if is_symmetric(tails, heads, weights):
            directed, weights = False, weights * ((tails <= heads) | (not listing.is_matrix))
        elif listing.is_matrix and len(ends) > 1 and is_one_triangle(tails, heads):
            raise source.error(0, f"only one triangle of the matrix is filled in. {_WHICH_WAY}")
        else:
            source.refuse(hints, "{} speaks of direction. " + _WHICH_WAY)
    if source.reverse and not directed:
        raise source.error(0, "undirected links cannot be reversed. Pass directed=True too.")
    # Two 32-bit positions make one key for each ordered pair.
    there, back = (x.astype("<i4", "C").view("<i8").ravel() for x in (ends[:, ::-1], ends))
    keys = np.append(there, back[is_two_way]) if directed else np.minimum(there, back, out=back)
    weights = np.append(weights, weights[is_two_way]) if directed else weights
    keys, weights = (keys, weights) if weights.all() else (keys[weights > 0], weights[weights > 0])
    if len(keys) and (source.repeats or listing.repeats != "parallel"):
        if source.directed is False and (listing.is_matrix or pd.Index(there).is_unique):
            source.repeats = source.repeats or "once"  # only a link's two directions are merged
        keys, weights = _merged(source, labels, keys, weights, listing.repeats == "merged")
    heads, tails = keys.view("<i4").reshape(-1, 2).T
    given = weights if (weights != 1).any() else None
    return assemble(Network, labels, build_links(labels, tails, heads, given, directed=directed))


def _direction(source: Source, listing: Listing) -> tuple[bool, Bools]:
    """Whether the file or the option makes the network directed, and which links run both ways."""
    said = listing.links.get(WAY, pd.Series([""]))
    codes, found = pd.factorize(said)
    words = np.array([*(unquoted(str(x)).lower() or listing.way for x in found), listing.way])
    one_way, two_way = words == "directed", np.isin(words, ["undirected", "mutual"])
    if source.directed is not None:
        return bool(source.directed), two_way[codes]
    unknown = said[~(one_way | two_way | (words == ""))[codes]]
    source.refuse(unknown, f"the type {{}} is not Directed or Undirected. {_WHICH_WAY}")
    return bool(one_way[codes].any()), ~one_way[codes]


def _merged(source: Source, labels: list[Any], keys: Ints, weights: Floats, is_usual: bool) -> Any:
    """Each link once. Ask, unless adding up the repeats would only scale the network."""
    how, are_equal = source.repeats, weights.min() == weights.max()
    weights = weights if are_equal else weights[np.argsort(keys)]
    keys.sort()
    is_first = np.append(True, keys[1:] != keys[:-1])
    if is_first.all() or (are_equal and how == "once"):
        return keys[is_first], weights[: np.count_nonzero(is_first)]
    starts = np.flatnonzero(is_first)
    keys, counts = keys[starts], np.diff(starts, append=len(keys))
    least, most, total = (x.reduceat(weights, starts) for x in (np.minimum, np.maximum, np.add))
    is_link = keys >> 32 != keys % 2**32
    doubts = is_link & (most > least * (1 + ROUNDING)) & (how in (None, "once"))
    ways = ["sum", "mean", "max"] if doubts.any() else ["count" if are_equal else "sum", "once"]
    doubts |= is_link & (counts > counts[is_link].min(initial=2**62)) & (not how)
    for at in np.flatnonzero(doubts)[:1]:
        tail, head = (labels[node] for node in divmod(keys[at], 2**32))
        problem = f"the link of {tail!r} and {head!r} is listed {counts[at]:,} times."
        problem += f" {offer('repeats', ways)} Or pass directed=True if links have a direction."
        if not (is_usual and are_equal):
            raise source.error(0, problem)
        warn(NetworkWarning, f"{source.path}: {problem} Until then, each link counts once.")
    return keys, {"count": counts, "sum": total, "mean": total / counts}.get(how, most)
