"""The tasks, on a one-page book: they pass when all is well, and fail when it is not."""

import os
import shutil
import subprocess
import sys

import nbformat
import pytest
import yaml
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import tasks
from notebooks import BOOK

ANSWER = """answer = 6 * 7
fig6 = bt.parameters(
    extra=0,  # is added to the answer
)
answer += fig6.extra
if answer > 100:
    raise ValueError("The answer must stay below 100.")
print('It is', answer)"""
FIGURE = """
fig, ax = plt.subplots()
bt.show_figure(fig, "fig-6", caption="Empty axes.", alt="Axes.", data={"x": [answer]})
"""
CLAIM = """
cases = [bt.Case("one", answer + 0.5, paper=45, rival=90)]
words = dict(where="Eq. 1", standard="mean field", quantity="Sixes", rival="twice that")
bt.claim("answer", "Sevens.", cases=cases, expect="holds", **words)
bt.number("large", 1000 * answer)
bt.number("page-half", answer / 96)
bt.say("Said: {{page-half}}, under [its heading](page.ipynb#a-label).")
"""
PAGE = r"""# Page

```{scorecard} results
```

Glued: {glue:text}`page.ipynb::large`.

<a id="a-label"></a>

## Section

> **Note.** See [this
> section](#a-label) of [the page](page.ipynb), and [(Kimura, 1955)](references.md#kimura1955).

```{bibliography}
```

$$
\begin{aligned} a &= b \\ &= c \end{aligned} \tag{1}
$$
"""
TASKS = [sys.executable, "tasks.py"]


def make(folder, *arguments, **settings):
    command = [found] if (found := shutil.which("make")) and os.name != "nt" else TASKS
    return run(folder, *command, *arguments, f"VENV={sys.prefix}", **settings)


def run(folder, *command, **settings):
    env = {key: value for key, value in os.environ.items() if not key.startswith("MAKE")}
    return subprocess.run(
        command,
        cwd=folder,
        env=env | settings,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )


def edit(folder, old, new):
    path = folder / "book" / "page.ipynb"
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    for name in ["scripts", "book/voterlib_book", "book/_ext", "book/_static"]:
        shutil.copytree(BOOK.parent / name, folder / name)
    for name in ["Makefile", "tasks.py", "pyproject.toml", "_config.yml", "book/conftest.py"]:
        shutil.copy(BOOK.parent / name, folder / name)
    shutil.copy(BOOK / "references.bib", folder / "book")
    (folder / "_toc.yml").write_text("format: jb-book\nroot: book/page\n")
    (folder / "tests" / "book").mkdir(parents=True)
    for name in ["test_library.py", "book/test_book.py"]:  # pytest fails if it finds no test
        (folder / "tests" / name).write_text("def test_stand_in(): ...\n")
    imports = "import matplotlib.pyplot as plt\nimport voterlib_book as bt"
    cells = [
        new_markdown_cell(PAGE),
        new_code_cell(imports, metadata={"tags": ["setup"]}),
        new_code_cell(ANSWER, metadata={"tags": ["fig-6"]}),
        new_code_cell(FIGURE, metadata={"tags": ["fig-6"]}),
        new_code_cell(CLAIM),
    ]
    nbformat.write(new_notebook(cells=cells), folder / "book" / "page.ipynb")
    result = make(folder, "refresh")
    assert result.returncode == 0, result.stdout
    shutil.rmtree(folder / "_build")
    return folder


@pytest.fixture
def book(original, tmp_path):
    return shutil.copytree(original, tmp_path / "a copy")


def test_a_changed_digit_fails_make_test(book):
    edit(book, "It is 42", "It is 43")
    result = make(book, "test")
    assert result.returncode != 0
    assert "It is 43" in result.stdout
    assert "1 failed, 4 passed" in result.stdout  # the cells that were left alone


