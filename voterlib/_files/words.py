"""What a single cell can be, and what the names in a header say about their columns."""

import re
from collections.abc import Collection

NUMBER = r"[+-]?(?:[0-9]++(?>(?:[.,][0-9]++)*)\.?|[.,][0-9]++)(?:[eEdD][+-]?[0-9]+)?"
TRUE, FALSE = "true|yes|y|x", "false|no|n"
SHEET_ERRORS = ("#N/A", "#DIV/0!", "#REF!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!")
GAPS = {"", "NA", "N/A", "n/a", "<NA>", "NaN", "nan", "NULL", "null", "None", "\\N", "-", "?"}
GAPS.update(SHEET_ERRORS)
is_number = re.compile(NUMBER).fullmatch
is_nought = re.compile(rf"(?i)0(?:[.,]0*)?(?:e\+00)?|{FALSE}").fullmatch
is_entry = re.compile("|".join([NUMBER, f"(?i:{TRUE}|{FALSE})", *map(re.escape, GAPS)])).fullmatch

WEIGHT_NAMES = ("weight", "weights", "value", "w", "strength", "count")
# A column with such a name holds no weights and, beside two others, no labels.
is_other_name = re.compile(
    r"|id|index|row|no|edge|link|unnamed0|(networkx)?key|type|kind|label|notes?|comments?"
    r"|(start|end)?(time|date|year)?|timestamps?|from|to"
).fullmatch
_ENDS = dict.fromkeys(("source", "src", "origin"), "target destination dest dst tgt trg")
_ENDS |= {"sender": "receiver recipient", "ego": "alter", "tail": "head"}
_ENDS |= {"from": "to", "start": "end"}


def plain_name(name: str) -> str:
    """A name without its case, punctuation and filler: "FromNodeId" is "from"."""
    word = re.sub(r"[\W_]", "", name[:99].casefold())
    return re.sub(r"^node(?=\D)|(?<=.)(node)?(id|name)?$", "", word)


def named_ends(names: list[str]) -> tuple[int, int] | None:
    """The columns called source and target, from and to, or the like."""
    words = [*map(plain_name, names[:99])]
    for tail, first in ((words.index(x), x) for x in _ENDS if x in words):
        if heads := [at for at, word in enumerate(words) if word in _ENDS[first].split()]:
            # Beside source_id, target_id is a better match than target_name.
            return tail, max(heads, key=lambda head: names[head][-2:] == names[tail][-2:])
    return None


def paired_ends(names: list[str]) -> tuple[int, int] | None:
    """The columns called node1 and node2, u and v, or the like, which could be labels too."""
    words = [re.sub(r"[\W_]", "", name.casefold()) for name in names[:99]]
    for at, word in enumerate(words):
        other = word[:-1] + word[-1:].translate(str.maketrans("1aiux", "2bjvy"))
        if re.fullmatch(r"\D.*[1a]|.*[iux]", word) and other in words:
            return None if word[:-1] + "3" in words else (at, words.index(other))
    return None


def shape(label: str) -> str:
    """What labels of one series have in common: n1 and n20, or a and b."""
    return "" if len(label) == 1 else re.sub(r"\d+", "0", label)


def are_numbers(cells: Collection[str]) -> bool:
    return bool(cells) and all(map(is_number, cells))


def share_labels(first: set[str], second: set[str]) -> bool:
    """Whether two columns draw on one set of labels, as the ends of links do."""
    return 5 * len(first & second) > min(len(first), len(second))


def unquoted(cell: str) -> str:
    """Without the blanks around it, or the quotes that the parsers do not know."""
    cell = cell.strip()
    return cell[1:-1] if len(cell) > 2 and cell[0] + cell[-1] in ("''", "“”") else cell
