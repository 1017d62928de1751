"""Own funds under several calibrations, on the same draws."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from scr_cli.capital.balance_sheet import value_today
from scr_cli.market.calibration import EquityQuotes, SwaptionQuotes, calibrate
from scr_cli.market.generator import Dynamics, Generator
from scr_cli.models.protocol import Model
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.executor import Executor
from scr_cli.numerics.streams import Stream

_MOST_DRIVERS = 5
_SCRAMBLES = 16


@dataclass(frozen=True)
class Choice:
    """One defensible way to calibrate."""

    name: str
    start: Dynamics
    quotes: SwaptionQuotes


@dataclass(frozen=True)
class Outcome:
    choice: Choice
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


def study_calibrations(
    choices: Iterable[Choice],
    equity: EquityQuotes | None,
    generator: Generator,
    model_under: Callable[[Dynamics], Model],
    paths: int,
    stream: Stream,
    executor: Executor,
) -> list[Outcome]:
    """Calibrates to each choice, and values today on so many paths. `generator` gives the curve and the horizon."""
    sampling = Sampling("sobol", paths, _SCRAMBLES)
    draws = sampling.draw(stream, generator.horizon, _MOST_DRIVERS)
    outcomes, reference = [], None
    for choice in choices:
        dynamics = calibrate(choice.start, generator.curve, choice.quotes, equity)
        model = model_under(dynamics)
        table = model.generator.table(draws[:, : model.generator.drivers])
        values = value_today(model, table, executor)
        by_path = values.shareholders[0]
        if reference is None:
            reference = choice.quotes, by_path
        reference_quotes, reference_by_path = reference
        outcome = Outcome(
            choice,
            dynamics,
            fit_error_bp=choice.quotes.error_bp(dynamics.rates, generator.curve),
            reference_error_bp=reference_quotes.error_bp(dynamics.rates, generator.curve),
            own_funds=sampling.sample.estimate(by_path),
            change=sampling.sample.estimate(by_path - reference_by_path),
            funds={name: sampling.sample.estimate(own.shareholders[0]) for name, own in values.funds.items()},
        )
        outcomes.append(outcome)
    return outcomes
