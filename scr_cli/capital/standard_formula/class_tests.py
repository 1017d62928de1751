"""Which classes of policies a shock to lapses or deaths applies to: those whose provision it raises.

Under a shock to lapses, the euros and the units of a class that has both are tested apart, unless the user asks for a
test by contract.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scr_cli.capital.standard_formula.regime import LifeShocks
from scr_cli.capital.standard_formula.scenarios import death_stresses, lapse_stresses
from scr_cli.capital.standard_formula.settings import FormulaSettings
from scr_cli.market.table import ScenarioTable
from scr_cli.models.books import Contracts, FundBooks
from scr_cli.models.protocol import Paths, SmallModel
from scr_cli.models.stress import EUROS, GUARANTEES, RegulatedModel, Stress, regulated
from scr_cli.numerics.arrays import Bools, Floats
from scr_cli.numerics.estimates import Sample
from scr_cli.numerics.executor import Executor

_FIRST_PATHS = 64
# An effect whose sign is this many standard errors sure on the first paths gets no more of them.
_SURE = 4
_MOST_ALIKE = {"mortality": "lapse_up", "longevity": "lapse_down", "catastrophe": "lapse_mass"}


@dataclass(frozen=True)
class Effort:
    """How finely classes are tested."""

    classes: int | None
    """Of each product. Where it has more, they are tested as those of a small model. None for each by itself."""
    paths: int = 512
    by_guarantee: bool = True

    @classmethod
    def usual(cls, settings: FormulaSettings) -> "Effort":
        return cls(100 if settings.small_model else None, by_guarantee=settings.lapse_test == "by_guarantee")

    @classmethod
    def quick(cls, settings: FormulaSettings) -> "Effort":
        """For a difference between two calculations, in which most of what it misses cancels."""
        return replace(cls.usual(settings), classes=12, paths=_FIRST_PATHS)

    @property
    def is_quick(self) -> bool:
        return self.paths <= _FIRST_PATHS


@dataclass(frozen=True)
class ClassTests:
    exposed: dict[str, Bools]
    """By shock, over the company's classes: [guarantee, class] for lapses, and [class] for deaths."""
    released: dict[str, Floats]
    """By fund, over its classes: the best estimate that a mass lapse frees, for 1 of savings."""
    paths: int


@dataclass(frozen=True)
class _Effects:
    """Of one shock on each tested class alone, as [guarantee, class]. A class that is tested whole has all in euros."""

    loss: Floats
    paid_at_once: Floats
    is_apart: Bools
    """[class]"""
    paths: int

    def by_guarantee(self, figures: NDArray[Any]) -> NDArray[Any]:
        """The units of a class that is tested whole take its figure."""
        return np.where(self.is_apart, figures, figures[EUROS])


def tested_classes(
    model: RegulatedModel,
    books: Mapping[str, FundBooks],
    life: LifeShocks,
    paths: tuple[ScenarioTable, Sample],
    executor: Executor,
    effort: Effort,
) -> ClassTests:
    """Where a death pays what a lapse does, each shock to deaths follows the shock to lapses that is most alike."""
    table, weights = paths[0], paths[1].weights[: effort.paths]
    by_fund, released, count = [], {}, 0
    for name, fund in model.each_fund().items():
        small = _as_tested(fund, effort)
        trial = _Trial(regulated(small), table, weights, executor)
        lapses = {shock: trial.effects(stress, effort.by_guarantee) for shock, stress in lapse_stresses(life).items()}
        if fund.needs_death_tests:
            deaths = {shock: trial.effects(stress, False) for shock, stress in death_stresses(life).items()}
            count += sum(each.paths for each in deaths.values())
        else:
            deaths = {shock: lapses[alike] for shock, alike in _MOST_ALIKE.items()}
        verdicts = {shock: each.by_guarantee(each.loss > 0) for shock, each in lapses.items()}
        verdicts |= {shock: each.loss.sum(axis=0) > 0 for shock, each in deaths.items()}
        by_fund.append({shock: own[..., small.class_of] for shock, own in verdicts.items()})
        mass_lapse = lapse_stresses(life)["lapse_mass"]
        released[name] = _released(small, books[name].contracts, mass_lapse, lapses["lapse_mass"])
        count += sum(each.paths for each in lapses.values())
    exposed = {shock: np.concatenate([own[shock] for own in by_fund], axis=-1) for shock in by_fund[0]}
    return ClassTests(exposed, released, count)


