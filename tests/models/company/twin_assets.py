"""The twin's floaters, linkers, defaultable bonds, derivatives and investment funds, one line at a time.

It takes from the product only a driver's outlook and an option's deviations, which have tests of their own.
`now` has the date, the curve's prices [maturity from 0, path], the drivers' news and the levels of volatility.
"""

import numpy as np
from scipy.optimize import brentq
from scipy.stats import norm

from scr_cli.models.company.holdings.derivatives.legs import deviations_by_year, legs_of
from tests.models.company.twin_policies import plus, ratio

YEARS = np.arange(151)


def black(underlying, strike, deviation):
    """A put."""
    deviation = np.maximum(deviation, 1e-14)
    first = np.log(underlying / strike) / deviation + deviation / 2
    return strike * norm.cdf(deviation - first) - underlying * norm.cdf(-first)


def promised(line):
    return (
        line.nominal
        * line.index_ratio
        * (line.coupon * ((YEARS > 0) & (line.maturity >= YEARS)) + (line.maturity == YEARS))
    )


def book_values(flows, book):
    rate = brentq(lambda y: flows @ (1 + y) ** -YEARS.clip(max=60) - book, -0.9, 9, xtol=1e-15)
    return np.array([flows[year + 1 : 61] @ (1 + rate) ** -YEARS[1 : 61 - year] for year in range(60)] + [0] * 91)


class News:
    """One driver on a table, from the table's start. With no paths, there is none."""

    def __init__(self, paths):
        self.paths, self.outlooks = paths, {}

    def outlook(self, power):
        if power not in self.outlooks:
            self.outlooks[power] = self.paths.law.outlook(power, len(self.paths.surprises) - 1, 60)
        return self.outlooks[power]

    def this_year(self, power, step):
        return np.exp(power * self.paths.surprises[step] + self.outlook(power).drift[step]) if self.paths else 1.0

    def ahead(self, power, step, terms):
        if not self.paths:
            return 1.0
        outlook = self.outlook(power)
        return np.exp(outlook.intercept[step, terms, None] + outlook.slope[terms, None] * self.paths.surprises[step])


class BondLine:
    """`held` is the share not sold, and `scale` what each calendar year's flow is multiplied by."""

    capitalised, held = True, 1.0

    def terms(self, now):
        return np.arange(1, max(self.maturity - now.date, 0) + 1)

    def widen(self, widening):
        self.scale = self.scale * np.exp(-self.spread_multiple * widening)


class Floater(BondLine):
    capitalised = False

    def __init__(self, line, now):
        self.line, self.maturity, self.scale = line, line.maturity, np.ones(151)
        self.rate_set = line.coupon - line.margin

        def excess(spread):
            self.scale = np.exp(-spread * YEARS)
            return self.value(now)[0] - line.market_value

        excess(brentq(excess, -0.9, 2, xtol=1e-15))

    def value(self, now):
        total, line = np.zeros(now.prices.shape[1]), self.line
        for term in self.terms(now):
            rate = self.rate_set if term == 1 else now.prices[term - 1] / now.prices[term] - 1
            flow = rate + line.margin + (now.date + term == self.maturity)
            total = total + self.scale[now.date + term] * line.nominal * flow * now.prices[term]
        return self.held * total

    def book(self, date):
        line = self.line
        return self.held * np.interp(date, [0, self.maturity], [line.book_value, line.nominal]) * (date < self.maturity)

    def year(self, now):
        flow = (self.rate_set + self.line.margin + (now.date == self.maturity)) * (now.date <= self.maturity)
        self.rate_set = 1 / now.prices[1] - 1
        return self.held * self.scale[now.date] * self.line.nominal * flow


class Linker(BondLine):
    def __init__(self, line, now, law):
        self.line, self.maturity, self.law, self.index = line, line.maturity, law, 1.0
        self.flows, self.expected, self.scale = promised(line), law.expected(150), np.zeros(151)
        self.books, floor = book_values(self.flows, line.book_value), self.value(now)[0]
        self.scale = np.ones(151)
        self.scale *= (line.market_value - floor) / (self.value(now)[0] - floor)

    def value(self, now):
        terms, line = self.terms(now), self.line
        if not len(terms):
            return 0.0
        growth = (self.expected[now.date + terms] / self.expected[now.date])[:, None]
        real = self.index * growth * now.inflation.ahead(1, now.step, terms) * now.prices[terms]
        deviation = np.sqrt(self.law.variance(terms[-1])[-1])
        floor = line.nominal * black(line.index_ratio * real[-1], now.prices[terms[-1]], deviation)
        return self.held * ((self.scale * self.flows)[now.date + terms] @ real + floor)

    def book(self, date):
        return self.held * self.index * self.books[date]

    def year(self, now):
        date, line = now.date, self.line
        self.index = self.index * self.expected[date] / self.expected[date - 1] * now.inflation.this_year(1, now.step)
        floor = line.nominal * plus(1 - line.index_ratio * self.index) * (date == self.maturity)
        return self.held * (self.index * self.scale[date] * self.flows[date] + floor)


