"""The euro fund behind the Model protocol."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from scr_cli.market.curve import Curve
from scr_cli.market.generator import Dynamics, Generator
from scr_cli.market.real_world import Moves, RealWorld
from scr_cli.market.table import ScenarioTable
from scr_cli.market.year_prices import YearPrices
from scr_cli.models.euro_fund import opening
from scr_cli.models.euro_fund.bonds import build_ladders
from scr_cli.models.euro_fund.engine import Engine
from scr_cli.models.euro_fund.kernel.layout import Schedule
from scr_cli.models.euro_fund.merging import merge
from scr_cli.models.euro_fund.portfolio import Portfolio
from scr_cli.models.euro_fund.settings import FundSettings
from scr_cli.models.euro_fund.stresses import repriced
from scr_cli.models.protocol import Opening, Paths, PathValues, States
from scr_cli.numerics.arrays import Columns, Floats, mix

_BOOK_ASSETS = ("cash", "bonds_book", "equity_book", "property_book")
_BOOK_LIABILITIES = (
    "reserves",
    "ppb",
    "capitalisation_reserve",
    "liquidity_provision",
    "shareholders_equity",
)
_MARKET_ASSETS = ("cash", "bonds", "equity", "property")


class EuroFund:
    """Beside the kernel's own fields, a state holds `curve`, the zero-coupon prices from its date; the
    multipliers `equity_volatility` and `rate_volatility`; and `widening`, for each calendar year the spread moves
    so far × the years that its flow then had to run.
    """

    def __init__(
        self,
        portfolio: Portfolio,
        settings: FundSettings,
        curve: Curve,
        dynamics: Dynamics,
        real_world: RealWorld,
    ) -> None:
        self.portfolio, self.settings, self.real_world = portfolio, settings, real_world
        horizon, expenses = settings.horizon, settings.expenses
        longest = int(portfolio.assets.maturity.max())
        yearly_reach = max(settings.investment.reinvestment_maturity, settings.crediting.market_maturity)
        last_rung = max(longest, horizon + yearly_reach)
        self.classes = merge(portfolio, settings, real_world.mortality.volatility)
        self.ladders = build_ladders(portfolio.assets, curve, real_world.spread, last_rung)
        policy_cost = expenses.per_policy * (1 + expenses.inflation) ** np.arange(float(horizon))
        self.engine = Engine(
            opening.flatten_rules(settings, portfolio.assets, self.ladders.longest),
            Schedule(self.classes.terms, self.classes.decrements, policy_cost, np.full(horizon, expenses.on_reserves)),
            last_rung,
        )
        self.factors = replace(real_world.risk_factors(), units=real_world.units(curve))
        self.generator = Generator(curve, dynamics, horizon, maturities=max(longest, yearly_reach, 2))
        self._today = opening.opening_state(portfolio, settings, curve, self.classes, self.ladders)

    def today(self) -> States:
        return self._today

    def advance(self, states: States, factors: Floats) -> tuple[States, Floats]:
        return self._run_year(states, *self._year_moves(states, factors))

    def advance_to(self, states: States, factors: Floats, prices: YearPrices) -> tuple[States, Floats]:
        moves, forward = self._year_moves(states, factors)
        equity = prices.equity * states["curve"][:, 1]
        return self._run_year(states, replace(moves, prices=prices.curves(forward) / forward, equity=equity), forward)

    def year_prices(self, factors: Floats) -> YearPrices:
        moves, forward = self._year_moves(self._today, factors)
        equity = moves.equity / self._today["curve"][:, 1]
        return YearPrices(equity, np.arange(1, forward.shape[1]), (forward * moves.prices)[:, 1:])

    def shock(self, states: States, factors: Floats) -> States:
        """Book values stay, and so does the rate that policyholders expected last year."""
        moves = self.real_world.moves(factors, states["curve"].shape[1] - 1, years=0)
        arrays = {**states.arrays, **self._moved(states, moves, states.year)}
        arrays["curve"] = states["curve"] * moves.prices
        arrays["equity"] = states["equity"] * moves.equity
        arrays["property"] = states["property"] * moves.real_estate
        return repriced(States(states.year, arrays))

    def value(self, states: States, paths: Paths, guarantees: bool = False) -> PathValues:
        paths = self._at_own_volatility(states, paths)
        rebasing = paths.table.rebasing(states["curve"])
        result = self.engine.run(states, paths, rebasing, self.settings.horizon - states.year, guarantees=guarantees)
        names = ("assets", "best_estimate", "tax", "shareholders")
        assets, best_estimate, tax, shareholders = (result.totals[name].reshape(len(states), -1) for name in names)
        controls = result.controls.reshape(-1, *assets.shape)
        guaranteed = None
        if guarantees:
            guaranteed = (result.totals["guaranteed"] - self._discounting_noise(states, paths.table, rebasing[0]))[None]
        return PathValues(assets, best_estimate, tax, shareholders, controls, guaranteed)

    def _discounting_noise(self, today: States, table: ScenarioTable, rebasing: Floats) -> Floats:
        """A control variate [path]: the guaranteed flows under structural lapses, deflated, less their known price.

        With no dynamic lapses, taking it off leaves the guaranteed part with no error at all.
        """
        flows = opening.structural_guaranteed_flows(today, self.engine.rules, self.engine.schedule)
        years = slice(1, len(flows) + 1)
        surprises = table.deflator[years] * rebasing[years, None] - today["curve"][0, years, None]
        return np.asarray(mix(flows[None], surprises)[0])

    def variables(self, states: States) -> dict[str, Floats]:
        assets, curve = _total(states.arrays, _MARKET_ASSETS), states["curve"]
        income = states["flow"][:, states.year + 1] + states["book"][:, states.year + 1] - states["bonds_book"]
        long_term = self.settings.crediting.market_maturity
        return {
            "assets": assets,
            "reserves": states["reserves"],
            "ppb": states["ppb"],
            "unrealised_gains": assets - _total(states.arrays, _BOOK_ASSETS),
            "equity_gains": states["equity"] + states["property"] - states["equity_book"] - states["property_book"],
            "book_yield": income / np.maximum(states["bonds_book"], 1e-300),
            "credited_rate": (states["reserve"] * states["credited_rate"]).sum(axis=1)
            / np.maximum(states["reserves"], 1e-300),
            "book_equity": states["shareholders_equity"] + states["capitalisation_reserve"],
            **{name: states[name] for name in ("tax_losses", "lapse_level", "expense_level")},
            **{f"{name}_level": states[name] for name in ("equity_volatility", "rate_volatility")},
            "short_rate": 1 / curve[:, 1] - 1,
            "long_rate": curve[:, long_term] ** (-1 / long_term) - 1,
        }

    def opening(self) -> Opening:
        tables: dict[str, Columns] = {
            "classes": {"class": np.arange(len(self.classes)), **self.classes.table},
            "model_points": {"id": self.portfolio.model_points.id, "class": self.classes.members},
            "bonds": self.ladders.lines,
        }
        return Opening(opening.adjusted_net_assets(self.portfolio, self.settings), tables)

    def ledger(self, table: ScenarioTable, detailed: bool = False) -> dict[str, Floats]:
        rebasing, names = table.rebasing(self._today["curve"]), self.engine.ledger_names(detailed)
        accounts = self.engine.run(
            self._today, Paths(table), rebasing, self.settings.horizon, ledger_names=names
        ).ledger
        return accounts | {
            "market_assets": _total(accounts, _MARKET_ASSETS),
            "book_assets": _total(accounts, _BOOK_ASSETS),
            "book_liabilities": _total(accounts, _BOOK_LIABILITIES),
        }

    def _year_moves(self, states: States, factors: Floats) -> tuple[Moves, Floats]:
        """The moves, and the forward prices in a year that they apply to."""
        curve = states["curve"]
        return self.real_world.moves(factors, curve.shape[1] - 2, years=1), curve[:, 1:] / curve[:, 1:2]

    def _run_year(self, states: States, moves: Moves, forward: Floats) -> tuple[States, Floats]:
        """Lapses, mortality and expenses are at their new levels all year; markets move at its end."""
        curve, next_curve = states["curve"], forward * moves.prices
        changes = self._moved(states, moves, states.year + 1)
        paths = Paths(self._real_world_table(curve, next_curve, moves), common=False)
        moved = states.changed(changes)
        result = self.engine.run(moved, paths, np.ones_like(curve), years=1, keep_states=True)
        return States(states.year + 1, changes | result.states | {"curve": next_curve}), result.totals["shareholders"]

    def _at_own_volatility(self, states: States, paths: Paths) -> Paths:
        """A volatility cannot be rebased, so each state gets a table of its own from the same draws."""
        if paths.draws is None or not self.real_world.moves_volatility():
            return paths
        draws = np.tile(paths.draws, len(states)) if paths.common else paths.draws
        each = paths.per_state(len(states))
        scales = (np.repeat(states[name], each) for name in ("rate_volatility", "equity_volatility"))
        return Paths(self.generator.table(draws, *scales), common=False)

    def _moved(self, states: States, moves: Moves, date: int) -> dict[str, Floats]:
        """The new levels of the assumptions, and bond flows after spreads have moved at that date."""
        years_to_run = np.maximum(np.arange(states["flow"].shape[1]) - date, 0)
        widening = states["widening"] + np.outer(moves.spread, years_to_run)
        change = self.ladders.flows_after(widening) - self.ladders.flows_after(states["widening"])
        return {
            "widening": widening,
            "flow": states["flow"] + states["opening_bonds_held"][:, None] * change,
            "lapse_level": states["lapse_level"] * moves.lapse,
            "mortality_level": states["mortality_level"] * moves.mortality,
            "expense_level": states["expense_level"] * moves.expenses,
            "equity_volatility": states["equity_volatility"] * moves.equity_volatility,
            "rate_volatility": states["rate_volatility"] * moves.rate_volatility,
        }

    def _real_world_table(self, curve: Floats, next_curve: Floats, moves: Moves) -> ScenarioTable:
        """One year, with one path for each state and no discounting."""
        reach = min(self.generator.maturities, curve.shape[1] - 1)
        # At its far end the later curve is a year short, where the fund has nothing left to price.
        later = np.pad(next_curve, ((0, 0), (0, 1)), mode="edge")
        ones, growth = np.ones(len(curve)), 1 / curve[:, 1]
        return ScenarioTable(
            self.generator.curve,
            deflator=np.stack([ones, ones]),
            zero_coupon=np.stack([curve[:, 1 : reach + 1].T, later[:, 1 : reach + 1].T]),
            equity=np.stack([ones, growth * moves.equity]),
            real_estate=np.stack([ones, growth * moves.real_estate]),
        )


def _total(arrays: Mapping[str, Floats], names: tuple[str, ...]) -> Floats:
    return sum((arrays[name] for name in names[1:]), start=arrays[names[0]])
