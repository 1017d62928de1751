"""What the step depends on, how it runs, and its chapter."""

from typing import Any

import numpy as np

from scr_cli.capital.outer import draw_outer
from scr_cli.closing.closing import Closing
from scr_cli.inputs.scenarios.table import SuppliedTable
from scr_cli.market.martingale import MartingaleTests, run_martingale_tests
from scr_cli.market.supplied import corrected
from scr_cli.market.table import ScenarioTable
from scr_cli.messages import say
from scr_cli.numerics.arrays import Columns, grouped
from scr_cli.numerics.estimates import Sample
from scr_cli.report.drawing import Axes
from scr_cli.report.parts import Column, Grid, Page, Section, chart
from scr_cli.steps.generate_scenarios.repricing import with_repricing
from scr_cli.steps.shared.today import MORE_PATHS, martingale_result, todays_draws
from scr_cli.steps.step import Step, Work, numbers_per_path
from scr_cli.steps.summaries.generate_scenarios import CurveOrigin, MartingaleFigures, ScenariosSummary, TableFigures
from scr_cli.store.results import Result, Stored
from scr_cli.store.scenario_table import csv_files, scenario_rows

_MISBEHAVING = 0.01
_YEARS_DRAWN = 60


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
    prices = model.year_prices(np.zeros((1, len(model.factors))))
    return 0 if prices is None else len(prices.maturities)


def _run(work: Work) -> Result[ScenariosSummary]:
    settings, generator, supplied = work.config.scenarios, work.model.generator, work.closing.supplied
    if supplied:
        sample = supplied.sample
        table, tested = _supplied(supplied, correct=bool(settings.table and settings.table.correct))
    else:
        sample = settings.sampling.sample
        table, tested = _generated(work, sample)
    curve = generator.curve
    summary = ScenariosSummary(
        spot_1=curve.spot[0],
        spot_10=curve.spot[9],
        spot_30=curve.spot[29],
        origin=_curve_origin(work.closing),
        paths=len(table),
        years=table.years,
        factors=list(work.model.factors.names),
        table=tested.summary,
    )
    aggregated = bool(supplied and supplied.aggregated)
    spot: Columns = {"maturity": curve.maturities.astype(np.int64), "spot": curve.spot, "price": curve.prices[1:]}
    files = csv_files(table, sample, aggregated, settings.export) if settings.export else {}
    own = Result(summary, {"curve": spot, "risk_neutral": scenario_rows(table, sample, aggregated)}, files=files)
    return own.including(tested, _real_world(work))


def _generated(work: Work, sample: Sample) -> tuple[ScenarioTable, Result[TableFigures]]:
    generator = work.model.generator
    table = generator.table(todays_draws(generator, work.config))
    martingale = _tested(run_martingale_tests(table, sample, generator.shock_correlations()))
    shares = generator.dynamics.rates.health(table.zero_coupon[:, 0])
    warnings = [
        say("{share:.1%} are {name}.", share, say(name.replace("_", " ")))
        for name, share in shares.items()
        if share > _MISBEHAVING
    ]
    figures = TableFigures(
        martingale=martingale.summary,
        exploding_paths=shares["exploding_paths"],
        floored_paths=shares.get("floored_paths"),
    )
    tested = Result(figures, warnings=warnings).including(martingale)
    if "calibrate" in work.earlier:
        tested = with_repricing(tested, work.earlier["calibrate"], table, sample)
    return table, tested


def _supplied(supplied: SuppliedTable, correct: bool) -> tuple[ScenarioTable, Result[TableFigures]]:
    table, sample = supplied.table, supplied.sample
    tests = run_martingale_tests(table, sample, correlations={})
    warnings = list(supplied.warnings)
    tables: dict[str, Columns] = {}
    largest = None
    if correct:
        largest = tests.largest_gap
        tables["martingale_as_supplied"] = tests.rows
        if not tests.passed:
            warning = say(
                "As supplied, the table fails its martingale tests. Its means were corrected by up to {largest:.1%}.",
                largest,
            )
            warnings.append(warning)
        table = corrected(table, sample)
        tests = run_martingale_tests(table, sample, correlations={})
    martingale = _tested(tests)
    figures = TableFigures(martingale=martingale.summary, largest_correction=largest)
    return table, Result(figures, tables, warnings=warnings).including(martingale)


