"""A made-up fund of two model points and four asset lines, whose files a test changes one at a time."""

from pathlib import Path

SAMPLE_DATA = Path(__file__).parents[2] / "sample_data"

POINTS = """\
id,sex,age,seniority,policies,reserve,guaranteed_rate,profit_share,charge,last_credited_rate
P1,M,58,9,3000,120000000,0.01,0.9,0.007,0.025
P2,F,66,14,2000,80000000,0,0.85,0.005,0.026
"""
ASSETS = """\
id,kind,book_value,market_value,nominal,coupon,maturity,rating,issuer,currency
S1,government_bond,140000000,141000000,140000000,0.03,9,AA,France,EUR
B1,corporate_bond,40000000,39000000,40000000,0.032,5,BBB,Usine,EUR
A1,equity_type_1,24000000,30000000,,,,,Indice,EUR
T1,cash,12000000,12000000,,,,A,Banque,EUR
"""
CURVE = "maturity,swap_rate\n" + "".join(f"{years},{0.022 + 0.0005 * years:.4f}\n" for years in range(1, 21))
CONFIG = f"""\
valuation_date: 2025-12-31
market: {{ curve: curve.csv }}
scenarios: {{ paths: 64, real_world: 10 }}
model:
  model_points: points.csv
  assets: assets.csv
  mortality: {SAMPLE_DATA}/mortality.csv
  opening: {{ ppb: [4e6], shareholders_equity: 12e6 }}
"""
FILES = {"points.csv": POINTS, "assets.csv": ASSETS, "curve.csv": CURVE, "fund.yaml": CONFIG}


def edited(text, *pairs):
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return text


def with_column(text, header, *cells):
    return "".join(f"{line},{cell}\n" for line, cell in zip(text.splitlines(), (header, *cells), strict=True))
