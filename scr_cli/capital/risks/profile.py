"""The stand-alone losses and the whole bridge, each figure with its error."""

import math
from dataclasses import dataclass, replace

import numpy as np

from scr_cli.capital.inner import Simulation
from scr_cli.capital.requirement import one_year_discount
from scr_cli.capital.risks.bridge import FormulaFigures, stages
from scr_cli.capital.risks.stand_alone import Losses, RiskSettings, StandAlone
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.jackknife import Jackknife

_CENTRAL_SETS = 32


@dataclass(frozen=True)
class RiskProfile:
    losses: dict[str, Estimate]
    """By factor: in the worse of its two 1-in-200 moves, and never negative."""
    moves: Floats
    """Each factor's value in that move."""
    total: Estimate
    central_loss: Estimate
    """Of a year in which no factor moves. It is usually a gain."""
    stages: dict[str, Estimate]
    """The SCR after each step of the bridge. Errors are of the simulations alone."""
    paths: int


def risk_profile(
    simulation: Simulation, formula: FormulaFigures, own_funds: Estimate, settings: RiskSettings
) -> RiskProfile:
    """`own_funds` are today's."""
    law, losses = simulation.model.factors, Losses(simulation.sub("paths"), settings.paths)
    alone = StandAlone.measure(law, losses, simulation.stream.sub("years"))
    bad_years = alone.years_at_quantile(settings.bad_years)
    together = losses(bad_years, "risks together")

    def beyond_their_sum(weights: Floats) -> Floats:
        return np.asarray(together @ weights / weights.sum() - alone.added_up(bad_years, weights))

    def all_stages(weights: Floats) -> dict[str, float]:
        found = stages(formula, alone, weights)
        return found | {"interactions": found["tails"] + float(beyond_their_sum(weights).mean())}

    def worse_losses(weights: Floats) -> dict[str, float]:
        return dict(zip(law.names, alone.at_one_in_200(weights).max(axis=0).clip(0).tolist(), strict=True))

    found = Jackknife.over(losses.sample, all_stages).estimates()
    between_years = float(beyond_their_sum(losses.sample.weights).std(ddof=1)) / math.sqrt(len(bad_years))
    last = found["interactions"] = replace(
        found["interactions"], se=math.hypot(found["interactions"].se, between_years)
    )
    central = _central_loss(simulation.sub("central"), own_funds, settings.paths)
    found["central_year"] = last.plus(central)

    by_factor = Jackknife.over(losses.sample, worse_losses)
    worse_way = alone.at_one_in_200(losses.sample.weights).argmax(axis=0)
    valuations = alone.moves.size + len(bad_years) + 2 + _CENTRAL_SETS
    return RiskProfile(
        losses=by_factor.estimates(),
        moves=np.choose(worse_way, alone.one_in_200),
        total=by_factor.map(lambda each: {"": sum(each.values())}).estimates()[""],
        central_loss=central,
        stages=found,
        paths=valuations * settings.paths,
    )


def _central_loss(simulation: Simulation, own_funds: Estimate, paths: int) -> Estimate:
    no_move = np.zeros((_CENTRAL_SETS, len(simulation.model.factors)))
    in_a_year = one_year_discount(simulation.model) * simulation.own_funds(no_move, paths, "a year with no move")
    loss = Estimate.of_sets(own_funds.value - in_a_year, _CENTRAL_SETS * paths)
    return replace(loss, se=math.hypot(loss.se, own_funds.se))
