"""What the generator and the calibration need from a rate model."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from scr_cli.market.curve import Curve
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.settings import Settings


@dataclass(frozen=True)
class Swaps:
    """Forward swaps with annual payments, on whole years."""

    expiries: Ints
    tenors: Ints

    def payment_prices(self, curve: Curve) -> Floats:
        """[swap, payment], with 0 after a swap's end."""
        terms, tenors = np.arange(1, self.tenors.max() + 1), self.tenors[:, None]
        dates = self.expiries[:, None] + np.minimum(terms, tenors)
        return np.asarray(curve.prices[dates] * (terms <= tenors))

    def annuities(self, curve: Curve) -> Floats:
        return np.asarray(self.payment_prices(curve).sum(axis=1))

    def rates(self, curve: Curve) -> Floats:
        return np.asarray(
            (curve.prices[self.expiries] - curve.prices[self.expiries + self.tenors]) / self.annuities(curve)
        )

    def vegas(self, curve: Curve) -> Floats:
        """An at-the-money swaption's price for each unit of normal volatility."""
        return np.asarray(self.annuities(curve) * np.sqrt(self.expiries / (2 * np.pi)))


class RateModel(Settings):
    """A year's shocks have unit size; `simulate` applies the volatilities."""

    FITTED: ClassVar[dict[str, tuple[float, float]]]
    """The parameters that a calibration moves, with their bounds."""
    VOLATILITIES: ClassVar[tuple[str, ...]]

    def scaled(self, multiple: float) -> Self:
        return self.model_copy(update={name: multiple * getattr(self, name) for name in self.VOLATILITIES})

    def require_curve(self, curve: Curve) -> None:
        """Refuse a curve that the model cannot start from."""

    def health(self, one_year_prices: Floats) -> dict[str, float]:
        """Shares of the paths that misbehave, from their prices [year, path]."""
        return {"exploding_paths": float((one_year_prices < 0.5).any(axis=0).mean())}

    @abstractmethod
    def shock_moments(self) -> tuple[Floats, Floats]:
        """The covariance of a year's shocks, and theirs with the Brownian motion that equity is correlated with."""

    @abstractmethod
    def one_year_rate_loadings(self) -> Floats | None:
        """How the one-year rate's yearly surprise is made of the shocks, if it is a fixed mix of them."""

    @abstractmethod
    def simulate(self, curve: Curve, shocks: Floats, reaches: Ints, scale: Floats | float) -> tuple[Floats, Floats]:
        """Deflators [year, path] and bond prices [year, maturity, path], from shocks [shock, year, path].

        `reaches` [year] are the longest maturities that must be priced. `scale` multiplies the volatility, by path.
        """

    @abstractmethod
    def payer_swaptions(self, curve: Curve, swaps: Swaps, strikes: Floats) -> Floats: ...

    @abstractmethod
    def deflator_moments(self, curve: Curve, years: int) -> tuple[float, Floats]:
        """The variance of −log D(years), and its covariance with each year's step of that Brownian motion."""
