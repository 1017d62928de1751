"""The names under which the assembler's figures are stored.

A plain name is the company's figure of that name. Others are `BASIS:NAME`: `gross` and `net` charges; `assets`,
`gross_liabilities` and `net_liabilities` after a scenario, and its `modelled_net` loss; `available`, `scr_tiers` and
`mcr_tiers` own funds; `book` and `outside` amounts; the terms of `operational` risk and each `mcr_volume`; and
`notional_scr`, `notional_own_funds`, `future_transfers` and `restriction`, by part.
"""

from typing import get_args

from scr_cli.capital.standard_formula.aggregation import BASIC
from scr_cli.capital.standard_formula.assembler import Assembly
from scr_cli.capital.standard_formula.assembler.assembly import Quantity
from scr_cli.capital.standard_formula.scenarios import BASE
from scr_cli.capital.standard_formula.settings import LineOfBusiness
from scr_cli.capital.standard_formula.undertaking import Outside, Undertaking

Figures = dict[str, float]
_Named = dict[str, Quantity]
_GIVEN_BY_KIND = ("best_estimate", "risk_margin", "recoverables")


def fund_figures(fund: Assembly) -> _Named:
    """Of one fund of a company, which has no tiers and no MCR of its own."""
    return _balance_sheet_and_scr(fund) | _charges(fund)


def company_figures(company: Assembly) -> _Named:
    filed = _balance_sheet_and_scr(company) | _ring_fencing(company) | _mcr(company) | _own_funds(company)
    return filed | _charges(company) | _after_scenarios(company) | _books(company) | _operational(company)


def _named(assembly: Assembly, names: str) -> _Named:
    """Those figures, apart by spaces."""
    return {name: assembly[name] for name in names.split()}


def _under(basis: str, amounts: _Named) -> _Named:
    return {f"{basis}:{name}": amount for name, amount in amounts.items()}


def _balance_sheet_and_scr(assembly: Assembly) -> _Named:
    figures = _named(assembly, "assets best_estimate guaranteed_best_estimate future_discretionary_benefits")
    figures |= _named(assembly, "unit_linked_best_estimate with_profit_best_estimate surplus_funds")
    figures |= _named(assembly, "risk_margin modelled_risk_margin")
    figures |= _named(assembly, "deferred_tax tax_on_temporary_differences projected_tax subordinated_debt")
    figures["other_liabilities"] = assembly["outside"].total("other_liabilities")
    figures |= _named(assembly, "own_funds excess_of_assets scr bscr net_bscr operational provisions_adjustment")
    return figures | _named(assembly, "tax_adjustment tax_adjustment_on_future_profit largest_tax_adjustment")


def _ring_fencing(company: Assembly) -> _Named:
    figures, parts = _named(company, "ring_fencing_adjustment restricted_own_funds"), company["parts"]
    for name, part in parts.items() if len(parts) > 1 else ():
        own = _named(part, "notional_scr notional_own_funds future_transfers restriction")
        figures |= {f"{basis}:{name}": amount for basis, amount in own.items()}
    return figures


def _mcr(company: Assembly) -> _Named:
    figures = _named(company, "mcr_linear mcr_non_life mcr_floor mcr_cap mcr_combined mcr")
    figures |= _under("mcr_volume", company["mcr_volumes"]) | _named(company, "capital_at_risk")
    return figures | {"mcr_absolute_floor": company["regime"].mcr.absolute_floor}


def _own_funds(company: Assembly) -> _Named:
    figures = _named(company, "foreseeable_dividends") | {"share_capital": company["settings"].share_capital}
    figures |= _named(company, "basic_own_funds tier_1 tier_2 tier_3 eligible_own_funds eligible_own_funds_mcr")
    figures |= _named(company, "solvency_ratio regulatory_ratio mcr_ratio")
    for basis, (restricted, tier_2, tier_3) in {
        "available": (company["restricted_tier_1_debt"], company["tier_2_debt"], company["tier_3_debt"]),
        "scr_tiers": (company["restricted_tier_1"], company["tier_2"], company["tier_3"]),
        "mcr_tiers": (company["restricted_tier_1"], company["tier_2_mcr"], 0.0),
    }.items():
        tier_1 = {"unrestricted": company["unrestricted_tier_1"], "restricted": restricted}
        figures |= _under(basis, tier_1 | {"tier_2": tier_2, "tier_3": tier_3})
    return figures


def _charges(assembly: Assembly) -> _Named:
    gross = _named(assembly, "default_type_1 default_type_2") | all_charges(assembly["gross"])
    return _under("gross", gross) | _under("net", all_charges(assembly["net"]))


def all_charges(modules: Assembly) -> _Named:
    """Of the gross or of the net assembly: by sub-module, module and scenario."""
    charges = modules["market_charges"] | modules["life_charges"] | {name: modules[name] for name in BASIC}
    charges |= {"equity_type_1": 0.0, "equity_type_2": 0.0} | modules["charges"]
    for way in ("currency_up", "currency_down"):
        charges[way] = sum(charge for name, charge in modules["charges"].items() if name.startswith(f"{way}:"))
    return {**charges, "bscr": modules["basic_scr"]}


def _after_scenarios(company: Assembly) -> _Named:
    """The model's assets and best estimate. A loss from outside is shown as a rise of those liabilities."""
    values, figures = company["values"], {}
    for name in company["gross_losses"]:
        assets = values.get(name, values[BASE]).assets
        figures[f"assets:{name}"] = assets
        for basis in ("gross", "net"):
            loss, fall = company[f"{basis}_losses"][name], values[BASE].assets - assets
            figures[f"{basis}_liabilities:{name}"] = company["modelled_best_estimate"] + loss - fall
    return figures | _under("modelled_net", company["modelled_net_losses"]) | {f"assets:{BASE}": values[BASE].assets}


def _books(company: Assembly) -> _Named:
    undertaking: Undertaking = company["undertaking"]
    given = undertaking.outside.total
    figures = {f"book:{name}": undertaking.total(name) for name in ("reserves", "units", "ppb", "liquidity_provision")}
    figures["book:subordinated_debt"] = sum(debt.nominal for debt in undertaking.debts)
    figures["book:equity"] = company["book_net_assets"]
    figures["outside:assets"] = given("assets")
    for kind in get_args(LineOfBusiness):
        figures |= {f"outside:{kind}_{name}": given(name, kind) for name in _GIVEN_BY_KIND}
        # The accounts' provisions are what its book equity leaves.
        revaluation = given("net_assets", kind) - given("book_net_assets", kind)
        figures[f"book:{kind}_provisions"] = given("best_estimate", kind) + given("risk_margin", kind) + revaluation
    return figures


def _operational(company: Assembly) -> _Named:
    outside: Outside = company["outside"]
    terms = {
        "provisions": company["life_provisions"],
        "premiums": company["life_premiums"],
        "last_premiums": company["last_life_premiums"],
        "unit_linked_expenses": company["unit_linked_expenses"],
        "non_life_provisions": outside.total("best_estimate", "medical_expenses"),
        "non_life_premiums": outside.total("earned_premiums", "medical_expenses"),
        "last_non_life_premiums": outside.total("previous_earned_premiums", "medical_expenses"),
    }
    terms |= {name: company[f"operational_{name}"] for name in ("on_provisions", "on_premiums", "cap", "on_units")}
    return _under("operational", terms)
