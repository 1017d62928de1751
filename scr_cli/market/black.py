"""Black's formula."""

import numpy as np
from scipy import special

from scr_cli.numerics.arrays import Floats


def black_put(forward: Floats | float, strike: Floats | float, deviation: Floats | float) -> Floats:
    """Undiscounted. `deviation` is the standard deviation of the log forward at expiry."""
    deviation = np.maximum(deviation, 1e-12)
    high = np.log(strike / forward) / deviation + deviation / 2
    return np.asarray(strike * special.ndtr(high) - forward * special.ndtr(high - deviation))
