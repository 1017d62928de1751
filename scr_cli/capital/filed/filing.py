"""The filed ratio of many states at once: after an instant move, or in a year of the business plan.

Each input of today's standard formula moves with what has been valued on the state, or else with a volume. These
estimates go to the closing's own assembler. So today's own state gives today's ratio.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, cast

import numpy as np

from scr_cli.capital.filed.amounts import (
    BEFORE_TAX,
    CONCENTRATION,
    FEWER_LAPSES,
    MASS_LAPSES,
    MORE_LAPSES,
    TAX,
    Amounts,
    StateAmounts,
    of_part,
)
from scr_cli.capital.filed.state_stresses import ADJUSTMENT, OTHER_EQUITY, TYPE_1, adjustment_variable, rate_stresses
from scr_cli.capital.standard_formula.aggregation import LIFE
from scr_cli.capital.standard_formula.assembler import Assembly
from scr_cli.capital.standard_formula.assembler.modules import RATE_SCENARIOS
from scr_cli.capital.standard_formula.assembler.risk_margin import modelled_risk_margin
from scr_cli.capital.standard_formula.calculation import CommonPaths, Formula
from scr_cli.capital.standard_formula.debt_and_surplus import surplus_discount
from scr_cli.capital.standard_formula.undertaking import Undertaking
from scr_cli.market.curve import LONGEST_MATURITY
from scr_cli.models.protocol import States
from scr_cli.numerics.arrays import Floats

COVERAGE_FIGURES = ("own_funds", "eligible_own_funds", "scr")
"""The assembler's names for the fields of a Coverage."""
# A state tells no asset lines apart, so these losses are a little off today's. They follow in proportion.
_IN_PROPORTION = (TYPE_1, OTHER_EQUITY, "property", "spread", CONCENTRATION)
_LAPSES = {"lapse_mass": MASS_LAPSES, "lapse_down": (FEWER_LAPSES,), "lapse_up": (MORE_LAPSES,)}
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
    figures: Assembly
    """Today's."""
    today: Mapping[str, float]
    """Its amounts and variables in today's state."""

    @property
    def undertaking(self) -> Undertaking:
        return cast(Undertaking, self.figures["undertaking"])


@dataclass(frozen=True)
class Filing:
    amounts: StateAmounts
    company: Assembly
    """Today's."""
    parts: Mapping[str, _Part]
    corrections: Sequence[float]
    """Added to each field of a Coverage: the closing's own figure, less that of the quick calculation."""

    @classmethod
    def of(cls, amounts: StateAmounts, formula: Formula, common: CommonPaths, corrections: Sequence[float]) -> "Filing":
        """Today's amounts are valued on those paths."""
        model = amounts.model
        parts = {name: _Part(figures, {}) for name, figures in formula.parts.items()}
        values, _ = amounts.value(model.today(), common.paths(model), common.sample.weights)
        today = values | cls(amounts, formula.assembly, parts, corrections).variables(model.today())
        anchored = {
            name: replace(part, today={key: float(own[0]) for key, own in of_part(today, name).items()})
            for name, part in parts.items()
        }
        return cls(amounts, formula.assembly, anchored, corrections)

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
        variables: Amounts = {}
        for name, part in self.parts.items():
            undertaking, valued = part.undertaking, self.amounts.parts[name]
            regime, basic = undertaking.basis.regime, undertaking.basis.curves.basic.prices
            benefits, prices = undertaking.flows.euro_benefits, basic * moves
            own = valued.model.variables(states) | {
                "equity_held": valued.model.equity_held(states),
                "margin_discount": modelled_risk_margin(part.figures["reference_scr"], prices, regime),
                "surplus_discount": surplus_discount(benefits, prices, regime.own_funds),
                **adjustment_variable(valued.stresses, states),
            }
            for scenario, move in shocked.items():
                own[f"surplus_discount:{scenario}"] = surplus_discount(benefits, basic * move, regime.own_funds)
            variables |= {f"{name}/{key}": values for key, values in own.items()}
        return variables

    def regressors(self, amount: str) -> list[str]:
        """The variables that may explain one amount."""
        part, _, name = amount.partition("/")
        amounts = (
            *RATE_SCENARIOS,
            *_IN_PROPORTION,
            *MASS_LAPSES,
            FEWER_LAPSES,
            MORE_LAPSES,
            BEFORE_TAX,
            TAX,
            *_DISCOUNTS,
        )
        idle = () if name in (TYPE_1, OTHER_EQUITY) else (ADJUSTMENT,)
        return [f"{part}/{key}" for key in self.parts[part].today if key not in (*amounts, *idle)]

    def rate_gap(self, known: Mapping[str, Floats]) -> Floats:
        """What the rise of rates loses beyond the fall. Where this changes sign, the SCR jumps."""
        losses = self._assembly(known, PlanDate(), None)["net_losses"]
        return np.asarray(losses["rate_up"] - losses["rate_down"])

    def cover(self, known: Mapping[str, Floats], year: PlanDate, rate_scenario: str | None = None) -> Coverage:
        """From the states' amounts and variables. `rate_scenario` is kept even where the other loses more."""
        company = self._assembly(known, year, rate_scenario)
        return Coverage(*(company[name] + gap for name, gap in zip(COVERAGE_FIGURES, self.corrections, strict=True)))

    def _assembly(self, known: Mapping[str, Floats], year: PlanDate, rate_scenario: str | None) -> Assembly:
        """The company's, with its parts."""
        by_part = {name: of_part(known, name) for name in self.parts}
        parts = {name: self._part_now(part, by_part[name], year) for name, part in self.parts.items()}
        company = self._company_now(list(parts.values()), year)
        company.divide_into(parts)
        if rate_scenario:
            company.give(rate_scenario=RATE_SCENARIOS.index(rate_scenario))
        # These estimates rest on a part's net charges, and so on the company's choice of scenarios.
        for name, now in parts.items():
            now.give(bscr=_gross_bscr(self.parts[name], by_part[name], now))
            now.give(modelled_risk_margin=_margin(self.parts[name], by_part[name], now))
        company.give(modelled_risk_margin=sum(company["parts__modelled_risk_margin"]))
        return company

    def _part_now(self, part: _Part, own: Amounts, year: PlanDate) -> Assembly:
        figures, today = part.figures, part.today
        growth = _over(own["assets"], today["assets"])
        change = {name: own[name] - today[name] for name in own}
        in_euros = change["assets"] - change["units"] - change[BEFORE_TAX]
        estimates = {
            "modelled_net_assets": figures["modelled_net_assets"] + change[BEFORE_TAX],
            "modelled_book_equity": figures["modelled_book_equity"] + change["book_equity"],
            "projected_tax": figures["projected_tax"] + change.get(TAX, 0.0),
            "surplus_funds": _surplus_funds(part, own),
            "with_profit_best_estimate": figures["with_profit_best_estimate"] + in_euros,
            "future_discretionary_benefits": figures["future_discretionary_benefits"] * growth,
            "modelled_net_losses": _losses(part, own, growth, year.number),
            "operational_cap": figures["operational_cap"] * growth,
        }
        if year.premiums:
            share = _over(part.undertaking.total("reserves"), self.company["undertaking"].total("reserves"))
            estimates["modelled_premiums"] = share * year.premiums[0]
            estimates["modelled_last_premiums"] = share * year.premiums[1]
            estimates["unit_linked_expenses"] = figures["unit_linked_expenses"] * _over(own["units"], today["units"])
        return Assembly(**part.undertaking.inputs | estimates)

    def _company_now(self, parts: Sequence[Assembly], year: PlanDate) -> Assembly:
        def total(name: str) -> Any:
            return sum(part[name] for part in parts)

        losses = [part["modelled_net_losses"] for part in parts]
        more_tax = total("projected_tax") - sum(self.company["parts__projected_tax"])
        estimates = {
            # What was injected leaves the books too, so it moves no deferred tax.
            "modelled_net_assets": total("modelled_net_assets") - year.injected,
            "modelled_book_equity": total("modelled_book_equity") - year.injected,
            "projected_tax": self.company["projected_tax"] + more_tax,
            "surplus_funds": total("surplus_funds"),
            "modelled_net_losses": {name: sum(own[name] for own in losses) for name in losses[0]},
        }
        if year.number:
            # The dividend has been paid.
            estimates["foreseeable_dividends"] = 0.0
        return Assembly(**self.company["undertaking"].inputs | estimates)


