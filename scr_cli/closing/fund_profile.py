"""What an actuary looks at first in a fund, or in several together. None of it needs a simulation."""

from collections.abc import Collection
from typing import Annotated

import numpy as np

from scr_cli.models.assets import BOND_KINDS, CASH, FLOATING, Assets
from scr_cli.models.company.fund import Fund, plain_run_off
from scr_cli.models.company.holdings.bonds.flows import spread_durations
from scr_cli.numerics.arrays import Floats, stacked
from scr_cli.store.declarations import shown
from scr_cli.store.summary import Summary


class ProfileFigures(Summary):
    """Means are those of savings, weighted by reserves. A figure is None where there is nothing to take the mean of."""

    unrealised_gains: Annotated[float, shown("Unrealised gains")]
    book_yield: Annotated[float, shown("Book yield", "rate")]
    """The first year's interest, dividends and rents over book assets."""
    mean_credited_rate: Annotated[float | None, shown("Mean credited rate, last year", "rate")]
    mean_guarantee: Annotated[float | None, shown("Mean guaranteed rate", "rate")]
    expense_ratio: Annotated[float | None, shown("Expenses over reserves", "rate")]
    """Of the first year."""
    mean_age: Annotated[float | None, shown("Mean age", "number")]
    mean_seniority: Annotated[float | None, shown("Mean seniority", "number")]
    bond_duration: Annotated[float | None, shown("Duration of bonds", "number")]
    """Modified, to rates, and weighted by market value. A floater's runs to its next reset."""
    liability_duration: Annotated[float | None, shown("Duration of liabilities", "number")]
    """Of the plain run-off, on the valuation curve."""
    reserves_at_horizon: Annotated[float, shown("Reserves left at the horizon, before dynamic lapses")]
    """In the plain run-off."""
    mean_policy_size: Annotated[float | None, shown("Mean policy size, as in the files", "number")]


def profile(funds: Collection[Fund]) -> ProfileFigures:
    points = stacked([fund.savings.rows for fund in funds])
    savings = points["reserve"] + points["unit_reserve"]
    assets = Assets.joined([fund.portfolio.assets for fund in funds])
    reserves = sum(fund.portfolio.reserves + fund.portfolio.units for fund in funds)
    run_offs = [_plain_run_off(fund) for fund in funds]
    years = np.concatenate([np.arange(1.0, len(values) + 1) for values, _ in run_offs])
    bonds, basis = assets.take(assets.of_kind(*BOND_KINDS)), next(iter(funds)).basis
    durations = spread_durations(bonds, basis.curve, basis.dynamics.inflation)
    to_next_reset = (1 - bonds.early) * basis.curve.prices[1]
    durations = np.where(bonds.coupon_type == FLOATING, np.minimum(durations, to_next_reset), durations)
    return ProfileFigures(
        mean_age=_mean(points["age"], savings),
        mean_seniority=_mean(points["seniority"], savings),
        mean_guarantee=_mean(points["guaranteed_rate"], points["reserve"]),
        mean_credited_rate=_mean(points["last_credited_rate"], points["reserve"]),
        mean_policy_size=_ratio(savings.sum(), points["policies"].sum()),
        expense_ratio=_ratio(sum(map(_first_expenses, funds)), reserves),
        book_yield=sum(map(_book_income, funds)) / float(assets.book_value.sum()),
        bond_duration=_mean(durations, bonds.market_value),
        liability_duration=_mean(years, np.concatenate([values for values, _ in run_offs])),
        unrealised_gains=float(assets.market_value.sum() - assets.book_value.sum()),
        reserves_at_horizon=sum(left for _, left in run_offs) + sum(fund.savings.units_left() for fund in funds),
    )


def _mean(values: Floats, weights: Floats) -> float | None:
    return float(np.average(values, weights=weights)) if weights.sum() > 0 else None


def _ratio(top: float, bottom: float) -> float | None:
    return float(top / bottom) if bottom else None


def _first_expenses(fund: Fund) -> float:
    """Those that need no projection: on policies, on reserves and on assets, and the fixed ones."""
    own, assets = fund.terms.fund_costs[0], fund.portfolio.assets.market_value.sum()
    total, classes = own["fixed"] + own["on_assets"] * assets, fund.classes
    units = np.ma.filled(classes.get("unit_reserve", np.zeros(fund.class_count)), 0)
    for segment, costs in zip(fund.segments, fund.terms.segment_costs[0], strict=True):
        places = slice(segment.first, segment.end)
        total += costs["per_policy"] * classes["policies"][places].sum()
        total += (costs["on_reserves"] + costs["commission_on_reserves"]) * classes["reserve"][places].sum()
        total += (costs["on_reserves"] + costs["commission_on_units"]) * units[places].sum()
    return float(total)


def _book_income(fund: Fund) -> float:
    assets = fund.portfolio.assets
    on_cash = fund.basis.curve.spot[0] * assets.market_value[assets.holding == CASH].sum()
    return float(on_cash + sum(holding.book_income() for holding in fund.held.values()))


def _plain_run_off(fund: Fund) -> tuple[Floats, float]:
    """Each year's payments at present value, and the reserves that the horizon cuts off, which the last includes."""
    run_offs = [plain_run_off(product) for product in fund.products.values()]
    payments = np.sum([run_off.benefits for run_off in run_offs], axis=0)
    left = sum(run_off.left for run_off in run_offs)
    payments[-1] += left
    return payments * fund.basis.curve.prices[1 : len(payments) + 1], left
