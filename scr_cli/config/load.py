"""A config file, the files that it extends and the command line's changes, to one checked Config."""

import re
from collections.abc import Sequence
from pathlib import Path

from scr_cli.config.document import Document, parse
from scr_cli.config.files import read_document
from scr_cli.config.messages import validated
from scr_cli.config.schema import Config
from scr_cli.errors import InputError


def load_config(path: Path, changes: Sequence[str] = (), output: Path | None = None) -> Config:
    """Each change is KEY=VALUE, with a dotted key and a YAML value."""
    document = read_document(path)
    for change in changes:
        document = document.overlay(_parse_change(change))
    return config_from(document, output or document.values.get("output", path.parent / "out" / path.stem))


def config_from(document: Document, output: object) -> Config:
    return validated(Config, document.values | {"output": output}, document).written_as(document)


def _parse_change(change: str) -> Document:
    key, equals, value = change.partition("=")
    if not equals or not re.fullmatch(r"[^.\s]+(\.[^.]+)*", key):
        raise InputError(f"--set: found {change!r}, expected KEY=VALUE, such as nested.outer=1000")
    return parse(value, "--set", Path.cwd(), under=tuple(key.split(".")), lines=False)
