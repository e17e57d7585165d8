"""Which column or attribute holds the weights, and the numbers that its text stands for."""

import re

import numpy as np
import pandas as pd

from .._base.types import Floats
from .listing import Listing
from .source import Source, offer, shown
from .words import FALSE, GAPS, TRUE, WEIGHT_NAMES, is_entry, is_other_name, plain_name, unquoted


def find_weights(source: Source, listing: Listing, size: int) -> Floats:
    """Those that were asked for, or that the file declares. Other unequal numbers are a doubt."""
    links, asked = listing.links, source.weight or source.repeats in ("sum", "mean", "max")
    names = [name for name in links if isinstance(name, str) and links[name].notna().any()]
    chosen = [x for word in WEIGHT_NAMES for x in sorted(names, key=len) if plain_name(x) == word]
    if source.weight is False or (chosen and source.repeats == "count"):
        names = chosen = []
    texts = {name: (unquoted(str(x)) for x in links[name].iloc[:1000]) for name in names}
    numeric = [name for name in names if all(is_entry(x.replace(" ", "")) for x in texts[name])]
    spare = [name for name in names if not is_other_name(plain_name(name))]
    if not isinstance(source.weight, bool | None):
        chosen = [x for x in names if x.casefold() == str(source.weight).strip().casefold()]
    elif asked and len(usable := [x for x in spare if x in numeric]) == 1:
        chosen += usable
    if source.weight not in (None, False) and not chosen:
        raise source.error(0, f"the links have no such weights. {offer('weight', numeric)}")
    weights = _checked(source, links[chosen[0]]) if chosen else np.broadcast_to(1.0, len(links))
    if not (asked and chosen) and spare and np.ptp(weights) == 0:
        # In a table of all pairs, any column of two codes may say which are linked.
        kinds, is_full = links[spare].nunique(dropna=False), 2 * len(links) >= size**2 - size > 6
        is_unequal = (kinds > 1) & (kinds.index.isin(numeric) | ((kinds == 2) & is_full))
        if unequal := [*kinds.index[is_unequal]]:
            problem = f"column {shown(unequal[0])} may hold weights, or say which rows are links."
            mend = f"{offer('weight', unequal)} Or pass weight=False to make each row a plain link."
            raise source.error(links.index[0], f"{problem} {mend}{listing.other_readings}")
    return weights


def _checked(source: Source, cells: pd.Series) -> Floats:
    weights, mend = as_numbers(source, cells), "or weight=False for none."
    weights = weights.fillna(0) if source.missing else weights
    source.refuse(weights[weights.isna()], f"no weight. Pass missing='skip' for no link, {mend}")
    unfit = weights[(weights != 0) & ~weights.between(1e-100, 1e100)]
    source.refuse(unfit, f"the weight {{}} is not 0 or from 1e-100 to 1e100. Pass others, {mend}")
    return np.asarray(weights)


def as_numbers(source: Source, cells: pd.Series) -> pd.Series:
    """Numbers that all have the same decimal mark. Yes is 1, no is 0, and a gap is NaN."""
    if cells.dtype.kind in "if":
        return cells.astype(float)
    codes, found = pd.factorize(cells.to_numpy())
    words = (unquoted(str(cell)).replace("\n", " ") for cell in found)
    text = "".join("nan\n" if word in GAPS else word.lower() + "\n" for word in words)
    text = re.sub(rf"(?m)^(?:{FALSE}|0[.,]0*)$", "0", re.sub(f"(?m)^(?:{TRUE})$", "1", text))
    # Tables with semicolons come from countries where 1.234 may be a thousand.
    marks = source.decimal or (".," if "," in text or source.separator == ";" else ".")
    reach = {mark: _legible_length(text, mark) for mark in marks}
    mark = max(reach, key=reach.__getitem__)
    stop, problem = reach[mark], f"is not a number with the decimal mark {mark!r}. Correct it."
    if reach.get(".") == reach.get(",") == len(text) and (either := re.search("[.,]", text)):
        stop, problem = either.start(), "reads in two ways. Pass decimal=',' or decimal='.'."
    source.refuse(cells[codes == text.count("\n", 0, stop)], "{} " + problem)
    plain = text.translate(str.maketrans(mark + "d", ".e", " '’.,".replace(mark, "")))
    return pd.Series(np.array([*plain.split(), "nan"], float)[codes], cells.index)


def _legible_length(text: str, mark: str) -> int:
    """How far the lines of `text` read as numbers with this decimal mark."""
    whole = rf"[1-9]\d{{0,2}}(?:[ '’{'.,'.replace(mark, '')}]\d{{3}})+|\d*"
    number = rf"[-+]?(?=[{mark}]?\d)(?:{whole})(?:[{mark}]\d*)?(?:[ed][+-]?[0-2]?\d\d?)?"
    return next(re.finditer(rf"(?ma)^(?!(?:{number}|nan)\n)", text)).start()
