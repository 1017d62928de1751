"""Closings that take some groups of inputs from one quarter, and the rest from another."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from scr_cli.capital.standard_formula.calculation import Situation
from scr_cli.capital.standard_formula.rate_shocks import ultimate_rate
from scr_cli.capital.standard_formula.settings import FormulaSettings
from scr_cli.capital.steering.attribution import Mix
from scr_cli.closing.closing import Closing
from scr_cli.closing.tables import TableReader
from scr_cli.config.model import EuroFundSettings, ProductSection
from scr_cli.config.paths import by_content
from scr_cli.inputs.intake import Intake
from scr_cli.market.generator import Dynamics
from scr_cli.messages import say
from scr_cli.models.assets import BOND_KINDS, DERIVATIVE, INFLATION
from scr_cli.models.company.fund import Fund
from scr_cli.models.company.regulated import RegulatedCompany
from scr_cli.models.company.restating import restated
from scr_cli.models.decisions import Restatement
from scr_cli.numerics.arrays import Floats
from scr_cli.store.files import hash_value

PORTFOLIO, CURVE, VOLATILITIES, DRIVERS, REGIME = "portfolio", "curve", "volatilities", "inflation_and_credit", "regime"
ADJUSTMENT = "symmetric_adjustment"
# Whatever key is in none of these belongs to the portfolio.
_FUND_KEYS = {
    "lapses": ("lapses",),
    "mortality": ("mortality", "annuity_mortality"),
    "expenses": ("expenses", "commissions"),
    "rules": ("investment", "crediting", "accounting", "rules"),
    "taxes": ("taxes",),
    "methods": ("horizon",),
}
_FORMULA_KEYS = {
    ADJUSTMENT: ("symmetric_adjustment", "unbounded_symmetric_adjustment"),
    "methods": (
        "deferred_tax",
        "risk_margin",
        "risk_margin_curve",
        "surplus_funds",
        "surplus_funds_follow_shocks",
        "lapse_test",
        "small_model",
        "sovereigns",
    ),
}
# These act through the curve or the regime, which are compared as they come out.
_INDIRECT_KEYS = (
    "regime",
    "both_regimes",
    "volatility_adjustments",
    "adjustment_spreads",
    "phased_extrapolation",
    "parameters",
)
# It moves no figure of a closing's own.
_IDLE_KEYS = ("symmetric_adjustment_follows_equity",)
GROUPS = (CURVE, VOLATILITIES, DRIVERS, ADJUSTMENT, PORTFOLIO, *_FUND_KEYS, REGIME)
# What is built from the same quotes still differs: volatilities with the curve, and the curve with the regime.
_GOES_WITH = {VOLATILITIES: CURVE, CURVE: REGIME}
# Policies are merged on these.
_MERGED_ON = (PORTFOLIO, "lapses", "mortality", "taxes", "methods")


@dataclass(frozen=True, eq=False)
class Side:
    closing: Closing
    situation: Situation
    """With its calibrated volatilities."""

    @property
    def funds(self) -> Mapping[str, Fund]:
        assert isinstance(self.situation.model, RegulatedCompany)
        return self.situation.model.funds

    @property
    def prices_on_the_curve(self) -> Floats:
        """The market values of bonds and derivatives, in no order of the file's."""
        assets = self.situation.model.assets
        return np.sort(assets.market_value[assets.of_kind(*BOND_KINDS, DERIVATIVE)])

    def settings(self, fund: str) -> EuroFundSettings:
        settings = self.funds[fund].settings
        assert isinstance(settings, EuroFundSettings)
        return settings


