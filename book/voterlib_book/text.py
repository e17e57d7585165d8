"""Computed numbers in prose and tables.

Everything is rounded before it is shown, because nbval compares outputs character by character.
"""

import math
import re
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from textwrap import dedent
from typing import Any

from IPython.display import display

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_GLUE_PREFIX = "application/papermill.record/"
_PLACEHOLDER = re.compile(r"\{\{([a-z]+(?:-[a-z0-9]+)+)\}\}")
_numbers: dict[str, str] = {}


def _exponent(value: float, digits: int) -> int:
    """The power of ten of `value` once it is rounded to `digits` significant digits."""
    return int(f"{value:.{digits - 1}e}".split("e")[1])


def _fixed(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:,.{max(decimals, 0)}f}".replace("-", "−")


def fmt(result: Any, *, stderr: float | None = None, digits: int = 3) -> str:
    """Format a number to `digits` significant digits, or an estimate to two digits of its error."""
    if isinstance(result, str):
        return result
    if hasattr(result, "stderr"):
        result, stderr = result.value, result.stderr if stderr is None else stderr
    if isinstance(result, Integral) and not stderr:
        return f"{int(result):,}".replace("-", "−")
    value = float(result)
    if not math.isfinite(value):
        return str(value).replace("inf", "∞").replace("-", "−")
    if stderr and not math.isfinite(stderr):
        return f"{fmt(value, digits=digits)} ± {fmt(stderr)}"
    if not value and not stderr:
        return "0"

    power = _exponent(max(abs(value), stderr or 0.0), digits)
    decimals = 1 - _exponent(stderr, 2) if stderr else max(digits - 1 - power, 0)
    parts = [value, stderr] if stderr else [value]
    if -4 <= power < 6:
        return " ± ".join(_fixed(part, decimals) for part in parts)
    decimals = decimals + power if stderr else digits - 1
    mantissa = " ± ".join(_fixed(part / 10.0**power, decimals) for part in parts)
    return f"{f'({mantissa})' if stderr else mantissa} × 10{str(power).translate(_SUPERSCRIPTS)}"


def number(key: str, value: Any, spec: str | None = None) -> None:
    """Keep `value` for `say` as ``{{key}}``, and for other pages as ``page.ipynb::key``.

    `spec` is a format such as ``".0%"``; without one the value goes through `fmt`.
    """
    text = fmt(value) if spec is None else format(getattr(value, "value", value), spec)
    _numbers[key] = re.sub(r"^-", "−", text)
    # This is myst_nb.glue's record, without the second that importing Sphinx would cost.
    # MyST-NB reads it as a Python literal, so unquoted "13,863" would become a tuple.
    display(
        {f"{_GLUE_PREFIX}text/plain": repr(_numbers[key])},
        raw=True,
        metadata={"scrapbook": {"name": key, "mime_prefix": _GLUE_PREFIX}},
    )


def show_markdown(text: str, /, **record: Any) -> None:
    """Display Markdown. A `record` tells the book's Sphinx extension what it stands for."""
    display(
        {"text/markdown": text}, raw=True, metadata={"book": record} if record else {}
    )


def filled(text: str) -> str:
    """`text` with each ``{{key}}`` of `number` filled in."""
    if missing := [key for key in _PLACEHOLDER.findall(text) if key not in _numbers]:
        raise KeyError(f"run the cell that calls bt.number({missing[0]!r}, ...) first")
    return _PLACEHOLDER.sub(lambda m: _numbers[m[1]], text)


def say(text: str) -> None:
    """Show Markdown as ordinary prose, with each ``{{key}}`` of `number` filled in."""
    show_markdown(filled(dedent(text).strip()))


def table(
    header: Sequence[str], rows: Iterable[Sequence[Any]], *, digits: int = 3
) -> None:
    """Show a table. Strings are Markdown, `None` is a dash, and numbers go through `fmt`."""
    show_markdown(markdown_table(header, rows, digits=digits))


def markdown_table(
    header: Sequence[str], rows: Iterable[Sequence[Any]], *, digits: int = 3
) -> str:
    body = [list(row) for row in rows]
    for row in body:
        if len(row) != len(header):
            raise ValueError(
                f"the row {row} has {len(row)} cells; the header has {len(header)}"
            )

    def line(cells: Iterable[Any]) -> str:
        texts = ("–" if cell is None else fmt(cell, digits=digits) for cell in cells)
        return "| " + " | ".join(text.replace("|", r"\|") for text in texts) + " |"

    alignment = [
        "--:"
        if any(isinstance(row[i], Real) or hasattr(row[i], "stderr") for row in body)
        else ":--"
        for i in range(len(header))
    ]
    return "\n".join(map(line, [header, alignment, *body]))