def _as_tested(fund: RegulatedModel, effort: Effort) -> SmallModel:
    return fund.coarsened(effort.classes or fund.class_count)


def _released(small: SmallModel, contracts: Contracts, mass_lapse: Stress, effects: _Effects) -> Floats:
    classes = small.class_of[contracts.classes]
    leaving = regulated(small).mass_lapse_shares(mass_lapse) * np.bincount(classes, contracts.savings, small.classes)
    provisions = (effects.paid_at_once - effects.loss).sum(axis=0)
    freed = np.divide(provisions, leaving, out=np.zeros(small.classes), where=leaving > 0)
    return np.asarray(freed[small.class_of])


def mass_lapse_costs(
    fund: RegulatedModel,
    stress: Stress,
    paths: tuple[ScenarioTable, Sample],
    executor: Executor,
    effort: Effort,
    tested: Bools | None = None,
) -> tuple[Floats, float]:
    """What a company of one fund loses for each 1 that a mass lapse pays [guarantee, class], and the mean where that
    is a loss. With `tested`, those classes alone are, each by itself and as the fund's today stands.
    """
    small = _as_tested(fund, effort) if tested is None else None
    trial = _Trial(regulated(small) if small else fund, paths[0], paths[1].weights[: effort.paths], executor)
    effects = trial.effects(stress, effort.by_guarantee, tested)
    paid = effects.paid_at_once
    costs = np.divide(effects.loss, paid, out=np.zeros(paid.shape), where=paid > 0)
    mean = float(np.average(costs[costs > 0], weights=paid[costs > 0])) if (costs > 0).any() else 0.0
    costs = effects.by_guarantee(costs)
    return costs[:, small.class_of] if small else costs, mean


@dataclass(frozen=True)
class _Trial:
    """A model that is shocked class by class, on at most as many of the paths as there are weights."""

    model: RegulatedModel
    table: ScenarioTable
    weights: Floats
    executor: Executor

    def effects(self, stress: Stress, by_guarantee: bool, tested: Bools | None = None) -> _Effects:
        """`tested` is [class], or None for all."""
        is_apart = self.model.has_both_guarantees & by_guarantee
        unsure = np.stack([np.ones_like(is_apart), is_apart]) & (True if tested is None else tested)
        loss, paid = np.zeros((2, *unsure.shape))
        paths = 0
        for count in sorted({min(len(self.weights), _FIRST_PATHS), len(self.weights)}):
            if not unsure.any():
                break
            task = partial(_under_stress, self.model, Paths(self.table.take(np.arange(count))))
            alone = [_alone(guarantee, place, is_apart) for guarantee, place in np.argwhere(unsure).tolist()]
            none_then_each = [replace(stress, classes=classes) for classes in (np.zeros_like(unsure), *alone)]
            values, paid_at_once = map(np.array, zip(*self.executor.map("classes", task, none_then_each), strict=True))
            losses = values[0] - values[1:]
            loss[unsure], paid[unsure] = np.average(losses, axis=1, weights=self.weights[:count]), paid_at_once[1:]
            unsure[unsure.copy()] = np.abs(loss[unsure]) < _SURE * losses.std(axis=1) / np.sqrt(count)
            paths += values.size
        return _Effects(loss, paid, is_apart, paths)


def _alone(guarantee: int, place: int, is_apart: Bools) -> Bools:
    """[guarantee, class]: that guarantee of the class at that place, or all of a class that is tested whole."""
    chosen = np.zeros((len(GUARANTEES), len(is_apart)), bool)
    chosen[guarantee if is_apart[place] else slice(None), place] = True
    return chosen


def _under_stress(model: RegulatedModel, paths: Paths, stress: Stress) -> tuple[Floats, float]:
    """Assets less the best estimate [path], and what was paid at once."""
    stressed = model.stressed(stress)
    values = stressed.model.value(stressed.model.today(), paths)
    return values.before_tax[0], sum(stressed.paid_at_once.values())
