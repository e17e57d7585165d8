"""The rules that make a `Listing` a network: direction, weights and repeats."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.types import Floats
from .._network.matrices import ROUNDING, is_one_triangle, is_symmetric
from .listing import BOTH_WAYS, ONE_WAY, UNSTATED, Listing
from .source import MAX_LINKS, MAX_NODES, Choice
from .weights import parse_weights, report_ignored


class Rows(NamedTuple):
    """Links between positions, and the lines that they came from."""

    tails: NDArray[Any]
    heads: NDArray[Any]
    lines: NDArray[Any]
    weights: Floats | None

    @property
    def keys(self) -> Any:
        """One number for each ordered pair."""
        keys = self.tails.astype(np.int64)
        keys <<= 32
        keys |= self.heads
        return keys

    def has_repeats(self) -> bool:
        return not np.diff(np.sort(self.keys)).all()

    def picked(self, which: NDArray[Any]) -> "Rows":
        weights = None if self.weights is None else self.weights[which]
        return Rows(self.tails[which], self.heads[which], self.lines[which], weights)


def settle(listing: Listing) -> tuple[Rows, bool]:
    """The network's links, and whether they are directed."""
    source, options = listing.source, listing.options
    if not listing.tails:
        raise source.error(None, "found no links. Check that it is the right file.")
    source.limit(None, len(listing.labels), MAX_NODES, "nodes")
    source.limit(None, len(listing.tails), MAX_LINKS, "links")
    ends = (listing.heads, listing.tails) if options.reverse else (listing.tails, listing.heads)
    tails, heads = map(np.asarray, ends)
    rows, ways = Rows(tails, heads, np.asarray(listing.lines), _weights(listing)), listing.ways
    if listing.repeats_add_up and options.repeats is None:
        rows = _added_up(listing, rows)
        ways = ways[: len(rows.tails)]  # they are all alike
    directed = options.directed
    if directed is None:
        directed = ONE_WAY in ways
        if directed and listing.is_matrix:
            if is_symmetric(*_distinct(rows)):
                rows, directed = rows.picked(rows.tails <= rows.heads), False
            elif len(rows.tails) > 1 and is_one_triangle(rows.tails, rows.heads):
                source.doubt(
                    None,
                    "only one triangle of the matrix is filled in. Pass directed=False if its "
                    "links work both ways, or directed=True if not.",
                )
    as_listed = rows
    if not directed:
        low, high = np.minimum(rows.tails, rows.heads), np.maximum(rows.tails, rows.heads)
        rows = rows._replace(tails=low, heads=high)
        if options.reverse:
            mend = "Pass directed=True too" if UNSTATED in ways else "Leave the reverse option out"
            source.doubt(None, f"the links are undirected, so reversing changes nothing. {mend}.")
    elif (back := (np.asarray(ways) == BOTH_WAYS) & (rows.tails != rows.heads)).any():
        both = rows.picked(np.append(np.arange(len(back)), np.flatnonzero(back)))
        both.tails[len(back) :], both.heads[len(back) :] = rows.heads[back], rows.tails[back]
        rows = both
    if not (listing.repeats_are_parallel and options.repeats is None):
        rows, counts = _merged(listing, rows, options.repeats)
        _report_merged(listing, as_listed, rows, counts)
    if listing.direction_line and options.directed is None and not directed:
        _report_direction(listing, as_listed)
    return rows, bool(directed)


def _weights(listing: Listing) -> Floats | None:
    source, options, column = listing.source, listing.options, listing.weights.getvalue()
    listing.weights.close()
    listing.has_weights = bool(column)
    if not options.weighted:
        if options.weight is None:
            report_ignored(source, column, listing.lines)
        return None
    if not column:
        raise source.error(None, "the links have no weights. Leave the weight option out.")
    decimal = options.decimal or ("." if source.is_sheet and "," not in column else None)
    weights = parse_weights(source, column, listing.lines, decimal, listing.point_is_sure)
    if len(zeros := np.flatnonzero(weights == 0)):
        problem = f"a weight of 0 is no link, so {len(zeros):,} row(s) were passed over."
        source.warn(listing.lines[zeros[0]], problem)
    return weights


