"""What the reference contracts share: one risky asset, one account for policyholders, no tax and no expenses."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scr_cli.market.correlation import RiskFactors
from scr_cli.market.generator import Generator
from scr_cli.market.table import ScenarioTable
from scr_cli.models.protocol import Model, Opening, Paths, PathValues, SmallModel, States
from scr_cli.numerics.arrays import Floats


class Accounts(NamedTuple):
    """A year's flows, and the balances after them."""

    assets: Floats
    reserves: Floats
    benefits: Floats
    to_shareholders: Floats


class Contract(ABC):
    """States hold `assets` and `reserves`. A contract says what one year does to them.

    The factor `equity` moves the asset.
    """

    factors: RiskFactors
    generator: Generator
    indices = ("equity",)
    holds_capital = False

    def __init__(self, **today: float) -> None:
        self._today = States(0, {name: np.array([value], float) for name, value in today.items()})

    @abstractmethod
    def run_year(self, assets: Floats, reserves: Floats, growth: Floats, year: int) -> Accounts:
        """The year that ends at `year`, in which the asset's price is multiplied by `growth`."""

    def today(self) -> States:
        return self._today

    def advance(self, states: States, factors: Floats) -> tuple[States, Floats]:
        growth = self._growth(factors, years=1)
        accounts = self.run_year(states["assets"], states["reserves"], growth, states.year + 1)
        arrays = {"assets": accounts.assets, "reserves": accounts.reserves} | self.moved_rates(states, factors, years=1)
        return States(states.year + 1, arrays), accounts.to_shareholders

    def shock(self, states: States, factors: Floats) -> States:
        arrays = {"assets": states["assets"] * self._growth(factors, years=0), "reserves": states["reserves"]}
        return States(states.year, arrays | self.moved_rates(states, factors, years=0))

    def moved_rates(self, states: States, factors: Floats, years: int) -> dict[str, Floats]:
        """What a state holds of interest rates, after a year or an instant. They are constant by default."""
        return {}

    def variables(self, states: States) -> dict[str, Floats]:
        return {"A": states["assets"], "L": states["reserves"]}

    def opening(self) -> Opening:
        return Opening(float(self._today["assets"][0] - self._today["reserves"][0]))

    def year_prices(self, factors: Floats) -> None:
        return None

    def each_fund(self) -> dict[str, Model]:
        return {}

    def unrounded(self) -> None:
        return None

    def small_models(self) -> Iterator[SmallModel]:
        return iter(())

    def owed_at_term(self, accounts: Accounts) -> Floats:
        return accounts.reserves

    def guaranteed_value(self) -> float:
        """Today's value of what is owed whatever the asset does."""
        return 0.0

    def prices(self, states: States) -> Floats:
        """Each state's zero-coupon prices [state, t] up to the term."""
        prices = self.generator.curve.forward(states.year).prices[: self.generator.horizon - states.year + 1]
        return np.broadcast_to(prices, (len(states), len(prices)))

    def value(self, states: States, paths: Paths, guarantees: bool = False) -> PathValues:
        shape = (len(states), paths.per_state(len(states)))
        benefits, shareholders = np.zeros(shape), np.zeros(shape)
        controls = np.zeros((3, *shape))
        last_deflator, assets, reserves = np.ones(1), states["assets"][:, None], states["reserves"][:, None]
        for deflator, growth, one_year_price, accounts in self._project(states, paths):
            risky, riskless = deflator * growth - last_deflator, deflator / one_year_price - last_deflator
            controls += np.stack([assets * risky, reserves * risky, reserves * riskless])
            last_deflator, assets, reserves = deflator, accounts.assets, accounts.reserves
            benefits += deflator * accounts.benefits
            shareholders += deflator * accounts.to_shareholders
        opening = np.broadcast_to(states["assets"][:, None], shape)
        guaranteed = np.full(shape, self.guaranteed_value()) if guarantees else None
        return PathValues(opening, benefits, np.zeros(shape), shareholders, controls, guaranteed)

    def ledger(self, table: ScenarioTable, detailed: bool = False) -> dict[str, Floats]:
        today, ones = self.today(), np.ones((1, len(table)))
        years = [(ones, today["assets"] * ones, today["reserves"] * ones, 0 * ones, 0 * ones)]
        years += [(deflator, *accounts) for deflator, _, _, accounts in self._project(today, Paths(table))]
        names = ("deflator", "market_assets", "reserves", "benefits", "to_shareholders")
        return {name: np.concatenate(rows) for name, rows in zip(names, zip(*years, strict=True), strict=True)}

    def _growth(self, factors: Floats, years: int) -> Floats:
        return 1 + self.factors.units["equity"].move(self.factors.column(factors, "equity"), years)

    def _project(self, states: States, paths: Paths) -> Iterator[tuple[Floats, Floats, Floats, Accounts]]:
        """Each year's deflator, the asset's growth, the opening one-year price, and the accounts, as [state, path].

        At the term both sides take what is theirs.
        """
        table, years = paths.table, self.generator.horizon - states.year
        rebasing = table.rebasing(self.prices(states)).T[:, :, None]
        shape = (table.years + 1, 1 if paths.common else len(states), -1)
        deflator, index = table.deflator.reshape(shape), table.indices["equity"].reshape(shape)
        one_year_price = table.zero_coupon[:, 0].reshape(shape)
        assets, reserves = states["assets"][:, None], states["reserves"][:, None]
        for year in range(1, years + 1):
            drift = rebasing[year - 1] / rebasing[year]
            growth = index[year] / index[year - 1] * drift
            accounts = self.run_year(assets, reserves, growth, states.year + year)
            assets, reserves = accounts.assets, accounts.reserves
            if year == years:
                owed = self.owed_at_term(accounts)
                accounts = accounts._replace(
                    benefits=accounts.benefits + owed,
                    to_shareholders=accounts.to_shareholders + assets - owed,
                )
            yield deflator[year] * rebasing[year], growth, one_year_price[year - 1] / drift, accounts
