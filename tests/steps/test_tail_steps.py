import csv

import numpy as np
import pytest

SIZE = {"nested__outer": 1_000, "nested__inner": 64, "accelerate__few_paths": 8, "anneal__few_paths": 8}


def write_csv(path, columns):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(
            [list(columns), *zip(*(column.tolist() for column in columns.values()), strict=True)]
        )
    return path


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"nested__inner_paths": "independent"},
        {"market__real_world__factors": ["equity", "rate_level", "rate_volatility"]},
    ],
)
def test_both_searches_give_the_scr_of_nested_without_reading_it(scr, closing, tmp_path, changes):
    found = [scr(step, closing, "--json", **SIZE, **changes).summary for step in ("accelerate", "anneal")]
    assert not (tmp_path / "out/closing/nested").exists()
    nested = scr("nested", closing, "--json", **SIZE, **changes).summary
    for summary in found:
        assert (summary["scr"], summary["quantile_scenario"]) == (nested["scr"], nested["quantile_scenario"])
        assert summary["paths"] == 256 + 8 * 1_000 + 64 * summary["valuations"] < nested["paths"] / 2


def test_a_comparison_stores_its_diagnostics_and_its_study(scr, closing, stored):
    settings = {"compare": True, "study": 2, "few_paths": 4}
    summaries = scr(
        "run", closing, "--json", accelerate=settings, anneal=settings | {"moves": 100, "repeats": 3}
    ).summary
    assert summaries["accelerate"]["same_tail"] and summaries["anneal"]["same_tail"]
    ranks = stored("accelerate/ranks")
    assert summaries["accelerate"]["n_min"] == ranks["criterion_rank"][ranks["rank"] <= 2].max()
    assert (len(stored("accelerate/study")["criterion"]), len(stored("anneal/study")["criterion"])) == (18, 6)
    assert set(stored("anneal/moves")["repeat"]) == {1, 2, 3}


def test_stopping_where_the_paper_does_on_an_unsure_tail_exits_with_3(scr, closing):
    outcome = scr(
        "accelerate",
        closing,
        "--json",
        **SIZE,
        accelerate={"criterion": "standard_norm", "stop": "published", "batch": 5},
    )
    assert (outcome.code, outcome.summary["tail_sure"]) == (3, False)


def test_a_generated_one_year_table_gives_back_its_factors_and_own_funds(scr, closing, stored, tmp_path):
    two = {"market__real_world__factors": ["rate_level", "equity"]}
    assert scr("nested", closing, **two).code == 0
    table = write_csv(tmp_path / "year.csv", stored("generate-scenarios/one_year_prices"))
    assert scr("nested", closing, "--out", "own", nested__scenarios=table, **two).code == 0
    drawn, recovered = stored("nested/own_funds"), stored("nested/own_funds", "own")
    for name in ("rate_level", "equity"):
        assert recovered[name] == pytest.approx((drawn[name] - drawn[name].mean()) / drawn[name].std(), abs=1e-9)
    assert recovered["own_funds"] == pytest.approx(drawn["own_funds"], rel=1e-9)

    # The other factors stay on, drawn with their correlation to the two that the table gives.
    correlated = {"market__real_world__correlations": {"equity": {"spread": -0.8}}}
    assert scr("nested", closing, "--out", "own", nested__scenarios=table, **correlated).code == 0
    recovered = stored("nested/own_funds", "own")
    assert np.corrcoef(recovered["equity"], recovered["spread"])[0, 1] == pytest.approx(-0.8, abs=3 * 0.36 / 20)
    assert "rate_slope" not in recovered


def test_an_insurer_with_its_own_model_is_led_to_the_scr(scr, tmp_path):
    rate, equity = np.random.default_rng(0).standard_normal((2, 2_000))
    rough = 100 + 10 * equity - 3 * np.maximum(rate, 0) ** 2
    own_funds = dict(zip((f"{place:04d}" for place in range(2_000)), rough - 2 * rate**2, strict=True))
    write_csv(
        tmp_path / "scenarios.csv",
        {"scenario": np.array(list(own_funds)), "criterion": rough, "rate": rate, "equity": equity},
    )
    (config := tmp_path / "own.yaml").write_text(
        "accelerate: {external: {scenarios: scenarios.csv, results: results.csv,"
        " own_funds: 99, one_year_discount: 0.98}}"
    )
    valued = []
    while (outcome := scr("run", config, "--json")).code == 5:
        batch = [
            row["scenario"]
            for row in csv.DictReader((tmp_path / "out/own/accelerate/next_batch.csv").read_text().splitlines())
        ]
        assert batch and not set(batch) & set(valued)
        valued += batch
        write_csv(
            tmp_path / "results.csv",
            {"scenario": np.array(valued), "own_funds": np.array([own_funds[each] for each in valued])},
        )
    summary = outcome.summary["accelerate"]
    assert summary["scr"] == pytest.approx(99 - 0.98 * sorted(own_funds.values())[9])
    assert (outcome.code, summary["valuations"]) == (0, len(valued))
    assert len(valued) < 100
