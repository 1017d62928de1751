"""What the step depends on, and how it runs."""

from typing import Any

import numpy as np

from scr_cli.capital.adaptive.estimator import Adaptive, run_adaptive
from scr_cli.capital.adaptive.typical_year import typical_year
from scr_cli.capital.contributions import contributions
from scr_cli.capital.outer import outer_of
from scr_cli.closing.closing import Closing
from scr_cli.numerics.arrays import Columns
from scr_cli.steps.adaptive.section import section
from scr_cli.steps.adaptive.summary import AdaptiveSummary
from scr_cli.steps.figures import RequirementFigures
from scr_cli.steps.nested.step import law_warnings
from scr_cli.steps.run_alm.funds import fund_losses
from scr_cli.steps.step import Step, Work
from scr_cli.store.declarations import WithBoth, WithError
from scr_cli.store.results import Check, Result


def _inputs(closing: Closing) -> dict[str, Any]:
    closing.require_fresh_paths("adaptive")
    return {"adaptive": closing.config.adaptive, "warnings": law_warnings(closing)}


def _run(work: Work) -> Result[AdaptiveSummary]:
    settings, law = work.config.adaptive, work.model.factors
    found = run_adaptive(work.model, settings, work.config.seed, work.executor)
    capital, window = found.requirement, found.window
    summary = AdaptiveSummary(
        own_funds=WithBoth.of(capital.today.own_funds),
        requirement=RequirementFigures.of(capital, found.quantile, found.outer),
        precision=found.precision,
        expected_shortfall=WithError.of(found.expected_shortfall),
        paths=sum(found.paths.values()),
        paths_by_use=found.paths,
        degree=found.scouted.degree,
        terms=len(found.scouted.surface.proxy.terms),
        scatter=found.scatter,
        small_classes=found.small.classes if found.small else None,
        small_model_gap=WithError.of(found.gap_of_scr) if found.small else None,
        funds=fund_losses(work, outer_of(work.model, found.at_quantile)),
    )
    tables: dict[str, Columns] = {
        "window": {
            **law.columns(window.factors),
            "proxy": window.proxy,
            "own_funds": window.own_funds,
            "own_funds_se": np.sqrt(window.variances),
        },
        "typical_scenario": typical_year(law, found.at_quantile),
        "contributions": contributions(found.scouted.surface, law.names, found.at_quantile, capital),
    }
    return Result(summary, tables, _checks(found, settings.precision), law_warnings(work.closing))


def _checks(found: Adaptive, precision: float | None) -> list[Check]:
    scatter = found.scatter / abs(found.requirement.scr or 1)
    detail = "; ".join(found.doubts) or f"its scatter at the quantile is {scatter:.1%} of the SCR"
    checks = [Check("The proxy can be corrected", not found.doubts, detail)]
    if precision:
        detail = f"{found.precision:.2%} of the SCR, against {precision:.2%}"
        checks.append(Check("The target precision is reached", found.precision <= precision, detail))
    return checks


ADAPTIVE = Step(
    name="adaptive",
    sections=("adaptive",),
    summary=AdaptiveSummary,
    run=_run,
    inputs=_inputs,
    # It values today on its own paths, and needs run-alm only for its checks of the model.
    needs=lambda closing: ("run-alm",),
    chapter=section,
    ratios=("solvency_ratio",),
)
