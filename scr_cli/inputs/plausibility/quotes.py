"""Doubts about option volatilities."""

import numpy as np

from scr_cli.inputs import intake
from scr_cli.inputs.doubts import Doubt
from scr_cli.messages import say
from scr_cli.numerics.arrays import Floats

USUAL_SWAPTION_VOLATILITY = (0.002, 0.015)
USUAL_EQUITY_VOLATILITY = (0.08, 0.45)
# Short expiries have been quoted at a quarter of the matrix's median, when rates sat at their floor.
_LOWEST_SHARE_OF_MEDIAN = 0.1
_HIGHEST_SHARE_OF_MEDIAN = 2.5


def doubt_volatilities(file: str, labels: list[str], volatilities: Floats, usual: tuple[float, float]) -> None:
    """Their level as a whole, and each quote against the others. `labels` name the quotes."""
    median, (low, high) = float(np.median(volatilities)), usual
    if not low <= median <= high:
        found = say("a median volatility of {median:.3%}", median)
        intake.doubt(
            Doubt("volatility_quote", file, found, say("{low:.1%} to {high:.1%}", low, high), subjects=("median",))
        )
    shares = volatilities / median
    for place in np.flatnonzero((shares < _LOWEST_SHARE_OF_MEDIAN) | (shares > _HIGHEST_SHARE_OF_MEDIAN))[:3].tolist():
        found = say("a volatility of {volatilities:.3%}", volatilities[place])
        near = say(
            "{least:g} to {most:g} times the median, {median:.3%}",
            _LOWEST_SHARE_OF_MEDIAN,
            _HIGHEST_SHARE_OF_MEDIAN,
            median,
        )
        intake.doubt(
            Doubt(
                "volatility_quote",
                say("{file}, quote {labels}", file, labels[place]),
                found,
                near,
                subjects=(labels[place],),
            )
        )
