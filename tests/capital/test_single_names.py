"""Who owes each line of a made-up asset list, and what that does to its charges. Expected values are by hand."""

import datetime
import tracemalloc
from dataclasses import replace
from math import sqrt
from types import SimpleNamespace

import numpy as np
import pytest

from scr_cli.capital.standard_formula import exposures, scenarios
from scr_cli.capital.standard_formula.rate_shocks import ShockedCurves
from scr_cli.capital.standard_formula.settings import FormulaSettings
from scr_cli.capital.standard_formula.templates.table import template_cells
from scr_cli.inputs.assets.files import AssetSource, joined, read_asset_files
from scr_cli.inputs.assets.lines import Background
from scr_cli.inputs.assets.look_through import NO_HOLDINGS, read_fund_holdings
from scr_cli.inputs.intake import Intake
from scr_cli.inputs.source import TableSource
from tests.capital.test_formula_holdings import formula_of
from tests.capital.test_standard_formula import FLAT, OLD
from tests.models.company.funds import bond, line

BACKGROUND = Background(datetime.date(2025, 12, 31))
DURATION = 4.0


def held(kind, value, **more):
    return {"kind": kind, "book_value": value, "market_value": value, **more}


def debt(kind, value, **more):
    return held(kind, value, nominal=value, coupon=0.03, maturity=5, **more)


def written(path, rows):
    rows = [{"id": f"L{place}"} | row for place, row in enumerate(rows)]
    names = list({name: None for row in rows for name in row})
    lines = [names, *([str(row.get(name, "")) for name in names] for row in rows)]
    path.write_text("".join(",".join(cells) + "\n" for cells in lines), "utf-8")
    return path


@pytest.fixture
def listed(tmp_path):
    """Reads those rows, with French government bonds that bring them to `total`."""

    def read(*rows, total=1000, inside=(), sovereigns=None, accepted=(), **options):
        rest = debt("FR11", total - sum(row["market_value"] for row in rows), id="Z", issuer="France")
        source = AssetSource(file=written(tmp_path / "assets.csv", [*rows, rest]), **options)
        background = replace(BACKGROUND, sovereigns=sovereigns or ())
        with (intake := Intake(accepted)).opened():
            funds = NO_HOLDINGS
            if inside:
                funds = read_fund_holdings(TableSource(file=written(tmp_path / "inside.csv", inside)), background)
            assets = joined(read_asset_files([source], background, funds))
        model = SimpleNamespace(assets=assets, durations=lambda: np.full(len(assets.id), DURATION))
        found = exposures.exposures_of(model, FormulaSettings(sovereigns=sovereigns or {}))
        doubts = [each for each in intake.doubts if not each.accepted and each.kind != "fund_not_looked_through"]
        return SimpleNamespace(
            exposures=found,
            concentration=exposures.concentration_losses(found, OLD.concentration) @ assets.market_value,
            spread=exposures.spread_losses(found, OLD.spread) @ assets.market_value,
            default=exposures.defaults(found, OLD.default, np.zeros(len(assets.id))).type_1.sum(),
            doubts=[name for each in doubts for name in (each.names if each.kind == "left_out" else [each.kind])],
            notes=" ".join(intake.notes),
        )

    return read


def test_a_funds_manager_is_no_single_name(listed):
    managed = {"issuer": "Lune Gestion", "issuer_group": "Lune"}
    lots = [held("XL47", 12, id="F1", **managed), held("XL47", 13, id="F1", **managed)]
    found = listed(*lots, held("LU41", 35, **managed), debt("FR21", 50, issuer="Banque", issuer_group="Lune", rating=2))
    assert found.concentration == pytest.approx(sqrt((0.73 * 10) ** 2 + (0.73 * 20) ** 2 + (0.21 * 20) ** 2))
    assert found.doubts == ["single_name"]
    assert listed(*lots).doubts == []


def test_a_fund_is_one_name_however_it_is_held(listed):
    inside = [{"fund": "TOP", "id": "F1", "kind": "fund", "market_value": 1, "issuer": "Lune Gestion"}]
    found = listed(held("fund", 10, id="TOP"), held("fund", 10, id="ISIN/F1", issuer="Lune Gestion"), inside=inside)
    assert found.concentration == pytest.approx(0.73 * 5)


@pytest.mark.parametrize(
    "told",
    [
        {"kind": "XT88"},
        {"kind": "XT81", "issuer": "Loans to other natural persons"},
        {"kind": "XT81", "C0190": "Loans to AMSB members"},
        {"kind": "Prêts", "issuer": "Prêts aux particuliers", "rating": "AA"},
        {"kind": "personal_loans"},
    ],
)
def test_loans_to_many_persons_are_no_single_name(listed, told):
    """They stay among the assets that set the other name's threshold, and bear the spread charge of unrated debt."""
    found = listed(debt("loan", 200) | told, held("FR31", 25, issuer="Usine"))
    assert (found.concentration, found.spread) == pytest.approx((0.73 * 10, 200 * 0.03 * DURATION))
    assert (found.doubts, "many small ones" in found.notes) == ([], True)


