"""One fund: its books, products and holdings, projected before tax."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from scr_cli.market.curve import Curve
from scr_cli.market.generator import Dynamics
from scr_cli.market.real_world import Moves, RealWorld
from scr_cli.models.assets import CASH, Assets
from scr_cli.models.company.engine import Course, Engine, lay_out
from scr_cli.models.company.holdings.bonds.fixed import Bonds
from scr_cli.models.company.holdings.catalogue import HOLDINGS, placed
from scr_cli.models.company.holdings.holding import Holding
from scr_cli.models.company.kernel.memory import Role
from scr_cli.models.company.kernel.records import Terms
from scr_cli.models.company.part import Basis, Part
from scr_cli.models.company.portfolio import Portfolio
from scr_cli.models.company.products.catalogue import PRODUCTS
from scr_cli.models.company.products.product import Product, RunOff
from scr_cli.models.company.products.savings.product import Savings
from scr_cli.models.company.rules.programs import FundRules
from scr_cli.models.company.settings.fund import FundSettings
from scr_cli.models.company.states import Arrays, inside, owned_by
from scr_cli.models.company.tax import Taxable
from scr_cli.models.company.terms import CostPlan, SegmentPlace, kernel_terms, segments_of
from scr_cli.models.protocol import States
from scr_cli.models.stress import GUARANTEES, Stress
from scr_cli.numerics.arrays import Columns, Floats, stacked

_TOTALS = ("totals/assets", "totals/best_estimate", "totals/before_tax", "totals/guaranteed", "totals/unit_margin")
_CONTROLS = ("plain", "by_part", "by_rate", "by_wealth")
_TAXABLE_RESULT, _TAXABLE_SALE = "year/taxable_result", "year/taxable_sale"


@dataclass(frozen=True)
class FundValues:
    """Present values as [job], and what is taxable."""

    assets: Floats
    best_estimate: Floats
    before_tax: Floats
    """Of what the fund pays the company."""
    guaranteed: Floats
    """0 unless it was asked for."""
    unit_linked: Floats
    controls: Arrays
    """By holding, cash first, as [control, job]."""
    taxable: Taxable


@dataclass(frozen=True)
class Fund:
    """Its state has the arrays of its `books`, `ppb`, `cohorts` and parts, and those that the company shares."""

    portfolio: Portfolio
    basis: Basis
    products: Mapping[str, Product]
    holdings: Mapping[str, Holding]
    rule_places: Mapping[str, str] = field(default_factory=dict)
    """Where the config gives each of the user's rules, for a message."""
    costs: CostPlan = field(default_factory=CostPlan)
    small_ones: dict[tuple[int, bytes], "Fund"] = field(default_factory=dict, init=False)
    """Those that small.py has made of it. The tests of classes and the scenarios mostly take the same."""

    @classmethod
    def build(
        cls, portfolio: Portfolio, settings: FundSettings, curve: Curve, real_world: RealWorld, dynamics: Dynamics
    ) -> "Fund":
        portfolio = replace(portfolio, assets=placed(portfolio.assets, dynamics))
        basis = Basis(settings, curve, real_world, dynamics, *_reaches(portfolio.assets, settings))
        products = {product.name: product(portfolio, basis) for product in PRODUCTS}
        holdings = _holdings(portfolio.assets, basis)
        return cls(portfolio, basis, products, holdings, costs=_cost_plan(products, basis))

    def restated(self, portfolio: Portfolio, basis: Basis) -> "Fund":
        """With other assets, in another market or under other rules. Its policies are not merged again."""
        portfolio = replace(portfolio, assets=placed(portfolio.assets, basis.dynamics))
        yearly_reach, last_year = _reaches(portfolio.assets, basis.settings)
        basis = replace(basis, yearly_reach=yearly_reach, last_year=last_year)
        products = {name: product.on(basis) for name, product in self.products.items()}
        holdings = _holdings(portfolio.assets, basis)
        return Fund(portfolio, basis, products, holdings, self.rule_places, _cost_plan(products, basis))

    def under(self, dynamics: Dynamics) -> "Fund":
        """With its options priced on other volatilities. Its products do not depend on them."""
        basis = replace(self.basis, dynamics=dynamics)
        return replace(self, basis=basis, holdings=_holdings(self.portfolio.assets, basis))

    def with_exits_of(self, products: Mapping[str, Product]) -> "Fund":
        """These products differ from its own in deaths and lapses alone, so its terms and its layout still hold."""
        if all(products[name] is own for name, own in self.products.items()):
            return self
        fund = replace(self, products=products)
        vars(fund).update(terms=self.terms, segments=self.segments, engine=replace(self.engine, products=products))
        return fund

    def merged_on(self, basis: Basis) -> "Fund":
        """The same fund, with its policies merged anew."""
        return replace(self, basis=basis, products={kind.name: kind(self.portfolio, basis) for kind in PRODUCTS})

    @property
    def settings(self) -> FundSettings:
        return self.basis.settings

    @property
    def savings(self) -> Savings:
        """The product that new business is sold in."""
        savings = self.products[Savings.name]
        assert isinstance(savings, Savings)
        return savings

    @property
    def bonds(self) -> Bonds:
        """The holding that every fund has."""
        bonds = self.holdings[Bonds.name]
        assert isinstance(bonds, Bonds)
        return bonds

    @cached_property
    def held(self) -> dict[str, Holding]:
        """The holdings in which it has a position."""
        return {name: holding for name, holding in self.holdings.items() if holding.is_held}

    @property
    def parts(self) -> dict[str, Part]:
        return {**self.products, **self.held}

    @cached_property
    def classes(self) -> Columns:
        """One row for each class of every product."""
        tables = [product.classes | {"product": product.sold_as} for product in self.products.values()]
        return stacked([table for table in tables if len(table["reserve"])] or tables[:1])

    @cached_property
    def segments(self) -> list[SegmentPlace]:
        return segments_of(self.products)

    @property
    def class_count(self) -> int:
        return sum(product.class_count for product in self.products.values())

    def class_places(self) -> Iterator[tuple[Product, slice]]:
        """Each product, with the places of its classes among the fund's."""
        first = 0
        for product in self.products.values():
            yield product, slice(first, first + product.class_count)
            first += product.class_count

    def weight_through_funds(self, name: str) -> float:
        """The share of its assets that is equity, property or cash inside investment funds."""
        inside_funds = sum(holding.looked_through().get(name, 0.0) for holding in self.held.values())
        return inside_funds / float(self.portfolio.assets.market_value.sum())

    @cached_property
    def target_weights(self) -> dict[str, float]:
        """Of each position, and then of cash. Today's weight stands in for one that the config does not give."""
        assets, given = self.portfolio.assets, self.settings.investment.target_weights

        def weight(name: str) -> float:
            total = float(assets.market_value.sum())
            if not hasattr(given, name):
                return max(float(assets.market_value[assets.holding == name].sum()) / total, 0.0)
            return max(float(getattr(given, name)) - self.weight_through_funds(name), 0.0)

        weights = {name: weight(name) if holding.is_traded else 0.0 for name, holding in self.held.items()}
        return weights | {CASH: weight(CASH)}

    @property
    def shareholders_equity(self) -> float:
        """At book value, with any rounding in the user's files, so that the books balance exactly."""
        book_assets = float(self.portfolio.assets.book_value.sum()) - self.portfolio.realised_gains
        return max(book_assets - self.portfolio.reserves - self.settings.opening.provisions, 0.0)

    @cached_property
    def engine(self) -> Engine:
        return self._engine(has_shadow=False)

    @cached_property
    def _engine_of_guarantees(self) -> Engine:
        return self._engine(has_shadow=True)

    @cached_property
    def terms(self) -> Terms:
        return kernel_terms(self.basis, self.products, self.held, self.target_weights, self.costs)

    def _engine(self, has_shadow: bool) -> Engine:
        layout = lay_out(self.basis, self.terms, self.products, self.holdings, has_shadow)
        rules = FundRules(self.settings, self.target_weights, layout, self.rule_places)
        return Engine(self.basis, self.terms, self.products, self.holdings, layout, rules, has_shadow)

    def units(self, state: States) -> Floats:
        """What the units of all its products are worth [state]."""
        return np.asarray(sum(product.units(inside(state, name)) for name, product in self.products.items()))

    def opening_state(self) -> Arrays:
        """Today's arrays, for one state."""
        assets, opening, settings = self.portfolio.assets, self.settings.opening, self.settings
        market_rate = self.basis.curve.par_rate(settings.crediting.market_maturity)
        values: dict[str, Floats | float] = {
            "books/cash": assets.market_value[assets.holding == CASH].sum(),
            "books/reserves": self.classes["reserve"].sum(),
            "books/ppb": sum(opening.ppb),
            "books/capitalisation_reserve": opening.capitalisation_reserve,
            "books/liquidity_provision": opening.liquidity_provision,
            "books/shareholders_equity": self.shareholders_equity,
            "books/sharing_debit": 0.0,
            "books/extra_price_level": 1.0,
            "books/expected_rate": market_rate + settings.lapses.expected_spread,
            "cohorts/credited_rate": self.classes["last_credited_rate"][self.terms.cohorts["first"]],
            "ppb/amount": np.pad(np.array(opening.ppb, float), (0, settings.ppb_years - len(opening.ppb))),
        }
        for name, product in self.products.items():
            values[f"{name}/reserve"] = product.classes["reserve"]
            values[f"{name}/policies"] = product.classes["policies"]
        for name, holding in self.held.items():
            values[f"{name}/value"] = holding.lines.market_value.sum()
            values[f"{name}/book"] = holding.lines.book_value.sum()
            if holding.buckets:
                values[f"{name}/weight"] = holding.buckets.weights(holding.lines.market_value)
                values[f"{name}/cost"] = holding.buckets.costs
        # The bonds' book value is worked out anew each year, so this comes back as income.
        values["bonds/book"] -= self.portfolio.realised_gains
        for name, part in self.parts.items():
            values |= owned_by(name, part.opening_state())
        return {name: np.asarray(value, float)[None] for name, value in values.items()}

    def moved(self, state: States, moves: Moves, years: int) -> Arrays:
        """What the risk factors do to its parts: at an instant (`years` is 0), or before the kernel runs a year (1)."""
        changes: Arrays = {}
        for name, part in self.parts.items():
            changes |= owned_by(name, part.moved(inside(state, name), moves, years))
        return changes

    def revalued(self, state: States) -> Arrays:
        """Each position's market value, after a shock."""
        return {f"{name}/value": holding.value(inside(state, name)) for name, holding in self.held.items()}

    def run_year(self, state: States, course: Course) -> tuple[Arrays, Floats, Taxable]:
        """One real-world year, on a path for each state: the new balances, and what is paid to the company."""
        balances = [name for name, rows in self.engine.layout.by_role[Role.BALANCE].items() if rows.size]
        at_end = [*balances, "year/to_company", _TAXABLE_SALE]
        result = self.engine.run(state, course, at_end, [_TAXABLE_RESULT])
        taxable = Taxable(result.each_year[_TAXABLE_RESULT], result.at_end[_TAXABLE_SALE])
        return {name: result.at_end[name] for name in balances}, result.at_end["year/to_company"], taxable

    def investment_gains(self, state: States, course: Course) -> Floats:
        """What cash and all its holdings gain and pay [state] in one real-world year, before any trade."""
        fields = [f"{owner}/plain" for owner in (CASH, *self.held)]
        gains = self.engine.run(state, course, fields, []).at_end
        return np.asarray(np.sum(list(gains.values()), axis=0))

    def value(self, state: States, course: Course, guarantees: bool) -> FundValues:
        """Project each state along its paths, to the fund's horizon."""
        control_of = {name: holding.control or name for name, holding in self.held.items() if holding.has_control}
        control_of = {CASH: CASH} | control_of
        at_end = [*_TOTALS, _TAXABLE_SALE, *(f"{owner}/{name}" for owner in control_of for name in _CONTROLS)]
        engine = self._engine_of_guarantees if guarantees else self.engine
        result = engine.run(state, course, at_end, [_TAXABLE_RESULT])
        fields = result.at_end
        units = np.repeat(self.units(state), course.paths.per_state(len(state)))
        controls: Arrays = {}
        for owner, control in control_of.items():
            gains = np.stack([fields[f"{owner}/{name}"] for name in _CONTROLS])
            controls[control] = controls[control] + gains if control in controls else gains
        return FundValues(
            assets=fields["totals/assets"] + units,
            best_estimate=fields["totals/best_estimate"],
            before_tax=fields["totals/before_tax"],
            guaranteed=fields["totals/guaranteed"],
            unit_linked=units - fields["totals/unit_margin"],
            controls=controls,
            taxable=Taxable(result.each_year[_TAXABLE_RESULT], fields[_TAXABLE_SALE]),
        )

    def structural_guaranteed_flows(self, today: States) -> Floats:
        """Benefits and expenses [year − 1] if only guaranteed rates were ever credited, and no lapse were dynamic."""
        expenses, flows = self.settings.expenses, np.zeros(self.settings.horizon)
        for product, places in self.class_places():
            if not product.class_count:
                continue
            own, rates = inside(today, product.name), self.terms.classes["guaranteed_rate"][:, places]
            run_off = product.run_off(own["reserve"][0], own["policies"][0], rates)
            costs = expenses.per_policy * self.basis.cost_index * run_off.opening_policies
            costs += expenses.on_reserves * run_off.opening_reserves
            flows += run_off.benefits + self.costs.shock * costs
            flows[-1] += run_off.left
        return flows


