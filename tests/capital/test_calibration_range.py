import numpy as np
import pytest

from scr_cli.capital.calibration_range import calibration_range
from scr_cli.capital.inner import Simulation
from scr_cli.capital.requirement import Requirement, Today
from scr_cli.models.reference.one_stock import CliquetContract, CliquetSettings
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.executor import Threads
from scr_cli.numerics.streams import Stream
from tests.models.reference import cliquet_truth

TERMS = CliquetSettings()


def test_the_ends_are_the_closed_forms_scrs_even_where_the_proxy_is_far_off():
    """The laws differ from the contract's own by their real-world drift and tails, which leave today's value alone."""
    others = [CliquetSettings(asset_drift=0.12), CliquetSettings(), CliquetSettings(asset_degrees=3)]
    laws = [CliquetContract(terms).factors for terms in others]
    today = Today(Estimate(cliquet_truth.own_funds_today(TERMS), 0, np.inf), 0, np.exp(-TERMS.rate))
    requirement = Requirement(today, (today.own_funds.value - cliquet_truth.exact_scr(TERMS)) / today.discount, {})

    def proxy(factors):
        return 10 * np.arctan(factors[:, 0])

    found = calibration_range(
        Simulation(CliquetContract(TERMS), Stream(1, "test"), Threads()), proxy, laws, requirement
    )
    assert found.ends == pytest.approx([cliquet_truth.exact_scr(others[end]) for end in (0, 2)], rel=0.02)
