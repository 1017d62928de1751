"""nested: the SCR by full nested simulation."""

import numpy as np

from scr_cli.capital.nested import inner_valuer, near_quantile, outer_factors, run_nested
from scr_cli.numerics.arrays import Columns, nulls
from scr_cli.steps.closing import Step, Work
from scr_cli.steps.summaries import quantile_warnings, read_today, requirement_summary, with_error
from scr_cli.store.results import Result


def _run(work: Work) -> Result:
    settings, seed, model = work.config.nested, work.config.seed, work.model
    factors = outer_factors(model, seed, settings.outer)
    nested = run_nested(inner_valuer(model, settings, seed), factors, read_today(work, settings.view), work.executor)
    requirement, own_funds, errors = nested.requirement, nested.valuations.own_funds, nested.valuations.se

    summary = requirement_summary(requirement, settings.outer * settings.inner) | {
        **with_error("inner_bias", nested.bias),
        "scr_corrected": nested.bias and requirement.scr - nested.bias.value,
        "quantile": nested.quantile.value,
        "quantile_scenario": nested.quantile.index + 1,
        "outer": settings.outer,
        "inner": settings.inner,
        "view": settings.view,
    }
    scenarios: Columns = {
        "scenario": np.arange(1, settings.outer + 1),
        "rank": np.argsort(np.argsort(own_funds, kind="stable")) + 1,
        "own_funds": own_funds,
        "own_funds_se": nulls(settings.outer) if errors is None else errors,
        "path_sd": nested.valuations.path_sd,
        "loss": requirement.today.own_funds.value - requirement.today.discount * own_funds,
        **model.factors.columns(factors),
    }
    near = near_quantile(own_funds)
    tables = {"own_funds": scenarios, "around_quantile": {name: column[near] for name, column in scenarios.items()}}
    warnings = quantile_warnings(nested.quantile)
    if nested.bias is None:
        warnings.append("So few inner paths bias the SCR upward, by an amount that its interval does not cover.")
    return Result(summary, tables, warnings=warnings)


STEP = Step(
    "nested", ("nested",), _run, lambda closing: {"nested": closing.config.nested}, lambda closing: ("run-alm",)
)
