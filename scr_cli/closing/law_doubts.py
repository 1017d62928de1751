"""Doubts about the real-world law as the config writes it."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from scr_cli.closing.closing import Closing
from scr_cli.inputs.doubts import Doubt
from scr_cli.market.factors.law import FactorLaw
from scr_cli.messages import say

_FEWEST_USUAL_DEGREES = 3
_LARGEST_USUAL_MEAN, _USUAL_DEVIATIONS = 0.1, (0.85, 1.15)
_EVEN_SCORES = special.ndtri((np.arange(10_000) + 0.5) / 10_000)
# A config of release 0.1 may keep the volatility of one of its factors that is off.
_LATER_FACTORS = ("rate_curvature", "government_spread", "default", "mass_lapse", "inflation", "currency")


def law_doubts(closing: Closing) -> Iterator[Doubt]:
    config, on = closing.config, closing.real_world.factors
    written = closing.fund_market("check").real_world
    for name, law in written.laws().items():
        for found, usual in _of_factor(name, law, name in on):
            yield config.doubt(f"market.real_world.{name}", found, usual)
    if response := written.volatility_adjustment:
        for share, factor in ((response.corporate, "spread"), (response.government, "government_spread")):
            if share and factor not in on:
                found = say("a response to {factor}, which is off", factor)
                yield config.doubt("market.real_world.volatility_adjustment", found, say("to list it in factors"))


def _of_factor(name: str, law: FactorLaw, is_on: bool) -> Iterator[tuple[str, str]]:
    """What was found, and what is usual."""
    given = law.model_fields_set
    if not is_on:
        if law.margin() or (given and name in _LATER_FACTORS):
            yield say("a law for a factor that is off"), say("to list it in factors")
        return
    if getattr(law, "shape", None) and (idle := given & {"decay", "pivot", "peak"}):
        yield say("a shape, which leaves {name} unused", idle.pop()), say("one of them")
    if law.degrees and law.degrees < _FEWEST_USUAL_DEGREES:
        found = say("{degrees:g} degrees, at which the variance lies beyond the 1-in-200 move", law.degrees)
        yield found, say("3 or more")
    if law.quantiles and (margin := law.margin()):
        values, (low, high) = margin(_EVEN_SCORES), _USUAL_DEVIATIONS
        if abs(values.mean()) > _LARGEST_USUAL_MEAN or not low <= values.std() <= high:
            found = say(
                "quantiles with a mean of {values:.2f} and a deviation of {std:.2f}", values.mean(), values.std()
            )
            yield found, say("0 and 1")
