"""Sphinx extension: set the notebooks' figures and claims, and gather them on other pages.

`booktools` leaves a record in the metadata of each such output. Here the record becomes a figure or
a verdict box, and is kept for the ``{scorecard}`` and ``{gallery}`` directives.
"""

import json
import os
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, ClassVar

from docutils import nodes
from myst_nb.core.render import MimeData, NbElementRenderer, load_mime_renders
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

from booktools import figures, verdicts

Record = dict[str, Any]
logger = logging.getLogger(__name__)

FOLDS = {"solution": "the solution", "algebra": "the SymPy check"}
# Centring an equation pads it on the left by the width of its tag, which a phone cannot spare.
NARROW_MATHS = (
    "if (innerWidth <= 600 && window.MathJax) MathJax.chtml = {displayAlign: 'left'};"
)


def fold_tagged_cells(app: Sphinx, docname: str, source: list[str]) -> None:
    """Fold the cells tagged as in `FOLDS`, each under its own prompt."""
    if not str(app.env.doc2path(docname)).endswith(".ipynb"):
        return
    notebook = json.loads(source[0])
    for cell in notebook["cells"]:
        tags = cell["metadata"].get("tags", [])
        for tag in FOLDS.keys() & tags:
            tags.append("hide-cell")
            cell["metadata"]["mystnb"] = {
                "code_prompt_show": f"Show {FOLDS[tag]}",
                "code_prompt_hide": f"Hide {FOLDS[tag]}",
            }
    source[0] = json.dumps(notebook)


def glue_across_pages(app: Sphinx, docname: str, source: list[str]) -> None:
    """Give `page::key` a format, or MyST-NB takes the key for one."""
    source[0] = re.sub(r"(\{glue:text\}`[^`:]+::[^`:]+)`", r"\1:s`", source[0])


def keep_tags_outermost(app: Sphinx, doctree: nodes.document) -> None:
    """Sphinx would wrap a tagged equation of several lines in `split`, which forbids tags."""
    for block in doctree.findall(nodes.math_block):
        if r"\tag" in block.astext() and not block["nowrap"]:
            block["nowrap"] = True
            block[:] = [nodes.Text(rf"\[{block.astext()}\]")]


def records(env: BuildEnvironment, kind: str) -> Iterator[tuple[str, Record]]:
    """Each record of one kind with its page, in the order of the book."""
    for docname in env.collect_relations():
        for record in env.metadata[docname].get("book_records", []):
            if record["kind"] == kind:
                yield docname, record


def badge(verdict: str, text: str | None = None) -> nodes.inline:
    return nodes.inline(
        "", text or verdict, classes=["verdict", verdict.replace(" ", "-")]
    )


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
            case "claim", "text/markdown":
                return [output.claim()]
        return []

    def parse(self, text: str, parent: nodes.Element) -> nodes.Element:
        with self.myst.current_node_context(parent):
            self.myst.nested_render_text(text, self.data.line or 0, inline=True)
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
        self.env.metadata[docname].setdefault("book_records", []).append(self.record)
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
            figure += nodes.legend("", self.downloads(label))
        return self.register(figure, label, title or "the figure")

    def downloads(self, label: str) -> nodes.paragraph:
        line = nodes.paragraph(classes=["figure-downloads"])
        for suffix in ("pdf", "png", "csv"):
            path = figures.FOLDER / f"{label}.{suffix}"
            # Stored outputs come without the files, which only an execution writes.
            if path.exists() or self.env.config.nb_execution_mode != "off":
                target = "/" + os.path.relpath(path, self.env.srcdir).replace(
                    os.sep, "/"
                )
                text = nodes.inline("", suffix.upper())
                line += addnodes.download_reference("", "", text, reftarget=target)
        line += nodes.literal("", f"make figure N={label.removeprefix('fig-')}")
        return line

    def claim(self) -> nodes.Element:
        record = self.record
        for field in ("text", "where", "quantity"):
            record[field] = self.parse(record[field], nodes.inline())
        head = nodes.paragraph("", "", badge(record["verdict"]), classes=["claim-head"])
        if record["detail"]:
            head += nodes.inline("", record["detail"])
        head += nodes.inline(
            "", "", record["where"].deepcopy(), classes=["claim-where"]
        )
        box = nodes.container("", head, *statement(record), classes=["claim"])
        box += nodes.paragraph("", "", *numbers(record), classes=["claim-numbers"])
        return self.register(box, f"claim-{record['key']}", record["where"].astext())


def statement(claim: Record) -> list[nodes.paragraph]:
    lines = [nodes.paragraph("", "", claim["text"].deepcopy())]
    if claim["quantity"].children:
        lines.append(
            nodes.paragraph(
                "", "", claim["quantity"].deepcopy(), classes=["claim-note"]
            )
        )
    return lines


def numbers(claim: Record) -> list[nodes.inline]:
    names = {"predicted": "paper", "corrected": "corrected", "measured": "measured"}
    return [
        nodes.inline(
            "",
            "",
            nodes.inline("", f"{name} ", classes=["claim-note"]),
            nodes.Text(claim[field]),
        )
        for field, name in names.items()
        if claim[field]
    ]


