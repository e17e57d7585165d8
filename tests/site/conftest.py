"""These tests read the site that `make book` built, or the one in $SITE."""

import os
from pathlib import Path

import pytest
from playwright.sync_api import expect

from browser import chromium, serve

ROOT = Path(__file__).resolve().parents[2]
SITE = Path(os.environ.get("SITE", ROOT / "_build" / "html"))
expect.set_options(timeout=30_000)  # for a busy machine


def pytest_generate_tests(metafunc):
    if "chapter" in metafunc.fixturenames:
        names = {source.stem for source in ROOT.glob("book/*.ipynb")} - {"index", "guide"}
        metafunc.parametrize("chapter", sorted(names))
    if "name" in metafunc.fixturenames:
        sources = [*ROOT.glob("book/*.md"), *ROOT.glob("book/*.ipynb")]
        metafunc.parametrize("name", sorted(source.stem for source in sources))


@pytest.fixture(scope="session")
def site():
    if not (SITE / "index.html").exists():
        pytest.exit(f"There is no site in {SITE}: run make book", returncode=1)
    return SITE.resolve()


@pytest.fixture(scope="session")
def address(site):
    with serve(site) as address:
        yield address


@pytest.fixture(scope="session")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def new_page(browser, address):
    """Open a tab. A script error, a failed request or one that leaves the site fails the test."""
    pages, faults = [], []

    def refuse(route):
        faults.append(f"request off the site: {route.request.url}")
        route.abort()

    def new_page(width=1300, **options):
        page = browser.new_page(viewport={"width": width, "height": 800}, **options)
        page.route(lambda url: not url.startswith(f"{address}/"), refuse)
        page.on("pageerror", lambda error: faults.append(f"script error: {error}"))
        page.on("response", lambda r: r.status < 400 or faults.append(f"{r.status}: {r.url}"))
        pages.append(page)
        return page

    yield new_page
    for page in pages:
        page.close()
    assert not faults
