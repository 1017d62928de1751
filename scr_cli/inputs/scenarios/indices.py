"""The indices of a supplied table, from levels or from yearly returns."""

from pathlib import Path

import numpy as np

from scr_cli.errors import InputError, Mend
from scr_cli.inputs import intake
from scr_cli.inputs.doubts import Doubt
from scr_cli.inputs.scenarios.grids import SuppliedSeries, with_today
from scr_cli.inputs.scenarios.source import IndexForm, ScenarioSource
from scr_cli.messages import say
from scr_cli.numerics.arrays import Floats

# A year's return is well under this, and a level or a factor above it.
_RETURN_OR_LEVEL = 0.5
# An index spreads with the root of time, so over so many years its dispersion about triples.
_YEARS_TO_SPREAD = 9
_LEAST_SPREADING = 1.3


def index_from_one(series: SuppliedSeries, name: str, source: ScenarioSource, deflator: Floats) -> Floats:
    """[year, path] from 1 at year 0, for as many years as the deflator has."""
    horizon, form, file = len(deflator) - 1, source.indices, source.file_of(name)
    later = series.years(1, horizon)
    typical = float(np.median(later[0]))
    where = f"{file}, {name}"
    if form == "levels":
        if series.first_year == 0 and np.all(series.values[0] > 0) and np.all(later > 0):
            return _doubted(series.from_one(horizon), where)
        if abs(typical) < _RETURN_OR_LEVEL:
            raise _returns_for_levels(later, deflator, where, file)
        if not np.all(series.years(series.first_year, horizon) > 0):
            raise InputError(f"{where}: found {series.values.min():g}, expected an index, which is always positive")
        if typical > 1 + _RETURN_OR_LEVEL:
            raise InputError(
                f"{where}: found no year 0, and values around {typical:.4g} in year 1; expected an index that starts "
                "from 1. Add year 0 to the file, or set its scale to 1 over today's level"
            )
        return _doubted(with_today(later), where)
    factors = _growth_factors(later, form)
    if not np.all(factors > 0) or abs(np.median(factors) - 1) > _RETURN_OR_LEVEL:
        advice = "Check indices"
        if form != "factors" and later.min() < 0:
            advice = f"For percentages, set scale: {{{name}: 0.01}}" if later.min() > -100 else advice
        raise InputError(
            f"{where}: found values from {later.min():g} to {later.max():g}, "
            f"expected yearly {form.replace('_', ' ')} as decimals. {advice}"
        )
    return with_today(np.cumprod(factors, axis=0, dtype=np.float64))


def _growth_factors(values: Floats, form: IndexForm) -> Floats:
    if form == "log_returns":
        return np.exp(np.minimum(values, 700))
    return 1 + values if form == "returns" else values


def _returns_for_levels(returns: Floats, deflator: Floats, where: str, file: Path) -> InputError:
    """Simple and logarithmic returns look alike, but only the right reading earns the risk-free rate."""

    def excess_return(form: IndexForm) -> float:
        return abs(float(np.mean(_growth_factors(returns, form) * deflator[1:] / deflator[:-1])) - 1)

    forms: tuple[IndexForm, ...] = ("returns", "log_returns")
    likely = min(forms, key=excess_return)
    mend = Mend(file, ("indices",), likely, f"of {' and '.join(forms)}, it comes closer to the risk-free rate")
    return InputError(
        f"{where}: found values around {np.median(returns):.3f}, expected the levels of an index. "
        "For yearly returns, set indices to returns or log_returns",
        [mend],
    )


def _doubted(index: Floats, where: str) -> Floats:
    dispersion = np.log(index[1:]).std(axis=1)
    if len(dispersion) >= _YEARS_TO_SPREAD and 0 < dispersion[-3:].mean() < _LEAST_SPREADING * dispersion[0]:
        found = say("an index whose scenarios are no further apart in its last years than in its first")
        advice = say("If these are yearly factors such as 1.03, set indices: factors")
        intake.doubt(Doubt("scenario_index", where, found, say("that they spread with time"), advice=advice))
    return index
