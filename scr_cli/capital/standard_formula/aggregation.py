"""From the scenarios' losses to the SCR, the MCR and the risk margin."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from scr_cli.capital.standard_formula.regime import Mcr, Operational, Regime, RiskMargin
from scr_cli.numerics.arrays import Floats

MARKET = ("rates", "equity", "property", "spread", "concentration", "currency")
LIFE = ("mortality", "longevity", "expenses", "lapse", "catastrophe")
BASIC = ("market", "default", "life")
_BESIDE_TYPE_1 = ("equity_type_2", "equity_infrastructure", "equity_infrastructure_corporate")
# By scenario or module. Values are numbers, or arrays of one shape for many situations at once.
Charges = dict[str, Any]


def aggregate(charges: Charges, names: tuple[str, ...], correlation: Any) -> Any:
    """√Σ ρ S S. The correlation is [i, j], or [..., i, j]."""
    sizes = np.stack(np.broadcast_arrays(*(charges[name] for name in names)), axis=-1)
    return np.sqrt(np.maximum(np.einsum("...i,...ij,...j->...", sizes, np.asarray(correlation, float), sizes), 0))


def modules(losses: Mapping[str, Any], net_losses: Mapping[str, Any], regime: Regime) -> Charges:
    """Every charge up to the basic SCR, from the scenarios' `losses`; a scenario left out loses nothing.

    Among alternatives, the scenario with the largest net loss is kept, for gross figures too (articles 142(7),
    165(2) and 188(7)).
    """
    charges: Charges = {name: np.maximum(loss, 0) for name, loss in losses.items()}

    def choice(*names: str) -> Any:
        return np.argmax(np.broadcast_arrays(*(net_losses.get(name, 0.0) for name in names)), axis=0)

    def worst(*names: str) -> Any:
        return np.choose(choice(*names), [charges.get(name, 0.0) for name in names])

    currencies = [name.partition(":")[2] for name in losses if name.startswith("currency_up:")]
    for way in ("up", "down"):
        charges[f"currency_{way}"] = sum(charges[f"currency_{way}:{name}"] for name in currencies)
    charges = dict.fromkeys((*MARKET, *LIFE, *BASIC, "equity_type_1", "equity_type_2"), 0.0) | charges
    charges["rates"], charges["lapse"] = worst("rate_up", "rate_down"), worst("lapse_up", "lapse_down", "lapse_mass")
    charges["currency"] = sum(worst(f"currency_up:{name}", f"currency_down:{name}") for name in currencies)
    between_types = [[1, regime.equity.correlation], [regime.equity.correlation, 1]]
    # Article 168(4): infrastructure adds to type 2 with no diversification.
    equity = {"type_1": charges["equity_type_1"], "others": sum(charges.get(name, 0.0) for name in _BESIDE_TYPE_1)}
    charges["equity"] = aggregate(equity, ("type_1", "others"), between_types)

    rules = regime.correlations
    rising, falling = np.array(rules.market), np.array(rules.market)
    falling[0, 1:4] = falling[1:4, 0] = rules.rates_down, rules.rates_down, rules.rates_down_with_spread
    charges["market"] = aggregate(charges, MARKET, np.stack([rising, falling])[choice("rate_up", "rate_down")])
    charges["life"] = aggregate(charges, LIFE, rules.life)
    charges["bscr"] = aggregate(charges, BASIC, rules.basic)
    return charges


@dataclass(frozen=True)
class Volumes:
    """What operational risk is charged on. The first three leave out unit-linked business."""

    provisions: Any
    premiums: float
    last_premiums: float
    unit_linked_expenses: Any = 0.0


def operational_charge(bscr: Any, volumes: Volumes, rules: Operational) -> Any:
    """Article 204."""
    growth = max(volumes.premiums - rules.growth * volumes.last_premiums, 0)
    on_premiums = rules.premiums * (volumes.premiums + growth)
    on_provisions = rules.provisions * np.maximum(volumes.provisions, 0)
    basic = np.minimum(rules.cap * bscr, np.maximum(on_premiums, on_provisions))
    return basic + rules.unit_linked_expenses * volumes.unit_linked_expenses


def provisions_relief(gross: float, net: float, discretionary: float) -> float:
    """Article 206. Never positive."""
    return -max(0.0, min(gross - net, discretionary))


def tax_on_differences(before_tax: Any, risk_margin: Any, book_equity: Any, tax_rate: float) -> Any:
    """Article 15: the liability on the excess of economic over book net assets. The risk margin lowers that excess.

    `before_tax` is assets less the best estimate, and `book_equity` includes the capitalisation reserve.
    """
    return tax_rate * np.maximum(before_tax - risk_margin - book_equity, 0)


def tax_relief(loss: Any, tax_rate: float, deferred_tax: Any) -> Any:
    """Article 207, up to the deferred tax liability, with no deferred tax asset. Never positive."""
    return -np.minimum(tax_rate * loss, np.maximum(deferred_tax, 0))


@dataclass(frozen=True)
class MinimumCapital:
    linear: float
    floor: float
    cap: float
    combined: float
    mcr: float

    @classmethod
    def of(
        cls, scr: float, guaranteed: float, discretionary: float, at_risk: float, rules: Mcr, unit_linked: float = 0.0
    ) -> "MinimumCapital":
        """`guaranteed`, `discretionary` and `unit_linked` are the three parts of the best estimate."""
        linear = rules.guaranteed * max(guaranteed, 0) + rules.discretionary * max(discretionary, 0)
        linear += rules.unit_linked * max(unit_linked, 0) + rules.capital_at_risk * at_risk
        combined = min(max(linear, rules.floor * scr), rules.cap * scr)
        return cls(linear, rules.floor * scr, rules.cap * scr, combined, max(combined, rules.absolute_floor))


def risk_margin(reference_scr: float, run_off: Floats, basic_prices: Floats, rules: RiskMargin) -> float:
    """Article 37, with the reference SCR following `run_off`, the best estimate at t = 0, 1, … over today's."""
    weights = np.maximum(rules.decay ** np.arange(float(len(run_off))), rules.smallest_weight)
    return float(rules.cost_of_capital * reference_scr * (weights * run_off) @ basic_prices[1 : len(run_off) + 1])
