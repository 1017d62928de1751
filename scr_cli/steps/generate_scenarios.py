"""generate-scenarios: the curve, the risk-neutral and real-world tables, and their tests."""

from typing import Any

import numpy as np

from scr_cli.capital.outer import draw_outer
from scr_cli.closing.closing import Closing
from scr_cli.inputs.scenarios.table import SuppliedTable
from scr_cli.market.martingale import MartingaleTests, run_martingale_tests
from scr_cli.market.supplied import corrected
from scr_cli.market.table import ScenarioTable
from scr_cli.models.protocol import PricedModel
from scr_cli.numerics.arrays import Columns, Floats
from scr_cli.numerics.streams import Stream
from scr_cli.steps.market_consistency import market_consistency
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries import MORE_PATHS
from scr_cli.store.results import Check, Result, Summary
from scr_cli.store.scenario_table import csv_files, scenario_rows

_MISBEHAVING = 0.01
_LARGEST_UNSEEN_GAP = 0.1


def _inputs(closing: Closing) -> dict[str, Any]:
    config, generator = closing.config, closing.model.generator
    return {
        "seed": config.seed,
        "valuation_date": config.valuation_date,
        "market": config.market or config.model,
        "extrapolation": closing.extrapolation,
        "scenarios": config.scenarios.model_dump(exclude={"export", "real_world"}),
        "size": (closing.table_paths, generator.horizon, generator.maturities),
        # The model decides how far the one-year prices reach.
        "one_year_maturities": _one_year_maturities(closing),
    }


def _one_year_maturities(closing: Closing) -> int:
    model = closing.model
    return len(model.year_prices(np.zeros((1, len(model.factors)))).maturities) if isinstance(model, PricedModel) else 0


def todays_draws(work: Work) -> Floats:
    generator = work.model.generator
    return work.config.scenarios.sampling.draw(Stream(work.config.seed, "today"), generator.horizon, generator.drivers)


def _run(work: Work) -> Result:
    settings, generator, supplied = work.config.scenarios, work.model.generator, work.closing.supplied
    if supplied:
        sample, (table, result) = supplied.sample, _supplied(supplied, bool(settings.table and settings.table.correct))
    else:
        sample, table = settings.sampling.sample, generator.table(todays_draws(work))
        result = _tested(run_martingale_tests(table, sample, generator.shock_correlations())) | _health(work, table)
        if "calibrate" in work.earlier:
            result |= market_consistency(work.earlier["calibrate"], table, sample)
    curve, aggregated = generator.curve, bool(supplied and supplied.aggregated)
    summary = {
        "paths": len(table),
        "years": table.years,
        **{f"spot_{maturity}": curve.spot[maturity - 1] for maturity in (1, 10, 30)},
        **_curve_origin(work.closing),
        "factors": list(work.model.factors.names),
    }
    spot: Columns = {"maturity": curve.maturities.astype(np.int64), "spot": curve.spot, "price": curve.prices[1:]}
    files = csv_files(table, sample, aggregated, settings.export) if settings.export else {}
    own = Result(summary, {"curve": spot, "risk_neutral": scenario_rows(table, sample, aggregated)}, files=files)
    return own | result | _real_world(work)


def _supplied(supplied: SuppliedTable, correct: bool) -> tuple[ScenarioTable, Result]:
    table, sample = supplied.table, supplied.sample
    tests, result = run_martingale_tests(table, sample, correlations={}), Result({}, warnings=supplied.warnings)
    if not correct:
        return table, result | _tested(tests)
    largest = float(np.abs(tests.rows["mean"] / tests.rows["expected"] - 1).max())
    warning = f"As supplied, the table fails its martingale tests. Its means were corrected by up to {largest:.1%}."
    result |= Result(
        {"largest_correction": largest}, {"martingale_as_supplied": tests.rows}, [], [warning] * (not tests.passed)
    )
    table = corrected(table, sample)
    return table, result | _tested(run_martingale_tests(table, sample, correlations={}))


def _tested(tests: MartingaleTests) -> Result:
    return martingale_result(tests, tests.unseen, f"{MORE_PATHS}: a price that is {tests.unseen:.0%} off would pass")


def martingale_result(tests: MartingaleTests, doubt: float, remedy: str) -> Result:
    """`doubt` is how far off prices may be, as a share. A large one makes the check inconclusive."""
    count = len(tests.rows["test"])
    detail = f"the largest gap of {count} is {tests.worst:.1f} standard errors, against {tests.bound:.1f}"
    summary = {"martingale_tests": count, "martingale_worst": tests.worst}
    check = Check("Martingale tests", tests.passed, detail)
    return Result(summary, {"martingale": tests.rows}, [check.unless_unsure(doubt > _LARGEST_UNSEEN_GAP, remedy)])


def _health(work: Work, table: ScenarioTable) -> Result:
    shares = work.model.generator.dynamics.rates.health(table.zero_coupon[:, 0])
    warnings = [f"{share:.1%} are {name.replace('_', ' ')}." for name, share in shares.items() if share > _MISBEHAVING]
    return Result(dict(shares), warnings=warnings)


def _real_world(work: Work) -> Result:
    outer = draw_outer(work.model, work.config.seed, work.config.scenarios.real_world)
    tables: dict[str, Columns] = {"real_world": {"scenario": outer.ids, **outer.law.columns(outer.factors)}}
    if isinstance(work.model, PricedModel):
        prices = work.model.year_prices(outer.factors)
        bonds = {f"zc_{term}": column for term, column in zip(prices.maturities, prices.zero_coupon.T, strict=True)}
        tables["one_year_prices"] = {"scenario": outer.ids, "equity": prices.equity, **bonds}
    return Result({}, tables)


def _curve_origin(closing: Closing) -> Summary:
    origin = closing.curve
    if origin is None:
        return {}
    return {
        "curve_kind": origin.kind,
        "curve_date": origin.date and origin.date.isoformat(),
        "volatility_adjustment": origin.parts.adjustment,
        "ufr": origin.parts.ufr,
        "alpha": origin.alpha,
    }


def _needs(closing: Closing) -> tuple[str, ...]:
    return ("calibrate",) if closing.config.has("calibrate") and not closing.supplied else ()


def _extras(closing: Closing) -> tuple[Any, ...]:
    return closing.config.scenarios.export, closing.config.scenarios.real_world


STEP = Step("generate-scenarios", ("market", "scenarios"), _run, _inputs, _needs, projects=False, extras=_extras)
