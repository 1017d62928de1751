"""risks: each risk alone, the diversification, and the bridge from the standard formula to the simulated SCR."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

import numpy as np

from scr_cli.capital.risks.bridge import RISK_STAGES, FormulaFigures
from scr_cli.capital.risks.profile import RiskProfile, risk_profile
from scr_cli.closing.closing import Closing
from scr_cli.market.correlation import RiskFactors
from scr_cli.messages import say
from scr_cli.numerics.arrays import Columns, from_rows, take_rows
from scr_cli.numerics.estimates import Estimate, student_bound
from scr_cli.report.drawing import Axes, draw_waterfall
from scr_cli.report.parts import Column, Grid, Page, Section, chart
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries.adaptive import AdaptiveSummary
from scr_cli.steps.summaries.figures import PATHS
from scr_cli.steps.summaries.standard_formula import FormulaSummary
from scr_cli.store.declarations import WithError, WithInterval, hidden, shown
from scr_cli.store.results import Result, Stored
from scr_cli.store.summary import Summary

# Of the gap between the two SCRs.
_MOST_UNEXPLAINED = 0.1
_BOUND = student_bound(math.inf)
_STEPS = {
    "standard_formula": say("The standard formula"),
    "ring_fencing": say("No ring-fencing"),
    "tax": say("Tax relief on the whole loss"),
    "operational": say("No operational risk"),
    "outside": say("Modelled business alone, with no cap on its relief"),
    "formula_only": say("No concentration, counterparty or catastrophe"),
    **{risk: say("{risk}: the company's own shock", say(risk.capitalize())) for risk in RISK_STAGES},
    "correlations": say("The company's own correlations"),
    "law_only": say("Risks that the formula lacks"),
    "tails": say("Joint tails, and losses that bend"),
    "interactions": say("Risks that act on each other"),
    "central_year": say("The result of an ordinary year"),
    "unexplained": say("Unexplained"),
}
_THE_REST = say("An ordinary year's result, and the rest")
_MAIN_STEPS = {
    say("Full relief from tax"): ("tax",),
    say("Risks left out of the model"): ("ring_fencing", "operational", "outside", "formula_only"),
    say("The size of each shock"): (*RISK_STAGES, "law_only"),
    say("How risks combine"): ("correlations", "tails", "interactions"),
    _THE_REST: (),
}


class FactorLoss(Summary):
    loss: Annotated[WithError, hidden("Loss alone, once in 200 years")]


class RisksSummary(Summary):
    stand_alone: Annotated[Mapping[str, FactorLoss], hidden("By factor")]
    stand_alone_total: Annotated[WithError, shown("Stand-alone losses, added up")]
    diversification: Annotated[WithError, shown("Diversification")]
    central_year: Annotated[WithError, shown("Loss of a year in which nothing moves")]
    simulated_scr: Annotated[WithInterval, shown("Simulated SCR")]
    operational: Annotated[WithError, shown("Operational risk, by the standard formula")]
    scr_with_operational: Annotated[WithInterval, shown("Simulated SCR with operational risk")]
    formula_scr: Annotated[WithError, shown("SCR of the standard formula")]
    unexplained: Annotated[WithError, shown("Part of their gap that the bridge leaves", diagnostic=True)]
    paths: Annotated[int, PATHS.hidden()]


def _inputs(closing: Closing) -> dict[str, Any]:
    closing.fund_market("risks")
    return {"risks": closing.config.risks}


def _run(work: Work) -> Result[RisksSummary]:
    adaptive = work.earlier["adaptive"].read(AdaptiveSummary)
    formula = work.earlier["standard-formula"].read(FormulaSummary)
    own_funds = Estimate(adaptive.own_funds.value, adaptive.own_funds.se, math.inf)
    found = risk_profile(work.simulation("risks"), _figures(work, formula), own_funds, work.config.risks)

    scr, operational, last = adaptive.requirement.scr, formula.operational, found.stages["central_year"]
    assert scr.interval
    scr_se = (scr.interval[1] - scr.interval[0]) / 2 / _BOUND
    together = scr.value - found.central_loss.value
    diversification_se = math.hypot(found.total.se, found.central_loss.se, scr_se)
    with_operational = [end + operational.value for end in scr.interval]
    summary = RisksSummary(
        stand_alone={name: FactorLoss(loss=WithError.of(loss)) for name, loss in found.losses.items()},
        stand_alone_total=WithError.of(found.total),
        diversification=WithError(together - found.total.value, diversification_se),
        central_year=WithError.of(found.central_loss),
        simulated_scr=WithInterval(scr.value, scr.interval),
        operational=operational,
        scr_with_operational=WithInterval(scr.value + operational.value, with_operational),
        formula_scr=WithError(formula.cover.scr.value, formula.cover.scr.se or 0.0),
        unexplained=WithError(scr.value - last.value, math.hypot(last.se, scr_se)),
        paths=found.paths,
    )
    stages = found.stages | {"unexplained": Estimate(scr.value, scr_se, math.inf)}
    tables = {"stand_alone": _stand_alone(work.model.factors, found), "bridge": _bridge(stages, summary.formula_scr.se)}
    return Result(summary, tables, warnings=list(_warnings(summary)))


def _figures(work: Work, formula: FormulaSummary) -> FormulaFigures:
    table, closing = work.earlier["standard-formula"].table("figures"), work.closing
    rows = (table["regime"] == formula.regime) & (table["basis"] == "modelled_net")
    return FormulaFigures(
        scr=formula.cover.scr.value,
        ring_fencing=formula.ring_fencing_adjustment.value if formula.ring_fencing_adjustment else 0.0,
        operational=formula.operational.value,
        net_basic=formula.bscr.value + formula.provisions_adjustment.value,
        losses=dict(zip(table["name"][rows].tolist(), table["value"][rows].tolist(), strict=True)),
        tax_rate=work.company.tax_rate,
        regime=closing.regime_in_force,
    )


def _stand_alone(law: RiskFactors, found: RiskProfile) -> Columns:
    rows = []
    for (name, loss), factor in zip(found.losses.items(), found.moves, strict=True):
        unit = law.units[name]
        rows.append((name, unit.label, float(unit.move(factor, years=1)), loss.value, loss.se))
    return from_rows(("factor", "label", "move", "loss", "loss_se"), rows)


def _bridge(stages: Mapping[str, Estimate], formula_se: float) -> Columns:
    """The changes add up to the last SCR. A stage that still holds the formula's charges has about its error."""
    rows, before, is_formulas = [], 0.0, True
    for name, scr in stages.items():
        is_formulas = is_formulas and name != "correlations"
        rows.append((name, scr.value - before, scr.value, math.hypot(scr.se, formula_se * is_formulas)))
        before = scr.value
    return from_rows(("step", "change", "scr", "scr_se"), rows)


