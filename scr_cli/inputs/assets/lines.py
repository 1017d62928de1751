"""One table of asset lines: the asset list's own, or what investment funds hold."""

import datetime
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from scr_cli.inputs.assets import prices, template
from scr_cli.inputs.assets.kinds import kind_column
from scr_cli.inputs.assets.prices import require_near_nominal
from scr_cli.inputs.assets.terms import OWN_COLUMNS, LineTerms
from scr_cli.inputs.countries import read_currencies
from scr_cli.inputs.joins import has_lots_left_out, id_keys
from scr_cli.inputs.lots import read_ids
from scr_cli.inputs.maturities import Maturities
from scr_cli.inputs.plausibility import asset_terms
from scr_cli.inputs.plausibility.assets import PERPETUAL_YEARS, doubt_holdings, doubt_kinds, doubt_perpetuals
from scr_cli.inputs.plausibility.row_doubts import RowDoubts
from scr_cli.inputs.problems import Readers, all_of, read_each
from scr_cli.inputs.ratings import read_ratings
from scr_cli.inputs.sovereigns import read_treatments
from scr_cli.inputs.table import Table
from scr_cli.market.curve import Curve
from scr_cli.market.generator import Dynamics
from scr_cli.messages import say
from scr_cli.models.assets import BOND_KINDS, CASH_KINDS, DERIVATIVE, INFLATION, Assets
from scr_cli.numerics.arrays import Columns, Texts

_SYNONYMS = {
    "id": "identifiant isin code ligne",
    "kind": "type class asset_class asset_type classe classe_actif type_actif nature categorie",
    "cic": "code_cic cic_code",
    "book_value": "valeur_comptable valeur_nette_comptable vnc vc buchwert",
    "market_value": "valeur_marche vm valeur_boursiere valeur_realisation marktwert",
    "nominal": "valeur_nominale face_value nennwert notional notionnel",
    "quantity": "quantite",
    **prices.COLUMNS,
    "coupon": "taux_coupon coupon_rate taux_facial kupon",
    "coupon_type": "type_coupon type_taux",
    "repayment": "remboursement mode_remboursement amortissement type_amortissement amortisation amortization",
    "maturity": "maturite maturite_residuelle duree_residuelle restlaufzeit",
    "maturity_date": "date_echeance echeance date_maturite falligkeit",
    "tenor": "",
    "rating": "notation note cqs",
    "issuer": "emetteur emittent",
    "issuer_group": "groupe_emetteur",
    "currency": "devise wahrung",
    "country": "pays issuer_country pays_emetteur",
    "treatment": "",
    "collateral": "",
    **{name: column.headers for name, column in OWN_COLUMNS.items()},
}
COLUMNS = {name: f"{others} {template.CODES.get(name, '')}" for name, others in _SYNONYMS.items()}
COLUMNS |= dict.fromkeys(template.FLAGS, "")
_AMOUNTS = ("book_value", "market_value", "nominal", "impairment", "collateral")


@dataclass(frozen=True)
class Background:
    """What the lines are read against."""

    today: datetime.date
    curve: Curve | None = None
    """The basic one. Without it, because it could not be read, market values are not set against it."""
    currency: str = "EUR"
    sovereigns: Collection[str] = ()
    """The issuers whose treatment the config gives."""
    dynamics: Dynamics = Dynamics()  # noqa: RUF009 (it is frozen)


def read_lines(table: Table, background: Background, looked_through: Collection[str], has_books: bool = True) -> Assets:
    """In the table's order. `looked_through` has the `id_key` of each fund whose holdings are known."""
    template.set_aside_other_columns(table)
    template.require_no_units(table)
    table, by_price = prices.with_values(table, has_books)
    terms = LineTerms(table, background.today)
    columns = all_of(_readers(table, terms, has_books))
    maturities: Maturities = columns["maturity"]
    years_left = np.where(maturities.endless, PERPETUAL_YEARS, maturities.exact_years)
    columns["maturity"] = np.ceil(years_left).astype(np.int64)
    columns["early"] = columns["maturity"] - years_left
    lines = Assets.from_columns(_shared_between_lots(table, columns) | {"fund": np.full(len(table), "")})
    _require_consistent(table, lines, background)

    doubts = RowDoubts(table, lines.id, np.abs(lines.market_value))
    is_looked_through = np.isin(id_keys(lines.id), list(looked_through))
    doubt_kinds(doubts, kind_column(table), lines, is_looked_through)
    doubt_perpetuals(doubts, maturities)
    # The bounds on prices are wide, and go by the nearest whole year.
    nearest_years = np.where(maturities.endless, PERPETUAL_YEARS, maturities.years)
    doubt_holdings(
        doubts, replace(lines, maturity=nearest_years), maturities.column, background.curve, background.currency
    )
    template.doubt_flags(doubts, lines)
    _doubt_amounts_not_shared(doubts)
    prices.doubt_quantities(doubts, lines, by_price, background.currency)
    asset_terms.doubt_ratings(doubts, lines)
    asset_terms.doubt_unused_terms(doubts, terms, lines)
    lines = asset_terms.with_short_hedges_cut(doubts, lines, maturities)
    if not has_books:
        lines = asset_terms.without_coupon_floors(doubts, lines)
    if background.curve:
        asset_terms.doubt_missing_floors(doubts, lines, background.curve)
        asset_terms.doubt_unindexed_values(doubts, lines, background.curve, background.dynamics, background.currency)
        asset_terms.doubt_derivative_values(doubts, lines, maturities, background.curve, background.dynamics)
    of_states = read_treatments(doubts, lines, background.currency, background.today.year, background.sovereigns)
    return replace(lines, treatment=np.where(lines.of_kind("government_bond"), of_states, lines.treatment))


