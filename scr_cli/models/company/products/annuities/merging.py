"""Annuities of one technical rate merge exactly: their payments and reserves are fixed run-offs times one index.

That index is of revaluation. A class's reserve carries it, so the kernel needs only each year's payment and closing
reserve as shares of the opening one.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from scr_cli.models.company.kernel.memory import Records
from scr_cli.models.company.products.annuities.lives import Statuses
from scr_cli.models.company.products.annuities.year import ANNUITY_YEAR
from scr_cli.models.company.products.levels import polynomials, ratio
from scr_cli.numerics.arrays import Columns, Floats, Ints


@dataclass(frozen=True)
class DeathTables:
    """Death rates [sex, age, years from now], to the end of life."""

    shocked: Floats
    """What deaths follow."""
    unshocked: Floats
    """The best estimate."""
    tariff: Floats
    """What reserves follow."""


def yearly_shares(rows: Columns, class_of: Ints, tables: DeathTables, horizon: int, volatility: float) -> Records:
    """ANNUITY_YEAR [year − 1, class], for the classes that the rows belong to, in rising order.

    A row's reserves keep their ratio of today to those that the tariff gives. The last one is paid out at the horizon,
    so it also takes what a shock or a level of mortality adds to the value of all later payments.
    """
    statuses = Statuses.of(rows)
    classes, members = np.unique(class_of, return_inverse=True)
    kinds, weights = statuses.kind_of_row, Statuses.weights(rows)
    reserves = statuses.reserves(statuses.yearly_survival(tables.tariff))[..., : horizon + 1]
    factors = (weights * reserves[:, kinds, 0]).sum(axis=0)
    # No life outlasts the tariff, which would leave its payments with no reserve.
    is_in_tariff = tables.tariff < 1
    survival = statuses.yearly_survival(np.where(is_in_tariff, tables.shocked, 1))
    unshocked_survival = statuses.yearly_survival(np.where(is_in_tariff, tables.unshocked, 1))

    def value_beyond_horizon(yearly_survival: Floats) -> Floats:
        return statuses.reserves(yearly_survival, first_year=horizon)[..., horizon]

    unshocked_beyond_horizon = value_beyond_horizon(unshocked_survival)

    def by_class(amounts: Floats) -> Callable[[Floats], Floats]:
        """From figures [status, kind, year] to their totals [year, class], for amounts [status, row]."""
        shape = (len(classes), reserves.shape[1])
        matrices = [sparse.csr_array((each, (members, kinds)), shape=shape) for each in amounts]
        return lambda figures: np.sum([matrix @ each for matrix, each in zip(matrices, figures, strict=True)], axis=0).T

    # The reserve releases the whole instalment, so the charge that is kept from it is a technical gain.
    total_payments = by_class(weights * rows["annuity"] * (1 - rows["payment_charge"]))
    total_reserves = by_class(weights * ratio(rows["reserve"], factors))
    total_policies = by_class(np.sign(weights) * rows["policies"])

    def shares(mortality_level: float) -> Floats:
        lifelong: Floats = survival**mortality_level
        yearly = lifelong[..., :horizon]
        moved_reserves = reserves.copy()
        moved_reserves[..., horizon] += value_beyond_horizon(lifelong) - unshocked_beyond_horizon
        alive = np.cumprod(np.pad(yearly, ((0, 0), (0, 0), (1, 0)), constant_values=1), axis=-1, dtype=np.float64)
        paid = total_payments(alive[..., :-1] * statuses.payments(yearly))
        held, policies = total_reserves(alive * moved_reserves), total_policies(alive)
        return np.stack([ratio(paid, held[:-1]), ratio(held[1:], held[:-1]), ratio(policies[1:], policies[:-1])])

    years = np.zeros((horizon, len(classes)), ANNUITY_YEAR)
    years["paid"], years["closing_reserve"], years["policy_survival"] = polynomials(shares, volatility)
    return years
