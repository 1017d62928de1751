import numpy as np

from scr_cli.market.curve import Curve

_YEARS = np.arange(1, 151)
# Negative at first, humped, and not smooth.
ODD_CURVE = Curve.from_spot(0.03 - 0.045 * np.exp(-_YEARS / 4) + 0.004 * np.sin(_YEARS / 2) / np.sqrt(_YEARS))
