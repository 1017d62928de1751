"""What is known of a company today without simulation."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from scr_cli.models.company.fund import Fund
from scr_cli.models.company.products.savings.classing import finest_rounding
from scr_cli.models.company.products.savings.merging import MOST_CLASSES
from scr_cli.models.company.products.savings.product import Savings
from scr_cli.models.company.products.savings.settings import Rounding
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
    return Opening(sum(map(_adjusted_net_assets, funds.values())), tables)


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
    for part in fund.parts.values():
        tables |= part.tables()
    return tables


def _adjusted_net_assets(fund: Fund) -> float:
    """Book equity and the capitalisation reserve, with their part of the unrealised gains after tax."""
    own = fund.shareholders_equity + fund.settings.opening.capitalisation_reserve
    assets = fund.portfolio.assets
    book, market = assets.book_value.sum(), assets.market_value.sum()
    return float(own * (1 + (1 - fund.settings.taxes.corporate) * (market - book) / book))


def unrounded(funds: Mapping[str, Fund], company_of: Callable[[Mapping[str, Fund]], Model]) -> Unrounded | None:
    """The company with exact merging or, where that gives too many classes, with the finest steps that do not."""
    if all(fund.settings.rounding == Rounding() for fund in funds.values()):
        return None
    classes, finer_funds = sum(fund.class_count for fund in funds.values()), {}
    for name, fund in funds.items():
        rounding = finest_rounding(fund.savings.points, fund.settings.lapses, fund.settings.rounding, MOST_CLASSES)
        if rounding is None:
            return Unrounded(None, classes, classes, is_exact=False)
        basis = replace(fund.basis, settings=fund.settings.model_copy(update={"rounding": rounding}))
        products = {**fund.products, Savings.name: Savings(fund.portfolio, basis)}
        finer_funds[name] = replace(fund, basis=basis, products=products)
    finer_classes = sum(fund.class_count for fund in finer_funds.values())
    is_exact = all(fund.settings.rounding == Rounding() for fund in finer_funds.values())
    return Unrounded(company_of(finer_funds), classes, finer_classes, is_exact)
