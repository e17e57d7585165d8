"""Serve a built site on loopback and open it in headless Chromium."""

import os
import shutil
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    # Even headless, each window would render its own toolbar, at as much cost as a page.
    "--disable-features=InitialWebUI,PreloadTopChromeWebUI,WebUIOmniboxAimPopup,WebUIOmniboxPopup",
]
# MathJax marks bad syntax as an error, but only colours an unknown command red.
MATHS_ERRORS = "mjx-merror, mjx-mtext[style*='red']"
UNFOLD = "document.querySelectorAll('article details').forEach(fold => fold.open = true)"

# A careful reader's pace, over what is not folded, up to the exercises.
MAIN_LINE = """() => {
    const article = document.querySelector("article.bd-article");
    const end = article.querySelector("#exercises");
    const before = node =>
        !end || end.compareDocumentPosition(node) & Node.DOCUMENT_POSITION_PRECEDING;
    const shown = node => before(node) && node.checkVisibility();
    const all = selector => [...article.querySelectorAll(selector)].filter(shown);
    const texts = document.createTreeWalker(article, NodeFilter.SHOW_TEXT);
    let words = all("span.math").length;
    while (texts.nextNode()) {
        const parent = texts.currentNode.parentElement;
        if (shown(parent) && !parent.closest("pre, .math, .headerlink, form"))
            words += (texts.currentNode.data.match(/\\S*\\w\\S*/g) ?? []).length;
    }
    const code = all("pre").flatMap(block => block.textContent.split("\\n"));
    const lines = code.filter(line => line.trim()).length;
    const [equations, pictures] = [all("div.math").length, all("figure, form").length];
    const box = node => node.getBoundingClientRect();
    return {
        words, equations, pictures, lines,
        minutes: words / 200 + (15 * equations + 20 * pictures + 3 * lines) / 60,
        screens: ((end ? box(end).top : box(article).bottom) + scrollY) / 900,
        opening: (all(".opening").map(box)[0]?.bottom ?? NaN) + scrollY,
    };
}"""


class _QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, format: str, *args: object) -> None:
        pass


@contextmanager
def serve(folder: Path) -> Iterator[str]:
    """Yield the address at which `folder` is served."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_QuietHandler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def find_chromium() -> str:
    """The browser named by $CHROMIUM, or else the first one on the path."""
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None) or sys.exit(
        "Chromium was not found. Install it (on Debian: apt install chromium), or set CHROMIUM to "
        "the path of Chromium or Chrome."
    )


@contextmanager
def chromium() -> Iterator[Browser]:
    path = find_chromium()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=FLAGS)
        try:
            yield browser
        finally:
            browser.close()


def visit(page: Page, url: str) -> None:
    """Open `url` and wait until its maths is typeset."""
    page.goto(url)
    page.wait_for_function("window.MathJax?.startup?.promise !== undefined")
    page.evaluate("MathJax.startup.promise.then(() => document.fonts.ready).then(() => null)")


if __name__ == "__main__":
    find_chromium()  # so that `make pdf` fails before it builds the book, and not after
