"""From the config's model section, and the files that it names, to a Model."""

import datetime
from collections.abc import Callable
from functools import cache, partial
from typing import TypeVar

from scr_cli.config.schema import Config, EuroFundSettings, MinimumRateSection, ReferenceSettings
from scr_cli.errors import InputError
from scr_cli.inputs.assets import AssetFile, joined, read_asset_files
from scr_cli.inputs.balance import require_balance
from scr_cli.inputs.countries import currency_code
from scr_cli.inputs.curve import MarketCurve
from scr_cli.inputs.model_points import read_model_points
from scr_cli.inputs.mortality import read_mortality
from scr_cli.inputs.plausibility.mortality import doubt_mortality
from scr_cli.inputs.problems import all_of
from scr_cli.market.curve import LONGEST_MATURITY
from scr_cli.models.euro_fund.portfolio import MALE, ModelPoints, Portfolio
from scr_cli.models.euro_fund.regulated import RegulatedFund
from scr_cli.models.protocol import Model
from scr_cli.models.reference.cliquet import CliquetContract, CliquetSettings
from scr_cli.models.reference.european_option import EuropeanOption
from scr_cli.models.reference.minimum_rate import MinimumRateContract
from scr_cli.models.reference.participating import ParticipatingContract, ParticipatingSettings

# The year of the paper, which matters only for a table by year of birth.
_MINIMUM_RATE_DATE = datetime.date(2009, 12, 31)

Read = TypeVar("Read")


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


def build_fund(config: Config, read_curve: Callable[[], MarketCurve | None]) -> RegulatedFund:
    """Every file is read even if another is refused, so that all their problems are listed at once."""
    settings, market, date = config.model, config.market, config.valuation_date
    assert isinstance(settings, EuroFundSettings) and market and date
    read_table_of_deaths = cache(partial(read_mortality, settings.mortality, settings.horizon, date))

    def model_points() -> ModelPoints:
        return read_model_points(settings.model_points, _if_readable(read_table_of_deaths), date, config.unit_size)

    def asset_files() -> list[AssetFile]:
        curve = _if_readable(read_curve)
        basic = curve.parts.basic if curve else None
        sovereigns = config.standard_formula.sovereigns
        return read_asset_files(settings.assets, date, basic, currency_code(config.currency), sovereigns)

    read = all_of(
        {"curve": read_curve, "mortality": read_table_of_deaths, "points": model_points, "files": asset_files}
    )
    curve, mortality, points, assets = read["curve"].curve, read["mortality"], read["points"], joined(read["files"])
    doubt_mortality(mortality, points)
    require_balance(read["files"], points, settings.model_points, settings.opening, config.unit_size)
    if settings.horizon + (longest := assets.maturity.max()) > LONGEST_MATURITY:
        raise InputError(
            f"model.horizon: found {settings.horizon}, with a bond of {longest} years in model.assets; "
            f"expected the two to add up to at most the curve's {LONGEST_MATURITY} years"
        )
    market.rates.require_curve(curve)
    portfolio = Portfolio(points, assets, mortality.death_rates)
    return RegulatedFund(portfolio, settings, curve, market.alone(), market.real_world)


def _if_readable(read: Callable[[], Read]) -> Read | None:
    try:
        return read()
    except InputError:
        return None
