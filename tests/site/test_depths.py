"""The book can be read at three depths: the tour, a chapter's opening, and its main line."""

from pathlib import Path

from built import ids, parse

from browser import MAIN_LINE, visit

LINES = Path(__file__).with_name("addresses.txt").read_text(encoding="utf-8").splitlines()[1:]
ADDRESSES = {page: places.split() for page, _, places in (line.partition(":") for line in LINES)}
# Formulas take seconds to set, and those below the opening need only be counted.
BLANK_LATER_FORMULAS = """document.addEventListener("readystatechange", () => {
    const opening = document.querySelector(".opening");
    for (const formula of document.querySelectorAll(".math"))
        if (opening?.compareDocumentPosition(formula) === Node.DOCUMENT_POSITION_FOLLOWING)
            formula.replaceChildren();
}, {once: true})"""


def test_a_chapter_opens_on_one_screen_and_reads_in_a_quarter_of_an_hour(
    new_page, address, chapter
):
    page = new_page()
    page.add_init_script(BLANK_LATER_FORMULAS)
    visit(page, f"{address}/book/{chapter}.html")
    found = page.evaluate(MAIN_LINE)
    assert page.locator(".opening img").count() == 1
    assert page.locator(".opening .verdict").count() or not page.locator("div.claim").count()
    assert found["opening"] <= page.viewport_size["height"]
    assert found["minutes"] <= 16


def test_the_tour_has_every_main_result_in_six_pictures_and_no_code(new_page, address, site):
    page = new_page()
    visit(page, f"{address}/book/tour.html")
    found = page.evaluate(MAIN_LINE)
    assert (found["pictures"], found["lines"]) == (6, 0) and found["minutes"] <= 10

    def verdicts(name, within):
        links = parse(site / "book" / f"{name}.html").select(f"{within} a:has(.verdict)")
        return {link["href"]: link.text for link in links}

    assert verdicts("tour", "article") == verdicts("scorecard", "table.main-results") != {}


def test_an_opening_shows_the_verdict_that_it_links_to(site, chapter):
    page = parse(site / "book" / f"{chapter}.html")
    for item in page.select(".opening li:has(.verdict)"):
        box = page.find(id=item.select_one("a[href^='#claim-'], a[href^='#result-']")["href"][1:])
        assert item.select_one(".verdict").text == box.select_one(".verdict").text
    assert [figure["id"] for figure in page.select(".fold figure:has(.legend)")] == []


def test_old_addresses_still_lead_somewhere(site, name):
    assert name in ADDRESSES, "add the page to addresses.txt"
    assert set(ADDRESSES[name]) - ids(site / "book" / f"{name}.html") == set()


def test_no_published_page_is_gone(site):
    assert [name for name in ADDRESSES if not (site / "book" / f"{name}.html").exists()] == []
