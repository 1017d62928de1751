"""When a setting has no effect. Each errs toward "it has one": any step that could use it counts, run or not."""

import datetime

import numpy as np

from scr_cli.capital.tail.settings import SearchSettings
from scr_cli.closing.product_doubts import SIMULATIONS
from scr_cli.closing.uses import Use
from scr_cli.models.assets import EQUITY_KINDS
from scr_cli.models.company.portfolio import THE_FUND

_HALF_A_BASIS_POINT = 0.00005
_ADJUSTMENT_OF_INIT = 0.0014
_LONGEST_YEAR = datetime.timedelta(days=366)


def is_as_init_wrote_it(use: Use) -> bool:
    """`scr init` once wrote this size beside `volatility_adjustment: false`, in a config that is strict."""
    document, switch = use.config.document, ("market", "curve", "volatility_adjustment")
    return use.value == _ADJUSTMENT_OF_INIT and not document.is_later(use.key, switch)


def workbook_differs(use: Use) -> bool:
    curve = use.closing.curve
    return bool(curve and curve.kind == "eiopa" and abs(curve.parts.adjustment - use.value) > _HALF_A_BASIS_POINT)


def curve_is_of_spot_rates(use: Use) -> bool:
    return bool(use.closing.curve and use.closing.curve.kind == "spot")


def equity_is_calibrated(use: Use) -> bool:
    """A put's value in the asset list is still checked against the config's volatility."""
    has_puts = any(fund.portfolio.assets.of_kind("equity_put").any() for fund in use.funds)
    return bool(use.config.calibrate.equity_options) and not (use.config.scenarios.table or has_puts)


def factor_is_off(use: Use) -> bool:
    return not _are_on(use, use.key[2])


def pair_is_off(use: Use) -> bool:
    return not _are_on(use, *use.key[3:])


def _are_on(use: Use, *factors: str) -> bool:
    assert use.config.market
    return set(factors) <= set(use.config.market.real_world.factors)


def has_annuities_alone(use: Use) -> bool:
    """A product's own mortality is that of its annuitants too."""
    return not (use.product or use.settings.model_points or use.plan_sells_other_contracts)


def no_units(use: Use) -> bool:
    return use.no_savings(lambda points: points.has_units)


def no_floors(use: Use) -> bool:
    return use.no_savings(lambda points: points.floor)


def no_units_or_floors(use: Use) -> bool:
    return no_units(use) and no_floors(use)


def no_premiums(use: Use) -> bool:
    return not use.plan_sells and use.no_savings(lambda points: points.premium)


def no_penalties(use: Use) -> bool:
    """The plan sells each product with the mean penalty of all."""
    if use.plan_sells and use.fund.savings.points.surrender_penalty.any():
        return False
    return use.no_savings(lambda points: points.surrender_penalty)


def all_have_terms(use: Use) -> bool:
    """As read, before retirement gives a term to the others."""
    return not use.plan_sells_other_contracts and bool(use.fund.savings.rows["term"].all())


def no_mixed_contract(use: Use) -> bool:
    has_switches = any(fund.settings.units.switches.are_on for fund in use.funds)
    return use.no_savings(lambda points: points.has_units & (has_switches | (points.reserve + points.premium > 0)))


def no_annuities(use: Use) -> bool:
    funds = [use.settings] if use.fund_name else use.config.funds.values()
    return not any(fund.annuities or fund.converted_share for fund in funds)


def no_lapses_by_age(use: Use) -> bool:
    tables = use.fund.portfolio.lapse_tables.values()
    return all(len(rates) == 1 for table in tables for rates in (table.total, table.partial) if rates is not None)


def no_line_takes_yield(use: Use) -> bool:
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


def table_has_them(use: Use) -> bool:
    """A product's own list comes before the fund's table."""
    table = use.fund.portfolio.lapse_tables.get(use.product or THE_FUND)
    return table is not None and (use.key[-1] == "structural" or table.partial is not None)


def no_dynamic_lapses(use: Use) -> bool:
    return not (use.plan_sells_other_contracts or use.fund.savings.merged.decrements["dynamic_weight"].any())


def no_cost_is_indexed(use: Use) -> bool:
    expenses = use.settings.expenses
    of_products = (each.expenses.per_policy for each in use.settings.products.values())
    return not (expenses.fixed or expenses.per_policy or any(of_products))


def has_no_fund_to_pool_with(use: Use) -> bool:
    ordinary = [name for name, fund in use.config.funds.items() if not (fund.per or fund.ring_fenced)]
    return len(ordinary) < 2 or use.fund_name not in ordinary


def regime_is_not_run(use: Use) -> bool:
    """The ORSA runs the regime of each of its years, and `change` that of the earlier closing."""
    closing, config = use.closing, use.config
    if not closing.has_fund or config.standard_formula.both_regimes or config.has("change"):
        return False
    dates = closing.date, closing.date + config.orsa.years * _LONGEST_YEAR
    regime = "2027" if use.key[-1] == "phased_extrapolation" else use.key[-1]
    return regime not in {closing.regime_of_the_date, *map(closing.regime_at, dates)}


def phasing_is_over(use: Use) -> bool:
    closing = use.closing
    return closing.has_fund and closing.date.year > max(closing.regimes["2027"].phased_alpha, default=0)


def no_tax(use: Use) -> bool:
    return not any(fund.taxes.corporate for fund in use.config.funds.values())


def no_scr(use: Use) -> bool:
    """A limit that no run tests gives false comfort, even if a step that is called by name would test it."""
    return not any(
        map(use.config.has, (*SIMULATIONS, "standard_formula", "limits.regulatory_ratio", "limits.mcr_ratio"))
    )


def learns_nothing(use: Use) -> bool:
    search = _search(use)
    return search.criterion != "learned" and not search.compare


def ranks_on_no_paths(use: Use) -> bool:
    search = _search(use)
    return search.ranked_by != "few_paths" and not search.compare


def _search(use: Use) -> SearchSettings:
    """With `compare`, it tries every criterion."""
    return use.config.anneal if use.key[0] == "anneal" else use.config.accelerate


def selects_nothing(use: Use) -> bool:
    return _selections(use) == {"full"}


def adds_no_term(use: Use) -> bool:
    return _selections(use) <= {"full", "backward"}


def _selections(use: Use) -> set[str]:
    return {each.selection for each in (use.config.lsmc, *use.config.lsmc.variants())}


def basis_has_no_weight(use: Use) -> bool:
    return {each.basis for each in (use.config.lsmc, *use.config.lsmc.variants())} <= {"monomial", "legendre"}


def no_cluster(use: Use) -> bool:
    return not (use.config.execution.scheduler or use.config.execution.local_workers)
