"""Recomputes the published figures that scr claims to reproduce, and prints ours beside them."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow.parquet as pq
from scipy.interpolate import CubicSpline

from benchmarks.runs import scr
from tests.market.test_smith_wilson import EIOPA

# Bauer, Bergmann and Reuss (2010), table 2: the SCR from 100,000 outer scenarios, by independent inner paths.
_BY_INNER_PATHS = {
    "policyholders": {1: 1994.0, 5: 1404.7, 10: 1332.7, 100: 1261.2, 1000: 1246.3},
    "shareholders": {1: 3432.5, 5: 1874.6, 10: 1606.5, 100: 1279.1, 1000: 1254.6},
}
# Their table 4: mean SCRs as regressors are added, and the standard deviation of one run, from their table 5.
_BY_REGRESSOR = {
    "A": 1007.3,
    "A^2": 1165.5,
    "r": 1272.6,
    "r^2": 1276.5,
    "L": 1233.2,
    "x": 1233.9,
    "A * exp(r)": 1241.3,
    "L * exp(r)": 1244.5,
    "exp(A / 10000)": 1245.9,
}
_ONE_RUN = 39.1**0.5
# Nteukam and Planchet (2010), by term. They are approximate, so half a point is allowed.
_RANK_LINKED = {1: 100, 8: 95, 20: 87.5}
# Spot rates in %, by maturity, of EIOPA's worked example of the new extrapolation. Second-hand.
_CURVE_OF_2027 = {30: 3.235, 60: 3.266}


class Row(NamedTuple):
    figure: str
    published: float
    ours: float
    error: float
    """Half the width of the 95% interval of their difference or, with no simulation, the published rounding."""


def _scr_row(figure: str, published: float, summary: dict) -> Row:
    low, high = summary["scr_interval"]
    return Row(
        figure, published, summary["scr"], high - summary["scr"] if published > summary["scr"] else summary["scr"] - low
    )


def nested(folder: Path) -> Iterator[Row]:
    for config, own_funds, capital in (
        ("participating_contract", 1876.6, 1246.3),
        ("cliquet_contract", -166.250323, 232.323426),
    ):
        summary = scr("nested", config, folder / config).summary
        yield Row(
            f"{config}: own funds",
            own_funds,
            summary["own_funds"],
            summary["own_funds_interval"][1] - summary["own_funds"],
        )
        yield _scr_row(f"{config}: SCR", capital, summary)


def inner_paths(folder: Path) -> Iterator[Row]:
    for view, cells in _BY_INNER_PATHS.items():
        for inner, published in cells.items():
            changes = {"nested__inner_paths": "independent", "nested__inner": inner, "nested__view": view}
            summary = scr("nested", "participating_contract", folder / "participating_contract", **changes).summary
            # The published figure is a run of the same size, with the same bias and as much sampling error.
            error = 2**0.5 * summary["interval_by_source"]["outer"]
            yield Row(f"participating_contract: SCR, {view}' view, {inner} inner", published, summary["scr"], error)


def regressions(folder: Path) -> Iterator[Row]:
    for count, (term, published) in enumerate(_BY_REGRESSOR.items(), 1):
        changes = {"lsmc__terms": list(_BY_REGRESSOR)[:count], "lsmc__outer": 320_000, "lsmc__validation__paths": 512}
        summary = scr("lsmc", "participating_contract", folder / "participating_contract", **changes).summary
        yield Row(f"participating_contract: SCR by LSMC, adding `{term}`", published, summary["scr"], 1.96 * _ONE_RUN)


def call(folder: Path) -> Iterator[Row]:
    summary = scr("lsmc", "european_option", folder / "call").summary
    yield Row("european_option: today", 0.198291, summary["own_funds"], 1.96 * summary["own_funds_se"])
    profile, unmoved = _table(folder / "call/lsmc/profiles"), (0.3**2 / 2 - 0.035) / 0.3
    later = float(CubicSpline(profile["value"], profile["own_funds"])(unmoved))
    error = summary["validation_mean_error"] * summary["own_funds"]
    yield Row("european_option: by the proxy, in a year at spot 1", 0.135173, later, error)


def aggregation(folder: Path) -> Iterator[Row]:
    for term, published in _RANK_LINKED.items():
        changes = {"aggregate__linking": "rank", "model__term": term}
        summary = scr("aggregate", "minimum_rate_contract", folder / "minimum_rate", **changes).summary
        ours = 100 * summary["value_ratio"]
        yield Row(f"minimum_rate_contract: % of the price on 100 paths, term {term}", published, ours, 0.5)


def curves(folder: Path) -> Iterator[Row]:
    changes = {"scenarios__paths": 256, "standard_formula__regime": 2027, "standard_formula__both_regimes": False}
    scr("standard-formula", "quarter_end", folder / "curves", **changes)
    spot = _table(folder / "curves/generate-scenarios/curve")["spot"]
    gap = 1e4 * np.abs(spot - EIOPA["spot"]).max()
    yield Row("Euro curve of 2025-12-31: largest gap to EIOPA's 150 rates, bp", 0, gap, 0.05)
    spot = _table(folder / "curves/standard-formula/curves")["spot"]
    for years, published in _CURVE_OF_2027.items():
        yield Row(f"That curve under the 2027 rules: {years}-year rate, %", published, 100 * spot[years - 1], 5e-4)


def _table(path: Path) -> dict[str, list]:
    return pq.read_table(path.with_suffix(".parquet")).to_pydict()


STUDIES = {study.__name__: study for study in (curves, nested, inner_paths, regressions, call, aggregation)}


def main(names: list[str]) -> None:
    print("| Figure | Published | Ours | Allowed error | Within it |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name in names or STUDIES:
            for row in STUDIES[name](Path(folder)):
                within = "yes" if abs(row.ours - row.published) <= row.error else "no"
                print(
                    f"| {row.figure} | {row.published:,.6g} | {row.ours:,.6g} | {row.error:,.2g} | {within} |",
                    flush=True,
                )


if __name__ == "__main__":
    main(sys.argv[1:])
