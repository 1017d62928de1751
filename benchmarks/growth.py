"""How the time and the peak memory of a closing grow with the rows of each input, on made-up tables.

python -m benchmarks.growth [ROWS] [CASE ...] runs each case with ROWS rows, then with ten times as many.
"""

import datetime
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from benchmarks.runs import COMMAND, CONFIGS

_DATA = CONFIGS.parent / "sample_data"
_TOTAL = 20e6
_ASSETS = "id,kind,book_value,market_value,nominal,coupon,maturity,rating,issuer,issuer_group,currency,strike"
_POLICIES = "id,product,sex,age,seniority,policies,reserve,guaranteed_rate,profit_share,charge,last_credited_rate"
_ANNUITIES = "id,sex,age,policies,annuity,reserve,technical_rate,reversion,second_sex,second_age,profit_share,charge"
_CURRENCIES = ("USD", "GBP", "CHF", "JPY", "CAD", "AUD", "SEK", "NOK", "DKK", "PLN")

Row = Callable[[int, float], str]
# By case: the table that grows, and its row from a number and an amount.
CASES: dict[str, tuple[str, Row]] = {
    "banks": ("assets", lambda n, size: f"X{n},cash,{size},{size},,,,A,Bank {n},,EUR,"),
    "bonds": (
        "assets",
        lambda n, size: (
            f"X{n},corporate_bond,{size},{size},{size},{0.03 + n * 1e-7:.7f},"
            f"{datetime.date(2027, 1, 1) + datetime.timedelta(n % 7_000)},A,Firm {n},Group {n // 2},EUR,"
        ),
    ),
    "shares": ("assets", lambda n, size: f"X{n},equity_type_1,{size},{size},,,,,Firm {n},,{_CURRENCIES[n % 10]},"),
    "buildings": ("assets", lambda n, size: f"X{n},property,{size},{size},,,,,Building {n},,EUR,"),
    "derivatives": (
        "assets",
        lambda n, size: f"X{n},cap,{size / 50},{size / 50},{size},,{2 + n % 8},A,Bank {n},,EUR,{0.03 + n * 1e-7:.7f}",
    ),
    "repeated_ids": (
        "assets",
        lambda n, size: f"X{n // 2},equity_type_1,{size + (-1) ** n},{size},,,,,Firm {n // 2},,EUR,",
    ),
    "joins": ("assets", lambda n, size: f"X{n},equity_type_1,{size},{size},,,,,Firm,,EUR,"),
    "funds": ("assets", lambda n, size: f"X{n},fund,{size},{size},,,,,Manager,,EUR,"),
    "policies": ("policies", lambda n, size: f"X{n},savings,F,{40 + n % 40},{n % 20},1,{size},0,0.85,0.005,0.026"),
    "products": ("policies", lambda n, size: f"X{n},line {n // 100},F,{40 + n % 40},9,1,{size},0,0.85,0.005,0.026"),
    "annuities": (
        "annuities",
        lambda n, size: f"X{n},F,{60 + n % 30},1,{size / 20},{size},0.01,0.6,M,{60 + n // 30 % 30},0.85,0.005",
    ),
}


def write_closing(folder: Path, case: str, count: int) -> Path:
    def table(name: str, header: str, rows: Iterable[str]) -> str:
        (folder / f"{name}.csv").write_text("\n".join([header, *rows]) + "\n")
        return f"{name}.csv"

    grown, row = CASES[case]
    rows = {
        "assets": [
            f"S1,government_bond,220e6,221e6,220e6,0.03,{'2034-12-31' if case == 'bonds' else 9},AA,France,,EUR,"
        ],
        "policies": ["P1,savings,M,58,9,3000,180e6,0.01,0.9,0.007,0.025"],
    }
    rows[grown] = rows.get(grown, []) + [row(number, _TOTAL / count) for number in range(count)]
    added = {"assets": _TOTAL / 50 if case == "derivatives" else _TOTAL, "policies": -_TOTAL, "annuities": -_TOTAL}
    model = {
        "model_points": table("policies", _POLICIES, rows["policies"]),
        "assets": table("assets", _ASSETS, rows["assets"]),
        "mortality": str(_DATA / "mortality.csv"),
        "horizon": 20,
        "opening": {"shareholders_equity": 40e6 + added[grown]},
    }
    if case == "annuities":
        male, female = (str(_DATA / "company" / f"annuitants_{sex}.csv") for sex in ("male", "female"))
        model["annuities"] = table("annuities", _ANNUITIES, rows["annuities"])
        model["annuity_mortality"] = {"file": male, "female_file": female}
    if case == "joins":
        yields = table("yields", "id,dividend_yield", ["S1,", *(f"X{number},0.02" for number in range(count))])
        model["assets"] = {"file": model["assets"], "join": {"yields": yields}}
    if case == "funds":
        held = (f"X{number},H{number},equity_type_1,{_TOTAL / count},Firm {number}" for number in range(count))
        model["fund_holdings"] = table("holdings", "fund,id,kind,market_value,issuer", held)
    config = {
        "valuation_date": "2025-12-31",
        "market": {"curve": str(_DATA / "swap_rates.csv")},
        "scenarios": {"paths": 64, "real_world": 10},
        "model": model,
        "standard_formula": {"both_regimes": False},
    }
    (folder / "closing.yaml").write_text(json.dumps(config))
    return folder / "closing.yaml"


def cost(config: Path) -> tuple[float, float]:
    """Seconds of processor time, and gigabytes at the peak."""
    arguments = [COMMAND, "standard-formula", str(config), "--out", str(config.with_name("out")), "--threads", "1"]
    with subprocess.Popen([*arguments, "--quiet"], stderr=subprocess.PIPE, text=True) as process:
        said = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 3):
        raise RuntimeError(said)
    return usage.ru_utime, usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)


def main() -> None:
    rows = int(sys.argv[1]) if len(sys.argv) > 1 else 2_000
    for case in sys.argv[2:] or CASES:
        for count in (rows, 10 * rows):
            with tempfile.TemporaryDirectory() as folder:
                seconds, peak = cost(write_closing(Path(folder), case, count))
            print(f"{case}, {count:,} rows: {seconds:.1f} s, {peak:.2f} GB", flush=True)


if __name__ == "__main__":
    main()
