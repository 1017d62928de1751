"""The proxy of instant shocks, with all that what-if needs to answer from it."""

from scr_cli.capital.lsmc.experiment import Experiment
from scr_cli.capital.lsmc.sampling import Shifter
from scr_cli.models.protocol import SmallModel
from scr_cli.numerics.arrays import Columns, Floats
from scr_cli.steps.lsmc.proxy_results import proxy_result
from scr_cli.steps.shared.proxy_tables import units_table
from scr_cli.steps.step import Work
from scr_cli.steps.summaries.figures import FittedDynamics, FittedLaw
from scr_cli.steps.summaries.lsmc import InstantFigures
from scr_cli.store.results import Result


def instant_proxy(
    work: Work, small: SmallModel | None, near: Floats, own_funds_today: float
) -> Result[InstantFigures | None]:
    """Empty unless the settings ask for it. `near` are the scenarios at the quantile, as [scenario, factor]."""
    settings = work.config.lsmc
    if not settings.instant:
        return Result(None)
    # Its terms are polynomials of the factors alone, so that what-if needs no model.
    settings = settings.model_copy(update={"regressors": None, "terms": (), "degree": max(settings.degree, 1)})
    experiment = Experiment(Shifter(work.model, instant=True), small, settings, work.config.seed, work.executor)
    fit = experiment.fit(settings)
    points = experiment.validate(near, own_funds_today)["own_funds"]
    proxy = proxy_result({"own_funds": fit}, points, experiment.law.names, settings.validation, prefix="instant_")

    generator = work.model.generator
    market = FittedDynamics(dynamics=generator.dynamics.model_dump(mode="json", exclude_none=True))
    tables: dict[str, Columns] = {
        "factor_units": units_table(work.model.factors),
        "instant_curve": {"maturity": generator.curve.maturities, "price": generator.curve.prices[1:]},
        "instant_joint_moves": experiment.try_joint_moves(fit.proxy),
    }
    law = work.closing.real_world.model_dump(mode="json") if work.closing.calibration else None
    return Result(InstantFigures(proxy=proxy.summary, market=market, law=FittedLaw(law=law)), tables).including(proxy)
