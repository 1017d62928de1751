"""Spot or swap rates from a table: those of one date, on whole years."""

import datetime
from dataclasses import dataclass

import numpy as np

from scr_cli.errors import Mend
from scr_cli.inputs.countries import read_currencies
from scr_cli.inputs.dates import are_whole_years, parse_term
from scr_cli.inputs.headers import simplified
from scr_cli.inputs.plausibility.market import doubt_currency, doubt_rates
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
_MATURITIES_NAMED = 12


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
    table.require_column("maturity")
    kind = _kind(table)
    table, date = _of_one_date(table, valuation_date)
    table = _of_one_currency(table, currency)
    table, maturities = _on_whole_years(table)
    rates = table.numbers(kind, -0.05, 0.25)
    doubt_rates(table, kind, maturities, rates)
    return CurveQuotes(table, kind, date, maturities, rates)


def _kind(table: Table) -> str:
    kinds = [name for name in ("spot", "swap_rate") if name in table]
    if len(kinds) != 1:
        file, mends = table.source.file, []
        if kinds:
            swaps = table.headers["swap_rate"]
            mends.append(Mend(file, ("ignore",), [swaps], "or the other of the two", needs_user=True))
        elif others := [header for name, header in table.headers.items() if name not in _COLUMNS]:
            # Only the user knows which of the two a column of rates holds.
            mends.append(Mend(file, ("columns", "spot"), others[0], "for zero-coupon rates", needs_user=True))
            mends.append(Mend(file, ("columns", "swap_rate"), others[0], "for par swap rates", needs_user=True))
        found = ", ".join(table.headers.values())
        table.refuse(f"found the columns {found}; expected maturity and one of spot and swap_rate", mends)
    return kinds[0]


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
        dated = say("dated {first}", first)
        if first != last:
            dated = say("of {count} other dates, from {first} to {last},", len(others), first, last)
        count = np.sum(days != chosen)
        table.note("{file}: the rates of {date} are used; the {count:,} rows {dated} are not", date, count, dated)
    return table.take(days == chosen), date


def _of_one_currency(table: Table, currency: str) -> Table:
    codes = read_currencies(table, "currency")
    others = sorted(set(codes.tolist()) - {"", currency})
    if others and currency in codes:
        table.note("{file}: the rates in {currency} are used, and not those in {others}", currency, join(others))
        return table.take(codes == currency)
    for code in others:
        doubt_currency(table.place("currency"), say("a curve"), code, currency)
    return table


def _on_whole_years(table: Table) -> tuple[Table, Ints]:
    """In order of maturity, and those maturities."""
    expected = f"years up to {LONGEST_MATURITY}, such as 10 or 10Y"
    years = table.converted("maturity", _years, expected)
    table.require("maturity", years <= LONGEST_MATURITY, expected)
    whole = are_whole_years(years)
    if not whole.any():
        table.refuse("found no maturity of a whole number of years, expected some such as 10 or 10Y")
    if len(others := np.flatnonzero(~whole)):
        named = join(table.shown("maturity", others[:_MATURITIES_NAMED]))
        if len(others) > _MATURITIES_NAMED:
            named += say(" and {count} more", len(others) - _MATURITIES_NAMED)
        table.note("{file}: only maturities of whole years from 1 are used, so these are left out: {named}", named)
    maturities = years[whole].astype(np.int64)
    return table.take(whole).sorted_by("maturity", maturities), np.sort(maturities)


def _years(text: str) -> float | None:
    return 0 if simplified(text) in _OVERNIGHT else parse_term(text)
