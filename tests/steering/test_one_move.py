"""A move gives the same own funds whether the closing is stated anew or its state is shocked."""

from pathlib import Path

import numpy as np
import pytest
from pydantic import ValidationError

from scr_cli.closing.closing import Closing
from scr_cli.config.load import load_config
from scr_cli.market.curve import Curve
from scr_cli.market.move import Move
from scr_cli.market.real_world import RealWorld
from scr_cli.numerics.executor import ONE_THREAD
from scr_cli.numerics.streams import Stream
from scr_cli.steps.shared.filed import Afresh, mover_of, sobol_paths
from tests.inputs.small_fund import POINTS, with_column

OF_EXPERIENCE = {"lapse": 0.5, "expenses": 0.3, "mortality": 0.2, "equity": 0.3}
OF_MARKETS = {
    "rates": 0.01,
    "rate_level": 0.01,
    "volatility_adjustment": 0.005,
    "spread": 0.01,
    "corporate_spreads": 0.01,
    "government_spreads": 0.01,
    "government_spread": 0.005,
}


@pytest.fixture
def changes(run):
    """The change in own funds by each path."""
    run("check", {"points.csv": with_column(POINTS, "surrender_penalty", 0.02, 0)})
    # Left out, they are read off the asset list, so a restated closing would have others.
    weights = "model.investment.target_weights={equity: 0.2, property: 0.05, cash: 0.05}"
    settings = [weights, "market.credit={intensity: 0.005}"]
    closing, paths = Closing(load_config(Path("fund.yaml"), settings)), sobol_paths(64, Stream(0, "test"))
    today, mover = Afresh.of(closing, ONE_THREAD).situation, mover_of(closing)

    def own_funds(model, states):
        return model.value(states, paths.paths(model)).shareholders.mean()

    def by_both_paths(move):
        restated, model = mover.after(today, move).model, today.model.also_moving(move.sizes())
        (moves,) = mover.on_states(today.parts, [move], years=0)
        shocked = model.reopened(model.shock_by(model.today(), moves))
        before = own_funds(today.model, today.model.today())
        return own_funds(restated, restated.today()) - before, own_funds(model, shocked) - before

    return by_both_paths


def test_any_move_of_experience_and_equity_gives_one_answer(changes):
    generator = np.random.default_rng(0)
    for _ in range(4):
        sizes = {name: generator.uniform(-most, most) for name, most in OF_EXPERIENCE.items()}
        restated, shocked = changes(Move(mass_lapse=generator.uniform(0, 0.5), **sizes))
        assert restated != 0
        assert shocked == pytest.approx(restated, rel=1e-6)


def test_any_move_of_a_market_gives_one_answer_as_nearly_as_holdings_follow_their_lines(changes):
    generator = np.random.default_rng(0)
    for name, most in OF_MARKETS.items():
        restated, shocked = changes(Move(**{name: generator.choice([-1, 1]) * generator.uniform(most / 2, most)}))
        assert shocked == pytest.approx(restated, rel=0.1), name


def test_a_rise_of_corporate_spreads_gives_one_answer(changes):
    """A fall may not: a closing's default rates stop at the driver's own, and it then scales the flows."""
    for move in (Move(spread=0.01), Move(corporate_spreads=0.01)):
        restated, shocked = changes(move)
        assert shocked == pytest.approx(restated, rel=0.01)


def test_older_names_state_the_same_move():
    assert Move(lapses=0.1, currencies=-0.2, long_rate=0.01) == Move(lapse=0.1, currency=-0.2, rate_level=0.01)
    with pytest.raises(ValidationError, match="another name"):
        Move(lapses=0.1, lapse=0.1)
    with pytest.raises(ValidationError, match="The nearest is equity"):
        Move(equty=0.1)


def test_what_if_in_full_takes_every_name_and_a_hedge_with_no_proxy(run):
    run("standard-formula")
    flags = [
        "--full",
        "--move",
        "equity=-20%",
        "--move",
        "government_spread=0.2%",
        "--move",
        "long_rate=1bp",
        "--put",
        "notional=1e6",
    ]
    following, stated = (
        run("what-if", None, *flags, *more).summary for more in ([], ["--move", "symmetric_adjustment=5%"])
    )
    assert stated["regulatory_scr"] > following["regulatory_scr"]
    assert list(following["moves"]) == ["equity", "government_spread", "long_rate"]
    assert 0.1e6 < following["hedges"][0]["gain"] < 0.2e6


def test_the_orsa_takes_the_names_of_the_sensitivities(run):
    stresses = (
        "{wide: {1: {corporate_spreads: 0.02}}, up: {1: {symmetric_adjustment: 0.1}}, run: {1: {mass_lapse: 0.3}}}"
    )
    found = run("orsa", orsa__years=1, orsa__outer=200, orsa__fitting=200, orsa__stresses=stresses).summary["stresses"]
    lowest = {name: each["lowest_ratio"] for name, each in found.items()}
    assert max(lowest["wide"], lowest["up"]) < lowest["central"] != lowest["run"]


def test_a_stated_move_keeps_the_other_settings_of_a_law_with_no_volatility():
    still, random = (RealWorld(rate_level={"volatility": size, "decay": 0.3}) for size in (0, 0.01))
    found, expected = (law.stated({"rate_level": 0.01}, Curve.flat(0.03), years=0).prices for law in (still, random))
    assert found == pytest.approx(expected)
