"""A file as clean text, and messages that point into it."""

import codecs
import gzip
import io
import re
import unicodedata
import zlib
from collections.abc import Iterator

from .._base.warnings import NetworkWarning, warn

MAX_BYTES = 2**30
MAX_NODES = 2 * 10**7
MAX_LINKS = 5 * 10**7

_CHUNK = 2**20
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
_ARCHIVE = re.compile(rb"PK\x03\x04|\xd0\xcf\x11\xe0|BZh\d1AY|\xfd7zXZ|.{257}ustar[\0 ]", re.S)


class Source:
    """The text of a file: unpacked, decoded, and with every line ending in a newline."""

    def __init__(self, path: str, encoding: str | None) -> None:
        self.path = path
        text = self._decode(self._unpack(), encoding)
        text = text.removesuffix("\x1a")  # DOS ends a file with Ctrl-Z
        for variant, plain in _LOOKALIKES.items():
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

    def error(self, line: int | None, problem: str) -> ValueError:
        """An error that names the file and the line."""
        return ValueError(self._placed(line, problem))

    def warn(self, line: int | None, problem: str) -> None:
        """Warn, naming the file and the line."""
        warn(NetworkWarning, self._placed(line, problem))

    def limit(self, line: int | None, count: int, most: int, things: str) -> int:
        """Return `count`, unless it is more than the reader takes."""
        if count > most:
            problem = f"the file is too large: the limit is {most:,} {things}. Use a part of it."
            raise self.error(line, problem)
        return count

    def line_at(self, offset: int) -> int:
        """The line that holds this character."""
        return self.text.count("\n", 0, offset) + 1

    def lines(self, first: int = 1) -> Iterator[tuple[int, str]]:
        """Numbered lines from `first` on, split a chunk at a time to save memory."""
        start, number = 0, 1
        while start < len(self.text):
            end = self.text.find("\n", min(start + _CHUNK, len(self.text) - 1))
            lines = self.text[start:end].split("\n")
            skipped = max(first - number, 0)
            yield from enumerate(lines[skipped:], number + skipped)
            start, number = end + 1, number + len(lines)

    def blocks(self, first: int, row: str) -> Iterator[str]:
        """The text from line `first` on, many lines at a time, for as long as they match `row`."""
        start, pattern = 0, re.compile(rf"(?:{row}\n){{1,20000}}+")
        for _ in range(first - 1):
            start = self.text.index("\n", start) + 1
        while block := pattern.match(self.text, start):
            yield block[0][:-1]
            start = block.end()

    def _placed(self, line: int | None, problem: str) -> str:
        return f"{self.path}{f', line {line}' if line else ''}: {problem}"

    def _unpack(self) -> bytes:
        with open(self.path, "rb") as file:
            if file.seekable():
                self.limit(None, file.seek(0, io.SEEK_END), MAX_BYTES, "bytes")
                file.seek(0)
            data = file.read(MAX_BYTES + 1)
        self.limit(None, len(data), MAX_BYTES, "bytes")
        if data.startswith(b"\x1f\x8b"):
            try:
                with gzip.open(io.BytesIO(data)) as packed:
                    while packed.read(_CHUNK):  # measure first, so that a refusal costs no memory
                        self.limit(None, packed.tell(), MAX_BYTES, "bytes once unpacked")
                    packed.seek(0)
                    data = packed.read()
            except (OSError, EOFError, zlib.error) as error:
                problem = f"the gzip file is damaged ({error}). Download or pack it again."
                raise self.error(None, problem) from None
        if _ARCHIVE.match(data):
            raise self.error(None, "this is an archive or a workbook. Unpack it, or save as CSV.")
        return data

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
    return declared[1].decode() if declared and b"16" not in declared[1] else None


def shown(text: str) -> str:
    """A piece of the file, short and safe enough for a message."""
    return repr(text if len(text) <= 50 else text[:47] + "...")
