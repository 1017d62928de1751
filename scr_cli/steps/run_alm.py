"""run-alm: today's economic balance sheet."""

from typing import Any

import numpy as np

from scr_cli.capital.balance_sheet import MeanAccounts, mean_accounts, value_forward, value_today
from scr_cli.closing.closing import Closing
from scr_cli.errors import InputError
from scr_cli.models.protocol import Opening, PathValues
from scr_cli.numerics.arrays import Columns, Floats
from scr_cli.numerics.estimates import Estimate, Sample, student_bound
from scr_cli.steps.rounding_effect import rounding_effect
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries import MORE_PATHS, with_error
from scr_cli.store.results import Check, Result, Summary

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


def _run(work: Work) -> Result:
    model, generator = work.model, work.model.generator
    table, sample = work.todays_table()
    values, forward, opening = (
        value_today(model, table, work.executor, guarantees=True),
        value_forward(model),
        model.opening(),
    )
    accounts = mean_accounts(model, table, sample, work.executor)
    summary = _summary(values, sample, forward, opening)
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
    if (trace := work.closing.trace) is not None:
        ledger = model.ledger(table.take(np.array([trace - 1])), detailed=True)
        years = np.arange(generator.horizon + 1)
        tables["trace"] = {"scenario": np.full(len(years), trace), "year": years}
        tables["trace"] |= {name: account[:, 0] for name, account in ledger.items()}
    checks, supplied = _checks(summary, sample.estimate(values.leakage[0]), accounts.book_gap), work.closing.supplied
    aggregated = (
        "The table is aggregated: these standard errors are those of as many random paths, and leave out its bias."
    )
    warnings = [aggregated] if supplied and supplied.aggregated else []
    if work.closing.has_fund and summary["own_funds"] < 0:
        warnings.append("Own funds are negative, so no SCR or MCR is covered.")
    return Result(summary, tables, checks, warnings) | rounding_effect(work, table, sample)


def _summary(values: PathValues, sample: Sample, forward: PathValues, opening: Opening) -> Summary:
    assert values.guaranteed is not None
    forward_npv, own_funds = float(forward.shareholders[0, 0]), values.shareholders[0]
    by_path: dict[str, Floats] = {
        "best_estimate": values.best_estimate[0],
        "guaranteed_best_estimate": values.guaranteed[0],
        "future_discretionary_benefits": values.best_estimate[0] - values.guaranteed[0],
        "deferred_tax": values.tax[0],
        "own_funds": own_funds,
        "own_funds_policyholders_view": values.own_funds("policyholders")[0],
        "value_in_force": own_funds - opening.adjusted_net_assets,
        "time_value_of_options": forward_npv - own_funds,
        "leakage": values.leakage[0],
    }
    summary: Summary = {
        "assets": float(forward.assets[0, 0]),
        "adjusted_net_assets": opening.adjusted_net_assets,
        "forward_npv": forward_npv,
        "leakage_forward": float(forward.leakage[0, 0]),
    }
    for name, paths in by_path.items():
        summary |= with_error(name, sample.estimate(paths))
    return summary | {"paths": len(sample), "independent_units": sample.unit_count}


def _checks(summary: Summary, leakage: Estimate, book_gap: float | None) -> list[Check]:
    assets = summary["assets"]
    allowed = student_bound(leakage.degrees, _LEAKAGE_CONFIDENCE) * leakage.se + _ROUNDING * assets
    detail = f"{leakage.value / assets:.4%} of assets, where sampling error explains up to {allowed / assets:.4%}"
    unsure = allowed > _LARGEST_UNSEEN_LEAKAGE * assets
    checks = [Check("Leakage", abs(leakage.value) <= allowed, detail).unless_unsure(unsure, MORE_PATHS)]
    for name, gap in (
        ("Leakage on the forward path", summary["leakage_forward"]),
        ("Books balance on every path", book_gap),
    ):
        if gap is not None:
            share = abs(gap) / assets
            checks.append(Check(name, share <= _ROUNDING, f"a gap of {share:.0e} of assets, against {_ROUNDING:.0e}"))
    return checks


def _by_year(accounts: MeanAccounts, names: tuple[str, ...], first: int) -> Columns:
    columns: Columns = {"year": np.arange(first, len(accounts.means["deflator"]))}
    for name in (name for name in names if name in accounts.means):
        columns |= {name: accounts.means[name][first:], f"{name}_se": accounts.errors[name][first:]}
    return columns


STEP = Step("run-alm", ("model",), _run, _inputs, needs=lambda closing: ("generate-scenarios",))
