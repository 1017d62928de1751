"""Tables that add columns to another's rows, matched by id."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from scr_cli.errors import InputError, Mend
from scr_cli.inputs import intake
from scr_cli.inputs.headers import Synonyms
from scr_cli.inputs.problems import read_each
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.source import TableSource
from scr_cli.inputs.table import Origin, Table
from scr_cli.messages import join, say
from scr_cli.names import name_key
from scr_cli.numerics.arrays import Bools, Texts

# EIOPA's templates put the type of a code in front of it.
_CODE_TYPE = re.compile(r"(?i)^(?:isin|cusip|sedol|wkn|bt|bbgid|ric|figi|ocanna|cau/\w+)/")
_IDS_NAMED = 5


def id_key(text: str) -> str:
    """What two spellings of one id have in common."""
    return name_key(_CODE_TYPE.sub("", text))


def id_keys(ids: Texts) -> Texts:
    return np.array([id_key(text) for text in ids.tolist()], np.str_)


def read_joined(source: TableSource, others: Mapping[str, TableSource], known: Synonyms) -> Table:
    """The rows of `source`. Each of the others has one row for an id, or none, which leaves those cells empty."""
    sources = [source, *(other for _, other in sorted(others.items()))]
    table, *tables = read_each(partial(read_table, known=known), sources)
    for other in tables:
        table = _joined(table, other, known)
    return table


def has_lots_left_out(table: Table) -> Bools:
    """The rows whose id also stands on a row that `where` leaves out."""
    usage = table.usage
    left_out = np.setdiff1d(np.arange(len(usage.grid.rows)), usage.records)
    their_ids = usage.grid.columns[usage.places["id"]].take(left_out).distinct()[0]
    return np.isin(id_keys(table.texts("id")), [id_key(text) for text in their_ids])


def _joined(table: Table, other: Table, known: Synonyms) -> Table:
    keys, other_keys = id_keys(table.texts("id")), id_keys(other.texts("id"))
    other.unique_order("id", other_keys)
    place_of = {key: place for place, key in enumerate(other_keys.tolist())}
    places = np.array([place_of.get(key, -1) for key in keys.tolist()])
    is_missing = places < 0
    if is_missing.all():
        found, expected = (each.shown("id", np.arange(1))[0] for each in (other, table))
        other.refuse(f"found ids such as {found}, expected some of those of {table.name}, such as {expected}")
    if len(unused := np.setdiff1d(np.arange(len(other)), places)):
        examples = join(other.shown("id", unused[:_IDS_NAMED]))
        lacking = say("{count:,} of its rows have an id that {file} lacks", len(unused), table.name)
        intake.note("{other}: {lacking}, and are not used: {examples}", other.name, lacking, examples)

    names = [name for name in other.cells if name in known and name != "id"]
    for name in (name for name in names if name in table):
        mend = Mend(other.source.file, ("ignore",), [other.headers[name]], "or ignore the other", needs_user=True)
        raise InputError(
            f"{table.origin(name).name}, {other.name}: found {table.headers[name]!r} and {other.headers[name]!r} "
            f"for {name}, expected one. List the other under ignore",
            [mend],
        )
    origin = Origin(other.usage, np.where(is_missing, -1, other.records[places]))
    cells = {name: other.cells[name].take(np.maximum(places, 0)).overwritten(is_missing, "") for name in names}
    return replace(
        table,
        cells={**table.cells, **cells},
        headers={**table.headers, **{name: other.headers[name] for name in names}},
        scale={**table.scale, **{name: other.scale[name] for name in names if name in other.scale}},
        joined={**table.joined, **dict.fromkeys(names, origin)},
    )
