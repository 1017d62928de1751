"""aggregate: many scenario paths reduced to a few weighted ones, with the error."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Annotated, Any

from scr_cli.capital.aggregation_error import Aggregator, FullValuation, equity_fans, errors_by_size, floor_cost
from scr_cli.capital.balance_sheet import value_today
from scr_cli.closing.closing import Closing
from scr_cli.errors import InputError
from scr_cli.market.aggregation import Aggregated, CellAggregator, PathWeigher, has_one_risk
from scr_cli.market.martingale import run_martingale_tests
from scr_cli.messages import say
from scr_cli.models.protocol import PathValues
from scr_cli.numerics.arrays import Columns, from_records, grouped
from scr_cli.numerics.estimates import Sample
from scr_cli.report.drawing import BLUE, RED, Axes, draw_fan
from scr_cli.report.parts import Column, Grid, Page, Section, chart
from scr_cli.steps.shared.today import martingale_result, todays_draws
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries.figures import BY_FUND
from scr_cli.steps.summaries.generate_scenarios import MartingaleFigures
from scr_cli.steps.summaries.run_alm import BalanceSheetSummary
from scr_cli.store.declarations import WithError, hidden, shown
from scr_cli.store.results import Check, Result, Stored
from scr_cli.store.scenario_table import load_sample, scenario_rows
from scr_cli.store.summary import Summary

_FULL_VALUE = shown("Best estimate on the full table")
_AGGREGATED_VALUE = shown("Best estimate on the aggregated table")


class AggregatedFund(Summary):
    full_value: Annotated[WithError, _FULL_VALUE]
    aggregated_value: Annotated[WithError, _AGGREGATED_VALUE]


class AggregateSummary(Summary):
    paths: Annotated[int, shown("Aggregated paths", "count", diagnostic=True)]
    full_paths: Annotated[int, hidden("Paths of the full table", "count", diagnostic=True)]
    linking: Annotated[str, hidden("Linking", "text")]
    full_value: Annotated[WithError, _FULL_VALUE]
    aggregated_value: Annotated[WithError, _AGGREGATED_VALUE]
    value_ratio: Annotated[float | None, shown("  as a share of the first", "rate", diagnostic=True)]
    plain_sampling_se: Annotated[float, shown("Standard error of as many random paths", diagnostic=True)]
    full_own_funds: Annotated[WithError, shown("Economic own funds on the full table")]
    aggregated_own_funds: Annotated[WithError, shown("Economic own funds on the aggregated table")]
    full_floor_cost: Annotated[WithError | None, shown("Cost of death floors on the full table")] = None
    aggregated_floor_cost: Annotated[WithError | None, shown("Cost of death floors on the aggregated table")] = None
    leakage: Annotated[float, hidden("Leakage of the aggregated table")]
    l2_distance: Annotated[float, shown("L² distance", "number", diagnostic=True)]
    martingale: MartingaleFigures
    funds: Annotated[Mapping[str, AggregatedFund] | None, BY_FUND] = None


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


def _run(work: Work) -> Result[AggregateSummary]:
    settings = work.config.aggregate
    scenarios, balance_sheet = work.earlier["generate-scenarios"], work.earlier["run-alm"]
    today = balance_sheet.read(BalanceSheetSummary)
    full = FullValuation(
        load_sample(scenarios, "risk_neutral"),
        best_estimate_by_path=balance_sheet.table("paths")["best_estimate"],
        best_estimate=today.liabilities.best_estimate.value,
        own_funds=today.own_funds.value,
        assets=today.assets,
        floor_cost=today.unit_linked.floor_cost.value if today.unit_linked else None,
    )
    aggregator = _aggregator(work)
    aggregated = aggregator(settings.paths, [0])[0]
    sample, values = aggregated.sample, value_today(work.model, aggregated.table, work.executor)
    best_estimate, leakage = float(sample.mean(values.best_estimate[0])), float(sample.mean(values.leakage[0]))
    errors = errors_by_size(work.model, aggregator, settings.paths, full, work.executor)
    error, floors = errors[settings.paths], floor_cost(work.model, aggregator, settings.paths, full)
    martingale = _martingales(work, aggregated)
    summary = AggregateSummary(
        paths=len(aggregated.table),
        full_paths=len(full.sample),
        linking=settings.linking,
        full_value=today.liabilities.best_estimate,
        aggregated_value=WithError(best_estimate, error.value_error),
        value_ratio=best_estimate / full.best_estimate if full.best_estimate else None,
        plain_sampling_se=error.plain_sampling_error,
        full_own_funds=today.own_funds,
        aggregated_own_funds=WithError(float(sample.mean(values.shareholders[0])), error.own_funds_error),
        full_floor_cost=today.unit_linked.floor_cost if today.unit_linked and floors else None,
        aggregated_floor_cost=WithError(*floors) if floors else None,
        leakage=leakage,
        l2_distance=aggregated.distance,
        martingale=martingale.summary,
        funds=_by_fund(today, values, sample),
    )
    equity_by_year = (part["equity"] for part in scenarios.parts("risk_neutral"))
    tables: dict[str, Columns | list[Columns]] = {
        "risk_neutral": scenario_rows(aggregated.table, aggregated.sample, aggregated=True),
        "errors": from_records([asdict(each) for each in errors.values()]),
        "fans": equity_fans(equity_by_year, full.sample, aggregated),
    }
    detail = say(
        "{leakage:.3%} of assets, against {leakage_tolerance:.3%}", leakage / today.assets, settings.leakage_tolerance
    )
    is_tight = abs(leakage) <= settings.leakage_tolerance * today.assets
    check = Check(say("Leakage of the aggregated table"), is_tight, detail)
    warnings = []
    if full.is_worse_than_random(best_estimate, error.paths):
        warnings.append(say("The aggregated value is further from the full one than as many random paths would be."))
    return Result(summary, tables, [check], warnings).including(martingale)


def _by_fund(today: BalanceSheetSummary, values: PathValues, sample: Sample) -> dict[str, AggregatedFund] | None:
    """The errors are those of as many random paths."""
    if today.company is None:
        return None
    aggregated = {name: WithError.of(sample.estimate(own.best_estimate[0])) for name, own in values.funds.items()}
    return {
        name: AggregatedFund(full_value=fund.liabilities.best_estimate, aggregated_value=aggregated[name])
        for name, fund in today.company.funds.items()
    }


def _aggregator(work: Work) -> Aggregator:
    if work.closing.supplied:
        return PathWeigher(*work.todays_table())
    return CellAggregator.of(
        work.model.generator, todays_draws(work.model.generator, work.config), work.config.aggregate
    )


def _martingales(work: Work, aggregated: Aggregated) -> Result[MartingaleFigures]:
    """Rank linking on returns is no martingale by design, so its tests are stored and do not fail the run."""
    tests = run_martingale_tests(aggregated.table, aggregated.sample, correlations={})
    # The errors are those of as many random paths, which these are not, so the gaps themselves say more.
    result = martingale_result(
        tests, tests.median_gap, say("raise aggregate.paths: prices are {median_gap:.0%} off", tests.median_gap)
    )
    if work.config.aggregate.linking == "sampled":
        return result
    warnings = [
        say("With rank linking the table fails its martingale tests: {detail}.", each.detail)
        for each in result.checks
        if not each.passed
    ]
    return Result(result.summary, result.tables, warnings=warnings)


def _section(stored: Stored, page: Page) -> Section:
    """The equity index in both tables, and the error against the number of paths."""
    summary, unit = stored.read(AggregateSummary), page.unit
    fans, errors = grouped(stored.table("fans"), "table"), stored.table("errors")

    @chart("The equity index", "The 5%, 25%, 50%, 75% and 95% levels. The dashed lines should follow the bands.")
    def equity(axes: Axes) -> None:
        draw_fan(axes, fans["original"], BLUE, say("Original"))
        for level in ("q05", "q25", "q50", "q75", "q95"):
            name = say("Aggregated") if level == "q50" else None
            axes.plot(fans["aggregated"]["year"], fans["aggregated"][level], "--", color=RED, linewidth=1, label=name)
        axes.set(xlabel=say("Year"), ylabel=say("Index, 1 today"), yscale="log")

    reading = say("How far the best estimate typically lies from that of the full table.")

    @chart("Error against the number of paths", reading, height=2.6)
    def by_size(axes: Axes) -> None:
        for name, title in (("value_error", say("Aggregated")), ("plain_sampling_error", say("Plain random paths"))):
            axes.semilogx(errors["paths"], errors[name] / unit.size, marker="o", label=title)
        axes.set(xlabel=say("Paths"), ylabel=say("Error, {unit}", unit.label), ylim=(0, None))

    columns = [
        Column("Paths", "count", errors["paths"]),
        Column("L² distance", "number", errors["l2_distance"]),
        Column("Error on the best estimate", "amount", errors["value_error"]),
        Column("With plain random paths", "amount", errors["plain_sampling_error"]),
        Column("Error on own funds", "amount", errors["own_funds_error"]),
    ]
    lead = say(
        "{full_paths:,} paths become {paths:,} weighted ones, which never serve an SCR.",
        summary.full_paths,
        summary.paths,
    )
    return Section("Aggregated scenarios", lead, [equity, by_size], [Grid("Root-mean-square errors", columns)])


AGGREGATE = Step(
    name="aggregate",
    sections=("aggregate",),
    summary=AggregateSummary,
    run=_run,
    inputs=_inputs,
    needs=lambda closing: ("run-alm",),
    chapter=_section,
)
