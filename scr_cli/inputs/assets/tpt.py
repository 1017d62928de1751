"""FinDatEx's Tripartite Template (TPT, version 7), in which managers send what their funds hold.

Its fields go by their numbers, which have outlasted the words after them. They become an ordinary table of holdings.
"""

import datetime
import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from scr_cli.errors import InputError
from scr_cli.inputs import intake
from scr_cli.inputs.assets.kinds import categories_of, read_kinds
from scr_cli.inputs.assets.lines import Background
from scr_cli.inputs.assets.prices import with_numbers
from scr_cli.inputs.countries import read_currencies
from scr_cli.inputs.dates import parse_date
from scr_cli.inputs.grid import CellGrid
from scr_cli.inputs.headers import Synonyms, simplified
from scr_cli.inputs.joins import id_keys
from scr_cli.inputs.plausibility.row_doubts import RowDoubts
from scr_cli.inputs.reader import table_from
from scr_cli.inputs.source import TableSource
from scr_cli.inputs.table import Table
from scr_cli.messages import join, say
from scr_cli.models.assets import BOND_KINDS, FIXED, INFLATION
from scr_cli.numerics.arrays import Bools, Floats, Ints

# The fields that are columns of any table of holdings.
_COLUMNS = {
    "1": "fund",
    "12": "cic",
    "14": "id",
    "19": "nominal",
    "21": "currency",
    "24": "market_value",
    "32": "coupon_type",
    "33": "coupon",
    "37": "margin",
    "39": "maturity_date",
    "46": "issuer",
    "49": "issuer_group",
    "52": "country",
    "59": "rating",
}
# Those that are read here alone.
_OWN = {
    "4": "portfolio_currency",
    "5": "net_asset_value",
    "6": "valuation_date",
    "7": "reporting_date",
    "17b": "side",
    "22": "quoted_value",
    "26": "weight",
    "40": "redemption_type",
}
_USUAL = (
    "1_Portfolio_identifying_data 12_CIC_code_of_the_instrument 14_Identification_code_of_the_instrument "
    "14_Identification_code_of_the_financial_instrument 19_Nominal_amount 26_Valuation_weight 33_Coupon_rate "
    "39_Maturity_date 46_Issuer_name 59_Credit_quality_step"
)
USUAL_HEADERS = {simplified(header): "" for header in _USUAL.split()}
"""By which its row of headers is told from a title, and its sheet from others."""
_NUMBERED = re.compile(r"0*(\d{1,4})([a-z])?[\W_]+[^\W\d_]", re.IGNORECASE)
_IN_PERCENT = {"coupon": 0.01, "margin": 0.01}
# A month may end on a weekend or a holiday.
_DAYS_APART = 5
_USUAL_GAP_TO_NET_ASSETS = 0.01
# So many coupons, none of them above this, were probably written as decimals.
_TELLING_COUNT, _LOW_COUPON = 3, 0.0012


def is_tpt(grid: CellGrid) -> bool:
    fields = set(map(_number, grid.headers))
    return {"12", "14"} <= fields and not fields.isdisjoint({"1", "24", "26"})


def read_tpt(grid: CellGrid, source: TableSource, known: Synonyms, background: Background) -> Table:
    """The user's own reading options come first."""
    table = _by_numbers(grid, source, known)
    funds = np.unique(id_keys(table.texts("fund")), return_inverse=True)[1]
    _check_dates(table, funds, background.today)
    has_amounts = bool(table.filled("market_value").any() or not table.filled("weight").any())
    values = _values(table, has_amounts)
    table = with_numbers(table, "market_value", values)
    # Cash and fees often have no code.
    table = table.overwritten("id", ~table.filled("id"), pa.array(table.row_ids.tolist()))
    _doubt_totals(table, funds, values)

    bonds = np.isin(categories_of(read_kinds(table)), BOND_KINDS)
    if (worthless := bonds & (values == 0)).any():
        table.note("{file}: {count:,} of its bonds have no value, and are left out", worthless.sum())
        table, bonds, values = table.take(~worthless), bonds[~worthless], values[~worthless]
    table = _with_coupons(table, bonds)
    table = _with_nominals(table, bonds, values, has_amounts, background.currency)
    return _with_maturities(table, bonds, background.today)


