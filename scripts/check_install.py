"""Install voterlib as a user would, from a wheel and from git, and use it outside the checkout.

Each install runs the README's example and `voterlib report`, read-only and then writable. The
wheel's also runs a chapter, alone in an empty folder, as a reader who downloaded it would.
The git install takes the last commit; the wheel takes the working tree.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CHAPTER = ROOT / "book" / "models.ipynb"
PIP = (sys.executable, "-m", "pip")
STAR = "".join(f"hub leaf{leaf}\n" for leaf in range(7))
IS_BARE = """
import importlib.util, pathlib, sys, voterlib
package = pathlib.Path(voterlib.__file__).parent
assert package.resolve().is_relative_to(pathlib.Path(sys.prefix).resolve()), package
assert (package / "py.typed").exists(), "py.typed was not installed"
for tool in ("jupyter_book", "matplotlib", "pytest"):
    assert importlib.util.find_spec(tool) is None, f"{tool} was installed too"
"""
IS_READ_ONLY = """
import pathlib, voterlib
try:
    pathlib.Path(voterlib.__file__).with_name("probe").touch()
except PermissionError:
    pass
else:
    raise SystemExit("The install folder is still writable, so this check would prove nothing.")
"""


def readme_example() -> str:
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    blocks: list[str] = re.findall(r"^```python\n(.*?)^```", readme, flags=re.M | re.S)
    if len(blocks) != 1:
        raise ValueError(f"README.md must have one Python example, but has {len(blocks)}")
    return blocks[0]


def run(*command: str | Path, folder: Path, **settings: str) -> str:
    """Run a command in `folder`, with no way to reach the checkout or its compiled kernels."""
    env = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "NUMBA_CACHE_DIR")}
    env["PIP_COMPILE"] = "0"  # most of an install's time, for modules that are never imported
    result = subprocess.run(command, cwd=folder, env=env | settings, capture_output=True, text=True)
    if result.returncode:
        sys.exit(f"Failed: {' '.join(map(str, command))}\n{result.stdout}{result.stderr}")
    return result.stdout


def use(folder: Path, *prefix: str) -> None:
    programs = folder / "env" / "bin"
    prefix = ("env", f"XDG_CACHE_HOME={folder / 'cache'}", *prefix)
    run(*prefix, programs / "python", "-c", readme_example(), folder=folder)
    report = run(*prefix, programs / "voterlib", "report", "star.txt", "--json", folder=folder)
    if "hub" not in json.dumps(json.loads(report)):
        sys.exit(f"The report on a star does not name its hub:\n{report}")


def run_chapter(chapter: Path, python: Path, folder: Path) -> None:
    """The notebook's first cell must install whatever else it needs."""
    alone = folder / "downloads"
    alone.mkdir(exist_ok=True)
    shutil.copy(chapter, alone)
    # Every user of notebooks has a kernel, and pip beside it.
    run(*PIP, "--python", python, "install", "ipykernel", "pip", folder=folder)
    kernel = ["-m", "ipykernel", "install", "--prefix", folder, "--name", "downloaded"]
    run(python, *kernel, folder=folder)
    execute = [Path(sys.executable).with_name("jupyter-execute"), "--kernel_name=downloaded"]
    run(*execute, chapter.name, folder=alone, JUPYTER_PATH=str(folder / "share" / "jupyter"))
    if not list(alone.glob("figures/fig-*.csv")):
        sys.exit(f"{chapter.name} did not write its figures beside itself.")
    print(f"{chapter.name}, in an empty folder: passed", flush=True)


def check(name: str, requirement: str, folder: Path) -> None:
    environment = folder / "env"
    python = environment / "bin" / "python"
    venv.create(environment, symlinks=True)
    run(*PIP, "--python", python, "install", requirement, folder=folder)
    run(python, "-c", IS_BARE, folder=folder)
    (folder / "star.txt").write_text(STAR, encoding="utf-8")

    # Root ignores file permissions unless it gives up the capability to.
    limits = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    run("chmod", "-R", "a-w", environment, folder=folder)
    try:
        run(*limits, python, "-c", IS_READ_ONLY, folder=folder)
        use(folder, *limits)
        print(f"{name}, read-only: passed", flush=True)
    finally:
        run("chmod", "-R", "u+w", environment, folder=folder)
    use(folder)
    print(f"{name}, writable: passed", flush=True)
    if name == "wheel":
        run_chapter(CHAPTER, python, folder)


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="voterlib-install-") as temporary:
        folder = Path(temporary)
        run(sys.executable, "-m", "build", "--outdir", folder / "dist", ROOT, folder=folder)
        (wheel,) = (folder / "dist").glob("*.whl")
        sources = {"wheel": str(wheel), "git": f"git+{ROOT.as_uri()}"}
        with ThreadPoolExecutor() as pool:
            list(pool.map(check, sources, sources.values(), [folder / name for name in sources]))


if __name__ == "__main__":
    main()
