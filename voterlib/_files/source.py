"""A file as clean text, the limits on it, and messages that point into it."""

import codecs
import copy
import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from .._base.warnings import NetworkWarning, warn

MAX_BYTES = 2**30
MAX_NODES = 2 * 10**7
MAX_LINKS = 5 * 10**7
MAX_LINE = 2**22  # characters, in a format that goes by lines
MAX_DEPTH = 100
# networkx and openpyxl take about a kilobyte for each link.
MAX_LIBRARY_BYTES, MAX_LIBRARY_ITEMS = 2**27, 2 * 10**6

CHUNK = 2**20
_BYTE_ORDER_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",  # first: one starts like UTF-16's
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
    (codecs.BOM_UTF8,): "utf-8",
}
_LOOKALIKES = {
    **dict.fromkeys("\ufeff\u200b", ""),
    **dict.fromkeys("\xa0\u202f", " "),
    **dict.fromkeys(("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029"), "\n"),
}


class Choice(NamedTuple):
    """Options that would settle a question, and when they are the right ones."""

    options: dict[str, Any]
    when: str = ""


class Question(ValueError):
    """A file that reads in more than one way. Each choice is tried before it is offered."""

    def __init__(self, problem: str, choices: Iterable[Choice], otherwise: str) -> None:
        super().__init__(problem)
        self.choices, self.otherwise = list(choices), otherwise
        self.reopen: Callable[[Any], Source] | None = None  # if asked before there is any text


