"""Files that bear a table's name and are something else: what each is, and what to do about it."""

import re
from collections.abc import Collection
from typing import NoReturn

from scr_cli.errors import InputError

_SAVE = "Open it in a spreadsheet and save it as xlsx or CSV"
_EXPORT = "Export the table from its source as CSV, xlsx or Parquet"
_UNPACK = "Unpack it, and name the table that it holds"
_SAMPLED = 4_000
_MOST_CONTROL_BYTES = 0.05

_BY_FIRST_BYTES = (
    (rb"\s*%PDF-", "a PDF", _EXPORT),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", _EXPORT),
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd", "a compressed file", _UNPACK),
    (rb"SQLite format 3|\x00\x01\x00\x00Standard (Jet|ACE)", "a database", _EXPORT),
    (rb"ARROW1|FEA1", "an Arrow (Feather) file", _EXPORT),
    (rb"\x00{12}\xc2\xea\x81\x60", "a SAS data set", _EXPORT),
)
_BY_FIRST_WORDS = (
    (r"(?:[\w-]+:.*\s+){0,9}?MIME-Version:", "a web archive (MHTML)", _SAVE),
    (r"<(?s:.*)<(?:\w+:)?Workbook\b(?s:.*)office:spreadsheet", "an XML spreadsheet (SpreadsheetML)", _SAVE),
    (r"(?=<)(?s:.*)<(?:!doctype html|html|head|body|table|meta|style|div)[\s>]", "a web page (HTML)", _SAVE),
    (r"<\?xml|<(?s:.*)</\w", "XML", _EXPORT),
    (r'\{\s*["}]|\[\s*(?:[\[\]{"]|[-\d.]+\s*,)', "JSON", _EXPORT),
    (r"\{\\rtf", "a text document (RTF)", _EXPORT),
    (r"ID;P\w", "a SYLK spreadsheet", _SAVE),
    (r"version https://git-lfs", "a pointer of Git LFS", "Fetch the file itself with git lfs pull"),
)


def refuse_other_bytes(content: bytes, name: str) -> None:
    """For what is neither Parquet nor a workbook."""
    if not content:
        raise InputError(f"{name}: the file is empty; expected a header and at least one row. Export it again")
    for start, kind, advice in _BY_FIRST_BYTES:
        if re.match(start, content):
            _refuse(name, kind, advice)
    # Zeros do not count, as UTF-16 is full of them.
    sample = content[:_SAMPLED]
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x19\x1b-\x1e]", sample))
    is_utf16 = sample.startswith((b"\xff\xfe", b"\xfe\xff"))
    if not any(sample) or (controls > _MOST_CONTROL_BYTES * len(sample) and not is_utf16):
        _refuse(name, "binary data", _EXPORT)


def refuse_other_text(text: str, name: str) -> None:
    sample = text[:_SAMPLED].lstrip()
    for start, kind, advice in _BY_FIRST_WORDS:
        if re.match(start, sample, re.IGNORECASE):
            _refuse(name, kind, advice)


def refuse_other_zip(members: Collection[str], name: str) -> None:
    if any(each.startswith(("word/", "ppt/")) for each in members):
        _refuse(name, "a Word or PowerPoint document", _EXPORT)
    if not any(each.lower().endswith((".rels", "content.xml")) for each in members):
        _refuse(name, "a zip archive", _UNPACK)


def refuse_other_compound(content: bytes, name: str) -> None:
    """An xls is one kind of compound file. Others are told by the names of their streams."""

    def has_stream(stream: str) -> bool:
        return f"{stream}\0".encode("utf-16-le") in content

    if has_stream("EncryptedPackage"):
        _refuse(name, "a workbook locked by a password", "Save a copy with no password")
    if has_stream("WordDocument") and not has_stream("Workbook"):
        _refuse(name, "a Word document", _EXPORT)


def _refuse(name: str, kind: str, advice: str) -> NoReturn:
    raise InputError(f"{name}: this is {kind}, whatever its name; expected CSV, a workbook or Parquet. {advice}")
