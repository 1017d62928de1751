"""Finding every problem in the inputs, not only the first."""

from collections.abc import Callable, Mapping
from typing import Any

from scr_cli.errors import InputError, Mend

Readers = Mapping[str, Callable[[], Any]]


def all_of(readers: Readers) -> dict[str, Any]:
    """Run independent readers to the end. If any refuses, raise one error with a line for each problem."""
    results = {}
    problems: list[str] = []
    mends: list[Mend] = []
    for name, read in readers.items():
        try:
            results[name] = read()
        except InputError as error:
            problems += str(error).splitlines()
            mends += error.mends
    if problems:
        raise InputError("\n".join(dict.fromkeys(problems)), mends)
    return results