class gathered(nodes.General, nodes.Element):
    """Stands in for content that is known only when every page has been read."""


class Gather(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        return [gathered(what=self.name)]


class VerdictRule(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        return self.parse_text_to_nodes(verdicts.RULE)


class FillGathered(SphinxPostTransform):
    default_priority = 5  # before references are resolved
    COLUMNS: ClassVar = ["Claim", "In the paper", "Predicted", "Measured", "Verdict"]

    def run(self, **kwargs: Any) -> None:
        for node in list(self.document.findall(gathered)):
            node.replace_self(getattr(self, node["what"])())

    def reference(
        self, docname: str, anchor: str, *content: nodes.Node
    ) -> nodes.reference:
        page = self.app.builder.get_relative_uri(self.env.docname, docname)
        uri = f"{page}#{anchor}" if anchor else page
        return nodes.reference("", "", *content, internal=True, refuri=uri)

    def tally(self) -> list[nodes.Element]:
        counts = Counter(claim["verdict"] for _, claim in records(self.env, "claim"))
        badges = [
            badge(verdict, f"{counts[verdict]} {verdict}")
            for verdict in verdicts.VERDICTS
        ]
        return [nodes.paragraph("", "", *badges, classes=["tally"])]

    def scorecard(self) -> list[nodes.Element]:
        def row(*cells: list[nodes.Element]) -> nodes.row:
            return nodes.row("", *(nodes.entry("", *cell) for cell in cells))

        def note(text: str) -> list[nodes.Element]:
            return [nodes.paragraph("", text, classes=["claim-note"])] if text else []

        body, chapter = nodes.tbody(), None
        for docname, claim in records(self.env, "claim"):
            if docname != chapter:
                chapter = docname
                title = self.reference(
                    docname, "", nodes.Text(self.env.titles[docname].astext())
                )
                cell = nodes.entry(
                    "", nodes.paragraph("", "", title), morecols=len(self.COLUMNS) - 1
                )
                body += nodes.row("", cell, classes=["chapter"])
            evidence = self.reference(
                docname, f"claim-{claim['key']}", badge(claim["verdict"])
            )
            body += row(
                statement(claim),
                [nodes.paragraph("", "", claim["where"].deepcopy())],
                [
                    nodes.paragraph("", claim["predicted"]),
                    *note(claim["corrected"] and f"corrected: {claim['corrected']}"),
                ],
                [nodes.paragraph("", claim["measured"])],
                [nodes.paragraph("", "", evidence), *note(claim["detail"])],
            )
        head = nodes.thead(
            "", row(*([nodes.paragraph("", name)] for name in self.COLUMNS))
        )
        specs = [nodes.colspec(colwidth=1) for _ in self.COLUMNS]
        group = nodes.tgroup("", *specs, head, body, cols=len(specs))
        return [nodes.table("", group, classes=["scorecard", "colwidths-auto"])]

    def gallery(self) -> list[nodes.Element]:
        cards = nodes.container(classes=["gallery"])
        found = [
            (page, figure)
            for page, figure in records(self.env, "figure")
            if figure["title"]
        ]
        for docname, figure in sorted(found, key=lambda item: item[1]["label"]):
            stored = figure["image"]
            image = nodes.image(
                uri=stored["uri"], candidates=stored["candidates"], alt=stored["alt"]
            )
            title = nodes.strong("", figure["title"])
            chapter = nodes.inline("", self.env.titles[docname].astext())
            cards += nodes.paragraph(
                "", "", self.reference(docname, figure["label"], image, title, chapter)
            )
        return [cards]


def link_repository(app: Sphinx, config: Config) -> None:
    """Turn on the buttons that need the repository's address, if _config.yml gives one."""
    options = config.html_theme_options
    if options.get("repository_url"):
        options.update(use_repository_button=True, use_issues_button=True)
        options["launch_buttons"].update(
            binderhub_url="https://mybinder.org", notebook_interface="jupyterlab"
        )


def add_live_model(app: Sphinx, page: str, *_: object) -> None:
    if page == app.config.root_doc:
        app.add_js_file("live-model.js", loading_method="defer")
        app.add_css_file("live-model.css")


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
    app.connect("config-inited", link_repository)
    app.connect("html-page-context", add_live_model)
    app.connect("html-page-context", drop_thebe)
    app.connect("doctree-read", keep_tags_outermost)
    app.connect("source-read", fold_tagged_cells)
    app.connect("source-read", glue_across_pages)
    for name in ("scorecard", "tally", "gallery"):
        app.add_directive(name, Gather)
    app.add_directive("verdict-rule", VerdictRule)
    app.add_js_file(None, body=NARROW_MATHS, priority=900)
    app.add_post_transform(FillGathered)
    # Gathered claims bring maths to pages that had none.
    app.set_html_assets_policy("always")
    return {"parallel_read_safe": False}
