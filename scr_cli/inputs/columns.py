"""Which of a file's columns is which of the reader's."""

import re
from collections.abc import Mapping

from scr_cli.errors import InputError, Mend
from scr_cli.inputs import intake
from scr_cli.inputs.dates import parse_term
from scr_cli.inputs.grid import CellGrid
from scr_cli.inputs.headers import Synonyms, simplified
from scr_cli.inputs.source import TableSource
from scr_cli.names import name_key

_HEADERS_LISTED = 30


def own_names(known: Synonyms) -> dict[str, str]:
    """For each name that a column goes by, the reader's own."""
    others = {other: name for name, synonyms in known.items() for other in synonyms.split()}
    return others | {name: name for name in known}


def listed_headers(grid: CellGrid) -> str:
    return ", ".join(" ".join(header.split()) for header in grid.headers[:_HEADERS_LISTED] if header)


def places_of(grid: CellGrid, header: str) -> list[int]:
    """The columns with that very header or, failing any, with one that differs by punctuation or its unit."""
    for key in (name_key, simplified):
        if key(header) and (places := [place for place, each in enumerate(grid.headers) if key(each) == key(header)]):
            return places
    return []


def place_of(grid: CellGrid, header: str, option: str) -> int:
    """The one column that a reading option names."""
    places = places_of(grid, header)
    if not places:
        raise InputError(f"{grid.name}: no column {header!r}, which {option} names, among {listed_headers(grid)}")
    if len(places) > 1:
        raise InputError(f"{grid.name}: found {len(places)} columns {header!r}, which {option} names; expected one")
    return places[0]


def ignored_places(grid: CellGrid, source: TableSource) -> set[int]:
    ignored: set[int] = set()
    for header in source.ignore:
        places = places_of(grid, header)
        if not places:
            intake.note("{file}: has no column {header!r}, which ignore lists", grid.name, header)
        ignored.update(places)
    return ignored


def column_places(grid: CellGrid, source: TableSource, known: Synonyms, ignored: set[int]) -> dict[str, int]:
    """In the file's order. A name from `columns` comes first, then the reader's own, then a usual synonym.

    A column that the reader does not know goes by its simplified header.
    """
    places = {name: place_of(grid, header, f"columns.{name}") for name, header in source.columns.items()}
    taken = ignored | set(places.values())
    labels = {place: label for place, label in enumerate(_labels(grid)) if label and place not in taken}
    names = own_names(known)
    for place, label in labels.items():
        name = names.get(label, label)
        outranked = name in source.columns or (name != label and name in labels.values())
        if outranked:
            continue
        if name in places and (name in known or not known):
            raise _two_columns(grid, source, name, {each: grid.headers[each] for each in (places[name], place)})
        places.setdefault(name, place)
    return dict(sorted(places.items(), key=lambda item: item[1]))


def _labels(grid: CellGrid) -> list[str]:
    labels = [re.sub(r"^(unnamed|index_level)_\d+$", "", simplified(header)) for header in grid.headers]
    first = next((place for place, label in enumerate(labels) if label), 0)
    if first and parse_term(grid.headers[first]) is not None:
        # A matrix with an empty corner.
        labels[first - 1] = "row_label"
    return labels


def _two_columns(grid: CellGrid, source: TableSource, name: str, headers: Mapping[int, str]) -> InputError:
    first, second = headers.values()
    message = f"{grid.name}: found the columns {first!r} and {second!r} for {name}, expected one"
    if name_key(first) == name_key(second):
        return InputError(f"{message}. Rename or remove the other in the file")
    mend = Mend(source.file, ("columns", name), first, f"or {second}", needs_user=True)
    return InputError(f"{message}. Choose under columns", [mend])
