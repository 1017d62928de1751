"""How far the SCR moves across other laws that the same history could as well have given."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from scr_cli.capital.inner import Simulation
from scr_cli.capital.lsmc.surface import Surface
from scr_cli.capital.requirement import Requirement
from scr_cli.market.correlation import RiskFactors
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.draws import sobol_points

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
        return factors[np.argsort(self.surface(factors), kind="stable")[:_VALUED]]


def calibration_range(
    simulation: Simulation, surface: Surface, laws: Sequence[RiskFactors], requirement: Requirement
) -> CalibrationRange:
    """`surface` is a proxy of own funds, and `requirement` the SCR under the model's own law."""
    own_law, discount = simulation.model.factors, requirement.today.discount
    normals = special.ndtri(sobol_points(simulation.stream.generator(), _SCENARIOS, len(own_law)))
    own, *others = simulation.executor.map("other laws", _BadYears(own_law, surface, normals), [own_law, *laws])

    def by_proxy(factors: Floats) -> float:
        return float(surface(factors[_NEAR_QUANTILE]).mean())

    def in_full(factors: Floats) -> float:
        rough = simulation.sub("ranks").own_funds(factors, _PATHS_TO_RANK, "an end of that range", common=True)
        near = factors[np.argsort(rough, kind="stable")[_NEAR_QUANTILE]]
        return float(simulation.sub("values").own_funds(near, _PATHS_TO_VALUE, "an end of that range").mean())

    by_law = requirement.scr + discount * (by_proxy(own) - np.array([by_proxy(each) for each in others]))
    at_ends = np.argsort(by_law, kind="stable")[[round(level * (len(laws) - 1)) for level in _ENDS]]
    own_quantile = in_full(own)
    ends = sorted(requirement.scr + discount * (own_quantile - in_full(others[place])) for place in at_ends)
    paths_each = _VALUED * _PATHS_TO_RANK + len(own[_NEAR_QUANTILE]) * _PATHS_TO_VALUE
    return CalibrationRange(by_law, ends, (1 + len(ends)) * paths_each)
