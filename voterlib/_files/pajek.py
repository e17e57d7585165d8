"""Pajek. networkx misreads an empty ``*Arcs`` section, and two vertices of one name."""

import re
from collections import defaultdict
from itertools import chain, product
from typing import Any

import pandas as pd

from .grid import Grid
from .listing import HEAD, LINE, TAIL, WAY, Listing, Record
from .source import MAX_NODES, Source
from .weights import as_numbers
from .words import NUMBER, is_nought

_ASIDE = r"(?ims)^ *\*(?:partition|vector|permutation|cluster|hierarchy)\b.*?(?=^ *\*(?!vert)|\Z)"
_SIZES = r"(?i)\*vertices (\d{1,99})( \d{1,9})?"
_LINKS = r"(?i)\*((?:edges|arcs)(?:list)?|matrix)(?: ?: ?(\d+))? ?(.*)"
_SHAPES = "ellipse|box|diamond|triangle|cross|empty|house|(wo)?man"
_DRAWING = rf" ({NUMBER}|{_SHAPES}|[xys]_(fact|size)|[ibl]c|fos|font|bw|lr|lphi|\[\S*)( .*|$)"


def read_pajek(source: Source) -> Listing:
    """``*Edges`` run both ways and ``*Arcs`` one way. Partitions and vectors are passed over."""
    source.text = re.sub(_ASIDE, lambda aside: "\n" * aside[0].count("\n"), source.text)
    grid = Grid(source, has_lists=bool(re.search(r"\*(?i:edges|arcs)list", source.text)))
    relations, titles, names = defaultdict[str, list[Any]](list), Record(), Record()
    kind, size, first_mode, matrices, places = "network", 0, 0, 0, iter(list[Any]())
    for line, cells in chain(grid.rows(1), [(0, ["*edges"])]):
        title = " ".join(cells) if cells[0].startswith("*") else ""
        if title and next(places, None):
            raise source.error(line, "a matrix has too few entries. Is the file cut short?")
        if title and not size and (said := re.fullmatch(_SIZES, title)):
            kind, first_mode = "vertices", int(said[2] or 0)
            size = source.limit(int(said[1]), MAX_NODES, "nodes")
        elif title and (said := re.fullmatch(_LINKS, title)):
            # Each matrix fills every cell anew, so it is a relation of its own.
            matrices += (is_matrix := (kind := said[1].lower()) == "matrix")
            number = said[2] or str(matrices if is_matrix else 1)
            relation, name = ("all", "") if source.part == "all" else (number, said[3])
            titles[relation] = titles.get(relation) or name
            # One of two modes has a row for each node of the first, and a column for each other.
            height, end = (first_mode or size, size) if is_matrix else (0, 0)
            places = product(range(1, height + 1), range(first_mode + 1, end + 1))
            way = "undirected" if "edges" in kind or (is_matrix and first_mode) else "directed"
        elif title and (size or cells[0].lower() != "*network"):
            raise source.error(line, "did not expect this title. Keep one network in the file.")
        elif kind == "vertices" and cells[1:]:  # a name without quotes ends at a drawing option
            bare = re.sub(_DRAWING, "", " ".join(cells[1:]))
            names[cells[0]] = cells[1] if " " in cells[1] else bare
        elif kind == "matrix":
            entries = [(line, *next(places, (0, 0)), way, cell) for cell in cells]
            relations[relation] += (x for x in entries if not (x[1] and is_nought(str(x[-1]))))
        elif kind.endswith("list"):
            relations[relation] += ((line, cells[0], head, way, "1") for head in cells[1:])
        elif kind in ("edges", "arcs"):  # drawing options such as "c Blue" may replace the weight
            weight = "1" if not cells[2:] or (cells[3:] and cells[2][:1].isalpha()) else cells[2]
            relations[relation].append((line, *[*cells, ""][:2], way, weight))
    chosen = source.choose([titles[x] or x for x in relations], "relations")
    columns, ids = [LINE, TAIL, HEAD, WAY, "weight"], range(1, size + 1)
    links = pd.DataFrame([*relations.values(), []][chosen], None, columns, object).set_index(LINE)
    links[TAIL], links[HEAD] = (as_numbers(source, links[end]) for end in (TAIL, HEAD))
    has_names = names and source.label is not False
    labels = [names.get(x, x) for x in map(str, ids)] if has_names else ids
    return Listing(links, ids, labels, is_matrix=matrices > 0 and (links[WAY] == "directed").all())
