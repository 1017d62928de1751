"""Risk-neutral scenario tables."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from scr_cli.market.curve import Curve
from scr_cli.market.drivers.driver import DriverPaths
from scr_cli.numerics.arrays import Floats, Ints


@dataclass(frozen=True)
class ScenarioTable:
    """Paths from a valuation date, which is year 0 of the table. The path is always the last axis."""

    curve: Curve
    """The curve that the table is fitted to."""
    deflator: Floats
    """[year, path]"""
    zero_coupon: Floats
    """P(t, t + m) as [year, m − 1, path]."""
    indices: Mapping[str, Floats]
    """Total-return indices [year, path] by name, each 1 at the start."""
    drivers: Mapping[str, DriverPaths] = field(default_factory=dict)
    """Those of `inflation` and `credit` that are random here. The others go as today's prices expect."""
    is_forward: bool = False
    """Whether it stands for a random market by its one mean path, on which an option too earns the forward rate."""

    def __len__(self) -> int:
        return int(self.deflator.shape[1])

    @property
    def years(self) -> int:
        return len(self.deflator) - 1

    @property
    def maturities(self) -> int:
        return int(self.zero_coupon.shape[1])

    def take(self, paths: Ints) -> "ScenarioTable":
        """The table of these paths alone."""
        deflator = np.take(self.deflator, paths, axis=-1)
        zero_coupon = np.take(self.zero_coupon, paths, axis=-1)
        indices = {name: np.take(index, paths, axis=-1) for name, index in self.indices.items()}
        drivers = {name: driver.take(paths) for name, driver in self.drivers.items()}
        return replace(self, deflator=deflator, zero_coupon=zero_coupon, indices=indices, drivers=drivers)

    def rebasing(self, prices: Floats) -> Floats:
        """a(t) = P*(0, t) / P(0, t) for new curves [..., t].

        On the new curve D* = D a(t), P*(t, T) = P(t, T) a(T) / a(t) and S* = S / a(t), which keeps every
        martingale. Models apply these factors as they read the table, so it is never copied.
        """
        return prices / self.curve.prices[: prices.shape[-1]]


def forward_prices(curve: Curve, years: int, maturities: int) -> Floats:
    """P(0, t + m) / P(0, t) as [t, m − 1]."""
    ends = np.add.outer(np.arange(years + 1), np.arange(1, maturities + 1))
    return np.asarray(curve.prices[ends] / curve.prices[: years + 1, None])


def forward_table(curve: Curve, years: int, maturities: int, indices: Iterable[str]) -> ScenarioTable:
    """The one path with no volatility, on which every asset earns the forward rate."""
    deflator = curve.prices[: years + 1, None].copy()
    zero_coupon = forward_prices(curve, years, maturities)[:, :, None].copy()
    return ScenarioTable(curve, deflator, zero_coupon, dict.fromkeys(indices, 1 / deflator), is_forward=True)
