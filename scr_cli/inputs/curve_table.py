"""Spot or swap rates from a table: those of one date, on whole years."""

import datetime
from dataclasses import dataclass

import numpy as np

from scr_cli.errors import Mend
from scr_cli.inputs import intake
from scr_cli.inputs.countries import currency_code
from scr_cli.inputs.dates import parse_term
from scr_cli.inputs.headers import simplified
from scr_cli.inputs.plausibility.curve import doubt_currency, doubt_rates
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.source import TableSource
from scr_cli.inputs.table import Table
from scr_cli.market.curve import LONGEST_MATURITY
from scr_cli.messages import join, say
from scr_cli.numerics.arrays import Floats, Ints

_COLUMNS = {
    "date": "valuation_date date_valeur date_arrete",
    "maturity": "maturite term tenor duree echeance annee year years laufzeit",
    "spot": "spot_rate zero_rate taux_spot taux_zc taux_zero_coupon",
    "swap_rate": "swap par_rate taux_swap",
    "currency": "devise ccy",
}
_OVERNIGHT = ("on", "o_n", "tn", "t_n", "1d", "overnight")


@dataclass(frozen=True)
class CurveQuotes:
    table: Table
    kind: str
    """`spot` or `swap_rate`."""
    date: datetime.date | None
    maturities: Ints
    rates: Floats


def read_curve_table(source: TableSource, valuation_date: datetime.date, currency: str) -> CurveQuotes:
    table = read_table(source, _COLUMNS)
    table.filled("maturity", needed="maturity" not in table)
    kind = _kind(table)
    table, date = _of_one_date(table, valuation_date)
    table = _of_one_currency(table, currency)
    table = _on_whole_years(table)
    table = table.sorted_by("maturity", _years(table).astype(np.int64))
    maturities, rates = _years(table).astype(np.int64), table.numbers(kind, -0.05, 0.25)
    doubt_rates(table, kind, maturities, rates)
    return CurveQuotes(table, kind, date, maturities, rates)


def _kind(table: Table) -> str:
    kinds = [name for name in ("spot", "swap_rate") if name in table]
    if len(kinds) != 1:
        _refuse_kinds(table, kinds)
    return kinds[0]


def _refuse_kinds(table: Table, kinds: list[str]) -> None:
    file, mends = table.source.file, []
    if kinds:
        mends.append(Mend(file, ("ignore",), [table.headers["swap_rate"]], "or the other of the two", needs_user=True))
    elif others := [header for name, header in table.headers.items() if name not in _COLUMNS]:
        # Only the user knows which of the two a column of rates holds.
        mends.append(Mend(file, ("columns", "spot"), others[0], "for zero-coupon rates", needs_user=True))
        mends.append(Mend(file, ("columns", "swap_rate"), others[0], "for par swap rates", needs_user=True))
    found = ", ".join(table.headers.values())
    table.refuse(f"found the columns {found}; expected maturity and one of spot and swap_rate", mends)


def _of_one_date(table: Table, valuation_date: datetime.date) -> tuple[Table, datetime.date | None]:
    """The latest date up to the valuation date or, if all come after it, the first."""
    if "date" not in table:
        return table, None
    days = table.days("date", valuation_date)
    known = days[days <= valuation_date.toordinal()]
    chosen = int(known.max() if len(known) else days.min())
    date = datetime.date.fromordinal(chosen)
    if len(others := np.unique(days[days != chosen])):
        first, last = (datetime.date.fromordinal(int(day)) for day in others[[0, -1]])
        dated = (
            say("dated {first}", first)
            if first == last
            else say("of {count} other dates, from {first} to {last},", len(others), first, last)
        )
        intake.note(
            "{file}: the rates of {date} are used; the {count:,} rows {dated} are not",
            table.name,
            date,
            np.sum(days != chosen),
            dated,
        )
    return table.take(np.flatnonzero(days == chosen)), date


def _of_one_currency(table: Table, currency: str) -> Table:
    codes = np.array([currency_code(text) for text in table.texts("currency", needed=False).tolist()])
    others = sorted(set(codes.tolist()) - {"", currency})
    if others and currency in codes:
        intake.note(
            "{file}: the rates in {currency} are used, and not those in {others}", table.name, currency, join(others)
        )
        return table.take(np.flatnonzero(codes == currency))
    for code in others:
        doubt_currency(
            say("{file}, column {currency}", table.name, table.headers["currency"]), say("a curve"), code, currency
        )
    return table


def _years(table: Table) -> Floats:
    def years(text: str) -> float | None:
        return 0 if simplified(text) in _OVERNIGHT else parse_term(text)

    expected = f"years up to {LONGEST_MATURITY}, such as 10 or 10Y"
    found = table.converted("maturity", years, expected)
    table.require("maturity", found <= LONGEST_MATURITY, expected)
    return found


def _on_whole_years(table: Table) -> Table:
    years = _years(table)
    whole = (years == np.round(years)) & (years >= 1)
    if not whole.any():
        table.refuse("found no maturity of a whole number of years, expected some such as 10 or 10Y")
    if not whole.all():
        others = np.flatnonzero(~whole)
        named = join(table.shown("maturity", others[:12])) + (
            say(" and {count} more", len(others) - 12) if len(others) > 12 else ""
        )
        intake.note(
            "{file}: only maturities of whole years from 1 are used, so these are left out: {named}", table.name, named
        )
    return table.take(np.flatnonzero(whole))
