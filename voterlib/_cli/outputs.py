"""Where the report goes. No earlier file is lost to a report that fails or is cut short."""

import importlib.util
import io
import os
import shutil
import sys
import tempfile
import warnings
from argparse import Namespace
from pathlib import Path

from .formats import Report, as_csv, as_json
from .text import as_text


def check_outputs(options: Namespace) -> None:
    """Refuse now what would fail, or destroy a file, after the work is done."""
    if options.plot is not None and not options.plot.lower().endswith((".png", ".pdf", ".svg")):
        raise ValueError(f"--plot {options.plot}: end the name in .png, .pdf or .svg.")
    if options.plot and importlib.util.find_spec("matplotlib") is None:
        raise ValueError("--plot needs matplotlib. Get it with `pip install matplotlib`.")
    taken = {_identity(Path(options.file).expanduser()): "the network's own file"}
    for flag, path in _paths(options).items():
        if role := taken.get(_identity(path)):
            raise ValueError(f"--{flag} {path} would overwrite {role}. Choose another path.")
        if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
            raise ValueError(f"--{flag} cannot write {path}. Name a file in a writable folder.")
        taken[_identity(path)] = f"the output of --{flag}"


def spare_earlier_outputs(options: Namespace) -> None:
    """Part of a report must not replace a whole one."""
    for flag, path in _paths(options).items():
        if path.is_file():
            warnings.warn(f"{path} exists, and is left as it was.", stacklevel=1)
            setattr(options, flag, None)


def write_outputs(report: Report, options: Namespace) -> None:
    """Print the report, and save it."""
    write = as_json if options.json == "-" else as_csv if options.csv == "-" else as_text
    if write is not as_text and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    print(write(report), end="", flush=True)
    for flag, path in _paths(options).items():
        try:
            _replace(path, _contents(report, flag, path))
        except OSError as error:
            problem = f"{path} could not be written: {error.strerror}. Any earlier file is intact"
            raise OSError(f"{problem}. Make room, or choose another path.") from None


def _contents(report: Report, flag: str, path: Path) -> bytes:
    if flag == "plot":
        from .plot import as_picture

        return as_picture(report, path.name.rpartition(".")[2])
    # Spreadsheets need the byte-order mark to recognise UTF-8.
    return as_json(report).encode() if flag == "json" else as_csv(report).encode("utf-8-sig")


def _replace(path: Path, contents: bytes) -> None:
    """A file takes the place of another only once it is whole."""
    if path.exists() and not path.is_file():  # a pipe or a device
        path.write_bytes(contents)
        return
    with tempfile.TemporaryDirectory(dir=path.resolve().parent) as folder:
        (draft := Path(folder, "draft")).write_bytes(contents)
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path.resolve())


def _paths(options: Namespace) -> dict[str, Path]:
    named = {flag: vars(options)[flag] for flag in ("json", "csv", "plot")}
    return {flag: Path(path) for flag, path in named.items() if path not in (None, "-")}


def _identity(path: Path) -> object:
    """It is the same for all names of one file."""
    return path.stat()[1:3] if path.exists() else os.path.normcase(path.resolve())
