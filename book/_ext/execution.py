"""Sphinx extension: every build runs every notebook afresh, side by side.

Left to itself, MyST-NB runs them in turn, and only those whose file has changed. It would miss a
change to the library, and a failed cell would be only a warning.
"""

import os
import sys
from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from . import chapters

_executed: dict[str, nbformat.NotebookNode] = {}


def read_every_page(app: Sphinx, env: BuildEnvironment, *_: object) -> set[str]:
    """Other pages quote the notebooks' numbers and the library's docstrings."""
    return env.found_docs


def execute_all(app: Sphinx, env: BuildEnvironment, docnames: list[str]) -> None:
    if app.config.nb_execution_mode == "off":
        return
    for docname in docnames:
        if (path := Path(env.doc2path(docname))).suffix == ".ipynb":
            _executed[docname] = nbformat.read(path, as_version=4)
    if os.environ.get("VOTERLIB_BOOK_OUTPUTS") == "stored":  # see tasks.py
        return
    notebooks = {Path(docname).name: found for docname, found in _executed.items()}
    if failures := chapters.execute(notebooks, app.config.nb_execution_timeout):
        sys.exit(f"The book was not built: {'; '.join(failures.values())}.")


def use_fresh_outputs(app: Sphinx, docname: str, source: list[str]) -> None:
    if notebook := _executed.pop(docname, None):
        notebook.metadata["mystnb"] = {"execution_mode": "off"}
        source[0] = nbformat.writes(notebook)


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("env-get-outdated", read_every_page)
    app.connect("env-before-read-docs", execute_all)
    app.connect("source-read", use_fresh_outputs, priority=100)  # before any rewriting
    return {"parallel_read_safe": False}
