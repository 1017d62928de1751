"""The outer scenarios and inner paths of nested, on which the searches for its tail run too."""

from typing import Any

from scr_cli.capital.inner import SuppliedPaths, Valuer
from scr_cli.capital.nested import Nested, inner_valuer
from scr_cli.closing.closing import Closing
from scr_cli.errors import InputError
from scr_cli.messages import say
from scr_cli.steps.step import Work, numbers_per_path
from scr_cli.steps.summaries.figures import quantile_warnings


def nested_inputs(closing: Closing) -> dict[str, Any]:
    """What nested depends on, and so do the searches for its tail."""
    config, settings, paths = closing.config, closing.config.nested, closing.table_paths
    closing.require_scr_possible("nested, accelerate or anneal")
    if closing.supplied:
        if settings.inner_paths != "common" or settings.draws or not 4 <= settings.inner <= paths:
            raise InputError(f"nested: expected 4 to {paths} common inner paths of scenarios.table, and no draws")
        if config.market and closing.real_world.moves_volatility():
            raise InputError("market.real_world.factors: expected no volatility factor with a supplied table")
    return {"nested": settings, "outer": len(closing.outer)}


def nested_valuer(work: Work) -> Valuer:
    """Values an outer scenario on the inner paths of nested: those of a supplied table, or drawn ones."""
    settings = work.config.nested
    if work.closing.supplied:
        return Valuer(work.model, SuppliedPaths(*work.todays_table()).first(settings.inner), settings.view)
    return inner_valuer(work.model, settings, work.config.seed)


def nested_memory(closing: Closing, threads: int) -> dict[str, int]:
    """The numbers held for the outer scenarios, and for each thread's inner paths."""
    return {
        "nested.outer": len(closing.outer) * (60 + 4 * len(closing.model.factors)),
        "nested.inner": closing.config.nested.inner * numbers_per_path(closing) * threads,
    }


def nested_warnings(nested: Nested) -> list[str]:
    """Where too few outer scenarios or inner paths make the SCR's interval doubtful."""
    warnings = quantile_warnings(nested.quantile)
    if nested.bias is None:
        warnings.append(say("So few inner paths bias the SCR upward, by an amount that its interval does not cover."))
    return warnings
