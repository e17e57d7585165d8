"""Edge lists: one link a row, as SNAP, KONECT, Gephi, networkx and spreadsheets write them."""

import ast
import re
from collections import defaultdict
from dataclasses import replace
from itertools import chain, count

import numpy as np
from numpy.typing import NDArray

from .fields import is_number
from .header import WEIGHT_NAMES
from .konect import Konect
from .labels import set_labels
from .layout import Layout
from .listing import BOTH_WAYS, ONE_WAY, UNSTATED, Listing
from .source import MAX_NODES, Choice, shown
from .table import Table, trimmed
from .weights import find_name, report_spare_columns, weight_choices

_SNAP_COUNT = re.compile(r"^# Nodes: \d+ Edges: (\d{1,18})", re.M)
_are_small_integers = re.compile(r"(?>(?:(?:0|[1-9][0-9]{0,6}+)\n)+)").fullmatch
_WAYS = {"directed": ONE_WAY, "undirected": BOTH_WAYS, "mutual": BOTH_WAYS}


def read_edge_list(listing: Listing, table: Table, konect: Konect | None) -> None:
    """Integer labels are put in increasing order, and others in order of appearance."""
    source, options = listing.source, listing.options
    if konect:
        options = replace(options, columns=options.columns or (1, 2))
    layout, way = Layout(table, options), konect.way if konect else UNSTATED
    # The two sides of a bipartite KONECT file are each numbered from 1.
    left, right = ("L", "R") if konect and konect.kind == "bip" else ("", "")
    in_braces = layout.sample[0][1][-1].startswith("{") and layout.separator == " "
    weight = layout.width - 1 if in_braces else layout.weight_column(third=bool(konect))
    way_column, (tail, head) = _way_column(layout), layout.ends
    any_width = options.columns is not None
    # Where no cell holds a space, a space typed for a tab can only be a separator.
    spaces_too = layout.separator == "\t" and not any(" " in "".join(r) for _, r in layout.sample)
    met: dict[str, int] = defaultdict(count().__next__)
    width, names, add, value = layout.width, layout.names, listing.add, None
    needed = max(tail, head, weight or 0, way_column or 0) + 1
    start, unweighed = layout.sample[0][0], []
    if width >= needed and not (left or in_braces):
        start = _add_plain_rows(listing, layout, met, way, weight, way_column)
    for line, fields in layout.rows(start):
        if fields == names:
            continue  # the header again, where files were joined
        if len(fields) != width or width < needed:
            if len(fields) == 1 and spaces_too:
                fields = fields[0].split()
            if len(fields) == weight and not names and (any_width or layout.optional_weight):
                fields.append("{}" if in_braces else "1")
                unweighed.append(line)
            elif not any_width:
                _check_width(layout, line, fields)
            fields += [""] * (needed - len(fields))
        u, v = fields[tail], fields[head]
        if not u or not v or "\n" in u or "\n" in v:
            raise _no_link(layout, line, fields)
        if weight is not None:
            value = _attribute(listing, line, fields[weight]) if in_braces else fields[weight]
        if way_column is not None:
            if fields[way_column].lower() not in (*_WAYS, ""):
                problem = f"{shown(fields[way_column])} is not Directed or Undirected. Correct it."
                raise source.error(line, problem)
            way = _WAYS.get(fields[way_column].lower(), UNSTATED)
        add(line, met[left + u], met[right + v], way, value)
        if len(met) > MAX_NODES:
            source.limit(line, len(met), MAX_NODES, "nodes")
    if unweighed and options.weighted:
        source.warn(unweighed[0], f"{len(unweighed):,} link(s) have no weight, and are given 1.")
    declared = konect.links if konect else "".join(_SNAP_COUNT.findall(source.text[:2000])[:1])
    if declared and len(listing.tails) < int(declared):
        problem = f"{int(declared):,} links are declared, but {len(listing.tails):,} follow."
        source.doubt(None, f"{problem} If the file is not cut short, correct that number.")
    set_labels(listing, list(met))
    if konect:
        konect.finish(listing, layout.rows(layout.first))
        return
    _check_for_counts(listing)
    if options.weight is None and not in_braces:
        obvious = None if weight is None else names[weight] if names else weight + 1
        spare = layout.spare_columns()
        report_spare_columns(source, options, spare, obvious, listing.has_every_pair)


def _no_link(layout: Layout, line: int, fields: list[str]) -> ValueError:
    row = shown(layout.separator.join(trimmed(fields) or fields))
    text = next(layout.source.lines(line))[1]
    empty = [end for end in layout.ends if not fields[end]]
    if empty and len(layout.table.split(text) or []) > 1:
        name = "".join(layout.names[empty[0] :][:1])
        return layout.source.error(
            line,
            f"the cell in column {empty[0] + 1}{f' ({shown(name)})' * bool(name)} is empty, so "
            f"{shown(text.strip())} is no link. Fill it in, or remove the row if it holds a total "
            "or units.",
        )
    others = "" if layout.source.is_sheet else "\t;,| ".replace(layout.separator, "")
    choices = [Choice({"separator": mark}) for mark in others if mark in text]
    problem = f"expected two labels in {row}."
    return layout.source.ask(line, problem, choices, "Correct the line, or remove it.")


