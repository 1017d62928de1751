"""The marks of a sheet of an xls: records of Excel 97 ([MS-XLS]) in a stream of a compound file ([MS-CFB])."""

import struct
from collections.abc import Iterator, Sequence

from scr_cli.inputs.marks import Area, Marks, unknown_marks
from scr_cli.messages import say

_FORMULA, _END, _COLUMNS, _SHEET, _MERGED, _BOOLEAN_OR_ERROR, _ROW, _START = (
    *(0x006, 0x00A, 0x07D, 0x085),
    *(0x0E5, 0x205, 0x208, 0x809),
)
_HIDDEN_ROW, _HIDDEN_COLUMN = 0x20, 0x01
# A formula's result is a double, unless it ends in these bytes. Its first byte then says what it is.
_NO_NUMBER, _ERROR_RESULT, _EMPTY_RESULT = b"\xff\xff", 2, 3

_LAST_SECTOR = 0xFFFFFFFA
_ENTRY_SIZE, _SMALL_SECTOR_SIZE, _SMALLEST_LARGE_STREAM = 128, 64, 4096


def xls_marks(content: bytes, sheet_number: int) -> Marks:
    try:
        stream = _workbook_stream(content)
        starts = [_words(data[:4])[0] for kind, data in _records(stream, 0) if kind == _SHEET]
        return _marks(_records(stream, starts[sheet_number]))
    except (struct.error, LookupError, ValueError):
        return unknown_marks()


def _marks(records: Iterator[tuple[int, bytes]]) -> Marks:
    marks, results = Marks(), set()
    for kind, data in records:
        if kind == _ROW:
            row, flags = struct.unpack_from("<H10xH", data)
            if flags & _HIDDEN_ROW:
                marks.hidden_rows.append(range(row, row + 1))
        elif kind == _COLUMNS:
            first, last, width, flags = struct.unpack_from("<HHH2xH", data)
            if flags & _HIDDEN_COLUMN or not width:
                marks.hidden_columns.append(range(first, last + 1))
        elif kind == _MERGED:
            for top, bottom, left, right in struct.iter_unpack("<4H", data[2:]):
                marks.merged.append(Area(range(top, bottom + 1), range(left, right + 1)))
        elif kind == _BOOLEAN_OR_ERROR:
            row, column, is_error = struct.unpack_from("<HH3xB", data)
            if is_error:
                marks.errors.append(Area.of(row, column))
        elif kind == _FORMULA:
            row, column, result = struct.unpack_from("<HH2x8s", data)
            result_type = result[0] if result.endswith(_NO_NUMBER) else None
            if result_type == _ERROR_RESULT:
                marks.errors.append(Area.of(row, column))
            results.add("blank" if result_type == _EMPTY_RESULT or not any(result) else "value")
    if results == {"blank"}:
        # This format must store a result, so a library that calculates nothing stores one of these.
        marks.untold = say("formulas that all give 0 or nothing, and may never have been calculated")
    return marks


def _records(stream: bytes, place: int) -> Iterator[tuple[int, bytes]]:
    """Of the section that starts there, without those of the charts inside it."""
    depth = 0
    while True:
        kind, size = struct.unpack_from("<HH", stream, place)
        depth += (kind == _START) - (kind == _END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[place + 4 : place + 4 + size]
        place += 4 + size


def _workbook_stream(content: bytes) -> bytes:
    power, first_entry, first_small_link, more_link_sectors = struct.unpack_from("<30xH16xI8xI4xI", content)
    size = 1 << power
    sectors = _cut(content[size:], size)
    link_sectors = list(_words(content[76:512]))
    for _ in sectors:
        if more_link_sectors > _LAST_SECTOR:
            break
        *listed, more_link_sectors = _words(sectors[more_link_sectors])
        link_sectors += listed
    links = _words(b"".join(sectors[each] for each in link_sectors[: len(sectors)] if each <= _LAST_SECTOR))

    root, *entries = _cut(_chain(sectors, links, first_entry), _ENTRY_SIZE)
    by_name = {each[:64].decode("utf-16-le", "replace").partition("\0")[0].lower(): each for each in entries[::-1]}
    start, length = _words(by_name["workbook"][116:124])
    if length >= _SMALLEST_LARGE_STREAM:
        return _chain(sectors, links, start)
    small_sectors = _cut(_chain(sectors, links, _words(root[116:120])[0]), _SMALL_SECTOR_SIZE)
    return _chain(small_sectors, _words(_chain(sectors, links, first_small_link)), start)


def _chain(sectors: list[bytes], links: Sequence[int], sector: int) -> bytes:
    """`links` gives the sector that follows each."""
    parts: list[bytes] = []
    while sector <= _LAST_SECTOR:
        if len(parts) > len(sectors):
            raise ValueError("the sectors form a loop")
        parts.append(sectors[sector])
        sector = links[sector]
    return b"".join(parts)


def _cut(data: bytes, size: int) -> list[bytes]:
    return [data[start : start + size] for start in range(0, len(data), size)]


def _words(data: bytes) -> tuple[int, ...]:
    return struct.unpack(f"<{len(data) // 4}I", data)
