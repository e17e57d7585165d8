"""The `voterlib` command. numpy and numba load only once there is work for them."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence

from .arguments import READING, as_flags, check_outputs, parse
from .formats import as_csv, as_json, printable, replacing
from .text import as_text


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    options = parse(arguments)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            interrupted = _report(options, caught)
            sys.stdout.flush()
        except BrokenPipeError:  # as in `voterlib report FILE --csv | head`
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
        except KeyboardInterrupt:
            _say("error", "interrupted.")
            return 130
        except (OSError, ValueError, RuntimeError, MemoryError) as error:
            for note in _notes(caught)[:1]:  # the first often explains the error
                _say("warning", note)
            _say("error", _explained(error))
            return 1
    for note in _notes(caught):
        _say("warning", note)
    if interrupted:
        _say("error", "interrupted. The report holds what was measured until then.")
    return 130 if interrupted else 0


def _report(options: argparse.Namespace, caught: list[warnings.WarningMessage]) -> bool:
    """Make and write the report, and return whether Ctrl-C cut it short."""
    check_outputs(options)
    from .._files import read
    from .._files.source import Source

    source = Source(path=options.file, **{name: getattr(options, name) for name in READING})
    network = read(source)
    if source.names_are_unused:
        warnings.warn(
            "nodes are shown by their ids. Pass --label to see their names.", stacklevel=1
        )
    del source  # and the file's text with it
    from .analysis import analyse

    report = analyse(network, options)
    if report["interrupted"]:
        _spare_earlier_outputs(options)
    report["warnings"] = _notes(caught)
    if "-" not in (options.json, options.csv):
        print(as_text(report))
    elif isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")
    # Spreadsheets need the byte-order mark to recognise UTF-8.
    for path, write, encoding in (
        (options.json, as_json, "utf-8"),
        (options.csv, as_csv, "utf-8-sig"),
    ):
        if path == "-":
            write(report, sys.stdout)
        elif path:
            with replacing(path) as draft, open(draft, "w", encoding=encoding, newline="") as file:
                write(report, file)
    if options.plot:
        from .plot import save_plot

        with replacing(options.plot) as draft:
            save_plot(report, draft)
    return bool(report["interrupted"])


def _spare_earlier_outputs(options: argparse.Namespace) -> None:
    """Part of a report must not replace a whole one."""
    for flag in ("json", "csv", "plot"):
        if (path := getattr(options, flag)) not in (None, "-") and os.path.isfile(path):
            warnings.warn(f"{path} exists, and is left as it was.", stacklevel=1)
            setattr(options, flag, None)


def _notes(caught: list[warnings.WarningMessage]) -> list[str]:
    notes = (as_flags(str(warning.message)) for warning in caught)
    glyphs = "the plot's font lacks some characters of the labels. An .svg plot keeps them as text."
    return list(dict.fromkeys(glyphs if note.startswith("Glyph ") else note for note in notes))


def _explained(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory. Use a smaller network or a larger machine."
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}. Check the path."
    return as_flags(str(error))


def _say(kind: str, message: str) -> None:
    print(f"voterlib: {kind}: {printable(message)}", file=sys.stderr)
