"""From the scenarios' losses to the SCR and the MCR."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from scr_cli.capital.standard_formula.regime import Mcr, Operational, Regime

MARKET = ("rates", "equity", "property", "spread", "concentration", "currency")
LIFE = ("mortality", "longevity", "expenses", "lapse", "catastrophe", "disability", "revision")
BASIC = ("market", "default", "life", "health")
_BESIDE_TYPE_1 = ("equity_type_2", "equity_infrastructure", "equity_infrastructure_corporate")
# By scenario or module. Values are numbers, or arrays of one shape for many situations at once.
Charges = dict[str, Any]


def aggregate(charges: Charges, names: tuple[str, ...], correlation: Any) -> Any:
    """√Σ ρ S S. The correlation is [i, j], or [..., i, j]."""
    sizes = np.stack(np.broadcast_arrays(*(charges[name] for name in names)), axis=-1)
    return np.sqrt(np.maximum(np.einsum("...i,...ij,...j->...", sizes, np.asarray(correlation, float), sizes), 0))


def of_two(first: Any, second: Any, correlation: float) -> Any:
    return np.sqrt(first**2 + 2 * correlation * first * second + second**2)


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
    # Article 168(4): infrastructure adds to type 2 with no diversification.
    others = sum(charges.get(name, 0.0) for name in _BESIDE_TYPE_1)
    charges["equity"] = of_two(charges["equity_type_1"], others, regime.equity.correlation)

    rules = regime.correlations
    rising, falling = np.array(rules.market), np.array(rules.market)
    falling[0, 1:4] = falling[1:4, 0] = rules.rates_down, rules.rates_down, rules.rates_down_with_spread
    charges["market"] = aggregate(charges, MARKET, np.stack([rising, falling])[choice("rate_up", "rate_down")])
    charges["life"] = aggregate(charges, LIFE, rules.all_of_life)
    charges["bscr"] = aggregate(charges, BASIC, rules.all_modules)
    return charges


@dataclass(frozen=True)
class Volumes:
    """What operational risk is charged on. The first three leave out unit-linked business."""

    provisions: Any
    premiums: Any
    last_premiums: Any
    unit_linked_expenses: Any = 0.0
    non_life_provisions: float = 0.0
    non_life_premiums: float = 0.0
    last_non_life_premiums: float = 0.0

    def on_provisions(self, rules: Operational) -> Any:
        return rules.provisions * np.maximum(self.provisions, 0) + rules.non_life * max(self.non_life_provisions, 0)

    def on_premiums(self, rules: Operational) -> Any:
        def with_growth(premiums: Any, last_premiums: Any) -> Any:
            return premiums + np.maximum(premiums - rules.growth * last_premiums, 0)

        non_life = with_growth(self.non_life_premiums, self.last_non_life_premiums)
        return rules.premiums * with_growth(self.premiums, self.last_premiums) + rules.non_life * non_life


def operational_charge(bscr: Any, volumes: Volumes, rules: Operational) -> Any:
    """Article 204."""
    basic = np.minimum(rules.cap * bscr, np.maximum(volumes.on_premiums(rules), volumes.on_provisions(rules)))
    return basic + rules.unit_linked_expenses * volumes.unit_linked_expenses


def provisions_relief(gross: Any, net: Any, discretionary: Any) -> Any:
    """Article 206. Never positive."""
    return -np.maximum(np.minimum(gross - net, discretionary), 0)


def tax_on_differences(before_tax: Any, risk_margin: Any, book_equity: Any, tax_rate: float) -> Any:
    """Article 15: the liability on the excess of economic over book net assets. The risk margin lowers that excess.

    `before_tax` is assets less the best estimate, and `book_equity` includes the capitalisation reserve.
    """
    return tax_rate * np.maximum(before_tax - risk_margin - book_equity, 0)


def tax_relief(loss: Any, tax_rate: float, most: Any) -> Any:
    """Article 207, up to the deferred tax liability and to what future profit justifies. Never positive."""
    return -np.minimum(tax_rate * loss, np.maximum(most, 0))


@dataclass(frozen=True)
class McrVolumes:
    """Net of reinsurance, and never negative. All but `at_risk` and the last are parts of the best estimate."""

    guaranteed: float
    discretionary: float
    at_risk: float
    unit_linked: float = 0.0
    other_life: float = 0.0
    medical_provisions: float = 0.0
    medical_premiums: float = 0.0


@dataclass(frozen=True)
class MinimumCapital:
    linear: float
    non_life: float
    """A part of it."""
    floor: float
    cap: float
    combined: float
    mcr: float

    @classmethod
    def of(cls, scr: float, volumes: McrVolumes, rules: Mcr) -> "MinimumCapital":
        """Articles 248 to 251."""
        life = rules.guaranteed * volumes.guaranteed + rules.discretionary * volumes.discretionary
        life += rules.unit_linked * volumes.unit_linked + rules.other_life * volumes.other_life
        life += rules.capital_at_risk * volumes.at_risk
        non_life = rules.medical_expenses * (volumes.medical_provisions + volumes.medical_premiums)
        floor, cap = rules.floor * scr, rules.cap * scr
        combined = min(max(life + non_life, floor), cap)
        return cls(life + non_life, non_life, floor, cap, combined, max(combined, rules.absolute_floor))
