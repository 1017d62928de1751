"""The extrapolation in force from 30 January 2027 (Delegated Regulation (EU) 2015/35, articles 43a to 46a)."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import optimize

from scr_cli.errors import InputError
from scr_cli.market.curve import LONGEST_MATURITY, Curve
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.settings import Settings, Share

# As in EIOPA's workbook, the first term of the last liquid forward rate looks back five years.
_LOOK_BACK = 5


class Extrapolation(Settings):
    first_smoothing_point: int = Field(gt=_LOOK_BACK, le=60)
    alpha: float = Field(gt=0, le=1)
    weights: dict[Annotated[int, Field(le=100)], Share]
    """By maturity, from the first smoothing point: shares of the swaps traded."""

    @model_validator(mode="after")
    def _weights_are_shares(self) -> Self:
        if abs(sum(self.weights.values()) - 1) > 1e-6 or min(self.weights) != self.first_smoothing_point:
            raise ValueError("the weights should start at the first smoothing point and add up to 1")
        return self

    def last_liquid_forward(self, spot: Floats) -> Floats:
        """From annual spot rates [..., maturity − 1], as a continuous rate [...]."""
        logs, point = np.arange(1, spot.shape[-1] + 1) * np.log1p(spot), self.first_smoothing_point
        ends = np.array([end if end > point else point - _LOOK_BACK for end in self.weights])
        forwards = (logs[..., ends - 1] - logs[..., point - 1, None]) / (ends - point)
        return np.asarray((forwards * list(self.weights.values())).sum(axis=-1))

    def extended(self, spot: Floats, ufr: float, adjustment: float = 0.0) -> Floats:
        """Keep the rates up to the first smoothing point, and go from the last liquid forward toward the ultimate."""
        point, ultimate, added = self.first_smoothing_point, np.log1p(ufr), np.log1p(adjustment)
        liquid = np.arange(1, point + 1) * (np.log1p(spot[..., :point]) + added)
        forward = self.last_liquid_forward(spot)[..., None] + self.weights[point] * added
        beyond = np.arange(1, LONGEST_MATURITY - point + 1)
        later = beyond * ultimate - (forward - ultimate) * np.expm1(-self.alpha * beyond) / self.alpha
        logs = np.concatenate([liquid, liquid[..., -1:] + later], axis=-1)
        return np.asarray(np.expm1(logs / np.arange(1, LONGEST_MATURITY + 1)))


def bootstrap(maturities: Ints, par_rates: Floats) -> Curve:
    """From swaps with annual coupons, with one constant forward rate between each maturity and the next."""
    prices = np.ones(1)

    def extended(forward: float, maturity: int) -> Floats:
        return np.append(prices, prices[-1] * np.exp(-forward * np.arange(1, maturity - len(prices) + 2)))

    def excess(forward: float, maturity: int, rate: float) -> float:
        trial = extended(forward, maturity)
        return float(rate * trial[1:].sum() + trial[-1] - 1)

    for maturity, rate in zip(maturities, par_rates, strict=True):
        if excess(-0.5, maturity, rate) * excess(1, maturity, rate) > 0:
            raise InputError(f"no forward rate gives the {maturity}-year swap its rate")
        prices = extended(optimize.brentq(excess, -0.5, 1, (maturity, rate), xtol=1e-14), maturity)
    return Curve(prices)
