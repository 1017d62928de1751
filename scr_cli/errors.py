"""The failures that users are told about, each with its exit code."""

CHECK_FAILED = 3
"""Results are written, but one of their checks failed."""
WAITING = 5
"""For values from the user's own model."""


class ScrError(Exception):
    """A fault whose message is complete without a traceback."""

    exit_code = 1


class InputError(ScrError):
    """A config or an input file cannot be used. The message says where, what was found and what was expected."""

    exit_code = 2


class FolderBusyError(ScrError):
    """Another run holds the output folder."""

    exit_code = 4
