"""Scenarios valued on fresh paths: what a proxy is fitted on, and validated against."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scr_cli.capital.inner import InnerPaths
from scr_cli.market.correlation import RiskFactors
from scr_cli.models.protocol import Model, Paths, States, Target, View
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.executor import PATHS_PER_BLOCK, Executor, split
from scr_cli.numerics.streams import Stream
from scr_cli.proxy.regression import FittingData

FLOW = "flow"
"""The variable that holds the first year's flow to shareholders."""
# Control variates are left out unless the points outnumber them this many times.
_POINTS_PER_CONTROL = 20
_SMALLEST_BLOCK = 512


@dataclass(frozen=True)
class Shifter:
    """From factors to states: over the real-world year, or at an instant."""

    model: Model
    instant: bool = False

    @property
    def year(self) -> int:
        return 0 if self.instant else 1

    def move(self, factors: Floats) -> tuple[States, dict[str, Floats]]:
        """The states, and every variable that a proxy may use."""
        model, today = self.model, self.model.today().repeated(len(factors))
        states, flows = (
            (model.shock(today, factors), np.zeros(len(factors))) if self.instant else model.advance(today, factors)
        )
        return states, {**model.factors.columns(factors), **model.variables(states), FLOW: flows}


@dataclass(frozen=True)
class ScenarioValues:
    variables: dict[str, Floats]
    means: dict[Target, Floats]
    errors: dict[Target, Floats]
    """Standard errors. Empty if each scenario's paths form a single unit."""
    controls: Floats
    """Their means, as [control, scenario]."""

    @classmethod
    def joined(cls, parts: Sequence["ScenarioValues"]) -> "ScenarioValues":
        return cls(
            {name: np.concatenate([part.variables[name] for part in parts]) for name in parts[0].variables},
            {name: np.concatenate([part.means[name] for part in parts]) for name in parts[0].means},
            {name: np.concatenate([part.errors[name] for part in parts]) for name in parts[0].errors},
            np.concatenate([part.controls for part in parts], axis=1),
        )

    def fitting_data(self, target: Target, law: RiskFactors, has_controls: bool = True) -> FittingData:
        """The controls join in with their products with the factors, as far as there are points for them."""
        count, controls = self.controls.shape[1], None
        if has_controls and count >= _POINTS_PER_CONTROL * len(self.controls):
            crossed = count >= _POINTS_PER_CONTROL * len(self.controls) * (1 + len(law))
            multiples = np.array([np.ones(count), *(self.variables[name] for name in law.names if crossed)])
            controls = (multiples[:, None] * self.controls).reshape(-1, count)
        variances = self.errors[target] ** 2 if self.errors else None
        return FittingData(self.variables, self.means[target], controls, variances, is_confined=bool(law.margins))


@dataclass(frozen=True)
class Sampler:
    mover: Shifter
    sampling: Sampling
    stream: Stream
    view: View = "shareholders"
    common: bool = False
    """One set of paths for all scenarios, in place of fresh ones for each."""
    gap_to: Model | None = None
    """With it, the values are how far that model's lie above the mover's, on the same paths."""

    def value(self, factors: Floats, executor: Executor, label: str) -> ScenarioValues:
        # Work that would fit one block is still halved, so that it does not leave a second core idle.
        size = int(np.clip(len(factors) * self.sampling.paths // 2, _SMALLEST_BLOCK, PATHS_PER_BLOCK))
        blocks = [(ids, factors[ids]) for ids in split(np.arange(len(factors)), self.sampling.paths, size)]
        return ScenarioValues.joined(executor.map(label, self, blocks))

    def __call__(self, block: tuple[Ints, Floats]) -> ScenarioValues:
        (ids, factors), sample = block, self.sampling.sample
        paths = self._common_paths if self.common else self._paths(ids)
        variables, targets, controls = self._by_path(self.mover, factors, paths)
        if self.gap_to:
            _, above, _ = self._by_path(Shifter(self.gap_to, self.mover.instant), factors, paths)
            targets = {name: above[name] - own for name, own in targets.items()}
        means = {name: sample.mean(own) for name, own in targets.items()}
        errors = {name: sample.standard_error(own) for name, own in targets.items() if sample.unit_count > 1}
        return ScenarioValues(variables, means, errors, sample.mean(controls))

    @cached_property
    def _common_paths(self) -> Paths:
        return self._paths(None)

    def _paths(self, ids: Ints | None) -> Paths:
        return InnerPaths(self.sampling, self.stream, self.mover.year, self.common).paths(self.mover.model, ids)

    def _by_path(
        self, mover: Shifter, factors: Floats, paths: Paths
    ) -> tuple[dict[str, Floats], dict[Target, Floats], Floats]:
        """The variables, each target [scenario, path] and the control variates."""
        states, variables = mover.move(factors)
        values = mover.model.value(states, paths)
        targets: dict[Target, Floats] = {
            "own_funds": values.own_funds(self.view) + variables[FLOW][:, None],
            "best_estimate": values.best_estimate,
            "assets": values.assets,
        }
        return variables, targets, values.controls
