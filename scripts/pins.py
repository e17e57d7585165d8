"""Update constraints.txt, or check that its versions have wheels wherever we say that they do."""

import itertools
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PINS = ROOT / "constraints.txt"
COMPILE = [sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml", "--all-extras"]
COMPILE += ["--only-binary", ":all:", "--no-header", "--no-annotate", "--quiet"]
PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
INTEL_MAC = "x86_64-apple-darwin"  # numba's wheels for it stop at Python 3.13
SYSTEMS = ("x86_64-manylinux_2_28", "aarch64-manylinux_2_28", "x86_64-pc-windows-msvc")
SYSTEMS += ("aarch64-apple-darwin", INTEL_MAC)


def update(options: list[str]) -> None:
    """Versions stay as they are unless they must change, or `options` has --upgrade."""
    heading = PINS.read_text(encoding="utf-8").partition("\n")[0]
    everywhere = f"--group wheels --universal --python-version {PYTHONS[0]} --fork-strategy fewest"
    subprocess.run([*COMPILE, *everywhere.split(), *options, "-o", PINS], cwd=ROOT, check=True)
    PINS.write_text(f"{heading}\n{PINS.read_text(encoding='utf-8')}", encoding="utf-8")


def fault(python: str, system: str) -> str:
    """Why the pins would not install there, or nothing."""
    target = ["--python-version", python, "--python-platform", system, "--constraint", PINS]
    env = os.environ | {"MACOSX_DEPLOYMENT_TARGET": "14.0"}
    for cached in (["--offline"], []):  # asking the index again takes twenty times as long
        command = [*COMPILE, *target, *cached]
        result = subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True)
        if result.returncode == 0:
            break
    pinned = {line.partition(" ;")[0] for line in PINS.read_text(encoding="utf-8").splitlines()}
    if unpinned := set(result.stdout.split()) - pinned:
        return f"not pinned: {', '.join(sorted(unpinned))}"
    return f"no wheels. {result.stderr}" if result.returncode else ""


def check() -> None:
    targets = [x for x in itertools.product(PYTHONS, SYSTEMS) if x[1] != INTEL_MAC or x[0] < "3.14"]
    faults = [fault(*target) for target in targets]
    for (python, system), found in zip(targets, faults, strict=True):
        print(f"Python {python} on {system}: {found or 'all wheels'}")
    sys.exit(any(faults))


if __name__ == "__main__":
    update(sys.argv[2:]) if sys.argv[1] == "update" else check()
