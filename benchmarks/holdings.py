"""What each driver and each kind of holding adds to a path of the sample company, on one core."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.runs import best_seconds
from scr_cli.capital.inner import InnerPaths
from scr_cli.closing.closing import Closing
from scr_cli.config.load import load_config
from scr_cli.models.assets import CASH
from scr_cli.models.company.company import Company
from scr_cli.models.company.fund import Fund
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.streams import Stream

_CONFIG = Path(__file__).parent.parent / "configs" / "company.yaml"
_PATHS, _TURNS = 2_048, 7
_KNOWN_INFLATION, _KNOWN_CREDIT = "market.inflation.volatility=0", "market.credit.volatility=0"
_NO_CREDIT = ("market.credit=null", "model.funds.general.investment.reinvestment=[]")
_NO_IMPAIRMENT = "model.accounting.lasting_impairment=false"
_PLAIN = ("bonds", "equity", "property", CASH)


def company(*changes: str) -> Company:
    return Closing(load_config(_CONFIG, changes)).company


def plain_holdings(model: Company) -> Company:
    """Without its floaters, linkers, funds and derivatives, whose value is held as cash."""
    funds = {}
    for name, fund in model.funds.items():
        assets, basis = fund.portfolio.assets, fund.basis
        is_plain = np.isin(assets.holding, _PLAIN)
        as_cash = {"holding": np.where(is_plain, assets.holding, CASH), "fund": np.full(len(is_plain), "")}
        assets = replace(assets, **as_cash, book_value=np.where(is_plain, assets.book_value, assets.market_value))
        portfolio = replace(fund.portfolio, assets=assets)
        funds[name] = Fund.build(portfolio, fund.settings, basis.curve, basis.real_world, basis.dynamics)
    return Company(funds)


def microseconds(model: Company) -> tuple[float, float]:
    """Of a path in the kernel, and of drawing it and building its table."""
    inner = InnerPaths(Sampling("antithetic", _PATHS), Stream(0, "benchmark"), 0, common=True)
    paths = inner.paths(model)
    valuing = best_seconds(lambda: model.value(model.today(), paths), repeats=2)
    drawing = best_seconds(lambda: inner.paths(model), repeats=2)
    return 1e6 * valuing / _PATHS, 1e6 * drawing / _PATHS


def main() -> None:
    bare = company(_KNOWN_INFLATION, *_NO_CREDIT, _NO_IMPAIRMENT)
    models = {
        "fixed-rate bonds, equity and property": plain_holdings(bare),
        "with floaters, linkers, funds and derivatives": bare,
        "and lasting impairment": company(_KNOWN_INFLATION, *_NO_CREDIT),
        "that, with random inflation": company(*_NO_CREDIT),
        "that, with known defaults": company(_KNOWN_INFLATION, _KNOWN_CREDIT),
        "that, with random credit": company(_KNOWN_INFLATION),
        "that, with both drivers": company(),
    }
    with threadpool_limits(1):
        # In turns, so that a busy moment of the machine falls on all alike.
        turns = np.array([[microseconds(model) for model in models.values()] for _ in range(_TURNS)])
    for name, (valuing, drawing) in zip(models, turns.min(axis=0), strict=True):
        print(f"{name}: {valuing:.1f} µs a path in the kernel, and {drawing:.1f} µs to draw it")


if __name__ == "__main__":
    main()
