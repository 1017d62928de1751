"""nested: the SCR by full nested simulation."""

from typing import Any

from scr_cli.capital.nested import Nested, NestedSettings, inner_valuer, near_quantile, run_nested
from scr_cli.capital.outer import Outer
from scr_cli.numerics.arrays import Columns, nulls
from scr_cli.numerics.quantiles import ranks
from scr_cli.steps.closing import Closing, Step, Work
from scr_cli.steps.summaries import quantile_warnings, read_today, requirement_summary, with_error
from scr_cli.store.results import Result, Summary


def nested_inputs(closing: Closing) -> dict[str, Any]:
    return {"nested": closing.config.nested, "outer": len(closing.outer)}


def nested_summary(nested: Nested, outer: Outer, settings: NestedSettings, paths: int) -> Summary:
    """What nested has in common with the searches for its tail."""
    return requirement_summary(nested.requirement, paths) | {
        **with_error("inner_bias", nested.bias),
        "scr_corrected": nested.bias and nested.requirement.scr - nested.bias.value,
        "quantile": nested.quantile.value,
        "quantile_scenario": int(outer.ids[nested.quantile.index]),
        "outer": len(outer),
        "inner": settings.inner,
        "view": settings.view,
    }


def nested_warnings(nested: Nested) -> list[str]:
    warnings = quantile_warnings(nested.quantile)
    if nested.bias is None:
        warnings.append("So few inner paths bias the SCR upward, by an amount that its interval does not cover.")
    return warnings


def _run(work: Work) -> Result:
    settings, outer = work.config.nested, work.closing.outer
    valuer = inner_valuer(work.model, settings, work.config.seed)
    nested = run_nested(valuer, outer, read_today(work, settings.view), work.executor)
    today, own_funds, errors = nested.requirement.today, nested.valuations.own_funds, nested.valuations.se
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
    tables = {"own_funds": scenarios, "around_quantile": {name: column[near] for name, column in scenarios.items()}}
    summary = nested_summary(nested, outer, settings, len(outer) * settings.inner)
    return Result(summary, tables, warnings=nested_warnings(nested))


STEP = Step("nested", ("nested",), _run, nested_inputs, lambda closing: ("run-alm",))
