"""Every product. A new one adds a line to each of the three lists here, in the same place."""

from typing import NamedTuple

from scr_cli.models.company.kernel.compiler import inlined
from scr_cli.models.company.kernel.markets import Clock
from scr_cli.models.company.kernel.records import Terms, Workspace
from scr_cli.models.company.products.product import Product
from scr_cli.models.company.products.savings.product import Savings
from scr_cli.models.company.products.savings.year import KernelSavings, pay_savings
from scr_cli.models.company.rules.deciding import Rules

PRODUCTS: tuple[type[Product], ...] = (Savings,)


class Products(NamedTuple):
    """What each product's `for_kernel` gives, under its name."""

    savings: KernelSavings


@inlined
def pay_exits(products: Products, terms: Terms, rules: Rules, clock: Clock, work: Workspace) -> None:
    """Step 2 of the year."""
    pay_savings(products.savings, terms, rules, clock, work)
