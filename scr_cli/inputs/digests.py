"""The hash of each input file as it was parsed. A result is tied to those bytes, whatever the file holds later."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from scr_cli.errors import InputError

_RECORDING: ContextVar["Digests | None"] = ContextVar("digests", default=None)


class Digests:
    def __init__(self) -> None:
        self._by_path: dict[Path, str | None] = {}

    @contextmanager
    def recording(self) -> Iterator[None]:
        token = _RECORDING.set(self)
        try:
            yield
        finally:
            _RECORDING.reset(token)

    def of(self, path: Path) -> str | None:
        """None for a file that was absent. One that no reader has opened yet is hashed now, and held to that."""
        if path not in self._by_path:
            self.add(path, path.read_bytes() if path.is_file() else None)
        return self._by_path[path]

    def add(self, path: Path, content: bytes | None) -> None:
        digest = None if content is None else hashlib.sha256(content).hexdigest()
        if self._by_path.setdefault(path, digest) != digest:
            raise InputError(f"{path}: this file changed while it was being read. Run the command again")


def record(path: Path, content: bytes | None) -> None:
    """What a reader found at that path: its content, or None for no file."""
    if digests := _RECORDING.get():
        digests.add(path, content)
