"""Every account of every year, for the mean run-off and for the trace."""

from collections.abc import Mapping

import numpy as np

from scr_cli.market.table import ScenarioTable
from scr_cli.models.company.engine import Course
from scr_cli.models.company.fund import Fund
from scr_cli.models.company.kernel.memory import roles
from scr_cli.models.company.kernel.records import TINY, Books, Flows, Year
from scr_cli.models.company.legal_minimum import padded, pooled_courses
from scr_cli.models.company.states import Arrays, inside
from scr_cli.models.company.tax import Taxable, corporate_tax
from scr_cli.models.protocol import FLOOR_COST, UNIT_CHARGES, Paths, States, account_of
from scr_cli.numerics.arrays import Floats

_BOOK_LIABILITIES = ("reserves", "ppb", "capitalisation_reserve", "liquidity_provision", "shareholders_equity")
_OF_A_CLASS = ("reserve", "policies", "credited_rate", "units", "floor", "premium")
# An account that is no amount, and so cannot be added over funds, ends with one of these.
_NOT_AMOUNTS = ("deflator", "_rate", "_return", "_level", "_part", "_held")


def company_ledger(
    funds: Mapping[str, Fund], tax_rate: float, today: States, table: ScenarioTable, detailed: bool
) -> Arrays:
    """Accounts [year, path]. With several funds or products they are totals, and each one's own stand beside them."""
    by_fund: dict[str, Arrays] = {}
    of_products: dict[tuple[str, str], Arrays] = {}
    for name, course in pooled_courses(funds, today, Course(Paths(table), table.rebasing(today["curve"]))).items():
        by_fund[name], own_products = _fund_ledger(funds[name], inside(today, name), course, detailed)
        of_products |= {(name, product): accounts for product, accounts in own_products.items()}
    longest = max(by_fund.values(), key=lambda own: len(own["deflator"]))
    years = len(longest["deflator"])
    accounts = dict(longest) if len(funds) == 1 else _added(by_fund, longest)
    if len(of_products) > 1:
        for (name, product), own in of_products.items():
            own = {account: padded(values, years) for account, values in own.items()}
            own["best_estimate"] = _value_so_far(own["benefits"] + own["expenses"] - own["premiums"], accounts)
            accounts |= {account_of(name, product, account): values for account, values in own.items()}
    if any(fund.savings.has_units().any() or fund.savings.needs_death_tests for fund in funds.values()):
        accounts[FLOOR_COST] = _value_so_far(accounts["floor_claims"], accounts)
        accounts[UNIT_CHARGES] = _value_so_far(accounts["unit_charges"], accounts)
    taxable = [Taxable(own["taxable_result"], own["taxable_sale"][-1]) for own in by_fund.values()]
    tax = corporate_tax(tax_rate, taxable, np.repeat(today["tax_losses"], len(table)), noted=range(years))
    accounts["corporate_tax"] = tax.paid
    accounts["tax_losses"] = np.stack([tax.losses[year] for year in range(years)])
    accounts["to_shareholders"] = accounts["to_company"] - tax.paid
    return accounts


def _value_so_far(flows: Floats, accounts: Arrays) -> Floats:
    """Today's value of the flows up to each year."""
    return np.cumsum(accounts["deflator"] * flows, axis=0)


def _added(by_fund: Mapping[str, Arrays], longest: Arrays) -> Arrays:
    totals, own_accounts = {"deflator": longest["deflator"]}, {}
    for fund, accounts in by_fund.items():
        for name, account in accounts.items():
            in_full = padded(account, len(longest["deflator"]))
            own_accounts[account_of(fund, name)] = in_full
            if not (name.endswith(_NOT_AMOUNTS) or name.startswith("class_")):
                totals[name] = totals.get(name, 0) + in_full
    return totals | own_accounts


