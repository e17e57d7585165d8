"""The command's flags."""

import argparse
import contextlib
import math
import re
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from .. import __version__
from .._base.choices import FORMATS, MISSING, REPEATS
from .._model.rules import RULES
from .formats import printable

# The flags that are options of `read_network`, under the same names.
READING = (
    *("directed", "weight", "columns", "header", "separator", "missing"),
    *("comments", "decimal", "encoding", "repeats", "format", "reverse", "label", "part"),
)
_NEGATED = {"directed": "--undirected", "weight": "--unweighted"}
_ABOUT = "How long consensus takes on a network, which nodes decide it, and how well theory holds."


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"voterlib: error: {printable(message)}. See `voterlib report --help`.\n")


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    """The options of `voterlib report`, the only command."""
    parser = _Parser(prog="voterlib", description="Voter models on heterogeneous networks.")
    parser.add_argument("--version", action="version", version=f"voterlib {__version__}")
    commands, usage = parser.add_subparsers(required=True), "voterlib report FILE [options]"
    _add_flags(commands.add_parser("report", usage=usage, help=_ABOUT, description=_ABOUT))
    options = parser.parse_args(arguments)
    if options.json == options.csv == "-":
        parser.error("--json and --csv cannot both be printed: give one of them a path")
    return options


def _add_flags(report: argparse.ArgumentParser) -> None:
    report.add_argument("file", metavar="FILE", help="links as text or .xlsx, or see --format")
    report.set_defaults(fitness=1.0, noise=(0.0, 0.0), time_limit=20.0, directed=None)
    fitness = _bounded(float, 1e-300, 1e300, "a positive number, such as 1.05")
    seconds = _bounded(float, 1e-3, math.inf, "a positive number of seconds")

    add = report.add_argument_group("process").add_argument
    add("--rule", choices=tuple(RULES), default="voter", help="default: voter")
    add("--fitness", type=fitness, metavar="R", help="of state 1; default: 1, neutral")
    add("--noise", type=_noise, metavar="RATE", help="of flips; or UP,DOWN for 0 -> 1 and 1 -> 0")
    add("--zealots", type=_zealot, nargs="+", action="extend", help="each as LABEL=0 or LABEL=1")
    add("--seed", type=_whole(0), metavar="N", help="repeat an earlier result")
    add("--runs", type=_whole(2), metavar="N", help="for each sampled value; default: a quick few")
    add("--time-limit", type=seconds, metavar="SECONDS", help="for each value; default: 20")

    add = report.add_argument_group("network").add_argument
    add("--largest-component", action="store_true", help="keep only the largest connected part")
    add("--directed", action="store_true", help="a link u v lets v copy u only")
    add("--undirected", action="store_false", dest="directed", help="ignore directions")
    add("--weight", nargs="?", const=True, metavar="NAME", help="use this column as weights")
    add("--unweighted", action="store_const", const=False, dest="weight", help="ignore weights")
    add("--reverse", action="store_true", help="a link u v lets u copy v")
    add("--label", nargs="?", const=True, metavar="NAME", help="name the nodes by an attribute")

    add = report.add_argument_group("output").add_argument
    add("--json", nargs="?", const="-", metavar="PATH", help="save or print everything as JSON")
    add("--csv", nargs="?", const="-", metavar="PATH", help="save or print one row for each node")
    add("--plot", metavar="PATH", help="save a .png, .pdf or .svg figure (needs matplotlib)")

    add = report.add_argument_group("for an ambiguous file (the error says which)").add_argument
    add("--format", choices=FORMATS, metavar="NAME", help=", ".join(FORMATS))
    add("--part", metavar="NAME", help="which sheet, zipped file, relation or graph")
    add("--columns", nargs=2, metavar=("SOURCE", "TARGET"), help="names, or numbers from 1")
    add("--header", type=_whole(0), metavar="LINE", help="the header's line, or 0 for none")
    add("--separator", type=_separator, metavar="CHAR", help="or tab, or space")
    add("--comments", metavar="CHARS", help="what starts a comment line; default: '#%%'")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the weights' decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="such as cp1251")
    add("--missing", choices=MISSING, help="a gap, or a row with one end empty, is no link")
    add("--repeats", choices=REPEATS, help="what a link that is listed several times becomes")


def _bounded(kind: type, least: float, most: float, wanted: str) -> Callable[[str], Any]:
    def convert(text: str) -> Any:
        with contextlib.suppress(ValueError):
            if least <= (value := kind(text)) <= most:
                return value
        raise argparse.ArgumentTypeError(f"expected {wanted}, not {text!r}")

    return convert


def _noise(text: str) -> tuple[float, float]:
    rate = _bounded(float, 0, 1e100, "a rate of 0 or more, such as 0.01, or two, as in 0.01,0.02")
    up, comma, down = text.partition(",")
    if re.fullmatch(r"0,\d*[1-9]\d*", text):  # a decimal comma would pass for one-way noise
        raise argparse.ArgumentTypeError(f"write 0.{down} for one rate, or 0.0,{down} for two")
    return rate(up), rate(down if comma else up)


def _zealot(text: str) -> tuple[str, int]:
    label, equals, state = text.rpartition("=")
    if not equals or state not in ("0", "1"):
        raise argparse.ArgumentTypeError(f"expected LABEL=0 or LABEL=1, not {text!r}")
    return label, int(state)


def _whole(least: int) -> Callable[[str], Any]:
    return _bounded(int, least, math.inf, f"a whole number, at least {least}")


def _separator(text: str) -> str:
    return {"tab": "\t", "\\t": "\t", "space": " "}.get(text, text)


def as_flags(message: str) -> str:
    """A message of the library, with its ``header=2`` written as ``--header 2``."""

    def flag(option: re.Match[str]) -> str:
        name, value = option.groups()
        if value == "False":
            return _NEGATED.get(name, option[0])
        name = name.replace("_", "-")
        value = value.strip("()").replace(", ", " ") if value[0] == "(" else value
        value = re.sub(r"'(\w+)'", r"\1", value)  # cmd.exe would keep the quotes
        return f"--{name}" if value == "True" else f"--{name} {value}"

    names = "|".join((*READING, "time_limit"))
    return re.sub(rf"""(?<= )({names})=('[^']*'|"[^"]*"|\([^)]*\)|[\w.+-]*\w)""", flag, message)