@pytest.mark.parametrize(("issuer", "doubts"), [("Crédit aux Particuliers", []), ("", ["single_name"])])
def test_any_other_loan_is_one_name_and_is_doubted_if_it_has_none(listed, issuer, doubts):
    found = listed(debt("XT81", 200, issuer=issuer))
    assert (found.concentration, found.doubts) == (pytest.approx(0.73 * 185), doubts)


def test_a_word_for_nobody_joins_no_lines(listed):
    apart = pytest.approx(sqrt(2) * 0.73 * 10)
    found = listed(*(held("FR31", 25, issuer=name, issuer_group="Sans objet") for name in "AB"))
    assert (found.concentration, found.doubts) == (apart, [])
    found = listed(*[held("FR31", 25, issuer="Divers")] * 2)
    assert (found.concentration, found.doubts) == (apart, ["single_name"])


def test_groupings_inside_a_fund_and_buildings_of_one_owner_are_doubted(listed):
    inside = [{"fund": "F", "kind": "equity_type_1", "market_value": 100}]
    assert listed(held("fund", 100, id="F"), inside=inside).doubts == ["single_name"]
    found = listed(*[held("XT91", 80, issuer="Foncière")] * 2)
    assert (found.concentration, found.doubts) == (pytest.approx(0.12 * 60), ["single_name"])


@pytest.mark.parametrize("kind", ["equity_type_1", "equity_type_2", "fund"])
def test_a_rating_of_other_debt_lowers_no_charge_article_5(listed, kind):
    found = listed(held(kind, 55, issuer="Usine", rating="AA"))
    assert (found.concentration, "article 5(2)" in found.notes) == (pytest.approx(0.73 * 40), True)


def test_shares_count_at_step_5_in_their_issuers_mean_article_182(listed):
    """(60 × 1 + 40 × 5) / 100 is 2.6, so step 3."""
    found = listed(debt("FR21", 60, issuer="Usine", rating="AA"), held("FR31", 40, issuer="Usine", rating="AA"))
    assert found.concentration == pytest.approx(0.27 * 85)


@pytest.mark.parametrize(
    ("told", "kind", "row", "doubts"),
    [
        ({"kind": "XV31"}, "equity_type_2", "R0110", ["listing"]),
        ({"kind": "Actions", "cic": "XV31"}, "equity_type_1", "R0110", ["listing"]),
        ({"kind": "equity_type_1", "cic": "XV31"}, "equity_type_1", "R0110", []),
        ({"kind": "equity_type_2", "cic": "XV31"}, "equity_type_2", "R0110", []),
        ({"kind": "BR31"}, "equity_type_2", "R0110", []),
        ({"kind": "XL31"}, "equity_type_2", "R0120", []),
        ({"kind": "equity_type_1", "cic": "XT31"}, "equity_type_1", "R0120", ["kind_and_cic"]),
        ({"kind": "XT93"}, "property", "R0060", []),
        ({"kind": "XT86"}, "receivable", "R0240", []),
        (debt("XT88", 10), "loan", "R0250", []),
        (debt("XT74", 10), "loan", "R0200", []),
    ],
)
def test_a_code_gives_the_kind_and_the_row_of_the_balance_sheet(listed, told, kind, row, doubts):
    found = listed(held("", 10, issuer="Usine") | told)
    assets = found.exposures.assets
    assert (assets.kind[0], found.doubts) == (kind, doubts)
    instrument = str(assets.instrument[0])
    cells = template_cells(
        formula_of(bond(10, 10, 0.03, 5, instrument) if kind == "loan" else line(instrument, 10, 10))
    )
    assert [cells["S.02.01", each, "C0010"].value for each in (row, "R0500")] == pytest.approx([10, 1e5 + 10])


def test_an_unrated_banks_deposit_articles_180_and_182(listed):
    found = listed(debt("XT74", 20, issuer="Caisse"))
    assert found.spread == pytest.approx(20 * DURATION * np.interp(100, [95, 122], [0.045, 0.025]), rel=1e-5)
    # (50 × 3.82 + 50 × 2) / 100 is 2.91, so step 3. At step 5 the mean would be 3.5.
    found = listed(debt("XT74", 50, issuer="Caisse"), debt("FR21", 50, issuer="Caisse", rating=2))
    assert found.concentration == pytest.approx(0.27 * 85)


def test_loans_and_cash_at_a_state_are_exempt_once_it_is_said_articles_180_187_and_199(listed):
    rows = (debt("XT81", 100, issuer="BEI", rating=0), held("XT72", 50, issuer="Banque de France", rating=1))
    assert listed(*rows).doubts == ["unknown_sovereign"]
    exempt = {"BEI": "exempt", "Banque de France": "exempt"}
    found = listed(*rows, sovereigns=exempt)
    assert (found.spread, found.concentration, found.default, found.doubts) == (0, 0, 0, [])
    found = listed(*rows, held("XT72", 10, issuer="Banque", rating=2), sovereigns=exempt)
    assert found.default == pytest.approx(3 * 10 * sqrt(0.0005 * 0.9995))


