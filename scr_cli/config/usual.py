"""The usual range of each setting. A value outside it is allowed, and doubted.

The ranges are judgement, from French market practice. Each is narrow enough to catch a slip of sign or of a
hundredfold.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from scr_cli.config.schema import Config
from scr_cli.inputs.doubts import Doubt
from scr_cli.messages import join, say
from scr_cli.settings import Settings

Base = Literal["reserves", "assets", "bonds", "equity", "property"]


@dataclass(frozen=True)
class Usual:
    low: float
    high: float
    bears_on: Base = "reserves"
    """The amount at stake."""
    or_zero: bool = True
    """Whether 0 is usual too, as it turns the thing off."""
    measure: Literal["rate", "years", "currency", "share of reserves", "number"] = "rate"
    either_sign: bool = False

    def text(self) -> str:
        if self.measure == "years":
            return say("{low:g} to {high:g} years", self.low, self.high)
        if self.measure == "currency":
            return say("{low:g} to {high:g}, in units of the currency", self.low, self.high)
        ends = say("{low:g}% to {high:g}%", 100 * self.low, 100 * self.high)
        if self.measure == "number":
            ends = say("{low:g} to {high:g}", self.low, self.high)
        if self.either_sign:
            ends = f"±{ends}"
        if self.measure == "share of reserves":
            ends += say(" of reserves")
        spans_zero = self.low <= 0 <= self.high
        return say("{ends}, or 0", ends) if self.or_zero and not spans_zero else ends


USUAL = {
    "market.curve.adjustment": Usual(0.0001, 0.006),
    "market.curve.cra": Usual(0.0005, 0.0035),
    "market.curve.ufr": Usual(0.015, 0.055, or_zero=False),
    "market.curve.last_liquid_point": Usual(10, 50, measure="years"),
    "market.rates.volatility": Usual(0.002, 0.025),
    "market.rates.second_volatility": Usual(0.001, 0.025),
    "market.equity.volatility": Usual(0.08, 0.45, "equity"),
    "market.equity.first_years": Usual(0.08, 0.6, "equity"),
    "market.property.volatility": Usual(0.03, 0.25, "property"),
    "market.property.first_years": Usual(0.03, 0.35, "property"),
    "market.correlations.rates_equity": Usual(0.005, 0.9, "equity", either_sign=True),
    "market.correlations.rates_property": Usual(0.005, 0.9, "property", either_sign=True),
    "market.correlations.equity_property": Usual(0.05, 0.95, "property"),
    "market.inflation.break_even": Usual(0.003, 0.05, or_zero=False),
    "market.inflation.volatility": Usual(0.002, 0.02),
    "market.credit.intensity": Usual(0.001, 0.04, "bonds"),
    "market.credit.long_intensity": Usual(0.001, 0.04, "bonds"),
    "market.credit.volatility": Usual(0.01, 0.25, "bonds"),
    "market.credit.mean_reversion": Usual(0.02, 2, "bonds", or_zero=False, measure="number"),
    "market.credit.by_rating": Usual(0.1, 30, "bonds", measure="number"),
    "market.credit.recovery": Usual(0.1, 0.7, "bonds"),
    "market.real_world.rate_level.volatility": Usual(0.003, 0.02, "bonds"),
    "market.real_world.rate_level.decay": Usual(0.002, 0.3, "bonds"),
    "market.real_world.rate_slope.volatility": Usual(0.0005, 0.015, "bonds"),
    "market.real_world.rate_slope.pivot": Usual(1, 20, "bonds", measure="years"),
    "market.real_world.equity.volatility": Usual(0.1, 0.35, "equity"),
    "market.real_world.equity.risk_premium": Usual(0.005, 0.08, "equity"),
    "market.real_world.property.volatility": Usual(0.04, 0.25, "property"),
    "market.real_world.property.risk_premium": Usual(0.005, 0.06, "property"),
    "market.real_world.spread.volatility": Usual(0.001, 0.015, "bonds"),
    "market.real_world.rate_curvature.volatility": Usual(0.0002, 0.01, "bonds"),
    "market.real_world.government_spread.volatility": Usual(0.0005, 0.015, "bonds"),
    "market.real_world.default.volatility": Usual(0.1, 1.2, "bonds"),
    "market.real_world.default.recovery": Usual(0.1, 0.7, "bonds"),
    "market.real_world.default.downgrade_rate": Usual(0.01, 0.3, "bonds"),
    "market.real_world.mass_lapse.one_in_200": Usual(0.05, 0.7),
    "market.real_world.inflation.volatility": Usual(0.001, 0.015),
    "market.real_world.currency.volatility": Usual(0.04, 0.25, "assets"),
    "market.real_world.lapse.volatility": Usual(0.03, 0.4),
    "market.real_world.mortality.volatility": Usual(0.01, 0.12),
    "market.real_world.longevity.volatility": Usual(0.01, 0.12),
    "market.real_world.expenses.volatility": Usual(0.01, 0.2),
    "market.real_world.equity_volatility.volatility": Usual(0.03, 0.45, "equity"),
    "market.real_world.rate_volatility.volatility": Usual(0.03, 0.45),
    "market.real_world.correlations.equity.property": Usual(0.05, 0.95, "property"),
    "market.real_world.correlations.property.equity": Usual(0.05, 0.95, "property"),
    "market.real_world.correlations.equity.spread": Usual(-0.95, -0.05, "equity"),
    "market.real_world.correlations.spread.equity": Usual(-0.95, -0.05, "equity"),
    "market.real_world.correlations.property.spread": Usual(-0.95, -0.05, "property"),
    "market.real_world.correlations.spread.property": Usual(-0.95, -0.05, "property"),
    "model.opening.ppb": Usual(0, 0.1, measure="share of reserves"),
    "model.opening.capitalisation_reserve": Usual(0.0005, 0.06, measure="share of reserves"),
    "model.opening.liquidity_provision": Usual(0, 0.03, measure="share of reserves"),
    "model.opening.shareholders_equity": Usual(0.005, 0.3, measure="share of reserves"),
    "model.lapses.structural": Usual(0.003, 0.25),
    "model.lapses.partial": Usual(0.001, 0.15),
    "model.lapses.dynamic.alpha": Usual(-0.1, -0.01),
    "model.lapses.dynamic.beta": Usual(-0.04, -0.001),
    "model.lapses.dynamic.gamma": Usual(0.001, 0.03),
    "model.lapses.dynamic.delta": Usual(0.005, 0.08),
    "model.lapses.dynamic.minimum": Usual(-0.15, -0.005),
    "model.lapses.dynamic.maximum": Usual(0.03, 0.6),
    "model.lapses.dynamic_weight": Usual(0.05, 3, measure="number"),
    "model.lapses.expected_spread": Usual(0.0001, 0.02, either_sign=True),
    "model.lapses.penalty_years": Usual(0, 10, measure="years"),
    "model.expenses.per_policy": Usual(3, 300, measure="currency"),
    "model.expenses.on_reserves": Usual(0.0002, 0.015),
    "model.expenses.on_premiums": Usual(0.001, 0.05),
    "model.expenses.on_benefits": Usual(0.0005, 0.03),
    "model.expenses.on_assets": Usual(0.0001, 0.005, "assets"),
    "model.expenses.fixed": Usual(0.00005, 0.01, measure="share of reserves"),
    "model.commissions.on_reserves": Usual(0.0002, 0.01),
    "model.commissions.on_units": Usual(0.001, 0.015),
    "model.commissions.on_premiums": Usual(0.001, 0.05),
    "model.unit_linked.fund_charge": Usual(0.002, 0.03),
    "model.unit_linked.retrocession": Usual(0.05, 0.7),
    "model.unit_linked.floor_until_age": Usual(60, 100, measure="years"),
    "model.unit_linked.switches.to_units": Usual(0.001, 0.1),
    "model.unit_linked.switches.to_euro": Usual(0.001, 0.1),
    "model.per.annuity_share": Usual(0.02, 1),
    "model.per.technical_rate": Usual(0.0005, 0.035),
    "model.per.profit_share": Usual(0.5, 1),
    "model.per.charge": Usual(0.0005, 0.03),
    "model.crediting.leavers_share": Usual(0.3, 1),
    "model.expenses.inflation": Usual(0.003, 0.06),
    "model.investment.target_weights.equity": Usual(0.005, 0.35, "assets"),
    "model.investment.target_weights.property": Usual(0.005, 0.25, "assets"),
    "model.investment.target_weights.cash": Usual(0.002, 0.2, "assets"),
    "model.investment.corridor": Usual(0.002, 0.1, "assets"),
    "model.investment.reinvestment_maturity": Usual(2, 30, "bonds", measure="years"),
    "model.investment.reinvestment.maturity": Usual(1, 30, "bonds", measure="years"),
    "model.investment.dividend_yield": Usual(0.005, 0.06, "equity"),
    "model.investment.rental_yield": Usual(0.01, 0.08, "property"),
    "model.crediting.market_maturity": Usual(1, 30, measure="years"),
    "model.crediting.market_weight": Usual(0.05, 1),
    "model.crediting.market_spread": Usual(0.0001, 0.02, either_sign=True),
    "model.crediting.minimum_margin": Usual(0.0001, 0.01),
    "model.crediting.legal_financial_share": Usual(0.85, 1, or_zero=False),
    "model.crediting.legal_technical_share": Usual(0.9, 1, or_zero=False),
    "model.accounting.impairment_threshold": Usual(0.7, 0.8, "equity", or_zero=False),
    "model.taxes.corporate": Usual(0.1, 0.45),
    "model.taxes.social_levies": Usual(0.1, 0.25),
    "model.rounding.guaranteed_rate": Usual(0, 0.01),
    "model.rounding.profit_share": Usual(0, 0.1),
    "model.rounding.charge": Usual(0, 0.005),
    "model.rounding.last_credited_rate": Usual(0, 0.01),
    "model.rounding.surrender_penalty": Usual(0, 0.05),
    "lsmc.validation.mean_error": Usual(0, 0.1),
    "lsmc.validation.max_error": Usual(0, 0.2),
    "adaptive.precision": Usual(0, 0.1),
    "standard_formula.earned_premiums": Usual(0.002, 0.5, measure="share of reserves"),
    "standard_formula.previous_earned_premiums": Usual(0.002, 0.5, measure="share of reserves"),
    "standard_formula.justified_tax_relief": Usual(0.0001, 0.02, measure="share of reserves"),
    "standard_formula.foreseeable_dividends": Usual(0.0001, 0.03, measure="share of reserves"),
    "standard_formula.volatility_adjustments": Usual(0.0001, 0.008),
    "standard_formula.adjustment_spreads.risk_corrected_spread": Usual(0.0005, 0.01),
    "standard_formula.adjustment_spreads.country_spread": Usual(0.0005, 0.015),
    "standard_formula.adjustment_spreads.country_debt_share": Usual(0.3, 1),
    "standard_formula.adjustment_spreads.sensitivity_ratio": Usual(0.05, 1),
    "sensitivities.scenarios.rates": Usual(0.0003, 0.05, "bonds", either_sign=True),
    "sensitivities.scenarios.government_spreads": Usual(0.0003, 0.05, "bonds", either_sign=True),
    "sensitivities.scenarios.corporate_spreads": Usual(0.0003, 0.05, "bonds", either_sign=True),
    "sensitivities.scenarios.equity": Usual(0.01, 1, "equity", either_sign=True),
    "sensitivities.scenarios.property": Usual(0.01, 1, "property", either_sign=True),
    "sensitivities.scenarios.mass_lapse": Usual(0.01, 0.8),
    "orsa.premiums": Usual(0.002, 0.5, measure="share of reserves"),
    "orsa.payout": Usual(0.05, 1),
    "orsa.target_ratio": Usual(1, 3),
    "orsa.actions.no_dividend.below": Usual(0.5, 20, or_zero=False),
    "orsa.actions.less_equity.below": Usual(0.5, 20, or_zero=False),
    "orsa.actions.less_equity.by": Usual(0.02, 0.95, "equity", or_zero=False),
    "orsa.actions.new_capital.below": Usual(0.5, 20, or_zero=False),
    "limits.regulatory_ratio": Usual(0.5, 5, or_zero=False),
    "limits.mcr_ratio": Usual(0.5, 15, or_zero=False),
    "limits.solvency_ratio": Usual(0.5, 5, or_zero=False),
    "orsa.tolerance": Usual(0, 0.2),
}


def unusual_settings(config: Config, amounts: Mapping[Base, float]) -> Iterator[Doubt]:
    """Those outside `model`. `amounts` are the company's, at market value for assets."""
    for key, usual in USUAL.items():
        if not key.startswith("model."):
            yield from _doubt(config, key, _numbers(config, key), usual, amounts)


