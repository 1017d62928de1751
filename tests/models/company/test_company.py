"""Several funds on the same scenarios, and the tax that the company pays on their sum."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scr_cli.market.curve import Curve
from scr_cli.market.real_world import RealWorld
from scr_cli.models.company.fund import Fund
from scr_cli.models.company.tax import Taxable, corporate_tax
from scr_cli.models.protocol import Paths
from tests.models.company.funds import bond, company_of, fund, line, only, random_fund, rebuilt, table_for
from tests.models.company.twin import Twin

FLAT = Curve.from_spot(np.full(150, 0.03))
PATHS = 6
seeds = st.lists(st.integers(0, 2**32), min_size=2, max_size=3)


def random_company(seeds, legal_minimum="pooled"):
    """Funds of any horizons, on the first one's curve."""
    curve, funds = random_fund(seeds[0]).generator.curve, []
    for alone in map(random_fund, seeds):
        crediting = only(alone).settings.crediting.model_dump() | {"legal_minimum": legal_minimum}
        funds.append(rebuilt(alone, taxes={"corporate": 0.3}, crediting=crediting))
    return company_of(
        *(Fund.build(each.portfolio, each.settings, curve, RealWorld(), each.basis.dynamics) for each in funds)
    )


def test_tax_by_arithmetic():
    """One fund ends in year 2 and the other in year 3. The company starts with losses of 10."""
    first = Taxable(np.array([[0.0], [50], [-30]]), sale=np.array([100.0]))
    second = Taxable(np.array([[0.0], [-20], [10], [-8]]), sale=np.array([48.0]))
    tax = corporate_tax(0.25, [first, second], np.array([10.0]))
    assert tax.paid[:, 0].tolist() == [0, 0.25 * (30 - 10), 0.25 * (100 - 20), 0.25 * (48 - 8)]
    assert {year: losses[0] for year, losses in tax.losses.items()} == {2: 20, 3: 8}


@given(seeds)
def test_a_company_equals_its_funds_twins_with_tax_on_their_sum(seeds):
    company = random_company(seeds, "by_fund")
    table, _ = table_for(company, PATHS)
    twins = [
        Twin(each.portfolio, each.settings, each.basis.curve, RealWorld(), PATHS) for each in company.funds.values()
    ]
    alone = [twin.value(table) for twin in twins]
    losses = tax = np.zeros(PATHS)
    for year in range(1, table.years + 1):
        results = sum(twin.taxable[year - 1] for twin in twins if year <= twin.date)
        sales = sum(twin.taxable_sale for twin in twins if year == twin.date)
        for amount in (results, sales):
            tax = tax + 0.3 * np.maximum(amount - losses, 0) * table.deflator[year]
            losses = np.maximum(losses - amount, 0)

    values, rounding = company.value(company.today(), Paths(table)), 1e-9 * company.assets.market_value.sum()
    assets, best_estimate, tax_alone, shareholders_alone = sum(alone)
    expected = [assets, best_estimate, tax, shareholders_alone + tax_alone - tax]
    found = np.concatenate([values.assets, values.best_estimate, values.tax, values.shareholders])
    assert np.abs(found - expected).max() < rounding
    for own, twin_values in zip(values.funds.values(), alone, strict=True):
        assert np.abs(own.shareholders[0] - twin_values[3]).max() < rounding


@given(seeds, st.lists(st.floats(-3, 3), min_size=8, max_size=8))
def test_a_companys_books_balance_and_nothing_leaks(seeds, factors):
    company, factors = random_company(seeds), np.array([factors])
    rounding = 1e-9 * company.assets.market_value.sum()
    table, _ = table_for(company, PATHS)
    books, values = company.ledger(table), company.value(company.today(), Paths(table))
    assert np.abs(books["book_assets"] - books["book_liabilities"]).max() < rounding
    for account, total in (("to_shareholders", values.shareholders), ("corporate_tax", values.tax)):
        assert np.abs((books["deflator"] * books[account]).sum(axis=0) - total[0]).max() < rounding
    for states in (company.shock(company.today(), factors), company.advance(company.today(), factors)[0]):
        assert abs(company.value(states, Paths(company.generator.forward_table(states.year))).leakage) < rounding


def losing_and_gaining():
    lines, apart = [bond(950, 950, 0.03, 8), line("cash", 100, 100)], {"legal_minimum": "by_fund"}
    losing = fund([{"guaranteed_rate": 0.045, "last_credited_rate": 0.045}], lines, FLAT, horizon=10, crediting=apart)
    gaining = fund([{"charge": 0.02, "last_credited_rate": 0.01}], lines, FLAT, horizon=10)
    return losing, gaining


def test_one_funds_loss_lowers_the_tax_on_anothers_gain():
    losing, gaining = losing_and_gaining()
    company = company_of(only(losing), only(gaining))
    paths = Paths(table_for(company, 64)[0])
    together, loser, gainer = (each.value(each.today(), paths) for each in (company, losing, gaining))
    assert loser.before_tax.mean() < 50 < gainer.before_tax.mean()
    assert together.tax.mean() < 0.5 * (loser.tax + gainer.tax).mean()
    assert together.before_tax == pytest.approx(loser.before_tax + gainer.before_tax)


def test_the_real_world_year_is_taxed_at_the_company_too():
    losing, gaining = losing_and_gaining()
    company, still = company_of(only(losing), only(gaining)), np.zeros((1, 8))
    loss, gain_after_tax = (each.advance(each.today(), still)[1][0] for each in (losing, gaining))
    result = loss + gain_after_tax / (1 - company.tax_rate)
    states, flow = company.advance(company.today(), still)
    assert loss < result < 0 < gain_after_tax
    assert (flow[0], states["tax_losses"][0]) == pytest.approx((result, -result))
