"""Funds give results before tax, and the company pays tax on their sum. So one fund's loss shelters another's gain."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from scr_cli.models.company.kernel.memory import dense
from scr_cli.models.company.kernel.tax import discount, levy_tax
from scr_cli.models.protocol import Paths
from scr_cli.numerics.arrays import Floats


@dataclass(frozen=True)
class Taxable:
    """One fund's taxable amounts. A job is one state on one path."""

    results: Floats
    """[year, job], from the states' own date, where they are 0."""
    sale: Floats
    """[job], in the last of those years. It is 0 unless the fund has reached its horizon."""

    @property
    def years(self) -> int:
        return len(self.results) - 1


@dataclass(frozen=True)
class Tax:
    paid: Floats
    """[year, job]"""
    losses: dict[int, Floats]
    """For some years, the losses [job] that are carried forward, before any final sale."""

    def present_value(self, paths: Paths, rebasing: Floats) -> Floats:
        """[state, path]. `rebasing` is a(t) as [state, t]."""
        states = len(rebasing)
        values = np.zeros((states, paths.per_state(states)))
        discount(self.paid, dense(paths.table.deflator), dense(rebasing), paths.common, values)
        return values


def corporate_tax(rate: float, funds: Sequence[Taxable], opening_losses: Floats, noted: Iterable[int] = ()) -> Tax:
    """Losses [job] carry forward without limit. A final sale is taxed after its year's result, as a period of its own.

    The losses are kept for each fund's last year, and for the years `noted`.
    """
    paid = np.zeros((max(fund.years for fund in funds) + 1, len(opening_losses)))
    for fund in funds:
        paid[: fund.years + 1] += fund.results
    losses, kept, first_year = opening_losses.copy(), {}, 0
    for year in sorted({*noted, *(fund.years for fund in funds)}):
        levy_tax(rate, paid[first_year : year + 1], losses)
        kept[year] = losses.copy()
        on_sales = np.zeros((1, len(losses)))
        for fund in funds:
            if fund.years == year:
                on_sales += fund.sale
        levy_tax(rate, on_sales, losses)
        paid[year] += on_sales[0]
        first_year = year + 1
    return Tax(paid, kept)
