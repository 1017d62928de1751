"""Asset lines, from one file or several."""

import datetime
import re
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from scr_cli.errors import InputError
from scr_cli.inputs.headers import simplified
from scr_cli.inputs.model_points import LARGEST_AMOUNT, years_left
from scr_cli.inputs.problems import all_of
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.source import TableSource
from scr_cli.inputs.table import Table
from scr_cli.models.stress import ASSET_KINDS, BOND_KINDS, UNRATED, Assets
from scr_cli.numerics.arrays import Floats, Texts

_LONGEST_BOND = 100
_COLUMNS = {
    "id": "identifiant isin code ligne",
    "kind": "type class asset_class asset_type classe classe_actif type_actif nature categorie",
    "book_value": "valeur_comptable valeur_nette_comptable vnc vc buchwert",
    "market_value": "valeur_marche vm valeur_boursiere valeur_realisation marktwert",
    "nominal": "valeur_nominale face_value nennwert",
    "coupon": "taux_coupon coupon_rate taux_facial kupon",
    "maturity": "maturite maturite_residuelle duree_residuelle restlaufzeit",
    "maturity_date": "date_echeance echeance date_maturite falligkeit",
    "rating": "notation note cqs",
    "issuer": "emetteur emittent",
    "currency": "devise wahrung",
}
_OTHER_KIND_NAMES = (
    "government govt sovereign obligation_etat obligations_etat obligation_souveraine oat etat",
    "corporate obligation_entreprise obligations_entreprises obligation_privee obligations_privees",
    "equity_1 action_type_1 actions_type_1",
    "equity_2 action_type_2 actions_type_2",
    "real_estate immobilier immobilien",
    "tresorerie monetaire liquidites",
)
_KINDS = {name: code for code, kind in enumerate(ASSET_KINDS) for name in (kind, *_OTHER_KIND_NAMES[code].split())}
_STEPS = {"aaa": 0, "aa": 1, "a": 2, "bbb": 3, "baa": 3, "bb": 4, "ba": 4, "b": 5}
_STEPS |= dict.fromkeys(("ccc", "caa", "cc", "ca", "c", "d"), 6)
_STEPS |= dict.fromkeys(("nr", "unrated", "not_rated", "non_note", "non_notee"), UNRATED)


def read_assets(sources: Sequence[TableSource], today: datetime.date) -> Assets:
    files = list(
        all_of({str(place): partial(_read_file, source, today) for place, source in enumerate(sources)}).values()
    )
    columns = {name: np.concatenate([file[name] for file in files]) for name in files[0]}
    order = np.argsort(columns["id"], kind="stable")
    assets = Assets(**{name: column[order] for name, column in columns.items()})
    names = ", ".join(str(source.file) for source in sources)
    if len(repeated := assets.id[1:][assets.id[1:] == assets.id[:-1]]):
        raise InputError(f"{names}: found the id {str(repeated[0])!r} in two of these files, expected each id once")
    if min(assets.book_value.sum(), assets.market_value.sum()) <= 0:
        raise InputError(f"{names}: expected book and market values that each add up to a positive total")
    return assets


def _read_file(source: TableSource, today: datetime.date) -> dict[str, Any]:
    table = read_table(source, _COLUMNS)
    table.warn_if_overlooked(_COLUMNS, "rating", "issuer", "currency")

    def kinds() -> Texts:
        return np.take(ASSET_KINDS, table.choices("kind", _KINDS, f"one of {', '.join(ASSET_KINDS)}"))

    def bonds() -> Any:
        return np.isin(kinds(), BOND_KINDS)

    columns = all_of(
        {
            "id": lambda: table.texts("id"),
            "order": lambda: table.unique_order("id", table.texts("id")),
            "kind": kinds,
            "book_value": lambda: _value(table, "book_value", kinds()),
            "market_value": lambda: _value(table, "market_value", kinds()),
            "nominal": lambda: table.numbers("nominal", 0, LARGEST_AMOUNT, needed=bonds()),
            "coupon": lambda: table.numbers("coupon", 0, 0.2, needed=bonds()),
            "maturity": lambda: years_left(table, "maturity", today, _LONGEST_BOND, needed=bonds()) * bonds(),
            "rating": lambda: table.converted(
                "rating", _step, "a rating such as AA- or Baa2, NR, or a step from 0 to 6", False, UNRATED
            ).astype(np.int64),
            "issuer": lambda: table.texts("issuer", needed=False),
            "currency": lambda: _currencies(table),
        }
    )
    del columns["order"]
    same = np.isclose(columns["book_value"], columns["market_value"], rtol=1e-9)
    table.require("book_value", (columns["kind"] != "cash") | same, "the market value, for cash")
    return columns


def _value(table: Table, column: str, kinds: Texts) -> Floats:
    values, bond = table.numbers(column, -LARGEST_AMOUNT, LARGEST_AMOUNT), np.isin(kinds, BOND_KINDS)
    table.require(column, (kinds == "cash") | (values >= 0), "an amount that is not negative")
    nominal = table.numbers("nominal", 0, LARGEST_AMOUNT, needed=bond)
    plausible = (values > nominal / 100) & (values <= nominal * 5)
    table.require(column, ~bond | plausible, "1% to 500% of the bond's nominal, in the same unit")
    return values


def _currencies(table: Table) -> Texts:
    """A misspelt code would count as a foreign currency."""
    texts = table.texts("currency", needed=False).tolist()
    codes = [currency_code(text) for text in texts]
    valid = np.array([bool(re.fullmatch(r"([A-Z]{3})?", code)) for code in codes])
    table.require("currency", valid, "a code of three letters, such as EUR")
    return np.array(codes, np.str_)


def currency_code(text: str) -> str:
    return re.sub(r"^(€|EUROS?)$", "EUR", text.upper())


def _step(text: str) -> int | None:
    """The credit quality step, from agencies' letters (Regulation (EU) 2016/1800) or as a number."""
    if found := re.fullmatch(r"(?:cqs ?)?([0-6])(?:[.,]0+)?", text, re.IGNORECASE):
        return int(found[1])
    return _STEPS.get(simplified(text).rstrip("123"))
