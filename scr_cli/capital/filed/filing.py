"""The filed ratio of many states at once: after an instant move, or in a year of the business plan.

Each figure of today's standard formula moves with what has been valued on the state, or else with a volume. Tax,
ring-fencing and the tiers are then worked out as today. So today's own state gives today's ratio.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np

from scr_cli.capital.filed.amounts import (
    BEFORE_TAX,
    CONCENTRATION,
    FEWER_LAPSES,
    MASS_LAPSES,
    TAX,
    Amounts,
    StateAmounts,
    of_part,
)
from scr_cli.capital.filed.state_stresses import ADJUSTMENT, OTHER_EQUITY, TYPE_1, adjustment_variable, rate_stresses
from scr_cli.capital.standard_formula import aggregation, ring_fencing
from scr_cli.capital.standard_formula.aggregation import LIFE, Charges
from scr_cli.capital.standard_formula.calculation import CommonPaths, Formula
from scr_cli.capital.standard_formula.own_funds import Tiers, surplus_discount
from scr_cli.capital.standard_formula.ring_fencing import BeforeTax
from scr_cli.capital.standard_formula.risk_margin import risk_margin
from scr_cli.capital.standard_formula.scenarios import BASE
from scr_cli.capital.standard_formula.undertaking import Position
from scr_cli.market.curve import LONGEST_MATURITY
from scr_cli.models.protocol import States
from scr_cli.models.stress import RegulatedModel
from scr_cli.numerics.arrays import Floats

RATE_SCENARIOS = ("rate_up", "rate_down")
# A state tells no asset lines apart, so these losses are a little off today's. They follow in proportion.
_IN_PROPORTION = (TYPE_1, OTHER_EQUITY, "property", "spread", CONCENTRATION)
_WIDEST_PROPORTION = 2.0
_DISCOUNTS = ("margin_discount", "surplus_discount", *(f"surplus_discount:{name}" for name in RATE_SCENARIOS))


@dataclass(frozen=True)
class Coverage:
    """Each as [state]."""

    own_funds: Floats
    """Before the risk margin."""
    eligible: Floats
    scr: Floats


@dataclass(frozen=True)
class PlanDate:
    """Where states stand in the business plan. By default, they are today's after a move."""

    number: int = 0
    premiums: tuple[float, float] | None = None
    """Earned in euros in the year that has ended, and in the one before. None for today's."""
    injected: Floats | float = 0.0
    """What shareholders have had to put in, which is not counted."""


@dataclass(frozen=True)
class _Part:
    position: Position
    """Today's."""
    model: RegulatedModel
    margin: float
    """Its share of today's risk margin."""
    today: Mapping[str, float]
    """Its amounts and variables in today's state."""


@dataclass(frozen=True)
class _PartNow:
    """One part in some states. Each is [state]."""

    losses: Charges
    """Net, by scenario, with those from outside."""
    operational: Floats
    growth: Floats
    """Of its assets."""


