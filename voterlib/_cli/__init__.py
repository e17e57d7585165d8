"""The `voterlib` command. numpy and numba load only once there is work for them."""

import io
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence

from .arguments import READING, as_flags, parse
from .formats import printable

_GLYPHS = "the plot's font lacks some characters of the labels. An .svg plot keeps them as text."


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    options, status, problem = parse(arguments), 1, ""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            _report(options, caught)
            status = 0
        except BrokenPipeError:  # as in `voterlib report FILE --csv | head`
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
        except KeyboardInterrupt as interrupt:
            status, problem = 130, f"interrupted. {interrupt}".strip()
        except MemoryError:
            problem = "out of memory. Use a smaller network or a larger machine."
        except (OSError, ValueError, RuntimeError) as error:
            problem = as_flags(str(error)) + ". Check the path." * bool(getattr(error, "errno", 0))
    for line in [f"warning: {x}" for x in _notes(caught)] + [f"error: {problem}"] * bool(status):
        print(f"voterlib: {printable(line)}", file=sys.stderr)
    return status


def _report(options: Namespace, caught: list[warnings.WarningMessage]) -> None:
    from .._files import read
    from .._files.source import Source
    from .outputs import check_outputs, spare_earlier_outputs, write_outputs

    check_outputs(options)
    source = Source(path=options.file, **{name: getattr(options, name) for name in READING})
    network = read(source)
    if source.names_are_unused:
        warnings.warn("nodes are shown by ids. Pass --label to see their names.", stacklevel=1)
    del source  # and the file's text with it
    from .analysis import analyse

    report = analyse(network, options)
    if report["interrupted"]:
        spare_earlier_outputs(options)
    write_outputs(report | {"warnings": _notes(caught)}, options)
    if report["interrupted"]:
        raise KeyboardInterrupt("The report holds what was measured until then.")


def _notes(caught: list[warnings.WarningMessage]) -> list[str]:
    notes = (as_flags(str(warning.message)) for warning in caught)
    return list(dict.fromkeys(_GLYPHS if note.startswith("Glyph ") else note for note in notes))
