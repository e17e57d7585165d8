"""A file being read: the options for it, its text, its limits, and errors that point into it."""

import os
from collections.abc import Sequence
from numbers import Integral
from types import SimpleNamespace
from typing import Any

import numpy as np

from .._base import checks
from .._base.choices import FORMATS, MISSING, REPEATS

MAX_BYTES, MAX_NODES, MAX_LINKS, MAX_DEPTH = 2**30, 2 * 10**7, 5 * 10**7, 100
# Python's JSON parser, networkx and openpyxl take up to a kilobyte for each link.
MAX_LIBRARY_BYTES, MAX_LIBRARY_ITEMS = 2**27, 2 * 10**6

_CHOICES = {"decimal": (".", ","), "format": FORMATS, "missing": MISSING, "repeats": REPEATS}
_KINDS: list[tuple[str, Any, str]] = [
    ("path", str | os.PathLike, "a file name or a Path"),
    ("directed reverse", bool | np.bool_, "True or False"),
    ("weight part label", str | Integral, "a name or a number"),
    ("separator comments encoding", str, "a string"),
    ("columns", tuple | list, "two names or numbers"),
]


class Source(SimpleNamespace):
    """Holds the arguments of `read_network` by their names. None leaves a matter to the file."""

    part: str | int | None  # becomes None once it is found
    text = ""  # every line ends in a newline
    member = ""  # the file within a zip
    names_are_unused = False  # the nodes have names, but are labelled by numbers

    def check_options(self) -> None:
        for name, value in ((x, y) for x, y in vars(self).items() if y is not None or x == "path"):
            if name in _CHOICES:
                checks.one_of(name, value, _CHOICES[name])
            elif name == "header" and value is not True:
                self.header = checks.whole(name, value or 0, 0)
            for names, kind, wanted in _KINDS:
                if name in names.split() and not isinstance(value, kind):
                    raise TypeError(f"{name} must be {wanted}, not {value!r}.")
        if self.separator not in {None, *map(chr, range(1, 128))} - {*"\"'\n"}:
            raise ValueError("separator must be one ASCII character other than a quote.")
        if self.repeats == "count" and self.weight:
            raise ValueError("With repeats='count', rows are the weight. Or pass repeats='sum'.")

    @property
    def suffix(self) -> str:
        return os.path.splitext(str(self.member or self.path).lower().removesuffix(".gz"))[1]

    def error(self, line: int, problem: str) -> ValueError:
        """An error that names the file, and the line unless that is 0."""
        return ValueError(f"{self.path}{f', line {line}' if line else ''}: {problem}")

    def refuse(self, cells: Any, problem: str) -> None:
        """Refuse the first of `cells`, if there is any. They are keyed by line, and fill the {}."""
        for line, cell in cells.items():
            raise self.error(line, problem.replace("{}", shown(cell), 1))

    def limit(self, count: int, most: int, things: str) -> int:
        """Return `count`, unless it is more than the reader takes."""
        if count > most:
            raise self.error(0, f"it is too large: the limit is {most:,} {things}. Use a part.")
        return count

    def choose(self, names: Sequence[str], things: str) -> int:
        """Which of the file's sheets, members, relations or graphs the `part` option means."""
        if self.part is not None and (found := position(names, self.part)) is not None:
            self.part = None
            return found
        if len(names) > 1:
            raise self.error(0, f"it holds {len(names):,} {things}. {offer('part', names)}")
        return 0


def position(names: Sequence[str], wanted: object) -> int | None:
    """Where `wanted` stands: as it is spelt, in another case, or by its number from 1."""
    keys = [*names, *map(str.casefold, names), *map(str, range(1, len(names) + 1))]
    spellings = str(wanted), str(wanted).strip().casefold()
    return next((keys.index(key) % len(names) for key in spellings if key in keys), None)


def offer(option: str, values: Sequence[str]) -> str:
    """A sentence that gives the first few values that an option can take here."""
    offers = [f"{option}={x if x.isdecimal() else repr(x)}" for x in values[:6]]
    return f"Pass {' or '.join(offers)}." if offers else f"Leave the {option} option out."


def shown(value: object) -> str:
    """A piece of the file, short and safe enough for a message."""
    return repr(text if len(text := str(value)) <= 50 else text[:47] + "...")
