"""Sphinx extension: set the library's plain-text docstrings for the API page."""

import inspect
import re
from typing import Any

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

GREEK = {
    "alpha": "α",
    "mu": "μ",
    "nu": "ν",
    "omega": "ω",
    "pi": "π",
    "rho": "ρ",
    "tau": "τ",
}
# Code and the names of fields match first, and are left as they are.
SYMBOL = re.compile(
    r"(?P<code>``.*?``|`.*?`|^:[^:]+:)"
    rf"|\b(?P<base>{'|'.join(GREEK)}|N(?=_eff))(?:_(?P<sub>-?[a-z0-9]+))?\b"
    r"|(?<=\w)(?:\^|\*\*)(?P<sup>\d+|N)\b"
)


def typeset(match: re.Match[str]) -> str:
    if match["code"]:
        return match["code"]
    if match["sup"]:
        return rf"\ :sup:`{match['sup']}`\ "
    base = GREEK.get(match["base"], match["base"])
    return rf"{base}\ :sub:`{match['sub']}`\ " if match["sub"] else base


def set_docstring(
    app: Sphinx, what: str, name: str, obj: object, options: object, lines: list[str]
) -> None:
    if what == "property":  # napoleon takes whatever precedes a colon for a type
        lines[:] = [*(inspect.getdoc(obj) or "").splitlines(), ""]
    prose = next((i for i, line in enumerate(lines) if line.startswith(">>>")), None)
    lines[:prose] = [SYMBOL.sub(typeset, line) for line in lines[:prose]]


def skip_tuple_fields(
    app: Sphinx, what: str, name: str, obj: object, *_: object
) -> bool | None:
    """A named tuple's own docstring describes its fields."""
    return (getattr(obj, "__doc__", None) or "").startswith("Alias for field") or None


def find_at_top_level(
    app: Sphinx, env: BuildEnvironment, node: pending_xref, text: nodes.Element
) -> nodes.Element | None:
    """Let `Process` in a submodule's docstring mean `voterlib.Process`."""
    if node.get("refdomain") != "py":
        return None
    target = f"voterlib.{node['reftarget']}"
    return env.get_domain("py").resolve_xref(
        env, env.docname, app.builder, "obj", target, node, text
    )


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("autodoc-process-docstring", set_docstring, priority=600)
    app.connect("autodoc-skip-member", skip_tuple_fields)
    app.connect("missing-reference", find_at_top_level)
    return {"parallel_read_safe": True}
