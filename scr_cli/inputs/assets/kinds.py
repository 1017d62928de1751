"""The kind of each asset line, from a word or from its CIC code."""

import re
from functools import partial

import numpy as np

from scr_cli.inputs.assets import template
from scr_cli.inputs.assets.unmodelled import OTHER_ASSET, UNMODELLED, Unmodelled
from scr_cli.inputs.countries import countries
from scr_cli.inputs.headers import own_names, simplified
from scr_cli.inputs.problems import Readers, all_of
from scr_cli.inputs.table import Table
from scr_cli.models.assets import (
    CASH,
    CURRENCY_FORWARD,
    DERIVATIVE,
    EQUITY_KINDS,
    FUND_POSITIONS,
    FUTURE,
    OTHER_DERIVATIVE,
    PAYABLE,
    SHORT_POSITION,
)
from scr_cli.models.company.holdings.catalogue import HOLDINGS
from scr_cli.models.company.holdings.holding import AssetKind
from scr_cli.names import plain
from scr_cli.numerics.arrays import Bools, Texts

FUND = "fund"
"""An investment fund. Unless it is looked through, it is type 2 equity (article 168(3))."""

_CASH_WORDS = "tresorerie monetaire liquidite liquidites disponibilites depot depots deposit deposits compte_courant"
_RECEIVABLE_WORDS = "receivables creance creances"
_FUND_WORDS = (
    "funds investment_fund investment_funds ucits etf hedge_fund money_market_fund fonds opcvm opc fcp sicav "
    "fia fcpr fpci scpi opci opcvm_actions opcvm_obligataire opcvm_monetaire opcvm_diversifie"
)
_AS_CASH = {CASH: AssetKind(CASH, _CASH_WORDS), "receivable": AssetKind("receivable", _RECEIVABLE_WORDS)}
_DECLARED = {name: kind for holding in HOLDINGS for name, kind in holding.kinds.items()}
_DECLARED |= _AS_CASH | {FUND: AssetKind("equity_type_2", _FUND_WORDS)}
_HOLDING_OF = {name: holding.name for holding in HOLDINGS for name in holding.kinds}
_HOLDING_OF |= dict.fromkeys(_AS_CASH, CASH)
# Each is projected as the broader kind beside it, but has its own charge or its own row of the balance sheet.
_NARROWER = {
    "listed_equity_type_2": AssetKind("equity_type_2", "emerging_equity actions_emergentes"),
    "unlisted_equity_type_1": AssetKind("equity_type_1", ""),
    "personal_loans": AssetKind("loan", "personal_loan retail_loans prets_aux_particuliers prets_personnels"),
    "term_deposit": AssetKind("loan", "term_deposits depot_a_terme depots_a_terme compte_a_terme"),
    "policy_loan": AssetKind("receivable", "policy_loans avance avances avances_police"),
    "own_use_property": AssetKind("property", "immeuble_exploitation immeubles_exploitation"),
}
_DECLARED |= _NARROWER
_MEANINGS = own_names({name: kind.words for name, kind in _DECLARED.items()})
_EXPECTED = f"a CIC code, or one of {', '.join(_DECLARED)}"
# No asset list may give these.
_DECLARED |= dict.fromkeys(FUND_POSITIONS, AssetKind(CASH, "")) | {OTHER_ASSET: AssetKind("equity_type_2", "")}
_WORDS_INSIDE_FUNDS = {
    CURRENCY_FORWARD: "forward forwards fx_forward currency_forward change_a_terme",
    FUTURE: "future futures",
    OTHER_DERIVATIVE: OTHER_DERIVATIVE,
    PAYABLE: "payable payables fees accrued_fees accrued_expenses frais frais_a_payer frais_courus dette dettes",
}
_INSIDE_FUNDS = {word: kind for kind, words in _WORDS_INSIDE_FUNDS.items() for word in words.split()}
_CODES_INSIDE_FUNDS = {"A": FUTURE, "E2": CURRENCY_FORWARD}
_REFUSED_WORDS = {word: each for each in UNMODELLED for word in each.words.split()}

