"""Fixed-rate bonds that do not default along a path. The fund always has this holding, and reinvests in it."""

from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from scr_cli.market.table import ScenarioTable
from scr_cli.models.company.holdings.bonds.ladders import price_of_later
from scr_cli.models.company.holdings.bonds.opening_lines import OpeningBonds
from scr_cli.models.company.holdings.bonds.year import (
    PURCHASE,
    OpeningLines,
    Rung,
    add_flow_of_year_0,
    buy_at_par,
    follow_sales,
    price_ladder,
)
from scr_cli.models.company.holdings.holding import AssetKind
from scr_cli.models.company.kernel.compiler import jit
from scr_cli.models.company.kernel.markets import Clock, settle
from scr_cli.models.company.kernel.memory import LANES, Memory, Records
from scr_cli.models.company.kernel.records import Scratch, Year
from scr_cli.models.company.states import Arrays
from scr_cli.models.protocol import States
from scr_cli.numerics.arrays import Floats


class KernelBonds(NamedTuple):
    position: Records
    ladder: Records
    """[calendar year]"""
    opening_lines: Records
    purchases: Records


@jit
def move_bonds(bonds: KernelBonds, clock: Clock, maturities: Records, scratch: Scratch, year: Year) -> None:
    position, today, value = bonds.position[0], bonds.ladder[clock.date], scratch.first
    add_flow_of_year_0(bonds.ladder, clock.date, year, today.flow)
    price_ladder(bonds.ladder, clock.date, clock.reach, maturities, value)
    for i in range(LANES):
        settle(position, i, value[i], today.amortised_cost[i], today.flow[i])


@jit
def trade_bonds(bonds: KernelBonds, clock: Clock, maturities: Records, scratch: Scratch, year: Year) -> None:
    follow_sales(bonds.ladder, bonds.opening_lines, clock.date, clock.reach, scratch)
    for place in range(len(bonds.purchases)):
        buy_at_par(bonds.purchases[place], bonds.position[0], bonds.ladder, clock.date, maturities, scratch, year)


class Bonds(OpeningBonds):
    name = "bonds"
    is_always_held = is_capitalised = True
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
        "covered_bond": AssetKind(
            "corporate_bond",
            "covered covered_bonds obligation_fonciere obligations_foncieres obligation_securisee "
            "obligations_securisees pfandbrief pfandbriefe",
            treatment="covered",
        ),
        "loan": AssetKind("loan", "loans pret prets darlehen"),
    }
    accounts: ClassVar[Mapping[str, str]] = {
        "bond_flows": "paid",
        "bond_income": "income",
        "opening_bonds_held": "share_held",
    }

    @property
    def last_year(self) -> int:
        return self.basis.last_year

    def scales(self, market_values: Floats) -> Floats:
        return np.asarray(market_values / (self.known_flows @ self.basis.curve.prices[: self.last_year + 1]))

    @cached_property
    def _purchases(self) -> Records:
        bought = self.basis.settings.investment.purchases("government_bond")
        return np.array([(0, each.maturity, each.share) for each in bought], PURCHASE)

    def for_kernel(self, memory: Memory, table: ScenarioTable) -> KernelBonds:
        ladder, opening_lines = memory.records(Rung, self.name), memory.records(OpeningLines, self.name)
        return KernelBonds(self.position(memory), ladder, opening_lines, self._purchases)

    def value(self, state: States) -> Floats:
        return price_of_later(state["flow"], state)

    def owing(self, state: States, amount: Floats | float) -> Arrays:
        """The changes when the flow of the year that opens falls by that present value [state]."""
        flows = state["flow"].copy()
        flows[:, state.year + 1] -= amount / state["curve"][:, 1]
        return {"flow": flows}
