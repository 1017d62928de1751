"""When a setting has no effect. Each rule errs toward "it has one": any step that could use it counts, run or not.

The first rule that holds gives the reason.
"""

import datetime
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from scr_cli.capital.tail.settings import SearchSettings
from scr_cli.closing.uses import Path, Use, value_at
from scr_cli.config.schema import SIMULATIONS
from scr_cli.messages import join, say
from scr_cli.models.assets import EQUITY_KINDS
from scr_cli.models.company.portfolio import THE_FUND
from scr_cli.models.company.products.savings.points import ModelPoints
from scr_cli.models.company.settings.products import OwnExpenses

_HALF_A_BASIS_POINT = 0.00005
_ADJUSTMENT_OF_INIT = 0.0014
_LONGEST_YEAR = datetime.timedelta(days=366)
_FACTORS = "market.real_world.factors"
_REINVESTMENT = "model.investment.reinvestment"
# Equity and property keep their drift while they are off. law_doubts has the other factors, and all fat tails.
_LEVELS = ("spread", "lapse", "mortality", "expenses", "equity_volatility", "rate_volatility", "longevity")
_LAWS = (
    *(f"{factor}.volatility" for factor in ("rate_level", "rate_slope", *_LEVELS)),
    *("rate_level.decay", "rate_level.shape", "rate_slope.pivot", "rate_slope.shape"),
)
_OF_SAVINGS = ("lapses", "group_pension", "rounding", "crediting.leavers_share", "rules.dynamic_lapse")
_DYNAMIC = ("lapses.dynamic", "lapses.expected_spread", "rules.dynamic_lapse")
_OF_POLICIES = ("commissions", *(f"expenses.{key}" for key in OwnExpenses.model_fields))
_OF_UNITS = (
    *(f"unit_linked.{key}" for key in ("mix", "bond_maturity", "fund_charge", "retrocession", "switches")),
    *("commissions.on_units", "rounding.unit_charge"),
)
_OF_FLOORS = ("unit_linked.floor_until_age", "rounding.moneyness", "rounding.unit_share")
_OF_ONE_REGIME = ("volatility_adjustments.*", "parameters.*", "phased_extrapolation")
_OF_OUR_OWN_FIT = (
    *("fitting", "design", "box", "widening", "inner", "draws", "view", "outer"),
    *("control_variates", "small_model", "validation.paths", "validation.crossed"),
)

Condition = Callable[[Use], bool]


@dataclass(frozen=True)
class Idle:
    """Under `section`, these keys and all below them do nothing while `holds`. A * stands for any name.

    A key of `model` also stands for that of a company, of one of its funds and of a product.
    """

    section: str
    keys: tuple[str, ...]
    holds: Condition
    reason: str
    switch: str
    """The key that makes it so. Where a later file or --set gives that, the variant is meant, and is only noted."""

    def covering(self, key: Path) -> Path | None:
        """The one of its keys that this is, or lies under."""
        for name in self.keys:
            own = tuple(f"{self.section}.{name}".strip(".").split("."))
            if len(own) <= len(key) and all(ours in ("*", theirs) for ours, theirs in zip(own, key, strict=False)):
                return own
        return None


IDLE: list[Idle] = []


def idle(reason: str, section: str, *keys: str, switch: str = "") -> Callable[[Condition], Condition]:
    """Makes a rule of the condition below it."""

    def add(holds: Condition) -> Condition:
        IDLE.append(Idle(section, keys, holds, say(reason), switch))
        return holds

    return add


def _without(section: str, keys: tuple[str, ...], switch: str, *wanted: str) -> None:
    """Keys that need another of their section to be set, or to have one of these values."""

    def holds(use: Use) -> bool:
        value = _value(use, f"{section}.{switch}")
        return value not in wanted if wanted else not value

    reason = say("{switch} is off, 0 or left out", switch)
    if wanted:
        reason = say("{switch} is not set to {wanted}", switch, join(wanted, "/"))
    IDLE.append(Idle(section, keys, holds, reason, f"{section}.{switch}"))


def _replaced(section: str, keys: tuple[str, ...], by: str, reason: str = "") -> None:
    """Keys that do nothing once that other is given."""
    reason = reason or say("{by} takes its place", by)
    IDLE.append(Idle(section, keys, lambda use: bool(_value(use, by)), reason, by))


def _value(use: Use, dotted: str) -> Any:
    key = tuple(dotted.split("."))
    return value_at(use.settings, key[1:]) if key[0] == "model" else value_at(use.config, key)


