"""Each factor's loss when it moves alone over the year, and the SCR if such losses simply added up."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pydantic import Field
from scipy import interpolate

from scr_cli.capital.inner import InnerPaths, Simulation, Valuer
from scr_cli.capital.outer import outer_of
from scr_cli.capital.requirement import LEVEL, one_year_discount
from scr_cli.market.correlation import RiskFactors
from scr_cli.market.tails import ONE_IN_200
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.streams import Stream
from scr_cli.settings import Settings

_SCORES = np.array([-4, -3.3, -ONE_IN_200, -1.4, 1.4, ONE_IN_200, 3.3, 4])
_FALL, _RISE = 2, 5
_SCENARIOS = 2**18
# Only the worst of them can be at the quantile, on whichever paths the losses are measured.
_KEPT_SHARE = 4 * LEVEL


class RiskSettings(Settings):
    paths: int = Field(default=512, ge=64, le=100_000)
    """Sobol paths, the same for every move."""
    bad_years: int = Field(default=128, ge=16, le=1_000)
    """Years at the quantile that are valued in full, to measure how risks act together."""


class Losses:
    """Values today of what years lose beside the one in which no factor moves, after tax."""

    def __init__(self, simulation: Simulation, paths: int) -> None:
        inner = InnerPaths(Sampling("sobol", paths), simulation.stream, year=1, common=True)
        self._valuer, self._executor, self.sample = Valuer(simulation.model, inner), simulation.executor, inner.sample

    def __call__(self, factors: Floats, label: str) -> Floats:
        """[scenario, path]"""
        model = self._valuer.model
        outer = outer_of(model, np.vstack([np.zeros(factors.shape[1]), factors]))
        own_funds = np.concatenate(self._executor.map(label, self._valuer.path_values, outer.blocks(len(self.sample))))
        return np.asarray(one_year_discount(model) * (own_funds[0] - own_funds[1:]))


@dataclass(frozen=True)
class StandAlone:
    """Methods take the paths' weights, so that a jackknife gives their errors."""

    law: RiskFactors
    moves: Floats
    """The values at which each factor is tried [move, factor]."""
    losses: Floats
    """[move, factor, path]"""
    stream: Stream

    @classmethod
    def measure(cls, law: RiskFactors, losses: Losses, stream: Stream) -> "StandAlone":
        moves = law.at_scores(np.outer(_SCORES, np.ones(len(law))))
        by_path = losses(np.concatenate([np.diag(each) for each in moves]), "each factor alone")
        return cls(law, moves, by_path.reshape(*moves.shape, -1), stream)

    @property
    def one_in_200(self) -> Floats:
        """Each factor's value [fall or rise, factor]."""
        return self.moves[[_FALL, _RISE]]

    def at_one_in_200(self, weights: Floats) -> Floats:
        """The losses there [fall or rise, factor]."""
        return np.asarray(self.losses[[_FALL, _RISE]] @ weights / weights.sum())

    def added_up(self, factors: Floats, weights: Floats) -> Floats:
        """The sum of what each factor would lose alone [scenario]."""
        means, total = self.losses @ weights / weights.sum(), np.zeros(len(factors))
        for moves, losses, column in zip(self.moves.T, means.T, factors.T, strict=True):
            knots, places = np.unique(np.append(0, moves), return_index=True)
            total += interpolate.PchipInterpolator(knots, np.append(0, losses)[places])(column.clip(*knots[[0, -1]]))
        return total

    def quantile(self, weights: Floats) -> float:
        """Of that sum, under the law."""
        return float(np.sort(self.added_up(self.worst_years, weights))[-round(LEVEL * _SCENARIOS)])

    @cached_property
    def worst_years(self) -> Floats:
        """By that sum, worst first [scenario, factor]. Each has a probability of 1 / `scenarios`."""
        factors = self.law.sobol_set(self.stream.generator(), _SCENARIOS)
        order = np.argsort(-self.added_up(factors, np.ones(self.losses.shape[-1])), kind="stable")
        return factors[order[: round(_KEPT_SHARE * _SCENARIOS)]]

    def years_at_quantile(self, count: int) -> Floats:
        """Spread evenly from half the quantile's level to one and a half times it."""
        return self.worst_years[np.linspace(0.5 * LEVEL * _SCENARIOS, 1.5 * LEVEL * _SCENARIOS, count).astype(np.int64)]
