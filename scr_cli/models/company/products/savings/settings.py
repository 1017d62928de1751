"""The assumptions of savings."""

from typing import Self

from pydantic import Field, model_validator

from scr_cli.settings import Rate, Settings, Share


class DynamicLapses(Settings):
    """Extra lapses against the gap between credited and expected rates. Defaults: mid-way in ACPR's corridor."""

    alpha: float = Field(default=-0.05, ge=-0.25, le=0.25)
    """The gap at and below which extra lapses are at their maximum."""
    beta: Rate = -0.01
    """The gap below which extra lapses start."""
    gamma: Rate = 0.01
    """The gap above which lapses start to fall."""
    delta: Rate = 0.03
    """The gap at and above which extra lapses are at their minimum."""
    minimum: float = Field(default=-0.05, ge=-1, le=0)
    maximum: Share = 0.30

    @property
    def rise(self) -> float:
        """Extra lapses for each unit of the gap below beta."""
        return self.maximum / (self.beta - self.alpha)

    @property
    def fall(self) -> float:
        """The same for each unit above gamma. It is not positive."""
        return self.minimum / (self.delta - self.gamma)

    @model_validator(mode="after")
    def _thresholds_in_order(self) -> Self:
        if not self.alpha < self.beta <= self.gamma < self.delta:
            raise ValueError("the thresholds should run alpha < beta ≤ gamma < delta")
        return self


class Lapses(Settings):
    structural: tuple[Share, ...] = Field(default=(0.035,) * 8 + (0.08, 0.05), min_length=1)
    """Yearly rates by seniority, from 0. The last holds for all later years."""
    dynamic: DynamicLapses = DynamicLapses()
    expected_spread: Rate = 0.0
    """Policyholders expect the market rate plus this."""
    penalty_years: int = Field(default=10, ge=0, le=100)
    """The seniority from which no surrender penalty is charged."""


class Rounding(Settings):
    """Points whose terms round to the same multiple of these steps are merged, at their mean. 0 keeps a term exact."""

    guaranteed_rate: Share = 0.0
    profit_share: Share = 0.0
    charge: Share = 0.0
    last_credited_rate: Share = 0.0
    surrender_penalty: Share = 0.0
