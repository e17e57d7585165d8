"""The project's commands, on any system: ``python tasks.py book``. The Makefile only calls this.

Each task installs what it needs into .venv, at the versions in constraints.txt. It uses nothing but
Python itself, because any task runner would be one more thing for a reader to install first.
Settings follow the task as NAME=value. VENV=PATH names an environment of your own, which is then
left as it is.
"""

import hashlib
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit("voterlib needs Python 3.11 or newer. With make, name one: PYTHON=python3.12")

ROOT = Path(__file__).resolve().parent
SITE = ROOT / "_build" / "html" / "index.html"
SETTINGS = dict(VENV=".venv", N="", SET="", PAGE="", ARGS="", PORT="8000", OUTPUTS="fresh")
SETTINGS |= dict(NEWEST_PYTHON="python3.15", OLDEST_PYTHON="/usr/bin/python3")
PINNED = ("--constraint", "constraints.txt")
NO_WHEELS = (
    "The tools could not be installed. If pip found no matching version: they are never compiled, "
    "and come ready-made for Python 3.11 to 3.15, or up to 3.13 on an Intel Mac. Delete {}, and "
    "use one of those."
)


def run(*command: str | Path, failure: str | None = None) -> None:
    if status := subprocess.run(command, cwd=ROOT).returncode:
        sys.exit(failure or status)


def program(name: str, environment: str) -> str:
    """Where venv and conda keep programs, on any system."""
    folders = os.pathsep.join(str(ROOT / environment / part) for part in ("bin", "Scripts", ""))
    found = shutil.which(name, path=folders)
    return found or sys.exit(f"{environment} has no {name}. See CONTRIBUTING.md to set it up.")


def pip_install(environment: str, *what: str) -> None:
    options = ["--quiet", "--disable-pip-version-check", "--no-compile", "--only-binary", ":all:"]
    command = [program("python", environment), "-m", "pip", "install", *options, *what]
    run(*command, failure=NO_WHEELS.format(environment))


def set_up(extras: str = "book,dask,dev,test") -> None:
    """Install these extras into .venv, unless nothing has changed since the last time."""
    if SETTINGS["VENV"] != ".venv":
        return
    venv, sources = ROOT / ".venv", (ROOT / "pyproject.toml", ROOT / "constraints.txt")
    digest = hashlib.sha256(b"".join(map(Path.read_bytes, sources))).hexdigest()
    # An environment records its own path and the checkout's. After a move, both are wrong.
    home, done = venv / ".home", venv / f".{extras}-{digest[:12]}"
    moved = home.exists() and home.read_text(encoding="utf-8").strip() != str(ROOT)
    if done.exists() and not moved:
        return
    print("Installing the tools into .venv. The first time, this takes a few minutes.", flush=True)
    if moved or not (venv / "pyvenv.cfg").exists():
        run(sys.executable, "-m", "venv", *["--clear"] * moved, venv)
    pip_install(".venv", *PINNED, "--editable", f".[{extras}]")
    for earlier in venv.glob(f".{extras}-*"):
        earlier.unlink()
    home.write_text(str(ROOT), encoding="utf-8")
    done.touch()


def python(*arguments: str | Path) -> None:
    set_up()
    run(program("python", SETTINGS["VENV"]), *arguments)


def pytest(arguments: str = "") -> None:
    python("-m", "pytest", *arguments.split())


def build_if_stale() -> None:
    sources = [ROOT / "_config.yml", ROOT / "_toc.yml"]
    for folder in ("book", "voterlib", "benchmarks/results"):
        for path in (ROOT / folder).rglob("*.*"):
            if not any(part.startswith((".", "__py")) for part in path.relative_to(ROOT).parts):
                sources.append(path)
    if not SITE.exists() or any(path.stat().st_mtime > SITE.stat().st_mtime for path in sources):
        book()


def book() -> None:
    """run every notebook, regenerate every figure and build the site"""
    os.environ["VOTERLIB_BOOK_OUTPUTS"] = SETTINGS["OUTPUTS"]
    if SETTINGS["OUTPUTS"] != "stored":
        shutil.rmtree(ROOT / "_build", ignore_errors=True)
    elif not (ROOT / "_build" / "figures").exists():
        sys.exit("OUTPUTS=stored needs the figures' files. Run the task `test` or `refresh`.")
    # Version 2 has no such module, where its command would build nothing and report success.
    build = ["-c", "from jupyter_book.cli.main import main; main()", "build", "."]
    python(*build, "--warningiserror", "--nitpick", "--keep-going")
    print(f"Open {SITE} in a browser, or run the task `serve`.")


def pdf() -> None:
    """typeset the book as one PDF, and link the site to it; needs Chromium"""
    python("scripts/browser.py")
    build_if_stale()
    python("scripts/pdf.py")


def test() -> None:
    """test the library and the book's tools, then every notebook's stored outputs"""
    pytest()
    pytest("tests/book -n 2 --dist worksteal")
    pytest("--nbval --nbval-current-env book -n auto --dist loadfile --no-loadscope-reorder")