def _number(header: str) -> str:
    found = _NUMBERED.match(header)
    return f"{found[1]}{found[2] or ''}".lower() if found else ""


def _by_numbers(grid: CellGrid, source: TableSource, known: Synonyms) -> Table:
    names, set_aside = _COLUMNS | _OWN, {simplified(header) for header in source.ignore}
    columns: dict[str, str] = {}
    for header in grid.headers:
        name = names.get(_number(header))
        if not name or name in source.columns or simplified(header) in set_aside:
            continue
        if columns.setdefault(name, header) != header:
            raise InputError(
                f"{grid.name}: found the columns {columns[name]!r} and {header!r} for the TPT's field "
                f"{_number(header)}, expected one. List the other under ignore"
            )
    numbered = source.model_copy(update={"columns": columns | source.columns})
    table = table_from(grid, numbered, {**known, **dict.fromkeys(_OWN.values(), "")})
    table.usage.names_read.update(columns)
    table.usage.set_aside.update(place for place, header in enumerate(grid.headers) if _number(header))
    used = join(sorted(map(_number, columns.values()), key=lambda number: int(number.rstrip("b"))))
    intake.note(
        say("{file}: read as a TPT, with rates in percent", grid.name)
        + (say(", from its fields {used}", used) if bool(used) else "")
    )
    return replace(table, scale={**_IN_PERCENT, **table.scale})


def _check_dates(table: Table, funds: Ints, today: datetime.date) -> None:
    """One fund has one date, which should be the closing's."""
    column = "reporting_date" if table.filled("reporting_date").any() else "valuation_date"
    dated = table.filled(column)
    if not dated.any():
        return
    table, funds = table.take(dated), funds[dated]
    days = table.days(column, today)
    _, firsts, places = np.unique(funds, return_index=True, return_inverse=True)
    table.require(column, days == days[firsts][places], "one date for each fund. Keep the rows of one date with where")
    is_far = np.abs(days - today.toordinal()) > _DAYS_APART
    advice = say("That day's holdings are scaled to today's value of the fund")
    _doubt_funds(table, firsts[is_far[firsts]], column, say("holdings at the valuation date, {today}", today), advice)


def _values(table: Table, has_amounts: bool) -> Floats:
    """In the portfolio's currency, with accrued interest. A file that has none goes by its weights."""
    if has_amounts:
        values = table.amounts("market_value")
    else:
        net_assets = table.amounts("net_asset_value", needed=False)
        values = table.amounts("weight") * (net_assets if net_assets.all() else 1)
    is_unsigned = table.matching("side", lambda text: text.upper() == "L") & (values > 0)
    table.note_count("{file}: {count:,} of its liabilities have no sign, and are read as negative", is_unsigned)
    return np.where(is_unsigned, -values, values)


def _doubt_totals(table: Table, funds: Ints, values: Floats) -> None:
    """A share class may give the values of its whole fund, so either its weights or its net assets may agree."""
    firsts = np.unique(funds, return_index=True)[1]
    net_assets, totals = table.amounts("net_asset_value", needed=False)[firsts], np.bincount(funds, values)
    weights = np.bincount(funds, table.amounts("weight", needed=False))
    agrees = np.isclose(totals, net_assets, rtol=_USUAL_GAP_TO_NET_ASSETS)
    for whole in (1, 100):
        agrees |= np.isclose(weights, whole, rtol=_USUAL_GAP_TO_NET_ASSETS)
    advice = say("Lines may be missing. Those that are given are scaled to the value of the fund")
    for fund in np.flatnonzero(~agrees & ((net_assets != 0) | (weights != 0))):
        if net_assets[fund]:
            column = "net_asset_value"
            usual = say("the total of the fund's lines, which is {totals:,.6g}", totals[fund])
        else:
            column, usual = "weight", say("weights that add up to 1, and this fund's make {weights:.4g}", weights[fund])
        _doubt_funds(table, firsts[[fund]], column, usual, advice)


