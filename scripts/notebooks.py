"""Execute the book's notebooks: refresh their stored outputs, or regenerate one figure."""

import argparse
import base64
import hashlib
import os
import re
import sys
from collections import Counter
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_raw_cell

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "book"))
from _ext.chapters import BOOK, execute

README_FIGURE = BOOK / "fig-result.png"  # a copy of the figure with that label
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3", "file_extension": ".py"},
}


def tags(cell: NotebookNode) -> list[str]:
    return list(cell.metadata.get("tags", []))


def figure_cells(notebook: NotebookNode, number: str) -> list[NotebookNode]:
    """The cells that one of the paper's figures needs: none if it is in another notebook."""
    wanted = re.compile(f"fig-{re.escape(number)}[a-z]?")
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    own = [cell for cell in code if any(map(wanted.fullmatch, tags(cell)))]
    return [cell for cell in code if cell in own or "setup" in tags(cell)] if own else []


def read_all() -> dict[str, NotebookNode]:
    return {path.stem: nbformat.read(path, as_version=4) for path in sorted(BOOK.glob("*.ipynb"))}


def store(name: str, notebook: NotebookNode) -> None:
    """Write the outputs, and nothing that would differ between two identical runs."""
    notebook.metadata, notebook.nbformat_minor = nbformat.from_dict(METADATA), 5
    seen: Counter[str] = Counter()
    for cell in notebook.cells:
        seen[cell.source] += 1
        cell.id = hashlib.sha256(f"{seen[cell.source]}{cell.source}".encode()).hexdigest()[:8]
        cell.metadata = nbformat.from_dict(
            {key: value for key, value in cell.metadata.items() if key in ("tags", "mystnb")}
        )
        if "remove-input" in tags(cell):
            cell.metadata["jupyter"] = {"source_hidden": True}  # JupyterLab's way to fold it
    nbformat.write(notebook, BOOK / f"{name}.ipynb")
    for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
        if output.get("metadata", {}).get("book", {}).get("label") == README_FIGURE.stem:
            README_FIGURE.write_bytes(base64.b64decode(output.data["image/png"]))


def refresh(pages: list[str]) -> None:
    known = read_all()
    if unknown := [page for page in pages if page not in known]:
        sys.exit(f"No notebook {unknown[0]!r} in book/. There are: {', '.join(known)}")
    notebooks = {page: known[page] for page in pages or known}
    failures = execute(notebooks)
    for name in notebooks.keys() - failures:
        store(name, notebooks[name])
    if failures:
        sys.exit(f"Left unchanged: {'; '.join(failures.values())}.")


def regenerate(number: str) -> None:
    drawing = {}
    for name, notebook in read_all().items():
        if needed := figure_cells(notebook, number):
            # Blank cells are not run, and keep the others' numbers for messages.
            notebook.cells = [cell if cell in needed else new_raw_cell() for cell in notebook.cells]
            drawing[name] = notebook
    if not drawing:
        sys.exit(f"No notebook draws figure {number!r}. The paper has 1 to 9: try make figure N=6")
    if failures := execute(drawing):
        sys.exit(f"Figure {number} is not complete: {'; '.join(failures.values())}.")
    for file in sorted((BOOK.parent / "_build" / "figures").glob(f"fig-{number}*")):
        print(os.path.relpath(file))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("refresh").add_argument("pages", nargs="*", help="default: all")
    commands.add_parser("figure").add_argument("number", help="the paper's figure, 1 to 9")
    arguments = parser.parse_args()
    if arguments.command == "figure":
        regenerate(arguments.number)
    else:
        refresh([Path(page).stem for page in arguments.pages])


if __name__ == "__main__":
    main()
