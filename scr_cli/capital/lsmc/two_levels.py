"""Scenarios valued on a small model, and brought to the full one by their gap on shared paths."""

from dataclasses import dataclass, replace

import numpy as np

from scr_cli.capital.lsmc.sampling import Sampler, ScenarioValues, Shifter
from scr_cli.models.protocol import Model
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.executor import Executor
from scr_cli.proxy.regression import FittingData
from scr_cli.proxy.selection import ProxySettings, fit_proxy

GAP_SCENARIOS = 1_024
"""The first fitting scenarios, which the full model values too."""
_PATHS_PER_GAP_PATH = 16
_GAP_PROXY = ProxySettings(basis="legendre", degree=3, criterion="bic", most_terms=30)


@dataclass(frozen=True)
class TwoLevels:
    """Variables and control variates stay those of the small model."""

    small: Sampler
    full: Model | None
    """None if `small` is on the full model itself."""

    def with_fitted_gap(self, factors: Floats, executor: Executor, label: str) -> ScenarioValues:
        """For many scenarios with few paths. The gap is regressed on the factors, and validation shows its error."""
        valued = self.small.value(factors, executor, label)
        if self.full is None:
            return valued
        law, first = self.full.factors, factors[:GAP_SCENARIOS]
        on_full = replace(self.small, mover=Shifter(self.full, self.small.mover.instant))
        in_full = on_full.value(first, executor, "the small model's gap")
        means = {}
        for target, on_small in valued.means.items():
            gaps = FittingData(
                law.columns(first), in_full.means[target] - on_small[: len(first)], is_confined=bool(law.margins)
            )
            means[target] = on_small + fit_proxy(gaps, _GAP_PROXY, law.names).proxy(law.columns(factors))
        return replace(valued, means=means)

    def with_own_gaps(self, factors: Floats, executor: Executor, label: str) -> ScenarioValues:
        """For a few scenarios with many paths. Each value is unbiased, and its error includes its gap's."""
        valued = self.small.value(factors, executor, label)
        if self.full is None:
            return valued
        sampling = replace(self.small.sampling, paths=self._gap_paths)
        few = replace(self.small, sampling=sampling, stream=self.small.stream.sub("gap"), gap_to=self.full)
        gaps = few.value(factors, executor, "the small model's gap")
        return replace(
            valued,
            means={target: means + gaps.means[target] for target, means in valued.means.items()},
            errors={target: np.hypot(errors, gaps.errors[target]) for target, errors in valued.errors.items()},
        )

    @property
    def paths_with_own_gap(self) -> int:
        """Of one scenario, on both models."""
        return self.small.sampling.paths + (2 * self._gap_paths if self.full else 0)

    @property
    def _gap_paths(self) -> int:
        return max(self.small.sampling.paths // _PATHS_PER_GAP_PATH, self.small.sampling.scrambles)