@dataclass(frozen=True)
class Filing:
    amounts: StateAmounts
    company: Position
    parts: Mapping[str, _Part]
    corrections: Sequence[float]
    """Added to each field of a Coverage: the closing's own figure, less that of the quick calculation."""

    @classmethod
    def of(cls, amounts: StateAmounts, formula: Formula, common: CommonPaths, corrections: Sequence[float]) -> "Filing":
        """Today's amounts are valued on those paths."""
        model, margins = amounts.model, ring_fencing.margins_of(formula.position, formula.parts)
        parts = {
            name: _Part(position, model.only(amounts.funds[name]), margins[name], {})
            for name, position in formula.parts.items()
        }
        values, _ = amounts.value(model.today(), common.paths(model), common.sample.weights)
        today = values | cls(amounts, formula.position, parts, corrections).variables(model.today())
        anchored = {
            name: replace(part, today={key: float(own[0]) for key, own in of_part(today, name).items()})
            for name, part in parts.items()
        }
        return cls(amounts, formula.position, anchored, corrections)

    def known_today(self) -> Amounts:
        """The amounts and variables of today's state."""
        return {
            f"{name}/{key}": np.array([own]) for name, part in self.parts.items() for key, own in part.today.items()
        }

    def variables(self, states: States) -> Amounts:
        """Those of each part, and how the curve has moved the discounting of its risk margin and surplus funds."""
        model, today = self.amounts.model, self.amounts.today

        def move_to(curves: Floats) -> Floats:
            reach = curves.shape[1]
            return np.pad(
                curves / today.parts.curve.prices[:reach], ((0, 0), (0, LONGEST_MATURITY + 1 - reach)), "edge"
            )

        moves, shocked = move_to(model.curves(states)), {}
        if today.settings.surplus_funds == "economic" and today.settings.shocks_surplus_funds:
            stresses = rate_stresses(model, states, today.parts, today.regime)
            shocked = {name: move_to(np.asarray(stress.prices)) for name, stress in stresses.items()}
        adjustment = adjustment_variable(self.amounts.stresses, states)
        variables: Amounts = {}
        for name, part in self.parts.items():
            undertaking = part.position.undertaking
            regime, basic = undertaking.basis.regime, undertaking.basis.curves.basic.prices
            benefits, prices = undertaking.flows.euro_benefits, basic * moves
            own = part.model.variables(states) | {
                "equity_held": part.model.equity_held(states),
                "margin_discount": risk_margin(part.position.reference_scr, prices, regime.risk_margin),
                "surplus_discount": surplus_discount(benefits, prices, regime.own_funds),
                **adjustment,
            }
            for scenario, move in shocked.items():
                own[f"surplus_discount:{scenario}"] = surplus_discount(benefits, basic * move, regime.own_funds)
            variables |= {f"{name}/{key}": values for key, values in own.items()}
        return variables

    def regressors(self, amount: str) -> list[str]:
        """The variables that may explain one amount."""
        part, _, name = amount.partition("/")
        amounts = (*RATE_SCENARIOS, *_IN_PROPORTION, *MASS_LAPSES, FEWER_LAPSES, BEFORE_TAX, TAX, *_DISCOUNTS)
        idle = () if name in (TYPE_1, OTHER_EQUITY) else (ADJUSTMENT,)
        return [f"{part}/{key}" for key in self.parts[part].today if key not in (*amounts, *idle)]

    def rate_gap(self, known: Mapping[str, Floats]) -> Floats:
        """What the rise of rates loses beyond the fall. Where this changes sign, the SCR jumps."""
        losses = [self._moved(part, of_part(known, name), PlanDate()).losses for name, part in self.parts.items()]
        return np.asarray(sum(each["rate_up"] - each["rate_down"] for each in losses))

    def cover(self, known: Mapping[str, Floats], year: PlanDate, rate_scenario: str | None = None) -> Coverage:
        """From the states' amounts and variables. `rate_scenario` is kept even where the other loses more."""
        basis, undertaking = self.company.undertaking.basis, self.company.undertaking
        by_part = {name: of_part(known, name) for name in self.parts}
        now = {name: self._moved(part, by_part[name], year) for name, part in self.parts.items()}
        scenarios = dict.fromkeys(name for each in now.values() for name in each.losses)
        deciding = {name: sum(each.losses.get(name, 0.0) for each in now.values()) for name in scenarios}
        if rate_scenario:
            deciding[rate_scenario] = np.inf

        before_tax, margins, differences = {}, [], []
        for name, part in self.parts.items():
            net, own = aggregation.modules(now[name].losses, deciding, basis.regime), by_part[name]
            margins.append(_margin(part, own, net["life"] + now[name].operational))
            differences.append(_temporary_differences(part, own, margins[-1]))
            before_tax[name] = _before_tax(part, own, now[name], net["bscr"], margins[-1], differences[-1])
        if basis.settings.deferred_tax == "projected":
            alone_today = sum(part.position.projected_tax for part in self.parts.values())
            tax = self.company.projected_tax + sum(each.tax_alone for each in before_tax.values()) - alone_today
        else:
            tax = basis.tax_rate * np.maximum(sum(differences), 0)

        notionals = ring_fencing.after_tax(before_tax, tax, undertaking).values()
        own_funds_gap, eligible_gap, scr_gap = self.corrections
        scr, basic = sum(each.scr for each in notionals), sum(each.own_funds for each in notionals) - year.injected
        # In a later year, the dividend has been paid.
        dividends = 0.0 if year.number else basis.settings.foreseeable_dividends
        unrestricted = basic - undertaking.debt - dividends - sum(each.restriction for each in notionals)
        debts = undertaking.debts
        eligible = Tiers(unrestricted, debts["restricted_1"], debts["2"], debts["3"]).for_scr(
            scr, basis.regime.own_funds
        )
        own_funds = basic + sum(margins) + undertaking.given("risk_margin")
        return Coverage(own_funds + own_funds_gap, eligible.total + eligible_gap, np.asarray(scr + scr_gap))

    def _moved(self, part: _Part, own: Amounts, year: PlanDate) -> _PartNow:
        position, today = part.position, part.today
        growth = _over(own["assets"], today["assets"])
        losses = _losses(part, own, growth, year.number)
        for name, loss in position.undertaking.outside_losses.items():
            losses[name] = losses.get(name, 0.0) + loss

        volumes, modelled = position.volumes, position.modelled_volumes
        in_euros = own["assets"] - own["units"] - own[BEFORE_TAX]
        provisions = volumes.provisions + in_euros - (today["assets"] - today["units"] - today[BEFORE_TAX])
        volumes = replace(volumes, provisions=provisions)
        if year.premiums:
            share = _over(position.undertaking.total("reserves"), self.company.undertaking.total("reserves"))
            volumes = replace(
                volumes,
                premiums=volumes.premiums - modelled.premiums + share * year.premiums[0],
                last_premiums=volumes.last_premiums - modelled.last_premiums + share * year.premiums[1],
                unit_linked_expenses=volumes.unit_linked_expenses * _over(own["units"], today["units"]),
            )
        rules = position.undertaking.basis.regime.operational
        return _PartNow(
            losses, aggregation.operational_charge(position.charges[0]["bscr"] * growth, volumes, rules), growth
        )


