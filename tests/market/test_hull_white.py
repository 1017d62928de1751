import numpy as np
import pytest
import QuantLib as ql

from scr_cli.market.generator import Dynamics, Generator
from scr_cli.market.rates.gaussian import HullWhite
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.streams import Stream

TODAY = ql.Date(15, 1, 2026)
# With 30/360 and no holidays, each anniversary is a whole number of years away.
DAYS, CALENDAR = ql.Thirty360(ql.Thirty360.BondBasis), ql.NullCalendar()
SAMPLING = Sampling("sobol", 8_192, scrambles=32)


def anniversary(year):
    return TODAY + ql.Period(year, ql.Years)


class Market:
    """One Hull-White model twice: as a simulated table, and in QuantLib."""

    def __init__(self, curve, mean_reversion, volatility):
        dynamics = Dynamics(rates=HullWhite(mean_reversion=mean_reversion, volatility=volatility))
        generator = Generator(curve, dynamics, horizon=20, maturities=20)
        self.table = generator.table(SAMPLING.draw(Stream(1, "today"), 20, generator.drivers))
        dates = [anniversary(year) for year in range(61)]
        self.curve = ql.YieldTermStructureHandle(ql.DiscountCurve(dates, curve.prices[:61].tolist(), DAYS))
        self.model = ql.HullWhite(self.curve, mean_reversion, volatility)

    def gap_in_se(self, year, payoff, price):
        estimate = SAMPLING.sample.estimate(self.table.deflator[year] * payoff)
        return (estimate.value - price) / estimate.se

    def swaption(self, expiry, tenor, strike, side):
        """Jamshidian's price."""
        year = ql.Period(1, ql.Years)
        schedule = ql.Schedule([anniversary(expiry + k) for k in range(tenor + 1)])
        index = ql.IborIndex("annual", year, 0, ql.EURCurrency(), CALENDAR, ql.Unadjusted, False, DAYS, self.curve)
        swap = ql.VanillaSwap(side, 1.0, schedule, strike, DAYS, schedule, index, 0.0, DAYS)
        option = ql.Swaption(swap, ql.EuropeanExercise(anniversary(expiry)))
        option.setPricingEngine(ql.JamshidianSwaptionEngine(self.model, self.curve))
        return option.NPV()


@pytest.fixture(scope="module", params=[(0.02, 0.008), (0.3, 0.02)], ids=["slow", "fast"])
def market(request, odd_curve):
    # Left alone, QuantLib goes by the real date, and would treat these options as expired one day.
    settings = ql.Settings.instance()
    before, settings.evaluationDate = settings.evaluationDate, TODAY
    yield Market(odd_curve, *request.param)
    settings.evaluationDate = before


@pytest.mark.parametrize(("year", "term"), [(1, 1), (5, 10), (20, 20)])
def test_bond_prices_agree_with_quantlib(market, year, term):
    price = market.curve.discount(anniversary(year + term))
    assert abs(market.gap_in_se(year, market.table.zero_coupon[year, term - 1], price)) < 3


@pytest.mark.parametrize("year", [1, 7, 20])
def test_the_curve_on_a_path_is_quantlibs_for_the_same_one_year_price(market, year):
    at_zero, at_one = (np.log(market.model.discountBond(year, year + 1, rate)) for rate in (0.0, 1.0))
    for prices in market.table.zero_coupon[year, :, :5].T:
        short_rate = (np.log(prices[0]) - at_zero) / (at_one - at_zero)
        expected = [market.model.discountBond(year, year + term, short_rate) for term in range(1, 21)]
        np.testing.assert_allclose(prices, expected, rtol=1e-9)


@pytest.mark.parametrize(("expiry", "term"), [(1, 5), (15, 10)])
def test_bond_options_agree_with_quantlib(market, expiry, term):
    strike = market.table.curve.forward(expiry).prices[term]
    price = market.model.discountBondOption(ql.Option.Put, strike, expiry, expiry + term)
    payoff = np.maximum(strike - market.table.zero_coupon[expiry, term - 1], 0)
    assert abs(market.gap_in_se(expiry, payoff, price)) < 3


@pytest.mark.parametrize(
    ("expiry", "tenor", "moneyness", "side"),
    [
        (1, 10, 0, ql.Swap.Payer),
        (5, 5, 0.01, ql.Swap.Payer),
        (10, 20, 0, ql.Swap.Receiver),
        (20, 10, -0.01, ql.Swap.Receiver),
    ],
)
def test_swaptions_agree_with_quantlib(market, expiry, tenor, moneyness, side):
    strike = market.table.curve.forward(expiry).par_rate(tenor) + moneyness
    bonds = market.table.zero_coupon[expiry, :tenor]
    payer_swap = 1 - bonds[-1] - strike * bonds.sum(axis=0)
    payoff = np.maximum(payer_swap if side == ql.Swap.Payer else -payer_swap, 0)
    assert abs(market.gap_in_se(expiry, payoff, market.swaption(expiry, tenor, strike, side))) < 3


@pytest.mark.parametrize(("mean_reversion", "volatility"), [(0.05, 0.01), (0.5, 0.02), (3, 0.05)])
def test_vasicek_prices_agree_with_quantlib(mean_reversion, volatility):
    rates = HullWhite(mean_reversion=mean_reversion, volatility=volatility)
    vasicek = ql.Vasicek(0.05, mean_reversion, 0.03, volatility)
    expected = [[vasicek.discountBond(0, term, rate) for term in range(41)] for rate in (-0.01, 0.05)]
    np.testing.assert_allclose(rates.vasicek_prices(np.array([-0.01, 0.05]), 0.03, 40), expected, rtol=1e-10)


@pytest.mark.parametrize("mean_reversion", [0, 1e-8])
def test_vasicek_prices_stay_accurate_without_mean_reversion(mean_reversion):
    """The limit is exp(−r T + σ² T³ / 6)."""
    prices = HullWhite(mean_reversion=mean_reversion, volatility=0.01).vasicek_prices(np.array([0.05]), 0.03, 10)
    assert prices[0, 10] == pytest.approx(0.6167243, abs=1e-7)


def test_without_mean_reversion_shocks_are_a_brownian_motion_and_its_integral():
    covariance, with_driver = HullWhite(mean_reversion=0).shock_moments()
    np.testing.assert_allclose(covariance, [[1, 1 / 2], [1 / 2, 1 / 3]], rtol=1e-13)
    np.testing.assert_allclose(with_driver, [1, 1 / 2], rtol=1e-13)
