"""What to say of a column that is refused, and the reading option that would most likely mend it.

Advice is given only where the data bear it out, and never for an option that is already set. No reader acts on it.
"""

import difflib
import re
from collections.abc import Mapping, Sequence
from functools import partial

from scr_cli.errors import InputError, Mend
from scr_cli.inputs.headers import CLOSE_SPELLING, likely_headers, own_names, simplified
from scr_cli.inputs.marks import ERROR, MERGED, UNCALCULATED, WRITTEN_ERRORS
from scr_cli.inputs.numbers import outside
from scr_cli.inputs.problems import FileWide, MissingColumn
from scr_cli.inputs.source import TableSource
from scr_cli.inputs.usage import Usage
from scr_cli.numerics.arrays import Floats

# What was expected, and the mends.
Advice = tuple[str, list[Mend]]

_MOST_WORDS_OFFERED = 12
# One value for every row makes no sense for these.
_NO_DEFAULT = {"id", "reserve", "book_value", "market_value", "nominal", "maturity", "scenario", "year", "deflator"}
_NO_DEFAULT |= {"age", "male", "female", "expiry", "volatility"}
# A date may stand for these.
_DATE_FOR = {"age": "birth_date", "seniority": "issue_date", "maturity": "maturity_date"}
_NO_HEADER = "If the file has no header, set header to false and number its columns"
_FAULTS_SHOWN = {
    ERROR: "an error such as #N/A",
    UNCALCULATED: "a formula with no stored result",
    MERGED: "a cell that is merged with another",
}
EXPECTED_FOR_FAULTS = {
    (UNCALCULATED,): FileWide("a value. Open the workbook in a spreadsheet, recalculate it and save it"),
    (MERGED,): FileWide("a value of its own. Unmerge the cells, and fill each"),
    (ERROR,): "a value. Mend its formula, or empty the cell",
    WRITTEN_ERRORS: "a value, not a spreadsheet's error. Mend the cell, or say what it stands for under values",
}
# A file that names no more of the reader's columns than this is most likely another table.
_FEW_COLUMNS = 2
_SHORTEST_START = 3
_UNIT_NAMES = {0.01: "percentages", 0.0001: "basis points"}


def shown(text: str) -> str:
    """A cell, for a message."""
    return _FAULTS_SHOWN.get(text, repr(text[:60])) if text else "nothing"


def missing_column(usage: Usage, name: str) -> InputError:
    together = partial(_missing_columns, usage)
    return MissingColumn(_missing_alone(usage, name), usage.grid.name, name, together, _is_foreign(usage))


def _is_foreign(usage: Usage) -> bool:
    found = sum(name in usage.known for name in usage.places)
    return found <= _FEW_COLUMNS and len(usage.known) > 3 * _FEW_COLUMNS


def _has_no_names(usage: Usage) -> bool:
    """Whether the first row is data: it has no word or, in a foreign file, is mostly numbers."""
    headers = list(filter(None, usage.grid.headers))
    numbers = sum(not any(map(str.isalpha, header)) for header in headers)
    is_data = numbers == len(headers) or (_is_foreign(usage) and 2 * numbers > len(headers))
    return usage.source.header and is_data


def _is_unsplit(usage: Usage) -> bool:
    return len(usage.grid.headers) == 1 and len(re.findall(r"[^\W_]+", usage.grid.headers[0])) > _FEW_COLUMNS


def _missing_columns(usage: Usage, names: Sequence[str]) -> str:
    grid = usage.grid
    if _is_unsplit(usage):
        return str(_missing_alone(usage, names[0]))
    message = f"{grid.name}: no column {', '.join(names[:-1])} or {names[-1]} among {grid.listed_headers}"
    if _has_no_names(usage):
        return f"{message}. {_NO_HEADER}"
    mends = [mend for name in names for mend in _missing_alone(usage, name).mends]
    guesses = [f"{mend.option[-1]} may be {mend.value!r}" for mend in mends if not mend.needs_user]
    advice = "Name each under columns" + (f" ({', '.join(guesses)})" if guesses else "")
    if any(mend.option[0] == "defaults" for mend in mends):
        advice += ", or give it a value under defaults"
    if _is_foreign(usage) and not guesses:
        return f"{message}. Check that this is the right file. If so, {advice[0].lower()}{advice[1:]}"
    return f"{message}. {advice}"


