"""Options in the kernel, by Black's formula."""

import math

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from scr_cli.models.company.kernel.arithmetic import exponential, larger, logarithm, polynomial
from scr_cli.models.company.kernel.compiler import inlined, jit
from scr_cli.models.company.kernel.markets import Clock
from scr_cli.models.company.kernel.records import TINY

# N(−x) × exp(x² / 2) is smooth in u = (x − _MIDDLE) / (x + _MIDDLE), which goes from −1 to 1 as x goes from 0 to ∞.
# Its interpolating polynomial gives N to 1e-14, and vectorises, which the library's functions do not.
_MIDDLE = 5.0
_NODES = chebyshev.chebpts1(19)
_TAILS = special.erfcx(_MIDDLE * (1 + _NODES) / (1 - _NODES) / math.sqrt(2)) / 2
_TAIL_SERIES = np.linalg.solve(np.vander(_NODES), _TAILS).astype(np.float64)
_LOWEST_EXPONENT = -64.0


@inlined
def _scaled_tail(x: float) -> float:
    """N(x), less 1 if x > 0, over exp(−x² / 2)."""
    tail = polynomial(_TAIL_SERIES, (abs(x) - _MIDDLE) / (abs(x) + _MIDDLE))
    return -tail if x > 0 else tail


@inlined
def put_price(underlying: float, strike: float, deviation: float) -> float:
    """Both are present values. `deviation` is the standard deviation, at expiry, of the logarithm of their ratio."""
    deviation = larger(TINY, deviation)
    high = logarithm(larger(strike, TINY) / larger(underlying, TINY)) / deviation + deviation / 2
    low = high - deviation
    # strike × N(high) − underlying × N(low), in which strike × exp(−high² / 2) = underlying × exp(−low² / 2).
    density = strike * exponential(larger(-high * high / 2, _LOWEST_EXPONENT))
    return strike * (high > 0) - underlying * (low > 0) + density * (_scaled_tail(high) - _scaled_tail(low))


@jit
def uncertain_since(clock: Clock) -> int:
    """The calendar year from which an option's underlying may still move.

    On the forward path nothing is ever learnt. So an option keeps all its time value, and pays that at its expiry.
    """
    return clock.date - clock.step if clock.is_forward else clock.date
