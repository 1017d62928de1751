"""The company revalued under each scenario, on the same paths: in full, or on a small model with its gap."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from scr_cli.capital.small_model import NO_CHOICE, Choice, choose_small_model
from scr_cli.market.table import ScenarioTable
from scr_cli.models.protocol import Paths, PathValues
from scr_cli.models.stress import RegulatedModel, Stress, regulated
from scr_cli.numerics.arrays import Bools, Floats, Ints, distinct_rows
from scr_cli.numerics.estimates import Sample
from scr_cli.numerics.executor import Executor
from scr_cli.numerics.jackknife import batches_of

# Up to so many classes, or so many classes times paths, a full valuation is cheap enough.
_CLASSES_IN_FULL, _WORK_IN_FULL = 100, 200_000
_PATHS_PER_SHARED_PAIR = 32
_BY_PATH = ("guaranteed", "unit_linked", "before_tax", "tax")


@dataclass(frozen=True)
class SharedPaths:
    """The first sixteenth of each batch of the paths, on which the full model runs too."""

    places: Ints
    stand_for: Floats
    """How many times its own weight each carries, so that they weigh as much as their batch."""

    @classmethod
    def of(cls, sample: Sample) -> "SharedPaths":
        batches = batches_of(sample)
        place_in_batch = np.arange(len(sample)) - np.searchsorted(batches, batches)
        pairs = np.maximum(np.bincount(batches) // _PATHS_PER_SHARED_PAIR, 1)
        places = np.flatnonzero(place_in_batch < 2 * pairs[batches])
        multiples = np.bincount(batches, sample.weights) / np.bincount(batches[places], sample.weights[places])
        return cls(places, multiples[batches[places]])

    def corrected(self, small: Floats, full: Floats) -> Floats:
        """Values [path] whose mean in each batch is unbiased for the full model's, so errors include the gap's."""
        values = small.copy()
        values[self.places] += self.stand_for * (full - small[self.places])
        return values


@dataclass(frozen=True)
class Revaluation:
    assets: float
    guaranteed: Floats
    """The guaranteed part of the best estimate [path]."""
    unit_linked: Floats
    """The part of that which is of units."""
    before_tax: Floats
    """Assets less best estimate [path], in the shareholders' view: their flows and tax, which is the less noisy."""
    tax: Floats
    funds: Mapping[str, "Revaluation"]
    """For a company of several funds, what each would give alone."""

    @classmethod
    def of(cls, values: PathValues, paid_at_once: Mapping[str, float]) -> "Revaluation":
        """What was paid at once has left the state, and still counts among the assets and the guaranteed benefits."""
        assert values.guaranteed is not None and values.unit_linked is not None
        paid = sum(paid_at_once.values())
        funds = {name: cls.of(own, {name: paid_at_once[name]}) for name, own in values.funds.items()}
        assets, guaranteed = float(values.assets[0, 0]) + paid, values.guaranteed[0] + paid
        return cls(assets, guaranteed, values.unit_linked[0], values.before_tax[0], values.tax[0], funds)

    def corrected(self, full: "Revaluation", shared: SharedPaths) -> "Revaluation":
        """These are a small model's values. `full` are the full model's on the shared paths."""
        by_path = {name: shared.corrected(getattr(self, name), getattr(full, name)) for name in _BY_PATH}
        funds = {name: own.corrected(full.funds[name], shared) for name, own in self.funds.items()}
        return Revaluation(full.assets, funds=funds, **by_path)


@dataclass(frozen=True)
class Means:
    """Those of a Revaluation. All but the assets are numbers, or arrays over several sets of weights."""

    assets: float
    guaranteed: Any
    unit_linked: Any
    before_tax: Any

    @classmethod
    def of(cls, values: Revaluation, weights: Floats) -> "Means":
        """The weights are [..., path]."""
        by_path = (values.guaranteed, values.unit_linked, values.before_tax)
        return cls(values.assets, *(weights @ each for each in by_path))

    @classmethod
    def total(cls, funds: Sequence["Means"]) -> "Means":
        return cls(**{name: sum(getattr(fund, name) for fund in funds) for name in vars(funds[0])})

    def all_in_units(self) -> "Means":
        """For a fund that owes nothing in euros, where sampling error would be taken for profit sharing."""
        return replace(self, guaranteed=self.best_estimate, unit_linked=self.best_estimate)

    @property
    def best_estimate(self) -> Any:
        return self.assets - self.before_tax

    @property
    def discretionary(self) -> Any:
        return self.best_estimate - self.guaranteed


FundValues = Mapping[str, Mapping[str, Means]]
"""By fund, then by scenario."""


class Revaluer:
    def __init__(
        self,
        model: RegulatedModel,
        paths: tuple[ScenarioTable, Sample],
        exposed: Mapping[str, Bools],
        may_be_small: bool,
    ) -> None:
        """`exposed` has the classes that each life shock applies to. A small class is exposed whole, or not at all."""
        self._model, (self._table, sample) = model, paths
        self.choice: Choice = NO_CHOICE
        if may_be_small and model.class_count > _CLASSES_IN_FULL and model.class_count * len(sample) > _WORK_IN_FULL:
            verdicts = np.vstack(list(exposed.values()))
            self.choice = choose_small_model(model, model.small_models(distinct_rows(list(verdicts))[1]))
        self._shared = SharedPaths.of(sample) if self.choice.small else None
        self._shared_table = self._table.take(self._shared.places) if self._shared else None

    def revalue(self, stresses: Mapping[str, Stress], executor: Executor) -> dict[str, Revaluation]:
        """The paths are rebased where the curve moves."""
        return dict(zip(stresses, executor.map("scenarios", self, list(stresses.values())), strict=True))

    def __call__(self, stress: Stress) -> Revaluation:
        small = self.choice.small
        if not (small and self._shared and self._shared_table):
            return _revalued(self._model, stress, self._table)
        one_of_each = np.unique(small.class_of, return_index=True)[1]
        classes = None if stress.classes is None else stress.classes[..., one_of_each]
        on_small = _revalued(regulated(small), replace(stress, classes=classes), self._table)
        return on_small.corrected(_revalued(self._model, stress, self._shared_table), self._shared)

    def paths(self, scenarios: int) -> int:
        """That so many scenarios take."""
        return self.choice.paths + scenarios * (len(self._table) + len(self._shared_table or ()))


def _revalued(model: RegulatedModel, stress: Stress, table: ScenarioTable) -> Revaluation:
    stressed = model.stressed(stress)
    values = stressed.model.value(stressed.model.today(), Paths(table), guarantees=True)
    return Revaluation.of(values, stressed.paid_at_once)