def _losses(part: _Part, own: Amounts, growth: Floats, year: int) -> Amounts:
    """The model's, net of profit sharing."""
    today, undertaking, todays_losses = part.today, part.undertaking, part.figures["modelled_net_losses"]
    discount = _over(own["margin_discount"], today["margin_discount"])
    of_life = discount * _over(own["reserves"] + own["units"], today["reserves"] + today["units"])
    losses = {name: loss * (of_life if name.startswith(LIFE) else growth) for name, loss in todays_losses.items()}
    if undertaking.basis.runs_off_by_risk:
        # The plan sells no annuities.
        still_owed = np.append(part.figures["risk_drivers"].risks["longevity"], 0)
        losses["longevity"] = todays_losses["longevity"] * discount * still_owed[min(year, len(still_owed) - 1)]
    for name in RATE_SCENARIOS:
        losses[name] = todays_losses[name] + own[name] - today[name]
        if f"surplus_discount:{name}" in today:
            losses[name] = losses[name] + _surplus_loss(part, own, name) - _surplus_loss(part, today, name)
    for name, groups in _LAPSES.items():
        if valued := [group for group in groups if group in today]:
            worst = reduce(np.maximum, [own[group] for group in valued], np.zeros_like(growth))
            losses[name] = todays_losses[name] + worst - max(0.0, *(today[group] for group in valued))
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
    if part.undertaking.basis.settings.surplus_funds == "economic":
        growth = growth * own["surplus_discount"] / part.today["surplus_discount"]
    return part.figures["surplus_funds"] * growth


def _surplus_loss(part: _Part, own: Mapping[str, Any], rate_scenario: str) -> Any:
    return _surplus_funds(part, own) * (1 - own[f"surplus_discount:{rate_scenario}"] / own["surplus_discount"])


def _gross_bscr(part: _Part, own: Amounts, now: Assembly) -> Any:
    """No gross loss is valued. What profit sharing absorbs follows the assets, as do the benefits that cap it."""
    absorbed_today = part.figures["bscr"] - part.figures["net_bscr"]
    return now["net_bscr"] + absorbed_today * _over(own["assets"], part.today["assets"])


def _margin(part: _Part, own: Amounts, now: Assembly) -> Any:
    """It follows the life and operational charges, which a buyer could not hedge, and the curve."""
    unhedged, unhedged_today = (each["net__life"] + each["operational"] for each in (now, part.figures))
    discount = _over(own["margin_discount"], part.today["margin_discount"])
    return part.figures["notional_margin"] * _over(unhedged, unhedged_today) * discount


def _over(now: Any, today: float) -> Any:
    """1 for what is nil today."""
    return now / today if today > 0 else np.ones_like(now)
