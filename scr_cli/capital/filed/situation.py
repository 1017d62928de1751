"""All that a filed ratio rests on, and how far that ratio moves from one situation to another.

A *quick* calculation is the whole standard formula on fewer paths, with classes of policies tested in larger groups.
Only the difference between two of them on the same draws is used: it is added to the closing's own figures.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from scr_cli.capital.inner import InnerPaths, SuppliedPaths
from scr_cli.capital.standard_formula.calculation import Formula, standard_formula
from scr_cli.capital.standard_formula.class_tests import Effort
from scr_cli.capital.standard_formula.figures import Figures
from scr_cli.capital.standard_formula.regime import Regime
from scr_cli.capital.standard_formula.settings import FormulaSettings
from scr_cli.market.curve import CurveParts
from scr_cli.market.table import ScenarioTable
from scr_cli.models.stress import RegulatedModel
from scr_cli.numerics.estimates import Estimate, Sample
from scr_cli.numerics.executor import ONE_THREAD, Executor
from scr_cli.numerics.jackknife import Jackknife

AMOUNTS = ("own_funds", "risk_margin", "eligible_own_funds", "scr")
RATIO = "regulatory_ratio"
FIGURES = (*AMOUNTS, RATIO)
CommonPaths = InnerPaths | SuppliedPaths
Filed = Mapping[str, Estimate]
"""By the names of FIGURES."""


@dataclass(frozen=True)
class Situation:
    model: RegulatedModel
    parts: CurveParts
    regime: Regime
    settings: FormulaSettings
    currency: str

    def formula(self, paths: tuple[ScenarioTable, Sample], executor: Executor, effort: Effort | None = None) -> Formula:
        return standard_formula(
            self.model, self.regime, self.parts, self.settings, self.currency, paths, executor, effort
        )

    def quick_formula(self, common: CommonPaths, executor: Executor) -> Formula:
        return self.formula((common.paths(self.model).table, common.sample), executor, Effort.quick(self.settings))


def filed_figures(formula: Formula) -> Jackknife[Figures]:
    return formula.replicates.map(lambda figures: {name: float(figures[name]) for name in FIGURES})


def quick_figures(common: CommonPaths, situation: Situation) -> Jackknife[Figures]:
    """One block of work."""
    return filed_figures(situation.quick_formula(common, ONE_THREAD))


@dataclass(frozen=True)
class Moved:
    figures: Filed
    changes: Filed
    """From the closing's own. Their errors are far smaller, as the draws are common."""


def moved_from(closing: Filed, before: Jackknife[Figures], after: Jackknife[Figures]) -> Moved:
    """The closing's figures, plus the difference between two calculations on draws other than its own."""

    def changes_of(pair: tuple[Figures, Figures]) -> Figures:
        changes = {name: pair[1][name] - pair[0][name] for name in AMOUNTS}
        eligible, scr = (closing[name].value for name in ("eligible_own_funds", "scr"))
        ratio_after = _ratio(eligible + changes["eligible_own_funds"], scr + changes["scr"])
        return changes | {RATIO: ratio_after - _ratio(eligible, scr)}

    changes = before.beside(after).map(changes_of).estimates()
    figures = {
        name: Estimate(closing[name].value + change.value, math.hypot(closing[name].se, change.se), change.degrees)
        for name, change in changes.items()
    }
    return Moved(figures, changes)


def _ratio(eligible: float, scr: float) -> float:
    return eligible / scr if scr > 0 else 0.0
