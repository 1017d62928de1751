"""From own funds today and a quantile of own funds in a year to the SCR, with its interval."""

import math
from dataclasses import dataclass

from scr_cli.models.protocol import Model
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.quantiles import Quantile

LEVEL = 0.005
"""Directive 2009/138/EC, article 101: a value-at-risk at 99.5% over one year."""


@dataclass(frozen=True)
class Today:
    """What every method takes from today's valuation."""

    own_funds: Estimate
    paths: int
    discount: float
    """P(0, 1)."""

    def scr(self, quantile: float) -> float:
        return self.own_funds.value - self.discount * quantile


def one_year_discount(model: Model) -> float:
    return float(model.generator.curve.prices[1])


@dataclass(frozen=True)
class Requirement:
    today: Today
    quantile: float
    """Of own funds in a year."""
    errors: dict[str, tuple[float, float]]
    """For each independent source, how far the 95% interval reaches below and above the SCR."""
    bias: float = 0.0
    """By how much the SCR is thought to be too high. The interval stretches to cover it."""

    @property
    def scr(self) -> float:
        return self.today.scr(self.quantile)

    @property
    def interval(self) -> list[float]:
        below, above = (math.hypot(*side) for side in zip(*self.errors.values(), strict=True))
        return [self.scr - below - max(self.bias, 0), self.scr + above + max(-self.bias, 0)]

    @property
    def solvency_ratio(self) -> float | None:
        """Before the risk margin. None if nothing is lost even at the quantile."""
        return self.today.own_funds.value / self.scr if self.scr > 0 else None

    @property
    def ratio_interval(self) -> list[float] | None:
        """The error of own funds is already in the SCR's interval, and partly cancels in the ratio."""
        if self.interval[0] <= 0:
            return None
        return sorted(self.today.own_funds.value / bound for bound in self.interval)


def requirement(today: Today, quantile: Quantile, bias: float = 0.0, **half_widths: float) -> Requirement:
    """SCR = OF₀ − P(0, 1) × quantile. `half_widths` are further 95% errors of the quantile, by source."""
    discount, own = today.discount, today.own_funds.half_width()
    errors = {
        "today": (own, own),
        "outer": (discount * (quantile.high - quantile.value), discount * (quantile.value - quantile.low)),
    }
    errors |= {source: (discount * width, discount * width) for source, width in half_widths.items()}
    return Requirement(today, quantile.value, errors, bias)
