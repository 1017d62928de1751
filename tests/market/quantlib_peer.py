"""QuantLib on whole years, with no calendar effects."""

import QuantLib as ql

TODAY = ql.Date(15, 1, 2025)
_YEAR_COUNT = ql.SimpleDayCounter()


def _date(year):
    return TODAY + ql.Period(year, ql.Years)


def term_structure(curve):
    ql.Settings.instance().evaluationDate = TODAY
    dates = [_date(year) for year in range(len(curve.prices))]
    return ql.YieldTermStructureHandle(ql.DiscountCurve(dates, curve.prices.tolist(), _YEAR_COUNT))


def _schedule(first, last):
    return ql.Schedule([_date(year) for year in range(first, last + 1)], ql.NullCalendar(), ql.Unadjusted)


def _index(handle):
    return ql.IborIndex(
        "annual", ql.Period("1Y"), 0, ql.EURCurrency(), ql.NullCalendar(), ql.Unadjusted, False, _YEAR_COUNT, handle
    )


def _price(instrument, engine):
    instrument.setPricingEngine(engine)
    return instrument.NPV()


def _swap(handle, side, start, tenor, strike):
    schedule = _schedule(start, start + tenor)
    return ql.VanillaSwap(side, 1.0, schedule, strike, _YEAR_COUNT, schedule, _index(handle), 0.0, _YEAR_COUNT)


def payer_swaption(handle, engine, expiry, tenor, strike, side=ql.Swap.Payer):
    return _price(ql.Swaption(_swap(handle, side, expiry, tenor, strike), ql.EuropeanExercise(_date(expiry))), engine)


def swap(handle, side, years, strike):
    return _price(_swap(handle, side, 0, years, strike), ql.DiscountingSwapEngine(handle))


def cap_or_floor(kind, handle, model, years, strike):
    leg = ql.IborLeg([1.0], _schedule(0, years), _index(handle), _YEAR_COUNT)
    return _price(kind(leg, [strike]), ql.AnalyticCapFloorEngine(model, handle))


def equity_put(handle, rate_model, volatility, correlation, dividend_yield, years, strike):
    """On a spot of 1, with Hull-White rates. The dividend yield is continuous."""
    dividends = ql.YieldTermStructureHandle(ql.FlatForward(TODAY, dividend_yield, _YEAR_COUNT))
    surface = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(TODAY, ql.NullCalendar(), volatility, _YEAR_COUNT))
    process = ql.BlackScholesMertonProcess(ql.QuoteHandle(ql.SimpleQuote(1.0)), dividends, handle, surface)
    option = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Put, strike), ql.EuropeanExercise(_date(years)))
    return _price(option, ql.AnalyticBSMHullWhiteEngine(correlation, process, rate_model))


def floater(handle, years, margin):
    schedule, index = _schedule(0, years), _index(handle)
    bond = ql.FloatingRateBond(0, 100.0, schedule, index, _YEAR_COUNT, ql.Unadjusted, 0, spreads=[margin])
    return _price(bond, ql.DiscountingBondEngine(handle))


def fixed_bond(handle, years, coupon):
    bond = ql.FixedRateBond(0, 100.0, _schedule(0, years), [coupon], _YEAR_COUNT, ql.Unadjusted)
    return _price(bond, ql.DiscountingBondEngine(handle))