class Rating:
    """The share of value that defaults are expected to leave, by calendar year, fitted to that rating's lines."""

    def __init__(self, law, step, lines, prices):
        self.loss = 1 - law.recovery
        self.power = self.loss * law.by_rating[step]
        self.left = law.survival(self.power, 150)
        values, market = sum(map(promised, lines)) * prices * self.left, sum(line.market_value for line in lines)
        if values.sum() > market:
            self.left = self.left * np.exp(
                -YEARS * brentq(lambda s: values @ np.exp(-s * YEARS) - market, 0, 5, xtol=1e-15)
            )

    def prices(self, now, terms):
        expected = (self.left[now.date + terms] / self.left[now.date])[:, None]
        return now.prices[terms] * expected * now.credit.ahead(self.power, now.step, terms)


class RiskyBond(BondLine):
    def __init__(self, rating, maturity, flows, books, spread_multiple):
        """`flows` and `books` are [calendar year, path or 1]."""
        self.rating, self.maturity, self.flows, self.books = rating, maturity, flows, books
        self.scale, self.spread_multiple = np.ones(151), spread_multiple

    @classmethod
    def of(cls, line, rating, now):
        flows = promised(line)
        bond = cls(rating, line.maturity, flows[:, None], book_values(flows, line.book_value)[:, None], None)
        bond.scale *= line.market_value / bond.value(now)[0]
        return bond

    @classmethod
    def bought(cls, nominal, years, rating, now, spread_multiple):
        prices, maturity = rating.prices(now, np.arange(1, years + 1)), now.date + years
        coupon = (1 - prices[-1]) / prices.sum(axis=0)
        flows = nominal * (np.outer(maturity >= YEARS, coupon) + (maturity == YEARS)[:, None])
        return cls(rating, maturity, flows, np.outer(maturity > YEARS, nominal), spread_multiple)

    def value(self, now):
        terms = self.terms(now)
        flows = self.scale[now.date + terms, None] * self.flows[now.date + terms]
        return self.held * (flows * self.rating.prices(now, terms)).sum(axis=0)

    def widen(self, widening):
        """A wider spread means more defaults, which book values bear too."""
        super().widen(widening)
        self.books = self.books * np.exp(-self.spread_multiple * widening)[:, None]

    def book(self, date):
        return self.held * self.books[date]

    def year(self, now):
        rating, flow = self.rating, self.held * self.scale[now.date] * self.flows[now.date]
        left = rating.left[now.date] / rating.left[now.date - 1] * now.credit.this_year(rating.power, now.step)
        surviving, worth = left ** (1 / rating.loss), flow + self.value(now)
        self.held = self.held * surviving
        return surviving * flow + (left - surviving) * worth


class Derivative:
    def __init__(self, line, one_line, curve, dynamics, now, dividend_yield):
        self.line, self.kept, self.equity, self.gap = line, 1 - dividend_yield, 1.0, 0.0
        self.is_yearly = line.instrument in ("cap", "floor", "payer_swap", "receiver_swap")
        self.expiries = range(line.maturity) if self.is_yearly else [line.maturity]
        self.deviations = deviations_by_year(legs_of(one_line), curve, dynamics)
        self.set = self.leg(0, now) / now.prices[1] if self.is_yearly else 0.0
        self.gap = (line.market_value - self.value(now)[0]) / curve.prices[line.maturity]

    def leg(self, place, now):
        line, years = self.line, self.expiries[place] - now.date
        deviation, discount = self.deviations[now.date, place], now.prices[years]
        if line.instrument == "equity_put":
            spot = self.equity * self.kept**years * np.ones_like(discount)
            return line.nominal * black(spot, line.strike * discount, deviation * now.equity_volatility)
        payments = now.prices[years + 1 : years + 1 + max(line.tenor, 1)]
        bond = line.strike * payments.sum(axis=0) + payments[-1]
        payer = black(bond, discount, deviation * now.rate_volatility)
        values = {
            "payer_swap": discount - bond,
            "receiver_swap": bond - discount,
            "cap": payer,
            "payer_swaption": payer,
        }
        return line.nominal * values.get(line.instrument, payer + bond - discount)

    def value(self, now):
        if now.date >= self.line.maturity:
            return 0.0
        legs = sum(self.leg(place, now) for place, expiry in enumerate(self.expiries) if expiry > now.date)
        return legs + self.set * now.prices[1] + self.gap * now.prices[self.line.maturity - now.date]

    def book(self, date):
        return self.line.book_value * plus(1 - date / self.line.maturity)

    def year(self, now, equity_growth):
        self.equity = self.equity * equity_growth * self.kept
        paid, self.set = self.set + self.gap * (now.date == self.line.maturity), 0.0
        if now.date in self.expiries:
            payoff = self.leg(self.expiries.index(now.date), now)
            paid, self.set = (paid, payoff / now.prices[1]) if self.is_yearly else (paid + payoff, 0.0)
        return paid


