"""adaptive: the SCR to a stated precision."""

from typing import Any

import numpy as np

from scr_cli.capital.adaptive.attempt import Attempt
from scr_cli.capital.adaptive.estimator import run_adaptive
from scr_cli.capital.adaptive.typical_year import typical_year
from scr_cli.capital.calibration_range import CalibrationRange, calibration_range
from scr_cli.capital.lsmc.explanation import contributions
from scr_cli.capital.outer import outer_of
from scr_cli.closing.closing import Closing
from scr_cli.messages import join, say
from scr_cli.numerics.arrays import Columns
from scr_cli.report.drawing import GREY, RED, Axes
from scr_cli.report.parts import Column, Grid, Page, Section, chart
from scr_cli.steps.shared.simulated_scr import contributions_chart, fund_losses, law_warnings
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries.adaptive import AdaptiveSummary
from scr_cli.steps.summaries.figures import RequirementFigures
from scr_cli.store.declarations import WithBoth, WithError, WithInterval
from scr_cli.store.results import Check, Result, Stored

_SOURCES = {
    "today": say("Today's own funds"),
    "outer": say("Outer sampling"),
    "inner": say("Inner noise"),
    "proxy": say("What is left of the proxy's error"),
    "small_model": say("The gap between the small model and the full one"),
}


def _inputs(closing: Closing) -> dict[str, Any]:
    closing.require_fresh_paths("adaptive")
    return {"adaptive": closing.config.adaptive, "warnings": law_warnings(closing)}


def _run(work: Work) -> Result[AdaptiveSummary]:
    settings, law = work.config.adaptive, work.model.factors
    found, paths = run_adaptive(work.simulation("adaptive"), settings)
    capital, window, at_quantile = found.standing.requirement, found.full_window, found.factors_at_quantile
    across = _across_calibrations(work, found)
    paths |= {"other_laws": across.paths} if across else {}
    summary = AdaptiveSummary(
        own_funds=WithBoth.of(capital.today.own_funds),
        requirement=RequirementFigures.of(capital, found.low.count),
        scr_across_calibrations=WithInterval(capital.scr, across.ends) if across else None,
        precision=found.standing.precision,
        expected_shortfall=WithError.of(found.expected_shortfall),
        paths=sum(paths.values()),
        paths_by_use=paths,
        degree=found.scouted.degree,
        terms=len(found.scouted.surface.proxy.terms),
        scatter=found.standing.scatter,
        small_classes=found.small.classes if found.small else None,
        small_model_gap=WithError.of(found.gap_of_scr) if found.small else None,
        funds=fund_losses(work, outer_of(work.model, at_quantile)),
    )
    tables: dict[str, Columns] = {
        "window": {
            **law.columns(window.factors),
            "proxy": window.proxy,
            "own_funds": window.own_funds,
            "own_funds_se": np.sqrt(window.variances),
        },
        "typical_scenario": typical_year(law, at_quantile),
        "contributions": contributions(found.scouted.surface, law.names, at_quantile, capital),
    }
    if across:
        tables["other_laws"] = {"resample": np.arange(1, len(across.by_law) + 1), "scr": across.by_law}
    return Result(summary, tables, _checks(found, settings.precision), law_warnings(work.closing))


def _across_calibrations(work: Work, found: Attempt) -> CalibrationRange | None:
    """None with no history, or where judgement overrides every estimate."""
    calibration, model = work.closing.calibration, work.model
    if calibration is None:
        return None
    history = work.earlier["calibrate-history"]
    if "history" not in history.table("estimates")["source"]:
        return None
    resamples, curve = history.table("resamples"), model.generator.curve
    rows = (dict(zip(resamples, row, strict=True)) for row in np.column_stack(list(resamples.values())).tolist())
    laws = [calibration.law(row).risk_factors_on(curve) for row in rows]
    simulation = work.simulation("other laws")
    return calibration_range(simulation, found.scouted.surface, laws, found.standing.requirement, found.small)


def _checks(found: Attempt, precision: float | None) -> list[Check]:
    scatter = found.standing.scatter / abs(found.standing.requirement.scr or 1)
    detail = join(found.doubts, "; ") or say("its scatter at the quantile is {scatter:.1%} of the SCR", scatter)
    checks = [Check(say("The proxy can be corrected"), not found.doubts, detail)]
    if precision:
        detail = say("{precision:.2%} of the SCR, against {target:.2%}", found.standing.precision, precision)
        checks.append(Check(say("The target precision is reached"), found.standing.precision <= precision, detail))
    return checks


def _section(stored: Stored, page: Page) -> Section:
    """Each factor's share, the proxy's correction, a typical year and the sources of error."""
    unit = page.unit
    requirement = stored.read(AdaptiveSummary).requirement
    window, typical = stored.table("window"), stored.table("typical_scenario")

    @chart(
        "The proxy's error at the quantile",
        "Each point is a scenario near the quantile, valued in full. Their mean height is the correction.",
    )
    def correction(axes: Axes) -> None:
        axes.axhline(0, color=GREY, linewidth=1)
        axes.plot(window["proxy"] / unit.size, (window["own_funds"] - window["proxy"]) / unit.size, ".", markersize=3)
        axes.axvline(requirement.quantile / unit.size, color=RED, label=say("1-in-200 level"))
        axes.set_xlabel(say("Own funds by the proxy, {unit}", unit.label))
        axes.set_ylabel(say("Full valuation less proxy, {unit}", unit.label))

    moves = [
        Column("Factor", "text", typical["label"]),
        Column("Mean move", "rate", typical["move"]),
        Column("s.e.", "rate", typical["move_se"]),
        Column("One in ten under", "rate", typical["move_10"]),
        Column("One in ten over", "rate", typical["move_90"]),
    ]
    sources = [
        Column("Source", "text", [_SOURCES[name] for name in requirement.interval_by_source]),
        Column("Half-width", "amount", list(requirement.interval_by_source.values())),
    ]
    lead = say(
        "A proxy ranks {outer:,} real-world years, and full valuations correct it at the 1-in-200 level.",
        requirement.outer,
    )
    grids = [Grid("A typical 1-in-200 year", moves), Grid("The 95% interval by source; they add as squares", sources)]
    return Section(
        "The simulated SCR", lead, [contributions_chart(stored.table("contributions"), unit), correction], grids
    )


ADAPTIVE = Step(
    name="adaptive",
    sections=("adaptive",),
    summary=AdaptiveSummary,
    run=_run,
    inputs=_inputs,
    # It values today on its own paths, and needs run-alm only for its checks of the model.
    needs=lambda closing: ("run-alm",),
    chapter=_section,
    ratios=("solvency_ratio",),
)
