"""The kind of each asset line, from a word or from its CIC code."""

import re
from dataclasses import replace

import numpy as np

from scr_cli.inputs.countries import countries
from scr_cli.inputs.headers import simplified
from scr_cli.inputs.table import Table
from scr_cli.models.company.holdings.catalogue import HOLDINGS
from scr_cli.models.company.holdings.holding import AssetKind
from scr_cli.models.company.holdings.indices import Equity
from scr_cli.models.stress import CASH
from scr_cli.numerics.arrays import Bools, Texts

FUND = "fund"
"""An investment fund. It is not looked through, so it becomes type 2 equity (article 168(3))."""

_CASH_WORDS = "tresorerie monetaire liquidite liquidites disponibilites depot depots deposit deposits compte_courant"
_FUND_WORDS = (
    "funds investment_fund investment_funds ucits etf hedge_fund money_market_fund fonds opcvm opc fcp sicav "
    "fia fcpr fpci scpi opci opcvm_actions opcvm_obligataire opcvm_monetaire opcvm_diversifie"
)
_DECLARED = {name: kind for holding in HOLDINGS for name, kind in holding.kinds.items()}
_DECLARED |= {CASH: AssetKind(CASH, _CASH_WORDS), FUND: AssetKind("equity_type_2", _FUND_WORDS)}
_HOLDING_OF = {name: holding.name for holding in HOLDINGS for name in holding.kinds} | {CASH: CASH, FUND: Equity.name}
_KINDS = tuple(_DECLARED)
_MEANINGS = {word: name for name, kind in _DECLARED.items() for word in (name, *kind.words.split())}

# A CIC code is a country of listing, a category and a subcategory, as in FR11.
_CIC = re.compile(r"([A-Z]{2}) ?([0-9A-F])[0-9]")
_EQUITY_CATEGORY = "3"
_CATEGORIES = {"1": "government_bond", "2": "corporate_bond", "4": FUND, "7": "cash", "9": "property"}
_NOT_MODELLED = "structured notes (5), collateralised securities (6), loans (8) and derivatives (A to F)"


def kind_column(table: Table) -> str:
    return "cic" if "cic" in table and "kind" not in table else "kind"


def read_kinds(table: Table) -> Texts:
    """Each line's kind among those that the holdings declare, CASH and FUND."""
    column = kind_column(table)
    if column == "kind" and "cic" in table:
        # A word such as Obligations says too little, and the code beside it says the rest.
        by_code = ~table.matching("kind", _is_known) & table.matching("cic", lambda text: _CIC.fullmatch(text.upper()))
        words = table.cells["kind"].overwritten(by_code, table.cells["cic"].as_text())
        table = replace(table, cells={**table.cells, "kind": words})
    expected = f"one of {', '.join(_KINDS)}"
    if table.matching(column, lambda text: _CIC.fullmatch(text.upper())).any():
        expected = f"a CIC code other than those of {_NOT_MODELLED}, which are not modelled; or {expected}"
    codes = table.converted(column, _kind_code, expected, meanings=_MEANINGS)
    return np.take(_KINDS, codes.astype(np.int64))


def categories_of(kinds: Texts) -> Texts:
    """What the standard formula takes lines of those kinds for."""
    return np.array([_DECLARED[kind].category for kind in kinds.tolist()], np.str_)


def holdings_of(kinds: Texts) -> Texts:
    """The name of the holding that models each."""
    return np.array([_HOLDING_OF[kind] for kind in kinds.tolist()], np.str_)


def against_cic(table: Table, kinds: Texts) -> Bools:
    """The lines whose CIC code, in a column of its own, is of another kind than theirs."""
    codes = table.texts("cic", needed=False).tolist()
    pairs = zip(codes, kinds.tolist(), strict=True)
    return np.array([bool(_CIC.fullmatch(code.upper())) and _from_cic(code) != kind for code, kind in pairs], bool)


def _is_known(text: str) -> bool:
    return _kind_code(text) is not None


def _kind_code(text: str) -> int | None:
    kind = _MEANINGS.get(simplified(text)) or _from_cic(text)
    return None if kind is None else _KINDS.index(kind)


def _from_cic(text: str) -> str | None:
    if (found := _CIC.fullmatch(text.upper())) is None:
        return None
    listed_in, category = countries().get(found[1]), found[2]
    if category == _EQUITY_CATEGORY:
        # Article 168(2): type 1 is listed in the EEA or the OECD.
        return "equity_type_1" if listed_in and (listed_in.eea or listed_in.oecd) else "equity_type_2"
    return _CATEGORIES.get(category)
