"""Execute the book's notebooks: refresh their stored outputs, or regenerate one figure."""

import argparse
import base64
import hashlib
import sys
from collections import Counter
from pathlib import Path

import nbformat
import yaml
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "book"))
from _ext.chapters import BOOK, execute
from _ext.recipes import tags
from figure import regenerate

README_FIGURE = BOOK / "fig-result.png"  # a copy of the figure with that label
INSTALL = """\
# Away from the book's own environment, as in Colab, this installs what is missing.
from importlib.util import find_spec

if not (find_spec("voterlib") and find_spec("voterlib_book")):
    {}
if not (find_spec("matplotlib") and find_spec("sympy")):
    %pip install --quiet matplotlib sympy"""
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3", "file_extension": ".py"},
}


def read_all() -> dict[str, NotebookNode]:
    return {path.stem: nbformat.read(path, as_version=4) for path in sorted(BOOK.glob("*.ipynb"))}


def install_cell() -> NotebookNode:
    """Colab opens a notebook alone, so the notebook must know where the package is."""
    config = yaml.safe_load((BOOK.parent / "_config.yml").read_text(encoding="utf-8"))
    if address := config["repository"]["url"].rstrip("/"):
        get = f'%pip install --quiet "git+{address}@{config["repository"]["branch"]}"'
    else:
        get = 'raise ImportError("First run `pip install .` in a clone of the book\'s source.")'
    return new_code_cell(INSTALL.format(get), metadata={"tags": ["install", "remove-cell"]})


def put_install_cell(notebook: NotebookNode) -> None:
    cells = notebook.cells = [cell for cell in notebook.cells if "install" not in tags(cell)]
    first = next((i for i, cell in enumerate(cells) if cell.cell_type == "code"), len(cells))
    cells.insert(first, install_cell())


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
        if {"remove-input", "install"} & set(tags(cell)):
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
    for notebook in notebooks.values():
        put_install_cell(notebook)
    failures = execute(notebooks)
    for name in notebooks.keys() - failures:
        store(name, notebooks[name])
    if failures:
        sys.exit(f"Left unchanged: {'; '.join(failures.values())}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("refresh").add_argument("pages", nargs="*", help="default: all")
    figure = commands.add_parser("figure")
    figure.add_argument("number", help="the paper's figure, 1 to 9, or a panel such as 4b")
    figure.add_argument("--set", default="", help='other parameters, such as "graphs=10 seed=2"')
    arguments = parser.parse_args()
    if arguments.command == "figure":
        regenerate(read_all(), arguments.number, arguments.set)
    else:
        refresh([Path(page).stem for page in arguments.pages])


if __name__ == "__main__":
    main()
