"""generate-scenarios: the curve, the risk-neutral and real-world tables, and the martingale tests."""

from typing import Any

import numpy as np

from scr_cli.capital.outer import draw_outer
from scr_cli.market.martingale import MartingaleTests, run_martingale_tests
from scr_cli.models.protocol import PricedModel
from scr_cli.numerics.streams import Stream
from scr_cli.steps.closing import Closing, Step, Work
from scr_cli.store.results import Check, Result, Summary
from scr_cli.store.scenario_table import scenario_columns


def _inputs(closing: Closing) -> dict[str, Any]:
    config, generator = closing.config, closing.model.generator
    return {
        "seed": config.seed,
        "valuation_date": config.valuation_date,
        "market": config.market or config.model,
        "scenarios": config.scenarios,
        "size": (generator.horizon, generator.maturities),
    }


def _run(work: Work) -> Result:
    config, model, generator = work.config, work.model, work.model.generator
    sampling = config.scenarios.sampling
    table = generator.table(sampling.draw(Stream(config.seed, "today"), generator.horizon, generator.drivers))
    tests = run_martingale_tests(table, sampling.sample, generator)
    outer = draw_outer(model, config.seed, config.scenarios.real_world)
    curve = generator.curve
    summary = {
        "paths": len(table),
        "years": table.years,
        "spot_1": curve.spot[0],
        "spot_10": curve.spot[9],
        "spot_30": curve.spot[29],
        **_curve_origin(work.closing),
        "martingale_tests": len(tests.rows["test"]),
        "martingale_worst": tests.worst,
        "factors": list(model.factors.names),
    }
    tables = {
        "curve": {"maturity": curve.maturities.astype(np.int64), "spot": curve.spot, "price": curve.prices[1:]},
        "risk_neutral": scenario_columns(table, sampling.sample),
        "real_world": {"scenario": outer.ids, **outer.law.columns(outer.factors)},
        "martingale": tests.rows,
    }
    if isinstance(model, PricedModel):
        prices = model.year_prices(outer.factors)
        bonds = {f"zc_{term}": column for term, column in zip(prices.maturities, prices.zero_coupon.T, strict=True)}
        tables["one_year_prices"] = {"scenario": outer.ids, "equity": prices.equity, **bonds}
    return Result(summary, tables, [martingale_check(tests)])


def martingale_check(tests: MartingaleTests) -> Check:
    detail = (
        f"the largest gap of {len(tests.rows['test'])} is {tests.worst:.1f} standard errors, against {tests.bound:.1f}"
    )
    return Check("Martingale and correlation tests", tests.passed, detail)


def _curve_origin(closing: Closing) -> Summary:
    origin = closing.curve
    if origin is None:
        return {}
    return {
        "curve_kind": origin.kind,
        "curve_date": origin.date and origin.date.isoformat(),
        "volatility_adjustment": origin.adjustment,
        "ufr": origin.ufr,
        "alpha": origin.alpha,
    }


STEP = Step("generate-scenarios", ("market", "scenarios"), _run, _inputs, projects=False)