def figure() -> None:
    """regenerate one of the paper's figures: figure N=6 SET="graphs=10 seed=2" """
    python("scripts/notebooks.py", "figure", SETTINGS["N"], f"--set={SETTINGS['SET']}")


def serve() -> None:
    """read the built site at http://127.0.0.1:8000"""
    if not SITE.exists():
        book()
    python("-m", "http.server", SETTINGS["PORT"], "--bind", "127.0.0.1", "-d", SITE.parent)


def lab() -> None:
    """open the notebooks in JupyterLab"""
    set_up("lab")
    python("-m", "jupyterlab", "book")


def refresh() -> None:
    """store fresh outputs in every notebook, or in one: refresh PAGE=models"""
    python("scripts/notebooks.py", "refresh", *SETTINGS["PAGE"].split())


def preview() -> None:
    """screenshots of one page, from stored outputs: preview PAGE=models"""
    python("scripts/preview.py", SETTINGS["PAGE"], *shlex.split(SETTINGS["ARGS"]))


def lint() -> None:
    """ruff on everything; strict mypy and the order of the layers on the library"""
    python("-m", "ruff", "check", ".")
    python("-m", "ruff", "format", "--check", ".")
    python("-m", "mypy")
    run(program("lint-imports", SETTINGS["VENV"]), "--no-cache")


def verify() -> None:
    """the long checks: error bars, and every cell run a second time"""
    pytest("-m verify")
    pytest("-m verify tests/book")


def bench() -> None:
    """time voterlib beside its peers, for the Performance page"""
    # The peers have an environment of their own, so that their pins never meet ours. If they will
    # not install, the benchmark still runs and reports them as missing.
    run(sys.executable, "-m", "venv", ".venv-bench")
    peers = ["-m", "pip", "install", "--quiet", "--requirement", "benchmarks/requirements.txt"]
    subprocess.run([program("python", ".venv-bench"), *peers], cwd=ROOT)
    python("benchmarks/run.py", *shlex.split(SETTINGS["ARGS"]))


def check_site() -> None:
    """test the site in Chromium, building it if any source is newer"""
    build_if_stale()
    pytest("tests/site -n 2")


def check_install() -> None:
    """try a wheel and a git install in new environments"""
    python("scripts/check_install.py")


def check_wheels() -> None:
    """resolve the pinned versions to wheels, for each supported Python and system"""
    python("scripts/pins.py", "check")


def pins() -> None:
    """update constraints.txt: pins ARGS=--upgrade"""
    python("scripts/pins.py", "update", *shlex.split(SETTINGS["ARGS"]))


def test_under(interpreter: str, environment: str, pins: tuple[str, ...], *tests: str) -> None:
    if not shutil.which(SETTINGS[interpreter]):
        sys.exit(f"{SETTINGS[interpreter]} was not found. Name it: {interpreter}=PATH")
    run(SETTINGS[interpreter], "-m", "venv", "--clear", environment)
    pip_install(environment, *pins, "--editable", ".[test]" if tests else ".[dask,test]")
    run(program("python", environment), "-m", "pytest", *tests)


def check_newest() -> None:
    """test the library on Python 3.15 with the newest dependencies"""
    test_under("NEWEST_PYTHON", ".venv-newest", ())


def check_oldest() -> None:
    """test the file readers on Debian 12's Python, 3.11.2, whose regular expressions differ"""
    test_under("OLDEST_PYTHON", ".venv-oldest", PINNED, "tests/files")


def check_conda() -> None:
    """create environment.yml and run a chapter in it; lint the GitHub workflow"""
    run(sys.executable, "scripts/check_conda.py")


def install() -> None:
    """only set up .venv"""
    set_up()


def clean() -> None:
    """remove the built site, the figures and the compiled kernels"""
    for folder in [ROOT / "_build", *(ROOT / "voterlib").rglob("__pycache__")]:
        shutil.rmtree(folder, ignore_errors=True)


def help() -> None:
    """list the tasks"""
    for name, task in TASKS.items():
        print(f"{name:14} {task.__doc__}")


USUAL = [book, pdf, test, figure, serve, lab, refresh, preview, lint, verify, bench]
CHECKS = [check_site, check_install, check_wheels, check_newest, check_oldest, check_conda]
TASKS = {x.__name__.replace("_", "-"): x for x in [*USUAL, *CHECKS, pins, install, clean, help]}


def main(arguments: list[str]) -> None:
    names = [argument for argument in arguments if "=" not in argument] or ["help"]
    given = dict(argument.split("=", 1) for argument in arguments if "=" in argument)
    for words, known in ((names, TASKS), (given, SETTINGS)):
        if unknown := [word for word in words if word not in known]:
            sys.exit(f"{unknown[0]!r} is not known. There are: {', '.join(known)}.")
    SETTINGS.update({name: value for name, value in given.items() if value})
    os.environ["PYTHONUTF8"] = "1"  # Windows would write logs in its own code page
    if SETTINGS["VENV"] == ".venv":
        # pip leaves modules to be compiled when first imported. If that is not kept, as in many
        # containers, every kernel spends seconds on it again.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    try:
        for name in names:
            TASKS[name]()
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main(sys.argv[1:])
