"""Sphinx extension: the boxes that hold verdicts, and the tables that gather them."""

import html
import re
from collections.abc import Iterable, Sequence
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

from voterlib_book import verdicts

from .docstrings import GREEK
from .gathering import Fill, Gather, Record, first_pages, gathered, keep, records

logger = logging.getLogger(__name__)

# The fields of a record that hold a line of Markdown.
PROSE = (
    "text",
    "quantity",
    "rival",
    "scope",
    "note",
    "worst",
    "erratum",
    "caveat",
    "rows",
)
GRADES = {
    verdict: grade
    for names in verdicts.STANDARDS.values()
    for verdict, grade in zip(names, ("good", "mixed", "bad"), strict=True)
} | {"erratum": "slip", verdicts.BY_READING: "mixed"}


def badge(verdict: str) -> nodes.inline:
    return nodes.inline("", verdict, classes=["verdict", GRADES[verdict]])


def line(*parts: str | nodes.Element, style: str = "") -> list[nodes.Element]:
    """A paragraph of copies of `parts`, or nothing if they are empty."""
    copies = [nodes.Text(p) if isinstance(p, str) else p.deepcopy() for p in parts]
    paragraph = nodes.paragraph("", "", *copies, classes=style.split())
    return [paragraph] if paragraph.astext() else []


def aside(*parts: str | nodes.Element) -> list[nodes.Element]:
    return line(*parts, style="claim-note")


def qualifier(claim: Record) -> str:
    words = {
        f"on ours: {claim['our_reading']}": claim["verdict"] == verdicts.BY_READING,
        f"{claim['unsettled']} of {claim['counted']} cases unsettled": claim[
            "unsettled"
        ],
    }
    return "; ".join(text for text, applies in words.items() if applies)


def standard(claim: Record) -> str:
    return ", to ".join(filter(None, [claim["standard"], claim["tolerance"]]))


def worst_case(claim: Record) -> list[nodes.Element]:
    found_by = "derived" if claim["standard"] == "algebra" else "measured"
    among = f"Worst of {claim['counted']}: " if claim["counted"] > 1 else ""
    return [
        *aside(among, claim["worst"]),
        *line(f"paper {claim['paper']}"),
        *line(f"{found_by} {claim['measured']}"),
    ]


def _head(record: Record, *words: str) -> nodes.paragraph:
    head = nodes.paragraph("", "", badge(record["verdict"]), classes=["claim-head"])
    head += [nodes.inline("", text, classes=["claim-note"]) for text in words if text]
    head += nodes.inline("", record["where"], classes=["claim-where"])
    return head


def claim_box(claim: Record, cases: nodes.Element) -> nodes.container:
    head = _head(claim, qualifier(claim), f"standard: {standard(claim)}")
    if claim["erratum"].children:
        head.insert(-1, claim["erratum"].deepcopy())
    return nodes.container(
        "",
        head,
        *line(claim["text"]),
        *aside(claim["note"]),
        nodes.raw("", "<details><summary>Show the evidence</summary>", format="html"),
        *aside(claim["quantity"], ". Rival: ", claim["rival"], "."),
        nodes.container("", *worst_case(claim), classes=["claim-numbers"]),
        cases,
        nodes.raw("", "</details>", format="html"),
        classes=["claim"],
    )


def result_box(result: Record) -> nodes.container:
    return nodes.container(
        "",
        _head(result, "a main result"),
        *line(result["text"]),
        *line(result["caveat"]),
        *aside(result["rows"]),
        classes=["claim", "main-result"],
    )


def section(claim: Record) -> str:
    special = {"algebra": "algebra", "one run": "runs"}
    return special.get(claim["standard"], "remarks" if claim["remark"] else "results")


def places(where: str) -> set[str]:
    """The labels in such as "Eqs. 84-85 and Fig. 4(a)": eq-84, eq-85 and fig-4a."""
    found = {
        f"fig-{number}{panel}"
        for number, panel in re.findall(r"Fig\. (\d)(?:\((\w)\))?", where)
    }
    for numbers in re.findall(r"Eqs?\. (\d+(?:(?:, | and |–)\d+)*)", where):
        for first, last in re.findall(r"(\d+)(?:–(\d+))?", numbers):
            found |= {f"eq-{n}" for n in range(int(first), int(last or first) + 1)}
    return found


def _row(*cells: list[nodes.Element]) -> nodes.row:
    return nodes.row("", *(nodes.entry("", *cell) for cell in cells))


