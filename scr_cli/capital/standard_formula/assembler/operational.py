"""Operational risk. Provisions and premiums are gross of reinsurance, and leave out unit-linked business."""

import numpy as np

from scr_cli.capital.standard_formula.assembler.assembly import Quantity, figure
from scr_cli.capital.standard_formula.regime import Regime
from scr_cli.capital.standard_formula.undertaking import LIKE_LIFE, Outside


@figure("204(1)")
def operational(basic_operational: Quantity, operational_cap: Quantity, operational_on_units: Quantity) -> Quantity:
    return np.minimum(operational_cap, basic_operational) + operational_on_units


@figure("204(1)")
def operational_cap(bscr: Quantity, regime: Regime) -> Quantity:
    return regime.operational.cap * bscr


@figure("204(1)")
def operational_on_units(unit_linked_expenses: Quantity, regime: Regime) -> Quantity:
    return regime.operational.unit_linked_expenses * unit_linked_expenses


@figure("204(2)")
def basic_operational(operational_on_premiums: Quantity, operational_on_provisions: Quantity) -> Quantity:
    return np.maximum(operational_on_premiums, operational_on_provisions)


@figure("204(3)")
def operational_on_premiums(
    life_premiums: Quantity, last_life_premiums: Quantity, outside: Outside, regime: Regime
) -> Quantity:
    rules = regime.operational

    def with_growth(premiums: Quantity, last_premiums: Quantity) -> Quantity:
        return premiums + np.maximum(premiums - rules.growth * last_premiums, 0)

    non_life = (outside.total(name, "medical_expenses") for name in ("earned_premiums", "previous_earned_premiums"))
    return rules.premiums * with_growth(life_premiums, last_life_premiums) + rules.non_life * with_growth(*non_life)


@figure("204(4)")
def operational_on_provisions(life_provisions: Quantity, outside: Outside, regime: Regime) -> Quantity:
    rules, non_life = regime.operational, outside.total("best_estimate", "medical_expenses")
    return rules.provisions * np.maximum(life_provisions, 0) + rules.non_life * max(non_life, 0)


@figure("204(3)")
def life_premiums(modelled_premiums: Quantity, outside: Outside) -> Quantity:
    """Earned in the last 12 months."""
    return modelled_premiums + outside.total("earned_premiums", *LIKE_LIFE)


@figure("204(3)")
def last_life_premiums(modelled_last_premiums: Quantity, outside: Outside) -> Quantity:
    """Earned in the 12 months before."""
    return modelled_last_premiums + outside.total("previous_earned_premiums", *LIKE_LIFE)


@figure("204(4)")
def life_provisions(with_profit_best_estimate: Quantity, outside: Outside) -> Quantity:
    return with_profit_best_estimate + outside.total("best_estimate", *LIKE_LIFE)