@pytest.fixture(scope="module")
def site(original, tmp_path_factory):
    """Built after a change to a cell, with a repository address that is never visited."""
    book = shutil.copytree(original, tmp_path_factory.mktemp("built") / "a copy")
    edit(book, "6 * 7", "6 * 8")
    config = yaml.safe_load((book / "_config.yml").read_text(encoding="utf-8"))
    config["repository"] = {"url": "https://github.com/OWNER/NAME", "branch": "main"}
    (book / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    shutil.copy(BOOK.parent / ".gitignore", book)
    for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "All"]):
        assert run(book, *git, *command).returncode == 0
    result = make(book, "book")
    assert result.returncode == 0, result.stdout
    return book / "_build" / "html"


def test_one_setting_turns_on_the_source_link_binder_and_colab(site):
    page = (site / "book" / "page.html").read_text(encoding="utf-8")
    assert 'href="https://github.com/OWNER/NAME"' in page
    assert "mybinder.org/v2/gh/OWNER/NAME/main?urlpath=lab/tree/book/page.ipynb" in page
    assert "colab.research.google.com/github/OWNER/NAME/blob/main/book/page.ipynb" in page


def test_a_figure_links_to_its_source_at_the_commit_that_built_it(site):
    commit = run(site, "git", "rev-parse", "HEAD").stdout.strip()
    page = BeautifulSoup((site / "book" / "page.html").read_text(encoding="utf-8"), "html.parser")
    link = page.select_one(".legend a.external")
    assert link["href"] == f"https://github.com/OWNER/NAME/blob/{commit}/book/page.ipynb"
    assert link.text == f"from commit {commit[:7]}"
    assert "extra=0: is added to the answer" in page.select_one(".legend").text


def test_uncommitted_changes_and_a_missing_repository_are_owned_up_to(site, book):
    ask = [sys.executable, "-c", "from _ext.recipes import version; print(version())"]
    assert run(book / "book", *ask).stdout == "an unknown commit\n"
    shutil.copytree(site.parents[1] / ".git", book / ".git")
    assert run(book / "book", *ask).stdout.endswith(", with uncommitted changes\n")


def test_other_parameters_leave_the_notebook_and_the_papers_figure_alone(book):
    before, folder = (book / "book" / "page.ipynb").read_bytes(), book / "_build" / "figures"
    result = make(book, "figure", "N=6", "SET=extra=8")
    assert result.returncode == 0, result.stdout
    assert (folder / "extra=8" / "fig-6.csv").read_text().split() == ["x", "50"]
    assert (book / "book" / "page.ipynb").read_bytes() == before
    assert not list(folder.glob("fig-6*"))
    # Its source, run as a program, draws the same.
    run(book, sys.executable, folder / "extra=8" / "fig-6.py", PYTHONPATH="book", MPLBACKEND="agg")
    assert (folder / "fig-6.csv").read_text().split() == ["x", "50"]


def test_settings_reach_the_script_as_typed(book):
    result = make(book, "figure", "N=6", "SET=extra='$(HOME)`id`\"'")
    assert "but got '$(HOME)`id`\"'" in result.stdout and result.returncode != 0


def test_a_value_that_a_cell_refuses_gets_its_message_and_no_traceback(book):
    result = make(book, "figure", "N=6", "SET=extra=60")
    assert result.returncode != 0 and "Traceback" not in result.stdout
    assert "\nThe answer must stay below 100.\n" in result.stdout
    assert "came with extra=60" in result.stdout


def test_make_pdf_asks_for_chromium_before_it_builds_anything(book, tmp_path):
    result = make(book, "pdf", PATH=str(tmp_path), CHROMIUM="none")
    assert "set CHROMIUM" in result.stdout and result.returncode != 0
    assert not (book / "_build").exists()


def test_numbers_and_tagged_equations_reach_the_page_as_written(site):
    page = BeautifulSoup((site / "book" / "page.html").read_text(encoding="utf-8"), "html.parser")
    assert "Glued: 48,000." in page.text and "Said: 0.500, under its heading." in page.text
    assert "split" not in page.select_one("div.math").text