def _losses(part: _Part, own: Amounts, growth: Floats, year: int) -> Charges:
    """The model's, net of profit sharing."""
    today, undertaking, todays_losses = part.today, part.position.undertaking, part.position.modelled_losses[1]
    discount = _over(own["margin_discount"], today["margin_discount"])
    of_life = discount * _over(own["reserves"] + own["units"], today["reserves"] + today["units"])
    losses = {name: loss * (of_life if name.startswith(LIFE) else growth) for name, loss in todays_losses.items()}
    if undertaking.basis.runs_off_by_risk:
        # The plan sells no annuities.
        still_owed = np.append(undertaking.run_off.risks["longevity"], 0)
        losses["longevity"] = todays_losses["longevity"] * discount * still_owed[min(year, len(still_owed) - 1)]
    for name in RATE_SCENARIOS:
        losses[name] = todays_losses[name] + own[name] - today[name]
        if f"surplus_discount:{name}" in today:
            losses[name] = losses[name] + _surplus_loss(part, own, name) - _surplus_loss(part, today, name)
    for name, groups in (("lapse_mass", MASS_LAPSES), ("lapse_down", (FEWER_LAPSES,))):
        valued = [group for group in groups if group in today]
        worst = reduce(np.maximum, [own[group] for group in valued], np.zeros_like(growth))
        losses[name] = todays_losses[name] + worst - max([0.0, *(today[group] for group in valued)])
    other_equity = [name for name in todays_losses if name.startswith("equity") and name != TYPE_1]
    for risk in filter(today.__contains__, _IN_PROPORTION):
        names = other_equity if risk == OTHER_EQUITY else [risk]
        charges = np.maximum([todays_losses[name] for name in names], 0)
        shares = charges / charges.sum() if charges.any() else np.eye(len(names))[0]
        proportion = np.clip(_over(charges.sum(), today[risk]), 1 / _WIDEST_PROPORTION, _WIDEST_PROPORTION)
        for name, share in zip(names, shares, strict=True):
            losses[name] = todays_losses[name] + share * proportion * (own[risk] - today[risk])
    return losses


def _surplus_funds(part: _Part, own: Mapping[str, Any]) -> Any:
    """They follow the PPB, and the curve if they are a discounted value."""
    growth = _over(own["ppb"], part.today["ppb"])
    if part.position.undertaking.basis.settings.surplus_funds == "economic":
        growth = growth * own["surplus_discount"] / part.today["surplus_discount"]
    return part.position.surplus_funds * growth


def _surplus_loss(part: _Part, own: Mapping[str, Any], rate_scenario: str) -> Any:
    return _surplus_funds(part, own) * (1 - own[f"surplus_discount:{rate_scenario}"] / own["surplus_discount"])


def _margin(part: _Part, own: Amounts, unhedged: Floats) -> Floats:
    """It follows the life and operational charges, which a buyer could not hedge, and the curve."""
    todays = part.position.charges[1]["life"] + part.position.operational
    return np.asarray(
        part.margin * _over(unhedged, todays) * _over(own["margin_discount"], part.today["margin_discount"])
    )


def _temporary_differences(part: _Part, own: Amounts, margin: Floats) -> Floats:
    """Economic less book net assets."""
    position, undertaking = part.position, part.position.undertaking
    economic = position.means[BASE].before_tax - undertaking.debt + undertaking.given("net_assets")
    in_the_books = undertaking.total("equity") + undertaking.given("book_net_assets")
    change = own[BEFORE_TAX] - part.today[BEFORE_TAX] - (own["book_equity"] - part.today["book_equity"])
    return np.asarray(economic - in_the_books + change - margin)


def _before_tax(
    part: _Part, own: Amounts, now: _PartNow, net: Floats, margin: Floats, differences: Floats
) -> BeforeTax:
    position, today, basis = part.position, part.today, part.position.undertaking.basis
    # What the cap on the relief of profit sharing adds to the net basic SCR.
    capped = position.loss_before_tax - position.operational - position.charges[1]["bscr"]
    more_surplus = _surplus_funds(part, own) - position.surplus_funds
    change = own[BEFORE_TAX] - today[BEFORE_TAX] + more_surplus
    capital = position.capital + more_surplus + own["book_equity"] - today["book_equity"]
    if basis.settings.deferred_tax == "projected":
        tax = position.projected_tax + own[TAX] - today[TAX]
    else:
        tax = basis.tax_rate * np.maximum(differences, 0)
    loss = net + capped * now.growth + now.operational
    return BeforeTax(loss, position.basic_own_funds(0, 0) + change - margin, tax, capital)


def _over(now: Any, today: float) -> Any:
    """1 for what is nil today."""
    return now / today if today > 0 else np.ones_like(now)
