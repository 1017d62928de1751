"""aggregate: many scenario paths reduced to a few weighted ones, with the error."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from scr_cli.capital.balance_sheet import value_today
from scr_cli.closing.closing import Closing
from scr_cli.errors import InputError
from scr_cli.market.aggregation import Aggregated, CellAggregator, PathWeigher, has_one_risk
from scr_cli.market.martingale import run_martingale_tests
from scr_cli.numerics.arrays import Columns, Floats, from_rows
from scr_cli.numerics.estimates import Sample
from scr_cli.steps.generate_scenarios import martingale_result, todays_draws
from scr_cli.steps.step import Step, Work
from scr_cli.store.results import Check, Result
from scr_cli.store.scenario_table import load_sample, scenario_rows

_CURVE_POINTS = (10, 20, 50, 100, 200, 500)
_REPEATS = 8
# In standard errors of plain sampling.
_WORSE_THAN_RANDOM = 2
_FAN = (0.05, 0.25, 0.5, 0.75, 0.95)


def _inputs(closing: Closing) -> dict[str, Any]:
    settings, supplied = closing.config.aggregate, closing.supplied
    if settings.paths > closing.table_paths:
        raise InputError(f"aggregate.paths: found {settings.paths}, expected at most the table's {closing.table_paths}")
    if supplied and (settings.linking, settings.on) != ("sampled", "returns"):
        raise InputError(
            "aggregate: a supplied table has no draws to cut, only paths to weight. Leave out linking and on"
        )
    if (settings.on == "prices" or settings.bounds) and not has_one_risk(closing.model.generator):
        raise InputError(
            "aggregate: cutting curves and indices one by one would allow arbitrage. "
            "Expected on: prices, or bounds, only for a model whose one risk is a stock"
        )
    return {"aggregate": settings}


def _run(work: Work) -> Result:
    settings, generator, full = work.config.aggregate, work.model.generator, work.earlier["run-alm"]
    sample = load_sample(work.earlier["generate-scenarios"], "risk_neutral")
    aggregator: CellAggregator | PathWeigher
    if work.closing.supplied:
        aggregator = PathWeigher(*work.todays_table())
    else:
        aggregator = CellAggregator.of(generator, todays_draws(work), settings)
    main = aggregator(settings.paths, [0])[0]
    values = value_today(work.model, main.table, work.executor)
    value, own_funds, leakage = (
        float(main.sample.mean(each[0])) for each in (values.best_estimate, values.shareholders, values.leakage)
    )

    one_path = np.sqrt(sample.mean((full.table("paths")["best_estimate"] - full.summary["best_estimate"]) ** 2))
    counts = sorted(
        {settings.paths, *(count for count in _CURVE_POINTS if aggregator.fewest_paths <= count <= len(sample) // 2)}
    )
    rows = {count: _errors(work, aggregator(count, _starts(sample, count)), one_path) for count in counts}
    _, _, value_error, own_funds_error, plain_error = rows[settings.paths]
    assets = full.summary["assets"]
    summary = {
        "paths": len(main.table),
        "full_paths": len(sample),
        "linking": settings.linking,
        "full_value": full.summary["best_estimate"],
        "full_value_se": full.summary["best_estimate_se"],
        "aggregated_value": value,
        "aggregated_value_se": value_error,
        "value_ratio": value / full.summary["best_estimate"] if full.summary["best_estimate"] else None,
        "plain_sampling_se": plain_error,
        "full_own_funds": full.summary["own_funds"],
        "full_own_funds_se": full.summary["own_funds_se"],
        "aggregated_own_funds": own_funds,
        "aggregated_own_funds_se": own_funds_error,
        "leakage": leakage,
        "l2_distance": main.distance,
    }
    errors = from_rows(
        ("paths", "l2_distance", "value_error", "own_funds_error", "plain_sampling_error"), list(rows.values())
    )
    detail = f"{leakage / assets:.3%} of assets, against {settings.leakage_tolerance:.3%}"
    biased = "The aggregated value is further from the full one than as many random paths would be."
    return Result(
        summary,
        {
            "risk_neutral": scenario_rows(main.table, main.sample, aggregated=True),
            "errors": errors,
            "fans": _fans(work, main, sample),
        },
        [Check("Leakage of the aggregated table", abs(leakage) <= settings.leakage_tolerance * assets, detail)],
        [biased] * (abs(value - full.summary["best_estimate"]) > _WORSE_THAN_RANDOM * plain_error + 1e-9 * assets),
    ) | _martingales(work, main)


def _starts(sample: Sample, paths: int) -> list[int]:
    """Runs of paths that do not overlap, each from the start of a unit, where Sobol points are most even."""
    starts: list[int] = []
    for start in np.flatnonzero(np.diff(sample.units, prepend=-1)).tolist():
        if len(starts) < _REPEATS and start + paths <= len(sample) and (not starts or start >= starts[-1] + paths):
            starts.append(start)
    return starts


def _errors(work: Work, tables: Sequence[Aggregated], one_path: Floats) -> tuple[int, float, float, float, float]:
    """Root-mean-square errors against the full table, and that of as many plain random paths."""
    full, gaps = work.earlier["run-alm"].summary, []
    for each in tables:
        values = value_today(work.model, each.table, work.executor)
        means = each.sample.mean(np.concatenate([values.best_estimate, values.shareholders]))
        gaps.append(means - [full["best_estimate"], full["own_funds"]])
    value_error, own_funds_error = np.sqrt(np.mean(np.square(gaps), axis=0)).tolist()
    paths = len(tables[0].table)
    return paths, tables[0].distance, value_error, own_funds_error, float(one_path / np.sqrt(paths))


def _martingales(work: Work, aggregated: Aggregated) -> Result:
    """Rank linking on returns is no martingale by design, so its tests are stored and do not fail the run."""
    tests = run_martingale_tests(aggregated.table, aggregated.sample, correlations={})
    # The errors are those of as many random paths, which these are not, so the gaps themselves say more.
    result = martingale_result(tests, tests.median_gap, f"raise aggregate.paths: prices are {tests.median_gap:.0%} off")
    if work.config.aggregate.linking == "sampled":
        return result
    warnings = [
        f"With rank linking the table fails its martingale tests: {each.detail}."
        for each in result.checks
        if not each.passed
    ]
    return Result(result.summary, result.tables, warnings=warnings)


def _fans(work: Work, aggregated: Aggregated, sample: Sample) -> Columns:
    """Quantiles of the equity index by year."""
    original = (part["equity"] for part in work.earlier["generate-scenarios"].parts("risk_neutral"))
    rows = []
    for year, (before, after) in enumerate(zip(original, aggregated.table.equity, strict=True)):
        for name, values, weights in (
            ("original", before, sample.weights),
            ("aggregated", after, aggregated.sample.weights),
        ):
            rows.append((name, year, *np.quantile(values, _FAN, weights=weights, method="inverted_cdf")))
    return from_rows(("table", "year", *(f"q{100 * level:02.0f}" for level in _FAN)), rows)


STEP = Step("aggregate", ("aggregate",), _run, _inputs, lambda closing: ("run-alm",))
