"""A company of funds on the same scenarios, behind the Model protocol."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from scr_cli.market.curve import Curve
from scr_cli.market.generator import Generator
from scr_cli.market.real_world import Moves, RealWorld
from scr_cli.market.table import ScenarioTable
from scr_cli.market.year_prices import YearPrices
from scr_cli.models.books import EQUITY_PRICES
from scr_cli.models.company import opening, small, trades
from scr_cli.models.company.engine import Course
from scr_cli.models.company.events import Events
from scr_cli.models.company.fund import Fund, FundValues
from scr_cli.models.company.ledger import company_ledger
from scr_cli.models.company.legal_minimum import pooled_courses
from scr_cli.models.company.states import Arrays, inside, owned_by
from scr_cli.models.company.tax import corporate_tax
from scr_cli.models.company.variables import state_variables
from scr_cli.models.protocol import Opening, Paths, PathValues, SmallModel, States, Unrounded
from scr_cli.numerics.arrays import Floats, Ints, mix

_CLASSES_OF_SMALL_PRODUCTS = (12, 24, 96, 384)
_LARGEST_SMALL_SHARE = 0.8
EQUITY_TARGET = "equity_target_level"


def _level_of(factor: str) -> str:
    """The name under which a state holds the product of a factor's moves so far."""
    return "expense_level" if factor == "expenses" else f"{factor}_level"


