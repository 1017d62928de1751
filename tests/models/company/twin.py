"""A fund of docs/model.md in plain NumPy: the kernel's oracle and its speed baseline.

It merges nothing, keeps each bond line, and shares no logic with the product. Arrays are [..., path].
"""

from collections import defaultdict
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
from scipy.optimize import brentq

from tests.models.company.twin_policies import books_of, plus, ratio, run_year


@dataclass
class OldBonds:
    """Today's lines, as [line, calendar year]."""

    flows: np.ndarray
    book: np.ndarray
    spread_multiple: np.ndarray


@dataclass
class NewBond:
    nominal: np.ndarray
    coupon: np.ndarray
    matures: int


def neutralised_lines(assets, prices, spread):
    lines = [i for i, kind in enumerate(assets.kind) if kind.endswith("bond")]
    flows, book = np.zeros((2, len(lines), len(prices)))
    multiples = []
    for row, i in enumerate(lines):
        years = np.arange(1, assets.maturity[i] + 1)
        promised = assets.nominal[i] * (assets.coupon[i] + (years == years[-1]))
        flows[row, years] = promised * assets.market_value[i] / (promised @ prices[years])
        rate = brentq(lambda y, f=promised, t=years, b=assets.book_value[i]: f @ (1 + y) ** -t - b, -0.9, 9, xtol=1e-15)
        book[row, 0] = assets.book_value[i]
        for year in years[:-1]:
            book[row, year] = book[row, year - 1] * (1 + rate) - promised[year - 1]
        government = spread.government if assets.kind[i] == "government_bond" else 1
        multiples.append(spread.by_rating[assets.rating[i]] * government)
    return OldBonds(flows, book, np.array(multiples))


