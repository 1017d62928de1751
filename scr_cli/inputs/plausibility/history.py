"""What in a history is no move of the market: a split, a new base or unit, or a 0 that stands for nothing."""

from typing import get_args

import numpy as np

from scr_cli.inputs import intake
from scr_cli.inputs.doubts import Doubt
from scr_cli.market.history.series import RateSeries, Series
from scr_cli.messages import say
from scr_cli.numerics.arrays import Bools, Floats

# Steps of one month, of a rate or of a level's logarithm. One below the first size is never a leap, as real markets
# have made it out of a calm. One above the second always is.
_RATE_STEPS = (0.015, 0.03)
_LEVEL_STEPS = (0.3, np.log(2))
_OWN_STEPS = {
    "property": (0.05, np.log(2)),
    "expenses": (0.05, np.log(2)),
    "currency": (0.2, np.log(2)),
    "equity_volatility": (1.0, np.log(4)),
    "rate_volatility": (1.0, np.log(4)),
}
# Between the two, a leap is so many times the step that nine in ten stay under, and so many times those around it.
_TIMES_USUAL, _TIMES_NEARBY = 4, 3
_NEARBY = 12


def doubt_leaps(place: str, subject: str, series: Series) -> None:
    is_rate = subject in ("curves", *get_args(RateSeries))
    least, most = _RATE_STEPS if is_rate else _OWN_STEPS.get(subject, _LEVEL_STEPS)
    steps = np.abs(np.diff(series.values, axis=0)).reshape(len(series.months) - 1, -1).max(axis=1)
    steps /= np.sqrt(np.diff(series.months))
    large = np.flatnonzero(steps > min(most, max(least, _TIMES_USUAL * _usual(steps))))
    leaps = [step for step in large.tolist() if steps[step] > most or _stands_alone(steps, step)]
    if leaps:
        found = say("a leap up to {dates}", series.dates[max(leaps, key=lambda step: steps[step]) + 1])
        advice = say("Look for a split, a new base or a slip in one value")
        usual = say("one unit and one base throughout")
        intake.doubt(Doubt("history_leap", place, found, usual, None, (subject,), advice))


def _usual(steps: Floats) -> float:
    return float(np.quantile(steps, 0.9, method="lower"))


def _stands_alone(steps: Floats, step: int) -> bool:
    """A crash comes among other large moves. The largest of them does not count, as one wrong value makes two."""
    nearby = np.append(steps[max(step - _NEARBY, 0) : step], steps[step + 1 : step + 1 + _NEARBY])
    return bool(steps[step] > _TIMES_NEARBY * np.sort(nearby)[:-1].max(initial=0))


def stand_for_nothing(rates: Floats) -> Bools:
    """Of rates in order of date, the zeros that are far from the other rates on either side. A rate may well be 0."""
    others = np.flatnonzero(rates)
    if len(others) < 2:
        return np.zeros(len(rates), bool)
    following = np.searchsorted(others, np.arange(len(rates)))
    before, after = (rates[others[np.clip(each, 0, len(others) - 1)]] for each in (following - 1, following))
    distance = np.minimum(np.abs(before), np.abs(after))
    return np.asarray((rates == 0) & (distance > _TIMES_USUAL * _usual(np.abs(np.diff(rates[others])))))
