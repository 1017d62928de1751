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


def payer_swaption(handle, engine, expiry, tenor, strike):
    calendar = ql.NullCalendar()
    schedule = ql.Schedule([_date(year) for year in range(expiry, expiry + tenor + 1)], calendar, ql.Unadjusted)
    index = ql.IborIndex(
        "annual", ql.Period("1Y"), 0, ql.EURCurrency(), calendar, ql.Unadjusted, False, _YEAR_COUNT, handle
    )
    swap = ql.VanillaSwap(ql.Swap.Payer, 1.0, schedule, strike, _YEAR_COUNT, schedule, index, 0.0, _YEAR_COUNT)
    swaption = ql.Swaption(swap, ql.EuropeanExercise(_date(expiry)))
    swaption.setPricingEngine(engine)
    return swaption.NPV()
