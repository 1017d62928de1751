"""Every figure of an undertaking by name, on one set of paths.

A plain name is a total. Others are `BASIS:NAME`: `gross` and `net` charges; `assets`, `gross_liabilities` and
`net_liabilities` after a scenario, and its `modelled_net` loss; `available`, `scr_tiers` and `mcr_tiers` own funds;
`book` and `outside` amounts; the terms of `operational` risk; and `notional_scr`, `notional_own_funds`,
`future_transfers` and `restriction`, by part.
"""

from collections.abc import Mapping
from dataclasses import asdict
from typing import get_args

from scr_cli.capital.standard_formula import aggregation
from scr_cli.capital.standard_formula.own_funds import Tiers
from scr_cli.capital.standard_formula.ring_fencing import Notional
from scr_cli.capital.standard_formula.scenarios import BASE
from scr_cli.capital.standard_formula.settings import LineOfBusiness
from scr_cli.capital.standard_formula.undertaking import Position

Figures = dict[str, float]
_GIVEN_BY_KIND = ("best_estimate", "risk_margin", "recoverables")


def fund_figures(position: Position) -> Figures:
    """Of one fund of a company, which has no tiers and no MCR of its own."""
    figures = _balance_sheet(position)
    return figures | _scr(position, figures["deferred_tax"], 0.0) | _charges(position)


def company_figures(position: Position, parts: Mapping[str, Notional]) -> Figures:
    """`parts` is empty unless some fund is ring-fenced."""
    figures = _balance_sheet(position)
    figures |= _scr(position, figures["deferred_tax"], position.undertaking.basis.settings.justified_tax_relief)
    figures |= _ring_fenced(figures["scr"], parts)
    figures |= _mcr(position, figures["scr"])
    figures |= _own_funds(position, figures)
    return figures | _charges(position) | _after_scenarios(position) | _books(position) | _operational(position)


def _balance_sheet(position: Position) -> Figures:
    undertaking, base, margin = position.undertaking, position.means[BASE], position.risk_margin
    given, deferred_tax = undertaking.given, position.deferred_tax(margin)
    assets = base.assets + given("assets") + given("recoverables")
    best_estimate = position.best_estimate + given("best_estimate")
    basic_own_funds = position.basic_own_funds(margin, deferred_tax)
    return {
        "assets": assets,
        "best_estimate": best_estimate,
        "guaranteed_best_estimate": base.guaranteed + given("best_estimate"),
        "future_discretionary_benefits": position.discretionary,
        "unit_linked_best_estimate": base.unit_linked,
        "with_profit_best_estimate": position.with_profit_best_estimate,
        "surplus_funds": position.surplus_funds,
        "risk_margin": margin + given("risk_margin"),
        "modelled_risk_margin": margin,
        "deferred_tax": deferred_tax,
        "tax_on_temporary_differences": position.tax_on_differences(margin),
        "projected_tax": position.projected_tax,
        "subordinated_debt": undertaking.debt,
        "other_liabilities": given("other_liabilities"),
        "own_funds": assets - best_estimate - given("other_liabilities") - deferred_tax,
        "excess_of_assets": basic_own_funds - undertaking.debt,
    }


def _scr(position: Position, deferred_tax: float, justified: float) -> Figures:
    """As if no fund were ring-fenced."""
    tax_rate, (gross, net) = position.undertaking.basis.tax_rate, position.charges
    from_liability = float(aggregation.tax_relief(position.loss_before_tax, tax_rate, deferred_tax))
    relief = float(aggregation.tax_relief(position.loss_before_tax, tax_rate, max(deferred_tax, 0) + justified))
    return {
        "scr": position.loss_before_tax + relief,
        "bscr": float(gross["bscr"]),
        "net_bscr": float(net["bscr"]),
        "operational": position.operational,
        "provisions_adjustment": position.provisions_relief,
        "tax_adjustment": relief,
        "tax_adjustment_on_future_profit": relief - from_liability,
        "largest_tax_adjustment": -tax_rate * position.loss_before_tax,
    }


def _ring_fenced(diversified_scr: float, parts: Mapping[str, Notional]) -> Figures:
    scr = sum(part.scr for part in parts.values()) if parts else diversified_scr
    figures = {
        "scr": scr,
        "ring_fencing_adjustment": scr - diversified_scr,
        "restricted_own_funds": sum(part.restriction for part in parts.values()),
    }
    for name, part in parts.items():
        own = {
            "notional_scr": part.scr,
            "notional_own_funds": part.own_funds,
            "future_transfers": part.future_transfers,
            "restriction": part.restriction,
        }
        figures |= {f"{basis}:{name}": amount for basis, amount in own.items()}
    return figures