class Funds:
    """Looked-through funds of one position, as shares of its value: equity, property, cash, then bonds by maturity."""

    def __init__(self, lines, prices, inflation, investment, spread):
        total = sum(line.market_value for line in lines)
        self.weights, self.exposures, self.payout = np.zeros(3 + 151), [], 0
        for line in lines:
            weight, place = line.market_value / total, {"equ": 0, "pro": 1, "cas": 2, "rec": 2}.get(line.kind[:3])
            if place is None:
                usual = line.coupon * line.nominal * line.index_ratio / line.market_value
                by_rates, by_spread = self.bond_weights(line, prices, inflation)
                self.weights[3:] += weight * by_rates
                multiple = spread.by_rating[line.rating] * (spread.government if line.kind[0] == "g" else 1)
                self.exposures.append((multiple, weight * by_spread))
            else:
                usual = (investment.dividend_yield, investment.rental_yield, max(1 / prices[1] - 1, 0))[place]
                self.weights[place] += weight
            given = max(line.dividend_yield, line.rental_yield)
            self.payout += weight * (given if given >= 0 else usual)
        self.now = self.weights

    @staticmethod
    def bond_weights(line, prices, inflation):
        values = promised(line) * prices * (inflation.expected(150) if line.coupon_type == "inflation" else 1)
        by_rates = values
        if line.coupon_type == "floating":
            later = (YEARS > 1) & (line.maturity >= YEARS)
            values = values + later * line.nominal * (np.roll(prices, 1) - prices * (1 + line.coupon - line.margin))
            spread = brentq(lambda s: values @ np.exp(-s * YEARS) - line.market_value, -0.9, 2, xtol=1e-15)
            values, held = values * np.exp(-spread * YEARS), line.nominal * np.exp(-spread * YEARS)
            fixed = (YEARS == 1) * line.coupon + later * (line.margin - 1) + (line.maturity == YEARS)
            by_rates = prices * (held * fixed + np.roll(later * held, -1))
        return by_rates / values.sum(), values / values.sum()

    def shock(self, widening, multiples=1.0):
        """Returns what its value is multiplied by. `multiples` are those of each part's price."""
        change = sum(weights * np.expm1(-multiple * widening) for multiple, weights in self.exposures)
        self.now = (self.now + np.append(np.zeros(3), change + np.zeros(151))) * multiples
        total = self.now.sum()
        self.now = self.now / total
        return total

    def growth(self, last_prices, prices, indices):
        longest = np.flatnonzero(self.now[3:]).max(initial=0)
        bonds = self.now[4 : 4 + longest] @ (prices[:longest] / last_prices[1 : longest + 1])
        growth, self.now = self.now[:2] @ indices + self.now[2] / last_prices[1] + bonds, self.weights
        return growth


class Lots:
    """One traded holding's buckets: their shares of its value, and their costs."""

    def __init__(self, lines, threshold, each):
        edges, bands = threshold * np.array([1, 1.15, 1.3, 1.5, 1.75, 2.1]), {}
        for line in lines:
            cost = line.book_value + line.impairment
            band = bands.setdefault(int(np.sum(line.market_value >= edges * cost)), np.zeros(2))
            band += line.market_value, cost
        values, costs = np.array([*bands.values(), (0, 0)]).T
        self.threshold, self.shares, self.costs = threshold, each(ratio(values, values.sum())), each(costs)

    def book(self, value):
        values = self.shares * value
        return np.where(values < self.threshold * self.costs, values, self.costs).sum(axis=0)

    def trade(self, before, after):
        kept, bought = ratio(np.minimum(before, after), before) + (before == 0), plus(after - before)
        values, self.costs = self.shares * before * kept, self.costs * kept
        values[-1] += bought
        self.costs[-1] += bought
        self.shares = ratio(values, after)

    def realise(self, amount, value):
        gains = plus(self.shares * value - self.costs)
        self.costs = self.costs + amount * ratio(gains, gains.sum(axis=0))
