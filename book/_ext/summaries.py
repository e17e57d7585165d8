"""Sphinx extension: what the tour and a chapter's opening borrow from further on.

Both show a figure that a chapter draws, and verdicts that it reaches, so neither can go stale.
"""

from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective, SphinxRole

from .gathering import Fill, Gather, Record, gathered, records
from .scorecard import GRADES, badge

logger = logging.getLogger(__name__)


class Opening(SphinxDirective):
    """A caption that links to a figure, then a list whose items link to verdicts."""

    has_content = True

    def run(self) -> list[nodes.Node]:
        parts = self.parse_content_to_nodes()
        if [part.tagname for part in parts] != ["paragraph", "bullet_list"]:
            raise self.error("an opening holds one paragraph, and then one list")
        return [gathered("", *parts, what="opening", arguments=[])]


class Picture(SphinxDirective):
    """The figure with this label, under a caption of one paragraph."""

    required_arguments, has_content = 1, True

    def run(self) -> list[nodes.Node]:
        parts = self.parse_content_to_nodes()
        return [gathered("", *parts, what="picture", arguments=self.arguments)]


class Verdict(SphinxRole):
    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        return [gathered(what="verdict_of", arguments=[self.text])], []


def _targets(node: nodes.Element) -> list[str]:
    return [link["reftarget"] for link in node.findall(addnodes.pending_xref)]


class FillSummaries(Fill):
    def warn(self, message: str) -> list[nodes.Element]:
        logger.warning(message, location=self.env.docname)
        return []

    def figures(self) -> dict[str, tuple[str, Record]]:
        return {r["label"]: (page, r) for page, r in records(self.env, "figure")}

    def verdicts(self) -> dict[str, tuple[str, Record]]:
        return {
            f"{kind}-{record['key']}": (page, record)
            for kind in ("claim", "result")
            for page, record in records(self.env, kind)
        }

    def image(self, docname: str, figure: Record, *text: nodes.Node) -> nodes.reference:
        stored = figure["image"]
        kept = ("uri", "candidates", "alt", "width")
        image = nodes.image(**{name: stored[name] for name in kept})
        return self.reference(docname, figure["label"], image, *text)

    def gallery(self) -> list[nodes.Element]:
        cards = nodes.container(classes=["gallery"])
        for _, (docname, figure) in sorted(self.figures().items()):
            if figure["title"]:
                title = nodes.strong("", figure["title"])
                chapter = nodes.inline("", self.env.titles[docname].astext())
                cards += nodes.paragraph(
                    "", "", self.image(docname, figure, title, chapter)
                )
        return [cards]

    def picture(self, label: str, caption: nodes.Element) -> list[nodes.Element]:
        if label not in (figures := self.figures()):
            return self.warn(f"no chapter draws {label!r}")
        text = nodes.caption("", "", *caption.children)
        image = self.image(*figures[label])
        return [nodes.figure("", image, text, ids=[f"picture-{label}"])]

    def verdict_of(self, label: str) -> list[nodes.Element]:
        if label not in (verdicts := self.verdicts()):
            return self.warn(f"no chapter has the verdict {label!r}")
        docname, record = verdicts[label]
        return [self.reference(docname, label, badge(record["verdict"]))]

    def opening(
        self, caption: nodes.Element, items: nodes.Element
    ) -> list[nodes.Element]:
        verdicts, shown = self.verdicts(), set()
        for item in items.children:
            if label := next((t for t in _targets(item) if t in verdicts), None):
                verdict = verdicts[label][1]["verdict"]
                item[0][:0] = [badge(verdict), nodes.Text(" ")]
                shown.add(GRADES[verdict])
        # A choice of verdicts could flatter the paper, or wrong it.
        for label, (docname, record) in verdicts.items():
            counts = docname == self.env.docname and not record.get("remark")
            if counts and GRADES[record["verdict"]] not in shown:
                self.warn(f"the opening shows no verdict like that of {label}")
        label = next((t for t in _targets(caption) if t.startswith("fig-")), "")
        picture = self.picture(label, caption)
        return [nodes.container("", *picture, items, classes=["opening"])]


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_directive("gallery", Gather)
    app.add_directive("opening", Opening)
    app.add_directive("picture", Picture)
    app.add_role("verdict", Verdict())
    app.add_post_transform(FillSummaries)
    return {"parallel_read_safe": False}
