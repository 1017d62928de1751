"""Finding every problem in the inputs, not only the first, and saying each cause once."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

from scr_cli.errors import InputError, Mend

Readers = Mapping[str, Callable[[], Any]]
_Source = TypeVar("_Source")
_Result = TypeVar("_Result")

# With so many bad cells, the row itself is at fault.
_CELLS_OF_A_BAD_ROW = 3


class FileWide(str):
    """What is expected of a cell, where one remedy serves all the columns of its file."""


class BadCells(InputError):
    """`cells` holds the first few of the `count` that are refused, by the name of their row."""

    def __init__(
        self, file: str, header: str, cells: Mapping[str, str], count: int, expected: str, mends: Iterable[Mend] = ()
    ) -> None:
        self.file, self.header, self.rows, self.expected = file, header, tuple(cells), expected
        (row, cell), *others = cells.items()
        message = f"{file}, row {row}, column {header}: found {cell}, expected {expected}"
        if others:
            named = (f"row {each}" if held == cell else f"row {each} ({held})" for each, held in others)
            message += f". So too in {', '.join(named)}"
        if count > len(cells):
            message += f" and {count - len(cells):,} more rows"
        super().__init__(message, mends)


class MissingColumn(InputError):
    """`together` words the refusal of several columns of that file. In a `foreign` one, cells go unmentioned."""

    def __init__(
        self,
        error: InputError,
        file: str,
        column: str,
        together: Callable[[Sequence[str]], str],
        foreign: bool,
    ) -> None:
        super().__init__(str(error), error.mends)
        self.file, self.column, self.together, self.foreign = file, column, together, foreign


class _Problems(InputError):
    def __init__(self, causes: list[InputError]) -> None:
        super().__init__("\n".join(dict.fromkeys(_lines(causes))), [mend for each in causes for mend in each.mends])
        self.causes = causes


def all_of(readers: Readers) -> dict[str, Any]:
    """Run independent readers to the end. If any refuses, raise one error with a line for each problem."""
    results = {}
    causes: list[InputError] = []
    for name, read in readers.items():
        try:
            results[name] = read()
        except InputError as error:
            causes += error.causes if isinstance(error, _Problems) else [error]
    if causes:
        raise _Problems(causes)
    return results


def read_each(read: Callable[[_Source], _Result], sources: Iterable[_Source]) -> list[_Result]:
    """As `all_of`, for one reader of several sources."""
    return list(all_of({str(place): partial(read, source) for place, source in enumerate(sources)}).values())


def _lines(causes: list[InputError]) -> Iterator[str]:
    causes = list({str(each): each for each in causes}.values())
    foreign = {each.file for each in causes if isinstance(each, MissingColumn) and each.foreign}
    cells = [each for each in causes if isinstance(each, BadCells)]
    groups: dict[object, list[Any]] = defaultdict(list)
    for each in causes:
        if not (isinstance(each, BadCells) and each.file in foreign):
            groups[_cause(each, cells)].append(each)
    for first, *others in groups.values():
        if not others:
            yield from str(first).splitlines()
        elif isinstance(first, MissingColumn):
            yield first.together([each.column for each in (first, *others)])
        else:
            headers = ", ".join(each.header for each in others)
            if isinstance(first.expected, FileWide):
                yield f"{first}. The same holds under {headers}"
            else:
                yield f"{first}. That row is also refused under {headers}: check that it is data, and is not shifted"


def _cause(error: InputError, cells: list[BadCells]) -> object:
    """Equal for the errors that one slip explains."""
    if isinstance(error, MissingColumn):
        return error.file
    if isinstance(error, BadCells):
        if isinstance(error.expected, FileWide):
            return error.file, error.expected
        alike = [each for each in cells if (each.file, each.rows) == (error.file, error.rows)]
        if len(error.rows) == 1 and len(alike) >= _CELLS_OF_A_BAD_ROW:
            return error.file, error.rows
    return error