class Mixer:
    def __init__(self, before: Side, now: Side) -> None:
        self._before, self._now = before, now
        common = [name for name in now.funds if name in before.funds]
        digests = {side: _digests(side, common) for side in (before, now)}
        self.changed = [group for group in GROUPS if digests[before][group] != digests[now][group]]
        # For what is alike in both, or moves no figure. It is the same one if the two are swapped.
        self._either = min(digests, key=lambda side: list(digests[side].values()))
        self._merged: dict[tuple[str, tuple[Side, ...]], Fund] = {}
        self._has_new_prices = not np.array_equal(before.prices_on_the_curve, now.prices_on_the_curve)

    def warnings(self) -> Iterator[str]:
        if CURVE in self.changed and self._now.prices_on_the_curve.size and not self._has_new_prices:
            yield say("The curve moved and no bond's market value did, so its effect is that on the liabilities alone.")
        if not self._before.funds.keys() & self._now.funds.keys():
            yield say("The two closings have no fund of the same name, so new assumptions count as the portfolio's.")

    def mixed(self, mix: Mix) -> Situation:
        """The groups of the mix are now's, and the other changed ones are those of before."""
        side = partial(self._side, mix)
        owner, quoted, recipe = side(PORTFOLIO).situation, side(CURVE).situation.parts, side(CURVE).closing.curve_recipe
        # A published curve has its extrapolation in it.
        method = side(REGIME).closing.extrapolation if quoted.liquid else recipe.method
        parts = recipe.extended_otherwise(quoted, method, ultimate_rate(quoted))
        funds = {name: self._fund(name, side) for name in side(PORTFOLIO).funds}
        dynamics = self._dynamics(side, funds)
        if self._has_new_prices:
            # Each portfolio's market values belong to its own curve, so on the other they are priced again.
            # The regulator's extrapolation moves no price.
            of_market = recipe.extended_otherwise(
                quoted, side(PORTFOLIO).closing.extrapolation, ultimate_rate(owner.parts)
            )
            nothing_else = side(PORTFOLIO).closing.real_world.stated({}, parts.curve, years=0)
            move = Restatement(parts.curve, (owner.parts.basic, of_market.basic), dynamics, nothing_else)
            company = RegulatedCompany({name: restated(fund, move) for name, fund in funds.items()})
        else:
            bases = {name: replace(fund.basis, curve=parts.curve, dynamics=dynamics) for name, fund in funds.items()}
            company = RegulatedCompany(
                {name: fund.restated(fund.portfolio, bases[name]) for name, fund in funds.items()}
            )
        return Situation(company, parts, side(REGIME).situation.regime, self.formula_settings(mix), owner.currency)

    def formula_settings(self, mix: Mix) -> FormulaSettings:
        givers = {key: self._side(mix, group) for group, keys in _FORMULA_KEYS.items() for key in keys}
        given = {key: getattr(giver.situation.settings, key) for key, giver in givers.items()}
        return self._side(mix, PORTFOLIO).situation.settings.model_copy(update=given)

    def _side(self, mix: Mix, group: str) -> Side:
        if group not in self.changed:
            return self._side(mix, _GOES_WITH[group]) if group in _GOES_WITH else self._either
        return self._now if group in mix else self._before

    def _fund(self, name: str, side: Callable[[str], Side]) -> Fund:
        """Still in its own closing's market."""
        owner = side(PORTFOLIO)
        own, settings = owner.funds[name], _mixed_settings(name, side)
        sides = tuple(side(group) for group in _MERGED_ON if group in self.changed)
        merged = own if set(sides) <= {owner} else self._merged.get((name, sides))
        if merged is None:
            # What the tables raise doubts about has been said when each closing was read.
            with Intake().opened():
                tables = TableReader(owner.closing.date).of(settings)
            portfolio = tables.portfolio(own.portfolio.policies, own.portfolio.assets)
            portfolio, basis = replace(portfolio, currency=own.portfolio.currency), own.basis
            merged = Fund.build(portfolio, settings, basis.curve, basis.real_world, basis.dynamics)
            self._merged[name, sides] = merged
        places = side("rules").funds.get(name, own).rule_places
        return replace(merged, rule_places=places).restated(merged.portfolio, replace(merged.basis, settings=settings))

    def _dynamics(self, side: Callable[[str], Side], funds: Mapping[str, Fund]) -> Dynamics:
        """A law of inflation or credit that one closing lacks is the other's, where the mix cannot do without."""
        chosen, *both = (each.situation.model.generator.dynamics for each in (side(DRIVERS), self._before, self._now))
        needed = {
            "inflation": any((fund.portfolio.assets.coupon_type == INFLATION).any() for fund in funds.values()),
            "credit": any(fund.settings.investment.purchases("corporate_bond") for fund in funds.values()),
        }
        drivers = {}
        for name, is_needed in needed.items():
            stand_in = getattr(both[0], name) or getattr(both[1], name) if is_needed else None
            drivers[name] = getattr(chosen, name) or stand_in
        return side(VOLATILITIES).situation.model.generator.dynamics.model_copy(update=drivers)


