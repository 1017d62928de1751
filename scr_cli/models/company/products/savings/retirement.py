"""When a PER's savers retire, and into which class of annuities."""

from dataclasses import dataclass, replace

import numpy as np

from scr_cli.models.columns import no_rows
from scr_cli.models.company.part import Basis
from scr_cli.models.company.portfolio import Portfolio
from scr_cli.models.company.products.savings.points import COLUMNS, NAME, NOT_GIVEN, ModelPoints
from scr_cli.models.company.settings.fund import FundSettings
from scr_cli.numerics.arrays import Bools, Columns, Ints, distinct_rows


def as_projected(points: ModelPoints, settings: FundSettings) -> ModelPoints:
    """With whole terms. In a PER, a contract with none matures at the retirement age, or in a year if that is past."""
    points = points.with_whole_terms()
    if settings.per is None:
        return points
    years_to_retirement = np.maximum(settings.per.retirement_age - points.age, 1)
    return replace(points, term=np.where(points.term > 0, points.term, years_to_retirement))


def savings_points(portfolio: Portfolio, settings: FundSettings) -> ModelPoints:
    return as_projected(ModelPoints(**portfolio.policies.get(NAME) or no_rows(COLUMNS)), settings)


@dataclass(frozen=True)
class Retirements:
    converts: Bools
    """Which points buy an annuity before the horizon."""
    savers: Columns
    """Those points, with what each is expected to bring to its annuity."""
    annuity_class: Ints
    """[saver], among the conversions."""


def retirements(portfolio: Portfolio, basis: Basis) -> Retirements:
    """Savers of one product who retire in one year share a class of annuities."""
    settings = basis.settings
    points = savings_points(portfolio, settings)
    converts = (points.term < settings.horizon) & (settings.converted_share > 0)
    savers = points.take(converts)
    alive = np.ones(len(savers.id))
    for product in np.unique(savers.sold_as).tolist():
        own = savers.sold_as == product
        survival = np.cumprod(1 - portfolio.death_rates_of(product, "mortality"), axis=-1)
        alive[own] = survival[savers.sex[own], savers.age[own], savers.term[own] - 1]
    premiums_due = np.where(savers.premium_years == NOT_GIVEN, savers.term, savers.premium_years)
    price_of_premiums = (np.cumsum(basis.curve.prices) - 1)[np.minimum(premiums_due, savers.term - 1)]
    capital = savers.savings + savers.premium * (1 - savers.entry_charge) * price_of_premiums

    keys = [savers.sold_as, savers.term]
    if basis.splits_inexact_points:
        keys += [savers.sex, savers.age]
    _, annuity_class = distinct_rows(keys)
    columns: Columns = {"product": savers.sold_as, "sex": savers.sex, "age": savers.age, "term": savers.term}
    columns |= {"expected_capital": alive * capital, "expected_policies": alive * savers.policies}
    return Retirements(converts, columns, annuity_class)
