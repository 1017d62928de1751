"""Asset lines, from one file or several."""

import datetime
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from scr_cli.errors import InputError
from scr_cli.inputs import ratings
from scr_cli.inputs.asset_kinds import FUND, categories_of, holdings_of, kind_column, read_kinds
from scr_cli.inputs.countries import currency_code
from scr_cli.inputs.lots import fixed_order, read_ids
from scr_cli.inputs.maturities import Maturities, read_maturities
from scr_cli.inputs.nominals import read_nominals, require_near_nominal
from scr_cli.inputs.plausibility.assets import PERPETUAL_YEARS, doubt_holdings, doubt_kinds, doubt_perpetuals
from scr_cli.inputs.plausibility.row_doubts import RowDoubts
from scr_cli.inputs.policies import read_numbers
from scr_cli.inputs.problems import Readers, all_of
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.source import TableSource
from scr_cli.inputs.sovereigns import read_treatments
from scr_cli.inputs.spellings import one_spelling
from scr_cli.inputs.table import Table
from scr_cli.market.curve import Curve
from scr_cli.models.columns import LARGEST_AMOUNT
from scr_cli.models.company.holdings.catalogue import HOLDINGS
from scr_cli.models.stress import BOND_KINDS, UNRATED, Assets
from scr_cli.numerics.arrays import Bools, Floats, Ints, Texts

_LONGEST_BOND = 100
_COLUMNS = {
    "id": "identifiant isin code ligne",
    "kind": "type class asset_class asset_type classe classe_actif type_actif nature categorie",
    "cic": "code_cic cic_code",
    "book_value": "valeur_comptable valeur_nette_comptable vnc vc buchwert",
    "market_value": "valeur_marche vm valeur_boursiere valeur_realisation marktwert",
    "nominal": "valeur_nominale face_value nennwert",
    "quantity": "quantite",
    "coupon": "taux_coupon coupon_rate taux_facial kupon",
    "maturity": "maturite maturite_residuelle duree_residuelle restlaufzeit",
    "maturity_date": "date_echeance echeance date_maturite falligkeit",
    "rating": "notation note cqs",
    "issuer": "emetteur emittent",
    "currency": "devise wahrung",
    "country": "pays issuer_country pays_emetteur",
}
_OWN_COLUMNS = {name: column for holding in HOLDINGS for name, column in holding.columns.items()}
_BOND_COLUMNS = ("nominal", "quantity", "coupon", "maturity", "maturity_date")


@dataclass(frozen=True)
class AssetFile:
    source: TableSource
    lines: Assets
    """In the file's order."""


def read_asset_files(
    sources: Sequence[TableSource],
    today: datetime.date,
    curve: Curve | None = None,
    currency: str = "EUR",
    sovereigns: Collection[str] = (),
) -> list[AssetFile]:
    """Without a curve, because it could not be read, bonds' market values are not set against it.

    `sovereigns` are the issuers whose treatment the config gives.
    """
    readers = {
        str(place): partial(_read_file, source, today, curve, currency, sovereigns)
        for place, source in enumerate(sources)
    }
    return list(all_of(readers).values())


def joined(files: Sequence[AssetFile]) -> Assets:
    """All the lines, in order of id, with one spelling for each issuer."""
    names = ", ".join(str(file.source.file) for file in files)
    columns = Assets.joined([file.lines for file in files]).columns
    _require_no_line_twice(files)
    columns["id"] = _ids_apart(files)
    columns["issuer"] = one_spelling(columns["issuer"], names, "issuers")
    assets = Assets.from_columns(columns).take(fixed_order(columns))
    if min(assets.book_value.sum(), assets.market_value.sum()) <= 0:
        raise InputError(f"{names}: expected book and market values that each add up to a positive total")
    return assets


