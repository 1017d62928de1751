"""Bonds as a part of a fund."""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np

from scr_cli.market.real_world import Moves
from scr_cli.market.table import ScenarioTable
from scr_cli.models.company.holdings.bonds.ladders import build_ladders, modified_durations
from scr_cli.models.company.holdings.bonds.year import KernelBonds, OpeningLines, Rung
from scr_cli.models.company.holdings.holding import AssetKind, Holding
from scr_cli.models.company.kernel.memory import Block, Memory
from scr_cli.models.company.part import Basis
from scr_cli.models.company.states import Arrays
from scr_cli.models.protocol import States
from scr_cli.models.stress import Assets
from scr_cli.numerics.arrays import Columns, Floats


class Bonds(Holding):
    """Beside the kernel's fields, its state has `widening` [state, calendar year]: the spread moves so far, each
    times the years that that year's flow then had to run.
    """

    name = "bonds"
    is_always_held = True
    kinds: ClassVar[Mapping[str, AssetKind]] = {
        "government_bond": AssetKind(
            "government_bond",
            "government government_bonds govt gov govies sovereign sovereign_bond sovereign_bonds "
            "souverain souveraine souverains souveraines obligation_etat obligations_etat obligation_souveraine "
            "obligations_souveraines emprunt_etat emprunts_etat oat etat staatsanleihe staatsanleihen",
        ),
        "corporate_bond": AssetKind(
            "corporate_bond",
            "corporate corporates corporate_bonds obligation_entreprise obligations_entreprise "
            "obligations_entreprises obligation_privee obligations_privees obligation_corporate obligations_corporate "
            "unternehmensanleihe unternehmensanleihen",
        ),
    }
    accounts: ClassVar[Mapping[str, str]] = {
        "bond_flows": "paid",
        "bond_income": "income",
        "opening_bonds_held": "share_held",
    }

    def __init__(self, lines: Assets, basis: Basis) -> None:
        super().__init__(lines, basis)
        self.ladders = build_ladders(lines, basis.curve, basis.real_world.spread, basis.last_year)

    def blocks(self) -> list[Block]:
        return [Block(self.name, Rung, self.basis.last_year + 1), Block(self.name, OpeningLines)]

    def opening_state(self) -> Arrays:
        return {
            "flow": self.ladders.flows.sum(axis=0),
            "amortised_cost": self.ladders.book,
            "share_held": np.array(1.0),
            "widening": np.zeros_like(self.ladders.book),
        }

    def for_kernel(self, memory: Memory, table: ScenarioTable) -> KernelBonds:
        ladder, opening_lines = memory.records(Rung, self.name), memory.records(OpeningLines, self.name)
        return KernelBonds(self.position(memory), ladder, opening_lines)

    def tables(self, first_class: int) -> dict[str, Columns]:
        return {"bonds": self.ladders.lines}

    def book_income(self) -> float:
        return float(self.ladders.lines["purchase_yield"] @ self.lines.book_value)

    def durations(self) -> Floats:
        return modified_durations(self.lines)

    def value(self, state: States) -> Floats:
        later_flows = state["flow"][:, state.year + 1 :]
        prices = state["curve"][:, 1 : later_flows.shape[1] + 1]
        return np.asarray((later_flows * prices).sum(axis=1))

    def coming_income(self, state: States) -> Floats:
        """The book income [state] of the year that opens."""
        next_year = state.year + 1
        return state["flow"][:, next_year] + state["amortised_cost"][:, next_year] - state["book"]

    def moved(self, state: States, moves: Moves, years: int) -> Arrays:
        """Spreads move on what is left of today's lines, since later purchases are risk-free."""
        calendar = np.arange(state["flow"].shape[1])
        years_to_run = np.maximum(calendar - (state.year + years), 0)
        widening = state["widening"] + np.outer(moves["spread"], years_to_run)
        change = self.ladders.flows_after(widening) - self.ladders.flows_after(state["widening"])
        return {"widening": widening, "flow": state["flow"] + state["share_held"][:, None] * change}

    def after_fall(self, state: States, share: float) -> Arrays:
        return {"flow": state["flow"] * (1 - share)}

    def after_losses(self, today: States, losses: Floats) -> Arrays:
        shocked = replace(self.lines, market_value=self.lines.market_value * (1 - losses))
        ladders = build_ladders(shocked, self.basis.curve, self.basis.real_world.spread, self.basis.last_year)
        return {"flow": ladders.flows.sum(axis=0)[None]}

    def owing(self, today: States, amount: float) -> Arrays:
        """The changes when the first year's flow falls by that present value."""
        flows = today["flow"].copy()
        flows[:, 1] -= amount / self.basis.curve.prices[1]
        return {"flow": flows}
