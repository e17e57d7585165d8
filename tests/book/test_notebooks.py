"""What nbval does not see: it passes a notebook that was never run, and ignores images."""

import copy
import json
import re
import subprocess
import sys

import pytest
from cell_names import clashes
from stored import NOTEBOOKS, code, outputs, records

from _ext.chapters import LONGEST_FIRST, execute
from _ext.recipes import figure_cells, tags
from notebooks import BOOK, install_cell

each_notebook = pytest.mark.parametrize("name", NOTEBOOKS)


@each_notebook
def test_was_run_from_top_to_bottom(name):
    counts = [cell.execution_count for cell in code(name)]
    assert counts == list(range(1, len(counts) + 1)), f"run: make refresh PAGE={name}"


@each_notebook
def test_the_first_cell_installs_from_the_repository_in_the_configuration(name):
    """Otherwise the Colab button would open a notebook that cannot run."""
    assert code(name)[0].source == install_cell().source, "run: make refresh"


@each_notebook
def test_no_cell_escapes_the_comparison(name):
    for cell in code(name):
        marks = f"{cell.source} {cell.metadata.get('tags')}"
        assert not re.search(r"(?i)nbval[-_]|raises-exception|skip-execution", marks)


@each_notebook
def test_outputs_hold_no_errors_paths_or_progress_bars(name):
    for output in outputs(code(name)):
        assert output.output_type != "error"
        assert output.get("name") != "stderr"
        data = {key: value for key, value in output.get("data", {}).items() if key != "image/png"}
        text = output.get("text", "") + json.dumps(data)
        assert not re.search(r"/(home|Users|root|tmp|var)/|site-packages| at 0x|\d%\|", text)
        assert str(BOOK.parent) not in text


@each_notebook
def test_every_image_has_a_caption_and_alt_text(name):
    images = [output for output in outputs(code(name)) if "image/png" in output.get("data", {})]
    assert len(images) == len(records(code(name), "figure")), "use voterlib_book.show_figure"


@each_notebook
def test_claims_are_in_plain_sight(name):
    hiding = {"algebra", "solution", "hide-cell", "hide-output", "remove-cell", "remove-output"}
    hidden = [cell for cell in code(name) if hiding & set(cell.metadata.get("tags", []))]
    assert not records(hidden, "claim") + records(hidden, "result")


@pytest.mark.parametrize("number", "123456789")
def test_make_figure_has_every_cell_it_needs(number):
    def labels(cells):
        return [
            r["label"] for r in records(cells, "figure") if re.match(f"fig-{number}", r["label"])
        ]

    assert any(labels(code(name)) for name in NOTEBOOKS), f"no chapter draws Fig. {number}"
    for name, notebook in NOTEBOOKS.items():
        cells = figure_cells(notebook, number)
        assert labels(cells) == labels(code(name))
        undefined = subprocess.run(
            [sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F821", "-"],
            input="\n".join(cell.source for cell in cells),
            capture_output=True,
            text=True,
        )
        assert undefined.returncode == 0, f"tag more cells of {name}:\n{undefined.stdout}"


def test_notebooks_total_under_ten_megabytes():
    assert 0 < sum(path.stat().st_size for path in BOOK.glob("*.ipynb")) < 10_000_000


def test_every_chapter_has_its_place_in_the_queue():
    assert sorted(LONGEST_FIRST) == sorted(NOTEBOOKS)


@each_notebook
def test_no_cell_starts_threads_of_its_own(name):
    assert not [c.source for c in code(name) if re.search(r"PoolExecutor\(|threading", c.source)]


def prose(name):
    cells = [cell.source for cell in NOTEBOOKS[name].cells if cell.cell_type == "markdown"]
    said = (output.get("data", {}).get("text/markdown", "") for output in outputs(code(name)))
    return "\n".join([*cells, *said])


@each_notebook
def test_prose_has_nothing_that_jupyter_would_show_raw(name):
    raw = r"\{[a-z:]+\}`.*|^\([\w-]+\)=$|^(?::::|```)\{.*|\{\{[a-z]+-.*"
    assert re.findall(raw, prose(name), flags=re.M) == []


@each_notebook
def test_links_lead_to_the_right_file_in_jupyter(name):
    """The site finds a label on any page, and writes citations afresh."""
    for text, file, label in re.findall(r"\[([^][]+)\]\((\w+\.\w+)?#([\w.-]+)\)", prose(name)):
        if file == "references.md":
            author, year = re.fullmatch(r"([a-z]+)(\d{4})", label).groups()
            assert text.lower().strip("(").startswith(author) and year in text
        elif file != "api.md":
            target = (BOOK / (file or f"{name}.ipynb")).read_text(encoding="utf-8")
            assert re.search(rf'"{label}\\"|\({label}\)=', target), f"{label} is not in {file}"


@each_notebook
def test_a_name_that_passes_between_cells_is_bound_in_only_one(name):
    """Otherwise a cell that is run again would see a later cell's value."""
    cells = enumerate(NOTEBOOKS[name].cells, start=1)
    python = {n: c.source for n, c in cells if c.cell_type == "code" and "install" not in tags(c)}
    assert clashes(python) == {}


@pytest.mark.parametrize(
    "cells, found",
    [
        (["n = 1", "print(n)", "n = 2"], {"n": [0, 2]}),
        (["n = 1", "n = n + 1"], {"n": [0, 1]}),
        (["n = 1", "n += 1"], {"n": [0, 1]}),
        (["n = 1\ndef f(): return n", "f()", "for n in (): pass"], {"n": [0, 2]}),
        (["n = 1", "[n * x for x in ()]", "import n"], {"n": [0, 2]}),
        (["n = 1\nprint(n)", "n = 2\nprint(n)", "[n for n in ()]", "lambda n: n"], {}),
    ],
)
def test_clashing_names_are_found(cells, found):
    assert clashes(dict(enumerate(cells))) == found


@pytest.mark.verify
def test_every_cell_gives_the_same_result_when_it_is_run_again():
    """After a full run, from the last cell back to the first. Pictures are compared too."""
    twice = {name: copy.deepcopy(notebook) for name, notebook in NOTEBOOKS.items()}
    for notebook in twice.values():
        notebook.cells += copy.deepcopy(notebook.cells[::-1])
    assert execute(twice) == {}

    def shown(cell):
        return [output.get("data", output.get("text")) for output in cell.get("outputs", [])]

    changed = [
        f"{name}, cell {n + 1}"
        for name, notebook in twice.items()
        for n in range(len(notebook.cells) // 2)
        if shown(notebook.cells[n]) != shown(notebook.cells[-1 - n])
    ]
    assert changed == []
