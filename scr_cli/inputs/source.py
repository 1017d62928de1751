"""How a config names a file, and the limits on what is read."""

import codecs
import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from scr_cli.errors import InputError
from scr_cli.inputs import digests
from scr_cli.settings import Settings

LARGEST_FILE = 2_000_000_000
"""In bytes, and the most that a zip or a workbook may unpack to."""
MOST_ROWS = 20_000_000
MOST_COLUMNS = 2_000


class ConfigText(str):
    """Text from a config, which remembers the folder that a path in it is relative to."""

    folder: Path


def resolve_path(value: Any) -> Path:
    """Backslashes work as separators on any system, so a config written on Windows runs elsewhere."""
    if not isinstance(value, str | Path) or not str(value).strip() or re.search(r"[\x00-\x1f]", str(value)):
        raise ValueError("expected a path; write one with backslashes in single quotes or none")
    try:
        return (getattr(value, "folder", Path()) / Path(str(value).replace("\\", "/")).expanduser()).resolve()
    except (OSError, RuntimeError) as error:
        raise ValueError(f"expected a usable path ({error})") from None


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int) and not isinstance(value, bool) else value


def _as_word(value: Any) -> Any:
    """A cell's content, which YAML may have taken for a number, a truth value or nothing."""
    if value is None:
        return ""
    return str(value) if isinstance(value, int | float) else value


def listed(value: Any) -> Any:
    """One value stands for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def _known_encoding(name: Any) -> Any:
    try:
        b"a".decode(name, errors="ignore")
    except (LookupError, TypeError, ValueError):
        raise ValueError("expected an encoding such as utf-8, cp1252 or mac-roman") from None
    return name


Location = Annotated[Path, BeforeValidator(resolve_path)]
Name = Annotated[str, BeforeValidator(_as_text)]
Word = Annotated[str, BeforeValidator(_as_word)]
Words = Annotated[tuple[Word, ...], BeforeValidator(listed)]


class ReadingOptions(Settings):
    sheet: Name | None = None
    """Of a workbook. If left out, the one visible sheet that has the columns."""
    columns: dict[str, Name] = Field(default_factory=dict)
    """For each of our column names, the file's own header, as `{reserve: Encours net}`. One may serve several."""
    values: dict[str, dict[str, Word]] = Field(default_factory=dict)
    """For one of our columns, the file's word and then ours, as `{kind: {souv: government_bond}}`."""
    where: dict[str, Words] = Field(default_factory=dict)
    """Keep the rows that have this value, or one of these, under the file's header, as `{Canton: GEN}`."""
    ignore: Words = ()
    """Headers that are unused on purpose."""
    header: bool = True
    """False for a file with no row of headers. Its columns are then called 1, 2, 3…"""
    defaults: dict[str, int | float | str] = Field(default_factory=dict)
    """Values for columns that the file lacks."""
    scale: dict[str, Annotated[float, Field(gt=0)]] = Field(default_factory=dict)
    """Multiplies a column's plain numbers: 0.01 for percentages with no sign, 1000 for thousands."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. Needed only where the file does not show it, as with 1,234 alone."""
    encoding: Annotated[str, BeforeValidator(_known_encoding)] | None = None
    """Needed only for text that is not UTF-8, UTF-16 or Windows-1252."""


class TableSource(ReadingOptions):
    """A path alone, or `file` with reading options."""

    file: Location
    """Its path, relative to the config."""

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str | Path) else value


def read_bytes(path: Path, limit: int = LARGEST_FILE) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: expected an ordinary file")
        if (size := path.stat().st_size) > limit:
            raise InputError(f"{path}: found {size:,} bytes, and the limit is {limit:,}")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read this file ({error.strerror})") from None
    digests.record(path, content)
    return content


def decode(content: bytes, name: str, encoding: str | None = None) -> str:
    """Unless told: UTF-16 if it is marked or looks so, else UTF-8 if valid, else the code page of Western Europe."""
    start = content[:400]
    if encoding:
        candidates = [encoding]
    elif start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        candidates = ["utf-32" if start.startswith(codecs.BOM_UTF32_LE) else "utf-16"]
    elif start.count(0) > len(start) / 3:
        candidates = ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    else:
        # Read in a code page, a damaged UTF-8 file would turn each é into Ã© without a word.
        is_utf8 = start.startswith(codecs.BOM_UTF8) or re.search(rb"\xc3[\xa1-\xbc]", content)
        candidates = ["utf-8"] if is_utf8 else ["utf-8", "cp1252"]
    for candidate in candidates:
        try:
            text = content.decode(candidate).lstrip("\ufeff").rstrip("\x1a")
        except UnicodeError:
            continue
        if "\0" not in text:
            return text
    raise InputError(f"{name}: not text in {' or '.join(candidates)}. Save it as UTF-8, or set encoding")
