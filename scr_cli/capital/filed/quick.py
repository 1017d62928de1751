"""How far the filed ratio moves from one situation to another.

A *quick* calculation is the whole standard formula on fewer paths, with classes of policies tested in larger groups.
Only the difference between two of them on the same draws is used: it is added to the closing's own figures.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from scr_cli.capital.standard_formula.calculation import CommonPaths, Formula, Situation
from scr_cli.capital.standard_formula.figures import Figures
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.executor import ONE_THREAD, Executor
from scr_cli.numerics.jackknife import Jackknife

AMOUNTS = ("own_funds", "risk_margin", "eligible_own_funds", "scr")
RATIO = "regulatory_ratio"
FIGURES = (*AMOUNTS, RATIO)
Filed = Mapping[str, Estimate]
"""By the names of FIGURES."""


def filed_figures(formula: Formula) -> Jackknife[Figures]:
    return formula.replicates.map(lambda figures: {name: float(figures[name]) for name in FIGURES})


def quick_figures(common: CommonPaths, situation: Situation, executor: Executor = ONE_THREAD) -> Jackknife[Figures]:
    """With no executor, it is one block of work."""
    (formula,) = situation.sparing_formulas(common, executor, [situation.settings])
    return filed_figures(formula)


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
