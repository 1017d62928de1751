"""A company's funds: today's figures of each, and its loss where a later step finds the SCR."""

from collections.abc import Mapping

from scr_cli.capital.by_fund import losses_by_fund
from scr_cli.capital.inner import SuppliedPaths
from scr_cli.capital.outer import Outer
from scr_cli.models.protocol import PathValues
from scr_cli.numerics.estimates import Estimate, Sample
from scr_cli.steps.figures import FundLoss
from scr_cli.steps.run_alm.summary import BalanceSheetSummary, CompanyFigures, FundBalanceSheet, Liabilities
from scr_cli.steps.step import Work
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


def fund_losses(work: Work, at_quantile: Outer) -> Mapping[str, FundLoss] | None:
    """Over scenarios at the company's quantile. None unless there are several funds."""
    summary = work.earlier["run-alm"].read(BalanceSheetSummary)
    if summary.company is None:
        return None
    own_funds = {name: fund.own_funds for name, fund in summary.company.funds.items()}
    units, paths = summary.independent_units, summary.paths
    today = {name: Estimate.between_units(each.value, each.se, units, paths) for name, each in own_funds.items()}
    supplied = SuppliedPaths(*work.todays_table()).first(work.config.nested.inner) if work.closing.supplied else None
    losses = losses_by_fund(work.model, today, at_quantile, supplied, work.config.seed, work.executor)
    return {name: FundLoss(own_funds=own_funds[name], loss=WithError.of(loss)) for name, loss in losses.items()}
