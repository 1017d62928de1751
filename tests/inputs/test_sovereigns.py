"""Article 180(2) and (3) of Delegated Regulation (EU) 2015/35."""

import datetime

import pytest

from scr_cli.inputs.assets.files import AssetSource, joined, read_asset_files
from scr_cli.inputs.assets.lines import Background
from scr_cli.inputs.intake import Intake


@pytest.mark.parametrize(
    ("issuer", "country", "currency", "treatment"),
    [
        ("République française", "", "EUR", "exempt"),
        ("Etat Français", "", "", "exempt"),
        ("KINGDOM OF SPAIN", "", "EUR", "exempt"),
        ("Bundesrepublik Deutschland", "", "EUR", "exempt"),
        ("Pays-Bas", "", "EUR", "exempt"),
        ("Norway", "", "NOK", "exempt"),
        ("BTP 2034", "it", "EUR", "exempt"),
        ("Banque européenne d'investissement", "LU", "USD", "exempt"),
        ("World Bank", "US", "EUR", "exempt"),
        ("Greece", "EL", "EUR", "exempt"),
        ("Mexico", "FR", "EUR", "ordinary"),
        ("Pologne", "", "EUR", "ordinary"),
        ("Italy", "", "USD", "ordinary"),
        ("Bulgaria", "", "EUR", "ordinary"),
        ("United Mexican States", "", "EUR", "ordinary"),
        ("", "PE", "EUR", "ordinary"),
        ("", "PE", "PEN", "own_currency"),
        ("US Treasury", "", "USD", "own_currency"),
        ("Royaume-Uni", "", "GBP", "own_currency"),
        ("Région Île-de-France", "", "EUR", None),
        ("State", "", "EUR", None),
        ("", "", "EUR", None),
    ],
)
def test_only_eea_states_in_their_own_currency_and_listed_bodies_are_exempt(
    tmp_path, issuer, country, currency, treatment
):
    (path := tmp_path / "a.csv").write_text(
        "id,kind,book_value,market_value,nominal,coupon,maturity,issuer,pays,currency\n"
        f"1,government_bond,100,100,100,0.03,5,{issuer},{country},{currency}\n",
        "utf-8",
    )
    with (intake := Intake()).opened():
        assets = joined(read_asset_files([AssetSource(file=path)], Background(datetime.date(2025, 12, 31))))
    assert assets.treatment.tolist() == [treatment or "own_currency"]
    assert ("unknown_sovereign" in [each.kind for each in intake.doubts]) == (treatment is None or issuer == "Mexico")
