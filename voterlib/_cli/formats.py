"""The report as JSON and CSV. Labels stay text in both."""

import contextlib
import csv
import json
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from typing import Any, TextIO

Report = dict[str, Any]

_MONTH = (
    "(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch?)?|apr(?:il?)?|may|june?|july?|aug(?:ust)?"
    "|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
# What a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
_CONVERTED = re.compile(
    r"[=+\-@'＝＋－＠].*|[($€£]?[\d.,][\d\s.,:/%)e+-]*(?:[ap]m)?|true|false|#.*[!?]|#n/a"
    rf"|(?=.*\d)[\d\s./-]*{_MONTH}[\d\s.,:/-]*(?:[ap]m)?",
    re.I,
)


def printable(label: object) -> str:
    """With control characters written out. The two joiners belong to words and emoji."""
    return "".join(
        char if char.isprintable() or char in "\u200c\u200d" else ascii(char)[1:-1]
        for char in str(label)
    )


@contextlib.contextmanager
def replacing(path: str) -> Iterator[str]:
    """A path to write to, whose file takes the place of `path` only once it is whole."""
    if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device
        yield path
        return
    try:
        with tempfile.TemporaryDirectory(dir=os.path.dirname(os.path.realpath(path))) as folder:
            yield (draft := os.path.join(folder, os.path.basename(path)))
            if os.path.exists(path):
                shutil.copymode(path, draft)
            os.replace(draft, os.path.realpath(path))
    except OSError as error:
        problem = f"{path} could not be written: {error.strerror}. Any earlier file is unchanged"
        raise OSError(f"{problem}. Make room, or choose another path.") from None


def as_json(report: Report, file: TextIO) -> None:
    """Write everything, with labels exactly as read."""
    json.dump(report, file, indent=2)
    file.write("\n")


def as_csv(report: Report, file: TextIO) -> None:
    """Write a row for each node. An apostrophe goes before a label that would not stay text."""
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerow(report["nodes"][0])
    for label, *numbers in map(dict.values, report["nodes"]):
        if isinstance(label, str) or abs(label) >= 10**15:  # spreadsheets keep 15 digits
            label = printable(label)
            label = "'" + label if _CONVERTED.fullmatch(label) else label
        writer.writerow([label, *numbers])
