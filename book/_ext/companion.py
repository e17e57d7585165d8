"""Sphinx extension: set the notebooks' figures, claims and equations.

`voterlib_book` leaves a record in the metadata of each such output. Here the record becomes a
figure or a verdict box, and is kept for the pages that gather them.
"""

import re
from typing import Any

from docutils import nodes
from myst_nb.core.render import MimeData, NbElementRenderer, load_mime_renders
from sphinx.application import Sphinx
from sphinx.util import logging

from . import rerun, scorecard
from .gathering import Record, keep

logger = logging.getLogger(__name__)

# Centring an equation pads it on the left by the width of its tag, which a phone cannot spare.
NARROW_MATHS = (
    "if (innerWidth <= 600 && window.MathJax) MathJax.chtml = {displayAlign: 'left'};"
)


def glue_across_pages(app: Sphinx, docname: str, source: list[str]) -> None:
    """Give `page::key` a format, or MyST-NB takes the key for one."""
    source[0] = re.sub(r"(\{glue:text\}`[^`:]+::[^`:]+)`", r"\1:s`", source[0])


def keep_tags_outermost(app: Sphinx, doctree: nodes.document) -> None:
    """Sphinx would wrap a tagged equation of several lines in `split`, which forbids tags."""
    for block in doctree.findall(nodes.math_block):
        if r"\tag" in block.astext() and not block["nowrap"]:
            block["nowrap"] = True
            block[:] = [nodes.Text(rf"\[{block.astext()}\]")]


def keep_punctuation(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """A browser would break the line between a formula and the comma after it."""
    for formula in list(doctree.findall(nodes.math)):
        parent = formula.parent
        place = next(i for i, child in enumerate(parent) if child is formula)
        for after in parent[place + 1 : place + 2]:
            if isinstance(after, nodes.Text) and (
                marks := re.match(r"[.,;:?)]+", after)
            ):
                both = nodes.inline(
                    "", "", formula, nodes.Text(marks[0]), classes=["unbroken"]
                )
                parent[place : place + 2] = [both, nodes.Text(after[marks.end() :])]


def label_equations(app: Sphinx, doctree: nodes.document) -> None:
    """Give each of the paper's equations an address, such as #eq-54."""
    for block in list(doctree.findall(nodes.math_block)):
        for number in re.findall(r"\\tag\{(\d+)", block.astext()):
            label = f"eq-{number}"
            block.parent.insert(block.parent.index(block), nodes.target(ids=[label]))
            keep(app.env, {"kind": "equation", "label": label})


class Output:
    """Turns one recorded output into document nodes."""

    mime_priority_overrides = ()

    def __init__(self, renderer: NbElementRenderer, data: MimeData) -> None:
        self.elements, self.myst, self.data = renderer, renderer.renderer, data
        self.env = self.myst.sphinx_env
        self.record: Record = dict(data.output_metadata["book"])

    @classmethod
    def handle_mime(
        cls, renderer: NbElementRenderer, data: MimeData, inline: bool
    ) -> list[nodes.Element] | None:
        if "book" not in data.output_metadata:
            return None
        output = cls(renderer, data)
        match output.record["kind"], data.mime_type:
            case "figure", "image/png":
                return [output.figure()]
            case "claim" | "result", "text/markdown":
                return [output.verdict()]
        return []

    def parse(
        self, text: str, parent: nodes.Element, inline: bool = True
    ) -> nodes.Element:
        with self.myst.current_node_context(parent):
            self.myst.nested_render_text(text, self.data.line or 0, inline=inline)
        return parent

    def register(self, node: nodes.Element, label: str, title: str) -> nodes.Element:
        """Make `node` a link target, and keep the record."""
        domain, docname = self.env.get_domain("std"), self.env.docname
        if label in domain.labels:
            logger.warning(
                f"{label} is already in {domain.labels[label][0]}", location=docname
            )
        node["ids"].append(label)
        domain.note_hyperlink_target(label, docname, label, title)
        keep(self.env, self.record)
        return node

    def figure(self) -> nodes.Element:
        label, title = self.record["label"], self.record["title"]
        (image,) = self.elements.render_image(self.data)
        image["alt"] = self.record["alt"]
        image.attributes.pop("height", None)
        self.record["image"] = image  # Sphinx fills in its final address later
        figure = nodes.figure(
            "", image, self.parse(self.record["caption"], nodes.caption())
        )
        if title:
            figure += rerun.recipe(self.env, label)
        return self.register(figure, label, title or "the figure")

    def verdict(self) -> nodes.Element:
        record = self.record
        for field in record.keys() & scorecard.PROSE:
            record[field] = self.parse(record[field], nodes.inline())
        if record["kind"] == "result":
            box = scorecard.result_box(record)
        else:
            cases = self.parse(record["table"], nodes.container(), inline=False)
            box = scorecard.claim_box(record, cases)
        return self.register(box, f"{record['kind']}-{record['key']}", record["where"])


def list_references(
    app: Sphinx, page: str, template: str, context: Record, *_: object
) -> None:
    """docutils gives them a role that ARIA has withdrawn, which leaves their list empty."""
    if "body" in context:
        context["body"] = context["body"].replace('"doc-biblioentry"', '"listitem"')


def drop_thebe(
    app: Sphinx, page: str, template: str, context: Record, *_: object
) -> None:
    """Jupyter Book adds this unused script twice, which is an error on every page."""
    scripts = context["script_files"]
    scripts[:] = [
        script
        for script in scripts
        if "thebe" not in f"{script.filename}{script.attributes}"
    ]


def setup(app: Sphinx) -> dict[str, Any]:
    # MyST-NB finds renderers through entry points, which a local extension cannot declare.
    load_mime_renders().append(Output)
    app.connect("html-page-context", drop_thebe)
    app.connect("html-page-context", list_references)
    app.connect("doctree-read", keep_tags_outermost)
    app.connect("doctree-read", label_equations)
    app.connect("doctree-resolved", keep_punctuation)
    app.connect("source-read", glue_across_pages)
    app.add_js_file(None, body=NARROW_MATHS, priority=900)
    return {"parallel_read_safe": False}
