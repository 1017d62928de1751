"""The twin's policies, as docs/products.md has them: a row for each model point, annuity and saver who will buy one."""

from collections import defaultdict
from types import SimpleNamespace

import numpy as np


def plus(x):
    return np.maximum(x, 0)


def ratio(top, bottom):
    top, bottom = np.broadcast_arrays(top, bottom)
    return np.divide(top, bottom, out=np.zeros(top.shape), where=bottom > 0)


def setting(settings, product, section, key):
    """The product's own, or else the fund's."""
    own = settings.products.get(product)
    value = getattr(getattr(own, section), key, None) if own else None
    return getattr(getattr(settings, section), key) if value is None else value


class Savers:
    """The model points of one product. Amounts are [point, path]."""

    def __init__(self, name, columns, portfolio, settings, each):
        self.name, self.settings = name, settings
        self.points = points = SimpleNamespace(**{key: column[:, None] for key, column in columns.items()})
        if settings.per:
            points.term = np.where(
                points.term > 0, points.term, np.maximum(settings.per.retirement_age - points.age, 1)
            )
        table = portfolio.own_death_rates.get(name, portfolio.death_rates["mortality"])
        self.death_rates = table[columns["sex"], columns["age"]]
        self.lapse_table = portfolio.lapse_tables.get(name)
        self.reserve, self.count, self.rate = (
            each(columns[key]) for key in ("reserve", "policies", "last_credited_rate")
        )
        self.units, self.floor, self.premium = (
            each(columns[key]) for key in ("unit_reserve", "floor", "annual_premium")
        )
        self.profit_share, self.charge = points.profit_share, points.charge
        self.levy_rate = 0 if settings.per else settings.taxes.social_levies
        todays_share = ratio(points.unit_reserve, points.unit_reserve + points.reserve)
        self.unit_share = np.where(points.premium_unit_share < 0, todays_share, points.premium_unit_share)
        premium = points.annual_premium * (points.premium_years != 0)
        self.has_units = (points.unit_reserve > 0) | (premium * self.unit_share > 0)
        in_units = points.unit_reserve + premium * self.unit_share
        self.has_euros = ~self.has_units | (in_units < 0.95 * (points.reserve + points.unit_reserve + premium))
        self.has_options = self.has_units.any() or self.floor.any() or premium.any() or settings.per

    def guarantee(self, date):
        points = self.points
        has_ended = (points.guarantee_years >= 0) & (date > points.guarantee_years)
        rate = np.where(has_ended, points.later_guaranteed_rate, points.guaranteed_rate)
        return rate - points.charge * points.guarantee_before_charges

    def structural(self, date, key):
        seniority, age = self.points.seniority + date - 1, self.points.age + date - 1
        if self.lapse_table:
            table = self.lapse_table.total if key == "structural" else self.lapse_table.partial
        else:
            table = np.array([setting(self.settings, self.name, "lapses", key)])
        return table[np.minimum(age, len(table) - 1), np.minimum(seniority, table.shape[1] - 1)]

    def planned_policies(self, horizon):
        count, counts = self.points.policies, []
        for date in range(1, horizon + 1):
            counts.append(count.sum())
            alive = (1 - self.death_rates[:, [date - 1]]) * (self.points.term != date)
            count = count * alive * (1 - self.structural(date, "structural"))
        return np.array(counts)

    def exits(self, year, credited, dynamic, leavers_share):
        """`credited` is last year's real rate, also where these are the reserves that earn only their guarantee."""
        points, date, flows = self.points, year.date, defaultdict(float)
        weight = setting(self.settings, self.name, "lapses", "dynamic_weight") * self.has_euros
        lapse = np.clip(year.lapse_level * self.structural(date, "structural") + weight * dynamic, 0, 1)
        partial = np.clip(year.lapse_level * self.structural(date, "partial"), 0, 1)
        survives = (1 - self.death_rates[:, [date - 1]]) ** year.mortality_level
        in_force = survives * (points.term != date)
        staying = in_force * (1 - lapse)
        kept = staying * (1 - partial)
        is_penalised = points.seniority + date - 1 < setting(self.settings, self.name, "lapses", "penalty_years")
        penalty = points.surrender_penalty * is_penalised * (in_force - kept)
        interest = self.guarantee(date)
        if leavers_share:
            interest = np.maximum(interest, leavers_share * credited)

        opening, switched_in = self.reserve, 0
        if self.has_units.any():
            switched_in = self._grow_and_switch(year, credited, interest, flows)
        euros = self.reserve * (1 + interest) + switched_in
        flows["penalties"] = euros * penalty
        flows["euro_benefits"] = euros * (1 - kept) - flows["penalties"]
        flows["leavers_interest"] = (opening - self.reserve * kept) * interest
        self.reserve, self.count, self.incoming = self.reserve * kept, self.count * staying, switched_in * kept
        if self.has_options:
            flows["unit_benefits"] = self.units * (1 - kept - penalty)
            flows["unit_margin"] += self.units * penalty
            is_covered = points.age + date - 1 < (self.settings.units.floor_until_age or 999)
            flows["floor_claims"] = (1 - survives) * is_covered * plus(self.floor - euros - self.units)
            self._convert(euros, survives * (points.term == date) * (date < self.settings.horizon), flows)
            self.units, self.floor = self.units * kept, self.floor * kept
            self._collect_premiums(date, staying, flows)
        return flows

    def _grow_and_switch(self, year, credited, interest, flows):
        terms, switches = self.settings.units, self.settings.units.switches
        worth = self.units * (1 + year.unit_return)
        flows["fund_charges"] = worth * terms.fund_charge * (1 - terms.retrocession)
        contract_charge = worth * (1 - terms.fund_charge) * self.points.unit_charge
        flows["unit_margin"] = contract_charge + worth * terms.fund_charge * terms.retrocession
        self.units = worth * (1 - terms.fund_charge) - contract_charge
        lead = year.unit_return - credited
        out = np.minimum(switches.to_units + switches.response * plus(lead), 1) * self.has_units * self.reserve
        switched_in = np.minimum(switches.to_euro + switches.response * plus(-lead), 1) * self.units
        flows["to_units"] = out * (1 + interest) - switched_in
        self.reserve, self.units = self.reserve - out, self.units + flows["to_units"]
        return switched_in

    def _convert(self, euros, retiring, flows):
        self.converting = retiring * self.settings.converted_share
        self.converted = self.converting * (euros + self.units)
        flows["euro_benefits"] = flows["euro_benefits"] - self.converting * euros
        flows["unit_benefits"] = flows["unit_benefits"] - self.converting * self.units
        flows["to_units"] = flows["to_units"] - self.converting * self.units

    def _collect_premiums(self, date, staying, flows):
        points = self.points
        self.premium = self.premium * staying * ((points.premium_years < 0) | (date <= points.premium_years))
        flows["unit_premiums"] = self.premium * self.unit_share
        flows["euro_premiums"] = self.premium - flows["unit_premiums"]
        flows["technical_gains"] = flows["euro_premiums"] * points.entry_charge
        flows["unit_margin"] += flows["unit_premiums"] * points.entry_charge
        self.incoming = self.incoming + flows["euro_premiums"] * (1 - points.entry_charge)
        self.units = self.units + flows["unit_premiums"] * (1 - points.entry_charge)
        self.floor = self.floor + self.premium * (points.floor > 0)

    def credit(self, rate):
        """Returns the social levies."""
        levies = self.levy_rate * self.reserve * plus(rate)
        self.rate, self.reserve = rate, self.reserve * (1 + rate) - levies + self.incoming
        return levies.sum(axis=0)


