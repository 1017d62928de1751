"""What to say of a column that is refused, and the reading option that would most likely mend it.

Advice is given only where the data bear it out, and never for an option that is already set.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from scr_cli.errors import InputError, Mend
from scr_cli.inputs.columns import listed_headers, own_names
from scr_cli.inputs.guesses import UNIT_NAMES, likely_headers, likely_scale, likely_word
from scr_cli.inputs.headers import simplified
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


def missing_column(usage: Usage, name: str) -> InputError:
    grid, source = usage.grid, usage.source
    message = f"{grid.name}: no column {name} among {listed_headers(grid)}"
    if source.header and not any(letter.isalpha() for header in grid.headers for letter in header):
        mend = Mend(source.file, ("header",), False, "the first row holds no names")
        return InputError(f"{message}. If the file has no header, set header to false and number its columns", [mend])

    names = own_names(usage.known)
    ours = {place for each, place in usage.places.items() if each in usage.known}
    free = [header for place, header in enumerate(grid.headers) if header and place not in ours | usage.set_aside]
    # Its own header may have been given to another name.
    likely = [header for header in grid.headers if names.get(simplified(header)) == name]
    likely = likely or likely_headers(name, usage.known, free, strictly=True)
    meant = name
    if not likely and _DATE_FOR.get(name) in usage.known:
        meant = _DATE_FOR[name]
        message = f"{grid.name}: no column {name} or {meant} among {listed_headers(grid)}"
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


def out_of_range(
    source: TableSource, column: str, plain_values: Floats, low: float, high: float, scale: float | None
) -> Advice:
    """`plain_values` are those of the column that a scale would multiply, with any that is set."""
    expected = f"a number from {low:g} to {high:g}"
    if scale is not None:
        return f"{expected} once multiplied by its scale of {scale:g}", []
    is_rate = high <= 1
    if not is_rate or not len(plain_values):
        return expected, []
    if (likely := likely_scale(plain_values, low, high)) is None:
        return f"{expected} (rates are decimals: 0.025 stands for 2.5%)", []
    unit = UNIT_NAMES[likely]
    mend = Mend(source.file, ("scale", column), likely, f"the column looks like {unit}")
    return f"{expected} (rates are decimals: if these are {unit}, set scale: {{{column}: {likely:g}}})", [mend]


def percent_header(source: TableSource, column: str, plain_values: Floats, low: float, high: float) -> Advice:
    """A header with a percent sign does not say whether 0.5 is 0.5% or 50%."""
    expected = (
        f"a percent sign, as the header has one; or set scale: {{{column}: 0.01}} if 2.5 means 2.5%, or 1 if 0.025 does"
    )
    if np.all((low <= plain_values) & (plain_values <= high)):
        reason = f"if {plain_values.max():g} means {plain_values.max():g}%; else 1"
        return expected, [Mend(source.file, ("scale", column), 0.01, reason, needs_user=True)]
    return expected, [Mend(source.file, ("scale", column), 0.01, "its header and its numbers say percentages")]


def unclear_decimal_mark(source: TableSource) -> Advice:
    mend = Mend(source.file, ("decimal",), ",", 'if 1,234 is just over one; "." if 1.234 is', needs_user=True)
    return "a clear decimal mark, as this one may split thousands. Set decimal to '.' or ','", [mend]


def unknown_words(
    source: TableSource,
    column: str,
    expected: str,
    unknown: Sequence[str],
    found: Sequence[str],
    meanings: Mapping[str, str],
) -> Advice:
    """`found` are all the column's words, the `unknown` ones among them."""
    if set(unknown) & set(source.values.get(column, {}).values()):
        return f"{expected}; the option values gave this word", []
    if len(unknown) > _MOST_WORDS_OFFERED:
        # So many are no code, but another column's content.
        return expected, []
    if any(text.isdigit() for text in unknown):
        # Beside a code that we do not know, such as 0, a 1 may not mean what it does for us.
        unknown = sorted({*unknown, *filter(str.isdigit, found)})
    mends = []
    for text in unknown:
        option = ("values", column, text)
        if word := likely_word(text, meanings):
            mends.append(Mend(source.file, option, word, "guessed from its spelling"))
        else:
            choices = f"one of {', '.join(dict.fromkeys(meanings.values()))}"
            mends.append(Mend(source.file, option, "WORD", choices, needs_user=True))
    return f"{expected}, or a word that the option values maps to one", mends
