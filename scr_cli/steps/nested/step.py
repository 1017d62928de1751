"""What the step depends on, and how it runs."""

from scr_cli.capital.nested import near_quantile, run_nested
from scr_cli.numerics.arrays import Columns, nulls
from scr_cli.numerics.quantiles import ranks
from scr_cli.steps.nested.section import section
from scr_cli.steps.shared.nested import nested_inputs, nested_memory, nested_valuer, nested_warnings
from scr_cli.steps.shared.simulated_scr import fund_losses
from scr_cli.steps.shared.today import read_today
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries.figures import RequirementFigures
from scr_cli.steps.summaries.nested import InnerFigures, NestedSummary
from scr_cli.store.declarations import WithBoth
from scr_cli.store.results import Result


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


NESTED = Step(
    name="nested",
    sections=("nested",),
    summary=NestedSummary,
    run=_run,
    inputs=nested_inputs,
    needs=lambda closing: ("run-alm",),
    chapter=section,
    memory=nested_memory,
    ratios=("solvency_ratio",),
)
