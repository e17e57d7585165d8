"""Sphinx extension: let the site's search find the paper's equations and figures by number.

Sphinx's index drops numbers. So the places go into a script, which `search-places.js` reads.
"""

import json
from typing import Any

from sphinx.application import Sphinx

from .gathering import first_pages, records

PLACES = "places.js"


def write_places(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    pages = first_pages(app.env, "equation") | first_pages(app.env, "figure")
    subjects = {r["label"]: r["text"] for _, r in records(app.env, "subject")}
    places = {label: (page, subjects.get(label, "")) for label, page in pages.items()}
    script = f"const PAPER_PLACES = {json.dumps(places)};\n"
    (app.outdir / "_static" / PLACES).write_text(script, encoding="utf-8")


def add_scripts(app: Sphinx, page: str, *_: object) -> None:
    if page == "search":
        for script in (PLACES, "search-places.js"):
            app.add_js_file(script, loading_method="defer")


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("html-page-context", add_scripts)
    app.connect("build-finished", write_places)
    return {"parallel_read_safe": True}
