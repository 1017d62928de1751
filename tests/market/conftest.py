import numpy as np
import pytest

from scr_cli.market.curve import Curve


@pytest.fixture(scope="session")
def odd_curve():
    """Negative at first, then humped and jagged, so that a slip of one year in any index shows."""
    years = np.arange(150.0)
    forwards = 0.03 - 0.04 * np.exp(-years / 3) + 0.015 * np.sin(years / 2) + 0.004 * (-1) ** years
    return Curve(np.exp(-np.cumsum(np.append(0, forwards))))
