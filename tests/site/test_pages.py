import csv
import json
import re
from urllib.parse import unquote, urlencode, urlsplit

import pytest
from built import ids, parse
from playwright.sync_api import expect

import voterlib
from browser import MATHS_ERRORS, UNFOLD, visit

PROSE = """() => {
    const article = document.querySelector("article.bd-article").cloneNode(true);
    article.querySelectorAll("pre, code, script, .math").forEach(node => node.remove());
    return article.textContent;
}"""
INK = """() => {
    const colour = getComputedStyle(document.querySelector("article p")).color;
    return Math.max(...colour.match(/[0-9]+/g));
}"""
CLIPPED = """blocks => blocks.filter(block =>
    block.scrollWidth > block.clientWidth + 1 ||
    block.getBoundingClientRect().right > innerWidth + 1
).map(block => block.textContent)"""
CUT_OFF_AT_THE_LEFT = """blocks => blocks.filter(block => {
    const left = node => node.getBoundingClientRect().left;
    return left(block.querySelector("mjx-c")) < left(block) - 2;
}).map(block => block.textContent)"""


def test_page_renders_on_a_phone(new_page, address, name):
    page = new_page(width=400)
    visit(page, f"{address}/book/{name}.html")
    page.evaluate(UNFOLD)
    assert page.locator("article .math:not(:has(mjx-container))").all_text_contents() == []
    assert page.locator(MATHS_ERRORS).all_text_contents() == []
    assert page.locator("article div.math").evaluate_all(CUT_OFF_AT_THE_LEFT) == []
    assert not [text for text in page.locator(".math").all_text_contents() if "???" in text]
    assert (
        re.findall(r".{0,30}(?:\$|\\[a-z]{2,}|\{[a-z:]+\}|\*\*).{0,30}", page.evaluate(PROSE)) == []
    )
    for image in page.locator("article img").all():
        assert image.evaluate("image => image.naturalWidth") > 0
        assert " " in image.get_attribute("alt"), "the alt text is missing, or is a file name"
    assert page.evaluate("document.documentElement.scrollWidth") <= 400


def test_links_and_downloads_lead_somewhere(site, name):
    path = site / "book" / f"{name}.html"
    for link in parse(path).select("a[href]"):
        url = urlsplit(link["href"])
        if url.scheme:
            continue
        target = (path.parent / unquote(url.path)).resolve() if url.path else path
        assert target.is_relative_to(site) and target.is_file(), link["href"]
        if url.fragment:
            assert unquote(url.fragment) in ids(target), link["href"]


def test_page_shows_no_paths_or_progress_bars(site, name):
    text = parse(site / "book" / f"{name}.html").select_one("article.bd-article").text
    assert not re.search(r"site-packages|ipykernel_|\d%\|", text)
    assert str(site.parents[1]) not in text


def test_gallery_leads_to_each_figure_and_its_files(site):
    links = [link["href"] for link in parse(site / "book" / "index.html").select(".gallery a")]
    assert {re.search(r"#fig-(\d)", link)[1] for link in links} == set("123456789")
    for link in links:
        page, label = link.split("#")
        downloads = parse(site / "book" / page).find(id=label).select("a.download")
        table, source, pdf, png = (site / "book" / download["href"] for download in downloads)
        assert pdf.read_bytes().startswith(b"%PDF")
        assert png.read_bytes().startswith(b"\x89PNG")
        assert list(csv.DictReader(table.read_text(encoding="utf-8").splitlines()))
        assert f'"{label}"' in source.read_text(encoding="utf-8")
        legend = parse(site / "book" / page).find(id=label).select_one(".legend").text
        assert f"make figure N={label[4:]}" in legend
        assert re.search(r"from (commit [0-9a-f]{7}|an unknown commit)", legend)


def test_scorecard_has_every_claim_with_its_verdict(site):
    made = {
        f"{path.name}#{box['id']}": box.select_one(".verdict").text
        for path in (site / "book").glob("*.html")
        for box in parse(path).select("div.claim")
    }
    listed = parse(site / "book" / "scorecard.html").select("table a:has(.verdict)")
    assert made
    assert {link["href"]: link.text for link in listed} == made
    mapped = parse(site / "book" / "paper_map.html").select("table a:has(.verdict)")
    assert {link["href"] for link in mapped} == {key for key in made if "#claim-" in key}


