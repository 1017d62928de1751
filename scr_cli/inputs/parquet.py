"""Parquet's typed columns, as the cells that a CSV of the same table would have."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from scr_cli.errors import InputError
from scr_cli.inputs.grid import BLANKS, Caution, CellGrid, Cells, require_size
from scr_cli.messages import say

_LARGEST_EXACT_INTEGER = 2**53
# Midnight in Paris, in summer and in winter, once a program has turned it to UTC and dropped the zone.
_SHIFTED_MIDNIGHTS = {"22:00:00", "23:00:00"}


def parquet_grid(content: bytes, name: str) -> CellGrid:
    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        require_size(name, file.metadata.num_rows, file.metadata.num_columns)
        table = _with_index_first(file.read(use_threads=False))
        arrays = [_decoded(column.combine_chunks()) for column in table.columns]
        columns = [_cells(array) for array in arrays]
        cautions = tuple(each for place, array in enumerate(arrays) if (each := _zone_caution(array, place)))
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"{name}: cannot be read as Parquet ({error})") from None
    headers = [re.sub(r"^__index_level_\d+__$", "", header) for header in table.column_names]
    rows = np.arange(1, len(table) + 1)
    return CellGrid(name, headers, rows, columns, np.full(len(table), len(columns)), cautions=cautions)


def _with_index_first(table: Any) -> Any:
    """pandas stores its index last or, if it counts by even steps, as those steps alone."""
    for index in reversed((table.schema.pandas_metadata or {}).get("index_columns", [])):
        if isinstance(index, str):
            if (place := table.schema.get_field_index(index)) >= 0:
                table = table.remove_column(place).add_column(0, index, table[place])
        elif index.get("name") and str(index["name"]) not in table.column_names:
            values = range(index["start"], index["stop"], index["step"])
            if len(values) == len(table):
                table = table.add_column(0, str(index["name"]), pa.array(values))
    return table


def _decoded(array: Any) -> Any:
    return array.dictionary_decode() if pa.types.is_dictionary(array.type) else array


def _cells(array: Any) -> Cells:
    kind = array.type
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return _numbers(array)
    if pa.types.is_timestamp(kind):
        # The day in the column's own zone.
        return _texts(pc.replace_substring_regex(array.cast(pa.string()), r" 00:00:00(\.0+)?(Z|[+-]\d+)?$", ""))
    if pa.types.is_nested(kind):
        return Cells(pa.repeat("(a list)", len(array)))
    if pa.types.is_duration(kind):
        # With its unit, so that it is not taken for years.
        return _texts(pc.binary_join_element_wise(array.cast(pa.int64()).cast(pa.string()), kind.unit, " "))
    try:
        return _texts(array.cast(pa.string()))
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        # Such as raw bytes, which may well be in a column that is not read.
        return _texts(pa.array([None if each is None else str(each) for each in array.to_pylist()], pa.string()))


def _numbers(array: Any) -> Cells:
    kind = array.type
    if pa.types.is_integer(kind) or pa.types.is_float64(kind):
        values = array.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    elif pa.types.is_float16(kind):
        values = array.to_numpy(zero_copy_only=False).astype(str).astype(float)
    else:
        # By way of its digits: cast directly, a float32 of 0.1 is 0.10000000149, and a decimal may be one bit off.
        values = array.cast(pa.string()).cast(pa.float64()).to_numpy(zero_copy_only=False)
    is_whole = pa.types.is_integer(kind) or (pa.types.is_decimal(kind) and kind.scale == 0)
    if is_whole and (np.abs(values) >= _LARGEST_EXACT_INTEGER).any():
        # Too long for a float, these are ids.
        return _texts(array.cast(pa.string()))
    return Cells(pa.repeat("", len(array)), values)


def _texts(array: Any) -> Cells:
    return Cells(pc.utf8_trim(array.fill_null(""), BLANKS))


def _zone_caution(array: Any, place: int) -> Caution | None:
    """An instant falls on one day or the next, depending on the zone."""
    if not pa.types.is_timestamp(array.type):
        return None
    written = array.drop_null().cast(pa.string())
    times = set(pc.utf8_slice_codeunits(written, len("2025-12-31 "), len("2025-12-31 00:00:00")).unique().to_pylist())
    zone = array.type.tz
    if not times - {"00:00:00"} or not (zone or times <= _SHIFTED_MIDNIGHTS):
        return None
    taken = say("in the zone {zone}", zone) if zone else say("as written")
    found = say("times of day such as {times}, whose day is taken {taken}", max(times), taken)
    return Caution(
        "time_zone", found, say("a date, or midnight"), say("In your own zone it may be another day"), column=place
    )
