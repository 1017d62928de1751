"""The table of estimates: each with its interval, the value in use and where that comes from."""

from collections.abc import Mapping

import numpy as np

from scr_cli.market.history.calibration import Calibration
from scr_cli.market.history.estimates import CURVE, Parameter
from scr_cli.market.history.series import years_covered
from scr_cli.market.real_world import RealWorld
from scr_cli.messages import say
from scr_cli.numerics.arrays import Columns, Floats, from_rows

_ENDS = (0.025, 0.975)
_COLUMNS = ("key", "years", "estimate", "low", "high", "in_use", "source", "is_outside")


def interval(resamples: Floats) -> list[float]:
    return [float(end) for end in np.quantile(resamples, _ENDS)]


def estimate_table(calibration: Calibration, resamples: Mapping[str, Floats], law: RealWorld) -> Columns:
    """Degrees of freedom are null for the normal law, and a value in use is null where the law has no such one."""
    rows = []
    for each in calibration.parameters:
        if each.key[0] == CURVE:
            continue
        estimate, (low, high), used = calibration.estimates[each.name], interval(resamples[each.name]), _used(each, law)
        if each.kind == "volatility":
            # A formula of the user's own may make a larger or a smaller move of the same volatility.
            used *= calibration.relative_size(each.key[0], getattr(law, each.key[0]))
        is_outside = bool(used < low - 1e-3 * abs(low) or used > high + 1e-3 * abs(high))
        values = [estimate, low, high, used]
        if each.kind == "tail_weight":
            values = [1 / weight if weight else np.nan for weight in (estimate, high, low, used)]
        rows.append((each.name, years_covered(each.months), *values, _source(calibration, each), is_outside))
    table = from_rows(_COLUMNS, rows)
    return table | {name: np.ma.masked_invalid(table[name]) for name in ("estimate", "low", "high", "in_use")}


def _source(calibration: Calibration, parameter: Parameter) -> str:
    if parameter.key[0] in calibration.moves and parameter.key[0] not in calibration.factors:
        return say("factor is off")
    return say("judgement") if calibration.is_judgement(parameter.key) else say("history")


def _used(parameter: Parameter, law: RealWorld) -> float:
    """On the estimate's own scale."""
    key = parameter.key
    if parameter.kind == "correlation":
        return float(law.risk_factors().correlation_of(key[1:])[0, 1])
    if key == ("copula_degrees",):
        return 1 / law.copula_degrees if law.copula_degrees else 0.0
    own = getattr(law, key[0])
    if parameter.kind == "volatility":
        return float(own.volatility)
    if parameter.kind == "quantile":
        return float((own.quantiles or {}).get(float(key[2]), np.nan))
    return np.nan if own.quantiles else 1 / own.degrees if own.degrees else 0.0
