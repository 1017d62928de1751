"""A company's funds with their policies in fewer classes."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from scr_cli.models.company.fund import Fund
from scr_cli.models.company.products.conversions import Conversions
from scr_cli.models.company.products.grouping import Groups
from scr_cli.models.company.products.savings.coarsening import expected_conversions
from scr_cli.models.company.products.savings.product import Savings
from scr_cli.numerics.arrays import Ints

# What a fund's path costs beside its classes, counted in classes.
_FIXED_COST = 100


def coarsened(funds: Mapping[str, Fund], most: int, apart: Ints | None = None) -> tuple[dict[str, Fund], Ints]:
    """With each product in about so many classes, and the class that each of the company's has joined.

    Classes that differ in `apart` [class] never share one.
    """
    if apart is None:
        apart = np.zeros(class_count(funds), np.int64)
    small: dict[str, Fund] = {}
    class_of: list[Ints] = []
    for name, fund in funds.items():
        first = sum(map(len, class_of))
        small_fund, own = _coarsened_fund(fund, most, apart[first : first + fund.class_count])
        class_of.append(class_count(small) + own)
        small[name] = small_fund
    return small, np.concatenate(class_of)


def class_count(funds: Mapping[str, Fund]) -> int:
    return sum(fund.class_count for fund in funds.values())


def path_cost(funds: Mapping[str, Fund]) -> int:
    """Roughly, and counted in classes."""
    return _FIXED_COST * len(funds) + class_count(funds)


def _coarsened_fund(fund: Fund, most: int, apart: Ints) -> tuple[Fund, Ints]:
    groups_of, class_of, first = {}, np.zeros(fund.class_count, np.int64), 0
    for product, places in fund.class_places():
        is_small = product.class_count <= most
        groups = np.arange(product.class_count) if is_small else product.coarse_groups(most, apart[places])
        groups_of[product.name], class_of[places] = groups, first + groups
        first += len(np.unique(groups))
    key = most, class_of.tobytes()
    if key not in fund.small_ones:
        fund.small_ones[key] = _in_groups(fund, most, groups_of)
    return fund.small_ones[key], class_of


def _in_groups(fund: Fund, most: int, groups_of: Mapping[str, Ints]) -> Fund:
    products = dict(fund.products)
    for name, product in fund.products.items():
        if product.class_count > most:
            joining = np.zeros((2, fund.settings.horizon, product.class_count))
            if isinstance(product, Conversions):
                joining = expected_conversions(fund.savings.merged, product.class_count)
            products[name] = product.coarsened(Groups(groups_of[name]), joining)
    savings = replace(fund, products=products).savings.converting_into(groups_of[Conversions.name])
    return replace(fund, products=products | {Savings.name: savings})