@idle("there is no model", "", "market", switch="model")
def _no_model(use: Use) -> bool:
    return use.config.model is None


@idle("volatility_adjustment is not true", "market.curve", "adjustment", switch="market.curve.volatility_adjustment")
def _adjustment_is_off(use: Use) -> bool:
    return not _value(use, "market.curve.volatility_adjustment")


def is_as_init_wrote_it(use: Use, rule: Idle) -> bool:
    """`scr init` once wrote this size beside `volatility_adjustment: false`, in a config that is strict."""
    is_later = use.config.document.is_later(use.key, ("market", "curve", "volatility_adjustment"))
    return rule.holds is _adjustment_is_off and use.value == _ADJUSTMENT_OF_INIT and not is_later


@idle("EIOPA's workbook has its own", "market.curve", "adjustment", switch="market.curve.file")
def _workbook_differs(use: Use) -> bool:
    curve = use.closing.curve
    return bool(curve and curve.kind == "eiopa" and abs(curve.parts.adjustment - use.value) > _HALF_A_BASIS_POINT)


@idle("the curve has no swap rates", "market.curve", "cra", switch="market.curve.file")
def _curve_is_of_spot_rates(use: Use) -> bool:
    return bool(use.closing.curve and use.closing.curve.kind == "spot")


@idle("equity is calibrated", "market", "equity", switch="calibrate.equity_options")
def _equity_is_calibrated(use: Use) -> bool:
    """A put's value in the asset list is still checked against the config's volatility."""
    has_puts = any(fund.portfolio.assets.of_kind("equity_put").any() for fund in use.funds)
    return bool(use.config.calibrate.equity_options) and not (use.config.scenarios.table or has_puts)


@idle("its factor is not in factors", "market.real_world", *_LAWS, switch=_FACTORS)
def _factor_is_off(use: Use) -> bool:
    return use.key[2] not in _value(use, _FACTORS)


@idle("one of the two is not in factors", "market.real_world", "correlations.*.*", switch=_FACTORS)
def _pair_is_off(use: Use) -> bool:
    return not set(use.key[3:]) <= set(_value(use, _FACTORS))


_without("market.inflation", ("mean_reversion",), "volatility")
_replaced("scenarios", ("paths", "draws", "scrambles"), "scenarios.table")
_without("scenarios", ("scrambles",), "draws", "sobol")


# What the policies and the assets leave nothing to do.
@idle("no savings contract follows it", "model", *_OF_SAVINGS, switch="model.products")
@idle("there are no savings", "sensitivities.scenarios.*", "lapse", "lapses", "mass_lapse", "mortality")
def _no_savings(use: Use) -> bool:
    return _none_has(use, lambda points: True)


def _none_has(use: Use, having: Callable[[ModelPoints], Any]) -> bool:
    """Whether none of the model points that it reaches has that, be it a flag or an amount."""
    if use.plan_sells_other_contracts:
        return False
    for points in (fund.savings.points for fund in use.funds):
        reached = [name for name in np.unique(points.sold_as).tolist() if use.reaches(name)]
        if np.logical_and(np.isin(points.sold_as, reached), having(points)).any():
            return False
    return True


@idle("the fund has no savings", "model", "mortality", "taxes.social_levies")
def _has_annuities_alone(use: Use) -> bool:
    """A product's own mortality is that of its annuitants too."""
    return not (use.product or use.settings.model_points or use.plan_sells_other_contracts)


@idle("no policy follows it", "model", *_OF_POLICIES, switch="model.products")
def _no_policy(use: Use) -> bool:
    is_sold = any(use.reaches(segment.product) for segment in use.fund.segments)
    return not (is_sold or use.plan_sells_other_contracts)


@idle("no contract that follows it has units", "model", "unit_linked")
def _no_units_or_floors(use: Use) -> bool:
    return _no_units(use) and _no_floors(use)


@idle("no contract that follows it has units", "model", *_OF_UNITS)
def _no_units(use: Use) -> bool:
    return _none_has(use, lambda points: points.has_units)


@idle("no contract has a death floor", "model", *_OF_FLOORS)
def _no_floors(use: Use) -> bool:
    return _none_has(use, lambda points: points.floor)


@idle("no premium is to come", "model", "expenses.on_premiums", "commissions.on_premiums")
def _no_premiums(use: Use) -> bool:
    return not use.plan_sells and _none_has(use, lambda points: points.premium)


