"""What the holdings of fixed, floating and inflation-linked bonds share: today's lines, merged into ladders."""

from abc import abstractmethod
from functools import cached_property

import numpy as np

from scr_cli.market.real_world import Moves
from scr_cli.models.company.holdings.bonds.flows import amortised_costs, first_year_incomes, known_flows, yield_factors
from scr_cli.models.company.holdings.bonds.ladders import Ladder, due_at_once, next_years, widening_by, years_to_run
from scr_cli.models.company.holdings.bonds.year import OpeningLines, Rung
from scr_cli.models.company.holdings.holding import BondHolding
from scr_cli.models.company.kernel.memory import Block
from scr_cli.models.company.states import Arrays, scaled
from scr_cli.models.protocol import States
from scr_cli.numerics.arrays import Columns, Floats


class OpeningBonds(BondHolding):
    """Each line's flows are multiplied by one *scale*, so that their price is its market value.

    Beside the kernel's fields, the state has `widening` [state, source, calendar year]: the moves of yields so far,
    each times the years that that year's flow then had to run.
    """

    control = "bonds"

    @property
    def last_year(self) -> int:
        """Of its ladders."""
        return self.lines.longest_maturity

    @abstractmethod
    def scales(self, market_values: Floats) -> Floats:
        """Those at which the lines are worth these values."""

    def by_line(self) -> Arrays:
        """Each ladder of the state that the scale and spreads move, as [line, year] before any scale."""
        return {"flow": self.known_flows}

    @cached_property
    def known_flows(self) -> Floats:
        return known_flows(self.lines, self.last_year, self.basis.curve, self.basis.dynamics.inflation)

    @cached_property
    def purchase_yields(self) -> Floats:
        return yield_factors(self.known_flows, self.lines.book_value) - 1

    def book_values(self) -> Floats:
        """[line, year], just after each year's flow."""
        return amortised_costs(self.known_flows, self.lines.book_value, 1 + self.purchase_yields)

    @cached_property
    def _ladders(self) -> dict[str, Ladder]:
        return self._ladders_at(self.lines.market_value)

    def _ladders_at(self, market_values: Floats) -> dict[str, Ladder]:
        scales, law = self.scales(market_values)[:, None], self.basis.real_world
        return {field: Ladder.of(self.lines, scales * amounts, law) for field, amounts in self.by_line().items()}

    def blocks(self) -> list[Block]:
        return [Block(self.name, Rung, self.last_year + 1), Block(self.name, OpeningLines)]

    def opening_state(self) -> Arrays:
        return {field: ladder.total() for field, ladder in self._ladders.items()} | {
            "amortised_cost": self.book_values().sum(axis=0),
            "share_held": np.array(1.0),
            "widening": np.zeros((len(self.basis.real_world.yield_sources()), self.last_year + 1)),
        }

    def tables(self, first_class: int) -> dict[str, Columns]:
        scales = self.scales(self.lines.market_value)
        return {"bonds": {"id": self.lines.id, "scale": scales, "purchase_yield": self.purchase_yields}}

    def book_income(self) -> float:
        return float(first_year_incomes(self.lines, self.known_flows, self.book_values(), self.basis.curve).sum())

    def coming_income(self, state: States) -> Floats:
        paid = next_years(state["flow"], state) + due_at_once(state["flow"], state) / state["curve"][:, 1]
        return paid + next_years(state["amortised_cost"], state) - state["book"]

    def opening_share(self, state: States) -> Floats:
        """What the ladders of today's lines have been multiplied by since [state]."""
        return state["share_held"]

    def moved(self, state: States, moves: Moves, years: int) -> Arrays:
        """Spreads move on what is left of today's lines, since later purchases are risk-free."""
        to_run = years_to_run(self.last_year + 1, state.year + years)
        widening = state["widening"] + widening_by(moves, self.basis.real_world, to_run)
        changes = {"widening": widening}
        for field, ladder in self._ladders.items():
            change = ladder.after(widening) - ladder.after(state["widening"])
            changes[field] = state[field] + self.opening_share(state)[:, None] * change
        return changes

    def after_fall(self, state: States, share: Floats | float) -> Arrays:
        return {field: scaled(state[field], 1 - share) for field in self._ladders}

    def after_losses(self, today: States, losses: Floats) -> Arrays:
        ladders = self._ladders_at(self.lines.market_value * (1 - losses))
        return {field: ladder.total()[None] for field, ladder in ladders.items()}
