"""Pajek. networkx misreads an empty ``*Arcs`` section, and two vertices of one name."""

import itertools
import re
from collections.abc import Iterator

import numpy as np

from .fields import Row, counts, is_number, is_zero, rows
from .listing import BOTH_WAYS, ONE_WAY, Listing
from .source import MAX_LINKS, MAX_NODES, Source, shown

_DRAWING_WORD = re.compile(
    r"ellipse|box|diamond|triangle|cross|empty|house|man|woman|[xys]_(fact|size)|[ibl]c|fos|bw|lr|lphi|\[.*"
).fullmatch
_RELATION = re.compile(r"\*(?:edges|arcs|matrix)(?:list)?[ \t]*:[ \t]*(\d+)(.*)", re.I)


def read_pajek(listing: Listing) -> None:
    """``*Edges`` run both ways and ``*Arcs`` one way. Partitions and vectors are passed over."""
    source = listing.source
    names: dict[int, str] = {}
    size, first_mode, matrices, weighted = 0, 0, 0, False
    relations: dict[str, str] = {}  # the names of those that have links, by their numbers
    ranges: list[tuple[str, int]] = []  # each section's relation, and its number of links
    source.limit(None, source.text.count("\n"), MAX_LINKS, "lines")
    if re.search(r"\*(?i:edgeslist|arcslist|matrix)", source.text):
        source.limit_words(MAX_LINKS)
    for (start, title), body in _sections(source):
        section, before = title[0].lower().partition(":")[0], len(listing.tails)
        way = BOTH_WAYS if section.startswith("*edges") else ONE_WAY
        if section == "*vertices" and not size:
            sizes = counts(source, start, title[1:3], 1 + (len(title) > 2), "the vertex count")
            size = source.limit(start, sizes[0], MAX_NODES, "nodes")
            first_mode = sum(sizes[1:])
            texts = source.lines(start)
            for line, (number, *words) in body:
                node = listing.position(line, number, size)
                if node in names:
                    raise source.error(line, f"vertex {number} is listed twice. Remove one.")
                text = next(text for at, text in texts if at == line)
                is_quoted = re.match(r'\s*\S+\s+"', text)
                more = itertools.takewhile(_continues_name, [] if is_quoted else words[1:])
                names[node] = " ".join([*words[:1], *more]) or number
        elif section in ("*edges", "*arcs"):
            for line, fields in body:
                tail = listing.position(line, fields[0], size)
                head = listing.position(line, "".join(fields[1:2]), size)
                # Drawing options such as "c Blue" may stand where the weight would.
                given = len(fields) > 2 and not (len(fields) > 3 and fields[2][:1].isalpha())
                listing.add(line, tail, head, way, fields[2] if given else "1")
                weighted |= given
        elif section in ("*edgeslist", "*arcslist"):
            for line, fields in body:
                tail, *heads = (listing.position(line, field, size) for field in fields)
                for head in heads:
                    listing.add(line, tail, head, way, "1")
        elif section == "*matrix":
            _read_pajek_matrix(listing, start, body, size, first_mode)
            weighted = True
        elif section != "*network" or size:
            problem = f"did not expect {shown(title[0])} here. Keep one network in the file."
            raise source.error(start, problem)
        if added := len(listing.tails) - before:
            said = _RELATION.match(" ".join(title))
            matrices += section == "*matrix"  # each one fills every cell anew
            relation = said[1] if said else f"matrix {matrices}" if matrices > 1 else "unnamed"
            relations.setdefault(
                relation,
                (said[2].strip() if said else "") or (f"relation {relation}" if said else relation),
            )
            ranges.append((relation, added))
    if relations:
        _keep_one_relation(listing, relations, ranges)
    if not weighted:
        listing.weights.truncate(0)
    listing.labels = range(1, size + 1)
    if names and listing.options.label is not False:
        ids = [*map(str, listing.labels)]
        listing.name_nodes([names.get(node, ids[node]) for node in range(size)], ids)


def _keep_one_relation(
    listing: Listing, relations: dict[str, str], ranges: list[tuple[str, int]]
) -> None:
    """A file may hold "likes" and "dislikes" among the same nodes."""
    source, part = listing.source, listing.options.part
    if part == "all":
        source.part_is_taken = True
        return
    chosen = [*relations][source.choose(part, [*relations.values()], "relations")]
    if len(relations) > 1:
        kept = np.repeat([relation == chosen for relation, _ in ranges], [n for _, n in ranges])
        weights = itertools.compress(listing.weights.getvalue().splitlines(True), kept)
        listing.keep(np.flatnonzero(kept))
        listing.weights.writelines(weights)
        listing.is_matrix = "*matrix" in source.text.lower()


def _read_pajek_matrix(
    listing: Listing, start: int, body: Iterator[Row], size: int, first_mode: int
) -> None:
    """A two-mode matrix has a row for each node of the first mode, a column for each other."""
    height, width = first_mode or size, size - first_mode
    entries = ((line, value) for line, fields in body for value in fields)
    listing.is_matrix, found = not (first_mode or listing.tails), 0
    for found, (line, value) in enumerate(entries, 1):
        if not is_number(value):
            raise listing.source.error(line, f"{shown(value)} is not a number. Correct it.")
        if not is_zero(value) and found <= height * width:
            tail, head = divmod(found - 1, width)
            listing.add(line, tail, first_mode + head, BOTH_WAYS if first_mode else ONE_WAY, value)
    if found != height * width:
        problem = f"expected {height:,} by {width:,} entries, but {found:,} follow. Correct them."
        raise listing.source.error(start, problem)


def _sections(source: Source) -> Iterator[tuple[Row, Iterator[Row]]]:
    """Each ``*Title`` of the network itself, with the rows below it."""
    title: Row = (1, ["*network"])

    def latest_title(row: Row) -> Row:
        nonlocal title
        if row[1][0].startswith("*"):
            title = row
        return title

    in_network = True
    for (start, words), group in itertools.groupby(rows(source), latest_title):
        word = words[0].lower()
        if word in ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy"):
            in_network = False
        elif word != "*vertices":  # those sections have a vertex count of their own
            in_network = True
        if in_network:
            yield (start, words), itertools.islice(group, 1, None)


def _continues_name(word: str) -> bool:
    return not (is_number(word) or _DRAWING_WORD(word))