def _readers(table: Table, terms: LineTerms, has_books: bool) -> Readers:
    market_values = partial(table.amounts, "market_value")
    return {
        "id": partial(read_ids, table),
        "instrument": lambda: terms.instruments,
        "kind": lambda: terms.categories,
        "holding": lambda: terms.holdings,
        "book_value": partial(table.amounts, "book_value") if has_books else market_values,
        "market_value": market_values,
        "nominal": lambda: terms.nominals(market_values()),
        "coupon": terms.coupons,
        "coupon_type": lambda: terms.coupon_types,
        "repayment": terms.repayments,
        "maturity": terms.maturities,
        "tenor": terms.tenors,
        "rating": partial(read_ratings, table),
        "issuer": partial(table.texts, "issuer", needed=False),
        "group": partial(table.texts, "issuer_group", needed=False),
        "currency": partial(_currencies, table),
        "treatment": lambda: terms.treatments,
        "collateral": terms.collateral,
        **{name: partial(terms.own_column, name) for name in OWN_COLUMNS},
    }


def _shared_between_lots(table: Table, columns: Columns) -> Columns:
    """An amount that a joined table gives for an id is the total of its rows, which share it by market value."""
    names = [name for name in _AMOUNTS if name in table.joined]
    if not names:
        return columns
    _, lots = np.unique(id_keys(columns["id"]), return_inverse=True)
    sizes = np.abs(columns["market_value"]) + 1e-300
    shares = sizes / np.bincount(lots, sizes)[lots]
    return columns | {name: shares * columns[name] for name in names}


def _doubt_amounts_not_shared(doubts: RowDoubts) -> None:
    table = doubts.table
    names = [name for name in _AMOUNTS if name in table.joined and not table.origin(name).source.where]
    if not (names and table.usage.source.where):
        return
    split = has_lots_left_out(table)
    usual = say("an amount for these lots alone, as where leaves out others of that id")
    advice = say("They take all of it. If it is the total of every lot, give it in the first table, lot by lot")
    for name in names:
        doubts.add("joined_amount", name, split & table.filled(name), usual, advice=advice)


def _currencies(table: Table) -> Texts:
    """A misspelt code would count as a foreign currency."""
    codes = read_currencies(table, "currency")
    valid = np.array([bool(re.fullmatch(r"([A-Z]{3})?", code)) for code in codes.tolist()])
    table.require("currency", valid, "a code of three letters, such as EUR")
    return codes


def _require_consistent(table: Table, lines: Assets, background: Background) -> None:
    cash = lines.of_kind(*CASH_KINDS)
    may_be_negative = lines.of_kind("cash") | np.char.endswith(lines.instrument, "_swap")

    def require_value(column: str) -> None:
        values = getattr(lines, column)
        table.require(column, may_be_negative | (values >= 0), "an amount that is not negative")
        require_near_nominal(table, column, values, lines.nominal, lines.of_kind(*BOND_KINDS))

    read_each(require_value, [column for column in ("book_value", "market_value") if column in table])
    same = np.isclose(lines.book_value, lines.market_value, rtol=1e-9)
    expected = "the market value, as the line is cash or a receivable; a money-market fund's kind is fund"
    table.require("book_value", ~cash | same, expected)
    is_domestic = np.isin(lines.currency, ["", background.currency])
    expected = f"{background.currency} for a derivative, as no other currency's rates are modelled"
    table.require("currency", is_domestic | ~lines.of_kind(DERIVATIVE), expected)
    has_index = (lines.coupon_type != INFLATION) | (background.dynamics.inflation is not None)
    table.require("coupon_type", has_index, "market.inflation.break_even in the config, which prices such a bond")
