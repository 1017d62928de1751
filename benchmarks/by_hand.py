"""Each default sensitivity of the euro fund sample, beside a closing on files that were changed in that way.

python -m benchmarks.by_hand
"""

import csv
import math
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
from scipy import optimize

from benchmarks.runs import CONFIGS, scr

DATA = CONFIGS.parent / "sample_data"
LAPSES = [0.03, 0.03, 0.03, 0.035, 0.035, 0.035, 0.035, 0.04, 0.08, 0.05]
TODAY = {
    "market__curve__volatility_adjustment": True,
    "market__curve__adjustment": 0.0014,
    "model__lapses__structural": LAPSES,
    "model__expenses": {"per_policy": 35, "on_reserves": 0.003},
    "standard_formula__both_regimes": False,
}
BONDS = ("government_bond", "corporate_bond")


def edited(name: str, column: str, new_value: Callable[[dict], float], target: Path) -> str:
    with (DATA / name).open() as file:
        rows = [row | {column: repr(float(new_value(row)))} for row in csv.DictReader(file)]
    with target.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return str(target)


def flows(bond: dict) -> np.ndarray:
    """By year from 1."""
    years = np.arange(1, int(bond["maturity"]) + 1)
    return float(bond["nominal"]) * (float(bond["coupon"]) + (years == years[-1]))


def at_a_higher_yield(bond: dict) -> float:
    def price(rate: float) -> float:
        return flows(bond) @ (1 + rate) ** -np.arange(1.0, len(flows(bond)) + 1)

    return price(optimize.brentq(lambda rate: price(rate) - float(bond["market_value"]), -0.1, 1) + 0.005)


def changes_by_hand(folder: Path, basic_prices: Callable[[str], np.ndarray]) -> dict[str, dict]:
    """By sensitivity, the config's changes. `basic_prices` gives the curve from 1 year on, for a file of swaps."""

    def assets(name: str, kinds: tuple[str, ...], new_value: Callable[[dict], float]) -> dict:
        def value(row: dict) -> float:
            return new_value(row) if row["kind"] in kinds else float(row["market_value"])

        return {"model__assets": edited("assets.csv", "market_value", value, folder / f"{name}.csv")}

    def rates(name: str, rise: float) -> dict:
        swaps = edited(
            "swap_rates.csv", "swap_rate", lambda row: float(row["swap_rate"]) + rise, folder / f"{rise}.csv"
        )
        old, new = basic_prices(str(DATA / "swap_rates.csv")), basic_prices(swaps)

        def value(bond: dict) -> float:
            paid = flows(bond)
            return float(bond["market_value"]) * (paid @ new[: len(paid)]) / (paid @ old[: len(paid)])

        return {"market__curve__file": swaps} | assets(name, BONDS, value)

    changes = {}
    for way, sign in (("up", 1), ("down", -1)):
        changes[f"rates_{way}"] = rates(f"rates_{way}", sign * 0.005)
        for name, kinds in (("equity", ("equity_type_1", "equity_type_2")), ("property", ("property",))):
            changes[f"{name}_{way}"] = assets(
                f"{name}_{way}", kinds, lambda row, sign=sign: float(row["market_value"]) * (1 + sign * 0.25)
            )
        # Article 172, from the sample's 7.9%.
        adjustment = ((1.08 + 2 * 0.079) * (1 + sign * 0.25) - 1.08) / 2
        changes[f"equity_{way}"]["standard_formula__symmetric_adjustment"] = min(adjustment, 0.1)
    for name, kind in zip(("government_spreads_up", "corporate_spreads_up"), BONDS, strict=True):
        changes[name] = assets(name, (kind,), at_a_higher_yield)
    return changes | {
        "no_volatility_adjustment": {"market__curve__volatility_adjustment": False},
        "ufr_down": {"market__curve__ufr": 0.033 - 0.005},
        "lapses_up": {"model__lapses__structural": [1.1 * rate for rate in LAPSES]},
        "expenses_up": {"model__expenses": {"per_policy": 38.5, "on_reserves": 0.0033}},
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def basic_prices(swaps: str) -> np.ndarray:
            scr("generate-scenarios", "quarter_end", folder / "curve", market__curve__file=swaps, scenarios__paths=64)
            return pq.read_table(folder / "curve/generate-scenarios/curve.parquet")["price"].to_numpy()

        found = scr("sensitivities", "quarter_end", folder / "all", sensitivities__reverse=[], **TODAY).summary
        print(f"today {found['regulatory_ratio']:.1%}")
        for move, changes in changes_by_hand(folder, basic_prices).items():
            ours, by_hand = (
                found["scenarios"][move],
                scr("standard-formula", "quarter_end", folder / "one", **TODAY | changes).summary,
            )
            gaps = {
                key: (ours[key] - by_hand[key]) / math.hypot(ours[f"{key}_se"], by_hand[f"{key}_se"])
                for key in ("own_funds", "risk_margin", "scr", "regulatory_ratio")
            }
            in_errors = ", ".join(f"{key} {gap:+.1f}" for key, gap in gaps.items())
            ratio = f"{ours['regulatory_ratio']:.1%} ± {ours['regulatory_ratio_se']:.1%}"
            print(f"{move}: {ratio} for {by_hand['regulatory_ratio']:.1%}; in errors: {in_errors}", flush=True)


if __name__ == "__main__":
    main()
