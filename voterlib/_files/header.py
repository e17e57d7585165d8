"""What the words of a header say about the columns."""

import re

WEIGHT_NAMES = ("weight", "weights", "value", "w", "strength", "count")
_ENDS = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst dest tgt trg target"),
    ("source", "destination dest dst"),
    ("origin", "destination dest"),
    ("sender", "receiver recipient"),
    ("start", "end"),
    ("ego", "alter"),
    ("tail", "head"),
)
_INDEX = ("", "id", "index", "row", "no", "edge", "link", "unnamed0")
_ABOUT = ("type", "kind", "label", "time", "timestamp", "date", "year", "note", "notes", "comment")


def plain_name(name: str) -> str:
    """A name without its case, punctuation and filler: "FromNodeId" is "from"."""
    word = re.sub(r"[\W_]", "", name.casefold())
    return re.sub(r"^node(?=\D)|(?<=.)(node)?(id|name)?$", "", word) if len(word) < 99 else word


def named_ends(names: list[str]) -> tuple[int, int] | None:
    """The columns called source and target, from and to, or the like."""
    words = [*map(plain_name, names)]
    for first, seconds in _ENDS:
        for second in seconds.split():
            if first in words and second in words:
                tail = words.index(first)
                # Beside source_id, target_id is a better match than target_name.
                heads = [column for column, word in enumerate(words) if word == second]
                ending = names[tail][-2:].casefold()
                return tail, max(heads, key=lambda head: names[head].casefold().endswith(ending))
    return None


def paired_ends(names: list[str]) -> tuple[int, int] | None:
    """The columns called node1 and node2, u and v, or the like, which could be labels too."""
    words = [re.sub(r"[\W_]", "", name.casefold()) for name in names]
    for column, word in enumerate(words):
        for first, second in ("12", "ab", "ij", "uv", "xy"):
            plausible = word[:-1] or first in "iux"
            if plausible and word.endswith(first) and (other := word[:-1] + second) in words:
                is_series = first == "1" and word[:-1] + "3" in words  # pick1, pick2, pick3
                return None if word.isdigit() or is_series else (column, words.index(other))
    return None


def likely_ends(names: list[str], grid: list[list[str]]) -> tuple[int, int] | None:
    """The columns that hold the ends of a link, if the header and the rows leave no doubt."""
    words = [*map(plain_name, names)]
    if words in (["id", "label"], ["id", "name"]):
        return None  # a table of nodes
    if len(names) <= 2:
        return named_ends(names) or (0, 1)
    known = (*_INDEX, *_ABOUT, *WEIGHT_NAMES)
    others = [column for column, name in enumerate(words) if name not in known]
    if (ends := named_ends(names) or paired_ends(names)) or len(others) < 2:
        return ends
    first, second, *rest = ({row[i] for row in grid if len(row) > i} for i in others)
    if "id" in words:  # it may number the rows, or be an end itself
        ids = {"".join(row[words.index("id") :][:1]) for row in grid}
        if ids & first and (len(ids) < len(grid) or not first & second):
            return None
    # The two ends draw on one set of labels, and no further column does.
    if not rest or (first & second and (first | second).isdisjoint(set().union(*rest))):
        return others[0], others[1]
    return None


def could_be_weights(name: str) -> bool:
    """Whether a column's name leaves open that it holds weights."""
    return plain_name(name) not in (*_INDEX, *_ABOUT, "key")


def numbers_the_rows(name: str) -> bool:
    """Whether a column's name says that it counts links, and so cannot name nodes."""
    return plain_name(name) in _INDEX and plain_name(name) != "id"