# A CIC code is a country of listing, a category and a subcategory, as in FR11. In place of a country, XL is not
# listed, XT cannot be listed, and XV is listed without saying where.
_CIC = re.compile(r"([A-Z]{2}) ?([0-9A-F][0-9])")
_UNLISTED = "X[LT]"
LISTED_SOMEWHERE = "(?:X[^LT]|EU)3."
_EQUITY_CATEGORY = "3"
_DERIVATIVE_CATEGORIES = "BCD"
# By subcategory, or else by category. A term deposit is a loan to a bank.
_BY_CODE = {"26": "covered_bond", "27": "covered_bond", "73": "loan", "74": "loan", "86": "receivable"}
_BY_CODE |= {"1": "government_bond", "2": "corporate_bond", "4": FUND, "7": CASH, "8": "loan", "9": "property"}
# S.06.02 has one line for the loans to the board's members, and one for those to all other persons.
_TO_PERSONS = re.compile(
    r"(?:other |autres |(?:loans?|mortgages?|prets?) .*)?"
    r"(?:natural persons|amsb(?: members)?|individuals|staff|employees|personnes physiques|particuliers|personnel)"
)


def kind_column(table: Table) -> str:
    return "cic" if "cic" in table and "kind" not in table else "kind"


def read_kinds(table: Table) -> Texts:
    """Each line's kind among those that the holdings declare, those of cash, FUND, and the narrower ones."""
    kinds = _stated_kinds(table)
    names_persons = [table.matching(name, _names_persons) for name in ("issuer", template.TITLE)]
    signs = {
        "listed_equity_type_2": has_code(table, f"(?!{_UNLISTED})..3."),
        "unlisted_equity_type_1": has_code(table, f"{_UNLISTED}3."),
        "personal_loans": has_code(table, "..8[78]") | np.any(names_persons, axis=0),
        "term_deposit": has_code(table, "..7[34]"),
        "policy_loan": has_code(table, "..86"),
        "own_use_property": has_code(table, "..9[36]"),
    }
    is_narrower = [(kinds == _NARROWER[name].category) & lines for name, lines in signs.items()]
    kinds = np.select(is_narrower, list(signs), kinds)
    return _by_sign(table, kinds) if is_inside_funds(table) else kinds


def is_inside_funds(table: Table) -> bool:
    """Whether it lists what funds hold. An asset list may have a column of that name too, which is not its reader's."""
    return FUND in table.usage.known


def has_code(table: Table, pattern: str) -> Bools:
    """The lines with such a CIC code, in either column that may hold one."""

    def matches(text: str) -> object:
        found = _CIC.fullmatch(text.upper())
        return found and re.fullmatch(pattern, found[1] + found[2])

    return table.matching("kind", matches) | table.matching("cic", matches)


def stand_ins(table: Table, holding: Unmodelled) -> Bools:
    """The lines that the file calls such a holding, and that a kind beside it or the option `values` let through."""
    lines = np.zeros(len(table), bool)
    for column in ("kind", "cic"):
        origin = table.origin(column)
        if column in origin.usage.places:
            written, places = origin.usage.grid.columns[origin.usage.places[column]].distinct()
            is_such = np.array([_unmodelled(text) is holding for text in written], bool)
            lines |= is_such[places[origin.records]] & (origin.records >= 0)
    return lines


def _names_persons(text: str) -> object:
    return _TO_PERSONS.fullmatch(plain(text))


def _stated_kinds(table: Table) -> Texts:
    column = kind_column(table)
    if column == "cic" or "cic" not in table:
        return _kinds_in(table, column, np.ones(len(table), bool))
    # A word such as Obligations says too little, and the code beside it says the rest.
    is_told = table.matching("kind", lambda text: _kind(text) or _unmodelled(text)) | _only_inside_funds(table, "kind")
    by_code = ~is_told & table.matching("cic", lambda text: _CIC.fullmatch(text.upper()))
    columns = {"cic": by_code, "kind": ~by_code}
    kinds = all_of({name: partial(_kinds_in, table, name, lines) for name, lines in columns.items()})
    return np.asarray(np.where(by_code, kinds["cic"], kinds["kind"]))


def categories_of(kinds: Texts) -> Texts:
    """What the standard formula takes lines of those kinds for."""
    return np.array([_DECLARED[kind].category for kind in kinds.tolist()], np.str_)


def treatments_of(kinds: Texts) -> Texts:
    return np.array([_DECLARED[kind].treatment for kind in kinds.tolist()], np.str_)


def holdings_of(kinds: Texts) -> Texts:
    """The name of the holding that declares each, or else its category."""
    return np.array(
        [_HOLDING_OF.get(kind) or _HOLDING_OF[_DECLARED[kind].category] for kind in kinds.tolist()], np.str_
    )


