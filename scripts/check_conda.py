"""Create environment.yml from conda-forge, run a chapter in it, and lint the GitHub workflow.

It works on a copy of the checkout, in a temporary folder. Without a conda tool it says that it was
skipped, or fails if CONDA_REQUIRED is set.
"""

import os
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path

import check_install
from check_install import ROOT

CHAPTER = "book/guide.ipynb"  # it uses all four engines
FOLDERS = (".github", "book", "voterlib")
FILES = ("LICENSE", "README.md", "constraints.txt", "environment.yml", "pyproject.toml")

run = partial(check_install.run, CONDA_CHANNELS="conda-forge", PYTHONNOUSERSITE="1")


def find_tool() -> str | None:
    """In a shell set up for conda, the tool may be only a function and a variable."""
    names = ["micromamba", "mamba", "conda", *map(os.environ.get, ("MAMBA_EXE", "CONDA_EXE"))]
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


def main() -> None:
    tool = find_tool()
    if tool is None:
        reason = "none of micromamba, mamba and conda is installed"
        if os.environ.get("CONDA_REQUIRED"):
            sys.exit(f"check-conda cannot run: {reason}. Install one, or unset CONDA_REQUIRED.")
        print(f"SKIPPED check-conda: {reason}. environment.yml and the workflow were NOT checked.")
        return
    with tempfile.TemporaryDirectory(prefix="voterlib-conda-") as temporary:
        copy, env, linter = (Path(temporary, name) for name in ("checkout", "env", "linter"))
        for name in FOLDERS:
            shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
        for name in FILES:
            shutil.copy(ROOT / name, copy)

        only_forge = ["--override-channels", "--channel", "conda-forge"]
        run(tool, "create", "--yes", "--prefix", linter, *only_forge, "actionlint", folder=copy)
        run(linter / "bin" / "actionlint", *copy.glob(".github/workflows/*.yml"), folder=copy)
        print("actionlint accepts the GitHub workflow.", flush=True)

        print(f"Creating environment.yml with {Path(tool).name}. It takes minutes.", flush=True)
        run(tool, "env", "create", "--yes", "-p", env, "-f", "environment.yml", folder=copy)
        nbval = ["-m", "pytest", "--nbval", "--nbval-current-env", "-q", CHAPTER]
        summary = run(env / "bin" / "python", *nbval, folder=copy).splitlines()[-1]
        print(f"{CHAPTER} in the conda environment: {summary}")


if __name__ == "__main__":
    main()
