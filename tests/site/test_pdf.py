"""The PDF that `make pdf` wrote into the site, if it has been run."""

import re

import pytest
from built import parse
from pypdf import PdfReader

from pdf import NAME


@pytest.fixture(scope="module")
def book(site):
    if not (site / NAME).exists():
        pytest.skip("there is no PDF: run make pdf")
    return PdfReader(site / NAME)


@pytest.fixture(scope="module")
def pages(book):
    places = book.named_destinations.items()
    return {name[1:]: book.get_destination_page_number(place) for name, place in places}


def letters(text):
    return re.sub(r"[^a-z0-9]", "", text.lower().replace("ﬁ", "fi").replace("ﬂ", "fl"))


def test_the_site_links_to_the_pdf_just_if_there_is_one(site, name):
    links = parse(site / "book" / f"{name}.html").select("a.book-pdf")
    assert [link["href"] for link in links] == [f"../{NAME}"] * (site / NAME).exists()


@pytest.fixture(scope="module")
def contents(book, pages):
    return letters("".join(page.extract_text() for page in book.pages[1 : pages["index"]]))


def test_the_contents_give_the_page_on_which_a_chapter_starts(site, book, pages, contents, name):
    title = "Introduction" if name == "index" else parse(site / "book" / f"{name}.html").h1.text
    assert letters(f"{title}{pages[name] + 1}") in contents
    assert letters(book.pages[pages[name]].extract_text()).startswith(letters(title))


def test_every_reference_leads_to_a_place(book, pages):
    links = [link.get_object() for page in book.pages for link in page.get("/Annots", [])]
    targets = {link["/Dest"][1:] for link in links if "/Dest" in link}
    assert len(targets) > 300 and targets <= pages.keys()
    assert not [link for link in links if "127.0.0.1" in link.get("/A", {}).get("/URI", "")]
    assert "54" in book.pages[pages["heterogeneous--eq-54"]].extract_text()


def test_every_picture_is_there_and_the_live_ones_stand_still(site, book, pages):
    """A picture that is shown twice is stored once."""
    shown = {
        image["src"]
        for path in site.glob("book/*.html")
        for image in parse(path).select("article img")
    }
    stored = {
        image.idnum
        for page in book.pages
        for image in page["/Resources"].get("/XObject", {}).values()
        if image.get_object()["/Subtype"] == "/Image"
    }
    assert len(stored) == len(shown)
    live = [page for place, page in pages.items() if "--fig-live-" in place]
    assert len(live) == 3 and all(book.pages[page].images for page in live)
