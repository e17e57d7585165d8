"""Sphinx extension: fold away what is not a chapter's main line."""

import html
import json
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

CELLS = {"solution": "the solution", "algebra": "the SymPy check"}


def _is_folded_code(cell: dict[str, Any]) -> bool:
    return "hide-input" in cell["metadata"].get("tags", [])


def _joined(cells: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Folded code that shows nothing joins the folded code after it, under one prompt."""
    kept: list[dict[str, Any]] = []
    for cell in cells:
        if (
            kept
            and all(map(_is_folded_code, (kept[-1], cell)))
            and not kept[-1]["outputs"]
        ):
            cell["source"] = "\n\n".join(
                "".join(c["source"]) for c in (kept.pop(), cell)
            )
        kept.append(cell)
    return kept


def fold_tagged_cells(app: Sphinx, docname: str, source: list[str]) -> None:
    """Fold the cells tagged as in `CELLS`, each under its own prompt."""
    if not str(app.env.doc2path(docname)).endswith(".ipynb"):
        return
    notebook = json.loads(source[0])
    notebook["cells"] = _joined(notebook["cells"])
    for cell in notebook["cells"]:
        tags = cell["metadata"].get("tags", [])
        for tag in CELLS.keys() & tags:
            tags.append("hide-cell")
            cell["metadata"]["mystnb"] = {
                "code_prompt_show": f"Show {CELLS[tag]}",
                "code_prompt_hide": f"Hide {CELLS[tag]}",
            }
    source[0] = json.dumps(notebook)


class fold(nodes.General, nodes.Element):
    """The rest of this section is folded."""


class Fold(SphinxDirective):
    required_arguments, final_argument_whitespace = 1, True

    def run(self) -> list[nodes.Node]:
        return [fold(prompt=self.arguments[0])]


def _html(text: str) -> nodes.raw:
    return nodes.raw("", text, format="html")


def fold_sections(app: Sphinx, doctree: nodes.document) -> None:
    """The prompt carries each kind of verdict inside, so that a fold hides no bad news."""
    for mark in list(doctree.findall(fold)):
        section = mark.parent
        badges = {
            node.astext(): " ".join(node["classes"])
            for part in section[section.index(mark) :]
            for node in part.findall(nodes.inline)
            if "verdict" in node["classes"]
        }
        prompt = html.escape(mark["prompt"]) + "".join(
            f' <span class="{style}">{text}</span>' for text, style in badges.items()
        )
        # Not a container: subsections would drop out of the page's contents.
        section.replace(
            mark, _html(f'<details class="fold"><summary>{prompt}</summary>')
        )
        section += _html("</details>")


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_directive("fold", Fold)
    app.connect("source-read", fold_tagged_cells)
    app.connect("doctree-read", fold_sections)
    return {"parallel_read_safe": True}
