"""Regenerate one of the paper's figures, perhaps with other parameters."""

import hashlib
import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_raw_cell

from _ext import recipes
from _ext.chapters import execute
from voterlib_book import figures

_LONGEST_FOLDER = 200  # file systems stop at 255 bytes


def _check_names(
    number: str, settings: Mapping[str, str], needed: Mapping[str, list[NotebookNode]]
) -> None:
    known = {name: recipes.parameters(cells) for name, cells in needed.items()}
    names = {parameter.name for found in known.values() for parameter in found}
    if not (unknown := [name for name in settings if name not in names]):
        return
    if not names:
        raise ValueError(f"Figure {number} has no parameters: leave SET out.")
    lines = [f"Figure {number} has no parameter {' or '.join(map(repr, unknown))}. It has:"]
    for name, found in known.items():
        lines += [f" in {name}"] * (len(known) > 1)
        lines += [f"  {parameter.setting:<24}  {parameter.meaning}" for parameter in found]
    raise ValueError("\n".join(lines))


def _folder(settings: Mapping[str, str]) -> Path:
    """Other parameters get a folder of their own, and leave the paper's figure alone."""
    name = "_".join(f"{name}={value}" for name, value in sorted(settings.items()))
    safe = re.sub(r"[^\w=,.+-]", "", name, flags=re.A)[:_LONGEST_FOLDER]
    if safe != name:  # or two settings could share a folder, and one overwrite the other
        safe += f"_{hashlib.sha256(name.encode()).hexdigest()[:8]}"
    return figures.FOLDER / safe


def regenerate(notebooks: Mapping[str, NotebookNode], number: str, text: str = "") -> None:
    needed = {
        name: cells
        for name, notebook in notebooks.items()
        if (cells := recipes.figure_cells(notebook, number))
    }
    if not needed:
        sys.exit(f"No notebook draws figure {number!r}. The paper has 1 to 9: try make figure N=6")
    drawing = {name: notebooks[name] for name in needed}
    try:
        settings = recipes.read_settings(text)
        _check_names(number, settings, needed)
        for name, notebook in drawing.items():
            # Blank cells are not run, and keep the others' numbers for messages.
            notebook.cells = [
                recipes.with_settings(cell, settings) if cell in needed[name] else new_raw_cell()
                for cell in notebook.cells
            ]
    except ValueError as error:
        sys.exit(str(error))

    folder = _folder(settings)
    os.environ[figures.FOLDER_VARIABLE] = str(folder)
    if failures := execute(drawing, brief=bool(settings)):
        hint = f"\nThe error above came with {text}: try values nearer to the defaults."
        sys.exit(
            f"Figure {number} is not complete: {'; '.join(failures.values())}."
            + hint * bool(settings)
        )
    for name, notebook in drawing.items():
        recipes.write_scripts(name, notebook, folder, number)
    for file in sorted(folder.glob(f"fig-{number}*")):
        print(os.path.relpath(file))
