"""Own funds under several calibrations, and without each optional driver, on the same draws."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from scr_cli.capital.balance_sheet import value_today
from scr_cli.market.calibration import EquityQuotes, SwaptionQuotes, calibrate
from scr_cli.market.generator import Dynamics, Generator
from scr_cli.models.protocol import Model, PathValues
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.executor import Executor
from scr_cli.numerics.streams import Stream

_MOST_DRIVERS = 5
_SCRAMBLES = 16


@dataclass(frozen=True)
class CalibrationChoice:
    """One defensible way to calibrate."""

    name: str
    start: Dynamics
    quotes: SwaptionQuotes


@dataclass(frozen=True)
class ChoiceOutcome:
    choice: CalibrationChoice
    dynamics: Dynamics
    """As calibrated."""
    fit_error_bp: float
    """Root-mean-square, in normal volatility, on the choice's own quotes."""
    reference_error_bp: float
    """The same on the first choice's quotes."""
    own_funds: Estimate
    change: Estimate
    """Of own funds from the first choice. On the same draws, it has far less noise than they have."""
    funds: dict[str, Estimate]
    """For a company of several funds, the own funds of each alone."""


@dataclass(frozen=True)
class DriverEffect:
    """Of letting inflation or credit be random, on the first choice's calibration."""

    with_driver: Estimate
    """Own funds, as is the next."""
    without: Estimate
    effect: Estimate
    """The first less the second, on the same draws."""


@dataclass(frozen=True)
class CalibrationStudy:
    outcomes: list[ChoiceOutcome]
    drivers: dict[str, DriverEffect]


def study_calibrations(
    choices: Iterable[CalibrationChoice],
    equity: EquityQuotes | None,
    generator: Generator,
    model_under: Callable[[Dynamics], Model],
    paths: int,
    stream: Stream,
    executor: Executor,
) -> CalibrationStudy:
    """Calibrates to each choice, and values today on so many paths. `generator` gives the curve and the horizon."""
    sampling = Sampling("sobol", paths, _SCRAMBLES)
    estimate = sampling.sample.estimate
    market_draws = sampling.draw(stream, generator.horizon, _MOST_DRIVERS)

    def value_under(dynamics: Dynamics) -> PathValues:
        model = model_under(dynamics)
        table = model.generator.table(model.generator.completed(market_draws, sampling, stream))
        return value_today(model, table, executor)

    outcomes: list[ChoiceOutcome] = []
    for choice in choices:
        dynamics = calibrate(choice.start, generator.curve, choice.quotes, equity)
        values = value_under(dynamics)
        by_path = values.shareholders[0]
        if not outcomes:
            reference_quotes, reference = choice.quotes, by_path
        outcome = ChoiceOutcome(
            choice,
            dynamics,
            fit_error_bp=choice.quotes.error_bp(dynamics.rates, generator.curve),
            reference_error_bp=reference_quotes.error_bp(dynamics.rates, generator.curve),
            own_funds=estimate(by_path),
            change=estimate(by_path - reference),
            funds={name: estimate(own.shareholders[0]) for name, own in values.funds.items()},
        )
        outcomes.append(outcome)

    first, drivers = outcomes[0], {}
    for name in first.dynamics.random_drivers():
        without = value_under(first.dynamics.with_known(name)).shareholders[0]
        drivers[name] = DriverEffect(first.own_funds, estimate(without), estimate(reference - without))
    return CalibrationStudy(outcomes, drivers)
