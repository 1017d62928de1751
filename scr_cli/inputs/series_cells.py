"""The cells of a dated series: its dates, its marks for a missing value, its flags and the columns that go with it."""

import datetime
import re
from collections.abc import Collection

import numpy as np

from scr_cli.inputs import dates, intake
from scr_cli.inputs.doubts import Doubt
from scr_cli.inputs.grid import Cells
from scr_cli.inputs.headers import simplified
from scr_cli.inputs.marks import ERROR
from scr_cli.inputs.series_layout import holds_periods
from scr_cli.inputs.table import Table
from scr_cli.messages import join, say
from scr_cli.numerics.arrays import Ints

_MISSING = re.compile(r"[-.:–—…]+|\(?(?:n[./]?[acd]\.?|nan|null|none|[osx])\)?|#n/?[av]\b.*", re.IGNORECASE)
# Eurostat's letters, which SDMX and INSEE mostly share: b is a break, f a forecast, and p provisional.
_LETTERS = "[abcdefimnprsuvz]{1,3}"
_FLAGGED = re.compile(
    rf"(?P<value>.*[\d%:])(?:\s*[(\[]{_LETTERS}[)\]]|\s+{_LETTERS}|[pre]|\s*\*+)",
    re.IGNORECASE,
)
_DOUBTED_FLAGS = {
    say("a break in series"): ("b", "break|rupture|bruch"),
    say("a forecast"): ("f", "forecast|prevision|prognose"),
}
_STATUS = re.compile(r"codes|(?:\w+_)?(?:flags?|status|statut)(?:_\d+)?")
_BESIDE_A_SERIES = re.compile(
    r"(?:px_)?(?:open|high|low|close|volume|vol|bid|ask)|change|chg_\w+|var|variation|openint|open_interest"
    r"|ouv|ouverture|(?:plus_)?(?:haut|bas)|eroffn|eroffnung|hoch|tief|volumen|otwarcie|najwyzszy|najnizszy|wolumen"
    r"|dividends|stock_splits|obs_(?:conf|com|comment|pre_break)|comment|commentaire|"
)


def series_days(table: Table, near: datetime.date) -> Ints:
    """As ordinals. A year of two digits is the one closest to `near`."""
    table.filled("date", needed=True)
    first_year, is_month_first = near.year - 50, _is_month_first(table)

    def as_iso(text: str) -> str:
        day = dates.month_first_date(text, first_year) if is_month_first else None
        return str(day or dates.period_end(text, first_year) or text)

    return table.rewritten("date", as_iso).days("date", near)


def _is_month_first(table: Table) -> bool:
    texts = table.cells["date"].distinct()[0]
    day_first, month_first = dates.proofs_of_order(texts)
    header = table.headers["date"]
    if day_first and month_first:
        table.refuse(f"found {day_first!r} and {month_first!r} under {header}, expected day and month in one order")
    if day_first or not (month_first or dates.fills_more_months_if_month_first(texts)):
        return False
    reason = say("as they would else crowd into the first days of a few months")
    if month_first:
        reason = say("as {month_first} shows", month_first)
    table.note("{file}, column {header}: dates are read month first, {reason}", header, reason)
    return True


def bare_values(table: Table, column: str, days: Ints, subject: str) -> Table:
    """With no flag on that column's values, and nothing for those that are missing. Breaks are doubted."""
    flags = table.cells[column].rewritten(lambda text: _value_and_flag(text)[1])
    _doubt_flags(table, column, days, subject, flags)
    if (status := _status_place(table, column)) is not None:
        _doubt_flags(table, column, days, subject, table.usage.grid.columns[status].take(table.records))
    if count := np.count_nonzero(~flags.among([""])):
        header = table.headers[column]
        table.note("{file}, column {header}: {count:,} values are read without their flags", header, count)
    return table.rewritten(column, lambda text: _value_and_flag(text)[0])


def _value_and_flag(text: str) -> tuple[str, str]:
    if text == ERROR:
        # A workbook's #N/A, as price services leave it on a day with no price.
        return "", ""
    found = _FLAGGED.fullmatch(text)
    value, flag = (found["value"], text[found.end("value") :].strip()) if found else (text, "")
    return "" if _MISSING.fullmatch(value) else value, flag


def _status_place(table: Table, column: str) -> int | None:
    """The column of flags just after this one or, if the file has only one and it is not another series', that one."""
    own, labels = table.usage.places.get(column), [simplified(header) for header in table.usage.grid.headers]
    places = [place for place, label in enumerate(labels) if _STATUS.fullmatch(label) and label != "conf_status"]
    if own is not None and own + 1 in places:
        return own + 1
    return next((place for place in places if len(places) == 1 or labels[place].startswith("obs")), None)


def _doubt_flags(table: Table, column: str, days: Ints, subject: str, flags: Cells) -> None:
    texts, places = flags.distinct()
    words = [simplified(text) for text in texts]
    for meaning, (letter, in_words) in _DOUBTED_FLAGS.items():
        says_so = [bool(re.search(letter if re.fullmatch(_LETTERS, word) else in_words, word)) for word in words]
        # No move leads up to the first date.
        flagged = days[np.array(says_so, bool)[places] & (days > days.min(initial=np.iinfo(np.int64).max))]
        if len(flagged):
            found = say("{meaning}, flagged on {date}", meaning, datetime.date.fromordinal(flagged.min()))
            found += f" and {len(flagged) - 1:,} later dates" if len(flagged) > 1 else ""
            usual = say("observations of one definition throughout")
            advice = say("Mend the series, or leave those dates out")
            intake.doubt(Doubt("history_flag", table.place(column), found, usual, None, (subject,), advice))


def companions(table: Table, used: Collection[str] = ()) -> set[int]:
    """The file's columns that are no other series: flags, labels, more dates, a day's other prices, or a copy."""
    grid = table.usage.grid
    own = {table.usage.places[name] for name in ("date", *used) if name in table.usage.places}
    copies = [grid.columns[place].take(table.records).as_text() for place in own]

    def is_companion(place: int) -> bool:
        cells, label = grid.columns[place].take(table.records), simplified(grid.headers[place])
        if _STATUS.fullmatch(label) or (grid.headers[place] and _BESIDE_A_SERIES.fullmatch(label)):
            return True
        is_date = bool(re.search("date|time|period|update", label)) and holds_periods(cells)
        return is_date or len(cells.distinct()[0]) == 1 or any(map(cells.as_text().equals, copies))

    return set(filter(is_companion, set(range(len(grid.headers))) - own - table.usage.set_aside))


def set_companions_aside(table: Table, used: Collection[str]) -> None:
    places = companions(table, used)
    table.usage.set_aside.update(places)
    if headers := [header for place in sorted(places) if (header := table.usage.grid.headers[place])]:
        table.note("{file}: these columns hold no other series, and are set aside: {headers}", join(headers))
