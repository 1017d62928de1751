"""The figures of a state after an instant move, against those of the whole formula."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from scr_cli.capital.filed.filing import PlanDate
from scr_cli.capital.filed.instant import InstantCover
from scr_cli.capital.filed.state_stresses import TYPE_1, market_stresses, under_stress
from scr_cli.capital.standard_formula.assembler import REMAINING
from scr_cli.closing.closing import Closing
from scr_cli.config.load import load_config
from scr_cli.market.move import Move
from scr_cli.numerics.executor import ONE_THREAD
from scr_cli.numerics.streams import Stream
from scr_cli.steps.shared.filed import Afresh, mover_of, sobol_paths
from tests.inputs.small_fund import ASSETS, POINTS, edited
from tests.steering.moves import factors_of
from tests.steering.test_filed_orsa import FILES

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


def _cover(count, *changes, noise=np.inf):
    closing, paths = Closing(load_config(Path("fund.yaml"), list(changes))), sobol_paths(count, Stream(0, "test"))
    today = Afresh.of(closing, ONE_THREAD).situation
    formula = today.quick_formula(paths, ONE_THREAD)
    return closing, paths, formula, InstantCover.of(today, formula.figures, formula, paths, ONE_THREAD, noise)


def test_the_charge_for_more_lapses_follows_rates_in_a_fund_with_no_units(run):
    """Policies with no guarantee are worth keeping, and the less so as rates fall."""
    points = POINTS.splitlines()[0] + "\nP,M,50,12,1000,2e8,0,0.9,0.007,0.02\n"
    run("check", {"points.csv": points}, model__opening={"ppb": [], "shareholders_equity": 16e6})
    closing, paths, formula, cover = _cover(256, "model.opening={ppb: [], shareholders_equity: 16e6}")
    factors = factors_of(closing.model.factors, rate_level=-0.02)
    situation = mover_of(closing).after(cover.filing.amounts.today, Move.of_factors(closing.model.factors, factors))
    before, after = (
        each.assembly["modelled_net_losses"]["lapse_up"]
        for each in (formula, situation.quick_formula(paths, ONE_THREAD))
    )
    known = replace(cover, few=paths)((0, factors[None]))
    of_state = cover.filing._assembly(known, PlanDate(), None)["modelled_net_losses"]["lapse_up"]
    assert after < before / 2
    assert of_state == pytest.approx(after, abs=0.1 * before)


def test_a_noisy_ratio_gets_the_paths_that_its_proxy_needs(run):
    run("check")
    _, _, formula, usual = _cover(512)
    precise = _cover(512, noise=formula.figures["regulatory_ratio"].se)[-1]
    assert (len(usual.few.sample), len(precise.few.sample)) == (128, 512)


def test_each_part_valued_alone_loses_what_it_does_in_the_company(run):
    """Their horizons differ, and each state has volatilities of its own."""
    run("check", FILES)
    factors = "market.real_world.factors=[equity, rate_volatility, equity_volatility]"
    _, paths, _, cover = _cover(64, factors, "model.funds.fenced.horizon=5")
    amounts, model = cover.filing.amounts, cover.filing.amounts.model
    states, on_paths = model.shock(model.today().repeated(2), np.array([[-1.0, 1, 2], [1, -1, 0]])), paths.paths(model)
    values, _ = amounts.value(states, on_paths, paths.sample.weights, spared={"fenced/spread"})
    assert "fenced/spread" not in values
    fall = market_stresses(model, amounts.today.regime, amounts.today.settings, ["equity"])[TYPE_1]
    before, after = (model.value(each, on_paths).funds for each in (states, under_stress(model, states, fall)))
    for part, fund in (("fenced", "fenced"), (REMAINING, "open")):
        loss = (before[fund].before_tax - after[fund].before_tax).mean(axis=1)
        assert values[f"{part}/{TYPE_1}"] == pytest.approx(loss, rel=1e-6)
