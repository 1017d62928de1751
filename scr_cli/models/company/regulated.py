"""The company behind the protocols of models/stress.py. Asset lines and classes run fund by fund."""

import copy
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scr_cli.market.curve import Curve
from scr_cli.market.generator import Dynamics
from scr_cli.models.assets import Assets
from scr_cli.models.books import FundBooks
from scr_cli.models.company import restating, stresses, trades
from scr_cli.models.company.company import EQUITY_TARGET, Company
from scr_cli.models.company.fund import Fund
from scr_cli.models.company.fund_books import books_of
from scr_cli.models.company.products.savings.points import ModelPoints
from scr_cli.models.company.repricing import line_traits
from scr_cli.models.company.settings.fund import ring_fenced
from scr_cli.models.company.states import Arrays, inside, owned_by
from scr_cli.models.decisions import Allocation, HedgeTerms, Restatement
from scr_cli.models.protocol import States
from scr_cli.models.stress import GUARANTEES, StateStress, Stress, Stressed
from scr_cli.numerics.arrays import Bools, Columns, Floats, Ints, labelled, stacked


@dataclass(frozen=True)
class NewBusiness:
    """What one fund sells over the business plan."""

    points: ModelPoints
    share: float
    """Of the company's premiums."""


class RegulatedCompany(Company):
    def __init__(self, funds: Mapping[str, Fund]) -> None:
        super().__init__(funds)
        self._premium_shares: dict[str, float] = {}
        """Of the funds that are open to new business."""

    @cached_property
    def assets(self) -> Assets:
        return Assets.joined([fund.portfolio.assets for fund in self.funds.values()])

    @property
    def class_count(self) -> int:
        return sum(fund.class_count for fund in self.funds.values())

    @property
    def needs_death_tests(self) -> bool:
        return any(product.needs_death_tests for fund in self.funds.values() for product in fund.products.values())

    @property
    def has_both_guarantees(self) -> Bools:
        products = [product for fund in self.funds.values() for product in fund.products.values()]
        return np.concatenate([product.has_both_guarantees() for product in products])

    def books(self) -> dict[str, FundBooks]:
        alone, fenced = self.each_fund(), ring_fenced({name: fund.settings for name, fund in self.funds.items()})
        return {
            name: books_of(fund, lines, name in fenced, alone[name].ledger(alone[name].generator.forward_table()))
            for name, fund, lines, _ in self._places()
        }

    def mass_lapse_shares(self, stress: Stress) -> Floats:
        shares = np.full(self.class_count, stress.mass_lapse)
        for _, fund, _, classes in self._places():
            for segment in fund.segments:
                if fund.settings.of_product(segment.product).group_pension:
                    shares[classes][segment.first : segment.end] = stress.group_mass_lapse
        return shares

    def durations(self) -> Floats:
        return np.concatenate([line_traits(fund.portfolio, fund.basis).duration for fund in self.funds.values()])

    def hedging_gains(self, stress: Stress) -> Floats:
        shocked, gains = self.stressed(stress).model.today(), np.zeros(len(self.assets.id))
        for name, fund, lines, _ in self._places():
            for own, holding in fund.held.items():
                state = inside(inside(shocked, name), own)
                gains[lines][fund.portfolio.assets.holding == own] = holding.hedging_gains(state)
        return gains

    def under(self, dynamics: Dynamics) -> "RegulatedCompany":
        """The same company in force, with other volatilities in the market's risk-neutral law."""
        return RegulatedCompany({name: fund.under(dynamics) for name, fund in self.funds.items()})

    def on_curve(self, curve: Curve) -> "RegulatedCompany":
        """Always a copy, so that what a calculation caches in its funds is freed with it."""
        if np.array_equal(curve.prices, self.generator.curve.prices):
            return RegulatedCompany({name: replace(fund) for name, fund in self.funds.items()})
        funds = {
            name: fund.restated(fund.portfolio, replace(fund.basis, curve=curve)) for name, fund in self.funds.items()
        }
        return RegulatedCompany(funds)

    def restated(self, move: Restatement) -> "RegulatedCompany":
        return RegulatedCompany({name: restating.restated(fund, move) for name, fund in self.funds.items()})

    def also_moving(self, names: Collection[str]) -> "RegulatedCompany":
        """The same company, whose states can also feel stated moves of those names."""
        law = self.real_world.also_moving(names)
        bases = {name: replace(fund.basis, real_world=law) for name, fund in self.funds.items()}
        return RegulatedCompany({name: fund.restated(fund.portfolio, bases[name]) for name, fund in self.funds.items()})

    def reallocated(self, name: str, wanted: Allocation, new_hedges: Mapping[str, HedgeTerms]) -> "RegulatedCompany":
        return RegulatedCompany({**self.funds, name: trades.reallocated(self.funds[name], wanted, new_hedges)})

    def reopened(self, states: States) -> States:
        changes, curve = {}, states["curve"]
        for name, fund in self.funds.items():
            term = fund.settings.crediting.market_maturity
            market_rate = (1 - curve[:, term]) / curve[:, 1 : term + 1].sum(axis=1)
            changes[f"{name}/books/expected_rate"] = market_rate + fund.settings.lapses.expected_spread
        return states.changed(changes)

    def with_equity_target(self, states: States, level: Floats) -> States:
        level = np.minimum(level, states[EQUITY_TARGET])
        share_sold = 1 - level / states[EQUITY_TARGET]
        changes = {EQUITY_TARGET: level}
        for name, fund in self.funds.items():
            equity = [own for own, holding in fund.held.items() if holding.is_equity]
            changes |= owned_by(name, trades.after_sale(fund, inside(states, name), equity, share_sold))
        return states.changed(changes)

    def equity_held(self, states: States) -> Floats:
        held = [(name, own) for name, fund in self.funds.items() for own in fund.held if fund.held[own].is_equity]
        return np.asarray(np.sum([states[f"{name}/{own}/value"] for name, own in held], axis=0))

    def stressed(self, stress: Stress) -> Stressed:
        chosen = self._by_guarantee(True if stress.classes is None else stress.classes)
        funds = {name: stresses.with_life_shocks(fund, stress, chosen[:, own]) for name, fund, _, own in self._places()}
        shocked = self._with_assets_moved(stress) if stress.moves_assets else self._unmoved
        leaving = self.mass_lapse_shares(stress) * chosen
        company = copy.copy(self)
        vars(company).pop("_unmoved", None)
        company.funds = funds
        company._today = self._after_mass_lapse(shocked, leaving)

        def at_hand(states: States, name: str) -> float:
            own = inside(states, name)
            return float(own["books/cash"][0] + funds[name].units(own)[0])

        paid = {
            name: at_hand(shocked, name) - at_hand(company._today, name) if leaving.any() else 0.0 for name in funds
        }
        has_same_funds = all(funds[name] is own for name, own in self.funds.items())
        return Stressed(company, paid, changes_nothing=has_same_funds and company._today.equals(self._unmoved))

    def _with_assets_moved(self, stress: Stress) -> States:
        today = self._today
        for name, fund, lines, _ in self._places():
            if stress.losses is not None:
                changes = stresses.after_losses(fund, inside(today, name), stress.losses[lines])
                today = today.changed(owned_by(name, changes))
            if stress.defaults is not None:
                changes = stresses.after_defaults(fund, inside(today, name), float(stress.defaults[lines].sum()))
                today = today.changed(owned_by(name, changes))
            changes = stresses.after_market_shock(fund, inside(today, name), stress.falls, today["curve"])
            today = today.changed(owned_by(name, changes))
        prices = None if stress.curve is None else stress.curve.prices[None, : today["curve"].shape[1]]
        return self.stress_states(today, StateStress(prices))

    @cached_property
    def _unmoved(self) -> States:
        """Today's state, priced as after a shock. Every test of a class starts from it."""
        return self._with_assets_moved(Stress())

    def curves(self, states: States) -> Floats:
        return states["curve"]

    def stress_states(self, states: States, stress: StateStress) -> States:
        losses = np.broadcast_to(stress.losses, len(self.assets.id))
        prices = states["curve"] if stress.prices is None else stress.prices
        changes = {"curve": prices}
        for name, fund, lines, _ in self._places():
            own = inside(states, name)
            own_changes = stresses.after_falls(fund, own, losses[lines], stress.falls)
            own_changes |= stresses.after_market_shock(fund, own, stress.falls, prices)
            changes |= owned_by(name, own_changes)
        return self._after_mass_lapse(self.revalued(states.changed(changes)), self._by_guarantee(stress.mass_lapse))

    def _after_mass_lapse(self, states: States, leaving: Floats) -> States:
        """Of those shares [guarantee, class]."""
        changes: Arrays = {}
        for name, fund, _, classes in self._places():
            if leaving[:, classes].any():
                changes |= owned_by(name, stresses.after_mass_lapse(fund, inside(states, name), leaving[:, classes]))
        return states.changed(changes)

    def open_to(self, new_business: Mapping[str, NewBusiness], years: int) -> "RegulatedCompany":
        """The same company today, with empty classes for so many years of sales in the funds that are named."""
        funds = dict(self.funds)
        for name, sold in new_business.items():
            savings = funds[name].savings.open_to(sold.points, years)
            funds[name] = replace(funds[name], products={**funds[name].products, savings.name: savings})
        company = RegulatedCompany(funds)
        company._premium_shares = {name: sold.share for name, sold in new_business.items()}
        return company

    def sell(self, states: States, premiums: float) -> States:
        if not premiums:
            return states
        changes: Arrays = {}
        for name, share in self._premium_shares.items():
            savings, own = self.funds[name].savings, inside(states, name)
            assert savings.sales
            sold = savings.sales.sold(inside(own, savings.name), share * premiums)
            in_euros = share * premiums * savings.sales.euro_share
            received = {account: own[account] + in_euros for account in ("books/reserves", "books/cash")}
            changes |= owned_by(name, owned_by(savings.name, sold) | received)
        return states.changed(changes)

    def acquisition_result(self, premiums: float) -> float:
        sales = [(share, self.funds[name].savings.sales) for name, share in self._premium_shares.items()]
        return premiums * sum(share * sold.acquisition_margin for share, sold in sales if sold)

    def selling_today(self, premiums: float) -> dict[str, Self]:
        alone = dict(self.each_fund())
        for name, share in self._premium_shares.items():
            alone[name]._premium_shares = {name: share}
            alone[name]._today = alone[name].sell(alone[name].today(), premiums)
        return alone

    def first_year_classes(self) -> Ints:
        places = np.full(self.class_count, -1)
        for _, fund, _, classes in self._places():
            for product, own in fund.class_places():
                if product is fund.savings and (sales := fund.savings.sales):
                    first = classes.start + own.start
                    for year in range(sales.years):
                        places[first + sales.places(year)] = first + sales.places(0)
        return places

    def sales_table(self) -> Columns | None:
        tables = []
        for name, share in self._premium_shares.items():
            sales = self.funds[name].savings.sales
            assert sales
            terms = sales.terms(share)
            tables.append(labelled("fund", name, terms) if len(self.funds) > 1 else terms)
        return stacked(tables) if tables else None

    def pay_in(self, states: States, capital: Floats) -> States:
        """Funds share it by today's book assets. A ring-fenced one gets none, as there it could cover no other."""
        fenced = ring_fenced({name: fund.settings for name, fund in self.funds.items()})
        receivers = [name for name in self.funds if name not in fenced] or fenced
        sizes = {name: self.funds[name].portfolio.assets.book_value.sum() for name in receivers}
        changes = {}
        for name, size in sizes.items():
            share = size / sum(sizes.values())
            for account in (f"{name}/books/cash", f"{name}/books/shareholders_equity"):
                changes[account] = states[account] + share * capital
        return states.changed(changes)

    def _by_guarantee(self, values: ArrayLike) -> NDArray[Any]:
        """[guarantee, class]"""
        return np.broadcast_to(values, (len(GUARANTEES), self.class_count))

    def _places(self) -> Iterator[tuple[str, Fund, slice, slice]]:
        """Each fund with its name, and with the places of its asset lines and of its classes among the company's."""
        first_line = first_class = 0
        for name, fund in self.funds.items():
            lines = slice(first_line, first_line + len(fund.portfolio.assets.id))
            classes = slice(first_class, first_class + fund.class_count)
            yield name, fund, lines, classes
            first_line, first_class = lines.stop, classes.stop
