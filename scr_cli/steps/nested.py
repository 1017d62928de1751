"""nested: the SCR by full nested simulation."""

from scr_cli.capital.nested import near_quantile, run_nested
from scr_cli.messages import say
from scr_cli.numerics.arrays import Columns, nulls
from scr_cli.numerics.quantiles import ranks
from scr_cli.report.drawing import GREEN, RED, Axes
from scr_cli.report.parts import Column, Grid, Page, Section, chart, label
from scr_cli.steps.shared.nested import nested_inputs, nested_memory, nested_valuer, nested_warnings
from scr_cli.steps.shared.simulated_scr import fund_losses, read_today
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries.figures import RequirementFigures
from scr_cli.steps.summaries.nested import InnerFigures, NestedSummary
from scr_cli.store.declarations import WithBoth
from scr_cli.store.results import Result, Stored

_ROWS_EACH_SIDE = 5
_RESULTS = ("scenario", "rank", "own_funds", "own_funds_se", "path_sd", "loss")


def _run(work: Work) -> Result[NestedSummary]:
    settings, outer = work.config.nested, work.closing.outer
    today = read_today(work, settings.view)
    nested = run_nested(nested_valuer(work), outer, today, work.executor)
    own_funds, errors = nested.valuations.own_funds, nested.valuations.se
    scenarios: Columns = {
        "scenario": outer.ids,
        "rank": ranks(own_funds),
        "own_funds": own_funds,
        "own_funds_se": nulls(len(outer)) if errors is None else errors,
        "path_sd": nested.valuations.path_sd,
        "loss": today.own_funds.value - today.discount * own_funds,
        **outer.law.columns(outer.factors),
    }
    near = near_quantile(own_funds)
    around_quantile = {name: column[near] for name, column in scenarios.items()}
    summary = NestedSummary(
        own_funds=WithBoth.of(today.own_funds),
        requirement=RequirementFigures.of(nested.requirement, len(outer)),
        valuation=InnerFigures.of(nested, outer, settings),
        quantile_scenario=int(outer.ids[nested.quantile.index]),
        paths=today.paths + len(outer) * settings.inner,
        funds=fund_losses(work, outer.take(near)),
    )
    tables = {"own_funds": scenarios, "around_quantile": around_quantile}
    return Result(summary, tables, warnings=nested_warnings(nested))


def _section(stored: Stored, page: Page) -> Section:
    """A histogram of own funds, and the scenarios around the quantile."""
    summary, unit = stored.read(NestedSummary), page.unit

    @chart(
        "Economic own funds in one year",
        "One in 200 falls left of the solid line. The SCR is today's own funds less that level, discounted.",
    )
    def histogram(axes: Axes) -> None:
        axes.hist(stored.table("own_funds", ["own_funds"])["own_funds"] / unit.size, bins=80, alpha=0.85)
        axes.axvline(summary.requirement.quantile / unit.size, color=RED, label=say("1-in-200 level"))
        axes.axvline(summary.own_funds.value / unit.size, color=GREEN, linestyle="--", label=say("Own funds today"))
        axes.set(xlabel=say("Own funds in one year, {unit}", unit.label), ylabel=say("Scenarios"))

    near = stored.table("around_quantile")
    place = near["scenario"].tolist().index(summary.quantile_scenario)
    rows = slice(max(place - _ROWS_EACH_SIDE, 0), place + _ROWS_EACH_SIDE + 1)
    columns = [
        Column("Scenario", "text", near["scenario"][rows]),
        Column("Rank", "count", near["rank"][rows]),
        Column("Economic own funds", "amount", near["own_funds"][rows]),
        Column("s.e.", "amount", near["own_funds_se"][rows]),
        *(Column(label(name), "number", cells[rows]) for name, cells in near.items() if name not in _RESULTS),
    ]
    outer, inner = summary.requirement.outer, summary.valuation.inner
    lead = say("Each of {outer:,} real-world years is followed by {inner:,} risk-neutral paths.", outer, inner)
    grid = Grid("Scenarios around the quantile, with their factors in standard deviations", columns)
    return Section("Nested simulation", lead, [histogram], [grid])


NESTED = Step(
    name="nested",
    sections=("nested",),
    summary=NestedSummary,
    run=_run,
    inputs=nested_inputs,
    needs=lambda closing: ("run-alm",),
    chapter=_section,
    memory=nested_memory,
    ratios=("solvency_ratio",),
)
