"""The package stays small. Blank lines, comments and docstrings are free."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "voterlib"
BUDGETS = {".": 8910, "_cli": 700}


def lines_of_code(source):
    lines = source.splitlines()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Expr) and isinstance(getattr(node.value, "value", None), str):
            lines[node.lineno - 1 : node.end_lineno] = [""] * (node.end_lineno - node.lineno + 1)
    return sum(line.strip()[:1] not in ("", "#") for line in lines)


def test_only_code_counts():
    assert lines_of_code('"""One.\n\nTwo."""\n\n# three\nx = (\n    "four"  # five\n)\n') == 3


@pytest.mark.parametrize("folder", BUDGETS)
def test_the_budget_is_kept(folder):
    sources = (path.read_text(encoding="utf-8") for path in (PACKAGE / folder).rglob("*.py"))
    assert 0 < sum(map(lines_of_code, sources)) <= BUDGETS[folder]