class Annuitants:
    """Each row keeps its yearly amount and its lives' chances. Its reserve is always worked out afresh from those."""

    def __init__(self, name, columns, portfolio, each, own_table=True):
        self.name, self.rows = name, SimpleNamespace(**{key: column[:, None] for key, column in columns.items()})
        best, tariff = portfolio.death_rates["annuity_mortality"], portfolio.tariff
        best = portfolio.own_death_rates.get(name, best) if own_table else best
        lives = [(columns["sex"], columns["age"]), (columns["second_sex"], columns["second_age"])]
        self.tariff = np.stack([tariff[life] for life in lives])
        self.death_rates = np.where(self.tariff < 1, np.stack([best[life] for life in lives]), 1)
        self.alive = np.ones((2, len(columns["age"]), 1))
        self.amount, self.reserve, self.count = (each(columns[key]) for key in ("annuity", "reserve", "policies"))
        self.heads, self.units, self.incoming = self.count, 0 * self.count, 0
        self.rate = each(np.maximum(columns["last_credited_rate"], columns["technical_rate"]))
        self.profit_share, self.charge = self.rows.profit_share, self.rows.charge
        self.loading = ratio(self.rows.reserve, self.rows.annuity * self.value_of_one(0))

    def guarantee(self, date):
        return self.rows.technical_rate

    def _payable(self, alive, reversion):
        return alive[0] + reversion * alive[1] * (1 - alive[0])

    def value_of_one(self, date, survival=None):
        """Of 1 a year, by default on the tariff, just after that year's payment, for the lives as they then stand."""
        rows = self.rows
        later = np.cumprod((1 - self.tariff if survival is None else survival)[..., date:], axis=-1)
        chances = self._payable(self.alive * np.pad(later, ((0, 0), (0, 0), (1, 0)), constant_values=1), rows.reversion)
        years = np.arange(chances.shape[1])
        values = chances * (1 + rows.technical_rate) ** -years
        early = (rows.payments_per_year - 1) / (2 * rows.payments_per_year)
        by_year = (early * values[:, :-1] + (1 - early) * values[:, 1:]) * (date + years[1:] > rows.deferred_years)
        return by_year.sum(axis=1, keepdims=True)

    def planned_policies(self, horizon):
        alive = np.cumprod(np.pad(1 - self.death_rates, ((0, 0), (0, 0), (1, 0)), constant_values=1), axis=-1)
        return (self.rows.policies * self._payable(alive, self.rows.reversion > 0)).sum(axis=0)[:horizon]

    def exits(self, year, credited, dynamic, leavers_share):
        rows, rate, opening = self.rows, self.rows.technical_rate, self.reserve
        before = self._payable(self.alive, rows.reversion)
        self._age(year)
        early = (rows.payments_per_year - 1) / (2 * rows.payments_per_year)
        due = early * before * (1 + rate) + (1 - early) * self._payable(self.alive, rows.reversion)
        paid = self.amount * (1 - rows.payment_charge) * due * (year.date > rows.deferred_years)
        closing = self.loading * self.amount * self.value_of_one(year.date)
        if year.date == year.horizon:
            expected = 1 - self.death_rates
            moved = self.value_of_one(year.date, expected ** (1 / year.longevity_level))
            closing = closing + self.loading * self.amount * (moved - self.value_of_one(year.date, expected))
        self.reserve, self.count = closing / (1 + rate), self.heads * self._payable(self.alive, rows.reversion > 0)
        gains, interest = opening * (1 + rate) - paid - closing, rate * (opening - self.reserve)
        return defaultdict(float, euro_benefits=paid, technical_gains=gains, leavers_interest=interest)

    def _age(self, year):
        self.alive = self.alive * (1 - self.death_rates[..., [year.date - 1]]) ** (1 / year.longevity_level)

    def credit(self, rate):
        self.rate, self.reserve = rate, self.reserve * (1 + rate)
        self.amount = self.amount * (1 + rate) / (1 + self.rows.technical_rate)
        return 0


