"""Today's figures of each of a company's funds."""

from scr_cli.models.protocol import PathValues
from scr_cli.numerics.estimates import Sample
from scr_cli.steps.summaries.run_alm import CompanyFigures, FundBalanceSheet, Liabilities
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
