"""From a path to text: gzip, zip and workbooks. A size is checked before it costs any memory."""

import contextlib
import csv
import gzip
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any

from .markup import check_xml
from .options import Options
from .source import CHUNK, MAX_BYTES, MAX_LIBRARY_BYTES, MAX_LINKS, Question, Source

_MOST_LAYERS, _MOST_MEMBERS, _MOST_ROWS = 3, 10_000, 2**20
_OTHER_ARCHIVE = re.compile(rb"\xd0\xcf\x11\xe0|BZh\d1AY|\xfd7zXZ|7z\xbc|.{257}ustar[\0 ]", re.S)
_is_no_network = re.compile(
    r"(?:.*/)?(?:\.|__MACOSX/|readme|licen[cs]e|meta\.).*|.*(?:/|\.(?:html?|pdf|md|png|jpe?g))",
    re.I,
).fullmatch
_UNCOMPUTED = re.compile(rb'<c (?![^>]*t="str")r="(\w+)"[^>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def open_source(path: str, options: Options) -> Source:
    """The text that the file holds."""
    source = Source(path)
    with open(path, "rb") as file:
        if file.seekable():
            source.limit(None, file.seek(0, io.SEEK_END), MAX_BYTES, "bytes")
            file.seek(0)
        data = _whole(source, file, "bytes")
    try:
        data = _unpacked(source, data, options)
    except Question as question:
        if _is_small_zip(data):  # each choice unpacks it again
            question.reopen = lambda chosen: _reopened(path, data, chosen)
        raise
    source.load(data, options.encoding)
    return source


def _is_small_zip(data: bytes) -> bool:
    if not data.startswith(b"PK"):
        return False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return sum(member.file_size for member in archive.infolist()) <= 8 * CHUNK


def _reopened(path: str, data: bytes, options: Options) -> Source:
    source = Source(path, quiet=True)
    data = _unpacked(source, data, options)
    source.load(data, options.encoding)
    return source.sample()


def _whole(source: Source, file: Any, unit: str) -> bytes:
    """Measure first where that can be done, so that a refusal costs no memory."""
    size, kept = 0, None if file.seekable() else io.BytesIO()
    while chunk := file.read(CHUNK):
        size = source.limit(None, size + len(chunk), MAX_BYTES, unit)
        if kept:
            kept.write(chunk)
    if kept:
        return kept.getvalue()
    file.seek(0)
    return bytes(file.read(size))


def _unpacked(source: Source, data: bytes, options: Options) -> bytes:
    for _ in range(_MOST_LAYERS):
        with _blaming_the_file(source):
            if data.startswith(b"\x1f\x8b"):
                with gzip.open(io.BytesIO(data)) as packed:
                    data = _whole(source, packed, "bytes once unpacked")
            elif data.startswith(b"PK\x03\x04"):
                source.limit(None, data.count(b"PK\x01\x02"), _MOST_MEMBERS, "files in a zip")
                with zipfile.ZipFile(io.BytesIO(data)) as archive:
                    data = _from_zip(source, archive, data, options)
    if _OTHER_ARCHIVE.match(data):
        problem = "this kind of archive or workbook is not read. Unpack it, or save as CSV or xlsx."
        raise source.error(None, problem)
    return data


def _from_zip(source: Source, archive: zipfile.ZipFile, data: bytes, options: Options) -> bytes:
    members = archive.infolist()
    if any(m.flag_bits & 1 or m.compress_type > zipfile.ZIP_DEFLATED for m in members):
        raise source.error(None, "this zip has a password, or an unusual compression. Unpack it.")
    if "xl/workbook.xml" in archive.namelist():
        unpacked = sum(member.file_size for member in members)
        source.limit(None, unpacked, MAX_LIBRARY_BYTES, "bytes in a workbook, once unpacked")
        return _from_workbook(source, archive, data, options)
    if "mimetype" in archive.namelist():
        raise source.error(None, "this is an OpenDocument file. Save it as CSV or xlsx.")
    names = [name for name in archive.namelist() if not _is_no_network(name)]
    # Beside karate.gml, karate.txt is its description.
    paths = [*map(PurePosixPath, names)]
    described = {path.with_suffix(".txt") for path in paths if path.suffix in (".gml", ".net")}
    if options.part is None:
        names = [name for name, path in zip(names, paths, strict=True) if path not in described]
    if not names:
        raise source.error(None, "this zip holds no network. Check that it is the right one.")
    source.name = names[source.choose(options.part, names, "files")]
    source.limit(None, archive.getinfo(source.name).file_size, MAX_BYTES, "bytes once unpacked")
    with archive.open(source.name) as member:
        return _whole(source, member, "bytes once unpacked")


def _from_workbook(
    source: Source, archive: zipfile.ZipFile, data: bytes, options: Options
) -> bytes:
    """One sheet as tab-separated text, with a line for each row."""
    try:
        import openpyxl
    except ImportError:
        problem = "an .xlsx file needs openpyxl. Run `pip install openpyxl`, or save it as CSV."
        raise source.error(None, problem) from None
    for name in archive.namelist():
        if name.endswith((".xml", ".rels")):
            check_xml(source, content := archive.read(name), numbered=False)
            if formula := _UNCOMPUTED.search(content):
                raise source.error(
                    None,
                    f"the formula in cell {formula[1].decode()} has no stored value. Open the "
                    "workbook in a spreadsheet and save it.",
                )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # of styles and extensions
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        if not (sheets := [x for x in book.worksheets if any(map(any, _cells(source, x)))]):
            return b""
        sheet = sheets[source.choose(options.part, [sheet.title for sheet in sheets], "sheets")]
        source.is_sheet, text = True, io.StringIO()
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(_cells(source, sheet))
    return text.getvalue().encode()


def _cells(source: Source, sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # writers misstate them
    count = 0
    for row in itertools.islice(sheet.iter_rows(values_only=True), _MOST_ROWS):
        count = source.limit(None, count + len(row), MAX_LINKS, "cells")
        yield ["" if cell is None else str(cell).replace("\n", " ") for cell in row]


@contextlib.contextmanager
def _blaming_the_file(source: Source) -> Iterator[None]:
    """The libraries report damage by many kinds of error."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        if isinstance(error, ValueError) and str(error).startswith(source.path):
            raise
        problem = f"the archive or workbook is damaged ({error}). Download or save it again."
        raise source.error(None, problem) from None
