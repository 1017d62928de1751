"""How a config names a file."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, model_validator

from scr_cli.errors import InputError
from scr_cli.settings import Settings


class ConfigText(str):
    """Text from a config, which remembers the folder that a path in it is relative to."""

    folder: Path


def _resolve(value: Any) -> Path:
    if not isinstance(value, str | Path) or not str(value).strip() or "\0" in str(value):
        raise ValueError("expected a path")
    try:
        return (getattr(value, "folder", Path()) / Path(value).expanduser()).resolve()
    except (OSError, RuntimeError) as error:
        raise ValueError(f"expected a usable path ({error})") from None


Location = Annotated[Path, BeforeValidator(_resolve)]


class TableSource(Settings):
    """A path alone, or `file` with reading options."""

    file: Location
    sheet: str | None = None
    """Of a workbook. The first, if left out."""

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str | Path) else value


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read this file ({error.strerror})") from None


def decode(content: bytes) -> str:
    """UTF-16 if marked as such, else UTF-8 if valid, else the Windows code page of Western Europe."""
    if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return content.decode("utf-16", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")
