"""nested: the SCR by full nested simulation."""

from typing import Any

from scr_cli.capital.inner import SuppliedPaths, Valuer
from scr_cli.capital.nested import Nested, NestedSettings, inner_valuer, near_quantile, run_nested
from scr_cli.capital.outer import Outer
from scr_cli.closing.closing import Closing
from scr_cli.errors import InputError
from scr_cli.numerics.arrays import Columns, nulls
from scr_cli.numerics.quantiles import ranks
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries import quantile_warnings, read_today, requirement_summary, with_error
from scr_cli.store.results import Result, Summary


def nested_inputs(closing: Closing) -> dict[str, Any]:
    config, settings, paths = closing.config, closing.config.nested, closing.table_paths
    closing.require_scr_possible("nested, accelerate or anneal")
    if closing.supplied:
        if settings.inner_paths != "common" or settings.draws or not 4 <= settings.inner <= paths:
            raise InputError(f"nested: expected 4 to {paths} common inner paths of scenarios.table, and no draws")
        if config.market and config.market.real_world.moves_volatility():
            raise InputError("market.real_world.factors: expected no volatility factor with a supplied table")
    return {"nested": settings, "outer": len(closing.outer)}


def nested_valuer(work: Work) -> Valuer:
    settings = work.config.nested
    if work.closing.supplied:
        return Valuer(work.model, SuppliedPaths(*work.todays_table()).first(settings.inner), settings.view)
    return inner_valuer(work.model, settings, work.config.seed)


def nested_summary(nested: Nested, outer: Outer, settings: NestedSettings, paths: int) -> Summary:
    """What nested has in common with the searches for its tail."""
    return requirement_summary(nested.requirement, paths) | {
        **with_error("inner_bias", nested.bias),
        "scr_corrected": nested.bias and nested.requirement.scr - nested.bias.value,
        "quantile": nested.quantile.value,
        "quantile_scenario": int(outer.ids[nested.quantile.index]),
        "outer": len(outer),
        "own_scenarios": outer.prices is not None,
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
    nested = run_nested(nested_valuer(work), outer, read_today(work, settings.view), work.executor)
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


STEP = Step("nested", ("nested",), _run, nested_inputs, lambda closing: ("run-alm",), ratios=("solvency_ratio",))
