"""What is known of a company today without simulation."""

from collections.abc import Callable, Mapping

import numpy as np

from scr_cli.models.company.fund import Fund
from scr_cli.models.company.products.savings.rounding import finer_basis, is_exact
from scr_cli.models.company.rules.programs import rules_in_force
from scr_cli.models.protocol import Model, Opening, Unrounded
from scr_cli.numerics.arrays import Columns, labelled, stacked


def describe(funds: Mapping[str, Fund]) -> Opening:
    """With several funds, each table starts with a column `fund`. Classes are numbered within their fund."""
    parts: dict[str, list[Columns]] = {}
    for name, fund in funds.items():
        for title, table in _tables(fund).items():
            parts.setdefault(title, []).append(labelled("fund", name, table) if len(funds) > 1 else table)
    tables = {title: stacked(own) for title, own in parts.items()}
    sold = dict.fromkeys((name, segment.product) for name, fund in funds.items() for segment in fund.segments)
    return Opening(sum(map(_adjusted_net_assets, funds.values())), tables, list(sold) if len(sold) > 1 else [])


def _tables(fund: Fund) -> dict[str, Columns]:
    rules = rules_in_force(fund.settings, fund.target_weights["equity"])
    tables: dict[str, Columns] = {
        "classes": {"class": np.arange(fund.class_count), **fund.classes},
        "rules": {
            "rule": np.array(list(rules)),
            "expression": np.array(list(rules.values())),
            "built_in": np.array([getattr(fund.settings.rules, name) is None for name in rules]),
        },
    }
    for product, places in fund.class_places():
        tables |= product.tables(places.start)
    for holding in fund.held.values():
        for title, table in holding.tables(first_class=0).items():
            tables[title] = stacked([tables[title], table]) if title in tables else table
    return tables


def _adjusted_net_assets(fund: Fund) -> float:
    """Book equity and the capitalisation reserve, with their part of the unrealised gains after tax."""
    own = fund.shareholders_equity + fund.settings.opening.capitalisation_reserve
    assets = fund.portfolio.assets
    book, market = assets.book_value.sum(), assets.market_value.sum()
    return float(own * (1 + (1 - fund.settings.taxes.corporate) * (market - book) / book))


def unrounded(funds: Mapping[str, Fund], company_of: Callable[[Mapping[str, Fund]], Model]) -> Unrounded | None:
    """The company with exact merging or, where that gives too many classes, with the finest steps that do not."""
    inexact = [name for name, fund in funds.items() if not is_exact(fund.portfolio, fund.basis)]
    if not inexact:
        return None
    classes, finer = sum(fund.class_count for fund in funds.values()), dict(funds)
    for name in inexact:
        basis = finer_basis(funds[name].portfolio, funds[name].basis)
        if basis is None:
            return Unrounded(None, classes, classes, is_exact=False)
        finer[name] = funds[name].merged_on(basis)
    finer_classes = sum(fund.class_count for fund in finer.values())
    all_exact = all(is_exact(fund.portfolio, fund.basis) for fund in finer.values())
    return Unrounded(company_of(finer), classes, finer_classes, all_exact)