@idle("there is no penalty", "model", "lapses.penalty_years", "rounding.surrender_penalty")
def _no_penalties(use: Use) -> bool:
    """The plan sells each product with the mean penalty of all."""
    if use.plan_sells and use.fund.savings.points.surrender_penalty.any():
        return False
    return _none_has(use, lambda points: points.surrender_penalty)


@idle("there are no annuities", "model", "annuity_mortality", "annuity_tariff")
@idle("there are no annuities", "sensitivities.scenarios.*", "annuitants_mortality")
def _no_annuities(use: Use) -> bool:
    funds = [use.settings] if use.fund_name else use.config.funds.values()
    return not any(fund.annuities or fund.converted_share for fund in funds)


@idle("every contract has a term", "model.per", "retirement_age")
def _all_have_terms(use: Use) -> bool:
    """As read, before retirement gives a term to the others."""
    return not use.plan_sells_other_contracts and bool(use.fund.savings.rows["term"].all())


@idle("no lapse table goes by age", "model.rounding", "age")
def _no_lapses_by_age(use: Use) -> bool:
    tables = use.fund.portfolio.lapse_tables.values()
    return all(len(rates) == 1 for table in tables for rates in (table.total, table.partial) if rates is not None)


@idle("no asset takes it", "model.investment", "dividend_yield", "rental_yield")
def _no_line_takes_yield(use: Use) -> bool:
    """Each line has its own yield; or there is none, and nothing can make the fund buy any."""
    column, assets, optimise = use.key[-1], use.fund.portfolio.assets, use.config.optimise
    is_equity = column == "dividend_yield"
    if is_equity and (assets.of_kind("equity_put").any() or optimise.hedges):
        return False
    lines = assets.of_kind(*EQUITY_KINDS) if is_equity else assets.of_kind("property")
    if np.any(assets.terms[column][lines] < 0):
        return False
    if assets.market_value[lines & (assets.fund == "")].any():
        return True
    kind = "equity" if is_equity else "property"
    has_rule = is_equity and use.settings.rules.equity_weight is not None
    target = getattr(use.settings.investment.target_weights, kind, 0)
    return not (has_rule or target or getattr(optimise, kind))


# What another of the fund's settings replaces or switches off.
@idle("the lapse table has these rates", "model.lapses", "structural", "partial", switch="model.lapses.table")
def _table_has_them(use: Use) -> bool:
    """A product's own list comes before the fund's table."""
    table = use.fund.portfolio.lapse_tables.get(use.product or THE_FUND)
    return table is not None and (use.key[-1] == "structural" or table.partial is not None)


_replaced("model.lapses", ("dynamic", "expected_spread"), "model.rules.dynamic_lapse")
_replaced("model.crediting", ("market_weight", "market_spread"), "model.rules.target_rate")
_without("model.crediting", ("market_spread",), "market_weight")
_without("model.accounting", ("impairment_threshold",), "lasting_impairment")
_without("model.unit_linked", ("bond_maturity",), "mix.bonds")
_without("model.unit_linked", ("retrocession",), "fund_charge")
_without("model.per", ("technical_rate", "profit_share", "charge"), "annuity_share")


@idle("no savings in euros have a dynamic_weight above 0", "model", *_DYNAMIC, switch="model.lapses.dynamic_weight")
def _no_dynamic_lapses(use: Use) -> bool:
    return not (use.plan_sells_other_contracts or use.fund.savings.merged.decrements["dynamic_weight"].any())


_replaced("model.investment", ("reinvestment_maturity",), _REINVESTMENT, say("reinvestment gives the maturities"))
_replaced("model.taxes", ("social_levies",), "model.per", say("a PER bears no yearly levies"))


@idle("no two funds could share an account", "model.crediting", "legal_minimum")
def _has_no_fund_to_pool_with(use: Use) -> bool:
    ordinary = [name for name, fund in use.config.funds.items() if not (fund.per or fund.ring_fenced)]
    return len(ordinary) < 2 or use.fund_name not in ordinary


@idle("no cost is fixed or per policy", "model.expenses", "inflation", switch="model.expenses")
def _no_cost_is_indexed(use: Use) -> bool:
    expenses = use.settings.expenses
    of_products = (each.expenses.per_policy for each in use.settings.products.values())
    return not (expenses.fixed or expenses.per_policy or any(of_products))