def _missing_alone(usage: Usage, name: str) -> InputError:
    grid, source = usage.grid, usage.source
    message = f"{grid.name}: no column {name} among {grid.listed_headers}"
    if _is_unsplit(usage):
        return InputError(
            f"{grid.name}: found one column, {shown(grid.headers[0])}; expected a table whose cells are apart by "
            "commas, semicolons, tabs or |, with no quotes around whole rows. For another delimiter, such as ~, "
            "put the line sep=~ at the top"
        )
    if _has_no_names(usage):
        mend = Mend(source.file, ("header",), False, "the first row holds no names")
        return InputError(f"{message}. {_NO_HEADER}", [mend])

    names = own_names(usage.known)
    ours = {place for each, place in usage.places.items() if each in usage.known}
    free = [header for place, header in enumerate(grid.headers) if header and place not in ours | usage.set_aside]
    # Its own header may have been given to another name.
    likely = [header for header in grid.headers if names.get(simplified(header)) == name]
    likely = likely or likely_headers(name, usage.known, free, strictly=True)
    meant = name
    if not likely and _DATE_FOR.get(name) in usage.known:
        meant = _DATE_FOR[name]
        message = f"{grid.name}: no column {name} or {meant} among {grid.listed_headers}"
        likely = likely_headers(meant, usage.known, free, strictly=True)
    if len(likely) == 1:
        mend = Mend(source.file, ("columns", meant), likely[0], "guessed from its name")
        return InputError(f"{message}. If it is {likely[0]!r}, name that under columns", [mend])

    mends, ways = [], []
    if candidates := list(dict.fromkeys([*likely, *likely_headers(name, usage.known, free), *free])):
        ways.append("name it under columns")
        choices = f"one of {', '.join(candidates[:_MOST_WORDS_OFFERED])}"
        mends.append(Mend(source.file, ("columns", name), "HEADER", choices, needs_user=True))
    if name not in _NO_DEFAULT and name in usage.known:
        ways.append("give it a value under defaults")
        mends.append(Mend(source.file, ("defaults", name), "VALUE", "if the file lacks it", needs_user=True))
    return InputError(f"{message}. {', or '.join(ways or ['add it to the file']).capitalize()}", mends)


def out_of_range(source: TableSource, column: str, plain_values: Floats, low: float, high: float) -> Advice:
    """For a column that has no scale. `plain_values` are those that one would multiply."""
    expected, is_rate = f"a number from {low:g} to {high:g}", high <= 1
    if not is_rate or not len(plain_values):
        return expected, []
    # A unit explains a whole column that lies outside its range, and not some stray cells.
    is_mostly_outside = outside(plain_values, low, high).mean() > 0.5
    for scale, unit in _UNIT_NAMES.items():
        if is_mostly_outside and not outside(scale * plain_values, low, high).any():
            mend = Mend(source.file, ("scale", column), scale, f"the column looks like {unit}")
            return f"{expected} (rates are decimals: if these are {unit}, set scale: {{{column}: {scale:g}}})", [mend]
    return f"{expected} (rates are decimals: 0.025 stands for 2.5%)", []


def percent_header(source: TableSource, column: str, plain_values: Floats, low: float, high: float) -> Advice:
    """A header with a percent sign does not say whether 0.5 is 0.5% or 50%."""
    expected = (
        f"a percent sign, as the header has one; or set scale: {{{column}: 0.01}} if 2.5 means 2.5%, or 1 if 0.025 does"
    )
    if not outside(plain_values, low, high).any():
        reason = f"if {plain_values.max():g} means {plain_values.max():g}%; else 1"
        return expected, [Mend(source.file, ("scale", column), 0.01, reason, needs_user=True)]
    return expected, [Mend(source.file, ("scale", column), 0.01, "its header and its numbers say percentages")]


def unclear_decimal_mark(source: TableSource) -> Advice:
    mend = Mend(source.file, ("decimal",), ",", 'if 1,234 is just over one; "." if 1.234 is', needs_user=True)
    return FileWide("a clear decimal mark, as this one may split thousands. Set decimal to '.' or ','"), [mend]


def unknown_words(
    source: TableSource, column: str, unknown: Sequence[str], found: Sequence[str], meanings: Mapping[str, str]
) -> Advice:
    """What to add to the words that were expected. `found` are all the column's, the `unknown` ones among them."""
    if set(unknown) & set(source.values.get(column, {}).values()):
        return "; the option values gave this word", []
    if len(unknown) > _MOST_WORDS_OFFERED:
        # So many are no code, but another column's content.
        return "", []
    if any(text.isdigit() for text in unknown):
        # Beside a code that we do not know, such as 0, a 1 may not mean what it does for us.
        unknown = sorted({*unknown, *filter(str.isdigit, found)})
    mends = []
    for text in unknown:
        option = ("values", column, text)
        if word := _likely_word(text, meanings):
            mends.append(Mend(source.file, option, word, "guessed from its spelling"))
        else:
            choices = f"one of {', '.join(dict.fromkeys(meanings.values()))}"
            mends.append(Mend(source.file, option, "WORD", choices, needs_user=True))
    return ", or a word that the option values maps to one", mends


def _likely_word(text: str, meanings: Mapping[str, str]) -> str | None:
    """Our word for one that is a known word cut short, drawn out or misspelt, if they all agree on it."""
    word = simplified(text)
    if len(word) < _SHORTEST_START:
        return None
    alike = [known for known in meanings if known.startswith(word)]
    alike = alike or difflib.get_close_matches(word, meanings, 3, CLOSE_SPELLING)
    found = {meanings[known] for known in alike}
    return found.pop() if len(found) == 1 else None
