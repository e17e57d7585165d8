"""The live figures of the chapters: their numbers against the library's, and how they behave."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import sparse
from scipy.integrate import trapezoid

import voterlib as vl

PAGES = {"cliques": "two_cliques", "classes": "heterogeneous", "fixation": "selection"}
RULES = ("voter", "invasion")
each_figure = pytest.mark.parametrize("figure", PAGES)

CHOOSE = """(form, settings) => {
    for (const [name, value] of Object.entries(settings)) {
        const control = form.elements[name], values = control.dataset?.values.split(",");
        if (values && !values.includes(`${value}`)) throw Error(`${name} cannot be ${value}`);
        control.value = values ? values.indexOf(`${value}`) : value;
    }
    Live.seed(1);
    form.dispatchEvent(new Event("input"));
}"""
# The number of different pictures over some frames.
PICTURES = """async form => {
    const seen = new Set();
    for (let i = 0; i < 4; i++) {
        await new Promise(requestAnimationFrame);
        seen.add([...form.querySelectorAll("canvas")].map(canvas => canvas.toDataURL()).join());
    }
    return seen.size;
}"""
# The mean brightness of what is drawn, from 0 to 255.
BRIGHTNESS = """canvas => {
    const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    let light = 0, ink = 0;
    for (let i = 0; i < data.length; i += 4) {
        light += data[i + 3] * (data[i] + data[i + 1] + data[i + 2]) / 3;
        ink += data[i + 3];
    }
    return light / ink;
}"""


class Figure:
    def __init__(self, page, name):
        self.page, self.form = page, page.locator(f"form#live-{name}.live")
        self.still = page.locator(f"#fig-live-{name} img")
        self.data = json.loads(page.locator(f"#live-{name}-data").text_content())

    def choose(self, **settings):
        self.form.evaluate(CHOOSE, settings)

    def show(self):
        self.form.evaluate("form => form.scrollIntoView({block: 'center', behavior: 'instant'})")

    def expect(self, state):
        expect(self.form).to_have_attribute("data-state", state)

    def finish(self):
        self.show()
        self.expect("finished")

    def read(self, expression):
        """The value of an expression in the simulation `s`."""
        script = f"({{simulation: s}}) => JSON.stringify({expression})"
        return np.array(json.loads(self.form.evaluate(script)))

    def network(self, graph="s.process.graph"):
        """The graph that the page is running on."""
        tails, heads = self.read(f"[...{graph}.ends]").reshape(-1, 2).T
        size = int(self.read(f"{graph}.size"))
        links = sparse.csr_array((np.ones(len(tails)), (tails, heads)), shape=(size, size))
        return vl.Network.from_matrix(links + links.T)

    def readout(self, row):
        """The first number under "formula" and under "measured"."""
        cells = self.form.locator("tr").nth(row + 1).locator("td").all_text_contents()
        return [float(cell.split()[0].rstrip("%").replace("\N{MINUS SIGN}", "-")) for cell in cells]


@pytest.fixture
def open_figure(new_page, address):
    def open_figure(name, reduced_motion="reduce", **options):
        page = new_page(reduced_motion=reduced_motion, **options)
        # A chapter's maths takes seconds to set, and the figures have none.
        page.route("**/mathjax/**", lambda route: route.fulfill(body=""))
        page.add_init_script("Math.random = () => 0.5")  # the first seed
        page.goto(f"{address}/book/{PAGES[name]}.html")
        return Figure(page, name)

    return open_figure


def assert_within_four_errors(found, expected, error):
    deviations = np.abs(np.subtract(found, expected)) / error
    assert deviations.max() < 4, deviations


def test_two_cliques_agree_with_the_library(open_figure):
    figure = open_figure("cliques")
    size, steps, runs = (figure.data[key] for key in ("size", "crossLinks", "runs"))
    in_a, times = np.arange(2 * size) < size, figure.read("s.times")
    groups = {"a": in_a, "b": ~in_a}
    for C in (steps[0], 0.2, 1, steps[-1]):
        figure.choose(C=C)
        own, network = vl.graphs.two_clique(size, C, seed=1), figure.network()
        assert sorted(network.degrees) == sorted(own.degrees)
        mean = vl.theory.trajectory(vl.Process(own), in_a, times=times, groups=groups).groups
        formula = figure.read("s.times.map(s.formula)")
        assert formula == pytest.approx(mean["a"] - mean["b"], abs=1e-6)
        if C == 0.2:
            continue

        # The gap tests the drift, and the chance that neighbours at home disagree tests the noise.
        figure.finish()
        ticks = times.searchsorted([size / 4 if C < 1 else 1 / C, size / 2, size])
        process, watch = vl.Process(network), dict(times=times[ticks], groups=groups)
        paths = [vl.simulate.trajectory(process, in_a, **watch, seed=i).groups for i in range(runs)]
        # A run that reaches consensus stops recording.
        library = [[np.pad(p[c], (0, 3 - len(p[c])), "edge") for c in "ab"] for p in paths]
        page = figure.read(f"{ticks.tolist()}.map(tick => s.clouds[tick])").transpose(2, 1, 0)
        ours, theirs = (
            np.array([a - b, a * (1 - a) + b * (1 - b)])
            for a, b in (page, np.swapaxes(library, 0, 1))
        )
        error = np.sqrt((ours.var(axis=1) + theirs.var(axis=1)) / (runs - 1))
        assert_within_four_errors(ours.mean(axis=1), theirs.mean(axis=1), error)
        gaps = ours[0, :, -1]
        reported = figure.read(f"s.gap({ticks[-1]})")
        assert reported == pytest.approx([gaps.mean(), gaps.std(ddof=1) / np.sqrt(runs)])
        assert figure.readout(0) == pytest.approx([formula[-1], gaps.mean()], abs=6e-4)

    # vl.theory has no sigma, so the band is held to the library's runs, at the largest C.
    a, b = np.array(library)[:, :, 1].T
    excess = (a - b) ** 2 - figure.read(f"{((a + b) / 2).tolist()}.map(s.sigma)") ** 2
    assert_within_four_errors(excess.mean(), 0, excess.std() / np.sqrt(runs - 1))


def test_degree_classes_agree_with_the_library(open_figure):
    figure, runs = open_figure("classes"), 60
    classes, times = figure.data["classes"], figure.read("s.times")
    exponents = sorted(figure.data["networks"], key=float)
    ticks = times.searchsorted([0.3, 2])
    means = f"rho => [...{classes}.map(span => s.over(span, rho)), s.conserved(rho)]"
    for exponent in (exponents[0], exponents[-1]):
        figure.choose(exponent=exponent)
        network = figure.network()
        own = vl.graphs.scale_free(len(network), float(exponent), seed=1)
        # Wiring the same degrees again loses a few more links of hubs to themselves.
        assert network.degrees == pytest.approx(np.sort(own.degrees), rel=0.1, abs=4)
        k = network.degrees
        start = k <= figure.data["threshold"]
        groups = {i: (least <= k) & (k <= greatest) for i, (least, greatest) in enumerate(classes)}
        for rule in RULES:
            figure.choose(rule=rule)
            process = vl.Process(network, rule)
            mean = vl.theory.trajectory(process, start, times=times, groups=groups)
            formula = np.transpose([*mean.groups.values(), mean.conserved])
            assert figure.read(f"s.formula.map({means})") == pytest.approx(formula, abs=1e-3)
            size = vl.theory.effective_size(process)
            assert figure.read("s.effectiveSize") == pytest.approx(size)
            if times[-1] > size / 100:  # before that, the library's density is a spike
                q, x = mean.conserved[0], np.linspace(0, 1, 2001)
                density = vl.theory.diffusion_density(times[-1] / size, x, start=q)
                variance = q * (1 - q) - trapezoid(x * (1 - x) * density, x)
                assert figure.read("s.spread.at(-1)") ** 2 == pytest.approx(variance, rel=1e-3)

            figure.finish()
            found = figure.read(f"s.measured.map({means})")
            mean = vl.simulate.mean_trajectory(
                process, start, times=times[ticks], groups=groups, runs=runs, seed=1
            )
            for ours, theirs in zip(found.T, [*mean.groups.values(), mean.conserved], strict=True):
                error = theirs.stderr * np.sqrt(runs + 1)  # of one run, against the mean
                assert_within_four_errors(ours[ticks], theirs.value, error)
            assert figure.readout(0) == pytest.approx([formula[-1, -1], found[-1, -1]], abs=6e-4)


def test_fixation_agrees_with_the_library(open_figure):
    figure = open_figure("fixation")
    ks, fitnesses = figure.data["degrees"], figure.data["fitnesses"]
    network = figure.network("s.series[0].process.graph")
    assert list(network.degrees) == list(vl.graphs.scale_free(len(network), 2.5, seed=1).degrees)
    members = np.array([network.degrees == k for k in ks])
    shares = members / members.sum(axis=1, keepdims=True)
    for fitness in fitnesses:
        figure.choose(fitness=fitness)
        for i, rule in enumerate(RULES):
            process = vl.Process(network, rule, fitness=fitness)
            formula = shares @ vl.theory.fixation_by_node(process)
            neutral = shares @ vl.theory.fixation_by_node(vl.Process(network, rule))
            assert figure.read(f"{ks}.map(s.series[{i}].formula)") == pytest.approx(formula)
            assert figure.read(f"{ks}.map(s.series[{i}].neutral)") == pytest.approx(neutral)
            if fitness not in (fitnesses[0], fitnesses[-1]):
                continue

            figure.finish()
            wins, trials = figure.read(f"s.series[{i}].points.map(p => [p.wins, p.trials])").T
            chance, doubt = formula, 0  # exact without selection
            if fitness != 1:
                dual = vl.dual.fixation_by_node(process, rtol=0.02, seed=1)
                chance, doubt = shares @ dual.value, shares @ dual.stderr
            variance, doubt = trials * chance * (1 - chance), trials * doubt
            assert_within_four_errors(wins, trials * chance, np.sqrt(variance + doubt**2))
            error = np.sqrt(variance.sum() + doubt.sum() ** 2)
            assert_within_four_errors(wins.sum(), trials @ chance, error)
            shown = 100 * np.array([formula[-1], wins[-1] / trials[-1]])
            assert figure.readout(2 * i + 1) == pytest.approx(shown, rel=0.06)


@each_figure
def test_it_plays_only_in_view_and_obeys_the_keyboard(open_figure, figure):
    figure = open_figure(figure, reduced_motion="no-preference")
    form, page = figure.form, figure.page
    slider, play = form.locator("[type=range]"), form.locator("[name=play]")

    def in_view(wanted):  # on a page of any length
        form.evaluate("(form, y) => form.style.translate = `0 ${y}px`", 0 if wanted else -1e6)
        figure.show()
        form.evaluate(PICTURES)

    in_view(False)
    slider.focus()
    page.keyboard.press("Home")
    least = slider.get_attribute("data-values").split(",")[0]
    expect(slider).to_have_attribute("aria-valuetext", least)
    page.keyboard.press("Tab")
    if form.locator("[type=radio]").count():
        page.keyboard.press("ArrowRight")
        assert figure.read("s.rule") == "invasion"
        page.keyboard.press("Tab")
    assert form.evaluate(PICTURES) == 1
    figure.expect("playing")

    page.keyboard.press("Space")
    expect(play).to_have_text("Play")
    in_view(True)
    assert form.evaluate(PICTURES) == 1
    figure.expect("paused")

    page.keyboard.press("Tab")
    page.keyboard.press("Enter")  # Restart
    assert any(form.evaluate(PICTURES) > 1 for _ in range(30))  # a run can start quietly
    in_view(False)
    assert form.evaluate(PICTURES) == 1

    assert not figure.still.is_visible()
    page.emulate_media(media="print")
    assert figure.still.is_visible() and not form.is_visible()


@each_figure
def test_a_dark_phone_with_reduced_motion_gets_finished_pictures(open_figure, figure):
    figure = open_figure(figure, width=360, is_mobile=True, has_touch=True, color_scheme="dark")
    form, page = figure.form, figure.page
    figure.finish()
    canvas = form.locator("canvas").first
    form.evaluate("""form => {
        window.drawn = 0;  // drawing sets the canvas's width
        const watcher = new MutationObserver(() => drawn++);
        watcher.observe(form.querySelector("canvas"), {attributeFilter: ["width"]});
        window.before = form.simulation;
    }""")
    slider = form.locator("[type=range]")
    slider.tap(position={"x": slider.bounding_box()["width"] - 5, "y": 18})
    page.wait_for_function("document.querySelector('form.live').simulation !== before")
    figure.finish()
    assert page.evaluate("drawn") <= 3  # the formula, the result, and a legend may rewrap
    expect(form.locator("[role=status]")).to_contain_text(slider.get_attribute("aria-valuetext"))

    box = form.bounding_box()
    assert box["x"] >= 0 and box["x"] + box["width"] <= 360
    assert form.evaluate("form => form.scrollWidth <= form.clientWidth")
    assert canvas.evaluate(BRIGHTNESS) > 140
    page.evaluate("document.documentElement.dataset.theme = 'light'")
    form.evaluate(PICTURES)
    assert canvas.evaluate(BRIGHTNESS) < 120


@each_figure
def test_a_still_picture_stands_in_without_javascript(open_figure, figure):
    figure = open_figure(figure, java_script_enabled=False)
    assert figure.still.is_visible() and not figure.form.count()


def test_the_front_page_prints_its_still_picture_and_runs_from_a_file(browser, site):
    with browser.new_page(offline=True) as page:
        page.goto((site / "book" / "index.html").as_uri())
        expect(page.locator(".result .exact").first).to_have_text("50.0%")
        page.emulate_media(media="print")
        assert page.locator("#fig-hub-wins img").is_visible()
        assert not page.locator("form.live").is_visible()


def test_only_pages_with_a_live_figure_load_its_scripts(site):
    pages = {path.stem: path.read_text(encoding="utf-8") for path in site.glob("book/*.html")}
    for script, expected in [
        ("process", {"index", *PAGES.values()}),
        ("model", {"index"}),
        *((name, {page}) for name, page in PAGES.items()),
    ]:
        tag = f'src="../_static/live/{script}.js'
        assert {name for name, html in pages.items() if tag in html} == expected
