"""Recomputes the published figures that scr claims to reproduce, and prints ours beside them."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow.parquet as pq
from scipy.interpolate import CubicSpline
from scipy.stats import norm

from benchmarks.runs import scr
from scr_cli.capital.standard_formula.assembler import Assembly
from scr_cli.capital.steering.attribution import contributions, mixes
from tests.capital.test_standard_formula import OLD
from tests.market.test_drivers import CREDIT
from tests.market.test_smith_wilson import EIOPA
from tests.market.test_tails import law, tail_dependence

# Bauer, Bergmann and Reuss (2010), table 2: the SCR and the ratio in %, by independent inner paths.
_BY_INNER_PATHS = {
    "policyholders": {1: (1994.0, 94), 5: (1404.7, 134), 10: (1332.7, 141), 100: (1261.2, 149), 1000: (1246.3, 151)},
    "shareholders": {1: (3432.5, 55), 5: (1874.6, 100), 10: (1606.5, 117), 100: (1279.1, 147), 1000: (1254.6, 149)},
}
# Their table 3, by outer scenarios and inner paths: the mean SCR, one run's variance, and the mean less its bias.
_BY_SPLIT = {
    (160_000, 600): (1247.7, 24.6, 1246.3),
    (320_000, 300): (1249.3, 15.8, 1246.4),
    (640_000, 150): (1251.3, 7.9, 1245.6),
    (1_280_000, 75): (1257.4, 4.2, 1246.1),
}
# Their table 5, by fitting scenarios: the mean SCR by LSMC, and one run's variance.
_BY_FITTING = {160_000: (1245.4, 110.9), 320_000: (1245.9, 39.1), 640_000: (1245.3, 24.0), 1_280_000: (1245.4, 12.1)}
# Their table 4: mean SCRs as regressors are added, and the standard deviation of one run.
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
_ONE_RUN = _BY_FITTING[320_000][1] ** 0.5
# Nteukam, Planchet and Ren (2014), by fitting scenarios: the sum of a cubic's squared errors on about 20 points, in %.
_SQUARED_ERRORS = {10_000: 0.04, 2_000: 0.13}
# Nteukam and Planchet (2010), by term. They are approximate, so half a point is allowed.
_RANK_LINKED = {1: 100, 8: 95, 20: 87.5}
# Spot rates in %, by maturity, of EIOPA's worked example of the new extrapolation. Second-hand.
_CURVE_OF_2027 = {30: 3.235, 60: 3.266}


class Row(NamedTuple):
    figure: str
    published: float
    ours: float
    error: float | None
    """Half the width of the 95% interval of their difference or, with no simulation, the published rounding."""
    is_ceiling: bool = False
    """The published figure is an error, which ours must not exceed."""

    def __str__(self) -> str:
        if self.is_ceiling:
            allowed, verdict = "At most that", "yes" if self.ours <= self.published else "no"
        elif self.error is None:
            allowed, verdict = "None is published", f"{self.ours / self.published - 1:+.1%}"
        else:
            allowed, verdict = f"{self.error:,.2g}", "yes" if abs(self.ours - self.published) <= self.error else "no"
        return f"| {self.figure} | {self.published:,.6g} | {self.ours:,.6g} | {allowed} | {verdict} |"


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
        for inner, (published, ratio) in cells.items():
            changes = {"nested__inner_paths": "independent", "nested__inner": inner, "nested__view": view}
            summary = scr("nested", "participating_contract", folder / "participating_contract", **changes).summary
            # The published figure is a run of the same size, with the same bias and as much sampling error.
            error = 2**0.5 * summary["interval_by_source"]["outer"]
            yield Row(f"participating_contract: SCR, {view}' view, {inner} inner", published, summary["scr"], error)
            ours = 100 * summary["solvency_ratio"]
            yield Row("  its ratio, %", ratio, ours, 0.5 + ours * error / summary["scr"])


def budgets(folder: Path) -> Iterator[Row]:
    for (outer, inner), (mean, variance, corrected) in _BY_SPLIT.items():
        changes = {"nested__inner_paths": "independent", "nested__outer": outer, "nested__inner": inner}
        summary = scr("nested", "participating_contract", folder / "participating_contract", **changes).summary
        error = 1.96 * variance**0.5
        yield Row(f"participating_contract: SCR, {outer:,} × {inner}", mean, summary["scr"], error)
        yield Row("  less its bias", corrected, summary["scr_corrected"], error)
    for fitting, (mean, variance) in _BY_FITTING.items():
        changes = {"lsmc__fitting": fitting, "lsmc__outer": fitting, "lsmc__validation__paths": 512}
        summary = scr("lsmc", "participating_contract", folder / "participating_contract", **changes).summary
        yield Row(f"participating_contract: SCR by LSMC on {fitting:,}", mean, summary["scr"], 1.96 * variance**0.5)


def regressions(folder: Path) -> Iterator[Row]:
    for count, (term, published) in enumerate(_BY_REGRESSOR.items(), 1):
        changes = {"lsmc__terms": list(_BY_REGRESSOR)[:count], "lsmc__outer": 320_000, "lsmc__validation__paths": 512}
        summary = scr("lsmc", "participating_contract", folder / "participating_contract", **changes).summary
        yield Row(f"participating_contract: SCR by LSMC, adding `{term}`", published, summary["scr"], 1.96 * _ONE_RUN)


def call(folder: Path) -> Iterator[Row]:
    summary = scr("lsmc", "european_option", folder / "call").summary
    yield Row("european_option: today", 0.198291, summary["own_funds"], 1.96 * summary["own_funds_se"])
    at_spot_1 = float(_call_by_proxy(folder)((0.3**2 / 2 - 0.035) / 0.3))
    yield Row("european_option: by the proxy, in a year at spot 1", 0.135173, at_spot_1, None)

    # The paper does not list its points, so these are spread evenly over the stock's law.
    factors = norm.ppf((np.arange(20) + 0.5) / 20)
    spots = np.exp(0.035 - 0.3**2 / 2 + 0.3 * factors)
    high = (np.log(spots) + 0.035) / 0.3 + 0.3 / 2
    exact = spots * norm.cdf(high) - np.exp(-0.035) * norm.cdf(high - 0.3)
    for fitting, published in _SQUARED_ERRORS.items():
        changes = {"fitting": fitting, "degree": 3, "design": "real_world", "widening": 1, "inner": 1}
        scr("lsmc", "european_option", folder / "call", lsmc=changes | {"control_variates": False})
        ours = 100 * float(((_call_by_proxy(folder)(factors) - exact) ** 2).sum())
        yield Row(f"european_option: squared errors, cubic on {fitting:,} paths, %", published, ours, None, True)


def _call_by_proxy(folder: Path) -> CubicSpline:
    """Of the stock's factor."""
    profile = _table(folder / "call/lsmc/profiles")
    return CubicSpline(profile["value"], profile["own_funds"])


