"""How the standard formula treats each government bond (Delegated Regulation (EU) 2015/35, article 180)."""

import re
from collections.abc import Collection
from functools import cache

import numpy as np

from scr_cli.inputs.assets.kinds import has_code, kind_column
from scr_cli.inputs.countries import Country, countries, find_country
from scr_cli.inputs.headers import simplified
from scr_cli.inputs.plausibility.row_doubts import RowDoubts, remark_on
from scr_cli.messages import say
from scr_cli.models.assets import CASH, Assets, Treatment
from scr_cli.names import name_key
from scr_cli.numerics.arrays import Texts

# Article 180(2), with the bodies that articles 117(2) and 118 of Regulation (EU) 575/2013 list.
_SUPRANATIONALS = (
    "ECB, BCE, European Central Bank, Banque centrale européenne",
    "EU, UE, European Union, Union européenne",
    "ESM, MES, European Stability Mechanism, Mécanisme européen de stabilité",
    "EFSF, FESF, European Financial Stability Facility, Fonds européen de stabilité financière",
    "IMF, FMI, International Monetary Fund, Fonds monétaire international",
    "BIS, BRI, Bank for International Settlements, Banque des règlements internationaux",
    "EIB, BEI, European Investment Bank, Banque européenne d'investissement",
    "EIF, FEI, European Investment Fund, Fonds européen d'investissement",
    "IBRD, BIRD, World Bank, Banque mondiale, International Bank for Reconstruction and Development",
    "IDA, International Development Association, Association internationale de développement",
    "IFC, International Finance Corporation, Société financière internationale",
    "EBRD, BERD, European Bank for Reconstruction and Development",
    "Banque européenne pour la reconstruction et le développement",
    "CEB, Council of Europe Development Bank, Banque de développement du Conseil de l'Europe",
    "NIB, Nordic Investment Bank, Banque nordique d'investissement",
    "ADB, Asian Development Bank, Banque asiatique de développement",
    "AfDB, African Development Bank, Banque africaine de développement",
    "IADB, Inter-American Development Bank, Banque interaméricaine de développement",
    "Caribbean Development Bank, Islamic Development Bank, Banque islamique de développement",
    "AIIB, Asian Infrastructure Investment Bank",
    "MIGA, Multilateral Investment Guarantee Agency, IFFIm, International Finance Facility for Immunisation",
)
# What a state's name comes with, as in "Kingdom of Spain" or "État français".
_TITLES = re.compile(
    r"republic|republique|republik|repubblica|bundesrepublik|federal|federale|kingdom|royaume|state|etat|government|"
    r"gouvernement|govt|treasury|tresor|grand|duchy|duche|the|la|le|l|of|d"
)
_COUNTRY_CODE = re.compile(r"(?!X)[A-Z]{2}")
# The CIC codes of supranational, regional, local, covered and other government bonds.
_NOT_THE_STATE = "..1[23469]"
_CENTRAL_BANK = re.compile(r"banque france|(?:deutsche )?bundesbank|banca italia|banco espana")
_LEAST_TO_MOST_CHARGED: tuple[Treatment | None, ...] = ("exempt", "own_currency", "ordinary")


def read_treatments(doubts: RowDoubts, lines: Assets, currency: str, year: int, settled: Collection[str]) -> Texts:
    """For each line; `ordinary` for all but government bonds. `settled` are the issuers that the config treats."""
    government = lines.of_kind("government_bond")
    given = doubts.table.texts("country", needed=False)
    treatments = np.full(len(lines.id), "ordinary", "U12")
    unrecognised = np.zeros(len(lines.id), bool)
    settled_keys = set(map(name_key, settled))
    disputed, by_country_alone = np.zeros((2, len(lines.id)), bool)
    for line in np.flatnonzero(government):
        issuer, own_currency = str(lines.issuer[line]), str(lines.currency[line]) or currency
        by_name = _treatment(issuer, own_currency, year, may_be_any_code=False)
        by_country = _treatment(str(given[line]), own_currency, year, may_be_any_code=True)
        # A supranational body has its seat in some state, which says nothing.
        found = [by_name] if _bare(issuer) in _supranationals() else [each for each in (by_name, by_country) if each]
        treatments[line] = max(found, key=_LEAST_TO_MOST_CHARGED.index, default="own_currency")
        if name_key(issuer) not in settled_keys:
            unrecognised[line], disputed[line] = not found, len(set(found)) > 1
            by_country_alone[line] = by_name is None and by_country == "exempt"
    usual = say("the name of a state or of a supranational body, for a government bond")
    advice = say(
        "It is not exempt, and counts as a state outside the EEA in its own currency. Give a column country, or "
        "its treatment under standard_formula.sovereigns"
    )
    doubts.add("unknown_sovereign", "issuer", unrecognised, usual, advice=advice)

    usual = say("the state that the issuer names")
    remark = remark_on("beside {issuer!r}", lines.issuer)
    advice = say("It bears the higher of the two charges. If the column is not the issuer's country, ignore it")
    doubts.add("unknown_sovereign", "country", disputed, usual, remark, advice)

    suspect = by_country_alone & has_code(doubts.table, _NOT_THE_STATE)
    usual = say("the code of a central government's bond, for one that is exempt")
    remark = remark_on("issued by {issuer!r}", lines.issuer)
    advice = say(
        "It is taken as exempt, as only listed authorities and guaranteed debt are. Give its treatment under "
        "standard_formula.sovereigns"
    )
    doubts.add("unknown_sovereign", kind_column(doubts.table), suspect, usual, remark, advice)

    may_be_exempt = doubts.table.matching(
        "issuer", lambda name: name_key(name) not in settled_keys and _is_public(name)
    )
    suspect = may_be_exempt & (lines.of_kind("corporate_bond", "loan") | (lines.instrument == CASH))
    usual = say("a private issuer for such a line, as what a state, a central bank or a listed body owes may be exempt")
    advice = say("It bears the ordinary charges. Give its treatment under standard_formula.sovereigns")
    doubts.add("unknown_sovereign", "issuer", suspect, usual, advice=advice)
    return treatments


def _is_public(issuer: str) -> bool:
    name = _bare(issuer)
    return name in _supranationals() or name in _by_bare_name() or bool(_CENTRAL_BANK.fullmatch(name))


@cache
def _treatment(text: str, currency: str, year: int, may_be_any_code: bool) -> Treatment | None:
    """None if the text names no state or body."""
    if _bare(text) in _supranationals():
        return "exempt"
    state = find_country(text) or _by_bare_name().get(_bare(text))
    if state is None:
        if not (may_be_any_code and _COUNTRY_CODE.fullmatch(text.upper())):
            return None
        # A state that is not listed is outside the EEA, and none of the listed currencies is its own.
        return "ordinary" if currency in {each.currency for each in countries().values()} else "own_currency"
    if state.currency_in(year) != currency:
        return "ordinary"
    return "exempt" if state.eea else "own_currency"


def _bare(name: str) -> str:
    return " ".join(word for word in simplified(name).split("_") if not _TITLES.fullmatch(word))


@cache
def _by_bare_name() -> dict[str, Country]:
    return {_bare(name): each for each in countries().values() for name in (*each.names, *each.adjectives)}


@cache
def _supranationals() -> set[str]:
    return {_bare(name) for names in _SUPRANATIONALS for name in names.split(", ")}