class Twin:
    def __init__(self, portfolio, settings, curve, real_world, paths, old_bonds=None, own_rules=None):
        """`own_rules` are Python functions of the variables, by the name of the rule."""
        self.own_rules, self.taxable = own_rules or {}, []
        self.rules, self.law, self.date = settings, real_world, 0
        assets, opening = portfolio.assets, settings.opening
        self.each = each = lambda value: np.multiply.outer(np.asarray(value, float), np.ones(paths))
        self.prices = curve.prices
        self.books, self.guarantees = books_of(portfolio, settings, each), books_of(portfolio, settings, each)
        planned = sum(book.planned_policies(settings.horizon) for book in self.books)
        self.planned = planned / planned[0]
        self.guaranteed_flows, self.guaranteed_units = np.zeros((0, paths)), []
        self.old, self.new = old_bonds or neutralised_lines(assets, curve.prices, real_world.spread), []
        self.held = each(np.ones(len(self.old.flows)))
        kinds = [np.char.startswith(assets.kind, name) for name in ("equity", "property")]
        self.risky = each([assets.market_value[kind].sum() for kind in kinds])
        self.risky_book = each([assets.book_value[kind].sum() for kind in kinds])
        self.cash = each(assets.market_value[assets.kind == "cash"].sum())
        self.ppb = each([*opening.ppb, *[0] * ((15 if settings.per else 8) - len(opening.ppb))])
        self.capitalisation, self.pre = each(opening.capitalisation_reserve), each(opening.liquidity_provision)
        self.losses, self.debit = each(0), each(0)
        self.market_rate = self.par(curve.prices[1:, None], settings.crediting.market_maturity)
        self.lapse_level = self.mortality_level = self.longevity_level = self.expense_level = 1.0
        today = np.array([*self.risky[:, 0], self.cash[0]]) / assets.market_value.sum()
        target = settings.investment.target_weights
        self.weights = np.array([target.equity, target.property, target.cash]) if target else plus(today)

    @staticmethod
    def par(curve, years):
        return (1 - curve[years - 1]) / curve[:years].sum(axis=0)

    def total(self, amount, books=None):
        return sum(getattr(book, amount).sum(axis=0) for book in books or self.books)

    def stacked(self, column):
        """[row, path or 1], over every book."""
        return np.vstack([column(book) for book in self.books])

    @property
    def reserve(self):
        return self.stacked(lambda book: book.reserve)

    @property
    def rate(self):
        return self.stacked(lambda book: book.rate)

    @property
    def guarantee(self):
        return self.stacked(lambda book: book.guarantee(self.date))

    def by_book(self, rows):
        sizes = [len(book.reserve) for book in self.books]
        return np.split(np.broadcast_to(rows, self.reserve.shape), np.cumsum(sizes)[:-1])

    def bonds_book(self):
        return self.old.book[:, self.date] @ self.held + sum(bond.nominal for bond in self.new)

    def bonds_market(self, curve):
        value = ((self.old.flows[:, self.date + 1 : self.date + 1 + len(curve)] @ curve) * self.held).sum(axis=0)
        annuities = np.cumsum(curve[: self.rules.investment.reinvestment_maturity], axis=0)
        for bond in self.new:
            left = bond.matures - self.date
            value = value + bond.nominal * (bond.coupon * annuities[left - 1] + curve[left - 1])
        return value

    def market_assets(self, curve):
        return plus(self.cash + self.bonds_market(curve) + self.risky.sum(axis=0))

    def book_assets(self):
        return self.cash + self.bonds_book() + self.risky_book.sum(axis=0)

    def move(self, factors, years):
        """A real-world year, which returns the flow to shareholders, or an instant shock."""
        law, worth = self.law, self.market_assets(self.each(self.prices[1:61]))
        size = lambda name: getattr(law, name).volatility * factors.get(name, 0)  # noqa: E731
        self.lapse_level *= np.exp(size("lapse"))
        self.mortality_level *= np.exp(size("mortality"))
        self.longevity_level *= np.exp(size("longevity"))
        self.expense_level *= np.exp(size("expenses"))
        to_run = plus(np.arange(self.old.flows.shape[1]) - self.date - years)
        self.old.flows = self.old.flows * np.exp(-size("spread") * np.outer(self.old.spread_multiple, to_run))
        before, m = self.prices, np.arange(len(self.prices) - 1 - years)
        forwards = np.log(before[years:-1] / before[years + 1 :]) + size("rate_level") * np.exp(
            -law.rate_level.decay * m
        )
        forwards += size("rate_slope") * (1 - 2 * 0.5 ** (m / law.rate_slope.pivot))
        self.prices = np.exp(-np.cumsum([0, *forwards]))
        drifts = [each.risk_premium - each.volatility**2 / 2 - np.log(before[1]) for each in (law.equity, law.property)]
        growth = self.each(np.exp(years * np.array(drifts) + [size("equity"), size("property")]))
        if years:
            return self.year(self.each(before[1:61]), self.each(self.prices[1:61]), growth, worth)[2]
        self.risky = self.risky * growth
        mix, maturity = self.rules.units.mix, self.rules.units.bond_maturity
        bonds = self.prices[maturity] / before[maturity]
        for book in self.books:
            book.units = book.units * (mix.equity * growth[0] + mix.property * growth[1] + mix.bonds * bonds + mix.cash)
        return 0

    def value(self, table):
        """Assets, best estimate, tax and shareholders' value on each path, with the table rebased to the own curve."""
        a = self.prices[: table.years + table.maturities + 1] / table.curve.prices[: table.years + table.maturities + 1]
        curve = lambda t: table.zero_coupon[t] * (a[t + 1 : t + 1 + table.maturities] / a[t])[:, None]  # noqa: E731
        indices = (
            np.stack([table.indices["equity"], table.indices["property"]], axis=1) / a[: table.years + 1, None, None]
        )
        last = curve(0)
        assets, totals = self.cash + self.bonds_market(last) + self.risky.sum(axis=0) + self.total("units"), 0
        for t in range(1, self.rules.horizon - self.date + 1):
            now = curve(t)
            worth = self.market_assets(last) if self.rules.expenses.on_assets else 0
            totals = totals + table.deflator[t] * a[t] * self.year(last, now, indices[t] / indices[t - 1], worth)
            last = now
        return np.stack([assets, *totals])

    def year(self, last_curve, curve, growth, worth):
        """Returns what goes to policyholders and expenses, net of premiums; to tax; and to shareholders."""
        book, reserves = plus(self.book_assets()), self.reserve.sum(axis=0)
        part = np.minimum(ratio(reserves + self.ppb.sum(axis=0), book), 1)
        income = self.move_markets(last_curve[0], growth)
        self.seen = self.observe(curve, growth, income, book) if self.own_rules else None
        exits = self.exits(self.unit_return(last_curve, curve, growth), worth)
        self.market_rate = self.par(curve, self.rules.crediting.market_maturity)
        gains, capitalised = self.rebalance(curve)
        leavers_interest = exits["leavers_interest"]
        costs = exits["euro_costs"] + leavers_interest - exits["penalties"] - exits["technical_gains"]
        income, cost_of_interest, withheld = self.credit(income + gains, book, part, reserves, costs, leavers_interest)
        unit_result = exits["unit_margin"] - exits["floor_claims"] - exits["unit_costs"]
        tax_rate, result = self.rules.taxes.corporate, income - costs - cost_of_interest + unit_result
        self.taxable.append(result + capitalised)
        taxable = result + capitalised - self.losses
        tax, self.losses = tax_rate * plus(taxable), plus(-taxable)
        flows = np.stack([withheld, tax, result + tax_rate * capitalised - tax])
        self.cash = self.cash + unit_result - flows.sum(axis=0)
        flows[0] += exits["outgo"]
        return flows + self.liquidation(curve) if self.date == self.rules.horizon else flows

    def unit_return(self, last_curve, curve, growth):
        mix, maturity = self.rules.units.mix, self.rules.units.bond_maturity
        bonds = curve[maturity - 2] / last_curve[maturity - 1] if mix.bonds else 0
        return mix.equity * growth[0] + mix.property * growth[1] + mix.bonds * bonds + mix.cash / last_curve[0] - 1

    def move_markets(self, one_year_price, growth):
        rules, opening_book = self.rules.investment, self.bonds_book()
        self.date += 1
        received = self.cash * (1 / one_year_price - 1) + self.old.flows[:, self.date] @ self.held
        for bond in self.new:
            received = received + bond.nominal * (bond.coupon + (bond.matures == self.date))
        self.new = [bond for bond in self.new if bond.matures > self.date]
        paid_out = self.risky * growth * np.array([[rules.dividend_yield], [rules.rental_yield]])
        self.risky, received = self.risky * growth - paid_out, received + paid_out.sum(axis=0)
        self.cash = self.cash + received
        return received + self.bonds_book() - opening_book

    def observe(self, curve, growth, income, book):
        worth = self.cash + self.bonds_market(curve) + self.risky.sum(axis=0)
        return SimpleNamespace(
            year=self.date,
            market_rate=self.par(curve, self.rules.crediting.market_maturity),
            last_market_rate=self.market_rate,
            short_rate=1 / curve[0] - 1,
            equity_return=growth[0] - 1,
            last_credited_rate=self.rate,
            guaranteed_rate=self.guarantee,
            ppb_ratio=np.minimum(self.ppb.sum(axis=0) / (self.reserve.sum(axis=0) + 1e-100), 1),
            unrealised_gains_ratio=np.clip(ratio(worth - self.book_assets(), book), -1, 1),
            book_yield=np.clip(ratio(income, book), -1, 1),
            equity_share=np.clip(ratio(self.risky[0], worth), 0, 1),
            reserve=self.reserve,
        )

    def equity_weight(self):
        seen = self.seen
        means = {
            name: ratio((seen.reserve * getattr(seen, name)).sum(axis=0), seen.reserve.sum(axis=0))
            for name in ("last_credited_rate", "guaranteed_rate")
        }
        return self.own_rules["equity_weight"](SimpleNamespace(**vars(seen) | means))

    def exits(self, unit_return, market_assets):
        rules, law = self.rules, self.rules.lapses.dynamic
        gap = self.rate - (self.market_rate + rules.lapses.expected_spread)
        dynamic = law.maximum * np.clip((gap - law.beta) / (law.alpha - law.beta), 0, 1)
        dynamic += law.minimum * np.clip((gap - law.gamma) / (law.delta - law.gamma), 0, 1)
        if "dynamic_lapse" in self.own_rules:
            dynamic = self.own_rules["dynamic_lapse"](self.seen)
        levels = {name: value for name, value in vars(self).items() if name.endswith("_level")}
        inflation = (1 + rules.expenses.inflation) ** (self.date - 1)
        year = SimpleNamespace(date=self.date, unit_return=unit_return, inflation=inflation, **levels)
        fixed = self.expense_level * rules.expenses.fixed * inflation * self.planned[self.date - 1]
        on_assets = self.expense_level * rules.expenses.on_assets
        dynamic = self.by_book(dynamic)
        if self.guarantees:
            self.pay_guarantees(year, dynamic, fixed + on_assets * self.total("reserve", self.guarantees))
        totals = defaultdict(float, dict.fromkeys(("euro_costs", "outgo"), fixed + on_assets * market_assets))
        for book, own in zip(self.books, dynamic, strict=True):
            for key, flow in run_year(book, year, book.rate, own, rules.crediting.leavers_share, rules).items():
                totals[key] = totals[key] + flow
        self.cash = (
            self.cash + totals["euro_premiums"] - totals["to_units"] - totals["euro_benefits"] - totals["euro_costs"]
        )
        return totals

    def pay_guarantees(self, year, dynamic, fund_costs):
        """What the year would cost with these very exits, had reserves only ever earned their guarantee."""
        opening_units, paid = self.total("units", self.guarantees), fund_costs
        self.guaranteed_units.append([opening_units, opening_units * (1 + year.unit_return)])
        for shadow, book, own in zip(self.guarantees, self.books, dynamic, strict=True):
            paid = paid + run_year(shadow, year, book.rate, own, 0, self.rules)["outgo"]
            paid = paid + shadow.credit(shadow.guarantee(self.date))
        if self.date == self.rules.horizon:
            paid = paid + self.total("reserve", self.guarantees) + self.total("units", self.guarantees)
        self.guaranteed_flows = np.vstack([self.guaranteed_flows, paid])

    def rebalance(self, curve):
        rules, keep_after_tax = self.rules.investment, 1 - self.rules.taxes.corporate
        bonds = self.bonds_market(curve)
        worth = self.cash + bonds + self.risky.sum(axis=0)
        weights = self.each(self.weights[:2])
        if "equity_weight" in self.own_rules:
            weights[0] = self.equity_weight()
        risky = np.clip(self.risky, (weights - rules.corridor) * plus(worth), (weights + rules.corridor) * plus(worth))
        sold = ratio(plus(self.risky - risky), self.risky)
        gains = (sold * (self.risky - self.risky_book)).sum(axis=0)
        self.risky_book, self.risky = self.risky_book * (1 - sold) + plus(risky - self.risky), risky
        wanted = plus(plus(worth) * (1 - self.weights[2]) - risky.sum(axis=0))
        sold = ratio(plus(bonds - wanted), bonds)
        bond_gains = sold * (bonds - self.bonds_book())
        self.held = self.held * (1 - sold)
        for bond in self.new:
            bond.nominal = bond.nominal * (1 - sold)
        term = rules.reinvestment_maturity
        self.new.append(NewBond(plus(wanted - bonds), self.par(curve, term), self.date + term))
        self.cash = worth - wanted - risky.sum(axis=0)
        capitalised = np.maximum(bond_gains, -self.capitalisation / keep_after_tax)
        self.capitalisation = self.capitalisation + keep_after_tax * capitalised
        loss, before = plus((self.risky_book - self.risky).sum(axis=0)), self.pre
        self.pre = np.minimum(loss, before + loss / 3)
        return gains + bond_gains - capitalised - (self.pre - before), capitalised

    def credit(self, income, book, part, opening_reserves, costs, leavers_interest):
        rules, reserve, guarantee = self.rules.crediting, self.reserve, self.guarantee
        profit_share, charge = self.stacked(lambda book: book.profit_share), self.stacked(lambda book: book.charge)
        charges = (charge * reserve).sum(axis=0)
        aim = rules.market_weight * (self.market_rate + rules.market_spread) + (1 - rules.market_weight) * self.rate
        if "target_rate" in self.own_rules:
            aim = self.own_rules["target_rate"](self.seen)
        aim = np.maximum(aim, guarantee)
        target, guarantees = (reserve * aim).sum(axis=0), (guarantee * reserve).sum(axis=0)
        technical = charges - costs + leavers_interest
        technical = np.where(technical > 0, rules.legal_technical_share, 1) * technical

        def allocation(income):
            rates = np.maximum(profit_share * ratio(income, book) - charge, guarantee)
            account = rules.legal_financial_share * part * income + technical - self.debit
            return np.maximum((reserve * rates).sum(axis=0), account - charges - leavers_interest), account

        ppb, unrealised = self.ppb.sum(axis=0), self.risky - self.risky_book
        shortfall = plus(target - allocation(income)[0] - ppb)
        realised = np.minimum(ratio(shortfall, rules.legal_financial_share * part), plus(unrealised.sum(axis=0)))
        self.risky_book = self.risky_book + realised * ratio(plus(unrealised), plus(unrealised).sum(axis=0))
        income = income + realised
        allocated, account = allocation(income)
        self.debit = plus(-account)
        released = np.clip(target - allocated, self.ppb[-1], ppb)
        added = plus(allocated + released - np.maximum(target, guarantees + self.ppb[-1]))
        left = np.diff(plus(np.cumsum(self.ppb[::-1], axis=0) - released), axis=0, prepend=0)[::-1]
        self.ppb = np.vstack([added, left[:-1]])
        spare = plus(part * income - costs - allocated - rules.minimum_margin * opening_reserves)
        given_up = np.minimum(plus(target - allocated - released), spare)
        interest, staying = allocated + released - added + given_up, reserve.sum(axis=0)
        beyond = plus(interest - target)
        reached = np.clip(ratio(interest - guarantees, target - guarantees), 0, 1)
        rate = guarantee + (aim - guarantee) * reached + np.minimum(ratio(beyond, staying), 1)
        levies = sum(each.credit(own) for each, own in zip(self.books, self.by_book(rate), strict=True))
        return income, allocated + given_up, levies + plus(beyond - staying)

    def liquidation(self, curve):
        worth, book = self.cash + self.bonds_market(curve) + self.risky.sum(axis=0), self.book_assets()
        owed, gains = self.reserve.sum(axis=0) + self.ppb.sum(axis=0), worth - book + self.pre
        shared = self.rules.crediting.legal_financial_share * np.minimum(ratio(owed, book), 1) * plus(gains)
        self.taxable_sale = gains - shared
        tax = self.rules.taxes.corporate * plus(gains - shared - self.losses)
        return np.stack([owed + shared + self.total("units"), tax, worth - owed - shared - tax])
