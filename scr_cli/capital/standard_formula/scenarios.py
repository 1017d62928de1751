"""The standard formula's scenarios, and what each asset line loses in them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from scr_cli.capital.standard_formula import exposures as lines
from scr_cli.capital.standard_formula.exposures import DefaultCharges, Exposures
from scr_cli.capital.standard_formula.rate_shocks import ShockedCurves
from scr_cli.capital.standard_formula.regime import LifeShocks, Regime
from scr_cli.models.assets import CURRENCY_FORWARD, DERIVATIVE
from scr_cli.models.stress import RegulatedModel, Stress
from scr_cli.numerics.arrays import Bools, Columns, Floats

BASE = "base"


def market_stresses(
    regime: Regime, curves: ShockedCurves, exposures: Exposures, symmetric_adjustment: float, currency: str
) -> dict[str, Stress]:
    assets = exposures.assets
    stresses = {"rate_up": Stress(curve=curves.up), "rate_down": Stress(curve=curves.down)}
    stresses |= equity_stresses(regime, exposures, symmetric_adjustment)
    stresses["property"] = property_stress(regime, exposures)
    stresses["spread"] = Stress(losses=lines.spread_losses(exposures, regime.spread))
    stresses["concentration"] = Stress(losses=lines.concentration_losses(exposures, regime.concentration))
    for name in sorted(set(assets.currency.tolist()) - {"", currency}):
        held = (assets.currency == name).astype(float)
        stresses[f"currency_up:{name}"] = Stress(losses=-regime.currency * held)
        stresses[f"currency_down:{name}"] = Stress(losses=regime.currency * held)
    return stresses


def equity_stresses(regime: Regime, exposures: Exposures, symmetric_adjustment: float) -> dict[str, Stress]:
    falls = lines.equity_falls(regime.equity, symmetric_adjustment)
    losses = lines.equity_losses(exposures, regime.equity, symmetric_adjustment)
    return {name: Stress(losses=own, falls={name: falls[name]}) for name, own in losses.items()}


def property_stress(regime: Regime, exposures: Exposures) -> Stress:
    losses = np.where(exposures.assets.of_kind("property"), regime.property, 0.0)
    return Stress(losses=losses, falls={"property": regime.property})


def mitigation(model: RegulatedModel, market: Mapping[str, Stress]) -> Floats:
    """The most that each derivative [line] can take off the market charge: its gain in each module that moves it."""
    assets = model.assets
    shares_lost = [
        each.losses for name, each in market.items() if name.startswith("currency") and each.losses is not None
    ]
    of_forwards = np.zeros(len(assets.id))
    for shares in shares_lost:
        of_forwards = np.maximum(of_forwards, -shares * assets.market_value * (assets.instrument == CURRENCY_FORWARD))
    if not assets.of_kind(DERIVATIVE).any():
        return of_forwards
    up, down, equity = (model.hedging_gains(market[name]).clip(0) for name in ("rate_up", "rate_down", "equity_type_1"))
    return np.asarray(np.maximum(up, down) + equity + of_forwards)


def lapse_stresses(life: LifeShocks) -> dict[str, Stress]:
    """On every class."""
    return {
        "lapse_up": Stress(lapse=1 + life.lapse),
        "lapse_down": Stress(lapse=1 - life.lapse, largest_lapse_fall=life.largest_lapse_fall),
        "lapse_mass": Stress(mass_lapse=life.mass_lapse, group_mass_lapse=life.group_mass_lapse),
    }


def death_stresses(life: LifeShocks) -> dict[str, Stress]:
    """On every class."""
    return {
        "mortality": Stress(mortality=1 + life.mortality),
        "longevity": Stress(mortality=1 - life.longevity),
        "catastrophe": Stress(first_year_deaths=life.catastrophe),
    }


def life_stresses(life: LifeShocks, exposed: Mapping[str, Bools]) -> dict[str, Stress]:
    """`exposed` has, for each shock to lapses or deaths, the classes whose provision it raises."""
    stresses = {
        **death_stresses(life),
        "expenses": Stress(expenses=1 + life.expenses, expense_inflation=life.expense_inflation),
        **lapse_stresses(life),
    }
    return {name: replace(stress, classes=exposed.get(name)) for name, stress in stresses.items()}


def line_table(
    exposures: Exposures, stresses: Mapping[str, Stress], unpaid: DefaultCharges, mitigation: Floats
) -> Columns:
    """Losses are amounts, before any reaction of the liabilities. A line is in one scenario of equity at most."""
    assets = exposures.assets

    def lost(module: str) -> Floats:
        shares = [each.losses for name, each in stresses.items() if name.startswith(module) and each.losses is not None]
        # A debt that loses nothing would show as −0.
        return np.asarray(sum(shares) * assets.market_value + 0.0)

    return {
        "id": assets.id,
        "kind": assets.kind,
        "treatment": assets.treatment,
        "instrument": assets.instrument,
        "in_a_fund": (assets.fund != "") | (assets.instrument == "fund"),
        "book_value": assets.book_value,
        "market_value": assets.market_value,
        "spread_duration": exposures.durations,
        **{module: lost(module) for module in ("equity", "property", "spread", "concentration")},
        "risk_mitigation": mitigation + 0.0,
        "default_type_1": unpaid.type_1,
        "default_type_2": unpaid.type_2,
    }
