"""Every product. A new one adds a line to the end of each of the three lists here."""

from typing import NamedTuple

from scr_cli.models.company.kernel.compiler import spliced
from scr_cli.models.company.kernel.exits import Segment
from scr_cli.models.company.kernel.markets import Clock
from scr_cli.models.company.kernel.records import Workspace
from scr_cli.models.company.products.annuities.product import Annuities
from scr_cli.models.company.products.annuities.year import KernelAnnuities, pay_annuities
from scr_cli.models.company.products.conversions import Conversions
from scr_cli.models.company.products.product import Product
from scr_cli.models.company.products.savings.product import Savings
from scr_cli.models.company.products.savings.records import KernelSavings
from scr_cli.models.company.products.savings.year import pay_savings
from scr_cli.models.company.rules.deciding import Rules

PRODUCTS: tuple[type[Product], ...] = (Savings, Annuities, Conversions)


class Products(NamedTuple):
    """What each product's `for_kernel` gives, under its name."""

    savings: KernelSavings
    annuities: KernelAnnuities
    conversions: KernelAnnuities


@spliced
def pay_exits(products: Products, segment: Segment, rules: Rules, clock: Clock, work: Workspace) -> None:
    """Step 2 of the year, for one segment. A product that has no class in it does nothing."""
    pay_savings(products.savings, products.conversions.first_class, segment, rules, clock, work)
    pay_annuities(products.annuities, segment, clock)
    pay_annuities(products.conversions, segment, clock)