def test_plain_markdown_gets_its_meaning_on_the_site(site):
    page = BeautifulSoup((site / "book" / "page.html").read_text(encoding="utf-8"), "html.parser")
    links = {" ".join(a.text.split()): a["href"] for a in page.select(".admonition.note a")}
    assert links["this section"] == "#a-label" and page.find(id="a-label")
    assert links["the page"] == "#"
    assert "Kimura" in page.find(id=links["Kimura, 1955"][1:]).text
    assert page.find("a", string="its heading")["href"] == "#a-label"


def test_the_scorecard_comes_from_this_execution(site):
    page = (site / "book" / "page.html").read_text(encoding="utf-8")
    assert page.count("measured 48.5") == 2  # in the scorecard, and where the claim is made
    assert "42.5" not in page
    assert len(list((site / "_downloads").glob("*/fig-6.*"))) == 4


def test_a_cell_that_raises_fails_make_book(book):
    edit(book, "6 * 7", "6 / 0")
    result = make(book, "book")
    assert result.returncode != 0
    assert "ZeroDivisionError" in result.stdout
    assert "page, cell 4 (answer = 6 / 0) failed" in result.stdout


def test_stored_outputs_are_built_without_a_run(book):
    assert "needs the figures' files" in make(book, "book", "OUTPUTS=stored").stdout
    assert make(book, "figure", "N=6").returncode == 0
    edit(book, "6 * 7", "6 / 0")
    result = make(book, "book", "OUTPUTS=stored")
    assert result.returncode == 0, result.stdout
    assert "It is 42" in (book / "_build" / "html" / "book" / "page.html").read_text("utf-8")


def test_a_kernel_that_dies_names_its_cell(book):
    edit(book, "6 * 7", "__import__('os')._exit(1)")
    result = make(book, "refresh")
    assert result.returncode != 0
    assert "Left unchanged: page, cell 4" in result.stdout


def test_a_second_plain_build_sees_that_this_checkouts_library_broke(book):
    """The environment's own voterlib is elsewhere, and stays sound."""
    shutil.copytree(BOOK.parent / "voterlib", book / "voterlib")
    (book / "voterlib" / "__init__.py").write_text("SEVEN = 7\n")
    edit(book, "6 * 7", "6 * __import__('voterlib').SEVEN")
    command = [tasks.program("jupyter-book", sys.prefix), "build", "."]
    result = run(book, *command)
    assert result.returncode == 0, result.stdout
    (book / "voterlib" / "__init__.py").write_text("SEVEN = None\n")
    result = run(book, *command)
    assert result.returncode != 0
    assert "TypeError" in result.stdout


def test_a_library_from_another_checkout_is_refused(book):
    shutil.copytree(BOOK.parent / "voterlib", book / "voterlib")
    program = "import voterlib, voterlib_book"
    result = run(book / "book", sys.executable, "-c", program, PYTHONPATH=str(BOOK.parent))
    assert "but this book belongs" in result.stdout and "make install" in result.stdout


def test_the_tools_are_installed_as_wheels_and_again_only_after_a_change(book, monkeypatch):
    def commands(folder):
        def run(*command, **_):
            (folder / ".venv").mkdir(exist_ok=True)
            (folder / ".venv" / "pyvenv.cfg").touch()
            seen.extend(command)

        seen = []
        monkeypatch.setattr(tasks, "ROOT", folder)
        monkeypatch.setattr(tasks, "run", run)
        monkeypatch.setattr(tasks, "program", lambda name, _: name)
        tasks.install()
        return seen

    shutil.copy(BOOK.parent / "constraints.txt", book)
    assert {"venv", "pip", "--only-binary", ":all:", "constraints.txt"} <= {*commands(book)}
    assert not commands(book)
    (book / "constraints.txt").write_text("numpy==2.0.0")
    assert {"venv", "pip"} & {*commands(book)} == {"pip"}
    assert "--clear" in commands(shutil.copytree(book, book.with_name("a copy's copy")))
    assert "--clear" in commands(book.rename(book.with_name("moved")))


