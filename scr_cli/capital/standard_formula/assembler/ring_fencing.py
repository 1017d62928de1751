"""The company's SCR, from a notional one for each *part*: each ring-fenced fund, and the rest.

With no such fund the company is its only part, and its SCR is the diversified one.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from scr_cli.capital.standard_formula.assembler.adjustments import tax_adjustment
from scr_cli.capital.standard_formula.assembler.assembly import Quantity, figure
from scr_cli.capital.standard_formula.assembler.balance_sheet import deferred_tax, tax_on_temporary_differences
from scr_cli.capital.standard_formula.settings import FormulaSettings
from scr_cli.capital.standard_formula.undertaking import FundFacts


@figure("217")
def scr(parts__notional_scr: Sequence[Quantity]) -> Quantity:
    return sum(parts__notional_scr)


@figure("217")
def ring_fencing_adjustment(scr: Quantity, diversified_scr: Quantity) -> Quantity:
    return scr - diversified_scr


@figure("81")
def restricted_own_funds(parts__restriction: Sequence[Quantity]) -> Quantity:
    return sum(parts__restriction)


# The figures of a part.


@figure("217")
def notional_scr(
    loss_before_tax: Quantity,
    largest_tax_adjustment: Quantity,
    notional_tax: Quantity,
    notional_justified_relief: Quantity,
) -> Quantity:
    return loss_before_tax + tax_adjustment(largest_tax_adjustment, notional_tax, notional_justified_relief)


@figure("81")
def restriction(
    notional_own_funds: Quantity, future_transfers: Quantity, notional_scr: Quantity, fenced_fund: str | None
) -> Quantity:
    """What a ring-fenced fund has beyond its own needs covers no other loss."""
    return np.maximum(notional_own_funds - future_transfers - notional_scr, 0.0) if fenced_fund else 0.0


@figure("81")
def notional_own_funds(
    net_assets: Quantity,
    subordinated_debt: Quantity,
    surplus_funds: Quantity,
    notional_margin: Quantity,
    notional_tax: Quantity,
) -> Quantity:
    """Its basic own funds."""
    return net_assets + subordinated_debt + surplus_funds - notional_margin - notional_tax


@figure("80(2)")
def future_transfers(
    future_margins: Quantity, fenced_fund: str | None, funds: Mapping[str, FundFacts], settings: FormulaSettings
) -> Quantity:
    """What a ring-fenced fund will pay to shareholders, unless the user gives it."""
    if not fenced_fund:
        return 0.0
    # Guideline 8 on ring-fenced funds: only business with profit sharing has such transfers.
    modelled = 0.0 if funds[fenced_fund].books.has_no_euros else future_margins
    return settings.future_transfers.get(fenced_fund, modelled)


@figure("80(2)")
def future_margins(
    notional_own_funds: Quantity, modelled_book_equity: Quantity, surplus_funds: Quantity, subordinated_debt: Quantity
) -> Quantity:
    """After the risk margin and deferred tax: the own funds that are none of the other three."""
    return np.maximum(notional_own_funds - (modelled_book_equity + surplus_funds + subordinated_debt), 0.0)


# The company has one risk margin, one tax liability and one justified relief. Each part has a share of them.


@figure("217")
def notional_margin(
    company__modelled_risk_margin: Quantity,
    modelled_risk_margin: Quantity,
    company__parts__modelled_risk_margin: Sequence[Quantity],
) -> Quantity:
    """In proportion to what it would bear alone."""
    return company__modelled_risk_margin * _share(modelled_risk_margin, company__parts__modelled_risk_margin)


@figure("217")
def notional_tax(
    company__deferred_tax: Quantity, tax_alone: Quantity, company__parts__tax_alone: Sequence[Quantity]
) -> Quantity:
    return company__deferred_tax * _share(tax_alone, company__parts__tax_alone)


@figure("217")
def notional_justified_relief(
    company__justified_tax_relief: Quantity, unmet_relief: Quantity, company__parts__unmet_relief: Sequence[Quantity]
) -> Quantity:
    return company__justified_tax_relief * _share(unmet_relief, company__parts__unmet_relief)


@figure("15(1)")
def tax_alone(notional_tax_on_differences: Quantity, projected_tax: Quantity, tax_is_projected: bool) -> Quantity:
    """The deferred tax that it would bear by itself."""
    return deferred_tax(notional_tax_on_differences, projected_tax, tax_is_projected)


@figure("15(2)")
def notional_tax_on_differences(
    net_assets: Quantity, notional_margin: Quantity, book_net_assets: Quantity, tax_rate: float
) -> Quantity:
    return tax_on_temporary_differences(net_assets, notional_margin, book_net_assets, tax_rate)


@figure("207(1)")
def unmet_relief(largest_tax_adjustment: Quantity, notional_tax: Quantity) -> Quantity:
    """What tax could absorb beyond its share of the liability."""
    return np.maximum(-largest_tax_adjustment - notional_tax, 0.0)


def _share(own: Quantity, of_all: Sequence[Quantity]) -> Quantity:
    """An equal one, where the sizes add up to nothing."""
    total = sum(of_all)
    return np.where(total == 0, 1.0, own) / np.where(total == 0, len(of_all), total)
