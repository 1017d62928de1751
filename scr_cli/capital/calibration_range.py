"""How far the SCR moves across other laws that the same history could as well have given."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from scr_cli.capital.inner import InnerPaths, Simulation, Valuer
from scr_cli.capital.lsmc.surface import Surface
from scr_cli.capital.outer import Outer
from scr_cli.capital.requirement import Requirement
from scr_cli.market.correlation import RiskFactors
from scr_cli.models.protocol import SmallModel
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.draws import Sampling, sobol_points

_SCENARIOS = 16_384
# The 33 ranks around the 0.5% quantile. Their mean is steadier than one of them.
_NEAR_QUANTILE = slice(65, 98)
# Of the worst years by the proxy. Among five times as many as the tail holds, full values find the quantile themselves.
_VALUED = 410
_PATHS_TO_RANK, _PATHS_TO_VALUE = 32, 256
_ENDS = (0.025, 0.975)


@dataclass(frozen=True)
class CalibrationRange:
    by_law: Floats
    """The SCR under each, by the proxy."""
    ends: list[float]
    """Between which 95% of them lie, each by full valuations. A wide law goes beyond the proxy's range."""
    paths: int


@dataclass(frozen=True)
class _BadYears:
    """Every law takes the same normal draws, so that their SCRs differ by the law alone."""

    own: RiskFactors
    surface: Surface
    normals: Floats

    def __call__(self, law: RiskFactors) -> Floats:
        """That law's worst years, worst first, as the factors that make the same moves under the model's own."""
        factors = law.confined(law.correlate(self.normals))
        for place, name in enumerate(law.names):
            theirs, ours = law.units[name], self.own.units[name]
            if ours.scale and theirs != ours:
                factors[:, place] = (theirs.drift - ours.drift + theirs.scale * factors[:, place]) / ours.scale
        return factors[np.argsort(self.surface(factors))[:_VALUED]]


def calibration_range(
    simulation: Simulation,
    surface: Surface,
    laws: Sequence[RiskFactors],
    requirement: Requirement,
    small: SmallModel | None = None,
) -> CalibrationRange:
    """`surface` is a proxy of own funds, and `requirement` the SCR under the model's own law.

    A `small` model ranks the worst years, and the full one values those at the quantile.
    """
    own_law, discount = simulation.model.factors, requirement.today.discount
    normals = np.asfortranarray(special.ndtri(sobol_points(simulation.stream.generator(), _SCENARIOS, len(own_law))))
    own, *others = simulation.executor.map("other laws", _BadYears(own_law, surface, normals), [own_law, *laws])

    def by_proxy(factors: Floats) -> float:
        return float(surface(factors[_NEAR_QUANTILE]).mean())

    by_law = requirement.scr + discount * (by_proxy(own) - np.array([by_proxy(each) for each in others]))
    at_ends = np.argsort(by_law, kind="stable")[[round(level * (len(laws) - 1)) for level in _ENDS]]
    own_quantile, *of_ends = _quantiles(simulation, small, np.stack([own, *(others[place] for place in at_ends)]))
    ends = sorted(requirement.scr + discount * float(own_quantile - each) for each in of_ends)
    paths_each = _VALUED * _PATHS_TO_RANK + len(own[_NEAR_QUANTILE]) * _PATHS_TO_VALUE
    return CalibrationRange(by_law, ends, (1 + len(ends)) * paths_each)


def _quantiles(simulation: Simulation, small: SmallModel | None, worst: Floats) -> Floats:
    """Own funds at the quantile [law], from the worst years [law, year, factor]. The laws share their paths."""
    laws, model, label = len(worst), simulation.model, "the ends of that range"
    ranking = replace(simulation.sub("ranks"), model=small.model if small else model)
    rough = ranking.own_funds(np.concatenate(worst), _PATHS_TO_RANK, label, common=True).reshape(laws, -1)
    places = np.argsort(rough, kind="stable")[:, _NEAR_QUANTILE]
    near = np.concatenate(np.take_along_axis(worst, places[..., None], axis=1))
    outer = Outer(np.tile(np.arange(places.shape[1]) + 1, laws), near, model.factors)
    inner = InnerPaths(Sampling("sobol", _PATHS_TO_VALUE, 1), simulation.stream.sub("values"), year=1, common=False)
    own_funds = Valuer(model, inner).value(outer, simulation.executor, label).own_funds
    return np.asarray(own_funds.reshape(laws, -1).mean(axis=1))
