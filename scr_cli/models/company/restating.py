"""A fund as a new closing would find it after a move."""

from dataclasses import replace

import numpy as np

from scr_cli.models.assets import DERIVATIVE
from scr_cli.models.company.fund import Fund
from scr_cli.models.company.repricing import repriced
from scr_cli.models.company.trades import traded
from scr_cli.models.decisions import Restatement


def restated(fund: Fund, move: Restatement) -> Fund:
    """Its policies stay in their classes."""
    before, after = move.market_curves
    moved = {name: float(own[0]) for name, own in move.moves.by_factor.items()}
    units = fund.savings.unit_growth(moved["equity"], moved["property"], (after.prices / before.prices)[None])
    savings = fund.savings.scaled(1 - moved["mass_lapse"], float(units[0]))
    policies = fund.portfolio.policies
    if savings.name in policies:
        policies = {**policies, savings.name: savings.rows}
    assets, settings = repriced(fund.portfolio, fund.basis, move), fund.settings
    # Cash alone is in the books at its market value.
    gained = fund.portfolio.realised_gains + float((assets.book_value - fund.portfolio.assets.book_value).sum())
    portfolio = replace(fund.portfolio, assets=assets, policies=policies, realised_gains=gained)
    if moved["mass_lapse"]:
        paid = fund.portfolio.reserves - portfolio.reserves - moved["mass_lapse"] * fund.savings.penalties(units[0])
        may_be_sold = ~assets.of_kind(DERIVATIVE)
        share_sold = min(paid / assets.market_value[may_be_sold].sum(), 1)
        portfolio, settings = traded(portfolio, settings, np.where(may_be_sold, 1 - share_sold, 1))
    levels = {name: moved[name] for name in fund.basis.real_world.level_factors() if not name.endswith("volatility")}
    basis = replace(fund.basis, settings=settings, curve=move.curve, dynamics=move.dynamics, levels=levels)
    return replace(fund, products={**fund.products, savings.name: savings}).restated(portfolio, basis)
