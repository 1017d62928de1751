"""The YAML that `scr check` offers does mend the files, and its advice is never wrong or already taken."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scr_cli.config.document import parse
from scr_cli.inputs.doubts import as_yaml
from tests.inputs.small_fund import ASSETS, CONFIG, CURVE, POINTS, edited, with_column
from tests.inputs.test_doubts import in_thousands
from tests.inputs.test_exports import figures

IN_PERCENT = edited(POINTS, "0.01,0.9,0.007,0.025", "1,90,70,2.5", "0.85,0.005,0.026", "85,50,2.6")
BONDS, OTHERS = ("\n".join(ASSETS.splitlines()[row] for row in rows) for rows in ((0, 1, 2), (0, 3, 4)))
REFUSED = {
    "headers, then their units": {
        "points.csv": edited(IN_PERCENT, "reserve", "PM nette", "guaranteed_rate", "TMG net")
    },
    "a percent sign in the header": {"points.csv": edited(IN_PERCENT, "profit_share", "PB (%)")},
    "words": {"assets.csv": edited(ASSETS, "government_bond", "souv", "equity_type_1", "Actons")},
    "reserves in thousands": {"points.csv": in_thousands(POINTS)},
    "both files in thousands": {"points.csv": in_thousands(POINTS), "assets.csv": in_thousands(ASSETS)},
    "one asset file of two in thousands": {
        "fund.yaml": edited(CONFIG, "assets.csv", "[bonds.csv, { file: others.csv, ignore: [x] }]"),
        "bonds.csv": in_thousands(BONDS),
        "others.csv": OTHERS,
    },
    "values in thousands beside nominals in units": {
        "assets.csv": in_thousands(ASSETS).replace(",140000,0.", ",140000000,0.").replace(",40000,0.", ",40000000,0.")
    },
    "a quantity under another name": {
        "assets.csv": with_column(
            edited(ASSETS, ",140000000,0.", ",100,0.", ",40000000,0.", ",1,0."), "Nb titres", 1.4e6, 4e7, "", ""
        )
    },
    "a curve in percent": {"curve.csv": CURVE.replace(",0.02", ",2.").replace(",0.03", ",3.")},
}


@pytest.mark.parametrize("name", REFUSED)
def test_the_lines_offered_give_the_clean_fund(fund, read, scr, tmp_path, name):
    clean, refused = read(), fund(REFUSED[name])
    assert (refused.code, "With them, every file is read" in refused.out) == (2, True)
    (tmp_path / "mended.yaml").write_text("extends: fund.yaml\n" + refused.out)
    mended = scr("check", "mended.yaml", "--json").summary
    assert (figures(mended), mended["doubts"]) == (pytest.approx(figures(clean)), [])


def test_what_only_the_user_knows_is_a_comment(fund):
    points = edited(POINTS, ",charge", "", ",0.007", "", ",0.005", "")
    offered = fund({"points.csv": points, "assets.csv": edited(ASSETS, "corporate_bond", "Obligation")}).out
    assert "# defaults:\n      # charge: VALUE" in offered
    assert "# Obligation: WORD" in offered
    assert parse(offered, "", Path()).values == {
        "model": {"model_points": {"file": "points.csv"}, "assets": {"file": "assets.csv"}}
    }


def test_choices_can_be_filled_in_where_they_stand(fund, read, scr, tmp_path):
    """Where sex is coded 0 and 1, our own meaning of 1 cannot be trusted either."""
    files = {"points.csv": edited(POINTS, ",M,", ",0,", ",F,", ",1,")}
    offered = [line for line in fund(files).out.splitlines() if not line.startswith("#")]
    filled = edited("\n".join(offered).replace("  # ", "  "), "WORD", "M", "WORD", "F")
    (tmp_path / "mended.yaml").write_text("extends: fund.yaml\n" + filled)
    assert figures(scr("check", "mended.yaml", "--json").summary) == figures(read())


@pytest.mark.parametrize(
    "edits", [("age", "Age à la souscription"), ("charge", "Chargement UC"), ("guaranteed_rate", "TMG (%)")]
)
def test_a_guess_that_may_change_the_meaning_is_left_to_the_user(fund, edits):
    offered = fund({"points.csv": edited(POINTS, *edits)}).out
    assert parse(offered, "", Path()).values == {"model": {"model_points": {"file": "points.csv"}}}


def test_a_scale_is_not_advised_for_one_stray_cell_nor_where_it_is_set(fund):
    stray = fund({"points.csv": edited(POINTS, "0.026", "2.6")})
    assert ("found '2.6'" in stray.err, "scale:" in stray.err + stray.out) == (True, False)
    scaled = {"file": "points.csv", "scale": {"profit_share": 0.01}}
    again = fund({"points.csv": edited(POINTS, "0.9,", "9000,")}, model__model_points=scaled)
    assert ("by its scale of 0.01" in again.err, "set scale" in again.err) == (True, False)


def test_an_imbalance_names_the_key_in_another_unit_and_never_a_negative_equity(fund):
    assert "with model.opening.ppb multiplied by 1,000,000" in fund(model__opening__ppb=[4]).err
    outcome = fund({"points.csv": edited(POINTS, "120000000", "220000000")})
    assert (outcome.code, "equity is" in outcome.err, "multiplied" in outcome.err) == (2, False, False)


def test_a_wrong_rate_is_not_blamed_on_the_rate_model(fund):
    outcome = fund({"curve.csv": edited(CURVE, "19,0.0315", "19,0.0415")}, market__rates__model="lmm")
    assert (outcome.code, "maturity 19" in outcome.err, "market.rates.shift" in outcome.err) == (2, True, False)


@given(st.text(st.sampled_from("aé1 .,:#%[]{}'\"&*-/\\"), max_size=6) | st.sampled_from(["null", "True", "1e3", "5bp"]))
def test_any_text_comes_back_from_the_yaml_that_is_printed(text):
    assert parse(f"{{ {as_yaml(text)}: [{as_yaml(text)}] }}", "", Path()).values == {text: [text]}
