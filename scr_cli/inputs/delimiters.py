"""Text to rows of cells: apart by a delimiter, or lined up with spaces."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from scr_cli.errors import InputError

Row = tuple[int, Sequence[Any]]
"""Its number in the file, from 1, and its cells."""

_DELIMITERS = "\t;,|"
_CHARACTERS_SAMPLED = 200_000
_LINES_SAMPLED = 200
# Wide gaps come first, as they leave a name of two words whole.
_GAPS = (re.compile(r" {2,}"), re.compile(r" +"))
# A comma between two digits may be a decimal mark.
_SURE_DELIMITER = re.compile(r"[\t;|]|(?<!\d),|,(?!\d)")


class _Alignment(NamedTuple):
    gap: re.Pattern[str]
    width: int
    lines: list[int]
    """The places, from 0, of the sampled lines that the gap splits into that many cells."""


def split_rows(text: str, name: str) -> tuple[Iterator[Row], str]:
    """The rows, and their delimiter, which is a space where columns are lined up."""
    if declared := re.match(r'"?sep=(.)"?[;,\t]*(?=[\r\n])', text, re.IGNORECASE):
        return islice(_delimited(text, declared[1], name), 1, None), declared[1]
    sample = text[:_CHARACTERS_SAMPLED]
    if alignment := _alignment(list(islice(_lines(sample), _LINES_SAMPLED))):
        return _lined_up(text, alignment), " "
    delimiter = max(_DELIMITERS, key=lambda each: _regularity(sample, each))
    return _delimited(text, delimiter, name), delimiter


def _lines(text: str) -> Iterator[str]:
    return (line[0] for line in re.finditer(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", text))


def _delimited(text: str, delimiter: str, name: str) -> Iterator[Row]:
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 1
    try:
        for row in reader:
            yield number, row
            number = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        raise InputError(f"{name}, row {number}: cannot be read as CSV ({error}); check its quotes") from None


def _regularity(sample: str, delimiter: str) -> int:
    """How many rows this delimiter splits into one same number of cells."""
    reader = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = list(islice(reader, _LINES_SAMPLED))
    except csv.Error:
        return 0
    return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)


def _alignment(lines: list[str]) -> _Alignment | None:
    """None unless spaces split most lines alike, and more of them than any delimiter does."""
    best = max((_aligned_by(gap, lines) for gap in _GAPS), key=lambda each: len(each.lines))
    filled = sum(bool(line.strip()) for line in lines)
    if len(best.lines) < 2 or 2 * len(best.lines) <= filled:
        return None
    below_title = "".join(lines[best.lines[0] :])
    return best if all(_regularity(below_title, each) < len(best.lines) for each in _DELIMITERS) else None


def _aligned_by(gap: re.Pattern[str], lines: list[str]) -> _Alignment:
    widths = [1 if _SURE_DELIMITER.search(line) else len(gap.split(line.strip())) for line in lines]
    counts = Counter(width for width in widths if width > 1)
    usual = max(counts, key=lambda width: counts[width], default=0)
    return _Alignment(gap, usual, [place for place, width in enumerate(widths) if width == usual])


def _lined_up(text: str, alignment: _Alignment) -> Iterator[Row]:
    """A title above the table, or a note apart from it, stays one cell."""
    follows_blank = False
    for place, line in enumerate(map(str.strip, _lines(text))):
        cells = alignment.gap.split(line)
        is_sentence = place < alignment.lines[0] or (follows_blank and len(cells) != alignment.width)
        # R's write.table puts its texts in quotes.
        yield place + 1, [line] if is_sentence else [cell.strip('"') for cell in cells]
        follows_blank = not line or (is_sentence and place > alignment.lines[0])
