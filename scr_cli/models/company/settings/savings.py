"""The assumptions of savings."""

import math
from typing import Self

from pydantic import Field, model_validator

from scr_cli.numerics.arrays import Bools, Ints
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
    """The extra rate from `delta` up. It is negative: fewer policies lapse."""
    maximum: Share = 0.30
    """The extra rate from `alpha` down."""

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
    partial: tuple[Share, ...] = Field(default=(0.0,), min_length=1)
    """Partial surrenders, in the same way: the share of their savings that those who stay take out."""
    dynamic: DynamicLapses = DynamicLapses()
    dynamic_weight: float = Field(default=1.0, ge=0, le=5)
    """What dynamic lapses are multiplied by: 0 for savings that cannot be taken out at will."""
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
    unit_charge: Share = 0.0
    moneyness: Share = 0.1
    """Of a death floor: the floor over the savings."""
    unit_share: Share = 0.25
    """Of the savings of a contract that has a death floor."""
    age: float = Field(default=0, ge=0, le=50)
    """In years, where a lapse table goes by age."""


class UnitMix(Settings):
    """The assets behind units. The weights add up to 1, and are restored each year."""

    equity: Share = 0.0
    property: Share = 0.0
    bonds: Share = 0.0
    cash: Share = 0.0

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if abs((total := sum(weight for _, weight in self)) - 1) > 1e-9:
            raise ValueError(f"the weights should add up to 1, not to {total:g}")
        return self


class Switches(Settings):
    """Yearly moves between the two accounts of a contract that has units."""

    to_units: Share = 0.0
    """The share of its euros."""
    to_euro: Share = 0.0
    """The share of its units."""
    response: float = Field(default=0.0, ge=0, le=5)
    """This times the gap between the year's return on units and last year's credited rate also goes to the better."""

    @property
    def are_on(self) -> bool:
        return any(share for _, share in self)


class UnitLinked(Settings):
    mix: UnitMix = UnitMix(equity=1.0)
    bond_maturity: int = Field(default=5, ge=2, le=30)
    """The bonds of the mix are risk-free zero-coupon bonds of so many years."""
    fund_charge: float = Field(default=0.0, ge=0, le=0.05)
    """What the managers of those assets take each year."""
    retrocession: Share = 0.0
    """The share of that which comes back to the insurer."""
    floor_until_age: int | None = Field(default=None, ge=1, le=150)
    """The death floor covers the years that start before this age. If left out, it has no end."""
    switches: Switches = Switches()

    def floor_covers(self, ages: Ints) -> Bools:
        """Whether it covers a death in the year that starts at each of those ages."""
        return ages < (self.floor_until_age or math.inf)


class Per(Settings):
    """Makes the fund's savings a PER: no yearly social levies, a PPB of 15 years, and an annuity at retirement."""

    retirement_age: int = Field(default=64, ge=50, le=80)
    """When a contract matures, unless it has a term."""
    annuity_share: Share
    """Of the savings at retirement, which buys a life annuity. The rest is paid out."""
    technical_rate: float = Field(default=0.0, ge=0, le=0.05)
    """The rate at which that annuity is priced and reserved."""
    profit_share: Share = 0.85
    """That annuity's share of the financial income."""
    charge: float = Field(default=0.0, ge=0, le=0.05)
    """The yearly fee on that annuity's reserve."""