def _mcr(position: Position, scr: float) -> Figures:
    """Provisions are net of reinsurance."""
    undertaking, base, rules = position.undertaking, position.means[BASE], position.undertaking.basis.regime.mcr

    def retained(*kinds: LineOfBusiness) -> float:
        return undertaking.given("best_estimate", *kinds) - undertaking.given("recoverables", *kinds)

    volumes = aggregation.McrVolumes(
        guaranteed=max(base.guaranteed - base.unit_linked + retained("reinsurance"), 0),
        discretionary=max(position.discretionary, 0),
        at_risk=position.capital_at_risk + undertaking.given("capital_at_risk"),
        unit_linked=max(base.unit_linked, 0),
        other_life=max(retained("protection", "health"), 0),
        medical_provisions=max(retained("medical_expenses"), 0),
        medical_premiums=undertaking.given("earned_premiums", "medical_expenses"),
    )
    minimum = asdict(aggregation.MinimumCapital.of(scr, volumes, rules))
    figures = {name if name == "mcr" else f"mcr_{name}": value for name, value in minimum.items()}
    figures |= {f"mcr_volume:{name}": value for name, value in asdict(volumes).items()}
    return figures | {"capital_at_risk": volumes.at_risk, "mcr_absolute_floor": rules.absolute_floor}


def _own_funds(position: Position, figures: Figures) -> Figures:
    undertaking, scr, mcr = position.undertaking, figures["scr"], figures["mcr"]
    settings, rules, debts = undertaking.basis.settings, undertaking.basis.regime.own_funds, undertaking.debts
    unrestricted = figures["excess_of_assets"] - settings.foreseeable_dividends - figures["restricted_own_funds"]
    available = Tiers(unrestricted, debts["restricted_1"], debts["2"], debts["3"])
    for_scr, for_mcr = available.for_scr(scr, rules), available.for_mcr(mcr, rules)
    found = {
        "foreseeable_dividends": settings.foreseeable_dividends,
        "share_capital": settings.share_capital,
        "basic_own_funds": available.total,
        "tier_1": for_scr.tier_1,
        "tier_2": for_scr.tier_2,
        "tier_3": for_scr.tier_3,
        "eligible_own_funds": for_scr.total,
        "eligible_own_funds_mcr": for_mcr.total,
        "solvency_ratio": figures["own_funds"] / scr if scr else 0.0,
        "regulatory_ratio": for_scr.total / scr if scr else 0.0,
        "mcr_ratio": for_mcr.total / mcr if mcr else 0.0,
    }
    for basis, tiers in (("available", available), ("scr_tiers", for_scr), ("mcr_tiers", for_mcr)):
        found |= {f"{basis}:{name}": amount for name, amount in asdict(tiers).items()}
    return found


def _charges(position: Position) -> Figures:
    type_1, type_2 = position.undertaking.default_types
    figures = {"gross:default_type_1": type_1, "gross:default_type_2": type_2}
    for basis, charges in zip(("gross", "net"), position.charges, strict=True):
        figures |= {f"{basis}:{name}": float(charge) for name, charge in charges.items()}
    return figures


def _after_scenarios(position: Position) -> Figures:
    """The model's assets and best estimate. A loss from outside is shown as a rise of those liabilities."""
    base, (gross, net), figures = position.means[BASE], position.losses, {}
    for name in gross:
        assets = position.means.get(name, base).assets
        figures[f"assets:{name}"] = assets
        for basis, loss in (("gross", gross[name]), ("net", net[name])):
            figures[f"{basis}_liabilities:{name}"] = position.best_estimate + loss - (base.assets - assets)
    figures |= {f"modelled_net:{name}": loss for name, loss in position.modelled_losses[1].items()}
    return figures | {f"assets:{BASE}": base.assets}


def _books(position: Position) -> Figures:
    undertaking = position.undertaking
    figures = {f"book:{name}": undertaking.total(name) for name in ("reserves", "units", "ppb", "liquidity_provision")}
    figures["book:subordinated_debt"] = undertaking.debts["nominal"]
    figures["book:equity"] = undertaking.total("equity") + undertaking.given("book_net_assets")
    figures["outside:assets"] = undertaking.given("assets")
    for kind in get_args(LineOfBusiness):
        figures |= {f"outside:{kind}_{name}": undertaking.given(name, kind) for name in _GIVEN_BY_KIND}
        # The accounts' provisions are what its book equity leaves.
        revaluation = undertaking.given("net_assets", kind) - undertaking.given("book_net_assets", kind)
        provisions = undertaking.given("best_estimate", kind) + undertaking.given("risk_margin", kind)
        figures[f"book:{kind}_provisions"] = provisions + revaluation
    return figures


def _operational(position: Position) -> Figures:
    rules, volumes = position.undertaking.basis.regime.operational, position.volumes
    terms = asdict(volumes) | {
        "on_provisions": volumes.on_provisions(rules),
        "on_premiums": volumes.on_premiums(rules),
        "cap": rules.cap * position.charges[0]["bscr"],
        "on_units": rules.unit_linked_expenses * volumes.unit_linked_expenses,
    }
    return {f"operational:{name}": float(amount) for name, amount in terms.items()}
