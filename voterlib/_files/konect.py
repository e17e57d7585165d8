"""The first line of a KONECT edge list, and what it says of direction, repeats and time."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .fields import Row, is_number
from .listing import BOTH_WAYS, ONE_WAY, Listing
from .source import Source, shown

_BANNER = re.compile(
    r"\s*+%[ \t]*(sym|asym|bip)[ \t]+(\w+)\s*\n(?:%[ \t]*(\d{1,18})[ \t\d]*\n)?", re.I
)


class Konect(NamedTuple):
    kind: str
    weights: str
    links: str  # as declared, if they are

    @property
    def way(self) -> int:
        return ONE_WAY if self.kind == "asym" else BOTH_WAYS

    def finish(self, listing: Listing, rows: Iterator[Row]) -> None:
        """Apply the rules of the declared kind to the links that were read from `rows`."""
        options = listing.options
        listing.repeats_are_parallel = self.weights == "positive" or "multi" in self.weights
        if self.weights == "dynamic":
            self._keep_the_last_state(listing, rows)
        elif self.weights == "positive" and listing.weights.tell() and options.weight is None:
            # The third column counts links that one row stands for.
            repeats = "sum" if options.repeats == "count" else options.repeats
            if repeats != "once":
                listing.options = replace(options, weight=True, repeats=repeats)

    def _keep_the_last_state(self, listing: Listing, rows: Iterator[Row]) -> None:
        """A row adds its link (+1) or removes it (-1), at the time in the fourth column."""
        added, times = bytearray(), []
        for line, fields in rows:
            event, time = [*fields[2:4], "1", "0"][:2] if len(fields) != 3 else (fields[2], "0")
            if event not in ("+1", "1", "-1") or not is_number(time):
                problem = f"expected +1 or -1 and a time in {shown(' '.join(fields))}. Correct it."
                raise listing.source.error(line, problem)
            added.append(event != "-1")
            times.append(float(time.replace(",", ".")))
        ends = np.array([listing.tails, listing.heads], np.int64)
        tails, heads = ends if self.kind == "asym" else np.sort(ends, axis=0)
        latest_first = np.argsort(times, kind="stable")[::-1]
        last = latest_first[np.unique((tails << 32 | heads)[latest_first], return_index=True)[1]]
        listing.keep(kept := np.sort(last[np.frombuffer(added, np.bool_)[last]]))
        if gone := len(last) - len(kept):
            problem = (
                f"this is the network after its last change, without {gone:,} removed link(s)."
            )
            listing.source.warn(None, problem)


def find_banner(source: Source) -> Konect | None:
    """None if the file is not KONECT's."""
    banner = _BANNER.match(source.text)
    return Konect(banner[1].lower(), banner[2].lower(), banner[3] or "") if banner else None
