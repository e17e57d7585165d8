"""What it takes to draw one of the paper's figures again: its cells, parameters and commit."""

import ast
import copy
import functools
import math
import re
import shlex
import subprocess
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from nbformat import NotebookNode

from voterlib_book.figures import PAPER_LABEL

from .chapters import BOOK

_BOUND = re.compile(r"\((above|at least) (\d+)\)")


def tags(cell: NotebookNode) -> list[str]:
    return list(cell.metadata.get("tags", []))


def figure_cells(notebook: NotebookNode, number: str) -> list[NotebookNode]:
    """The cells that one of the paper's figures needs: none if it is in another notebook."""
    wanted = re.compile(f"fig-{re.escape(number)}[a-z]?")
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    own = [cell for cell in code if any(map(wanted.fullmatch, tags(cell)))]
    return (
        [cell for cell in code if cell in own or "setup" in tags(cell)] if own else []
    )


class Parameter(NamedTuple):
    name: str
    default: Any
    meaning: str  # the comment beside it

    @property
    def setting(self) -> str:
        """The default, as SET would give it."""
        values = self.default if isinstance(self.default, list) else [self.default]
        return f"{self.name}={','.join(map(str, values))}"

    def _check_bound(self, lowest: Any, text: str) -> None:
        """Hold a value to what the comment tells the reader, such as "(above 2)"."""
        if found := _BOUND.search(self.meaning):
            word, bound = found[1], int(found[2])
            if lowest < bound or (word == "above" and lowest == bound):
                raise ValueError(
                    f"{self.name} must be {word} {bound}, as in {self.setting}, "
                    f"but got {text!r}."
                )

    def parse(self, text: str) -> Any:
        """`text` as a value of the default's kind."""
        several = isinstance(self.default, list)
        kinds = set(map(type, self.default if several else [self.default]))
        kind = float if float in kinds else kinds.pop()
        try:
            values = [
                _value(part, kind) for part in (text.split(",") if several else [text])
            ]
        except ValueError:
            noun = {int: "whole number", float: "number", str: "word"}[kind]
            wanted = f"{noun}s" if several else f"one {noun}"
            wanted += " from 0 up" * (kind is int) + ", joined by commas" * several
            raise ValueError(
                f"{self.name} takes {wanted}, as in {self.setting}, but got {text!r}."
            ) from None
        self._check_bound(min(values), text)
        return values if several else values[0]


def _value(text: str, kind: type) -> Any:
    if kind is str:
        if not re.fullmatch(r"[\w-]+", text):
            raise ValueError
        return text
    if kind is int and text.isdecimal():
        return int(text)  # exactly: a seed can have more digits than a float
    number = float(text)
    if not math.isfinite(number) or (kind is int and (number < 0 or number % 1)):
        raise ValueError
    return kind(number)


def _keywords(cell: NotebookNode) -> Iterator[ast.keyword]:
    for node in ast.walk(ast.parse(cell.source)):
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "bt.parameters":
            yield from node.keywords


def parameters(cells: list[NotebookNode]) -> list[Parameter]:
    """What these cells pass to `bt.parameters`. They are read, not run."""
    return [
        Parameter(
            keyword.arg,
            ast.literal_eval(keyword.value),
            cell.source.split("\n")[keyword.end_lineno - 1].partition("# ")[2],
        )
        for cell in cells
        for keyword in _keywords(cell)
    ]


def read_settings(text: str) -> dict[str, str]:
    """The names and values in such as "graphs=10 seed=2"."""
    example = 'Write name=value without spaces, as in SET="graphs=10 sizes=100,300".'
    try:
        words = shlex.split(text)
    except ValueError:
        raise ValueError(f"SET has a quote that is not closed. {example}") from None
    settings: dict[str, str] = {}
    for word in words:
        name, _, value = word.partition("=")
        if not (name and value):
            raise ValueError(f"{word!r} is not a setting. {example}")
        if name in settings:
            raise ValueError(f"{name} is set twice. Keep one of its values.")
        settings[name] = value
    return settings


def with_settings(cell: NotebookNode, settings: Mapping[str, str]) -> NotebookNode:
    """A copy of `cell`, with these values in place of the defaults that it has."""
    known = {parameter.name: parameter for parameter in parameters([cell])}
    lines = cell.source.encode().split(b"\n")  # the parser counts columns in bytes
    for keyword in reversed(list(_keywords(cell))):
        if keyword.arg in settings:
            old, new = keyword.value, known[keyword.arg].parse(settings[keyword.arg])
            before = lines[old.lineno - 1][: old.col_offset]
            after = lines[old.end_lineno - 1][old.end_col_offset :]
            lines[old.lineno - 1 : old.end_lineno] = [
                before + repr(new).encode() + after
            ]
    changed = copy.copy(cell)
    changed.source = b"\n".join(lines).decode()
    return changed


class Version(NamedTuple):
    commit: str  # empty outside a git checkout
    edited: bool

    def __str__(self) -> str:
        if not self.commit:
            return "an unknown commit"
        return f"commit {self.commit[:7]}" + ", with uncommitted changes" * self.edited


@functools.cache
def version() -> Version:
    def git(*command: str) -> str:
        found = subprocess.check_output(
            ["git", *command], cwd=BOOK.parent, text=True, stderr=subprocess.DEVNULL
        )
        return found.strip()

    try:
        if git("rev-parse", "--show-prefix"):  # a copy inside some other repository
            return Version("", False)
        edits = git("status", "--porcelain", "--", "book", "voterlib")
        return Version(git("rev-parse", "HEAD"), bool(edits))
    except (OSError, subprocess.CalledProcessError):
        return Version("", False)


def write_scripts(name: str, notebook: NotebookNode, folder: Path, number: str) -> None:
    """Write the cells of each figure as a program, which runs wherever the package is."""
    labels = {tag for cell in notebook.cells for tag in tags(cell)}
    for label in filter(PAPER_LABEL.fullmatch, labels):
        if label.startswith(f"fig-{number}"):
            cells = figure_cells(notebook, label.removeprefix("fig-"))
            head = (
                f"# The cells of book/{name}.ipynb that draw {label}, from {version()}."
            )
            text = "\n\n# %%\n".join([head, *(cell.source for cell in cells)])
            folder.mkdir(parents=True, exist_ok=True)
            (folder / f"{label}.py").write_text(f"{text}\n", encoding="utf-8")