def _mixed_settings(fund: str, side: Callable[[str], Side]) -> EuroFundSettings:
    """A fund that one closing lacks keeps its own assumptions, but for the company's rate of tax."""
    own = side(PORTFOLIO).settings(fund)
    givers = {group: side(group).settings(fund) if fund in side(group).funds else own for group in _FUND_KEYS}
    giver_of = {key: givers[group] for group, keys in _FUND_KEYS.items() for key in keys}
    values = {key: getattr(giver, key) or getattr(own, key) for key, giver in giver_of.items()}
    values["taxes"] = values["taxes"].model_copy(update={"corporate": side("taxes").situation.model.tax_rate})
    products = {}
    for product in dict.fromkeys(name for each in (own, *givers.values()) for name in each.products):
        fields = {
            key: getattr(giver_of.get(key, own).products.get(product, ProductSection()), key)
            for key in ProductSection.model_fields
        }
        products[product] = ProductSection().model_copy(update=fields)
    return own.model_copy(update=values | {"products": products})


def _digests(side: Side, common_funds: list[str]) -> dict[str, str]:
    """By group: a hash of its inputs. Assumptions count only for the funds that both closings have."""
    closing, parts, market = side.closing, side.situation.parts, side.closing.fund_market("change")
    inputs: dict[str, list[Any]] = {group: [] for group in GROUPS}
    inputs[CURVE] = [parts.curve.prices.tolist(), parts.basic.prices.tolist()]
    if parts.liquid:
        # Not the extrapolated rates, which go by the regime.
        inputs[CURVE] = [parts.liquid.prices.tolist(), parts.ufr, parts.adjustment, market.curve]
    inputs[VOLATILITIES] = [market.alone().model_dump(exclude={"inflation", "credit"})]
    if closing.config.has("calibrate"):
        quotes = closing.swaptions.averaged()
        inputs[VOLATILITIES] += [quotes.volatilities.tolist(), closing.config.calibrate.equity_options]
    inputs[DRIVERS] = [market.inflation, market.credit]
    inputs[REGIME] = [side.situation.regime, closing.extrapolation]
    inputs[PORTFOLIO] = [closing.date]
    inputs["taxes"] = [side.situation.model.tax_rate]

    def file_under(groups: Mapping[str, tuple[str, ...]], place: tuple[str, ...], key: str, value: Any) -> None:
        group = next((group for group, keys in groups.items() if key in keys), PORTFOLIO)
        if group == PORTFOLIO or not place or place[0] in common_funds:
            inputs[group].append([*place, key, value])

    for key, value in closing.config.standard_formula:
        if key not in (*_INDIRECT_KEYS, *_IDLE_KEYS):
            file_under(_FORMULA_KEYS, (), key, value)
    for name, settings in closing.config.funds.items():
        for key, value in settings:
            if key != "products":
                file_under(_FUND_KEYS, (name,), key, value)
        for product, own in sorted(settings.products.items()):
            for key, value in own:
                if value != getattr(ProductSection(), key):
                    file_under(_FUND_KEYS, (name, product), key, value)
    return {group: hash_value(by_content(own, closing.intake.digests)) for group, own in inputs.items()}
