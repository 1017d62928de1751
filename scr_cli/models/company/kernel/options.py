"""Options in the kernel, by Black's formula."""

import math

from scr_cli.models.company.kernel.arithmetic import larger
from scr_cli.models.company.kernel.compiler import jit
from scr_cli.models.company.kernel.markets import Clock
from scr_cli.models.company.kernel.records import TINY

_SQUARE_ROOT_OF_2 = math.sqrt(2)


@jit
def put_price(underlying: float, strike: float, deviation: float) -> float:
    """Both are present values. `deviation` is the standard deviation, at expiry, of the logarithm of their ratio."""
    if deviation <= 0:
        return larger(strike - underlying, 0.0)
    high = math.log(strike / larger(underlying, TINY)) / deviation + deviation / 2
    low = high - deviation
    return (strike * math.erfc(-high / _SQUARE_ROOT_OF_2) - underlying * math.erfc(-low / _SQUARE_ROOT_OF_2)) / 2


@jit
def uncertain_since(clock: Clock) -> int:
    """The calendar year from which an option's underlying may still move.

    On the forward path nothing is ever learnt. So an option keeps all its time value, and pays that at its expiry.
    """
    return clock.date - clock.step if clock.is_forward else clock.date
