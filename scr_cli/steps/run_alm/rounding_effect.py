"""What rounding the model points' terms does to the balance sheet."""

import numpy as np

from scr_cli.capital.balance_sheet import value_today
from scr_cli.market.table import ScenarioTable
from scr_cli.models.euro_fund.classing import assign_classes, class_terms
from scr_cli.models.euro_fund.merging import MOST_CLASSES
from scr_cli.models.euro_fund.model import EuroFund
from scr_cli.models.euro_fund.settings import Rounding
from scr_cli.numerics.estimates import Sample
from scr_cli.steps.run_alm.summary import RoundingFigures
from scr_cli.steps.step import Work
from scr_cli.store.declarations import WithError
from scr_cli.store.results import Result

_PATHS = 256
_FINER_STEPS = (0, 1 / 32, 1 / 8, 1 / 2)


def rounding_effect(work: Work, table: ScenarioTable, sample: Sample) -> Result[RoundingFigures | None]:
    """Against exact merging or, where that gives too many classes, against the finest steps that do not."""
    fund = work.model
    if not isinstance(fund, EuroFund) or fund.settings.rounding == Rounding():
        return Result(None)
    settings, terms = fund.settings, class_terms(fund.portfolio.model_points, fund.settings.lapses)
    finer = (Rounding(**{name: share * step for name, step in settings.rounding}) for share in _FINER_STEPS)
    rounding = next((each for each in finer if len(assign_classes(terms, each)[0]) <= MOST_CLASSES), None)
    if rounding is None:
        return Result(None, warnings=["The effect of model.rounding is unknown: finer steps give too many classes."])
    generator = fund.generator
    reference = EuroFund(
        fund.portfolio,
        settings.model_copy(update={"rounding": rounding}),
        generator.curve,
        generator.dynamics,
        fund.real_world,
    )
    paths = np.arange(min(_PATHS, len(table)))
    rounded, exact = (
        value_today(each, table.take(paths), work.executor, "rounding").shareholders[0] for each in (fund, reference)
    )
    effect = Sample(sample.weights[paths] / sample.weights[paths].sum(), paths).estimate(rounded - exact)
    figures = RoundingFigures(
        rounding_effect=WithError.of(effect),
        classes=len(fund.classes),
        rounding_reference_classes=len(reference.classes),
        rounding_reference_exact=rounding == Rounding(),
    )
    return Result(figures)
