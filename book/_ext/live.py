"""Sphinx extension: load a live figure's scripts on the page that holds its data, and no other."""

import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

SHARED = ["process", "page"]
DATA = re.compile(r'<script type="application/json" id="live-([a-z]+)-data">')


def add_scripts(
    app: Sphinx,
    page: str,
    template: str,
    context: dict[str, Any],
    doctree: nodes.document | None,
) -> None:
    blocks = doctree.findall(nodes.raw) if doctree else []
    if names := [name for block in blocks for name in DATA.findall(block.astext())]:
        app.add_css_file("live/live.css")
        for name in SHARED + names:  # deferred scripts run in this order
            app.add_js_file(f"live/{name}.js", loading_method="defer")


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("html-page-context", add_scripts)
    return {"parallel_read_safe": True}
