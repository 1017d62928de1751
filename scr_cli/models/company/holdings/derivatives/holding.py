"""Derivatives as a part of a fund."""

from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar

import numpy as np

from scr_cli.market.real_world import Moves
from scr_cli.market.table import ScenarioTable
from scr_cli.models.assets import DERIVATIVE, Assets
from scr_cli.models.columns import Number
from scr_cli.models.company.holdings.bonds.flows import at_year_ends
from scr_cli.models.company.holdings.bonds.ladders import price_of_later
from scr_cli.models.company.holdings.bonds.year import Rung
from scr_cli.models.company.holdings.derivatives.legs import (
    SHAPES,
    deviations_by_year,
    leg_values,
    legs_of,
    todays_values,
    underlyings_and_strikes,
)
from scr_cli.models.company.holdings.derivatives.year import Hedges, KernelDerivatives
from scr_cli.models.company.holdings.holding import AssetKind, Holding
from scr_cli.models.company.kernel.memory import Block, Memory, Records, dense
from scr_cli.models.company.part import Basis
from scr_cli.models.company.states import Arrays
from scr_cli.models.protocol import States
from scr_cli.numerics.arrays import Columns, Floats


class Derivatives(Holding):
    """Each pays what its contract says. The gap from the model's price to its market value is one more fixed amount,
    at its end. Scaling it, as a bond's flows are, would also scale the protection that it gives.

    Each has at least a year left, since the reader stretches a shorter one to that.
    """

    name = "derivatives"
    # A swaption's price along a path is close to the model's, and a control variate needs that very price.
    has_control = False
    kinds: ClassVar[Mapping[str, AssetKind]] = {name: AssetKind(DERIVATIVE, own.words) for name, own in SHAPES.items()}
    columns: ClassVar[Mapping[str, Number]] = {"strike": Number(-0.02, 2, "prix_exercice taux_exercice fixed_rate")}
    accounts: ClassVar[Mapping[str, str]] = {"derivative_payoffs": "paid", "derivative_income": "income"}

    def __init__(self, lines: Assets, basis: Basis) -> None:
        super().__init__(lines, basis)
        self._legs = legs_of(lines)
        self._last_year = int(lines.maturity.max(initial=0))
        self._kept = 1 - basis.settings.investment.dividend_yield

    @cached_property
    def _deviations(self) -> Floats:
        return deviations_by_year(self._legs, self.basis.curve, self.basis.dynamics)

    def _values_of_legs(self, state: States) -> tuple[Records, Floats]:
        """The legs that have yet to expire, and their values [state, leg]."""
        alive = self._legs["expiry"] > state.year
        legs = self._legs[alive]
        levels = state["rate_volatility_level"][:, None], state["equity_volatility_level"][:, None]
        deviations = self._deviations[min(state.year, len(self._deviations) - 1), alive]
        amounts = underlyings_and_strikes(legs, state.year, state["curve"], state["equity_level"], self._kept)
        return legs, leg_values(legs, *amounts, deviations * np.where(legs["tenor"] > 0, *levels))

    @cached_property
    def _todays_legs(self) -> Floats:
        return todays_values(self._legs, self._deviations, self.basis.curve, self._kept)

    def model_prices(self) -> Floats:
        """Of each line."""
        return np.bincount(self._legs["line"], self._todays_legs, len(self.lines.id)).astype(float)

    @cached_property
    def _known_flows(self) -> Floats:
        """[line, year]: the first payment of a yearly instrument, and the gap to the market value."""
        lines, prices, is_set = self.lines, self.basis.curve.prices, self._legs["expiry"] == 0
        is_last = np.arange(self._last_year + 1) == lines.maturity[:, None]
        gaps = lines.market_value - self.model_prices()
        flows = at_year_ends(lines, is_last * gaps[:, None]) / prices[: self._last_year + 1]
        flows[self._legs["line"][is_set], 1] += self._todays_legs[is_set] / prices[1]
        return flows

    def _book_values(self) -> Floats:
        """[year]: each premium is written off in equal parts."""
        part_left = np.maximum(1 - np.arange(self._last_year + 1) / self.lines.years_left[:, None], 0)
        return np.asarray((self.lines.book_value[:, None] * part_left).sum(axis=0))

    def blocks(self) -> list[Block]:
        return [Block(self.name, Rung, self._last_year + 1), Block(self.name, Hedges)]

    def opening_state(self) -> Arrays:
        flows = self._known_flows.sum(axis=0)
        return {"flow": flows, "amortised_cost": self._book_values(), "equity_level": np.array(1.0)}

    def for_kernel(self, memory: Memory, table: ScenarioTable) -> KernelDerivatives:
        ladder, hedges = memory.records(Rung, self.name), memory.records(Hedges, self.name)
        equity = dense(table.indices["equity"])
        return KernelDerivatives(
            self.position(memory), ladder, hedges, self._legs, self._deviations, equity, self._kept
        )

    def tables(self, first_class: int) -> dict[str, Columns]:
        lines = self.lines
        values = {"market_value": lines.market_value, "model_price": self.model_prices()}
        return {"derivatives": {"id": lines.id, "kind": lines.instrument, **values}}

    def book_income(self) -> float:
        first_payments = self._todays_legs[self._legs["expiry"] == 0].sum() / self.basis.curve.prices[1]
        return float(first_payments + np.diff(self._book_values())[0])

    def value(self, state: States) -> Floats:
        return np.asarray(self._values_of_legs(state)[1].sum(axis=1) + price_of_later(state["flow"], state))

    def hedging_gains(self, shocked: States) -> Floats:
        legs, values = self._values_of_legs(shocked)
        known = self._known_flows @ shocked["curve"][0, : self._last_year + 1]
        return np.asarray(np.bincount(legs["line"], values[0], len(known)) + known - self.lines.market_value)

    def moved(self, state: States, moves: Moves, years: int) -> Arrays:
        """Over a year, the move is in the table that the kernel runs on."""
        return {} if years else {"equity_level": state["equity_level"] * moves["equity"]}

    def after_market_shock(self, state: States, falls: Mapping[str, float], prices: Floats) -> Arrays:
        """Puts are on type 1 equity."""
        return {"equity_level": state["equity_level"] * (1 - falls.get("equity_type_1", 0.0))}

    def after_fall(self, state: States, share: Floats | float) -> Arrays:
        """A derivative moves with its underlying alone. Its counterparty's default is a loss of income."""
        return {}
