"""Build one page from its stored outputs in a private folder, and take screenshots of it.

Nothing is executed and the checkout is not touched, so several previews can run at once.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml

from browser import MAIN_LINE, MATHS_ERRORS, UNFOLD, chromium, serve, visit
from one_page import pages

ROOT = Path(__file__).resolve().parents[1]
GATHERING_PAGES = {"index", "tour", "scorecard", "paper_map"}
SLICE_HEIGHT = 1500
MEASURES = (
    "Main line: {minutes:.1f} minutes and {screens:.1f} screens, with {words} words, {equations} "
    "equations, {pictures} pictures and {lines} lines of code. Opening: {opening:.0f} px."
)


def build(folder: Path, *, only: str | None) -> Path:
    """Build a copy of the book in `folder`. With `only`, every other page is left blank."""
    shutil.copytree(ROOT / "book", folder / "book", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "_toc.yml", folder)
    for needed in ("_build/figures", "benchmarks"):
        if (ROOT / needed).exists():
            shutil.copytree(ROOT / needed, folder / needed)
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    config["execute"]["execute_notebooks"] = "off"
    (folder / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")

    for name, _ in pages():
        sources = [folder / "book" / f"{name}{suffix}" for suffix in (".md", ".ipynb")]
        if (only and name not in (only, "references")) or not any(s.exists() for s in sources):
            sources[1].unlink(missing_ok=True)
            sources[0].write_text(f"# {name}\n", encoding="utf-8")

    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    result = subprocess.run(
        [*command, "build", "-nq", folder],
        capture_output=True,
        env={**os.environ, "NO_COLOR": "1"},
        text=True,
    )
    print(result.stderr.replace(f"{folder}{os.sep}", ""), end="", file=sys.stderr)
    if result.returncode:
        sys.exit("The build failed.")
    if only and result.stderr:
        print("Links into other pages resolve only with --whole.", file=sys.stderr)
    return folder / "_build" / "html"


def photograph(site: Path, name: str, folder: Path, options: argparse.Namespace) -> None:
    width = 400 if options.phone else 1300
    with serve(site) as address, chromium() as browser:
        page = browser.new_page(
            viewport={"width": width, "height": 900},
            color_scheme="dark" if options.dark else "light",
        )
        page.set_default_timeout(300_000)  # several previews may share the cores
        visit(page, f"{address}/book/{name}.html")
        print(MEASURES.format(**page.evaluate(MAIN_LINE)))
        if options.unfold:
            page.evaluate(UNFOLD)
        for error in page.locator(MATHS_ERRORS).all():
            print(f"Maths error: {error.text_content()} {error.get_attribute('title') or ''}")
        if page.evaluate("document.documentElement.scrollWidth") > width:
            print("The page scrolls sideways.")
        # A full-page screenshot would resize the window, and catch the theme in mid-transition.
        whole = page.evaluate("document.documentElement.scrollHeight")
        page.set_viewport_size({"width": width, "height": whole})
        page.wait_for_timeout(500)
        box = page.locator("article.bd-article").bounding_box()
        assert box is not None
        for count, top in enumerate(range(0, int(box["height"]), SLICE_HEIGHT), start=1):
            height = min(SLICE_HEIGHT + 40, box["height"] - top)
            path = folder / f"{name}-{count:02}.png"
            clip = {**box, "y": box["y"] + top, "height": height}
            page.screenshot(path=path, clip=clip)
            print(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("page", help="for example: models")
    parser.add_argument("--whole", action="store_true", help="build the other pages too")
    parser.add_argument("--dark", action="store_true", help="in dark mode")
    parser.add_argument("--phone", action="store_true", help="400 pixels wide")
    parser.add_argument("--unfold", action="store_true", help="open every folded cell")
    options = parser.parse_args()
    name = Path(options.page).stem
    if not any((ROOT / "book" / f"{name}{suffix}").exists() for suffix in (".md", ".ipynb")):
        sys.exit(f"There is no page {name!r} in book/.")
    folder = Path(tempfile.mkdtemp(prefix=f"preview-{name}-"))
    site = build(folder, only=None if options.whole or name in GATHERING_PAGES else name)
    print(site / "book" / f"{name}.html")
    photograph(site, name, folder, options)


if __name__ == "__main__":
    main()