def _doubt_funds(table: Table, records: Ints, column: str, usual: str, advice: str) -> None:
    """Each of these records stands for its fund."""
    if len(records):
        table = table.take(records)
        doubts = RowDoubts(table, table.texts("fund"))
        doubts.add("fund_holdings", column, np.ones(len(records), bool), usual, advice=advice)


def _with_coupons(table: Table, bonds: Bools) -> Table:
    """`Variable` is a step-up or a fixed-to-float bond, and only `Floating` is a floater."""
    if bonds.any():
        table.require_column("coupon")
    is_variable = bonds & _is(table, "coupon_type", "variable")
    usual = say("Fixed, Floating or Inflation_linked, as the later coupons of such a bond are not told")
    advice = say("It is taken as a fixed-rate bond, at today's coupon until its maturity")
    doubts = RowDoubts(table, table.texts("id"), np.abs(table.amounts("market_value", needed=False)))
    doubts.add("bond_terms", "coupon_type", is_variable, usual, advice=advice)
    table = table.overwritten("coupon_type", is_variable, FIXED)
    # The specification itself has this spelling.
    table = table.overwritten("coupon_type", _is(table, "coupon_type", "infation_linked"), INFLATION)

    floaters = bonds & table.matching("coupon_type", lambda text: simplified(text).startswith("float"))
    table = table.blanked("margin", ~floaters)
    for column, lines in (("coupon", bonds), ("margin", floaters)):
        if (empty := lines & ~table.filled(column)).any():
            table.note("{file}: {count:,} of its bonds give no {column}, which is taken as 0", empty.sum(), column)
            table = with_numbers(table, column, table.blanked(column, ~lines).amounts(column, needed=False))

    coupons = table.blanked("coupon", ~bonds).amounts("coupon", needed=False)
    if np.count_nonzero(coupons) >= _TELLING_COUNT and coupons.max() <= _LOW_COUPON:
        advice = say("If they are decimals, set scale: {coupon: 1, margin: 1}")
        doubts.add("bond_terms", "coupon", coupons > 0, say("coupons in percent, as 1.5 for 1.5%"), advice=advice)
    return table


def _with_nominals(table: Table, bonds: Bools, values: Floats, has_amounts: bool, currency: str) -> Table:
    """A nominal is in the currency of quotation, and the line's two values give the rate of exchange.

    Where they do not, the bond is taken at par. Its flows are scaled to its value anyway, so only its income moves.
    """
    nominals, quoted = table.amounts("nominal", needed=False), table.amounts("quoted_value", needed=False)
    own, of_fund = (read_currencies(table, column) for column in ("currency", "portfolio_currency"))
    is_same = (own == "") | (own == np.where(of_fund == "", currency, of_fund))
    rates = np.abs(np.divide(values, quoted, out=(is_same & has_amounts).astype(float), where=quoted != 0))
    nominals = nominals * rates
    at_par = bonds & (nominals == 0)
    table.note_count("{file}: {count:,} of its bonds have no nominal in the fund's currency, so are at par", at_par)
    # No field holds a linker's index ratio, so its indexation is taken to be all that it is worth above par.
    is_indexed = bonds & table.matching("coupon_type", lambda text: simplified(text).startswith(INFLATION))
    return with_numbers(table, "nominal", np.where(at_par | (is_indexed & (values > nominals)), values, nominals))


def _with_maturities(table: Table, bonds: Bools, today: datetime.date) -> Table:
    def is_past(text: str) -> bool:
        day = parse_date(text, today.year - 20)
        return day is not None and day <= today

    matured = bonds & table.matching("maturity_date", is_past)
    table.note_count(
        "{file}: {count:,} of its bonds have matured by {today}, and are taken as due at once", matured, today
    )
    sinking = bonds & _is(table, "redemption_type", "sinkable") & ~table.filled("repayment")
    table.note_count("{file}: {count:,} of its bonds sink on dates not told, so are repaid at maturity", sinking)
    return table.overwritten("maturity_date", matured, str(today + datetime.timedelta(days=1)))


def _is(table: Table, column: str, word: str) -> Bools:
    return table.matching(column, lambda text: simplified(text) == word)
