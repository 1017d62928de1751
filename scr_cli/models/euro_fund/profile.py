"""What an actuary looks at first in a fund. None of it needs a simulation."""

from dataclasses import dataclass

import numpy as np

from scr_cli.models.euro_fund.bonds import modified_durations
from scr_cli.models.euro_fund.model import EuroFund
from scr_cli.models.stress import BOND_KINDS, EQUITY_KINDS
from scr_cli.numerics.arrays import Floats


@dataclass(frozen=True)
class Profile:
    """Means are weighted by reserves. A figure is None where the fund has nothing to take the mean of."""

    mean_age: float | None
    mean_seniority: float | None
    mean_guarantee: float | None
    mean_credited_rate: float | None
    mean_policy_size: float | None
    expense_ratio: float | None
    """The first year's expenses over reserves."""
    book_yield: float
    """The first year's interest, dividends and rents over book assets."""
    bond_duration: float | None
    """Modified, and weighted by market value."""
    liability_duration: float | None
    """Of the plain run-off, on the valuation curve."""
    unrealised_gains: float
    reserves_at_horizon: float
    """In the plain run-off."""


def profile(fund: EuroFund) -> Profile:
    points, assets, expenses = fund.portfolio.model_points, fund.portfolio.assets, fund.settings.expenses
    reserves, policies = points.reserve.sum(), points.policies.sum()
    payments, left = _plain_run_off(fund)
    years = np.arange(1.0, len(payments) + 1)
    present_values = payments * fund.generator.curve.prices[1 : len(payments) + 1]
    return Profile(
        mean_age=_mean(points.age.astype(float), points.reserve),
        mean_seniority=_mean(points.seniority.astype(float), points.reserve),
        mean_guarantee=_mean(points.guaranteed_rate, points.reserve),
        mean_credited_rate=_mean(points.last_credited_rate, points.reserve),
        mean_policy_size=float(reserves / policies) if policies else None,
        expense_ratio=float(expenses.per_policy * policies / reserves + expenses.on_reserves) if reserves else None,
        book_yield=_book_income(fund) / float(assets.book_value.sum()),
        bond_duration=_mean(modified_durations(assets), assets.market_value * assets.of_kind(*BOND_KINDS)),
        liability_duration=_mean(years, present_values),
        unrealised_gains=float(assets.market_value.sum() - assets.book_value.sum()),
        reserves_at_horizon=left,
    )


def _mean(values: Floats, weights: Floats) -> float | None:
    return float(np.average(values, weights=weights)) if weights.sum() > 0 else None


def _book_income(fund: EuroFund) -> float:
    assets, investment = fund.portfolio.assets, fund.settings.investment
    yields = np.zeros(len(assets.id))
    yields[assets.of_kind(*EQUITY_KINDS)] = investment.dividend_yield
    yields[assets.of_kind("property")] = investment.rental_yield
    yields[assets.of_kind("cash")] = fund.generator.curve.spot[0]
    on_bonds = fund.ladders.lines["purchase_yield"] @ assets.book_value[assets.of_kind(*BOND_KINDS)]
    return float(on_bonds + yields @ assets.market_value)


def _plain_run_off(fund: EuroFund) -> tuple[Floats, float]:
    """Each year's payments, and the reserves that the horizon cuts off, which the last payment includes.

    Policies earn last year's rate for good, and leave by death, maturity and structural lapses alone.
    """
    classes = fund.classes.table
    rate = np.maximum(classes["last_credited_rate"], classes["guaranteed_rate"])
    after_levies = 1 + rate - fund.settings.taxes.social_levies * np.maximum(rate, 0)
    reserve, payments = classes["reserve"], []
    for decrement in fund.classes.decrements:
        staying = decrement["reserve_survival"][:, 0] * (1 - decrement["lapse_rate"])
        kept = reserve * staying * after_levies
        payments.append((reserve * (1 + rate) - kept).sum())
        reserve = kept
    left = float(reserve.sum())
    payments[-1] += left
    return np.array(payments), left
