"""Today's figures of each fund, of each product, and of units and death floors."""

from collections.abc import Sequence

from scr_cli.capital.balance_sheet import MeanAccounts
from scr_cli.models.protocol import FLOOR_COST, UNIT_CHARGES, PathValues, account_of
from scr_cli.numerics.estimates import Sample
from scr_cli.steps.summaries.run_alm import CompanyFigures, FundBalanceSheet, Liabilities, ProductFigures, UnitFigures
from scr_cli.store.declarations import WithError


def company_figures(values: PathValues, sample: Sample) -> CompanyFigures | None:
    """None unless there are several funds."""
    if not values.funds:
        return None
    tax_alone = sum(own.tax[0] for own in values.funds.values())
    return CompanyFigures(
        tax_saved_together=WithError.of(sample.estimate(tax_alone - values.tax[0])),
        funds={name: _balance_sheet(own, sample) for name, own in values.funds.items()},
    )


def _balance_sheet(values: PathValues, sample: Sample) -> FundBalanceSheet:
    return FundBalanceSheet(
        assets=float(values.assets[0, 0]),
        liabilities=Liabilities.of(values, sample),
        leakage=WithError.of(sample.estimate(values.leakage[0])),
        own_funds_before_tax=WithError.of(sample.estimate(values.before_tax[0])),
        deferred_tax=WithError.of(sample.estimate(values.tax[0])),
        own_funds=WithError.of(sample.estimate(values.shareholders[0])),
    )


def product_figures(accounts: MeanAccounts, products: Sequence[tuple[str, str]]) -> dict[str, ProductFigures] | None:
    """By `FUND/PRODUCT`, or by product in a single fund. None unless there are several."""
    several_funds = len({fund for fund, _ in products}) > 1
    figures = {}
    for fund, product in products:
        figures[f"{fund}/{product}" if several_funds else product] = ProductFigures(
            reserves=float(accounts.means[account_of(fund, product, "reserves")][0]),
            units=float(accounts.means[account_of(fund, product, "units")][0]),
            best_estimate=WithError(*accounts.at_horizon(account_of(fund, product, "best_estimate"))),
        )
    return figures or None


def unit_figures(accounts: MeanAccounts, values: PathValues, sample: Sample) -> UnitFigures | None:
    """None unless there are units or death floors."""
    if FLOOR_COST not in accounts.means:
        return None
    assert values.unit_linked is not None
    return UnitFigures(
        units=float(accounts.means["units"][0]),
        unit_linked_best_estimate=WithError.of(sample.estimate(values.unit_linked[0])),
        unit_charges=WithError(*accounts.at_horizon(UNIT_CHARGES)),
        floor_cost=WithError(*accounts.at_horizon(FLOOR_COST)),
    )
