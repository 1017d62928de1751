"""The company revalued under each scenario, on the same paths: in full, or on a small model with its gap."""

import pickle
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from scr_cli.capital.small_model import NO_CHOICE, Choice, choose_small_model
from scr_cli.capital.standard_formula.scenarios import BASE
from scr_cli.market.table import ScenarioTable
from scr_cli.models.protocol import Paths, PathValues
from scr_cli.models.stress import RegulatedModel, Stress, regulated
from scr_cli.numerics.arrays import Bools, Floats, Ints, distinct_rows
from scr_cli.numerics.estimates import Sample
from scr_cli.numerics.executor import Executor
from scr_cli.numerics.jackknife import batches_of

# Up to so many classes, or so many classes times paths, a full valuation is cheap enough.
_CLASSES_IN_FULL, _WORK_IN_FULL = 100, 200_000
_FEWEST_PATHS_ON_SMALL = 256
_PATHS_PER_SHARED_PAIR, _FEWEST_SHARED_PAIRS = 32, 2
_BY_PATH = ("guaranteed", "unit_linked", "before_tax", "tax")


@dataclass(frozen=True)
class SharedPaths:
    """The first sixteenth of each batch of the paths, or its first four, on which the full model runs too."""

    places: Ints
    stand_for: Floats
    """How many times its own weight each carries, so that they weigh as much as their batch."""

    @classmethod
    def of(cls, sample: Sample) -> "SharedPaths":
        batches = batches_of(sample)
        place_in_batch = np.arange(len(sample)) - np.searchsorted(batches, batches)
        pairs = np.maximum(np.bincount(batches) // _PATHS_PER_SHARED_PAIR, _FEWEST_SHARED_PAIRS)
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
        paid, before_tax = sum(paid_at_once.values()), values.before_tax[0]
        guaranteed, unit_linked = (
            np.zeros_like(before_tax) if each is None else each[0] for each in (values.guaranteed, values.unit_linked)
        )
        funds = {name: cls.of(own, {name: paid_at_once[name]}) for name, own in values.funds.items()}
        return cls(float(values.assets[0, 0]) + paid, guaranteed + paid, unit_linked, before_tax, values.tax[0], funds)

    def with_gross_loss_times(self, multiple: float, base: "Revaluation") -> "Revaluation":
        """Its net loss stays."""
        funds = {name: own.with_gross_loss_times(multiple, base.funds[name]) for name, own in self.funds.items()}
        gross_loss = base.assets - self.assets + self.guaranteed - base.guaranteed
        return replace(self, guaranteed=self.guaranteed + (multiple - 1) * gross_loss, funds=funds)

    def with_guarantees_of(self, other: "Revaluation") -> "Revaluation":
        funds = {name: own.with_guarantees_of(other.funds[name]) for name, own in self.funds.items()}
        return replace(self, guaranteed=other.guaranteed, unit_linked=other.unit_linked, funds=funds)

    def corrected(self, full: "Revaluation", shared: SharedPaths) -> "Revaluation":
        """These values only follow the full model's, which are `full` on the shared paths."""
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


@dataclass(frozen=True)
class Spared:
    """What the filed ratio does not rest on. It is known roughly, from the shared paths alone."""

    scenarios: Collection[str] = ()
    gross_losses: bool = False


Sparing = Callable[[Mapping[str, Revaluation], Floats], Spared]
"""From the values on the shared paths, and those paths' weights."""


@dataclass(frozen=True)
class _Valuation:
    """A block of work is a stress. The paths are rebased where it moves the curve."""

    model: RegulatedModel
    table: ScenarioTable
    class_places: Ints | None = None
    """For a small model: one of the full model's classes in each of its own."""
    guarantees: bool = True

    def __call__(self, scenario: tuple[str, Stress]) -> Revaluation | None:
        name, stress = scenario
        if self.class_places is not None and stress.classes is not None:
            stress = replace(stress, classes=stress.classes[..., self.class_places])
        stressed = self.model.stressed(stress)
        if stressed.changes_nothing and name != BASE:
            return None
        values = stressed.model.value(stressed.model.today(), Paths(self.table), self.guarantees or name == BASE)
        return Revaluation.of(values, stressed.paid_at_once)


@dataclass(frozen=True)
class Revalued:
    values: dict[str, Revaluation]
    paths: int


@dataclass(frozen=True)
class Revaluer:
    model: RegulatedModel
    table: ScenarioTable
    sample: Sample
    choice: Choice = NO_CHOICE
    _known: dict[tuple[bool, bool, bytes], Revaluation | None] = field(default_factory=dict, init=False)
    """What it has valued: by whether the model was the full one, whether it gave guarantees, and the named stress."""

    def on_small_model(self, exposed: Mapping[str, Bools], is_quick: bool) -> "Revaluer":
        """Where one pays. A small class is `exposed` to a life shock whole, or not at all.

        Where a trial would cost more than it saves, a quick calculation takes the coarsest. Errors include the gap's.
        """
        model, paths = self.model, len(self.sample)
        if model.class_count <= _CLASSES_IN_FULL:
            return self
        candidates = model.small_models(distinct_rows(list(np.vstack(list(exposed.values()))))[1])
        if model.class_count * paths > _WORK_IN_FULL:
            return replace(self, choice=choose_small_model(model, candidates))
        if is_quick and paths >= _FEWEST_PATHS_ON_SMALL:
            return replace(self, choice=Choice(next(candidates, None), 0))
        return self

    def revalue(self, stresses: Mapping[str, Stress], executor: Executor, sparing: Sparing | None = None) -> Revalued:
        """One of the stresses is the BASE."""
        small = self.choice.small
        if small is None:
            found = self._valued(_Valuation(self.model, self.table), stresses, executor)
            return Revalued(_completed(found, stresses), len(found) * len(self.table))

        shared = SharedPaths.of(self.sample)
        in_full = self._valued(_Valuation(self.model, self.table.take(shared.places)), stresses, executor)
        weights = self.sample.weights[shared.places] * shared.stand_for
        spared = sparing(_completed(in_full, stresses), weights) if sparing else Spared()
        one_of_each = np.unique(small.class_of, return_index=True)[1]
        on_small = _Valuation(regulated(small), self.table, one_of_each, guarantees=not spared.gross_losses)
        needed = {name: stresses[name] for name in in_full if name not in spared.scenarios}
        rough = self._valued(on_small, needed, executor)
        found = {}
        for name, full in in_full.items():
            own = rough.get(name, rough[BASE])
            found[name] = (own.with_guarantees_of(rough[BASE]) if spared.gross_losses else own).corrected(full, shared)
        paths = self.choice.paths + len(in_full) * len(shared.places) + len(rough) * len(self.table)
        return Revalued(_completed(found, stresses), paths)

    def _valued(self, how: _Valuation, stresses: Mapping[str, Stress], executor: Executor) -> dict[str, Revaluation]:
        """A stress that changes nothing is left out, unless it is the base case."""
        keys = {each[0]: (how.model is self.model, how.guarantees, pickle.dumps(each)) for each in stresses.items()}
        new = [(name, stress) for name, stress in stresses.items() if keys[name] not in self._known]
        for (name, _), values in zip(new, executor.map("scenarios", how, new), strict=True):
            self._known[keys[name]] = values
        return {name: values for name, key in keys.items() if (values := self._known[key])}


def _completed(found: Mapping[str, Revaluation], names: Collection[str]) -> dict[str, Revaluation]:
    """A scenario that changes nothing has the values of the base case."""
    return {name: found.get(name, found[BASE]) for name in names}