def _check_for_counts(listing: Listing) -> None:
    """Some lists start with their numbers of nodes and links."""
    if listing.options.header is None and len(listing.tails) > 3:
        nodes, links = (listing.labels[end[0]] for end in (listing.tails, listing.heads))
        if links == len(listing.tails) - 1 and 0 <= len(listing.labels) - nodes < 3:
            line = listing.lines[0]
            listing.source.doubt(
                line,
                f"this may be a link, or it may count the nodes and links. Pass header={line} if "
                f"it does, or header={line - 1} if it is a link.",
            )


def _add_plain_rows(
    listing: Listing,
    layout: Layout,
    met: dict[str, int],
    way: int,
    weight: int | None,
    way_column: int | None,
) -> int:
    """Take rows in bulk, and return the line of the first that needs more care."""
    (line, first), width, blank = layout.sample[0], layout.width, layout.separator == " "
    mark, special = (
        re.escape(layout.separator),
        re.escape("\"'“{#`|:+=-" + "".join(layout.table.marks)),
    )
    word = rf"[^\s{mark}{special}]" + (r'[^\s"\\]*+' if blank else rf'[^\n"\\{mark}]*+(?<!\s)')
    columns = [
        rf'(?:{word}|"{word}"{"" if blank or column in layout.ends else "|"})'
        for column in range(width)
    ]
    if way_column is not None:
        if (said := "".join(first[way_column:][:1])).lower() not in _WAYS:
            return line
        columns[way_column], way = f'(?:{said}|"{said}")', _WAYS[said.lower()]
    gap, margin = (r"[ \t]++", r"[ \t]*+") if blank else (mark, "")
    not_header = f'(?!"?{re.escape(layout.names[0])}"?{gap})' if layout.names else ""
    by_number = np.zeros(10**7, np.intc)  # takes memory only where it is written
    for block in listing.source.blocks(line, margin + not_header + gap.join(columns) + margin):
        joined = block.replace('"', "").replace("\n", layout.separator)
        cells = joined.split(None if blank else layout.separator)
        pairs = zip(*(cells[end::width] for end in layout.ends), strict=True)
        ends = _positions([*chain.from_iterable(pairs)], met, by_number).reshape(-1, 2)
        line = listing.extend(line, ends, way, [] if weight is None else cells[weight::width])
        listing.source.limit(line, len(met), MAX_NODES, "nodes")
    return line


def _positions(
    labels: list[str], met: dict[str, int], by_number: NDArray[np.intc]
) -> NDArray[np.intc]:
    """`by_number` holds 1 + the position of each small integer: a large dict is slow to search."""
    if not _are_small_integers(text := "\n".join(labels) + "\n"):
        return np.fromiter(map(met.__getitem__, labels), np.intc)
    numbers = np.fromstring(text, np.intc, sep="\n")
    new = numbers[by_number[numbers] == 0]
    by_number[new] = [1 + met[str(number)] for number in new.tolist()]
    return np.subtract(by_number[numbers], 1, dtype=np.intc)


def _way_column(layout: Layout) -> int | None:
    """Gephi's Type column."""
    if name := find_name(layout.names, "type"):
        column = layout.names.index(name)
        if any("".join(row[column : column + 1]).lower() in _WAYS for _, row in layout.sample):
            return column
    return None


def _check_width(layout: Layout, line: int, fields: list[str]) -> None:
    """Refuse a row whose columns may have shifted. One with no second label is refused later."""
    short_is_safe = bool(layout.names) and layout.separator != " "
    if any(fields[layout.width :]) or (
        1 < len(fields) < layout.width
        and not short_is_safe
        and any(layout.sample[0][1][len(fields) :])
    ):
        first, ends = layout.sample[0][0], tuple(end + 1 for end in layout.ends)
        grid = [*(row for _, row in layout.sample), fields]
        labels = {row[end] for row in grid for end in layout.ends if len(row) > end}
        extra = {cell for row in grid for cell in row[min(len(fields), layout.width) :]}
        choices = []
        if not layout.names and [len(row) == layout.width for row in grid].count(True) == 1:
            choices.append(Choice({"header": first}, f"if line {first} is no link"))
        # A label among the other fields shows that columns have shifted, or that all are labels.
        elif labels.isdisjoint(extra) or all(map(is_number, extra)):
            choices.append(Choice({"columns": ends}, "to ignore the other fields"))
        raise layout.source.ask(
            line,
            f"{shown(layout.separator.join(fields))} has {len(fields)} fields, but "
            f"{'the header' if layout.names else f'line {first}'} has {layout.width}. A label "
            "that holds the separator needs quotes.",
            choices,
        )


def _attribute(listing: Listing, line: int, text: str) -> str:
    """The weight in the ``{'weight': 2}`` that networkx writes."""
    if text == "{}":
        return "1"
    try:
        attributes = ast.literal_eval(re.sub(r"\bnp\.\w+\(", "(", text))
        values = {str(name): str(value) for name, value in attributes.items()}
    except (ValueError, TypeError, SyntaxError, AttributeError, RecursionError, MemoryError):
        if not listing.options.weighted:
            return "1"
        raise listing.source.error(line, f"cannot read {shown(text)}. Correct it.") from None
    weight = listing.options.weight
    for wanted in WEIGHT_NAMES if isinstance(weight, bool | None) else [str(weight)]:
        if name := find_name(values, wanted):
            return values[name]
    if listing.options.weighted:
        choices = weight_choices({name: [value] for name, value in values.items()})
        raise listing.source.ask(line, f"{shown(text)} has no such weight.", choices, "Add it.")
    return "1"
