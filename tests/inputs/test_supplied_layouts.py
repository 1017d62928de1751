"""One scenario table, written as several generators would, always gives the same own funds."""

import numpy as np
import pytest

PATHS, YEARS, MATURITIES = 16, 10, 10
SMALL = {"model__horizon": YEARS, "scenarios": {"paths": PATHS, "draws": "random"}, "accepted_doubts": "horizon"}


@pytest.fixture
def table(fund, stored):
    """Our own, as [scenario, year] for each variable."""
    fund(command="generate-scenarios", **SMALL)
    rows = stored("generate-scenarios/risk_neutral", "out/fund")
    return {name: column.reshape(YEARS + 1, PATHS).T for name, column in rows.items()}


@pytest.fixture
def value(fund):
    def run(files, /, **source):
        return fund(files, "--json", "--out", "theirs", command="run-alm", **SMALL, scenarios__table=source)

    return run


@pytest.fixture
def own_funds(fund):
    return pytest.approx(fund({}, "--json", command="run-alm", **SMALL).summary["own_funds"], rel=1e-9)


def matrix(values, header=None, ids=None, french=False):
    rows = [[repr(each) for each in row] for row in np.asarray(values).tolist()]
    if ids:
        rows = [[ids.format(number), *row] for number, row in enumerate(rows, 1)]
    if header is not None:
        rows.insert(0, ["id"] * bool(ids) + list(map(str, header)))
    text = "".join(";".join(row) + "\n" for row in rows)
    return text.replace(".", ",") if french else text


def wide(table, first_year=0, **layout):
    names = ["deflator", "equity", *(f"zc_{term}" for term in range(1, MATURITIES + 1))]
    files = {f"{name}.csv": matrix(table[name][:, first_year:], **layout) for name in names}
    return files, {name: f"{name}.csv" for name in names}


@pytest.mark.parametrize(
    "layout",
    [
        {"header": range(YEARS + 1)},
        {"header": [f"Year {year}" for year in range(YEARS + 1)], "ids": "{}"},
        {"header": [f"V{place}" for place in range(1, YEARS + 2)]},
        {"header": range(2025, 2026 + YEARS)},
        {},
        {"french": True},
        {"first_year": 1},
        {"ids": "{}"},
        {"ids": "sim_{:02}", "first_year": 1},
    ],
    ids=str,
)
def test_with_or_without_ids_and_a_header(table, value, own_funds, layout):
    files, names = wide(table, **layout)
    outcome = value(files, files=names)
    assert (outcome.summary["own_funds"], outcome.summary["paths"]) == (own_funds, PATHS)
    assert "warning: doubt" not in outcome.err


@pytest.mark.parametrize("form", ["returns", "log_returns", "factors"])
def test_yearly_returns_in_place_of_an_index(table, value, own_funds, form):
    files, names = wide(table, header=range(YEARS + 1))
    factors = table["equity"][:, 1:] / table["equity"][:, :-1]
    files["equity.csv"] = matrix({"returns": factors - 1, "log_returns": np.log(factors), "factors": factors}[form])
    assert value(files, files=names, indices=form).summary["own_funds"] == own_funds
    undeclared = value(files, files=names)
    assert "set indices" in undeclared.err
    assert (undeclared.code == 2) == (form != "factors")


@pytest.mark.parametrize(("as_rates", "header"), [(False, None), (True, None), (True, range(1, MATURITIES + 1))])
def test_one_curve_file_a_year(table, value, own_funds, as_rates, header):
    files, _ = wide(table)
    terms = np.arange(1, MATURITIES + 1)
    for year in range(YEARS + 1):
        prices = np.column_stack([table[f"zc_{term}"][:, year] for term in terms])[: PATHS if year else 1]
        files[f"Courbe an {year}.csv"] = matrix(prices ** (-1 / terms) - 1 if as_rates else prices, header)
    names = {"deflator": "deflator.csv", "equity": "equity.csv", "curves": "Courbe an {year}.csv"}
    assert value(files, files=names).summary["own_funds"] == own_funds


@pytest.mark.parametrize("by_year", [False, True])
def test_a_long_table_with_no_ids(table, value, own_funds, by_year):
    names = ["year", "deflator", "equity", *(f"zc_{term}" for term in range(1, MATURITIES + 1))]
    rows = np.column_stack([table[name].ravel("F" if by_year else "C") for name in names])
    assert value({"t.csv": matrix(rows, names)}, file="t.csv").summary["own_funds"] == own_funds


def test_an_index_in_base_100_with_no_year_0_and_yearly_discount_factors(table, value):
    files, names = wide(table, header=range(YEARS + 1))
    outcome = value(files | {"equity.csv": matrix(100 * table["equity"][:, 1:])}, files=names)
    assert (outcome.code, "found no year 0" in outcome.err) == (2, True)
    yearly = matrix(table["deflator"][:, 1:] / table["deflator"][:, :-1])
    assert "scenario_index:deflator" in value(files | {"deflator.csv": yearly}, files=names, correct=True).err


def test_files_of_different_lengths_are_refused(table, value):
    files, names = wide(table)
    outcome = value(files | {"equity.csv": matrix(table["equity"][:-1])}, files=names)
    assert (outcome.code, "found 15 scenarios, expected the 16" in outcome.err) == (2, True)
