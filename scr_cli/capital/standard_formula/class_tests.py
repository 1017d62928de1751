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
_OPPOSITES = {"lapse_down": "lapse_up", "longevity": "mortality"}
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
    is_clear: Bools
    """Whether its sign was sure on the first paths."""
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
        lapses = trial.effects_of_each(lapse_stresses(life), effort.by_guarantee, effort)
        if fund.needs_death_tests:
            deaths = trial.effects_of_each(death_stresses(life), False, effort)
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

    def effects_of_each(
        self, stresses: Mapping[str, Stress], by_guarantee: bool, effort: Effort
    ) -> dict[str, _Effects]:
        """In a quick calculation, a fall is taken to do the opposite of a rise that clearly costs or gains."""
        found: dict[str, _Effects] = {}
        for shock, stress in stresses.items():
            if effort.is_quick and shock in _OPPOSITES:
                rise = found[_OPPOSITES[shock]]
                fall = self.effects(stress, by_guarantee, ~rise.is_clear)
                found[shock] = replace(fall, loss=np.where(rise.is_clear, -rise.loss, fall.loss))
            else:
                found[shock] = self.effects(stress, by_guarantee)
        return found

    def effects(self, stress: Stress, by_guarantee: bool, tested: Bools | None = None) -> _Effects:
        """`tested` is [class] or [guarantee, class], or None for all."""
        is_apart = self.model.has_both_guarantees & by_guarantee
        unsure = np.stack([np.ones_like(is_apart), is_apart]) & (True if tested is None else tested)
        loss, paid = np.zeros((2, *unsure.shape))
        is_clear, paths = np.zeros_like(unsure), 0
        for stage, count in enumerate(sorted({min(len(self.weights), _FIRST_PATHS), len(self.weights)})):
            if not unsure.any():
                break
            on_paths = Paths(self.table.take(np.arange(count)))
            unshocked = self.model.stressed(Stress()).model
            before = unshocked.value(unshocked.today(), on_paths).before_tax[0]
            places = np.argwhere(unsure).tolist()
            alone = [replace(stress, classes=_alone(guarantee, place, is_apart)) for guarantee, place in places]
            found = self.executor.map("classes", partial(_loss_under, self.model, on_paths, before), alone)
            losses, paid[unsure] = map(np.array, zip(*found, strict=True))
            loss[unsure] = np.average(losses, axis=1, weights=self.weights[:count])
            margins = np.abs(loss[unsure]) - _SURE * losses.std(axis=1) / np.sqrt(count)
            is_clear[unsure] = (margins > 0) & (stage == 0)
            unsure[unsure.copy()] = margins < 0
            paths += count * (1 + int(losses.any(axis=1).sum()))
        return _Effects(loss, paid, is_clear, is_apart, paths)


def _alone(guarantee: int, place: int, is_apart: Bools) -> Bools:
    """[guarantee, class]: that guarantee of the class at that place, or all of a class that is tested whole."""
    chosen = np.zeros((len(GUARANTEES), len(is_apart)), bool)
    chosen[guarantee if is_apart[place] else slice(None), place] = True
    return chosen


def _loss_under(model: RegulatedModel, paths: Paths, before: Floats, stress: Stress) -> tuple[Floats, float]:
    """The fall [path] in assets less the best estimate, and what was paid at once."""
    stressed = model.stressed(stress)
    if stressed.changes_nothing:
        return np.zeros_like(before), 0.0
    values = stressed.model.value(stressed.model.today(), paths)
    return before - values.before_tax[0], sum(stressed.paid_at_once.values())
