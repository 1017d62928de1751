"""Savings as a part of a fund."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from scr_cli.market.real_world import Moves
from scr_cli.market.table import ScenarioTable
from scr_cli.models.company.kernel.memory import Block, Memory, Records, dense
from scr_cli.models.company.part import Basis
from scr_cli.models.company.portfolio import Portfolio
from scr_cli.models.company.products.grouping import Groups
from scr_cli.models.company.products.levels import ratio
from scr_cli.models.company.products.product import Product, RunOff
from scr_cli.models.company.products.savings.coarsening import coarsened, savings_groups
from scr_cli.models.company.products.savings.merging import Classes, merge
from scr_cli.models.company.products.savings.new_business import Sales, acquisition_margin
from scr_cli.models.company.products.savings.points import COLUMNS, NAME, ModelPoints
from scr_cli.models.company.products.savings.records import (
    OPTIONS,
    Exits,
    Experience,
    Extras,
    KernelSavings,
    UnitMarket,
    UnitTerms,
)
from scr_cli.models.company.products.savings.retirement import as_projected, retirements, savings_points
from scr_cli.models.company.states import Arrays
from scr_cli.models.protocol import States
from scr_cli.models.stress import Stress
from scr_cli.numerics.arrays import Bools, Columns, Floats, Ints


class Savings(Product):
    """Unless all its classes are plain, its state also has their `units`, `floor` and `premium`."""

    name = NAME
    table = "model_points"
    columns = COLUMNS
    accounts: ClassVar[Mapping[str, str]] = {"lapse_level": "lapse_level", "mortality_level": "mortality_level"}

    def __init__(self, portfolio: Portfolio, basis: Basis) -> None:
        super().__init__(portfolio, basis)
        self._portfolio = portfolio
        self.points = savings_points(portfolio, basis.settings)
        # Under a shock, a copy in another market must still merge into the same classes.
        self._merged_from = self.points, basis
        self._take(self._merged(None))
        self.sales: Sales | None = None
        """None in run-off."""
        # Shared with every stressed copy, since the standard formula tests one shock on class after class.
        self._shocked: dict[tuple[float, float], Classes] = {}
        self._stands_for: tuple[Savings, Groups] | None = None
        """In a small model: the full one's savings, and how they were merged."""

    def _take(self, merged: Classes) -> None:
        self.merged, self.classes = merged, merged.table
        self.has_incoming = not merged.options["is_plain"].all()
        # A death bears no penalty, and comes where nobody lapses. The tests of lapses say nothing of it there.
        has_penalties, all_lapse = merged.decrements["penalty"].any(), merged.decrements["lapse_rate"].any(axis=0).all()
        self.needs_death_tests = bool(merged.table["has_floor"].any() or has_penalties or not all_lapse)
        vars(self).pop("_options", None)

    def _merged(self, stress: Stress | None) -> Classes:
        points, basis = self._merged_from
        merged = merge(points, self._portfolio, basis, stress)
        plan = retirements(self._portfolio, basis)
        merged.options["annuity_class"][plan.savers["term"] - 1, merged.members[plan.converts]] = plan.annuity_class
        return merged

    @cached_property
    def _options(self) -> Records:
        """As the kernel takes them."""
        options = self.merged.options
        return options if self.has_incoming else np.zeros((len(options), 0), OPTIONS)

    @property
    def indices(self) -> tuple[str, ...]:
        mix = self.basis.settings.units.mix
        return tuple(name for name in ("equity", "property") if getattr(mix, name) and self.has_units().any())

    def blocks(self) -> list[Block]:
        extras = Block(self.name, Extras, self.class_count if self.has_incoming else 0)
        return [Block(self.name, Experience), Block(self.name, Exits), extras]

    def opening_state(self) -> Arrays:
        if not self.has_incoming:
            return {}
        return {
            "units": self.classes["unit_reserve"],
            "floor": self.classes["floor"],
            "premium": self.classes["premium"],
        }

    def for_kernel(self, memory: Memory, table: ScenarioTable, first_class: int) -> KernelSavings:
        units = self.basis.settings.units
        mix, switches = units.mix, units.switches
        indices = dense(table.indices["equity"]), dense(table.indices["property"]), dense(table.zero_coupon)
        return KernelSavings(
            first_class=first_class,
            decrements=self.merged.decrements,
            options=self._options,
            experience=memory.records(Experience, self.name),
            extras=memory.records(Extras, self.name),
            exits=memory.records(Exits, self.name),
            leavers_share=self.basis.settings.crediting.leavers_share,
            unit_market=UnitMarket(mix.equity, mix.property, mix.bonds, mix.cash, units.bond_maturity, *indices),
            unit_terms=UnitTerms(
                units.fund_charge, units.retrocession, switches.to_units, switches.to_euro, switches.response
            ),
        )

    def class_terms(self) -> Records:
        terms = super().class_terms()
        terms["guaranteed_rate"] = self.merged.guaranteed_rates
        return terms

    def tables(self, first_class: int) -> dict[str, Columns]:
        as_read = slice(len(self.rows["id"]))
        return {"model_points": {"id": self.points.id[as_read], "class": first_class + self.merged.members[as_read]}}

    def has_units(self) -> Bools:
        return self.classes["has_units"]

    def has_both_guarantees(self) -> Bools:
        return np.asarray(self.classes["has_units"] & self.classes["has_euros"])

    def units(self, state: States) -> Floats:
        return np.asarray(state["units"].sum(axis=1)) if self.has_incoming else super().units(state)

    def moved(self, state: States, moves: Moves, years: int) -> Arrays:
        """Over a year, the move is in the table that the kernel runs on."""
        return {} if years else self._units_after(state, moves["equity"], moves["property"], moves.prices)

    def after_market_shock(self, state: States, falls: Mapping[str, float], prices: Floats) -> Arrays:
        """The equity behind units is of type 1."""
        equity, buildings = 1 - falls.get("equity_type_1", 0.0), 1 - falls.get("property", 0.0)
        return self._units_after(state, equity, buildings, prices / state["curve"])

    def _units_after(self, state: States, equity: Floats | float, buildings: Floats | float, prices: Floats) -> Arrays:
        if not self.has_units().any():
            return {}
        return {"units": state["units"] * self.unit_growth(equity, buildings, prices)[:, None]}

    def unit_growth(self, equity: Floats | float, buildings: Floats | float, prices: Floats) -> Floats:
        """[state], when each index, and each zero-coupon price [state, maturity], is multiplied by so much."""
        settings = self.basis.settings.units
        mix = settings.mix
        bonds = prices[:, settings.bond_maturity] if mix.bonds else np.ones(len(prices))
        return np.asarray(mix.equity * equity + mix.property * buildings + mix.bonds * bonds + mix.cash)

    def scaled(self, staying: float, unit_growth: float) -> Self:
        """The same classes, when that share of every policy stays and units have grown by that factor."""
        multiples = dict.fromkeys(("reserve", "policies", "floor", "premium", "annual_premium"), staying)
        multiples["unit_reserve"] = staying * unit_growth

        def times(table: Columns) -> Columns:
            return table | {name: table[name] * multiple for name, multiple in multiples.items() if name in table}

        scaled = copy.copy(self)
        scaled.rows, scaled.points = times(self.rows), ModelPoints(**times(vars(self.points)))
        scaled._take(replace(self.merged, table=times(self.merged.table)))
        return scaled

    def penalties(self, unit_growth: float) -> float:
        """What would be withheld if all left today, once units have grown by that factor."""
        savings = self.classes["reserve"] + unit_growth * self.classes["unit_reserve"]
        return float(savings @ self.merged.decrements[0]["penalty"])

    def stressed(self, stress: Stress, chosen: Bools) -> Self:
        if not (chosen.any() and (stress.moves_deaths or stress.lapse != 1)):
            return self
        decrements, options = self.merged.decrements.copy(), self.merged.options
        in_euros, in_units = chosen
        if stress.moves_deaths:
            shocked, options = self._under(stress), options.copy()
            decrements[:, in_euros], options[:, in_euros] = (
                shocked.decrements[:, in_euros],
                shocked.options[:, in_euros],
            )
            options["annuity_class"] = self.merged.options["annuity_class"]
        decrements["lapse_multiple"][:, in_euros] = stress.lapse
        decrements["largest_lapse_fall"][:, in_euros] = stress.largest_lapse_fall
        decrements["unit_lapse_multiple"][:, in_units] = stress.lapse
        decrements["largest_unit_lapse_fall"][:, in_units] = stress.largest_lapse_fall
        stressed = copy.copy(self)
        stressed._take(replace(self.merged, decrements=decrements, options=options))
        return stressed

    def _under(self, stress: Stress) -> Classes:
        """With that shock to deaths."""
        key = stress.mortality, stress.first_year_deaths
        if key not in self._shocked:
            if self._stands_for:
                finer, groups = self._stands_for
                # A move may have scaled the amounts, which weigh the classes, since that shock was first merged.
                self._shocked[key] = self._coarse(replace(finer._under(stress), table=finer.merged.table), groups)
            else:
                self._shocked[key] = self._merged(stress)
        return self._shocked[key]

    def surrendered(self, state: States, shares: Floats) -> tuple[Arrays, Floats]:
        """What belongs to the whole contract follows each guarantee by its share."""
        of_euros, of_units = shares
        euros = state["reserve"]
        units = state["units"] if self.has_incoming else np.zeros_like(euros)
        of_contracts = of_euros + ratio(units, euros + units) * (of_units - of_euros)
        leaving = {"reserve": of_euros, "policies": of_contracts}
        if self.has_incoming:
            leaving |= {"units": of_units, "floor": of_contracts, "premium": of_contracts}
        paid = (euros * of_euros + units * of_units) * (1 - self.merged.decrements[state.year]["penalty"])
        return {name: state[name] * (1 - share) for name, share in leaving.items()}, paid.sum(axis=1)

    def run_off(self, reserves: Floats, policies: Floats, rates: Floats) -> RunOff:
        """Of the euros, with no premium and no switch."""
        decrements, levy_rate = self.merged.decrements, self.basis.settings.yearly_levy_rate
        unshocked = np.stack([decrements["lapse_rate"], decrements["partial_rate"]])
        lowest = unshocked - decrements["largest_lapse_fall"]
        lapse, partial = np.clip(decrements["lapse_multiple"] * unshocked, lowest, 1)
        # These are shares of each year's opening reserves.
        alive = decrements["reserve_survival"][..., 0]
        staying = alive * (1 - lapse) * (1 - partial)
        penalties = (alive - staying) * (1 + rates) * decrements["penalty"]
        kept = staying * (1 + rates - levy_rate * np.maximum(rates, 0))
        policies_kept = decrements["policy_survival"][..., 0] * (1 - lapse)
        return RunOff.of(reserves, policies, 1 + rates - kept - penalties, kept, policies_kept)

    def units_left(self) -> float:
        """At the horizon, if they earn the risk-free rate and no lapse is dynamic."""
        decrements, options = self.merged.decrements, self.merged.options
        staying = options["unit_survival"][..., 0] * (1 - decrements["lapse_rate"]) * (1 - decrements["partial_rate"])
        kept = np.prod(staying * (1 - options["unit_charge"]) * (1 - self.basis.settings.units.fund_charge), axis=0)
        return float(self.classes["unit_reserve"] @ kept / self.basis.curve.prices[len(decrements)])

    def death_benefits(self) -> Floats:
        """What each row would be paid if all its lives died today."""
        points = self.points
        is_covered = self.basis.settings.units.floor_covers(points.age)
        return np.asarray(np.maximum(points.savings, points.floor * is_covered))

    def coarse_groups(self, most: int, apart: Ints) -> Ints:
        return savings_groups(self.merged, most, apart)

    def coarsened(self, groups: Groups, joining: Floats) -> Self:
        small = copy.copy(self)
        small._take(self._coarse(self.merged, groups))
        small._stands_for, small._shocked = (self, groups), {}
        return small

    def _coarse(self, classes: Classes, groups: Groups) -> Classes:
        return coarsened(classes, groups, self.basis.real_world.mortality.volatility)

    def converting_into(self, annuity_groups: Ints) -> Self:
        """Once the classes of the annuities that it buys have been merged into those groups."""
        options = self.merged.options.copy()
        converts = options["annuity_class"] >= 0
        options["annuity_class"][converts] = annuity_groups[options["annuity_class"][converts]]
        converting = copy.copy(self)
        converting._take(replace(self.merged, options=options))
        return converting

    def open_to(self, new_business: ModelPoints, years: int) -> Self:
        """A copy with empty classes for so many years of sales. In a PER, those are paid out in full at retirement."""
        sold = merge(as_projected(new_business, self.basis.settings), self._portfolio, self.basis)
        if self._stands_for:
            sold = self._coarse(sold, Groups(savings_groups(sold, self.class_count // years)))
        opened = copy.copy(self)
        opened.sales = Sales(sold, self.class_count, years, acquisition_margin(new_business, self.basis.settings))
        opened._take(opened.sales.added_to(self.merged))
        return opened