def _holdings(assets: Assets, basis: Basis) -> dict[str, Holding]:
    return {kind.name: kind(assets.take(assets.holding == kind.name), basis) for kind in HOLDINGS}


def plain_run_off(product: Product) -> RunOff:
    """Policies earn last year's rate for good, and leave by death, maturity and structural lapses alone."""
    classes = product.classes
    rates = np.maximum(classes["last_credited_rate"], product.class_terms()["guaranteed_rate"])
    return product.run_off(classes["reserve"], classes["policies"], rates)


def _cost_plan(products: Mapping[str, Product], basis: Basis) -> CostPlan:
    if not basis.settings.expenses.fixed:
        return CostPlan()
    lapses = Stress(lapse=basis.levels.get("lapse", 1.0))
    planned = [each.stressed(lapses, np.ones((len(GUARANTEES), each.class_count), bool)) for each in products.values()]
    policies = np.sum([plain_run_off(each).opening_policies for each in planned], axis=0)
    return CostPlan(policies / policies[0]) if policies[0] else CostPlan()


def _reaches(assets: Assets, settings: FundSettings) -> tuple[int, int]:
    """The `yearly_reach` and the `last_year` of a Basis. An investment fund keeps its bonds at today's maturities."""
    yearly_reach = max(settings.yearly_reach, int(assets.maturity[assets.fund != ""].max(initial=0)))
    return yearly_reach, max(assets.longest_maturity, settings.horizon + yearly_reach)
