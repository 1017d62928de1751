"""The figures of a state after an instant move, against those of the whole formula."""

from pathlib import Path

import numpy as np
import pytest

from scr_cli.capital.filed.instant import InstantCover
from scr_cli.closing.closing import Closing
from scr_cli.config.load import load_config
from scr_cli.market.move import Move
from scr_cli.numerics.executor import ONE_THREAD
from scr_cli.numerics.streams import Stream
from scr_cli.steps.shared.filed import Afresh, mover_of, sobol_paths
from tests.inputs.small_fund import ASSETS, edited
from tests.steering.moves import factors_of

BLOCKS = 16
SHARES = "\n".join(f"A{line},equity_type_1,1200000,1500000,,,,,Issuer {line},EUR" for line in range(20))


@pytest.mark.parametrize("move", [-0.25, 0.25])
def test_a_large_concentration_charge_follows_its_holding_and_not_all_assets(run, move):
    """It is on one bond. As equity rises, profit sharing absorbs more of it."""
    run("check", {"assets.csv": edited(ASSETS, "A1,equity_type_1,24000000,30000000,,,,,Indice,EUR", SHARES)})
    closing, paths = Closing(load_config(Path("fund.yaml"), [])), sobol_paths(2048, Stream(0, "test"))
    afresh = Afresh.of(closing, ONE_THREAD)
    today, factors = afresh.situation, factors_of(closing.model.factors, equity=move)
    formula = today.quick_formula(paths, ONE_THREAD)
    cover = InstantCover.of(today, afresh.figures(today, ONE_THREAD), formula, paths, ONE_THREAD)
    (part,) = formula.parts
    key = f"{part}/concentration"
    in_blocks = np.concatenate([cover((block, factors[None]))[key] for block in range(BLOCKS)])
    of_state = in_blocks / cover.filing.known_today()[key][0] - 1
    situation = mover_of(closing).after(today, Move.of_factors(closing.model.factors, factors))
    moved = situation.quick_formula(paths, ONE_THREAD)

    def growth(figures):
        after, before = figures
        return {name: after[name] / before[name] - 1 for name in ("modelled_net:concentration", "assets")}

    effect, of_assets = moved.replicates.beside(formula.replicates).map(growth).estimates().values()
    bound = 4 * np.hypot(effect.se, of_state.std(ddof=1) / np.sqrt(BLOCKS))
    assert of_state.mean() == pytest.approx(effect.value, abs=bound)
    # The bound is narrow enough to refuse half the effect, and so a charge that stands still or follows all assets.
    assert bound < abs(effect.value) / 2 < abs(effect.value - of_assets.value)


def test_a_states_surplus_funds_lose_in_proportion_to_its_ppb_when_rates_rise(run):
    run("check")
    closing = Closing(load_config(Path("fund.yaml"), ["standard_formula.surplus_funds=economic"]))
    paths = sobol_paths(64, Stream(0, "test"))
    afresh = Afresh.of(closing, ONE_THREAD)
    today = afresh.situation
    formula = today.quick_formula(paths, ONE_THREAD)
    filing = InstantCover.of(today, afresh.figures(today, ONE_THREAD), formula, paths, ONE_THREAD).filing
    (part,), known = formula.parts, filing.known_today()
    uncapped = formula.company.funds[next(iter(formula.company.funds))].surplus_funds
    doubled = known | {f"{part}/ppb": 2 * known[f"{part}/ppb"]}
    more = filing.rate_gap(doubled) - filing.rate_gap(known)
    assert more == pytest.approx(uncapped["rate_down"] - uncapped["rate_up"], rel=1e-3)
    assert more > 1e5
