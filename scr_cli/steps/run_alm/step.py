"""What the step depends on, and how it runs."""

from collections.abc import Iterator, Sequence
from typing import Any

from scr_cli.capital.balance_sheet import MeanAccounts, mean_accounts, rounding_effect, value_forward, value_today
from scr_cli.closing.closing import Closing
from scr_cli.errors import InputError
from scr_cli.market.table import ScenarioTable
from scr_cli.messages import say
from scr_cli.models.protocol import FLOOR_COST, UNIT_CHARGES, PathValues, account_of
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.estimates import Estimate, Sample, student_bound
from scr_cli.steps.run_alm.section import section
from scr_cli.steps.run_alm.tables import path_table, trace_table, yearly_tables
from scr_cli.steps.shared.today import MORE_PATHS
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries.run_alm import (
    BalanceSheetSummary,
    CompanyFigures,
    FundBalanceSheet,
    Liabilities,
    ProductFigures,
    RoundingFigures,
    UnitFigures,
)
from scr_cli.store.declarations import WithError
from scr_cli.store.results import Check, Result

_ROUNDING = 1e-9
_LEAKAGE_CONFIDENCE = 0.999
# As a share of assets. A leak this large would be much of own funds.
_LARGEST_UNSEEN_LEAKAGE = 0.01
# As a share of own funds.
_LARGEST_USUAL_MERGING_EFFECT = 0.001


def _inputs(closing: Closing) -> dict[str, Any]:
    paths = closing.table_paths
    if closing.trace is not None and not 1 <= closing.trace <= paths:
        raise InputError(f"--trace: found {closing.trace}, expected a scenario from 1 to {paths}")
    return {"model": closing.config.model}


def _run(work: Work) -> Result[BalanceSheetSummary]:
    model, closing = work.model, work.closing
    table, sample = work.todays_table()
    values = value_today(model, table, work.executor, guarantees=True)
    opening, forward = model.opening(), value_forward(model)
    accounts = mean_accounts(model, table, sample, work.executor)
    rounding = _rounding(work, table, sample)

    def mean(by_path: Floats) -> WithError:
        return WithError.of(sample.estimate(by_path))

    forward_npv = float(forward.shareholders[0, 0])
    own_funds = values.shareholders[0]
    summary = BalanceSheetSummary(
        assets=float(forward.assets[0, 0]),
        liabilities=Liabilities.of(values, sample),
        deferred_tax=mean(values.tax[0]),
        leakage=mean(values.leakage[0]),
        own_funds=mean(own_funds),
        adjusted_net_assets=opening.adjusted_net_assets,
        value_in_force=mean(own_funds - opening.adjusted_net_assets),
        own_funds_policyholders_view=mean(values.own_funds("policyholders")[0]),
        forward_npv=forward_npv,
        time_value_of_options=mean(forward_npv - own_funds),
        unit_linked=_unit_figures(accounts, values, sample),
        rounding=rounding.summary,
        products=_product_figures(accounts, opening.products),
        company=_company_figures(values, sample),
        leakage_forward=float(forward.leakage[0, 0]),
        paths=len(sample),
        independent_units=sample.unit_count,
    )
    by_year = yearly_tables(accounts, values.funds, opening.products)
    tables = {"paths": path_table(values, sample), **by_year, **opening.tables}
    if closing.trace is not None:
        tables["trace"] = trace_table(model, table, closing.trace)
    checks = _checks(summary, sample.estimate(values.leakage[0]), accounts.book_gap)
    return Result(summary, tables, checks, list(_warnings(closing, summary))).including(rounding)


def _company_figures(values: PathValues, sample: Sample) -> CompanyFigures | None:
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


def _product_figures(accounts: MeanAccounts, products: Sequence[tuple[str, str]]) -> dict[str, ProductFigures] | None:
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


def _unit_figures(accounts: MeanAccounts, values: PathValues, sample: Sample) -> UnitFigures | None:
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


def _rounding(work: Work, table: ScenarioTable, sample: Sample) -> Result[RoundingFigures | None]:
    unrounded = work.model.unrounded()
    if unrounded is None:
        return Result(None)
    if unrounded.model is None:
        warning = say("The effect of model.rounding is unknown: finer steps give too many classes.")
        return Result(None, warnings=[warning])
    figures = RoundingFigures(
        rounding_effect=WithError.of(rounding_effect(work.model, unrounded.model, table, sample, work.executor)),
        classes=unrounded.rounded_classes,
        rounding_reference_classes=unrounded.classes,
        rounding_reference_exact=unrounded.is_exact,
    )
    return Result(figures)


def _warnings(closing: Closing, summary: BalanceSheetSummary) -> Iterator[str]:
    if closing.supplied and closing.supplied.aggregated:
        yield say(
            "The table is aggregated: these standard errors are those of as many random paths, and leave out its bias."
        )
    if closing.model.holds_capital and summary.own_funds.value < 0:
        yield say("Own funds are negative, so no SCR or MCR is covered.")
    if summary.rounding and _is_material(summary.rounding.rounding_effect, summary.own_funds.value):
        yield say(
            "Merging unlike policies moves own funds by over {most:.1%}. Smaller steps under model.rounding lower "
            "that.",
            _LARGEST_USUAL_MERGING_EFFECT,
        )


def _is_material(effect: WithError, own_funds: float) -> bool:
    return abs(effect.value) - 2 * effect.se > _LARGEST_USUAL_MERGING_EFFECT * abs(own_funds)


def _checks(summary: BalanceSheetSummary, leakage: Estimate, book_gap: float | None) -> list[Check]:
    assets = summary.assets
    allowed = student_bound(leakage.degrees, _LEAKAGE_CONFIDENCE) * leakage.se + _ROUNDING * assets
    detail = say(
        "{leakage:.4%} of assets, where sampling error explains up to {allowed:.4%}",
        leakage.value / assets,
        allowed / assets,
    )
    unsure = allowed > _LARGEST_UNSEEN_LEAKAGE * assets
    checks = [Check(say("Leakage"), abs(leakage.value) <= allowed, detail).unless_unsure(unsure, MORE_PATHS)]
    for name, gap in (
        (say("Leakage on the forward path"), summary.leakage_forward),
        (say("Books balance on every path"), book_gap),
    ):
        if gap is not None:
            share = abs(gap) / assets
            detail = say("a gap of {share:.0e} of assets, against {rounding:.0e}", share, _ROUNDING)
            checks.append(Check(name, share <= _ROUNDING, detail))
    return checks


RUN_ALM = Step(
    name="run-alm",
    sections=("model",),
    summary=BalanceSheetSummary,
    run=_run,
    inputs=_inputs,
    needs=lambda closing: ("generate-scenarios",),
    chapter=section,
)
