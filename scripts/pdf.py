"""Typeset the built site as one PDF with Chromium, and link the site to it."""

import argparse
import io
import os
import re
import sys
from pathlib import Path

import matplotlib
from bs4 import BeautifulSoup
from playwright.sync_api import Page
from pypdf import PdfReader, PdfWriter

from browser import MATHS_ERRORS, chromium, serve, visit
from one_page import ROOT, Entry, join

NAME = "voterlib-book.pdf"
FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")  # the same on every machine
NAVIGATION = '<nav class="bd-links'

# Returns whatever would have to shrink beyond reading.
SHRINK_TO_FIT = """() => [...document.querySelectorAll("div.math, table, pre")].filter(block => {
    const share = block.parentElement.clientWidth / block.scrollWidth;
    if (share < 0.995) block.style.zoom = 0.99 * share;
    return share < 0.7;
}).map(block => block.closest("section").id)"""
DEAD_LINKS = """() => [...document.querySelectorAll("a[href^='#']")]
    .map(link => link.getAttribute("href").slice(1)).filter(id => !document.getElementById(id))"""
NUMBER_PAGES = """pages => document.querySelectorAll(".page-number").forEach(number => {
    number.textContent = pages[number.closest("a").getAttribute("href").slice(1)];
    number.style.setProperty("--digits", number.textContent.length);
})"""


def _print(page: Page) -> tuple[PdfReader, dict[str, int]]:
    """The PDF, and the page of each place that something links to."""
    pdf = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True, print_background=True)))
    places = pdf.named_destinations.items()
    return pdf, {name[1:]: pdf.get_destination_page_number(at) + 1 for name, at in places}


def typeset(site: Path, document: str) -> tuple[PdfReader, dict[str, int]]:
    with serve(site) as address, chromium() as browser:
        page = browser.new_page()
        page.set_default_timeout(600_000)
        page.route("**/whole.html", lambda r: r.fulfill(body=document, content_type="text/html"))
        page.route("**/ttf/*", lambda r: r.fulfill(path=FONTS / Path(r.request.url).name))
        visit(page, f"{address}/book/whole.html")
        faults = {
            "links lead nowhere": page.evaluate(DEAD_LINKS),
            "formulas have errors": page.locator(MATHS_ERRORS).all_text_contents(),
            "sections hold something too wide for the page": page.evaluate(SHRINK_TO_FIT),
        }
        for fault, cases in faults.items():
            if cases:
                sys.exit(f"The PDF was not made. These {fault}: {', '.join(cases)}")
        # Chromium cannot count pages for a reference, so a first printing finds them.
        _, pages = _print(page)
        page.evaluate(NUMBER_PAGES, pages)
        pdf, after = _print(page)
    if after != pages:
        sys.exit(
            "The PDF was not made: its page numbers moved the text. See .page-number in pdf.css."
        )
    return pdf, pages


def with_bookmarks(pdf: PdfReader, entries: list[Entry], pages: dict[str, int]) -> PdfWriter:
    writer, parents = PdfWriter(pdf, incremental=True), {}
    for level, target, heading in entries:
        text = re.sub(r"\\[()]|[\\{}]", "", BeautifulSoup(heading, "html.parser").text)
        parents[level] = writer.add_outline_item(
            title=text,
            page_number=pages[target] - 1,
            parent=parents.get(level - 1),
            is_open=level == 0,
        )
    writer.page_mode = "/UseOutlines"
    return writer


def link_from(site: Path) -> None:
    """Until now the site has no such link, so it is never a dead one."""
    for path in site.rglob("*.html"):
        text = path.read_text(encoding="utf-8")
        if NAVIGATION in text and 'class="book-pdf"' not in text:
            target = Path(os.path.relpath(site / NAME, path.parent)).as_posix()
            link = f'<a class="book-pdf" href="{target}">The whole book as a PDF</a>'
            path.write_text(text.replace(NAVIGATION, link + NAVIGATION, 1), encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", nargs="?", type=Path, default=ROOT / "_build" / "html")
    site = parser.parse_args().site.resolve()
    if not (site / "book").is_dir():
        sys.exit(f"There is no site in {site}: run make book.")
    document, entries = join(site, Path(__file__).with_suffix(".css").read_text(encoding="utf-8"))
    pdf, pages = typeset(site, document)
    with_bookmarks(pdf, entries, pages).write(site / NAME)
    link_from(site)
    print(f"{os.path.relpath(site / NAME)}: {len(pdf.pages)} pages")


if __name__ == "__main__":
    main()