def against_cic(table: Table, kinds: Texts) -> Bools:
    """The lines whose CIC code, in a column of its own, is of another kind than theirs."""
    codes = table.texts("cic", needed=False).tolist()
    return np.array([_is_against(code, kind) for code, kind in zip(codes, kinds.tolist(), strict=True)], bool)


def _is_against(code: str, kind: str) -> bool:
    if (found := _CIC.fullmatch(code.upper())) is None or kind in (*FUND_POSITIONS, OTHER_ASSET):
        return False
    if _DECLARED[kind].category == DERIVATIVE:
        return found[2][0] not in _DERIVATIVE_CATEGORIES
    if re.fullmatch(LISTED_SOMEWHERE, found[1] + found[2]):
        return kind == FUND or _DECLARED[kind].category not in EQUITY_KINDS
    broad = _NARROWER[kind].category if kind in _NARROWER else kind
    return _from_cic(code) != broad and (_from_cic(code), broad) != ("covered_bond", "corporate_bond")


def _kinds_in(table: Table, column: str, lines: Bools) -> Texts:
    """Those of these lines. A holding that is known and not modelled is refused by its name."""
    table = table.blanked(column, ~lines)
    positions = _only_inside_funds(table, column)
    of_positions = table.blanked(column, ~positions).converted(column, _kind_inside_funds, _EXPECTED, False, "")
    table = table.blanked(column, positions)
    refused = table.matching(column, _unmodelled)
    refusals: Readers = {each.name: partial(_refuse, table, column, each) for each in UNMODELLED if refused.any()}
    rest = table.blanked(column, refused)
    convert = partial(rest.converted, column, _kind, _EXPECTED, lines & ~refused & ~positions, "", _MEANINGS)
    return np.where(positions, of_positions, all_of({"kinds": convert, **refusals})["kinds"])


def _only_inside_funds(table: Table, column: str) -> Bools:
    return table.matching(column, lambda text: is_inside_funds(table) and _kind_inside_funds(text))


def _kind_inside_funds(text: str) -> str | None:
    """Of a holding that only a fund may have. A fund's caps, swaps and puts are not priced either."""
    word, holding = simplified(text), _unmodelled(text)
    kind = _INSIDE_FUNDS.get(word)
    if found := _CIC.fullmatch(text.upper()):
        kind = _CODES_INSIDE_FUNDS.get(found[2]) or _CODES_INSIDE_FUNDS.get(found[2][0])
    elif word in _MEANINGS and _DECLARED[_MEANINGS[word]].category == DERIVATIVE:
        kind = OTHER_DERIVATIVE
    return kind or (holding.inside_funds if holding else None)


def _by_sign(table: Table, kinds: Texts) -> Texts:
    """Inside a fund, a negative value is a debt or a short position."""
    values = table.numbers("market_value", -np.inf, np.inf)
    is_debt = (values < 0) & np.isin(kinds, ["receivable", OTHER_ASSET])
    is_short = (values < 0) & (categories_of(kinds) != CASH)
    table.require("market_value", (kinds != PAYABLE) | (values <= 0), "a negative amount for what a fund owes")
    return np.select([is_debt, is_short], [PAYABLE, SHORT_POSITION], kinds)


def _refuse(table: Table, column: str, holding: Unmodelled) -> None:
    table.require(column, ~table.matching(column, lambda text: _unmodelled(text) is holding), holding.expected)


def _unmodelled(text: str) -> Unmodelled | None:
    if found := _CIC.fullmatch(text.upper()):
        return next((each for each in UNMODELLED if each.codes and re.match(each.codes, found[2])), None)
    return _REFUSED_WORDS.get(simplified(text))


def _kind(text: str) -> str | None:
    return _MEANINGS.get(simplified(text)) or _from_cic(text)


def _from_cic(text: str) -> str | None:
    if (found := _CIC.fullmatch(text.upper())) is None or _unmodelled(text):
        return None
    listed_in, code = countries().get(found[1]), found[2]
    if code[0] == _EQUITY_CATEGORY:
        # Article 168(2): type 1 is listed in the EEA or the OECD.
        return "equity_type_1" if listed_in and (listed_in.eea or listed_in.oecd) else "equity_type_2"
    return _BY_CODE.get(code) or _BY_CODE.get(code[0])
