"""axe-core finds nothing serious on any page, with every fold open, in either theme."""

from axe_playwright_python.sync_playwright import Axe

from browser import UNFOLD, visit

AXE = Axe().axe_script
# Inside a formula is only MathJax's layout, which is most of a page's elements.
AUDIT = """async rules => {
    const options = {resultTypes: ["violations"], ...(rules && {runOnly: rules})};
    const {violations} = await axe.run({exclude: ["mjx-container"]}, options);
    return violations.flatMap(({id, nodes}) => nodes
        .filter(node => ["serious", "critical"].includes(node.impact))
        .map(node => `${id}: ${node.html.slice(0, 150)} ${node.failureSummary}`));
}"""
BY_COLOUR = ["color-contrast", "link-in-text-block"]  # the only rules that a theme can change
STILL = "* { transition: none !important; }"


def findings(page):
    page.evaluate(UNFOLD)
    page.add_style_tag(content=STILL)
    page.evaluate(AXE)
    found = page.evaluate(AUDIT, None)
    page.emulate_media(color_scheme="dark")
    page.wait_for_selector("html[data-theme=dark]", state="attached")
    return found + [f"in the dark, {fault}" for fault in page.evaluate(AUDIT, BY_COLOUR)]


def test_a_page_has_no_serious_fault(new_page, address, name):
    page = new_page(reduced_motion="reduce")
    visit(page, f"{address}/book/{name}.html")
    assert findings(page) == []


def test_nor_has_a_chapter_on_a_phone(new_page, address):
    page = new_page(width=400, reduced_motion="reduce")
    visit(page, f"{address}/book/two_cliques.html")
    assert findings(page) == []


def test_nor_have_the_results_of_a_search(new_page, address):
    page = new_page()
    page.goto(f"{address}/search.html?q=zealots")
    page.wait_for_selector("#search-results p.context")
    assert findings(page) == []