def test_a_chain_of_groups_is_one_name_and_a_blank_among_names_is_doubted(listed):
    one_name = listed(debt("FR21", 100, issuer="Top"), debt("FR21", 50, issuer="Top")).concentration
    chain = debt("FR21", 100, issuer="Sub", issuer_group="Mid"), debt("FR21", 50, issuer="Mid", issuer_group="Top")
    assert listed(*chain).concentration == pytest.approx(one_name)
    assert listed(debt("FR21", 100, issuer="Top"), debt("FR21", 50, issuer="")).doubts == ["single_name"]


def test_a_body_that_is_not_listed_is_not_exempt_silently_by_its_seat(listed):
    assert listed(debt("LU12", 10, issuer="Fonds commun des fleuves", country="LU")).doubts == ["unknown_sovereign"]


SWAP = held("payer_swap", 0, nominal=100, strike=0.03, maturity=5, issuer="Banque")
LEFT_OUT = {
    165: debt("US21", 60, issuer="Mill", currency="USD"),
    176: debt("XT85", 10, issuer="Usine"),
    178: debt("corporate_bond", 10, cic="IE63"),
    179: held("cash", 10, cic="XLF1"),
    180: debt("FR21", 10, C0230="K64.1.9"),
    184: held("XL31", 10, C0230="K6511", treatment="strategic"),
    188: held("DK31", 10, currency="DKK"),
    192: debt("XT84", 2e6, treatment="mortgage", collateral=4e6),
    199: SWAP,
    213: SWAP | {"rating": "BB"},
}


@pytest.mark.parametrize("article", LEFT_OUT)
def test_a_rule_that_is_left_out_is_doubted_by_its_article(listed, article):
    name, row = f"left_out:article_{article}", LEFT_OUT[article]
    total = max(1000, 2 * row["market_value"])
    assert listed(row, total=total, accepted=["kind_and_cic"]).doubts == [name]
    assert listed(row, total=total, accepted=["kind_and_cic", name]).doubts == []


def test_a_stand_in_under_values_is_doubted_too_and_like_lines_are_not(listed):
    assert listed(debt("IE63", 10), values={"kind": {"IE63": "corporate_bond"}}).doubts == ["left_out:article_178"]
    rated = [LEFT_OUT[article] | {"rating": "A", "issuer": "Usine"} for article in (176, 180, 199)]
    assert listed(*rated, debt("US21", 40, currency="USD", issuer="Mill"), debt("FR21", 10, C0230="C29.1")).doubts == []


def test_a_margined_derivative_article_192(listed):
    """Worth 100 and secured by 100, it loses nothing under paragraph 3c and 45 under 3b: EIOPA's question 2415."""
    found = listed(SWAP | {"market_value": 100, "collateral": 100, "rating": 6})
    margined = OLD.default.model_copy(update={"derivative_mitigation": 0.5, "derivative_collateral": 0.5})
    charges = [exposures.defaults(found.exposures, margined, np.array([each, 0])).type_1.sum() for each in (0, 20)]
    assert (found.default, *charges) == pytest.approx((0, 45, 54))
    assert "192(3c)" in found.notes


def test_the_variance_of_many_names_is_that_of_their_pairs_in_little_memory_article_201(listed):
    """1,500 banks, whose table of pairs alone takes 18 MB. Some have two ratings."""
    rows = [held("cash", 1 + n % 11, issuer=f"Bank {n % 1500}", rating=n % 7) for n in range(1700)]
    found = listed(*rows, total=1e5).exposures
    tracemalloc.start()
    charge = exposures.defaults(found, OLD.default, np.zeros(1701)).type_1.sum()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    losses, expected = np.zeros((2, 1500))
    for n, row in enumerate(rows):
        losses[n % 1500] += row["market_value"]
        expected[n % 1500] += row["market_value"] * OLD.default.probabilities[row["rating"]]
    p = expected / losses
    pairs = np.outer(p * (1 - p), p * (1 - p)) / (1.25 * np.add.outer(p, p) - np.outer(p, p))
    variance = losses @ pairs @ losses + (1.5 * p * (1 - p) / (2.5 - p)) @ losses**2
    assert sqrt(variance) < 0.2 * losses.sum()
    assert charge == pytest.approx((3 if sqrt(variance) <= 0.07 * losses.sum() else 5) * sqrt(variance))
    assert peak < 4e6


def test_property_currency_and_the_symmetric_adjustment_articles_172_174_and_188(listed):
    found = listed(held("XT91", 40, currency="CHF"), held("US31", 20, currency="USD")).exposures
    stresses = scenarios.market_stresses(OLD, ShockedCurves(FLAT, FLAT, FLAT, FLAT), found, 0.2, "EUR")
    names = ("property", "equity_type_1", "currency_down:CHF", "currency_down:USD", "currency_up:USD")
    losses = [stresses[name].losses @ found.assets.market_value for name in names]
    assert losses == pytest.approx([10, 20 * (0.39 + 0.10), 10, 5, -5])