def closed_forms(folder: Path) -> Iterator[Row]:
    floor = scr("run-alm", "death_floor", folder / "floor", scenarios__paths=65_536).summary
    yield Row("death_floor: its cost", 2055.29, floor["floor_cost"], 1.96 * floor["floor_cost_se"])
    yield Row("CIR survival to 10 years", 0.847505, CREDIT.survival(1, 10)[10], 5e-7)
    debts = {"restricted_tier_1_debt": 30, "tier_2_debt": 45, "tier_3_debt": 20}
    tiers = Assembly(unrestricted_tier_1=80, scr=100, mcr=40, regime=OLD, **debts)
    yield Row("Tiers of 80, 30, 45 and 20: eligible for an SCR of 100", 150, tiers["eligible_own_funds"], 0)
    yield Row("  for an MCR of 40", 108, tiers["eligible_own_funds_mcr"], 0)
    point = law(equity={"degrees": 4}).at_scores(np.full((1, 2), norm.ppf(0.995)))[0, 0]
    yield Row("Student's law with 4 degrees and variance 1: its 99.5% point", 3.2556, point, 5e-5)
    yield Row("  its copula's tail dependence, taken at 1 in 100,000", 0.2532, tail_dependence()[1], None)
    values = {mix: (120 if "S" in mix else 100) * (0.9 if "X" in mix else 1) for mix in mixes(["S", "X"])}
    for cause, published in (("S", 19), ("X", -11)):
        yield Row(
            f"S × X from 100 × 1 to 120 × 0.9: due to {cause}",
            published,
            contributions(["S", "X"], values)[cause],
            1e-9,
        )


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


STUDIES = {
    study.__name__: study
    for study in (closed_forms, curves, nested, inner_paths, budgets, regressions, call, aggregation)
}


def main(names: list[str]) -> None:
    print("| Figure | Published | Ours | Allowed error | Within it |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name in names or STUDIES:
            for row in STUDIES[name](Path(folder)):
                print(row, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
