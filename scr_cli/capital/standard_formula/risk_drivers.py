"""How the risks fade for an undertaking that takes the policies over, which sets the risk margin (article 58)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from scr_cli.capital.standard_formula import aggregation
from scr_cli.models.books import ForwardFlows
from scr_cli.numerics.arrays import Floats


@dataclass(frozen=True)
class RiskDrivers:
    """Each array is [year], from today. A driver starts at 1."""

    risks: Mapping[str, Floats]
    """The drivers of the life sub-modules."""
    provisions: Floats
    """That of the best estimate in euros."""
    unit_expenses: Floats
    premiums: Floats
    """No driver: those earned in the 12 months before, as are the next in the 12 before those."""
    last_premiums: Floats

    @classmethod
    def with_best_estimate(cls, flows: ForwardFlows, prices: Floats, premiums: tuple[float, float]) -> "RiskDrivers":
        """Everything follows the value of the benefits and expenses still to pay.

        Premiums are left out: net of them, today's value may be near 0, which would make the ratio absurd.
        `premiums` are those earned in the last 12 months, and in the 12 before.
        """
        outgo = flows.euro_benefits + flows.euro_expenses + flows.unit_benefits + flows.unit_expenses
        driver = _over_todays(_still_to_come(outgo, prices), np.zeros(len(outgo) - 1))
        return cls(dict.fromkeys(aggregation.LIFE, driver), driver, driver, premiums[0] * driver, premiums[1] * driver)

    @classmethod
    def by_risk(cls, flows: ForwardFlows, prices: Floats, premiums: tuple[float, float]) -> "RiskDrivers":
        """A risk whose own driver is nil today follows the best estimate."""
        fallback = cls.with_best_estimate(flows, prices, premiums).provisions

        def value_of(amounts: Floats) -> Floats:
            return _over_todays(_still_to_come(amounts, prices), fallback)

        # A lasting shock to exits costs the margins of all later years, which are earned on the savings then.
        later_savings = value_of(np.append(0, flows.savings[:-1]))
        risks = dict.fromkeys(aggregation.LIFE, later_savings) | {
            "longevity": value_of(flows.annuities),
            "expenses": value_of(flows.euro_expenses + flows.unit_expenses),
            "catastrophe": _over_todays(flows.savings[:-1], fallback),
        }
        earned = np.concatenate([premiums[::-1], flows.euro_premiums[1:-1]])
        in_euros = value_of(flows.euro_benefits + flows.euro_expenses)
        return cls(risks, in_euros, _over_todays(flows.unit_costs[1:], fallback), earned[1:], earned[:-1])


def _still_to_come(flows: Floats, prices: Floats) -> Floats:
    """The value of the later flows, at each year before the last."""
    discounts = prices[: len(flows)]
    return np.asarray(np.cumsum((discounts * flows)[:0:-1])[::-1] / discounts[:-1])


def _over_todays(amounts: Floats, fallback: Floats) -> Floats:
    return np.asarray(amounts / amounts[0]) if amounts[0] > 0 else fallback