def _read_file(
    source: TableSource, today: datetime.date, curve: Curve | None, currency: str, sovereigns: Collection[str]
) -> AssetFile:
    table = read_table(source, _COLUMNS | {name: column.headers for name, column in _OWN_COLUMNS.items()})
    # Several columns depend on these. Each reader asks for itself, so that one refusal hides no other.
    kinds = cache(partial(read_kinds, table))
    bonds = cache(lambda: np.isin(categories_of(kinds()), BOND_KINDS))
    terms = cache(lambda: _bond_terms(table, bonds()))
    readers: Readers = {
        "id": partial(read_ids, table),
        "kind": kinds,
        "book_value": partial(_value, table, "book_value"),
        "market_value": partial(_value, table, "market_value"),
        "nominal": lambda: read_nominals(terms(), bonds(), _value(table, "market_value")),
        "coupon": lambda: terms().numbers("coupon", 0, 0.2, needed=bonds()),
        "maturity": lambda: read_maturities(terms(), "maturity", today, _LONGEST_BOND, bonds()),
        "rating": partial(_ratings, table),
        "issuer": lambda: table.texts("issuer", needed=False),
        "currency": partial(_currencies, table),
        **{name: partial(_own_column, table, name, kinds) for name in _OWN_COLUMNS},
    }
    columns = all_of(readers)
    maturities: Maturities = columns["maturity"]
    columns["maturity"] = np.where(maturities.endless, PERPETUAL_YEARS, maturities.years)
    columns |= {"kind": categories_of(kinds()), "holding": holdings_of(kinds())}
    lines = Assets.from_columns(columns | {"treatment": np.full(len(table), "ordinary")})
    as_given = replace(lines, kind=np.where(kinds() == FUND, FUND, lines.kind))
    _require_consistent(table, lines)

    doubts = RowDoubts(table, lines.id, np.abs(lines.market_value))
    doubt_kinds(doubts, kind_column(table), as_given)
    doubt_perpetuals(doubts, maturities)
    doubt_holdings(doubts, lines, maturities.column, curve, currency)
    treatments = read_treatments(doubts, lines, currency, today.year, sovereigns)
    return AssetFile(source, replace(lines, treatment=treatments))


def _bond_terms(table: Table, bonds: Bools) -> Table:
    """Exports fill the bond columns of other lines with 0, N/A or anything."""
    for column in _BOND_COLUMNS:
        table = table.blanked(column, ~bonds)
    return table


def _own_column(table: Table, name: str, kinds: Callable[[], Texts]) -> Floats:
    """A column that some kinds of holding declare, for their own lines."""
    owners = [holding.name for holding in HOLDINGS if name in holding.columns]
    own, column = np.isin(holdings_of(kinds()), owners), _OWN_COLUMNS[name]
    return np.where(own, read_numbers(table.blanked(name, ~own), name, column, own), 0.0)


def _value(table: Table, column: str) -> Floats:
    return table.numbers(column, -LARGEST_AMOUNT, LARGEST_AMOUNT)


def _ratings(table: Table) -> Ints:
    steps = table.converted("rating", ratings.credit_step, ratings.EXPECTED, False, UNRATED, ratings.LETTERS)
    return steps.astype(np.int64)


def _currencies(table: Table) -> Texts:
    """A misspelt code would count as a foreign currency."""
    texts = table.texts("currency", needed=False).tolist()
    codes = [currency_code(text) for text in texts]
    valid = np.array([bool(re.fullmatch(r"([A-Z]{3})?", code)) for code in codes])
    table.require("currency", valid, "a code of three letters, such as EUR")
    return np.array(codes, np.str_)


def _require_consistent(table: Table, lines: Assets) -> None:
    cash = lines.of_kind("cash")

    def require_value(column: str) -> None:
        values = getattr(lines, column)
        table.require(column, cash | (values >= 0), "an amount that is not negative")
        require_near_nominal(table, column, values, lines.nominal, lines.of_kind(*BOND_KINDS))

    all_of({column: partial(require_value, column) for column in ("book_value", "market_value")})
    same = np.isclose(lines.book_value, lines.market_value, rtol=1e-9)
    table.require(
        "book_value", ~cash | same, "the market value, as the line is cash; a money-market fund's kind is fund"
    )


def _require_no_line_twice(files: Sequence[AssetFile]) -> None:
    first_seen: dict[tuple[object, ...], int] = {}
    for place, file in enumerate(files if len(files) > 1 else ()):
        for line in zip(*(column.tolist() for column in file.lines.columns.values()), strict=True):
            if (other := first_seen.setdefault(line, place)) != place:
                raise InputError(
                    f"{files[other].source.file}, {file.source.file}: found the same line, with the id {line[0]!r}, "
                    "in two of these files; expected each line once"
                )


def _ids_apart(files: Sequence[AssetFile]) -> Texts:
    """An id that several files use gets its file's name in front, since a line with no issuer goes by its id."""
    ids = [file.lines.id for file in files]
    each_once, files_with_it = np.unique(np.concatenate([np.unique(own) for own in ids]), return_counts=True)
    shared = each_once[files_with_it > 1]
    prefixes = [f"{file.source.file.stem}/" for file in files]
    if len(set(prefixes)) < len(files):
        prefixes = [f"{place}/" for place in range(1, len(files) + 1)]
    apart = (
        np.where(np.isin(own, shared), np.char.add(prefix, own), own) for prefix, own in zip(prefixes, ids, strict=True)
    )
    return np.concatenate(list(apart))