def test_an_unknown_task_or_setting_lists_the_known_ones(book):
    assert "There are: book, pdf" in run(book, *TASKS, "bok").stdout
    assert "There are: VENV, N, SET" in run(book, *TASKS, "figure", "n=6").stdout


@pytest.fixture
def settings(tmp_path):
    """A reader with opinions. Each of these would change an output, or stop a check."""
    home = tmp_path / "home"
    files = {
        "matplotlibrc": "savefig.facecolor: black\ntext.usetex: True\nfont.family: serif\n",
        "profile_default/startup/loud.py": "import builtins; builtins.print = lambda *_: None",
        "profile_default/ipython_config.py": "c.InteractiveShell.ast_node_interactivity = 'all'",
        "startup.py": "raise SystemExit",
        "kernels/python3/kernel.json": '{"argv": ["false"], "display_name": "", "language": ""}',
    }
    for name, text in files.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(text)
    folders = dict.fromkeys(["MATPLOTLIBRC", "IPYTHONDIR", "JUPYTER_PATH"], str(home))
    return folders | {"PYTHONSTARTUP": str(home / "startup.py"), "MPLBACKEND": "qtagg"}


def test_the_readers_settings_change_no_output(book, settings):
    before = (book / "book" / "page.ipynb").read_bytes()
    for target in ("refresh", "test", "book"):
        result = make(book, target, **settings)
        assert result.returncode == 0, result.stdout
    assert (book / "book" / "page.ipynb").read_bytes() == before  # the picture too


def test_figures_are_the_same_in_the_readers_own_kernel(book, settings):
    """As in JupyterLab, which keeps the reader's matplotlibrc."""
    draw = f"import voterlib_book as bt, matplotlib.pyplot as plt\nanswer = 42\n{FIGURE}"
    pictures = []
    for own in ({}, {"MATPLOTLIBRC": settings["MATPLOTLIBRC"]}):
        result = run(book / "book", sys.executable, "-c", draw, MPLBACKEND="agg", **own)
        assert result.returncode == 0, result.stdout[-2000:]
        pictures.append((book / "_build" / "figures" / "fig-6.png").read_bytes())
    assert pictures[0] == pictures[1]


def test_assertions_cannot_be_switched_off(book):
    edit(book, "answer = 6 * 7", "assert False; answer = 6 * 7")
    assert "AssertionError" in make(book, "figure", "N=6", PYTHONOPTIMIZE="1").stdout


def test_check_conda_says_when_it_is_skipped(tmp_path):
    command = [sys.executable, BOOK.parent / "scripts" / "check_conda.py"]
    nothing = dict.fromkeys(["PATH", "CONDA_EXE", "MAMBA_EXE"], str(tmp_path))
    skipped = run(tmp_path, *command, **nothing, CONDA_REQUIRED="")
    assert skipped.returncode == 0 and "SKIPPED" in skipped.stdout
    assert run(tmp_path, *command, **nothing, CONDA_REQUIRED="1").returncode != 0


def test_make_figure_skips_other_cells_and_a_failed_refresh_changes_nothing(book):
    edit(book, "paper=45", "paper=1 / 0")
    before = (book / "book" / "page.ipynb").read_bytes()
    result = make(book, "figure", "N=6")
    assert result.returncode == 0, result.stdout
    assert (book / "_build" / "figures" / "fig-6.csv").read_text().split() == ["x", "42"]
    assert make(book, "refresh", "PAGE=page").returncode != 0
    assert (book / "book" / "page.ipynb").read_bytes() == before
    assert "make figure N=6" in make(book, "figure", "N=12").stdout
