"""A `Question` in words. Each choice is tried first, and offered only if it gives a network."""

import copy
import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .assembling import settle
from .formats import goes_by_rows, list_links
from .options import Options
from .source import Choice, Question, Source

_FOLLOW_UPS = 2  # further questions through which a choice is followed


def advise(question: Question, options: Options, sample: Source | None) -> str:
    """The error's message. `sample` is the start of the text, if there is any yet."""
    reopen = question.reopen or (sample and (lambda _: copy.copy(sample)))
    offers, failures = [], []
    for choice in question.choices:
        try:
            size = _tried(reopen, options, choice, _FOLLOW_UPS) if reopen else ""
        except ValueError as error:
            failures.append(str(error))
            continue
        passed = " with ".join(f"{name}={value!r}" for name, value in choice.options.items())
        offers.append(" ".join(filter(None, (passed, choice.when, size))))
    if offers:
        return f"{question} Pass {', '.join(offers[:-1])}{', or ' * (len(offers) > 1)}{offers[-1]}."
    # A fault that every choice runs into comes first.
    lines = {"".join(re.findall(r", line (\d+): ", failure)[:1]) for failure in failures}
    if len(failures) > 1 and len(lines) == 1 and lines != {""}:
        return failures[0]
    return f"{question} {question.otherwise}"


def _tried(
    reopen: Callable[[Options], Source], options: Options, choice: Choice, depth: int
) -> str:
    """What the choice gives, as "(5 nodes, 7 links)", or "" if that cannot be told yet."""
    options = replace(options, **choice.options)
    source = reopen(options)
    if not source.is_whole and not (source.text and goes_by_rows(source, options)):
        return ""
    try:
        listing = list_links(source, options)
        rows, _ = settle(listing)
    except Question as further:
        for follow_up in further.choices if depth else ():
            try:
                _tried(reopen, options, follow_up, depth - 1)
            except ValueError:
                continue
            return ""
        raise ValueError from None
    is_loop = (rows.tails == rows.heads)[slice(None) if rows.weights is None else rows.weights > 0]
    links, loops = int(np.sum(~is_loop)), int(np.sum(is_loop)) * (not listing.is_matrix)
    is_scattered = "separator" in choice.options and len(listing.labels) == 2 * links > 4
    if not links or loops > links or is_scattered:  # the last: no label came twice
        raise ValueError
    return f"({len(listing.labels):,} nodes, {links:,} link{'s' * (links != 1)})" * source.is_whole
