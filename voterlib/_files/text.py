"""From bytes to text: gzip, zip, workbooks and decoding. Sizes are checked before they cost."""

import csv
import gzip
import io
import itertools
import os
import re
import unicodedata
import warnings
import zipfile
from typing import Any

import chardet

from .markup import walk_xml
from .source import MAX_BYTES, MAX_LIBRARY_BYTES, MAX_LINKS, Source

_MOST_LAYERS, _MOST_MEMBERS, _MOST_ROWS, _MOST_TAGS = 3, 10_000, 2**20, 2 * 10**7
_OTHER_ARCHIVE = rb"(?s)\xd0\xcf\x11\xe0|BZh\d1AY|\xfd7zXZ|7z\xbc|.{257}ustar[\0 ]|PK.{28}mimetype"
_NOTE = r"(?i)(.*/)?(\.|__MACOSX/|readme|licen[cs]e|meta\.).*|.*(/|\.(html?|pdf|md|png|jpe?g))"
_UNCOMPUTED = rb'<c (?![^>]*t="str")r="(\w+)"[^>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
_NOT_TEXT = "This is not text. Save it as UTF-8, or name its encoding, as in encoding='cp1250'."
_NEWLINES = ("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029")
_LOOKALIKES = {"\ufeff": "", "\u200b": "", "\x1a": "", "\xa0": " ", "\u202f": " "}


def read_text(source: Source) -> str:
    """The file's text, with one kind of newline, blank and accent."""
    with open(os.path.expanduser(source.path), "rb") as file:
        data = _whole(source, file if file.seekable() else io.BytesIO(file.read(MAX_BYTES + 1)))
    try:
        for _ in range(_MOST_LAYERS):
            data = _unpacked(source, data)
    except Exception as error:  # the libraries report damage by many kinds of error
        if isinstance(error, MemoryError) or str(error).startswith(str(source.path)):
            raise
        raise source.error(0, f"the archive or workbook is damaged ({error}).") from None
    try:
        encoding = source.encoding or chardet.detect(data, max_bytes=MAX_BYTES)["encoding"]
        text = data.decode(encoding or "utf-8")
    except (LookupError, UnicodeError) as error:
        raise source.error(0, f"{error}. {_NOT_TEXT}") from None
    for variant, plain in (_LOOKALIKES | dict.fromkeys(_NEWLINES, "\n")).items():
        # One character is found far sooner than several.
        text = text.replace(variant, plain) if variant[0] in text else text
    if "\0" in text:
        raise source.error(0, _NOT_TEXT)
    return unicodedata.normalize("NFC", text if text.endswith("\n") else text + "\n")


def _whole(source: Source, file: Any) -> bytes:
    """Measure first, so that a refusal costs no memory."""
    while file.read(2**20):
        source.limit(file.tell(), MAX_BYTES, "bytes once unpacked")
    size, _ = file.tell(), file.seek(0)
    return bytes(file.read(size))


def _unpacked(source: Source, data: bytes) -> bytes:
    if re.match(_OTHER_ARCHIVE, data):
        raise source.error(0, "such an archive or workbook is not read. Save it as CSV or xlsx.")
    if not data.startswith(b"PK\x03\x04"):
        return _whole(source, gzip.open(io.BytesIO(data))) if data[:2] == b"\x1f\x8b" else data
    source.limit(data.count(b"PK\x01\x02"), _MOST_MEMBERS, "files in a zip")
    archive = zipfile.ZipFile(io.BytesIO(data))
    # zipfile unpacks the other methods without a bound on memory.
    if any(x.flag_bits & 1 or x.compress_type > zipfile.ZIP_DEFLATED for x in archive.infolist()):
        raise source.error(0, "this zip has a password, or an unusual compression. Unpack it.")
    if "xl/workbook.xml" in archive.namelist():
        return _sheet(source, archive, data).encode()
    names = [name for name in archive.namelist() if not re.fullmatch(_NOTE, name)]
    # Beside karate.gml, karate.txt is its description.
    notes = {name[:-3] + "txt" for name in names if name.endswith((".gml", ".net"))}
    if not (names := [name for name in names if source.part or name not in notes]):
        raise source.error(0, "this zip holds no network. Check that it is the right one.")
    source.member = names[source.choose(names, "files")]
    return _whole(source, archive.open(source.member))


def _sheet(source: Source, archive: zipfile.ZipFile, data: bytes) -> str:
    """One sheet as tab-separated text. Its XML is held to our limits before openpyxl sees it."""
    try:
        import openpyxl
    except ImportError:
        raise source.error(0, "run `pip install openpyxl` to read .xlsx, or save as CSV.") from None
    unpacked = sum(member.file_size for member in archive.infolist())
    source.limit(unpacked, MAX_LIBRARY_BYTES, "bytes in a workbook, once unpacked")
    for xml in (archive.read(x) for x in archive.namelist() if x.endswith((".xml", ".rels"))):
        source.limit(xml.count(b"<"), _MOST_TAGS, "XML tags")
        walk_xml(source, xml, lambda *_: None)
        if formula := re.search(_UNCOMPUTED, xml):
            problem = f"the formula in cell {formula[1].decode()} has no stored value."
            raise source.error(0, f"{problem} Open the workbook in a spreadsheet and save it.")
    text, source.encoding, source.separator = io.StringIO(), "utf-8", "\t"
    with warnings.catch_warnings(action="ignore"):  # of styles and extensions
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheets = [x for x in book.worksheets if any(map(any, _rows(source, x)))] or [book.active]
        sheet = sheets[source.choose([sheet.title for sheet in sheets], "sheets")]
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(_rows(source, sheet))
    return text.getvalue()


def _rows(source: Source, sheet: Any, cells: int = 0) -> Any:
    sheet.reset_dimensions()  # writers misstate them
    for row in itertools.islice(sheet.iter_rows(values_only=True), _MOST_ROWS):
        cells = source.limit(cells + len(row), MAX_LINKS, "cells")
        yield ["" if cell is None else str(cell).replace("\n", " ") for cell in row]
