"""The options of `read_network`, checked."""

import numbers
from collections.abc import Sequence
from dataclasses import dataclass

from .._base import checks
from .._base.choices import FORMATS, REPEATS
from .source import Source


@dataclass(frozen=True)
class Options:
    """What the caller has settled. None leaves the matter to the file."""

    directed: bool | None
    weight: str | int | None
    columns: Sequence[str | int] | None
    header: int | None
    separator: str | None
    comments: str | None
    decimal: str | None
    repeats: str | None
    encoding: str | None
    format: str | None
    reverse: bool
    label: str | bool | None
    part: str | int | None

    def __post_init__(self) -> None:
        if self.directed not in (None, True, False):
            raise TypeError(f"directed must be True, False or None, not {self.directed!r}.")
        if not isinstance(self.weight, str | bool | None):
            _check_column("weight", self.weight)
        if self.columns is not None:
            if not isinstance(self.columns, tuple | list) or len(self.columns) != 2:
                raise TypeError(f"columns must be two names or numbers, not {self.columns!r}.")
            for column in self.columns:
                _check_column("columns", column)
        if not isinstance(self.header, bool | None):
            checks.whole("header", self.header, 0)
        if self.separator is not None and (
            not isinstance(self.separator, str)
            or len(self.separator) != 1
            or self.separator in "\"'\n"
        ):
            raise ValueError(
                f"separator must be one character other than a quote, not {self.separator!r}."
            )
        if not isinstance(self.comments, str | None):
            raise TypeError(f"comments must be a string such as '#%', not {self.comments!r}.")
        if self.decimal is not None:
            checks.one_of("decimal", self.decimal, (".", ","))
        if self.format is not None:
            checks.one_of("format", self.format, FORMATS)
        if self.reverse not in (True, False):
            raise TypeError(f"reverse must be True or False, not {self.reverse!r}.")
        if not isinstance(self.label, str | bool | None):
            raise TypeError(f"label must be an attribute's name, or True, not {self.label!r}.")
        if not isinstance(self.part, str | None):
            checks.whole("part", self.part, 1)
        if self.repeats is not None:
            self._check_repeats(checks.one_of("repeats", self.repeats, REPEATS))

    def _check_repeats(self, repeats: str) -> None:
        if repeats == "count" and self.weighted:
            raise ValueError(
                "With repeats='count' the number of rows is the weight. Leave the weight option "
                "out, or add up the weights with repeats='sum'."
            )
        if repeats not in ("count", "once") and not self.weighted:
            raise ValueError(
                f"Passing repeats={repeats!r} combines weights, and does not count rows. Pass "
                "weight=True too, or count rows with repeats='count'."
            )

    @property
    def weighted(self) -> bool:
        """Whether weights were asked for."""
        return self.weight is not None and self.weight is not False

    def require_unnamed_weights(self, source: Source) -> None:
        """A matrix has one number for each link, with no name to choose by."""
        weight = self.weight
        if not (isinstance(weight, bool | None) or str(weight).casefold() in ("weight", "value")):
            raise source.error(None, "this format does not name its weights. Pass weight=True.")


def _check_column(option: str, column: object) -> None:
    if not (isinstance(column, str) or (isinstance(column, numbers.Integral) and int(column) > 0)):
        raise ValueError(f"{option} takes a column's name, or its number from 1, not {column!r}.")
