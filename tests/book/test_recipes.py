"""A figure's parameters: how SET is read, and that each figure of the paper has working ones."""

import copy
import csv
import re

import pytest
from nbformat.v4 import new_code_cell
from stored import NOTEBOOKS

from _ext import recipes
from figure import _folder, regenerate
from voterlib_book import figures

CELL = new_code_cell("""\
ν = 1; fig6 = bt.parameters(graphs=100,  # networks for each point (at least 2)
    sizes=[
        100,
        300,
    ],  # numbers of nodes
    exponents=[2, 2.5],  # of the degrees (above 1)
    rule="voter",  # who is picked first
    seed=0,  # of everything
)
graphs = 7""")
NUMBERS = ["1", "2", "3", "4a", "4b", "4c", "5", "6", "7", "8", "9"]


def values(text):
    cell = recipes.with_settings(CELL, recipes.read_settings(text))
    assert cell.source.endswith("graphs = 7")
    return {parameter.name: parameter.default for parameter in recipes.parameters([cell])}


def test_settings_replace_their_defaults_and_nothing_else():
    found = values("sizes=1e3 graphs=10 exponents=2.1,3 seed=12345678901234567890123")
    assert repr(found) == repr(
        dict(
            graphs=10,
            sizes=[1000],
            exponents=[2.1, 3.0],
            rule="voter",
            seed=12345678901234567890123,
        )
    )
    assert values("")["sizes"] == [100, 300]
    assert values("graphs=2")["graphs"] == 2  # the bound itself


def test_what_is_shown_under_a_figure_can_be_typed_back():
    known = recipes.parameters([CELL])
    assert values(" ".join(parameter.setting for parameter in known)) == values("")
    assert known[1].meaning == "numbers of nodes"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("graphs=ten", "one whole number from 0 up, as in graphs=100, but got 'ten'"),
        ("graphs=2.5", "one whole number"),
        ("graphs=1,2", "one whole number"),
        ("seed=-1", "from 0 up"),
        ("sizes=100,", "joined by commas, as in sizes=100,300"),
        ("graphs=1", "graphs must be at least 2, as in graphs=100, but got '1'"),
        ("exponents=3,1", "exponents must be above 1"),
        ("exponents=nan", "takes numbers"),
        ("rule=exit()", "one word"),
        ("graphs = 10", "'graphs' is not a setting. Write name=value without spaces"),
        ("graphs=", "not a setting"),
        ("seed=1 seed=2", "set twice"),
        ("rule='voter", "quote"),
    ],
)
def test_a_bad_setting_is_refused_with_its_mend(text, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        values(text)


def cells_of(number):
    (cells,) = filter(None, (recipes.figure_cells(nb, number) for nb in NOTEBOOKS.values()))
    return cells


@pytest.mark.parametrize("number", NUMBERS)
def test_every_parameter_is_explained_and_read(number):
    cells = cells_of(number)
    source, known = "\n".join(cell.source for cell in cells), recipes.parameters(cells)
    names = [parameter.name for parameter in known]
    assert len(set(names)) == len(names)
    assert ("seed" in names) == ("seed=" in source)
    for parameter in known:
        assert parameter.meaning and re.search(rf"\w\.{parameter.name}\b", source)
        assert parameter.parse(parameter.setting.partition("=")[2]) == parameter.default
        if parameter.name not in ("seed", "forward_up_to"):  # no figure can be drawn with a 0
            with pytest.raises(ValueError, match=f"{parameter.name} must be"):
                parameter.parse("0")


def test_an_unknown_name_is_refused_with_the_known_ones_before_anything_runs(capsys):
    with pytest.raises(SystemExit, match=r"(?s)no parameter 'grahps'.*graphs=100 .*seed="):
        regenerate(copy.deepcopy(NOTEBOOKS), "6", "seed=2 grahps=10")
    assert capsys.readouterr().out == ""


def test_long_settings_that_differ_at_the_end_get_two_folders():
    sizes = ",".join(map(str, range(100, 200)))
    folders = {_folder({"sizes": sizes, "voter_s": s}) for s in ("0.1", "0.2")}
    assert len(folders) == 2 and all(len(folder.name) < 255 for folder in folders)


def another(name, value):
    if isinstance(value, list):
        return value[:-1]
    return value + 1 if name == "seed" or value == 1 else type(value)(value * 0.9)


@pytest.mark.verify
@pytest.mark.parametrize("number", NUMBERS[1:])
def test_every_parameter_changes_the_figures_data(number, tmp_path, monkeypatch):
    monkeypatch.setattr(figures, "FOLDER", tmp_path)
    monkeypatch.setenv(figures.FOLDER_VARIABLE, "")  # so that it is put back
    known = recipes.parameters(cells_of(number))
    quick = {"6": dict(sizes=[100, 300, 1000], graphs=10, forward_up_to=1000)}.get(number, {})
    base = {parameter.name: parameter.default for parameter in known} | quick
    for change in [{}, *({name: another(name, value)} for name, value in base.items())]:
        settings = [recipes.Parameter(*pair, "").setting for pair in (base | change).items()]
        regenerate(copy.deepcopy(NOTEBOOKS), number, " ".join(settings))
    tables = [path.read_text(encoding="utf-8") for path in tmp_path.glob("*/*.csv")]
    assert len(set(tables)) == len(known) + 1
    assert all(list(csv.DictReader(table.splitlines())) for table in tables)