class Retirees(Annuitants):
    """A row for each saver of a PER, which is empty until they retire."""

    def __init__(self, savers, portfolio, each):
        per, sex, age = savers.settings.per, savers.points.sex[:, 0], savers.points.age[:, 0]
        terms = dict.fromkeys(
            ("annuity", "reserve", "policies", "reversion", "deferred_years", "last_credited_rate"), 0
        )
        terms |= {"payment_charge": 0, "payments_per_year": 1, "technical_rate": per.technical_rate}
        terms |= {"profit_share": per.profit_share, "charge": per.charge}
        columns = {key: np.full(len(sex), float(value)) for key, value in terms.items()}
        columns |= {"sex": sex, "age": age, "second_sex": sex, "second_age": age}
        super().__init__(savers.name, columns, portfolio, each, own_table=False)
        self.savers, self.loading = savers, 1

    def _age(self, year):
        before, self.date = self.alive, year.date
        super()._age(year)
        self.alive = np.where(year.date > self.savers.points.term, self.alive, before)

    def credit(self, rate):
        super().credit(rate)
        self.reserve = self.reserve + self.savers.converted
        self.amount = self.amount + ratio(self.savers.converted, self.value_of_one(self.date))
        self.heads = self.heads + self.savers.converting * self.savers.opening_count
        self.count = self.heads * self.alive[0]
        return 0


def books_of(portfolio, settings, each):
    """One for each product of each table."""
    books = []
    for table, columns in portfolio.policies.items():
        names = np.where(columns["product"] == "", table, columns["product"])
        for name in np.unique(names):
            own = {key: column[names == name] for key, column in columns.items()}
            if table == "annuities":
                books.append(Annuitants(name, own, portfolio, each))
                continue
            books.append(Savers(name, own, portfolio, settings, each))
            if settings.converted_share:
                books.append(Retirees(books[-1], portfolio, each))
    return books


def run_year(book, year, credited, dynamic, leavers_share, settings):
    """Its exits, premiums and costs, each as a total [path]."""
    book.opening_count = book.count
    reserves, units, policies = (amounts.sum(axis=0) for amounts in (book.reserve, book.units, book.count))
    flows = book.exits(year, credited, dynamic, leavers_share)
    flows = defaultdict(
        float, {key: np.broadcast_to(each, book.reserve.shape).sum(axis=0) for key, each in flows.items()}
    )
    flows["benefits"] = flows["euro_benefits"] + flows["unit_benefits"] + flows["floor_claims"]
    flows["premiums"] = flows["euro_premiums"] + flows["unit_premiums"]

    def cost(key):
        return year.expense_level * setting(settings, book.name, "expenses", key)

    def commission(key):
        return setting(settings, book.name, "commissions", key)

    costs = cost("per_policy") * year.inflation * policies + cost("on_reserves") * (reserves + units)
    costs = costs + cost("on_premiums") * flows["premiums"] + cost("on_benefits") * flows["benefits"]
    of_units = costs * ratio(units, reserves + units)
    flows["unit_costs"] = of_units + commission("on_units") * units + commission("on_premiums") * flows["unit_premiums"]
    flows["euro_costs"] = costs - of_units + commission("on_reserves") * reserves
    flows["euro_costs"] += commission("on_premiums") * flows["euro_premiums"]
    flows["outgo"] = (
        flows["benefits"] - flows["premiums"] + flows["euro_costs"] + flows["unit_costs"] + flows["fund_charges"]
    )
    return flows
