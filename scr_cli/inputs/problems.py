"""Finding every problem in the inputs, not only the first."""

from collections.abc import Callable, Mapping
from typing import Any

from scr_cli.errors import InputError


def all_of(readers: Mapping[str, Callable[[], Any]]) -> dict[str, Any]:
    """Run independent readers to the end. If any refuses, raise one error with a line for each problem."""
    results, problems = {}, []
    for name, read in readers.items():
        try:
            results[name] = read()
        except InputError as error:
            problems += str(error).splitlines()
    if problems:
        raise InputError("\n".join(dict.fromkeys(problems)))
    return results
