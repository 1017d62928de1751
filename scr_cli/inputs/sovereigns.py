"""How the standard formula treats each government bond (Delegated Regulation (EU) 2015/35, article 180)."""

import re
from collections.abc import Collection
from functools import cache

import numpy as np

from scr_cli.inputs.countries import Country, countries, find_country
from scr_cli.inputs.headers import simplified
from scr_cli.inputs.plausibility.row_doubts import RowDoubts
from scr_cli.models.stress import Assets, Treatment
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
_UNLISTED_STATE = Country([], currency="")


def read_treatments(doubts: RowDoubts, lines: Assets, currency: str, year: int, settled: Collection[str]) -> Texts:
    """For each line; `ordinary` for all but government bonds. `settled` are the issuers that the config treats."""
    government = lines.of_kind("government_bond")
    given = doubts.table.texts("country", needed=False)
    treatments = np.full(len(lines.id), "ordinary", "U12")
    unrecognised = np.zeros(len(lines.id), bool)
    settled_keys = set(map(name_key, settled))
    for line in np.flatnonzero(government):
        issuer = str(lines.issuer[line])
        found = _treatment(issuer, str(given[line]), str(lines.currency[line]) or currency, year)
        treatments[line] = found or "own_currency"
        unrecognised[line] = found is None and name_key(issuer) not in settled_keys
    doubts.add(
        "unknown_sovereign",
        "issuer",
        unrecognised,
        "the name of a state or of a supranational body, for a government bond",
        advice="It is not exempt, and counts as a state outside the EEA in its own currency. "
        "Give a column country, or its treatment under standard_formula.sovereigns",
    )
    return treatments


@cache
def _treatment(issuer: str, country: str, currency: str, year: int) -> Treatment | None:
    if not _supranationals().isdisjoint({_bare(issuer), _bare(country)}):
        return "exempt"
    state = _state(country, is_code=True) or _state(issuer, is_code=False)
    if state is None:
        return None
    if state is _UNLISTED_STATE:
        return "ordinary" if currency in {each.currency for each in countries().values()} else "own_currency"
    if state.currency_in(year) != currency:
        return "ordinary"
    return "exempt" if state.eea else "own_currency"


def _state(text: str, is_code: bool) -> Country | None:
    if found := find_country(text) or _by_bare_name().get(_bare(text)):
        return found
    return _UNLISTED_STATE if is_code and _COUNTRY_CODE.fullmatch(text.upper()) else None


def _bare(name: str) -> str:
    return " ".join(word for word in simplified(name).split("_") if not _TITLES.fullmatch(word))


@cache
def _by_bare_name() -> dict[str, Country]:
    return {_bare(name): each for each in countries().values() for name in (*each.names, *each.adjectives)}


@cache
def _supranationals() -> set[str]:
    return {_bare(name) for names in _SUPRANATIONALS for name in names.split(", ")}
