"""Annuities of one technical rate merge exactly: their payments and reserves are fixed run-offs times one index.

That index is of revaluation. A class's reserve carries it, so the kernel needs only each year's payment and closing
reserve as shares of the opening one.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from scr_cli.models.company.kernel.memory import Records
from scr_cli.models.company.products.annuities.lives import Statuses
from scr_cli.models.company.products.annuities.year import ANNUITY_YEAR
from scr_cli.models.company.products.levels import polynomials, ratio
from scr_cli.numerics.arrays import Columns, Floats, Ints


def yearly_shares(
    rows: Columns, members: Ints, classes: int, death_rates: Floats, tariff: Floats, horizon: int, volatility: float
) -> Records:
    """ANNUITY_YEAR [year − 1, class], for rows that belong to the classes `members`.

    Deaths follow `death_rates` and reserves the `tariff`; both are [sex, age, years from now], to the end of life.
    A row's reserves keep their ratio of today to those that the tariff gives.
    """
    statuses = Statuses.of(rows)
    kinds, weights = statuses.kind_of_row, Statuses.weights(rows)
    reserves = statuses.reserves(tariff)[..., : horizon + 1]
    factors = (weights * reserves[:, kinds, 0]).sum(axis=0)
    # No life outlasts the tariff, which would leave its payments with no reserve.
    survival = statuses.yearly_survival(np.where(tariff < 1, death_rates, 1)[..., :horizon])

    def by_class(amounts: Floats) -> Callable[[Floats], Floats]:
        """From figures [status, kind, year] to their totals [year, class], for amounts [status, row]."""
        shape = (classes, reserves.shape[1])
        matrices = [sparse.csr_array((each, (members, kinds)), shape=shape) for each in amounts]
        return lambda figures: np.sum([matrix @ each for matrix, each in zip(matrices, figures, strict=True)], axis=0).T

    total_payments = by_class(weights * rows["annuity"])
    total_reserves = by_class(weights * ratio(rows["reserve"], factors))
    total_policies = by_class(np.sign(weights) * rows["policies"])

    def shares(mortality_level: float) -> Floats:
        yearly: Floats = survival**mortality_level
        alive = np.cumprod(np.pad(yearly, ((0, 0), (0, 0), (1, 0)), constant_values=1), axis=-1, dtype=np.float64)
        paid = total_payments(alive[..., :-1] * statuses.payments(yearly))
        held, policies = total_reserves(alive * reserves), total_policies(alive)
        return np.stack([ratio(paid, held[:-1]), ratio(held[1:], held[:-1]), ratio(policies[1:], policies[:-1])])

    years = np.zeros((horizon, classes), ANNUITY_YEAR)
    years["paid"], years["closing_reserve"], years["policy_survival"] = polynomials(shares, volatility)
    return years