def unusual_fund_settings(config: Config, fund: str, amounts: Mapping[Base, float]) -> Iterator[Doubt]:
    """Those of one fund, whose own the `amounts` are."""
    for key, usual in USUAL.items():
        section, _, own_key = key.partition(".")
        if section == "model":
            values = _numbers(config.funds[fund], own_key)
            yield from _doubt(config, config.fund_key(fund, own_key), values, usual, amounts)
            for name, product in config.funds[fund].products.items():
                product_key = config.fund_key(fund, f"products.{name}.{own_key}")
                yield from _doubt(config, product_key, _numbers(product, own_key), usual, amounts)


def _doubt(
    config: Config, key: str, values: list[float], usual: Usual, amounts: Mapping[Base, float]
) -> Iterator[Doubt]:
    size = {"currency": 1 / config.unit_size, "share of reserves": amounts["reserves"]}.get(usual.measure, 1)
    unusual = [each for each in values if not _is_usual(each, usual, size)]
    if unusual:
        found = join(say("{value:,.10g}", each) for each in unusual)
        if usual.measure == "currency" and config.unit_size != 1:
            found += say(", in {amount_unit}", config.amount_unit)
        yield config.doubt(key, found, usual.text(), amounts[usual.bears_on])


def _is_usual(value: float, usual: Usual, size: float) -> bool:
    if usual.either_sign:
        value = abs(value)
    return (value == 0 and usual.or_zero) or usual.low * size <= value <= usual.high * size


def _numbers(value: Any, key: str) -> list[float]:
    """All those under a dotted key, which passes through lists and through settings by name.

    There are none where the config has no such key, as a rate model may lack a parameter.
    """
    part, _, rest = key.partition(".")
    if value is None:
        return []
    if isinstance(value, tuple):
        return [number for each in value for number in _numbers(each, key)]
    if isinstance(value, dict):
        if not key or any(isinstance(each, Settings) for each in value.values()):
            return _numbers(tuple(value.values()), key)
        return _numbers(value.get(part), rest)
    return _numbers(getattr(value, part, None), rest) if key else [value]
