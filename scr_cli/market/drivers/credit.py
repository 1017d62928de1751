"""Credit: one intensity of default, dλ = κ (θ − λ) dt + σ √λ dW (Cox, Ingersoll and Ross), scaled by rating."""

from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from scr_cli.market.drivers.driver import Driver
from scr_cli.numerics.arrays import Floats

_Multiple = Annotated[float, Field(ge=0, le=20)]


class Credit(Driver):
    """Corporate bonds and loans at fixed rates default, and their spreads move, along the risk-neutral paths."""

    column: ClassVar[str] = "survival"
    bond: ClassVar[str] = "risky_zero_coupon"

    intensity: float = Field(default=0.006, ge=0, le=0.2)
    """Today's, for a rating whose multiple is 1."""
    long_intensity: float = Field(default=0.008, gt=0, le=0.2)
    """The level to which it reverts."""
    mean_reversion: float = Field(default=0.3, ge=0.01, le=3)
    """The yearly speed at which the intensity returns to that level."""
    volatility: float = Field(default=0.06, ge=0, le=0.5)
    """Times the root of the intensity. With 0, defaults are known today."""
    recovery: float = Field(default=0.4, ge=0, le=0.9)
    """The share of a bond's market value that its default leaves."""
    by_rating: tuple[_Multiple, ...] = Field(
        default=(0.6, 0.8, 1.0, 1.7, 3.0, 5.0, 5.0, 2.0), min_length=8, max_length=8
    )
    """Multiples of the intensity for credit quality steps 0 to 6, then for unrated bonds."""

    @model_validator(mode="after")
    def _stays_positive(self) -> Self:
        largest = 2 * np.sqrt(self.mean_reversion * self.long_intensity)
        if self.volatility > largest:
            raise ValueError(
                f"found a volatility of {self.volatility:g}, "
                f"expected at most 2 √(mean_reversion × long_intensity) = {largest:.4f}"
            )
        return self

    def expected(self, years: int) -> Floats:
        return self.survival(1, years)

    def survival(self, multiple: float, years: int) -> Floats:
        """E[exp(−multiple × ∫λ)] [year] in closed form, written so that it holds as the volatility goes to 0."""
        reversion, terms = self.mean_reversion, np.arange(years + 1.0)
        speed = np.sqrt(reversion**2 + 2 * multiple * self.volatility**2)
        settled = -np.expm1(-speed * terms) / speed
        long_loading = 2 * multiple / (speed + reversion)
        bend = np.maximum(long_loading * self.volatility**2 / 2 * settled, 1e-300)
        loading = multiple * settled / (1 - bend)
        from_level = reversion * self.long_intensity * long_loading * (terms + settled * np.log1p(-bend) / bend)
        return np.asarray(np.exp(-from_level - loading * self.intensity))

    def surprises(self, draws: Floats) -> Floats:
        """The mean intensity less each path's, at each year's end."""
        kept, lift, deviation = self._step
        intensities = np.full((len(draws) + 1, draws.shape[1]), self.intensity)
        for year, draw in enumerate(draws):
            intensities[year + 1] = lift + (np.sqrt(kept * intensities[year] + lift) + deviation * draw) ** 2
        return np.asarray(self._mean_intensities(len(draws))[:, None] - intensities)

    def log_moments(self, power: float, years: int, terms: int) -> tuple[Floats, Floats]:
        """Exact for the yearly step, from log E[exp(−power × the next n intensities)] = constant − loading × λ."""
        kept, lift, deviation = self._step
        constants, loadings = np.zeros((2, terms + 1))
        for term in range(terms):
            weight = power + loadings[term]
            damping = 1 + 2 * weight * deviation**2
            constants[term + 1] = constants[term] - weight * lift * (1 + 1 / damping) - np.log(damping) / 2
            loadings[term + 1] = weight * kept / damping
        means = self._mean_intensities(years + terms)
        sums = np.cumsum(means)
        later_means = sums[np.add.outer(np.arange(years + 1), np.arange(terms + 1))] - sums[: years + 1, None]
        return constants - np.outer(means[: years + 1], loadings) + power * later_means, loadings

    @property
    def _step(self) -> tuple[float, float, float]:
        """λ' = lift + (√(kept × λ + lift) + deviation × Z)² is positive, and has the exact mean and variance."""
        kept = float(np.exp(-self.mean_reversion))
        variance = self.volatility**2 * (1 - kept) / (4 * self.mean_reversion)
        lift = max((self.long_intensity * (1 - kept) - variance) / 2, 0.0)
        return kept, lift, variance**0.5

    def _mean_intensities(self, years: int) -> Floats:
        remaining = np.exp(-self.mean_reversion * np.arange(years + 1))
        return np.asarray(self.long_intensity + (self.intensity - self.long_intensity) * remaining)