def _tested(tests: MartingaleTests) -> Result[MartingaleFigures]:
    return martingale_result(
        tests, tests.unseen, say("{more_paths}: a price that is {unseen:.0%} off would pass", MORE_PATHS, tests.unseen)
    )


def _real_world(work: Work) -> Result[None]:
    outer = draw_outer(work.model, work.config.seed, work.config.scenarios.real_world)
    tables: dict[str, Columns] = {"real_world": {"scenario": outer.ids, **outer.law.columns(outer.factors)}}
    prices = work.model.year_prices(outer.factors)
    if prices is not None:
        bonds = {f"zc_{term}": column for term, column in zip(prices.maturities, prices.zero_coupon.T, strict=True)}
        tables["one_year_prices"] = {"scenario": outer.ids, "equity": prices.equity, **bonds}
    return Result(None, tables)


def _curve_origin(closing: Closing) -> CurveOrigin | None:
    origin = closing.curve
    if origin is None:
        return None
    return CurveOrigin(
        curve_kind=origin.kind,
        curve_date=origin.date.isoformat() if origin.date else None,
        volatility_adjustment=origin.parts.adjustment,
        ufr=origin.parts.ufr,
        alpha=origin.alpha,
    )


def _needs(closing: Closing) -> tuple[str, ...]:
    risk_neutral = ("calibrate",) if closing.config.has("calibrate") and not closing.supplied else ()
    return (*risk_neutral, "calibrate-history") if closing.config.has("history") else risk_neutral


def _memory(closing: Closing, threads: int) -> dict[str, int]:
    copies = 5 if closing.config.scenarios.export else 1
    return {"scenarios.paths": copies * closing.table_paths * numbers_per_path(closing)}


def _section(stored: Stored, page: Page) -> Section:
    """The curve, and the gaps to today's prices by year."""
    curve, tests = stored.table("curve"), grouped(stored.table("martingale"), "test")

    @chart("Risk-free curve", "The annual rate that discounts a payment due after that many years.", height=2.4)
    def spot(axes: Axes) -> None:
        axes.plot(curve["maturity"][:_YEARS_DRAWN], 100 * curve["spot"][:_YEARS_DRAWN])
        axes.set(xlabel=say("Maturity, years"), ylabel=say("Spot rate, %"))

    @chart(
        "Martingale tests", "Each mean deflated value should stay near today's price. Bands span two standard errors."
    )
    def gaps(axes: Axes) -> None:
        for name in ("deflator", "equity", "property", "inflation", "survival"):
            if test := tests.get(name):
                gap, error = 100 * test["mean"] / test["expected"] - 100, 100 * test["se"] / test["expected"]
                axes.plot(test["year"], gap, label=say(name.capitalize()))
                axes.fill_between(test["year"], gap - 2 * error, gap + 2 * error, alpha=0.15)
        axes.set(xlabel=say("Year"), ylabel=say("Gap to today's price, %"))

    columns = [Column("Maturity", "count", curve["maturity"]), Column("Spot rate", "rate", curve["spot"])]
    lead = say(
        "Risk-neutral paths must give back today's prices on average, or the valuation would create or lose money."
    )
    return Section("Market scenarios", lead, [spot, gaps], [Grid("Curve", columns, on_page=False)])


GENERATE_SCENARIOS = Step(
    name="generate-scenarios",
    sections=("market", "scenarios"),
    summary=ScenariosSummary,
    run=_run,
    inputs=_inputs,
    needs=_needs,
    chapter=_section,
    memory=_memory,
    projects=False,
    extras=lambda closing: (closing.config.scenarios.export, closing.config.scenarios.real_world),
)
