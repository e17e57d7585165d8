"""Sphinx extension: turn the notebooks' plain Markdown into MyST.

Jupyter shows MyST's roles and labels raw. So notebooks use only what reads well there, and this
gives it its meaning on the site. CONTRIBUTING.md lists the forms.
"""

import json
import re
from collections.abc import Callable
from typing import Any

from sphinx.application import Sphinx

from .scorecard import PROSE

_TEXT = r"\[([^\[\]]+)\]"
_PAGE = r"(\w+)\.(?:ipynb|md)"


def _citation(match: re.Match[str]) -> str:
    """Kimura (1955) is part of the sentence, and (Kimura, 1955) is not."""
    return f"{{cite:{'p' if match[1].startswith('(') else 't'}}}`{match[2]}`"


def _admonition(match: re.Match[str]) -> str:
    body = re.sub(r"^> ?", "", match[2], flags=re.M)
    return f":::{{{match[1].lower()}}}\n{body}\n:::"


_FORMS: dict[str, str | Callable[[re.Match[str]], str]] = {
    r'^<a id="([\w-]+)"></a>\n': r"(\1)=",
    r"^<!-- (main-results|gallery) -->$": "```{\\1}\n```",
    r"^<!-- opening -->\n((?s:.*?))\n<!-- end -->$": "```{opening}\n\\1\n```",
    r"^<!-- fold: (.+) -->$": "```{fold} \\1\n```",
    r"^> \*\*(Note|Warning)\.\*\* (.*(?:\n>.*)*)": _admonition,
    rf"{_TEXT}\(references\.md#(\w+)\)": _citation,
    r"\[`([\w.]+)`\]\(api\.md#([\w.]+)\)": r"{py:obj}`\1 <\2>`",
    rf"{_TEXT}\((?:{_PAGE})?#([\w-]+)\)": r"{ref}`\1 <\3>`",
    rf"{_TEXT}\({_PAGE}\)": r"{doc}`\1 <\2>`",
}


def to_myst(text: str) -> str:
    for pattern, replacement in _FORMS.items():
        text = re.sub(pattern, replacement, text, flags=re.M)
    return text


def translate(app: Sphinx, docname: str, source: list[str]) -> None:
    if not str(app.env.doc2path(docname)).endswith(".ipynb"):
        return
    notebook = json.loads(source[0])
    for cell in notebook["cells"]:
        places = [(cell, "source")] if cell["cell_type"] == "markdown" else []
        for output in cell.get("outputs", []):
            places.append((output.get("data", {}), "text/markdown"))
            record = output.get("metadata", {}).get("book", {})
            places += [(record, field) for field in ("caption", "table", *PROSE)]
        for holder, key in places:
            if key in holder:
                holder[key] = to_myst("".join(holder[key]))
    source[0] = json.dumps(notebook)


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("source-read", translate)
    return {"parallel_read_safe": True}
