import numpy as np
import pytest
import QuantLib as ql

from scr_cli.market import consistency
from scr_cli.market.calibration import EquityQuotes, SwaptionQuotes, calibrate
from scr_cli.market.generator import Dynamics, Generator
from scr_cli.market.martingale import run_martingale_tests
from scr_cli.market.rates.gaussian import G2, HullWhite
from scr_cli.market.rates.interface import Swaps
from scr_cli.market.rates.libor import LiborMarket
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.streams import Stream
from tests.market import quantlib_peer
from tests.market.curves import ODD_CURVE

SWAPS = Swaps(*np.array([(expiry, tenor) for expiry in (1, 5, 20) for tenor in (1, 5, 15)]).T)
TWO_FACTORS = G2(
    mean_reversion=0.04, volatility=0.011, second_mean_reversion=0.7, second_volatility=0.014, correlation=-0.75
)
MODELS = [
    HullWhite(mean_reversion=0.05, volatility=0.012),
    TWO_FACTORS,
    LiborMarket(a=0.04, b=0.01, c=0.15, d=0.04, angle=1),
]
every_model = pytest.mark.parametrize("rates", MODELS, ids=lambda rates: rates.model)


@pytest.mark.parametrize("moneyness", [-0.005, 0, 0.005])
def test_gaussian_swaptions_agree_with_quantlib_to_a_thousandth(moneyness):
    handle, strikes = quantlib_peer.term_structure(ODD_CURVE), SWAPS.rates(ODD_CURVE) + moneyness
    engines = (
        ql.JamshidianSwaptionEngine(ql.HullWhite(handle, 0.05, 0.012)),
        # QuantLib solves for its second factor within ±1, which fails for a fast one, so that one goes first.
        ql.G2SwaptionEngine(ql.G2(handle, 0.7, 0.014, 0.04, 0.011, -0.75), 8, 400),
    )
    for rates, engine in zip(MODELS, engines, strict=False):
        terms = zip(SWAPS.expiries.tolist(), SWAPS.tenors.tolist(), strikes, strict=True)
        expected = [quantlib_peer.payer_swaption(handle, engine, *each) for each in terms]
        assert rates.payer_swaptions(ODD_CURVE, SWAPS, strikes) == pytest.approx(expected, rel=1e-3)


@every_model
def test_the_table_agrees_with_the_closed_forms_and_is_a_martingale(rates):
    dynamics = Dynamics(
        rates=rates, equity={"volatility": 0.2, "first_years": [0.1, 0.3]}, correlations={"rates_equity": 0.4}
    )
    generator, sampling = Generator(ODD_CURVE, dynamics, 20, 15), Sampling("antithetic", 10_000)
    table = generator.table(sampling.draw(Stream(1, "test"), 20, generator.drivers))
    assert run_martingale_tests(table, sampling.sample, generator.shock_correlations()).passed
    simulated, errors = consistency.swaption_volatilities(table, sampling.sample, SWAPS)
    assert np.all(np.abs(SwaptionQuotes(SWAPS, simulated, np.ones(9)).gaps(rates, ODD_CURVE)) < 3 * errors)
    expiries = np.array([2, 15])
    simulated, errors = consistency.equity_volatilities(table, sampling.sample, expiries)
    assert np.all(
        np.abs(simulated - [np.sqrt(dynamics.equity_variance(ODD_CURVE, each) / each) for each in expiries])
        < 3 * errors
    )


@every_model
def test_calibrating_to_a_models_own_quotes_recovers_its_prices(rates):
    volatilities = SwaptionQuotes(SWAPS, np.zeros(9), np.ones(9)).gaps(rates, ODD_CURVE)
    quotes, equity = (
        SwaptionQuotes(SWAPS, volatilities, np.ones(9)),
        EquityQuotes(np.array([1, 4, 10]), np.array([0.2, 0.18, 0.21])),
    )
    fitted = calibrate(Dynamics(rates=type(rates)(), correlations={"rates_equity": 0.3}), ODD_CURVE, quotes, equity)
    assert quotes.error_bp(type(rates)(), ODD_CURVE) > 5
    assert np.abs(quotes.gaps(fitted.rates, ODD_CURVE) / volatilities).max() < 1e-3
    assert [fitted.equity_variance(ODD_CURVE, each) for each in (1, 4, 10)] == pytest.approx(
        equity.volatilities**2 * equity.expiries
    )