def _distinct(rows: Rows) -> tuple[NDArray[Any], NDArray[Any], Floats | None]:
    """The ends and the weight of each ordered pair's first row."""
    if rows.has_repeats():
        rows = rows.picked(np.unique(rows.keys, return_index=True)[1])
    return rows.tails, rows.heads, rows.weights


def _added_up(listing: Listing, rows: Rows) -> Rows:
    """A sparse matrix sums the entries of one cell, which in a pattern are each 1."""
    if not rows.has_repeats():
        return rows
    bare = "once" if listing.has_weights else "count"
    return _merged(listing, rows, bare if rows.weights is None else "sum")[0]


def _merged(listing: Listing, rows: Rows, how: str | None) -> tuple[Rows, NDArray[np.intc]]:
    """Each link once, and how many rows it had."""
    keys, weights = rows.keys, rows.weights
    if weights is None:
        keys.sort()
    else:
        order = np.argsort(keys, kind="stable")
        keys, weights = keys[order], weights[order]
    starts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
    counts, lines = np.diff(starts, append=len(keys)).astype(np.intc), rows.lines[: len(starts)]
    if weights is None:
        weights = counts.astype(np.float64) if how == "count" else None
    else:
        lines = rows.lines[order]
        if how in (None, "once") and len(starts) < len(keys):
            _require_agreement(listing, keys, weights, lines)
        combine = np.add if how in ("sum", "mean") else np.maximum
        weights = combine.reduceat(weights, starts) / (counts if how == "mean" else 1)
        lines = lines[starts]
    keys = keys[starts]
    heads, tails = keys.astype("<i8", copy=False).view("<i4").reshape(-1, 2).T
    return Rows(tails, heads, lines, weights), counts


def _require_agreement(
    listing: Listing, keys: NDArray[Any], weights: Floats, lines: NDArray[Any]
) -> None:
    differ = ~np.isclose(weights[1:], weights[:-1], rtol=ROUNDING, atol=0)
    if not len(clashes := np.flatnonzero((keys[1:] == keys[:-1]) & differ)):
        return
    at = clashes[lines[clashes + 1].argmin()]
    ends = " and ".join(repr(listing.labels[node]) for node in divmod(int(keys[at]), 2**32))
    choices = [Choice({"repeats": how}) for how in ("sum", "mean", "max")]
    if listing.options.directed is None and UNSTATED in listing.ways:
        choices.append(Choice({"directed": True}, "if links have a direction"))
    other = f"on line {lines[at]}" if lines[at] else "elsewhere"
    problem = f"the link of {ends} weighs {weights[at + 1]}, but {weights[at]} {other}."
    raise listing.source.ask(lines[at + 1], problem, choices)


def _report_merged(listing: Listing, listed: Rows, merged: Rows, counts: NDArray[np.intc]) -> None:
    """Ask, if counting the repeats would give another network, and not a multiple of this one."""
    options, links = listing.options, np.flatnonzero(merged.tails != merged.heads)
    if options.repeats or listing.is_matrix or not len(links) or np.ptp(counts[links]) == 0:
        return
    ordered = listed.keys[listed.tails != listed.heads]
    ordered.sort()
    distinct = 1 + np.count_nonzero(ordered[1:] != ordered[:-1])
    if distinct == len(ordered) and (options.directed is False or listing.direction_line):
        return  # only reverses were merged, and that is settled or spoken of
    most = links[counts[links].argmax()]
    ends = " and ".join(repr(listing.labels[end[most]]) for end in (merged.tails, merged.heads))
    mend = "repeats='sum' to add them up" if options.weighted else "repeats='count' to count them"
    if options.directed is None and UNSTATED in listing.ways and distinct > len(links):
        mend += ", directed=True if links have a direction"
    listing.source.doubt(
        None,
        f"{(counts[links] - 1).sum():,} row(s) repeat a link: the link of {ends} is listed "
        f"{counts[most]:,} times. Pass {mend}, or repeats='once' to merge them.",
    )


def _report_direction(listing: Listing, listed: Rows) -> None:
    if not is_symmetric(*_distinct(listed)):
        listing.source.doubt(
            listing.direction_line,
            "this line speaks of direction, but the format does not. Pass "
            "directed=True if the links have one, or directed=False if not.",
        )
