"""The step's figures, what it depends on, and how it runs."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from scr_cli.capital.risks.bridge import FormulaFigures
from scr_cli.capital.risks.profile import RiskProfile, risk_profile
from scr_cli.closing.closing import Closing
from scr_cli.market.correlation import RiskFactors
from scr_cli.messages import say
from scr_cli.numerics.arrays import Columns, from_rows
from scr_cli.numerics.estimates import Estimate, student_bound
from scr_cli.steps.risks.section import section
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries.adaptive import AdaptiveSummary
from scr_cli.steps.summaries.figures import PATHS
from scr_cli.steps.summaries.standard_formula import FormulaSummary
from scr_cli.store.declarations import WithError, WithInterval, hidden, shown
from scr_cli.store.results import Result
from scr_cli.store.summary import Summary

# Of the gap between the two SCRs.
_MOST_UNEXPLAINED = 0.1
_BOUND = student_bound(math.inf)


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


RISKS = Step(
    name="risks",
    sections=("risks",),
    summary=RisksSummary,
    run=_run,
    inputs=_inputs,
    needs=lambda closing: ("adaptive", "standard-formula"),
    chapter=section,
)
