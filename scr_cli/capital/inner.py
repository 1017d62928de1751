"""Own funds of many states, each from its inner paths."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from scr_cli.capital.outer import Outer, outer_of
from scr_cli.market.table import ScenarioTable
from scr_cli.models.protocol import Model, Paths, View
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.estimates import Sample, skew_allowance
from scr_cli.numerics.executor import Executor
from scr_cli.numerics.streams import Stream

_BATCHES = 16


@dataclass(frozen=True)
class InnerPaths:
    """The risk-neutral paths on which states of one year are valued."""

    sampling: Sampling
    stream: Stream
    year: int
    common: bool
    """One set for all states, or else a fresh one for each scenario id."""

    @property
    def sample(self) -> Sample:
        return self.sampling.sample

    def first(self, count: int) -> "InnerPaths":
        """One small common Sobol set. If these paths are Sobol and common, they start with it."""
        return replace(self, sampling=Sampling("sobol", count, 1), common=True)

    def paths(self, model: Model, scenarios: Ints | None = None) -> Paths:
        generator = model.generator
        draws = generator.draw(self.sampling, self.stream, self.year, None if self.common else scenarios)
        return Paths(generator.table(draws, is_lean=True), self.common, draws)


@dataclass(frozen=True)
class SuppliedPaths:
    """Inner paths for year 1 from a supplied table, which can only be shifted in time, then rebased."""

    table: ScenarioTable
    sample: Sample
    common: bool = True

    def first(self, count: int) -> "SuppliedPaths":
        chosen, sample = self.sample.first(count)
        return SuppliedPaths(self.table.take(chosen), sample)

    def paths(self, model: Model, scenarios: Ints | None = None) -> Paths:
        return Paths(self.table)


@dataclass(frozen=True)
class InnerMeans:
    """Own funds by scenario, that year's flow to shareholders included."""

    own_funds: Floats
    se: Floats | None
    """None if the paths form a single unit."""
    path_sd: Floats
    """The standard deviation of one path's value."""
    batch_totals: Floats
    """[scenario, batch]: what each independent batch of the paths adds to own funds."""
    batch_weights: Floats
    widening: float
    """Of Student's interval on these paths."""

    @classmethod
    def joined(cls, parts: Sequence["InnerMeans"]) -> "InnerMeans":
        errors = [part.se for part in parts if part.se is not None]
        return cls(
            np.concatenate([part.own_funds for part in parts]),
            np.concatenate(errors) if errors else None,
            np.concatenate([part.path_sd for part in parts]),
            np.concatenate([part.batch_totals for part in parts]),
            parts[0].batch_weights,
            parts[0].widening,
        )


class Valuer:
    """Values outer scenarios at year 1. A scenario's value depends on its id and factors alone."""

    def __init__(self, model: Model, inner: InnerPaths | SuppliedPaths, view: View = "shareholders") -> None:
        self.model, self.inner, self.view = model, inner, view
        self._common = inner.paths(model) if inner.common else None

    def path_values(self, outer: Outer) -> Floats:
        """Own funds on each path, as [scenario, path]."""
        states, flows = outer.advance(self.model)
        values = self.model.value(states, self._common or self.inner.paths(self.model, outer.ids))
        return values.own_funds(self.view) + flows[:, None]

    def __call__(self, outer: Outer) -> InnerMeans:
        values, sample = self.path_values(outer), self.inner.sample
        return InnerMeans(
            sample.mean(values),
            sample.standard_error(values) if sample.unit_count > 1 else None,
            values.std(axis=1),
            np.add.reduceat(sample.unit_totals(values), self._batch_starts, axis=1),
            np.add.reduceat(sample.unit_weights, self._batch_starts),
            skew_allowance(sample.unit_count, len(sample)),
        )

    def value(self, outer: Outer, executor: Executor, label: str) -> InnerMeans:
        """Only a few numbers are kept for each scenario, so memory does not grow with outer × inner."""
        return InnerMeans.joined(executor.map(label, self, outer.blocks(len(self.inner.sample))))

    @cached_property
    def _batch_starts(self) -> Ints:
        units = self.inner.sample.unit_count
        return np.arange(min(units, _BATCHES)) * units // min(units, _BATCHES)


@dataclass(frozen=True)
class Simulation:
    """A model, the randomness of one purpose, and what runs the paths."""

    model: Model
    stream: Stream
    executor: Executor

    def sub(self, part: str) -> "Simulation":
        return replace(self, stream=self.stream.sub(part))

    def own_funds(self, factors: Floats, paths: int, label: str, common: bool = False) -> Floats:
        """After each of these years [scenario, factor], on one Sobol set of so many paths."""
        valuer = Valuer(self.model, InnerPaths(Sampling("sobol", paths, 1), self.stream, year=1, common=common))
        return valuer.value(outer_of(self.model, factors), self.executor, label).own_funds