def _without_tex(text: str) -> str:
    """Near enough for a search result, where nothing is typeset."""
    text = re.sub(r"\\([a-z]+)", lambda name: GREEK.get(name[1], ""), text)
    return re.sub("[${}]", "", text)


class PaperMap(SphinxDirective):
    """Each line is "number | what it is | what the book does with it"."""

    required_arguments, has_content = 1, True

    def run(self) -> list[nodes.Node]:
        entries = []
        for text in self.content:
            number, subject, role = (part.strip() for part in text.split(" | "))
            parsed = self.parse_text_to_nodes(subject)[0].children
            label = f"{self.arguments[0]}-{re.sub('[()]', '', number)}"
            entries.append((label, number, nodes.inline("", "", *parsed), role))
            plain = html.escape(_without_tex(subject))
            keep(self.env, {"kind": "subject", "label": label, "text": plain})
        return [gathered(what="paper_map", arguments=[self.arguments[0], entries])]


class VerdictRule(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        return self.parse_text_to_nodes(verdicts.RULE)


class FillScorecard(Fill):
    def table(
        self, columns: Sequence[str], rows: Iterable[nodes.row], style: str
    ) -> list[nodes.Element]:
        head = nodes.thead("", _row(*(line(name) for name in columns)))
        specs = [nodes.colspec(colwidth=1) for _ in columns]
        group = nodes.tgroup("", *specs, head, nodes.tbody("", *rows), cols=len(specs))
        for link in group.findall(addnodes.pending_xref):
            link["refdoc"] = self.env.docname  # it was written on another page
        return [nodes.table("", group, classes=[style, "colwidths-auto"])]

    def verdict(self, docname: str, record: Record) -> nodes.reference:
        anchor = f"{record['kind']}-{record['key']}"
        link = self.reference(docname, anchor, badge(record["verdict"]))
        link["reftitle"] = record["text"].astext()
        return link

    def main_results(self) -> list[nodes.Element]:
        rows = [
            _row(
                line(result["text"]) + aside(result["where"]),
                line(self.verdict(docname, result)),
                line(result["caveat"]),
            )
            for docname, result in records(self.env, "result")
        ]
        return self.table(["Result", "Verdict", "Bear in mind"], rows, "main-results")

    def scorecard(self, wanted: str) -> list[nodes.Element]:
        columns = ["Claim", "Standard", "Worst case", "Verdict"]
        rows, chapter = [], None
        for docname, claim in records(self.env, "claim"):
            if section(claim) != wanted:
                continue
            if wanted == "results" and docname != chapter:
                chapter, title = docname, line(self.chapter(docname))
                cell = nodes.entry("", *title, morecols=len(columns) - 1)
                rows.append(nodes.row("", cell, classes=["chapter"]))
            rows.append(
                _row(
                    line(nodes.strong("", f"{claim['where']}."), " ", claim["text"])
                    + aside(claim["quantity"], ". ", claim["scope"])
                    + aside(claim["note"]),
                    line(standard(claim)) + aside("Rival: ", claim["rival"]),
                    worst_case(claim),
                    line(self.verdict(docname, claim))
                    + aside(qualifier(claim))
                    + aside(claim["erratum"]),
                )
            )
        return self.table(columns, rows, "scorecard")

    def paper_map(
        self, prefix: str, entries: Sequence[tuple[str, str, nodes.Element, str]]
    ) -> list[nodes.Element]:
        pages = first_pages(self.env, "equation" if prefix == "eq" else "figure")
        claims, rows = list(records(self.env, "claim")), []
        for label, number, subject, role in entries:
            if label not in pages:
                logger.warning(f"no chapter has {label}", location=self.env.docname)
                continue
            tests = [
                self.verdict(*found)
                for found in claims
                if label in places(found[1]["where"])
            ]
            rows.append(
                _row(
                    line(f"{prefix.capitalize()}. {number}"),
                    line(subject),
                    line(f"{role} in ", self.chapter(pages[label], label)),
                    line(*tests, style="claim-head"),
                )
            )
        columns = ["Number", "What it is", "In this book", "Verdicts"]
        return self.table(columns, rows, "paper-map")


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_directive("scorecard", Gather)
    app.add_directive("main-results", Gather)
    app.add_directive("paper-map", PaperMap)
    app.add_directive("verdict-rule", VerdictRule)
    app.add_post_transform(FillScorecard)
    # Gathered claims bring maths to pages that had none.
    app.set_html_assets_policy("always")
    return {"parallel_read_safe": False}
