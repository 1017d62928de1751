"""A config file, the files that it extends and the command line's changes, to one checked Config."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from pydantic import ValidationError

from scr_cli.config.document import Document, parse
from scr_cli.config.messages import describe
from scr_cli.config.schema import Config
from scr_cli.errors import InputError
from scr_cli.inputs.source import decode, read_bytes, resolve_path

_LARGEST_CONFIG = 1_000_000


def load_config(path: Path, changes: Sequence[str] = (), output: Path | None = None) -> Config:
    """Each change is KEY=VALUE, with a dotted key and a YAML value."""
    document = _read(path, ())
    for change in changes:
        document = document.overlay(_parse_change(change))
    values = {"output": path.parent / "out" / path.stem} | document.values
    if output:
        values["output"] = output
    try:
        return Config.model_validate(values)
    except ValidationError as error:
        raise InputError("\n".join(describe(error, Config, document))) from None


def _read(path: Path, children: tuple[Path, ...]) -> Document:
    text = decode(read_bytes(path, _LARGEST_CONFIG), str(path))
    if path.resolve() in children:
        raise InputError(f"{path}, extends: this file extends itself, directly or through others")
    document = parse(text, str(path), path.absolute().parent)
    if not isinstance(document.values, dict):
        raise InputError(f"{path}: expected a config, made of keys such as valuation_date and model")
    if "extends" not in document.values:
        return document
    parent = document.values.pop("extends")
    with suppress(ValueError, OSError):
        if resolve_path(parent).is_file():
            return _read(resolve_path(parent), (*children, path.resolve())).overlay(document)
    raise InputError(f"{document.origin(('extends',))}, extends: found {parent!r}, expected the path of a config")


def _parse_change(change: str) -> Document:
    key, equals, value = change.partition("=")
    if not equals or not re.fullmatch(r"[^.\s]+(\.[^.]+)*", key):
        raise InputError(f"--set: found {change!r}, expected KEY=VALUE, such as nested.outer=1000")
    return parse(value, "--set", Path.cwd(), under=tuple(key.split(".")), lines=False)