# The standard formula and what builds on it.
@idle("no step runs its regime", "standard_formula", *_OF_ONE_REGIME, switch="standard_formula.both_regimes")
def _regime_is_not_run(use: Use) -> bool:
    """The ORSA runs the regime of each of its years, and `change` that of the earlier closing."""
    closing, config = use.closing, use.config
    if not closing.has_fund or config.standard_formula.both_regimes or config.has("change"):
        return False
    dates = closing.date, closing.date + config.orsa.years * _LONGEST_YEAR
    regime = "2027" if use.key[-1] == "phased_extrapolation" else use.key[-1]
    return regime not in {closing.regime_of_the_date, *map(closing.regime_at, dates)}


@idle("the phasing is over", "standard_formula", "phased_extrapolation", switch="valuation_date")
def _phasing_is_over(use: Use) -> bool:
    closing = use.closing
    return closing.has_fund and closing.date.year > max(closing.regimes["2027"].phased_alpha, default=0)


@idle("the rate of tax is 0", "standard_formula", "justified_tax_relief", switch="model.taxes.corporate")
def _no_tax(use: Use) -> bool:
    return not any(fund.taxes.corporate for fund in use.config.funds.values())


@idle("no contract has both euros and units", "standard_formula", "lapse_test")
def _no_mixed_contract(use: Use) -> bool:
    has_switches = any(fund.settings.units.switches.are_on for fund in use.funds)
    return _none_has(use, lambda points: points.has_units & (has_switches | (points.reserve + points.premium > 0)))


@idle("the plan has no premiums", "orsa", "new_business", "premium_shares", switch="orsa.premiums")
def _plan_sells_nothing(use: Use) -> bool:
    return not use.plan_sells


@idle("no section gives an SCR", "limits", "solvency_ratio")
def _no_scr(use: Use) -> bool:
    """A limit that no run tests gives false comfort, even if a step that is called by name would test it."""
    return not any(
        map(use.config.has, (*SIMULATIONS, "standard_formula", "limits.regulatory_ratio", "limits.mcr_ratio"))
    )


_without("standard_formula", ("surplus_funds_follow_shocks",), "surplus_funds", "flat", "economic")
_without("standard_formula.adjustment_spreads", ("country_debt_share",), "country_spread")
_without("orsa", ("nested_inner",), "nested")

# The simulations.
_replaced("nested", ("outer",), "nested.scenarios")
_replaced("accelerate", ("few_paths", "small_model"), "accelerate.external")
_replaced("lsmc", _OF_OUR_OWN_FIT, "lsmc.external")
_without("lsmc", ("box",), "design", "box")
_without("lsmc", ("widening",), "design", "real_world")


@idle("the criterion is not learned", "accelerate", "learn_from", switch="accelerate.criterion")
@idle("the criterion is not learned", "anneal", "learn_from", switch="anneal.criterion")
def _learns_nothing(use: Use) -> bool:
    search = _search(use)
    return search.criterion != "learned" and not search.compare


@idle("the criterion runs no paths", "accelerate", "few_paths", switch="accelerate.criterion")
@idle("the criterion runs no paths", "anneal", "few_paths", switch="anneal.criterion")
def _ranks_on_no_paths(use: Use) -> bool:
    search = _search(use)
    return search.ranked_by != "few_paths" and not search.compare


def _search(use: Use) -> SearchSettings:
    """With `compare`, it tries every criterion."""
    return use.config.anneal if use.key[0] == "anneal" else use.config.accelerate


@idle("the selection is full", "lsmc", "criterion", switch="lsmc.selection")
def _selects_nothing(use: Use) -> bool:
    return _selections(use) == {"full"}


@idle("the selection adds no term", "lsmc", "most_terms", switch="lsmc.selection")
def _adds_no_term(use: Use) -> bool:
    return _selections(use) <= {"full", "backward"}


def _selections(use: Use) -> set[str]:
    return {each.selection for each in (use.config.lsmc, *use.config.lsmc.variants())}


@idle("the weight of this basis is 1", "lsmc", "weighted", switch="lsmc.basis")
def _basis_has_no_weight(use: Use) -> bool:
    return {each.basis for each in (use.config.lsmc, *use.config.lsmc.variants())} <= {"monomial", "legendre"}


@idle("there is no cluster", "execution", "timeout", switch="execution")
def _no_cluster(use: Use) -> bool:
    return not (use.config.execution.scheduler or use.config.execution.local_workers)
