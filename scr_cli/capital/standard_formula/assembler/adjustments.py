"""From the basic SCR to that of one undertaking: what provisions and deferred tax absorb. Neither is ever positive."""

import numpy as np

from scr_cli.capital.standard_formula.assembler.assembly import Quantity, figure


@figure("205")
def diversified_scr(loss_before_tax: Quantity, tax_adjustment: Quantity) -> Quantity:
    """As if no fund were ring-fenced."""
    return loss_before_tax + tax_adjustment


@figure("207(1)")
def loss_before_tax(bscr: Quantity, provisions_adjustment: Quantity, operational: Quantity) -> Quantity:
    return bscr + provisions_adjustment + operational


@figure("206(1)")
def provisions_adjustment(bscr: Quantity, net_bscr: Quantity, future_discretionary_benefits: Quantity) -> Quantity:
    return -np.maximum(np.minimum(bscr - net_bscr, future_discretionary_benefits), 0)


@figure("207(1)")
def tax_adjustment(
    largest_tax_adjustment: Quantity, deferred_tax: Quantity, justified_tax_relief: Quantity
) -> Quantity:
    """Up to the deferred tax liability and to what future profit justifies."""
    return -np.minimum(-largest_tax_adjustment, np.maximum(deferred_tax, 0) + justified_tax_relief)


@figure("207(1)")
def largest_tax_adjustment(loss_before_tax: Quantity, tax_rate: float) -> Quantity:
    return -tax_rate * loss_before_tax


@figure("207(1)")
def tax_adjustment_on_future_profit(
    tax_adjustment: Quantity, largest_tax_adjustment: Quantity, deferred_tax: Quantity
) -> Quantity:
    """The part that the liability does not give."""
    return tax_adjustment + np.minimum(-largest_tax_adjustment, np.maximum(deferred_tax, 0))
