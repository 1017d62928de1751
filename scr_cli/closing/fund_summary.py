"""The fund as it was read: totals to reconcile with the accounts, and the figures that an actuary looks at first."""

from collections.abc import Collection, Mapping
from typing import Annotated

import numpy as np

from scr_cli.closing.closing import Closing
from scr_cli.closing.fund_profile import ProfileFigures, profile
from scr_cli.messages import say
from scr_cli.models.assets import ASSET_KINDS, BOND_KINDS, DERIVATIVE, Assets
from scr_cli.models.company.fund import Fund
from scr_cli.models.company.products.annuities.product import Annuities
from scr_cli.numerics.arrays import Floats
from scr_cli.store.declarations import Embedded, shown
from scr_cli.store.summary import Summary

_FUNDS = "investment_funds"
_SHOWN_IF_HELD = ("loan", "receivable", DERIVATIVE, _FUNDS)


class PortfolioFigures(Summary):
    model_points: Annotated[int, shown("Model points", "count")]
    classes: Annotated[int, shown("Classes after merging", "count")]
    policies: Annotated[float, shown("Policies", "count")]
    reserves: Annotated[float, shown("Reserves")]
    """In euros, annuities included."""
    unit_reserves: Annotated[float | None, shown("Reserves in units")] = None
    annuity_reserves: Annotated[float | None, shown("Reserves of annuities, among those in euros")] = None
    annual_premiums: Annotated[float | None, shown("Scheduled premiums, a year")] = None
    death_floors: Annotated[float | None, shown("Death floors")] = None
    asset_lines: Annotated[int, shown("Asset lines", "count")]
    investment_funds: Annotated[int | None, shown("Funds looked through, among them", "count")] = None
    issuers: Annotated[int, shown("Issuers", "count")]


class AssetValues(Summary):
    """By kind of asset and in all, on one basis."""

    government_bond: Annotated[float, shown("government bond")]
    corporate_bond: Annotated[float, shown("corporate bond")]
    loan: Annotated[float | None, shown("loan")] = None
    equity_type_1: Annotated[float, shown("equity type 1")]
    equity_type_2: Annotated[float, shown("equity type 2")]
    property: Annotated[float, shown("property")]
    investment_funds: Annotated[float | None, shown("funds looked through")] = None
    cash: Annotated[float, shown("cash")]
    receivable: Annotated[float | None, shown("receivable")] = None
    derivative: Annotated[float | None, shown("derivative")] = None
    assets: Annotated[float, shown("assets")]


class FundFigures(Summary):
    portfolio: PortfolioFigures
    profile: ProfileFigures


ByFund = Annotated[Mapping[str, FundFigures] | None, shown("By fund")]


class FundSummary(Summary):
    portfolio: PortfolioFigures
    book: Annotated[AssetValues, Embedded(key="{}_book", label=say("Book value: {label}"))]
    market: Annotated[AssetValues, Embedded(key="{}_market", label=say("Market value: {label}"))]
    nominal: Annotated[float, shown("Nominal of bonds")]
    profile: ProfileFigures
    curve_date: Annotated[str | None, shown("Date of the curve", "text")]
    spot_10: Annotated[float, shown("10-year spot rate", "rate")]
    supplied_paths: Annotated[int | None, shown("Scenarios supplied", "count")]
    funds: ByFund = None


def fund_summary(closing: Closing) -> FundSummary | None:
    """The closing's funds together, with no projection. None where the model is a reference contract."""
    if not closing.has_fund:
        return None
    funds, assets, curve = closing.company.funds, closing.company.assets, closing.curve
    assert curve
    by_fund = {name: _figures([fund]) for name, fund in funds.items()} if len(funds) > 1 else None
    total = _figures(funds.values())
    return FundSummary(
        portfolio=total.portfolio,
        book=_by_kind(assets, assets.book_value),
        market=_by_kind(assets, assets.market_value),
        nominal=assets.nominal[assets.of_kind(*BOND_KINDS) & (assets.fund == "")].sum(),
        profile=total.profile,
        curve_date=curve.date.isoformat() if curve.date else None,
        spot_10=curve.curve.spot[9],
        supplied_paths=len(closing.supplied.table) if closing.supplied else None,
        funds=by_fund,
    )


def _figures(funds: Collection[Fund]) -> FundFigures:
    tables = [table for fund in funds for table in fund.portfolio.policies.values()]
    assets = Assets.joined([fund.portfolio.assets for fund in funds])
    investment_funds = sum(len(set(fund.portfolio.assets.fund.tolist()) - {""}) for fund in funds)
    portfolio = PortfolioFigures(
        model_points=sum(len(table["id"]) for table in tables),
        classes=sum(fund.class_count for fund in funds),
        policies=sum(table["policies"].sum() for table in tables),
        reserves=sum(fund.portfolio.reserves for fund in funds),
        unit_reserves=sum(fund.portfolio.units for fund in funds) or None,
        annuity_reserves=sum(fund.products[Annuities.name].rows["reserve"].sum() for fund in funds) or None,
        annual_premiums=sum(fund.savings.points.premium.sum() for fund in funds) or None,
        death_floors=sum(fund.savings.points.floor.sum() for fund in funds) or None,
        asset_lines=int(np.count_nonzero(assets.fund == "")) + investment_funds,
        investment_funds=investment_funds or None,
        issuers=len(set(assets.issuer.tolist()) - {""}),
    )
    return FundFigures(portfolio=portfolio, profile=profile(funds))


def _by_kind(assets: Assets, values: Floats) -> AssetValues:
    """Funds that are looked through stand apart, as they do in the accounts."""
    kinds = np.where(assets.fund == "", assets.kind, _FUNDS)
    shown_kinds = [kind for kind in (*ASSET_KINDS, _FUNDS) if kind not in _SHOWN_IF_HELD or kind in kinds]
    totals = {kind: values[kinds == kind].sum() for kind in shown_kinds}
    return AssetValues(**totals, assets=values.sum())
