import numpy as np
import pytest
import QuantLib as ql

from scr_cli.market import options
from scr_cli.market.generator import Dynamics, Generator
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.streams import Stream
from tests.market import quantlib_peer
from tests.market.curves import ODD_CURVE

DYNAMICS = Dynamics(rates={"mean_reversion": 0.05, "volatility": 0.012}, correlations={"rates_equity": 0.4})


@pytest.mark.parametrize(("expiry", "tenor"), [(1, 1), (5, 10), (10, 5), (20, 15)])
def test_hull_white_swaptions_equal_quantlibs(expiry, tenor):
    handle, strike = quantlib_peer.term_structure(ODD_CURVE), options.swap_rate(ODD_CURVE, expiry, tenor) + 0.002
    engine = ql.JamshidianSwaptionEngine(ql.HullWhite(handle, 0.05, 0.012))
    expected = quantlib_peer.payer_swaption(handle, engine, expiry, tenor, strike)
    assert DYNAMICS.rates.payer_swaption(ODD_CURVE, expiry, tenor, strike) == pytest.approx(expected, rel=1e-5)


def test_the_equity_puts_closed_form_agrees_with_simulation():
    sampling = Sampling("antithetic", 20_000)
    table = Generator(ODD_CURVE, DYNAMICS, 15, 2).table(sampling.draw(Stream(1, "test"), 15, 4))
    put = sampling.sample.estimate(table.deflator[15] * np.maximum(1.3 - table.equity[15], 0))
    assert abs(put.value - options.equity_put(ODD_CURVE, DYNAMICS, 1, 1.3, 15)) < 3 * put.se