class Company:
    """Beside each fund's own arrays, a state holds what they share: `curve`, the zero-coupon prices from its date;
    `tax_losses`; EQUITY_TARGET; EQUITY_PRICES; and the level of each risk factor that has one, such as `lapse_level`.
    """

    holds_capital = True

    def __init__(self, funds: Mapping[str, Fund]) -> None:
        """The funds share a curve, the laws of the market and a rate of corporate tax."""
        first = next(iter(funds.values()))
        self.funds = funds
        self.real_world: RealWorld = first.basis.real_world
        self.tax_rate = first.settings.taxes.corporate
        horizon = max(fund.settings.horizon for fund in funds.values())
        curve = first.basis.curve
        longest_held = max(fund.portfolio.assets.longest_maturity for fund in funds.values())
        yearly_reach = max(2, *(fund.basis.yearly_reach for fund in funds.values()))
        self.factors = self.real_world.risk_factors_on(curve)
        self.generator = Generator(curve, first.basis.dynamics, horizon, max(longest_held, yearly_reach), yearly_reach)
        self._today = self._opening_state(curve)
        self._events = {name: Events(fund) for name, fund in funds.items()}

    @property
    def indices(self) -> tuple[str, ...]:
        """Equity's is always needed, for the tests of a table."""
        needed = {"equity"}
        for fund in self.funds.values():
            needed.update(*(product.indices for product in fund.products.values()))
            for name, holding in fund.held.items():
                if holding.lines.market_value.any() or fund.target_weights[name] > 0:
                    needed.update(holding.indices)
        return tuple(sorted(needed))

    def today(self) -> States:
        return self._today

    def advance(self, states: States, factors: Floats) -> tuple[States, Floats]:
        return self.advance_by(states, self.year_moves(factors))

    def year_moves(self, factors: Floats) -> Moves:
        return self.real_world.moves(factors, self._today["curve"].shape[1] - 2, years=1)

    def advance_by(self, states: States, moves: Moves) -> tuple[States, Floats]:
        """Lapses, mortality and expenses are at their new levels all year; markets move at its end."""
        next_curve = _times(_forward(states), moves.prices)
        moved = self._moved(states, moves, years=1)
        courses = pooled_courses(self.funds, moved, self._real_world_year(states, next_curve, moves))
        arrays, before_tax, taxable = dict(moved.arrays), np.zeros(len(states)), []
        for name, fund in self.funds.items():
            balances, to_company, own_taxable = fund.run_year(inside(moved, name), courses[name])
            arrays |= owned_by(name, balances)
            before_tax += to_company
            taxable.append(own_taxable)
        tax = corporate_tax(self.tax_rate, taxable, states["tax_losses"])
        arrays |= {
            "curve": next_curve,
            "tax_losses": tax.losses[1],
            EQUITY_PRICES: self._index_a_year_on(states, moves),
        }
        return self._with_adjustment_moved(States(states.year + 1, arrays), moves), before_tax - tax.paid[1]

    def advance_to(self, states: States, factors: Floats, prices: YearPrices) -> tuple[States, Floats]:
        moves, forward = self.year_moves(factors), _forward(states)
        by_factor = {**moves.by_factor, "equity": prices.equity * states["curve"][:, 1]}
        return self.advance_by(states, replace(moves, prices=prices.curves(forward) / forward, by_factor=by_factor))

    def year_prices(self, factors: Floats) -> YearPrices:
        moves, forward = self.year_moves(factors), _forward(self._today)
        equity = moves["equity"] / self._today["curve"][:, 1]
        return YearPrices(equity, np.arange(1, forward.shape[1]), (forward * moves.prices)[:, 1:])

    def shock(self, states: States, factors: Floats) -> States:
        return self.shock_by(states, self.real_world.moves(factors, states["curve"].shape[1] - 1, years=0))

    def shock_by(self, states: States, moves: Moves) -> States:
        """Book values stay, and so does the rate that policyholders expected last year."""
        index = states[EQUITY_PRICES].copy()
        index[:, 0] *= moves["equity"]
        moved = self._moved(states, moves, years=0).changed({EQUITY_PRICES: index})
        shocked = self.revalued(moved.changed({"curve": _times(states["curve"], moves.prices)}))
        if "mass_lapse" in moves.on:
            for name, fund in self.funds.items():
                paid = states[f"{name}/books/cash"] - shocked[f"{name}/books/cash"]
                shocked = shocked.changed(owned_by(name, trades.after_raising(fund, inside(shocked, name), paid)))
        return self._with_adjustment_moved(shocked, moves)

    def revalued(self, states: States) -> States:
        """With every holding priced on the states' own curves."""
        values: Arrays = {}
        for name, fund in self.funds.items():
            values |= owned_by(name, fund.revalued(inside(states, name)))
        return states.changed(values)

    def value(self, states: States, paths: Paths, guarantees: bool = False) -> PathValues:
        paths = self._at_own_volatility(states, paths)
        rebasing = paths.table.rebasing(states["curve"])
        by_fund = {}
        for name, course in pooled_courses(self.funds, states, Course(paths, rebasing)).items():
            fund, own = self.funds[name], inside(states, name)
            values = fund.value(own, course, guarantees)
            if guarantees:
                noise = _discounting_noise(fund.structural_guaranteed_flows(own), own, paths.table, rebasing[0])
                values = replace(values, guaranteed=values.guaranteed - noise)
            by_fund[name] = values

        def after_tax(funds: list[FundValues]) -> PathValues:
            return self._after_tax(funds, states, paths, rebasing, guarantees)

        alone = {name: after_tax([values]) for name, values in by_fund.items()} if len(by_fund) > 1 else {}
        return replace(after_tax(list(by_fund.values())), funds=alone)

    def variables(self, states: States) -> Arrays:
        # The level of mortality explains too little to be worth a proxy's terms.
        levels = [_level_of(factor) for factor in self.real_world.level_factors() if factor != "mortality"]
        return state_variables(self.funds, states, levels)

    def opening(self) -> Opening:
        return opening.describe(self.funds)

    def ledger(self, table: ScenarioTable, detailed: bool = False) -> Arrays:
        return company_ledger(self.funds, self.tax_rate, self._today, table, detailed)

    def each_fund(self) -> Mapping[str, Self]:
        return {name: type(self)({name: fund}) for name, fund in self.funds.items()}

    def only(self, names: Sequence[str]) -> Self:
        """Those funds as a company of their own, which can also describe this one's states."""
        return type(self)({name: self.funds[name] for name in names})

    def asset_returns(self, name: str, factors: Floats) -> Floats:
        """The total return [scenario] of that fund's asset list over the first real-world year."""
        fund, states = self.funds[name], self._today.repeated(len(factors))
        moves = self.year_moves(factors)
        # Those who leave at once take cash, which is no loss on the assets.
        moves = replace(moves, by_factor={**moves.by_factor, "mass_lapse": np.zeros(len(factors))})
        course = self._real_world_year(states, _forward(states) * moves.prices, moves)
        moved = inside(self._moved(states, moves, years=1), name)
        opening = sum(moved[f"{holding}/value"] for holding in fund.held) + moved["books/cash"]
        return np.asarray(
            (opening + fund.investment_gains(moved, course)) / fund.portfolio.assets.market_value.sum() - 1
        )

    def unrounded(self) -> Unrounded | None:
        return opening.unrounded(self.funds, Company)

    def small_models(self, apart: Ints | None = None) -> Iterator[SmallModel]:
        for most in _CLASSES_OF_SMALL_PRODUCTS:
            coarse = self.coarsened(most, apart)
            if coarse.classes > _LARGEST_SMALL_SHARE * small.class_count(self.funds):
                return
            yield coarse

    def coarsened(self, most: int, apart: Ints | None = None) -> SmallModel:
        """With each product of each fund in about so many classes."""
        funds, class_of = small.coarsened(self.funds, most, apart)
        speed_up = small.path_cost(self.funds) / small.path_cost(funds)
        return SmallModel(type(self)(funds), small.class_count(funds), speed_up, class_of)

    def _opening_state(self, curve: Curve) -> States:
        last_year = max(fund.basis.last_year for fund in self.funds.values())
        arrays = {"curve": curve.prices[None, : last_year + 1], "tax_losses": np.zeros(1)}
        levels = next(iter(self.funds.values())).basis.levels
        arrays |= {_level_of(factor): np.full(1, levels.get(factor, 1.0)) for factor in self.real_world.level_factors()}
        arrays[EQUITY_TARGET] = np.ones(1)
        arrays[EQUITY_PRICES] = np.ones((1, 4))
        for name, fund in self.funds.items():
            arrays |= owned_by(name, fund.opening_state())
        return States(0, arrays)

    def _after_tax(
        self, funds: list[FundValues], states: States, paths: Paths, rebasing: Floats, guarantees: bool
    ) -> PathValues:
        """The values of a company that has these funds."""
        shape = (len(states), paths.per_state(len(states)))

        def total(parts: list[Floats]) -> Floats:
            return sum(parts[1:], start=parts[0]).reshape(*parts[0].shape[:-1], *shape)

        opening_losses = np.repeat(states["tax_losses"], shape[1])
        tax = corporate_tax(self.tax_rate, [fund.taxable for fund in funds], opening_losses)
        tax_value = tax.present_value(paths, rebasing)
        holdings = dict.fromkeys(name for fund in funds for name in fund.controls)
        controls = [total([fund.controls[name] for fund in funds if name in fund.controls]) for name in holdings]
        return PathValues(
            assets=total([fund.assets for fund in funds]),
            best_estimate=total([fund.best_estimate for fund in funds]),
            tax=tax_value,
            shareholders=total([fund.before_tax for fund in funds]) - tax_value,
            controls=np.concatenate(controls),
            guaranteed=total([fund.guaranteed for fund in funds]) if guarantees else None,
            unit_linked=total([fund.unit_linked for fund in funds]) if guarantees else None,
        )

    def _moved(self, states: States, moves: Moves, years: int) -> States:
        """With the new levels of the assumptions, and with what the factors do to each fund's parts."""
        changes = {}
        for factor in self.real_world.level_factors():
            changes[_level_of(factor)] = states[_level_of(factor)] * moves[factor]
        for name, fund in self.funds.items():
            own = inside(states, name)
            of_parts = fund.moved(own, moves, years)
            changes |= owned_by(name, of_parts | self._events[name].after(own.changed(of_parts), moves))
        return states.changed(changes)

    def _with_adjustment_moved(self, states: States, moves: Moves) -> States:
        """The volatility adjustment and the ultimate forward rate move the valuation curve and no market value."""
        if moves.valuation_prices is None:
            return states
        moved = states.changed({"curve": _times(states["curve"], moves.valuation_prices)})
        changes: Arrays = {}
        for name, events in self._events.items():
            changes |= owned_by(name, events.at_the_same_values(inside(states, name), inside(moved, name)))
        return self.revalued(moved.changed(changes))

    def _index_a_year_on(self, states: States, moves: Moves) -> Floats:
        """The factor is a total return. The index leaves out dividends, at the mean of the funds' yields."""
        dividend_yield = np.mean([fund.settings.investment.dividend_yield for fund in self.funds.values()])
        total_return, index = moves["equity"] / states["curve"][:, 1], states[EQUITY_PRICES]
        return np.column_stack([index[:, 0] * total_return * (1 - dividend_yield), index[:, :-1]])

    def _real_world_year(self, states: States, next_curve: Floats, moves: Moves) -> Course:
        """One year, with one path for each state and no discounting."""
        curve = states["curve"]
        reach = min(self.generator.maturities, curve.shape[1] - 1)
        # At its far end the later curve is a year short, where no fund has anything left to price.
        later = np.pad(next_curve, ((0, 0), (0, 1)), mode="edge")
        ones, risk_free_growth = np.ones(len(curve)), 1 / curve[:, 1]
        indices = {name: np.stack([ones, risk_free_growth * moves[name]]) for name in self.generator.dynamics.indices()}
        zero_coupon = np.stack([curve[:, 1 : reach + 1].T, later[:, 1 : reach + 1].T])
        table = ScenarioTable(self.generator.curve, np.stack([ones, ones]), zero_coupon, indices)
        return Course(Paths(table, common=False), np.ones_like(curve), last_year=states.year + 1)

    def _at_own_volatility(self, states: States, paths: Paths) -> Paths:
        """A volatility cannot be rebased, so each state gets a table of its own from the same draws."""
        if paths.draws is None or not self.real_world.moves_volatility():
            return paths
        draws = np.tile(paths.draws, len(states)) if paths.common else paths.draws
        paths_each = paths.per_state(len(states))
        rate_scale = np.repeat(states["rate_volatility_level"], paths_each)
        equity_scale = np.repeat(states["equity_volatility_level"], paths_each)
        return Paths(self.generator.table(draws, rate_scale, equity_scale, is_lean=True), common=False)


def _forward(states: States) -> Floats:
    """The zero-coupon prices [state, maturity] that their curves imply in a year."""
    curve = states["curve"]
    return np.asarray(curve[:, 1:] / curve[:, 1:2])


def _times(prices: Floats, multiples: Floats) -> Floats:
    """The multiples may reach further."""
    return prices * multiples[:, : prices.shape[1]]


def _discounting_noise(flows: Floats, today: States, table: ScenarioTable, rebasing: Floats) -> Floats:
    """A control variate [path]: flows [year − 1] that are known today, deflated, less their price.

    With no dynamic lapses, taking off that of the guaranteed flows leaves the guaranteed part with no error at all.
    """
    years = slice(1, len(flows) + 1)
    surprises = table.deflator[years] * rebasing[years, None] - today["curve"][0, years, None]
    return np.asarray(mix(flows[None], surprises)[0])
