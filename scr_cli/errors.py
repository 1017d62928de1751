"""The failures that users are told about, each with its exit code."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

CHECK_FAILED = 3
"""Results are written, but one of their checks failed."""
WAITING = 5
"""For values from the user's own model."""


@dataclass(frozen=True)
class Mend:
    """A reading option that would most likely let a refused file be read."""

    file: Path
    option: tuple[str, ...]
    """Its key beside `file`, such as ("scale", "reserve")."""
    value: Any
    reason: str
    needs_user: bool = False
    """Only the user can know the value, so this one is an example: it is shown as a comment and never tried."""


class ScrError(Exception):
    """A fault whose message is complete without a traceback."""

    exit_code = 1


class InputError(ScrError):
    """A config or an input file cannot be used. The message says where, what was found and what was expected."""

    exit_code = 2

    def __init__(self, message: str, mends: Iterable[Mend] = ()) -> None:
        super().__init__(message)
        self.mends = tuple(mends)


class FolderBusyError(ScrError):
    """Another run holds the output folder."""

    exit_code = 4
