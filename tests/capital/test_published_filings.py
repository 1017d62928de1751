"""The aggregation, the tiers and the MCR on what seven life insurers published, in thousands of euros."""

import csv

import pytest

from scr_cli.capital.standard_formula.assembler import Assembly
from tests.capital.test_standard_formula import OLD, modules

REGIME = OLD.in_unit(1_000)
ROUNDING = 2
# Italy's corporate income tax.
TAX_RATE = 0.24


def filings(public_data, table):
    """By company. A figure that it did not publish is absent."""
    with (public_data / "published_filings" / f"{table}.csv").open() as file:
        rows = {row.pop("company"): row for row in csv.DictReader(file)}
    return {company: {name: float(cell) for name, cell in row.items() if cell} for company, row in rows.items()}


@pytest.fixture
def totals(public_data):
    found = filings(public_data, "totals")
    assert len(found) == 7
    return found


def assert_ties(ours, published, name):
    assert ours == pytest.approx({company: each[name] for company, each in published.items()}, abs=ROUNDING)


def basic_scr(filing):
    charges = {name: filing[name] for name in ("market", "default", "life", "health")}
    return Assembly(regime=REGIME, **charges)["basic_scr"]


def from_the_scr(filing, **given):
    volumes = {name: filing[name] for name in ("guaranteed", "discretionary", "unit_linked", "other_life")}
    volumes["at_risk"] = filing["capital_at_risk"]
    return Assembly(scr=filing["scr"], mcr_volumes=volumes, mcr_non_life=0, regime=REGIME, **given)


def test_the_modules_give_the_basic_scr(totals):
    assert_ties({company: basic_scr(each) for company, each in totals.items()}, totals, "bscr")


def test_the_sub_modules_give_market_and_life_risk(public_data):
    published = filings(public_data, "net_modules")
    assert len(published) == 3
    charges = {}
    for company, each in published.items():
        losses = {name: each[name] for name in each.keys() - {"market", "life", "equity", "currency", "lapse"}}
        losses |= {"equity_type_1": each["equity"], "lapse_mass": each["lapse"]}
        losses |= {"currency_down:all": each["currency"], "currency_up:all": 0.0}
        charges[company] = modules(losses, losses, REGIME)
    for module in ("market", "life"):
        assert_ties({company: each[module] for company, each in charges.items()}, published, module)


def test_tax_absorbs_its_share_of_the_loss_that_is_left_and_gives_the_scr(totals):
    """No net basic SCR and no limit on tax relief is in the table, so each comes from the published adjustment."""
    scr, at_the_full_rate = {}, set()
    for company, each in totals.items():
        ours = Assembly(
            bscr=basic_scr(each),
            net_bscr=each["bscr"] + each["lac_tp"],
            future_discretionary_benefits=each["discretionary"],
            operational=each["operational"],
            tax_rate=TAX_RATE,
            deferred_tax=-each["lac_dt"],
            justified_tax_relief=0,
        )
        scr[company] = ours["diversified_scr"]
        if abs(ours["largest_tax_adjustment"] - each["lac_dt"]) < ROUNDING:
            at_the_full_rate.add(company)
    assert_ties(scr, totals, "scr")
    assert at_the_full_rate == {"Zurich Investments Life 2025", "Cardif Vita 2025"}


def test_the_provisions_give_the_linear_mcr_and_the_scr_bounds_it(totals):
    ours = {company: from_the_scr(each) for company, each in totals.items()}
    assert_ties({company: each["mcr_linear"] for company, each in ours.items()}, totals, "linear_life_mcr")
    assert_ties({company: each["mcr"] for company, each in ours.items()}, totals, "mcr")


def test_the_tiers_give_eligible_own_funds(totals):
    published = {company: each for company, each in totals.items() if "tier_2" in each}
    assert len(published) == 5
    for_scr, for_mcr = {}, {}
    for company, each in published.items():
        debts = {"restricted_tier_1_debt": each["restricted_1"], "tier_2_debt": each["tier_2"]}
        ours = from_the_scr(each, unrestricted_tier_1=each["unrestricted_1"], tier_3_debt=each["tier_3"], **debts)
        for_scr[company], for_mcr[company] = ours["eligible_own_funds"], ours["eligible_own_funds_mcr"]
    assert_ties(for_scr, published, "eligible_for_scr")
    assert_ties(for_mcr, published, "eligible_for_mcr")
