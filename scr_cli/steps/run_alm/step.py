"""What the step depends on, and how it runs."""

from typing import Any

import numpy as np

from scr_cli.capital.balance_sheet import MeanAccounts, mean_accounts, value_forward, value_today
from scr_cli.closing.closing import Closing
from scr_cli.errors import InputError
from scr_cli.market.table import ScenarioTable
from scr_cli.models.protocol import Model, Opening, PathValues
from scr_cli.numerics.arrays import Columns, Floats
from scr_cli.numerics.estimates import Estimate, Sample, student_bound
from scr_cli.steps.generate_scenarios.martingale import MORE_PATHS
from scr_cli.steps.run_alm.rounding_effect import rounding_effect
from scr_cli.steps.run_alm.section import section
from scr_cli.steps.run_alm.summary import BalanceSheetSummary, RoundingFigures
from scr_cli.steps.step import Step, Work
from scr_cli.store.declarations import WithError
from scr_cli.store.results import Check, Result

_ROUNDING = 1e-9
_LEAKAGE_CONFIDENCE = 0.999
# As a share of assets. A leak this large would be much of own funds.
_LARGEST_UNSEEN_LEAKAGE = 0.01
_FLOWS = (
    "benefits",
    "deaths_and_maturities",
    "surrenders",
    "penalties",
    "social_levies",
    "expenses",
    "corporate_tax",
    "to_shareholders",
)
_BALANCES = (
    *("bonds_book", "equity_book", "property_book", "cash", "book_assets", "market_assets"),
    *("reserves", "ppb", "capitalisation_reserve", "liquidity_provision", "shareholders_equity"),
)


def _inputs(closing: Closing) -> dict[str, Any]:
    paths = closing.table_paths
    if closing.trace is not None and not 1 <= closing.trace <= paths:
        raise InputError(f"--trace: found {closing.trace}, expected a scenario from 1 to {paths}")
    return {"model": closing.config.model}


def _run(work: Work) -> Result[BalanceSheetSummary]:
    model, closing = work.model, work.closing
    table, sample = work.todays_table()
    values = value_today(model, table, work.executor, guarantees=True)
    opening = model.opening()
    accounts = mean_accounts(model, table, sample, work.executor)
    rounding = rounding_effect(work, table, sample)
    summary = _summary(values, sample, value_forward(model), opening, rounding.summary)
    tables = {
        "paths": {
            "scenario": np.arange(1, len(table) + 1),
            "weight": sample.weights,
            "best_estimate": values.best_estimate[0],
            "deferred_tax": values.tax[0],
            "own_funds": values.shareholders[0],
            "leakage": values.leakage[0],
        },
        "cash_flows": _by_year(accounts, _FLOWS, first=1),
        "book_balance_sheet": _by_year(accounts, _BALANCES, first=0),
        **opening.tables,
    }
    if closing.trace is not None:
        tables["trace"] = _trace(model, table, closing.trace)
    checks = _checks(summary, sample.estimate(values.leakage[0]), accounts.book_gap)
    return Result(summary, tables, checks, _warnings(closing, summary)).including(rounding)


def _summary(
    values: PathValues, sample: Sample, forward: PathValues, opening: Opening, rounding: RoundingFigures | None
) -> BalanceSheetSummary:
    def mean(by_path: Floats) -> WithError:
        return WithError.of(sample.estimate(by_path))

    assert values.guaranteed is not None
    forward_npv = float(forward.shareholders[0, 0])
    own_funds = values.shareholders[0]
    return BalanceSheetSummary(
        assets=float(forward.assets[0, 0]),
        best_estimate=mean(values.best_estimate[0]),
        guaranteed_best_estimate=mean(values.guaranteed[0]),
        future_discretionary_benefits=mean(values.best_estimate[0] - values.guaranteed[0]),
        deferred_tax=mean(values.tax[0]),
        leakage=mean(values.leakage[0]),
        own_funds=mean(own_funds),
        adjusted_net_assets=opening.adjusted_net_assets,
        value_in_force=mean(own_funds - opening.adjusted_net_assets),
        own_funds_policyholders_view=mean(values.own_funds("policyholders")[0]),
        forward_npv=forward_npv,
        time_value_of_options=mean(forward_npv - own_funds),
        rounding=rounding,
        leakage_forward=float(forward.leakage[0, 0]),
        paths=len(sample),
        independent_units=sample.unit_count,
    )


def _trace(model: Model, table: ScenarioTable, scenario: int) -> Columns:
    """Every account of one scenario, by year. Scenarios count from 1."""
    ledger = model.ledger(table.take(np.array([scenario - 1])), detailed=True)
    years = np.arange(model.generator.horizon + 1)
    accounts = {name: account[:, 0] for name, account in ledger.items()}
    return {"scenario": np.full(len(years), scenario), "year": years, **accounts}


def _warnings(closing: Closing, summary: BalanceSheetSummary) -> list[str]:
    warnings = []
    if closing.supplied and closing.supplied.aggregated:
        warnings.append(
            "The table is aggregated: these standard errors are those of as many random paths, and leave out its bias."
        )
    if closing.has_fund and summary.own_funds.value < 0:
        warnings.append("Own funds are negative, so no SCR or MCR is covered.")
    return warnings


def _checks(summary: BalanceSheetSummary, leakage: Estimate, book_gap: float | None) -> list[Check]:
    assets = summary.assets
    allowed = student_bound(leakage.degrees, _LEAKAGE_CONFIDENCE) * leakage.se + _ROUNDING * assets
    detail = f"{leakage.value / assets:.4%} of assets, where sampling error explains up to {allowed / assets:.4%}"
    unsure = allowed > _LARGEST_UNSEEN_LEAKAGE * assets
    checks = [Check("Leakage", abs(leakage.value) <= allowed, detail).unless_unsure(unsure, MORE_PATHS)]
    for name, gap in (
        ("Leakage on the forward path", summary.leakage_forward),
        ("Books balance on every path", book_gap),
    ):
        if gap is not None:
            share = abs(gap) / assets
            checks.append(Check(name, share <= _ROUNDING, f"a gap of {share:.0e} of assets, against {_ROUNDING:.0e}"))
    return checks


def _by_year(accounts: MeanAccounts, names: tuple[str, ...], first: int) -> Columns:
    columns: Columns = {"year": np.arange(first, len(accounts.means["deflator"]))}
    for name in names:
        if name in accounts.means:
            columns[name] = accounts.means[name][first:]
            columns[f"{name}_se"] = accounts.errors[name][first:]
    return columns


RUN_ALM = Step(
    name="run-alm",
    sections=("model",),
    summary=BalanceSheetSummary,
    run=_run,
    inputs=_inputs,
    needs=lambda closing: ("generate-scenarios",),
    chapter=section,
)
