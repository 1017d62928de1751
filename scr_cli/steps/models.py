"""From the config's model section, and the files that it names, to a Model."""

import datetime
from collections.abc import Callable
from contextlib import suppress

from scr_cli.config.market import MarketSettings
from scr_cli.config.schema import EuroFundSettings, MinimumRateSection, ReferenceSettings
from scr_cli.errors import InputError
from scr_cli.inputs.assets import read_assets
from scr_cli.inputs.curve import MarketCurve
from scr_cli.inputs.model_points import read_model_points
from scr_cli.inputs.mortality import Mortality, read_mortality
from scr_cli.inputs.problems import all_of
from scr_cli.market.curve import LONGEST_MATURITY
from scr_cli.models.euro_fund.portfolio import MALE, Portfolio
from scr_cli.models.euro_fund.regulated import RegulatedFund
from scr_cli.models.protocol import Model
from scr_cli.models.reference.cliquet import CliquetContract, CliquetSettings
from scr_cli.models.reference.european_option import EuropeanOption
from scr_cli.models.reference.minimum_rate import MinimumRateContract
from scr_cli.models.reference.participating import ParticipatingContract, ParticipatingSettings

# The year of the paper, which matters only for a table by year of birth.
_MINIMUM_RATE_DATE = datetime.date(2009, 12, 31)


def build_reference(settings: ReferenceSettings) -> Model:
    if isinstance(settings, ParticipatingSettings):
        return ParticipatingContract(settings)
    if isinstance(settings, CliquetSettings):
        return CliquetContract(settings)
    if not isinstance(settings, MinimumRateSection):
        return EuropeanOption(settings)
    mortality = read_mortality(settings.mortality, settings.term, _MINIMUM_RATE_DATE)
    if not mortality.known[MALE, settings.age]:
        raise InputError(f"model.age: found {settings.age}, expected an age that {mortality.name} has survivors for")
    return MinimumRateContract(settings, mortality.death_rates[MALE, settings.age])


def build_fund(
    settings: EuroFundSettings, market: MarketSettings, date: datetime.date, curve: Callable[[], MarketCurve | None]
) -> RegulatedFund:
    def mortality() -> Mortality:
        return read_mortality(settings.mortality, settings.horizon, date)

    readable = None
    with suppress(InputError):
        readable = mortality()
    read = all_of(
        {
            "curve": curve,
            "mortality": lambda: readable or mortality(),
            "points": lambda: read_model_points(settings.model_points, readable, date),
            "assets": lambda: read_assets(settings.assets, date),
        }
    )
    if settings.horizon + (longest := read["assets"].maturity.max()) > LONGEST_MATURITY:
        raise InputError(
            f"model.horizon: found {settings.horizon}, with a bond of {longest} years in model.assets; "
            f"expected the two to add up to at most the curve's {LONGEST_MATURITY} years"
        )
    market.rates.require_curve(read["curve"].curve)
    portfolio = Portfolio(read["points"], read["assets"], read["mortality"].death_rates)
    return RegulatedFund(portfolio, settings, read["curve"].curve, market.alone(), market.real_world)
