"""adaptive: the SCR to a stated precision."""

from typing import Any

import numpy as np

from scr_cli.capital.adaptive.estimator import Adaptive, run_adaptive
from scr_cli.capital.contributions import contributions
from scr_cli.closing.closing import Closing
from scr_cli.market.correlation import RiskFactors
from scr_cli.numerics.arrays import Columns, Floats, from_rows
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries import law_warnings, requirement_summary, with_error
from scr_cli.store.results import Check, Result


def _inputs(closing: Closing) -> dict[str, Any]:
    closing.require_fresh_paths("adaptive")
    return {"adaptive": closing.config.adaptive, "warnings": law_warnings(closing)}


def _run(work: Work) -> Result:
    settings, law = work.config.adaptive, work.model.factors
    found = run_adaptive(work.model, settings, work.config.seed, work.executor)
    capital, window = found.requirement, found.window
    summary = requirement_summary(capital, sum(found.paths.values()) - capital.today.paths) | {
        "precision": found.precision,
        **with_error("expected_shortfall", found.expected_shortfall),
        "quantile": found.quantile,
        "outer": found.outer,
        "paths_by_use": found.paths,
        "degree": found.scouted.degree,
        "terms": len(found.scouted.surface.proxy.terms),
        "scatter": found.scatter,
    }
    tables: dict[str, Columns] = {
        "window": {**law.columns(window.factors), "proxy": window.proxy, "own_funds": window.own_funds}
        | {"own_funds_se": np.sqrt(window.variances)},
        "typical_scenario": _typical_scenario(law, found.at_quantile),
        "contributions": contributions(found.scouted.surface, law.names, found.at_quantile, capital),
    }
    return Result(summary, tables, _checks(found, settings.precision), law_warnings(work.closing))


def _typical_scenario(law: RiskFactors, factors: Floats) -> Columns:
    """The year's moves in plain units, over the scenarios at the quantile. A wide range means several ways to lose."""
    rows = []
    for name, column in law.columns(factors).items():
        moves = law.units[name].move(column, years=1)
        error = moves.std(ddof=1) / np.sqrt(len(moves))
        rows.append((name, law.units[name].label, column.mean(), moves.mean(), error, *np.quantile(moves, [0.1, 0.9])))
    return from_rows(("factor", "label", "mean_factor", "move", "move_se", "move_10", "move_90"), rows)


def _checks(found: Adaptive, precision: float | None) -> list[Check]:
    detail = (
        "; ".join(found.doubts)
        or f"its scatter at the quantile is {found.scatter / abs(found.requirement.scr or 1):.1%} of the SCR"
    )
    checks = [Check("The proxy can be corrected", not found.doubts, detail)]
    if precision:
        detail = f"{found.precision:.2%} of the SCR, against {precision:.2%}"
        checks.append(Check("The target precision is reached", found.precision <= precision, detail))
    return checks


# It values today on its own paths, and needs run-alm only for its checks of the model.
STEP = Step("adaptive", ("adaptive",), _run, _inputs, lambda closing: ("run-alm",), ratios=("solvency_ratio",))
