"""axe-core finds nothing serious on any page, with every fold open, in either theme."""

from axe_playwright_python.sync_playwright import Axe

from browser import UNFOLD, visit

AXE = Axe().axe_script
# Most of a chapter's elements lay out formulas or colour code, and would take minutes to audit.
# So formulas become boxes of their size, and each colour of code is kept once on each ground.
THIN_OUT = """() => {
    const formulas = [...document.querySelectorAll("mjx-math")];
    formulas.map(formula => formula.getBoundingClientRect()).forEach(({width, height}, i) => {
        formulas[i].replaceChildren();
        formulas[i].style.cssText = `width: ${width}px; height: ${height}px`;
    });
    document.querySelectorAll("mjx-assistive-mml math").forEach(math => math.replaceChildren());
    const seen = new Set();
    for (const block of document.querySelectorAll("pre")) {
        const ground = block.closest(".cell_input, .cell_output, .admonition")?.className;
        for (const token of block.querySelectorAll("span")) {
            const words = token.textContent;
            token.replaceWith(words);
            if (seen.has(ground + token.className) || !words.trim()) continue;
            seen.add(ground + token.className);
            token.textContent = "word";  // axe does not judge one character, or a sign
            block.append("\\n", token);
        }
        block.normalize();
    }
}"""
AUDIT = """async rules => {
    const options = {resultTypes: ["violations"], preload: false, ...(rules && {runOnly: rules})};
    const {violations} = await axe.run(document, options);
    return violations.flatMap(({id, nodes}) => nodes
        .filter(node => ["serious", "critical"].includes(node.impact))
        .map(node => `${id}: ${node.html.slice(0, 150)} ${node.failureSummary}`));
}"""
# The theme lets the keyboard reach a block that scrolls, 300 ms after a fold has opened.
SETTLE = """async () => {
    for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
    await new Promise(done => setTimeout(done, 350));
}"""
BY_COLOUR = ["color-contrast", "link-in-text-block"]  # the only rules that a theme can change
STILL = "* { animation: none !important; transition: none !important; }"


def findings(page):
    page.evaluate(UNFOLD)
    page.add_style_tag(content=STILL)
    page.evaluate(THIN_OUT)
    page.evaluate(SETTLE)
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