class Source:
    """The text of a file: unpacked, decoded, and with every line ending in a newline."""

    def __init__(self, path: str, *, quiet: bool = False) -> None:
        self.path, self.text, self._quiet = path, "", quiet
        self.name = path  # of the file within, if it is packed
        self.is_sheet = False  # tabs between the cells, and decimal points
        self.is_whole = True
        self.part_is_taken = False

    @property
    def suffix(self) -> str:
        return os.path.splitext(self.name.lower().removesuffix(".gz"))[1]

    def load(self, data: bytes, encoding: str | None) -> None:
        """Decode the unpacked bytes."""
        encoding = "utf-8" if self.is_sheet else encoding
        text = self._decode(data, encoding).removesuffix("\x1a")  # DOS ends a file with Ctrl-Z
        for variant, plain in _LOOKALIKES.items():
            if variant[0] in text:  # one character is found far sooner than several
                text = text.replace(variant, plain)
        if not text or text.isspace():
            raise self.error(None, "the file is empty. Check that it is the right one.")
        self.text = unicodedata.normalize("NFC", text if text.endswith("\n") else text + "\n")
        if "\0" in text:
            raise self.error(
                self.line_at(self.text.index("\0")),
                "this is not text. Save the network as a text file, or name its encoding, "
                "as in encoding='utf-16-le'.",
            )

    def sample(self) -> Self:
        """The first megabyte, without warnings, on which to try a choice."""
        sample, text = copy.copy(self), self.text[: self.text.rfind("\n", 0, CHUNK) + 1]
        vars(sample).update(text=text, is_whole=len(text) == len(self.text), _quiet=True)
        return sample

    def error(self, line: int | None, problem: str) -> ValueError:
        """An error that names the file and the line."""
        return ValueError(self._placed(line, problem))

    def ask(
        self,
        line: int | None,
        problem: str,
        choices: Iterable[Choice],
        otherwise: str = "Correct the file.",
    ) -> Question:
        """An error that offers those of the `choices` that work, or else says `otherwise`."""
        return Question(self._placed(line, problem), choices, otherwise)

    def warn(self, line: int | None, problem: str) -> None:
        """Warn, naming the file and the line."""
        if not self._quiet:
            warn(NetworkWarning, self._placed(line, problem))

    def doubt(self, line: int | None, problem: str) -> None:
        """Refuse to guess between two networks, unless a choice is only being tried."""
        if not self._quiet:
            raise self.error(line, problem)

    def limit(self, line: int | None, count: int, most: int, things: str) -> int:
        """Return `count`, unless it is more than the reader takes."""
        if count > most:
            problem = f"the file is too large: the limit is {most:,} {things}. Use a part of it."
            raise self.error(line, problem)
        return count

    def choose(self, wanted: str | int | None, names: Sequence[str], things: str) -> int:
        """Which of the file's sheets, members, relations or graphs the `part=` option means."""
        if wanted is not None and not self.part_is_taken:
            numbers = map(str, range(1, len(names) + 1))
            for known in ([*names], [name.casefold() for name in names], [*numbers]):
                if (key := str(wanted)) in known or (key := key.casefold()) in known:
                    self.part_is_taken = True
                    return known.index(key)
        if len(names) == 1:
            return 0
        listed = (
            f": {', '.join(map(shown, names[:6]))}{', ...' * (len(names) > 6)}"
            if not all(map(str.isdecimal, names))
            else ""
        )
        none = "" if wanted is None or self.part_is_taken else f", and none is {wanted!r}"
        raise self.ask(
            None,
            f"it holds {len(names):,} {things}{listed}{none}.",
            (Choice({"part": int(name) if name.isdecimal() else name}) for name in names[:6]),
            "Save the one that you want as a file of its own.",
        )

    def line_at(self, offset: int) -> int:
        """The line that holds this character."""
        return self.text.count("\n", 0, offset) + 1

    def lines(self, first: int = 1) -> Iterator[tuple[int, str]]:
        """Numbered lines from `first` on, split a chunk at a time to save memory."""
        start, number = 0, 1
        while start < len(self.text):
            end = self.text.find("\n", min(start + CHUNK, len(self.text) - 1))
            if (last := end - self.text.rfind("\n", 0, end) - 1) > MAX_LINE:
                self.limit(self.line_at(end), last, MAX_LINE, "characters in a line")
            lines = self.text[start:end].split("\n")
            skipped = max(first - number, 0)
            yield from enumerate(lines[skipped:], number + skipped)
            start, number = end + 1, number + len(lines)

    def blocks(self, first: int, row: str) -> Iterator[str]:
        """The text from line `first` on, many lines at a time, for as long as they match `row`."""
        # Before Python 3.11.5, a possessive repeat of a group can mismatch. An atomic group cannot.
        start, pattern = 0, re.compile(rf"(?>(?:{row}\n){{1,20000}})")
        for _ in range(first - 1):
            start = self.text.index("\n", start) + 1
        while block := pattern.match(self.text, start, start + MAX_LINE):
            yield block[0][:-1]
            start = block.end()

    def limit_words(self, most: int, separator: str = " ") -> None:
        """Refuse a file of too many cells other than 0, without splitting any."""
        count = 0
        for start in range(0, len(self.text) if len(self.text) > 2 * most else 0, CHUNK):
            codes = np.frombuffer(self.text[start : start + CHUNK + 2].encode(), np.uint8)
            gap = (codes == ord(separator)) | (codes <= ord(" " if separator == " " else "\n"))
            begins, is_zero = gap[:-2] & ~gap[1:-1], (codes[1:-1] == ord("0")) & gap[2:]
            count = self.limit(None, count + int((begins & ~is_zero).sum()), most, "entries")

    def _placed(self, line: int | None, problem: str) -> str:
        return f"{self.path}{f', line {line}' if line else ''}: {problem}"

    def _decode(self, data: bytes, encoding: str | None) -> str:
        marked = encoding or _marked_encoding(data)
        try:
            return data.decode(marked or "utf-8")
        except LookupError:
            problem = f"unknown encoding {marked!r}. Name a known one, as in encoding='cp1252'."
            raise self.error(None, problem) from None
        except UnicodeDecodeError as error:
            before = data[: error.start].decode(marked or "utf-8", "replace")
            line = max(before.count("\n"), before.count("\r")) + 1
        text = data.decode("cp1252", "replace")
        partly_utf8 = not data.decode("utf-8", "ignore").isascii()
        if marked or partly_utf8 or "\ufffd" in text or "\0" in text:
            raise self.error(
                line,
                f"this is not {marked or 'UTF-8'} text. Save the file as UTF-8, or name its "
                "encoding, as in encoding='cp1250'.",
            )
        word = re.findall(r"\w*\Z", before[-20:])[0] + text[len(before) :][:20].splitlines()[0]
        self.warn(
            line,
            f"not UTF-8, so read as Windows-1252, which gives {word!r}. If that is misspelt, "
            "name the code page, as in encoding='cp1251'.",
        )
        return text


def _marked_encoding(data: bytes) -> str | None:
    """The encoding shown by a byte-order mark, the zero bytes of UTF-16 or an XML declaration."""
    for marks, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(marks):
            return encoding
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + len(data[:4096]) // 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", data)
    # A declaration that is legible byte by byte cannot itself be in UTF-16.
    return declared[1].decode() if declared and not re.match(rb"(?i)utf-?16", declared[1]) else None


def shown(text: str) -> str:
    """A piece of the file, short and safe enough for a message."""
    return repr(text if len(text) <= 50 else text[:47] + "...")
