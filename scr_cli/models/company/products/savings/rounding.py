"""Steps of rounding: coarser ones for terms too varied to merge exactly, and finer ones to measure their effect."""

from dataclasses import replace

import numpy as np

from scr_cli.models.company.part import Basis
from scr_cli.models.company.portfolio import Portfolio
from scr_cli.models.company.products.savings.classing import MOST_CLASSES, assign_classes, class_keys, merges_inexactly
from scr_cli.models.company.products.savings.retirement import savings_points
from scr_cli.models.company.settings.fund import FundSettings
from scr_cli.models.company.settings.savings import Rounding

# `run-alm` and `nested` pay for each class, so rounding aims well under the limit.
_WANTED_CLASSES = 500
# Each is worth about as much. A guarantee's is the finest, as its cost is the least linear.
_FINEST_STEPS = {
    "guaranteed_rate": 0.0000625,
    "profit_share": 0.005,
    "charge": 0.000125,
    "last_credited_rate": 0.0005,
    "surrender_penalty": 0.0025,
    "unit_charge": 0.000125,
    "age": 1.0,
}
_MULTIPLES = (1, 2, 4, 8, 16, 32)
_FINER_STEPS = (0, 1 / 32, 1 / 8, 1 / 2)
# Each takes some 40 kB over 60 years.
_MOST_CLASSES_OF_SINGLE_POINTS = 10_000


def rounding_that_fits(portfolio: Portfolio, settings: FundSettings) -> Rounding | None:
    """None if the config's own gives few enough classes. No step is finer than the config's."""
    points = savings_points(portfolio, settings)
    if len(points.id) <= MOST_CLASSES:
        return None
    keys = class_keys(points, portfolio, settings)
    if len(assign_classes(keys, settings.rounding)[0]) <= MOST_CLASSES:
        return None
    for multiple in _MULTIPLES:
        steps = {name: max(multiple * step, getattr(settings.rounding, name)) for name, step in _FINEST_STEPS.items()}
        rounding = settings.rounding.model_copy(update=steps)
        if len(assign_classes(keys, rounding)[0]) <= _WANTED_CLASSES:
            break
    return rounding


def is_exact(portfolio: Portfolio, basis: Basis) -> bool:
    """Whether merging on that basis changes no result."""
    points = savings_points(portfolio, basis.settings)
    if merges_inexactly(points, basis).any() and not basis.splits_inexact_points:
        return False
    # Moneyness and the share of units are keys only of points that have a floor.
    return not any(step for name, step in basis.settings.rounding if name not in ("moneyness", "unit_share"))


def finer_basis(portfolio: Portfolio, basis: Basis) -> Basis | None:
    """An exact one or, where that gives too many classes, one with the finest steps that do not. Else None."""
    points = savings_points(portfolio, basis.settings)
    keys, inexact = class_keys(points, portfolio, basis.settings), merges_inexactly(points, basis)
    most = _MOST_CLASSES_OF_SINGLE_POINTS if inexact.any() else MOST_CLASSES
    for fraction in _FINER_STEPS:
        rounding = Rounding(**{name: fraction * step for name, step in basis.settings.rounding})
        is_split = fraction == 0
        firsts, _ = assign_classes(keys, rounding, inexact if is_split else np.zeros_like(inexact))
        if len(firsts) <= most:
            settings = basis.settings.model_copy(update={"rounding": rounding})
            return replace(basis, settings=settings, is_reference=True, splits_inexact_points=is_split)
    return None
