"""The report as JSON and CSV. Labels stay text in both."""

import csv
import io
import json
import re
from typing import Any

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


def as_json(report: Report) -> str:
    """Everything, with labels exactly as read."""
    return json.dumps(report, indent=2) + "\n"


def as_csv(report: Report) -> str:
    """A row for each node. An apostrophe goes before a label that would not stay text."""
    writer = csv.writer(file := io.StringIO(), quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerow(report["nodes"][0])
    for label, *numbers in map(dict.values, report["nodes"]):
        if isinstance(label, str) or abs(label) >= 10**15:  # spreadsheets keep 15 digits
            label = printable(label)
            label = "'" + label if _CONVERTED.fullmatch(label) else label
        writer.writerow([label, *numbers])
    return file.getvalue()
