"""A YAML file with the files that it extends."""

from contextlib import suppress
from pathlib import Path

from scr_cli.config.document import Document, parse
from scr_cli.config.model import FUND_ONLY_KEYS
from scr_cli.errors import InputError
from scr_cli.inputs.source import decode, read_bytes, resolve_path

_LARGEST_CONFIG = 1_000_000


def read_document(path: Path, children: tuple[Path, ...] = ()) -> Document:
    text = decode(read_bytes(path, _LARGEST_CONFIG), str(path))
    if path.resolve() in children:
        raise InputError(f"{path}, extends: this file extends itself, directly or through others")
    document = parse(text, str(path), path.absolute().parent)
    if not isinstance(document.values, dict):
        raise InputError(f"{path}: expected YAML made of keys and values")
    if "extends" not in document.values:
        return document
    parent = document.values.pop("extends")
    with suppress(ValueError, OSError):
        if resolve_path(parent).is_file():
            inherited = read_document(resolve_path(parent), (*children, path.resolve()))
            _keep_what_a_company_shares(inherited, document)
            return inherited.overlay(document)
    raise InputError(f"{document.origin(('extends',))}, extends: found {parent!r}, expected the path of a config")


def _keep_what_a_company_shares(inherited: Document, document: Document) -> None:
    """A company that extends a euro fund's config takes its assumptions, but not its policies, assets or books."""
    before, now = inherited.values.get("model"), document.values.get("model")
    if isinstance(before, dict) and isinstance(now, dict) and "funds" in now and "funds" not in before:
        inherited.values["model"] = {key: before[key] for key in before if key not in ("kind", *FUND_ONLY_KEYS)}
