"""A fund of docs/model.md in plain NumPy: the kernel's oracle and its speed baseline.

It merges nothing, keeps each bond line, and shares no logic with the product. Arrays are [..., path].
"""

from collections import defaultdict
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
from scipy.optimize import brentq

from scr_cli.market.generator import Dynamics
from tests.models.company import twin_assets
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
    lines = [i for i, holding in enumerate(assets.holding) if holding == "bonds"]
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
    def __init__(self, portfolio, settings, curve, real_world, paths, old_bonds=None, own_rules=None, dynamics=None):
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
        self.dynamics, self.step, self.price_level, self.table = dynamics or Dynamics(), 0, 1.0, None
        self.rate_volatility_level = self.equity_volatility_level = 1.0
        traded = ["equity", "property", *(name for name in ("bond_funds", "equity_funds") if name in assets.holding)]
        kinds = [assets.holding == name for name in traded]
        self.other_lines(assets, curve, traded)
        self.risky = each([assets.market_value[kind].sum() for kind in kinds])
        self.risky_book = each([assets.book_value[kind].sum() for kind in kinds])
        self.cash = each(assets.market_value[assets.holding == "cash"].sum())
        self.ppb = each([*opening.ppb, *[0] * ((15 if settings.per else 8) - len(opening.ppb))])
        self.capitalisation, self.pre = each(opening.capitalisation_reserve), each(opening.liquidity_provision)
        self.losses, self.debit = each(0), each(0)
        self.market_rate = self.par(curve.prices[1:, None], settings.crediting.market_maturity)
        self.lapse_level = self.mortality_level = self.longevity_level = self.expense_level = 1.0
        today = np.array([*self.risky[:, 0], self.cash[0]]) / assets.market_value.sum()
        target = settings.investment.target_weights
        self.weights = today
        if target:
            inside = sum(today[2 + place] * pool.weights[:3] for place, pool in enumerate(self.funds))
            self.weights[[0, 1, -1]] = np.array([target.equity, target.property, target.cash]) - inside
        self.weights = plus(self.weights)

    def other_lines(self, assets, curve, traded):
        rows = zip(*assets.columns.values(), strict=True)
        lines = [SimpleNamespace(**dict(zip(assets.columns, row, strict=True))) for row in rows]
        of = lambda holding: [line for line in lines if line.holding == holding]  # noqa: E731
        market, investment, spread = self.dynamics, self.rules.investment, self.law.spread
        now, risky = self.now(curve.prices[1:, None]), of("credit_bonds")
        self.ratings = {
            step: twin_assets.Rating(market.credit, step, [line for line in risky if line.rating == step], curve.prices)
            for step in range(8 if market.credit else 0)
        }
        self.others = [twin_assets.Floater(line, now) for line in of("floaters")]
        self.others += [twin_assets.Linker(line, now, market.inflation) for line in of("linkers")]
        self.others += [twin_assets.RiskyBond.of(line, self.ratings[line.rating], now) for line in risky]
        for bond, line in zip(self.others, of("floaters") + of("linkers") + risky, strict=True):
            bond.spread_multiple = spread.by_rating[line.rating] * (spread.government if line.kind[0] == "g" else 1)
        self.hedges = [
            twin_assets.Derivative(line, assets.take([place]), curve, market, now, investment.dividend_yield)
            for place, line in enumerate(lines)
            if line.kind == "derivative"
        ]
        self.funds = [
            twin_assets.Funds(of(name), curve.prices, market.inflation, investment, spread) for name in traded[2:]
        ]
        self.payouts = []
        for name, column in (("equity", "dividend_yield"), ("property", "rental_yield")):
            usual = getattr(investment, column)
            yields = [getattr(line, column) if getattr(line, column) >= 0 else usual for line in of(name)]
            self.payouts.append(
                np.average(yields, weights=[line.market_value for line in of(name)]) if yields else usual
            )
        self.payouts += [pool.payout for pool in self.funds]
        books = self.rules.accounting
        impaired = traded if books.lasting_impairment else []
        self.lots = [twin_assets.Lots(of(name), books.impairment_threshold, self.each) for name in impaired]

    def now(self, curve):
        news = self.table or {name: twin_assets.News(None) for name in ("inflation", "credit")}
        levels = {"rate_volatility": self.rate_volatility_level, "equity_volatility": self.equity_volatility_level}
        prices = np.vstack([np.ones(curve.shape[1]), curve])
        return SimpleNamespace(date=self.date, step=self.step, prices=prices, **news, **levels)

    def worth(self, curve):
        hedges = sum(each.value(self.now(curve)) for each in self.hedges)
        return self.cash + self.bonds_market(curve) + self.risky.sum(axis=0) + hedges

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
        others = sum(bond.book(self.date) for bond in self.others)
        return self.old.book[:, self.date] @ self.held + sum(bond.nominal for bond in self.new) + others

    def bonds_market(self, curve):
        value = ((self.old.flows[:, self.date + 1 : self.date + 1 + len(curve)] @ curve) * self.held).sum(axis=0)
        longest = max(each.maturity for each in self.rules.investment.purchases())
        annuities = np.cumsum(curve[:longest], axis=0)
        for bond in self.new:
            left = bond.matures - self.date
            value = value + bond.nominal * (bond.coupon * annuities[left - 1] + curve[left - 1])
        return value + sum(bond.value(self.now(curve)) for bond in self.others)

    def market_assets(self, curve):
        return plus(self.worth(curve))

    def book_assets(self):
        hedges = sum(each.book(self.date) for each in self.hedges)
        return self.cash + self.bonds_book() + self.risky_book.sum(axis=0) + hedges

    def move(self, factors, years):
        """A real-world year, which returns the flow to shareholders, or an instant shock."""
        law, worth = self.law, self.market_assets(self.each(self.prices[1:61]))
        size = lambda name: getattr(law, name).volatility * factors.get(name, 0)  # noqa: E731
        self.lapse_level *= np.exp(size("lapse"))
        self.mortality_level *= np.exp(size("mortality"))
        self.longevity_level *= np.exp(size("longevity"))
        self.expense_level *= np.exp(size("expenses"))
        self.rate_volatility_level *= np.exp(size("rate_volatility"))
        self.equity_volatility_level *= np.exp(size("equity_volatility"))
        for bond in self.others:
            bond.widen(size("spread") * plus(twin_assets.YEARS - self.date - years))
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
        widening = size("spread") * plus(twin_assets.YEARS - years)
        if years:
            self.risky[2:] *= np.reshape([pool.shock(widening) for pool in self.funds], (-1, 1))
            return self.year(self.each(before[1:61]), self.each(self.prices[1:61]), growth, worth)[2]
        multiples = np.concatenate([growth[:, 0], [1], self.prices / before])
        self.risky = self.risky * self.each([*growth[:, 0], *(pool.shock(widening, multiples) for pool in self.funds)])
        for hedge in self.hedges:
            hedge.equity = hedge.equity * growth[0]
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
        last, self.step = curve(0), 0
        self.table = {name: twin_assets.News(table.drivers.get(name)) for name in ("inflation", "credit")}
        assets, totals = self.worth(last) + self.total("units"), 0
        for t in range(1, self.rules.horizon - self.date + 1):
            now = curve(t)
            worth = self.market_assets(last) if self.rules.expenses.on_assets else 0
            totals = totals + table.deflator[t] * a[t] * self.year(last, now, indices[t] / indices[t - 1], worth)
            last, self.price_level = now, self.price_level * self.table["inflation"].this_year(1, t)
        return np.stack([assets, *totals])

    def year(self, last_curve, curve, growth, worth):
        """Returns what goes to policyholders and expenses, net of premiums; to tax; and to shareholders."""
        book, reserves = plus(self.book_assets()), self.reserve.sum(axis=0)
        part = np.minimum(ratio(reserves + self.ppb.sum(axis=0), book), 1)
        income = self.move_markets(last_curve, curve, growth)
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

    def move_markets(self, last_curve, curve, growth):
        opening_book, last = self.book_assets(), self.now(last_curve)
        self.date, self.step = self.date + 1, self.step + 1
        received = self.cash * (1 / last_curve[0] - 1) + self.old.flows[:, self.date] @ self.held
        now = self.now(curve)
        received = received + sum(bond.year(now) for bond in self.others)
        received = received + sum(hedge.year(now, growth[0]) for hedge in self.hedges)
        self.others = [bond for bond in self.others if bond.maturity > self.date]
        growth = np.vstack([growth, *(pool.growth(last.prices, now.prices, growth) for pool in self.funds)])
        for bond in self.new:
            received = received + bond.nominal * (bond.coupon + (bond.matures == self.date))
        self.new = [bond for bond in self.new if bond.matures > self.date]
        paid_out = self.risky * growth * np.array(self.payouts)[:, None]
        self.risky, received = self.risky * growth - paid_out, received + paid_out.sum(axis=0)
        self.cash = self.cash + received
        return self.book_assets() - opening_book

    def observe(self, curve, growth, income, book):
        worth = self.worth(curve)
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
        rate, index = rules.expenses.inflation, self.dynamics.inflation
        inflation = (1 + (0.02 if rate is None else rate)) ** (self.date - 1)
        inflation = self.price_level * (index.expected(self.date)[-2] if index and rate is None else inflation)
        year = SimpleNamespace(
            date=self.date, horizon=rules.horizon, unit_return=unit_return, inflation=inflation, **levels
        )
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
        bonds, worth, now = self.bonds_market(curve), self.worth(curve), self.now(curve)
        hedges, impairment = sum(each.value(now) for each in self.hedges), 0
        for place, lots in enumerate(self.lots):
            impairment = impairment + self.risky_book[place] - lots.book(self.risky[place])
            self.risky_book[place] = lots.book(self.risky[place])
        weights = self.each(self.weights[:-1])
        if "equity_weight" in self.own_rules:
            weights[0] = self.equity_weight()
        risky = np.clip(self.risky, (weights - rules.corridor) * plus(worth), (weights + rules.corridor) * plus(worth))
        sold = ratio(plus(self.risky - risky), self.risky)
        gains = (sold * (self.risky - self.risky_book)).sum(axis=0) - impairment
        for lots, before, after in zip(self.lots, self.risky, risky, strict=False):
            lots.trade(before, after)
        self.risky_book, self.risky = self.risky_book * (1 - sold) + plus(risky - self.risky), risky
        wanted = plus(plus(worth) * (1 - self.weights[-1]) - risky.sum(axis=0) - hedges)
        sold = ratio(plus(bonds - wanted), bonds)
        on_floaters = sum(bond.value(now) - bond.book(self.date) for bond in self.others if not bond.capitalised)
        gains, bond_gains = gains + sold * on_floaters, sold * (bonds - self.bonds_book() - on_floaters)
        for bond in self.others:
            bond.held = bond.held * (1 - sold)
        self.held = self.held * (1 - sold)
        for bond in self.new:
            bond.nominal = bond.nominal * (1 - sold)
        for part in rules.reinvestment or [SimpleNamespace(share=1, maturity=rules.reinvestment_maturity, rating=None)]:
            nominal, term = part.share * plus(wanted - bonds), part.maturity
            if part.rating:
                multiple = self.law.spread.by_rating[part.step]
                self.others.append(twin_assets.RiskyBond.bought(nominal, term, self.ratings[part.step], now, multiple))
            else:
                self.new.append(NewBond(nominal, self.par(curve, term), self.date + term))
        self.cash = worth - wanted - risky.sum(axis=0) - hedges
        capitalised = np.maximum(bond_gains, -self.capitalisation / keep_after_tax)
        self.capitalisation = self.capitalisation + keep_after_tax * capitalised
        loss, before = plus((self.risky_book - self.risky).sum(axis=0)), self.pre
        self.pre = np.minimum(loss, before + loss / 3)
        self.pre_charge = self.pre - before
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
        moved = self.pre_charge * (self.rules.accounting.liquidity_charge == "technical")
        technical = charges - costs + leavers_interest - moved
        technical = np.where(technical > 0, rules.legal_technical_share, 1) * technical

        def allocation(income):
            rates = np.maximum(profit_share * ratio(income, book) - charge, guarantee)
            account = rules.legal_financial_share * part * (income + moved) + technical - self.debit
            return np.maximum((reserve * rates).sum(axis=0), account - charges - leavers_interest), account

        ppb, unrealised = self.ppb.sum(axis=0), self.risky - self.risky_book
        shortfall = plus(target - allocation(income)[0] - ppb)
        realised = np.minimum(ratio(shortfall, rules.legal_financial_share * part), plus(unrealised.sum(axis=0)))
        by_holding = realised * ratio(plus(unrealised), plus(unrealised).sum(axis=0))
        self.risky_book = self.risky_book + by_holding
        for lots, amount, value in zip(self.lots, by_holding, self.risky, strict=False):
            lots.realise(amount, value)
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
        reached = np.clip(ratio(interest - guarantees, np.maximum(target - guarantees, 1e-9 * staying)), 0, 1)
        rate = guarantee + (aim - guarantee) * reached + np.minimum(ratio(beyond, staying), 1)
        levies = sum(each.credit(own) for each, own in zip(self.books, self.by_book(rate), strict=True))
        return income, allocated + given_up, levies + plus(beyond - staying)

    def liquidation(self, curve):
        worth, book = self.worth(curve), self.book_assets()
        owed, gains = self.reserve.sum(axis=0) + self.ppb.sum(axis=0), worth - book + self.pre
        shared = self.rules.crediting.legal_financial_share * np.minimum(ratio(owed, book), 1) * plus(gains)
        self.taxable_sale = gains - shared
        tax = self.rules.taxes.corporate * plus(gains - shared - self.losses)
        return np.stack([owed + shared + self.total("units"), tax, worth - owed - shared - tax])