def _warnings(summary: RisksSummary) -> Iterator[str]:
    gap, left = abs(summary.formula_scr.value - summary.simulated_scr.value), summary.unexplained
    if abs(left.value) - _BOUND * left.se > _MOST_UNEXPLAINED * gap:
        yield say(
            "The bridge leaves {left:,.0f} unexplained, which is over a tenth of the gap of {gap:,.0f}.",
            left.value,
            gap,
        )


def _section(stored: Stored, page: Page) -> Section:
    """Stand-alone losses, largest first, and the bridge as a waterfall."""
    unit, alone, bridge = page.unit, stored.table("stand_alone"), stored.table("bridge")
    alone = take_rows(alone, np.argsort(-alone["loss"], kind="stable"))
    bridge = take_rows(bridge, np.abs(bridge["change"]) > 1e-9 * np.abs(bridge["scr"]).max())
    steps = [_STEPS[name] for name in bridge["step"].tolist()]

    @chart(
        "Each risk alone",
        "What its worse 1-in-200 move loses after tax, if nothing else moves. Lines are two standard errors.",
        height=0.9 + 0.22 * len(alone["loss"]),
    )
    def bars(axes: Axes) -> None:
        axes.barh(alone["label"], alone["loss"] / unit.size, xerr=2 * alone["loss_se"] / unit.size)
        axes.invert_yaxis()
        axes.set_xlabel(say("Loss, {unit}", unit.label))

    @chart(
        "From the standard formula to the simulated SCR",
        "Each bar is one difference between the two, taken after those above it. Green lowers the SCR.",
        height=1.1 + 0.22 * len(steps),
    )
    def waterfall(axes: Axes) -> None:
        changes = bridge["change"] / unit.size
        draw_waterfall(axes, [*steps, say("The simulated SCR")], changes[0], changes[1:], is_better_higher=False)
        axes.set_xlabel(say("SCR, {unit}", unit.label))

    losses = [
        Column("Risk", "text", alone["label"]),
        Column("Its move", "ratio", alone["move"]),
        Column("Loss", "amount", alone["loss"]),
        Column("s.e.", "amount", alone["loss_se"]),
    ]
    stages = [
        Column("Step", "text", steps),
        Column("Change", "amount", bridge["change"]),
        Column("SCR", "amount", bridge["scr"]),
        Column("s.e.", "amount", bridge["scr_se"]),
    ]
    lead = say(
        "The simulated SCR is the company's own view. It cannot be filed unless the supervisor approves the model."
    )
    grids = [Grid("Stand-alone losses", losses), Grid("The bridge", stages)]
    return Section("Risks, and the bridge", lead, [bars, waterfall], grids)


def main_differences(stored: Stored) -> tuple[float, dict[str, float]]:
    """The standard formula's SCR, and the bridge from it in a few steps."""
    bridge, totals = stored.table("bridge"), dict.fromkeys(_MAIN_STEPS, 0.0)
    for step, change in zip(bridge["step"][1:].tolist(), bridge["change"][1:].tolist(), strict=True):
        totals[next((name for name, own in _MAIN_STEPS.items() if step in own), _THE_REST)] += change
    return float(bridge["scr"][0]), totals


RISKS = Step(
    name="risks",
    sections=("risks",),
    summary=RisksSummary,
    run=_run,
    inputs=_inputs,
    needs=lambda closing: ("adaptive", "standard-formula"),
    chapter=_section,
)