def test_the_scorecard_opens_with_the_main_results_of_the_front_page(site):
    front, scorecard = (parse(site / "book" / f"{name}.html") for name in ("index", "scorecard"))
    first = scorecard.select_one("article table")
    assert len(first.select(".verdict")) == 6
    assert first.text == front.select_one("table.main-results").text


def test_verdicts_need_no_scrolling(new_page, address):
    page = new_page()
    visit(page, f"{address}/book/scorecard.html")
    for width in (1300, 1000, 800, 400):
        page.set_viewport_size({"width": width, "height": 800})
        fits = "all => all.map(t => t.offsetWidth <= t.parentElement.clientWidth + 1)"
        assert page.locator("table:has(.verdict)").evaluate_all(fits) == [True] * 5, width


def test_api_page_has_every_public_name(site):
    page = parse(site / "book" / "api.html")
    for name in voterlib.__all__:
        members = getattr(getattr(voterlib, name), "__all__", None)
        for public in [f"{name}.{member}" for member in members] if members else [name]:
            assert page.find(id=f"voterlib.{public}"), public


def test_the_bare_address_leads_to_the_front_page(new_page, address):
    page = new_page()
    page.goto(f"{address}/")
    expect(page.locator("article.bd-article")).to_contain_text("independent companion")


def test_search_finds_fixation(new_page, address):
    page = new_page()
    visit(page, f"{address}/book/index.html")
    page.locator("button.search-button__button:visible").first.click()
    page.locator("input[type=search]:visible").fill("fixation")
    page.keyboard.press("Enter")
    expect(page.locator("#search-results a[href*='selection.html']").first).to_be_visible()


@pytest.mark.parametrize(
    ("query", "places"),
    [
        ("Eq. 54", ["heterogeneous.html#eq-54"]),
        ("equation (5)", ["models.html#eq-5"]),
        ("eq86", ["unified.html#eq-86"]),
        ("Fig. 4(b)", ["two_cliques.html#fig-4b"]),
        (
            "figure 4",
            ["bipartite.html#fig-4a", "two_cliques.html#fig-4b", "heterogeneous.html#fig-4c"],
        ),
        ("6", ["models.html#eq-6", "heterogeneous.html#fig-6"]),
    ],
)
def test_search_finds_a_number(new_page, address, query, places):
    page = new_page()
    page.goto(f"{address}/search.html?{urlencode({'q': query})}")
    expect(page.locator("#search-results")).to_contain_text("Search finished")
    links = page.locator("#search-results li a")
    assert [link.get_attribute("href") for link in links.all()] == [f"book/{p}" for p in places]


def test_search_knows_every_equation_and_figure(site):
    script = (site / "_static" / "places.js").read_text(encoding="utf-8")
    places = json.loads(script[script.index("{") :].rstrip(";\n"))
    assert len(places.keys() & {f"eq-{n}" for n in range(1, 87)}) == 86
    assert {label[4] for label in places if re.match(r"fig-\d", label)} == set("123456789")
    for label, (page, _) in places.items():
        assert label in ids(site / f"{page}.html")


def test_a_link_into_a_fold_opens_it(new_page, address, site):
    label = parse(site / "book" / "heterogeneous.html").select(".fold div.claim")[-1]["id"]
    page = new_page()
    visit(page, f"{address}/book/heterogeneous.html#{label}")
    expect(page.locator(f"#{label}")).to_be_in_viewport()


@pytest.mark.parametrize("printed", ["guide", "files"])
def test_a_page_prints_dark_on_white_with_all_of_its_code(new_page, address, printed):
    page = new_page(color_scheme="dark")
    visit(page, f"{address}/book/{printed}.html")
    page.evaluate(UNFOLD)
    page.set_viewport_size({"width": 640, "height": 800})  # A4, less its margins
    page.emulate_media(media="print")
    page.wait_for_function(f"({INK})() < 80")
    assert page.locator("article pre").evaluate_all(CLIPPED) == []
    page.emulate_media(media="screen")
    page.wait_for_function(f"({INK})() > 160")


def test_sidebar_opens_on_a_phone(new_page, address):
    page = new_page(width=400)
    visit(page, f"{address}/book/index.html")
    link = page.locator("nav.bd-links a[href='scorecard.html']")
    expect(link).not_to_be_in_viewport()
    page.locator("button.primary-toggle:visible").click()
    link.click()
    expect(page).to_have_url(f"{address}/book/scorecard.html")
