"""What a filing needs to know of each fund, beyond its values under stress."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field

from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.settings import Amount, Settings

Tier = Literal["restricted_1", "2", "3"]
EQUITY_PRICES = "equity_prices"
"""A state's array [state, years ago]: the price index of equity, then and at three year-ends before. Today's is 1."""
_LONGEST_DEBT = 100
_DAYS_A_YEAR = 365.25


def _years_or_date(value: Any) -> float | datetime.date:
    if isinstance(value, int | float) and not isinstance(value, bool) and 0 < value <= _LONGEST_DEBT:
        return float(value)
    try:
        if not isinstance(value, int | float):
            return datetime.date.fromisoformat(str(value))
    except ValueError:
        pass
    raise ValueError(f"expected the years left, over 0 and up to {_LONGEST_DEBT}, or a date such as 2035-06-30")


class SubordinatedDebt(Settings):
    name: str = Field(min_length=1, max_length=100)
    """Of your choice."""
    tier: Annotated[Tier, BeforeValidator(str)]
    """As your supervisor has classed it. We test no condition."""
    nominal: Amount
    """The amount that is owed."""
    coupon: float = Field(ge=0, le=0.2)
    """Paid yearly."""
    maturity: Annotated[float | datetime.date, BeforeValidator(_years_or_date)]
    """The years left, or a date. For perpetual debt, give its first call."""
    spread: float | None = Field(default=None, ge=-0.02, le=0.2)
    """Over the basic curve, at issue. If left out, the debt is worth its nominal."""

    @property
    def years(self) -> float:
        assert isinstance(self.maturity, float)
        return self.maturity

    def seen_from(self, today: datetime.date) -> Self:
        """With its maturity in years."""
        if isinstance(self.maturity, float):
            return self
        return self.model_copy(update={"maturity": (self.maturity - today).days / _DAYS_A_YEAR})


@dataclass(frozen=True)
class ForwardFlows:
    """A fund's future on the forward path, as [year] from 0. Benefits include what is left at the horizon."""

    euro_benefits: Floats
    euro_expenses: Floats
    euro_premiums: Floats
    unit_benefits: Floats
    unit_expenses: Floats
    unit_premiums: Floats
    unit_costs: Floats
    """The part of `unit_expenses` that is the insurer's own, and not the managers' of the assets."""
    annuities: Floats
    """The part of `euro_benefits` that annuitants get."""
    savings: Floats
    """No flow: the savings in force, in euros and in units, at the year's end."""


@dataclass(frozen=True)
class Contracts:
    """A fund's savings, row by row."""

    classes: Ints
    savings: Floats
    death_benefits: Floats
    """What a death today would pay."""


@dataclass(frozen=True)
class FundBooks:
    """Amounts are today's, at book value."""

    lines: slice
    """Its asset lines among the company's."""
    is_ring_fenced: bool
    reserves: float
    """In euros, those of annuities included."""
    unit_assets: Mapping[str, float]
    """What stands behind its units, by ASSET_KINDS."""
    ppb: float
    eligible_ppb: float
    """The part of it that may be surplus funds."""
    liquidity_provision: float
    equity: float
    """Shareholders' equity and the capitalisation reserve."""
    debts: tuple[SubordinatedDebt, ...]
    has_annuities: bool
    contracts: Contracts
    flows: ForwardFlows

    @property
    def units(self) -> float:
        return sum(self.unit_assets.values())

    @property
    def has_no_euros(self) -> bool:
        """Today and later, but for rounding."""
        return bool(abs(self.flows.euro_benefits).sum() < 1e-9 * self.units)
