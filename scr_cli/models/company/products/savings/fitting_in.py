"""Steps of rounding for policies whose terms are too varied to merge exactly."""

from scr_cli.models.company.portfolio import Portfolio
from scr_cli.models.company.products.savings.classing import MOST_CLASSES, assign_classes, class_keys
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