def _fund_ledger(fund: Fund, today: States, course: Course, detailed: bool) -> tuple[Arrays, dict[str, Arrays]]:
    """The fund's accounts, and the main ones of each product that it sells."""
    fields = {name: f"year/{name}" for name in roles(Year)} | {name: f"books/{name}" for name in roles(Books)}
    for name in fund.held:
        fields |= {name: f"{name}/value", f"{name}_book": f"{name}/book"}
    for name, part in fund.parts.items():
        fields |= {account: f"{name}/{field}" for account, field in part.accounts.items()}
    of_classes = [f"{product}/{field}" for product in fund.products for field in _OF_A_CLASS] if detailed else []
    of_classes = [field for field in of_classes if field in today.arrays]
    wanted = [*fields.values(), *(f"flows/{name}" for name in roles(Flows)), "ppb/amount", *of_classes]
    if detailed:
        wanted.append("cohorts/credited_rate")
    found = fund.engine.run(today, course, [], wanted).each_year

    by_segment = {name: found[f"flows/{name}"] for name in roles(Flows)}
    # The kernel first meets the units in year 1.
    by_segment["units"][0] = by_segment["opening_units"][1]
    accounts = {name: flows.sum(axis=-1) for name, flows in by_segment.items()}
    accounts |= {account: found[field] for account, field in fields.items() if account != "units"}
    for product, places in fund.class_places():
        if product is not fund.savings and product.class_count:
            own_segments = [places.start <= segment.first < places.stop for segment in fund.segments]
            reserves = by_segment["reserves"][..., own_segments].sum(axis=-1)
            accounts["annuity_reserves"] = accounts.get("annuity_reserves", 0) + reserves
    for age in range(found["ppb/amount"].shape[-1]):
        accounts[f"ppb_{age + 1}"] = found["ppb/amount"][..., age]
    for product, places in fund.class_places():
        if detailed:
            accounts |= _by_class(fund, product.name, places, found)
    accounts["market_assets"] = sum((accounts[name] for name in fund.held), start=accounts["cash"])
    accounts["book_assets"] = sum((accounts[f"{name}_book"] for name in fund.held), start=accounts["cash"])
    accounts["book_liabilities"] = np.sum([accounts[name] for name in _BOOK_LIABILITIES], axis=0)
    return accounts, _by_product(fund, accounts, by_segment)


def _by_class(fund: Fund, product: str, places: slice, found: Arrays) -> Arrays:
    """The accounts of one product's classes, which are numbered over the fund."""
    fields = {field: found.get(f"{product}/{field}") for field in _OF_A_CLASS}
    fields["credited_rate"] = found["cohorts/credited_rate"][..., fund.terms.cohort_of[places]]
    return {
        f"class_{number}_{field}": values[..., own]
        for own, number in enumerate(range(places.start, places.stop))
        for field, values in fields.items()
        if values is not None
    }


def _by_product(fund: Fund, accounts: Arrays, by_segment: Arrays) -> dict[str, Arrays]:
    """What belongs to no segment is shared out, so that the products add up to the fund.

    The fund's own costs go by opening savings. The PPB, the gains of the final sale and any cash bonus go by opening
    reserves in euros.
    """
    if not fund.segments:
        return {}
    reserves, units = by_segment["reserves"], by_segment["units"]
    benefits = by_segment["benefits"] + by_segment["social_levies"]
    benefits[-1] += reserves[-1] + units[-1]

    def with_the_rest(own: Floats, total: Floats, closing: Floats) -> Floats:
        weights = np.concatenate([closing[:1], closing[:-1]]) + TINY
        return np.asarray(own + (total - own.sum(axis=-1))[..., None] * weights / weights.sum(axis=-1, keepdims=True))

    shared = {
        "premiums": by_segment["euro_premiums"] + by_segment["unit_premiums"],
        "benefits": with_the_rest(benefits, accounts["benefits"], reserves),
        "expenses": with_the_rest(by_segment["expenses"], accounts["expenses"], reserves + units),
        "reserves": reserves,
        "units": units,
    }
    names = np.array([segment.product for segment in fund.segments])
    return {
        product: {account: values[..., names == product].sum(axis=-1) for account, values in shared.items()}
        for product in dict.fromkeys(names.tolist())
    }
