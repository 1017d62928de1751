from dataclasses import replace

import numpy as np
import pytest

from scr_cli.market.generator import Dynamics, Generator
from scr_cli.market.martingale import run_martingale_tests
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.streams import Stream
from tests.market.curves import ODD_CURVE

GENERATOR = Generator(ODD_CURVE, Dynamics(correlations={"rates_equity": 0.2, "equity_property": 0.5}), 40, 10)


@pytest.mark.parametrize("method", ["sobol", "antithetic", "random"])
def test_a_correct_table_passes_and_one_that_drifts_by_20_bp_a_year_fails(method):
    sampling, passed = Sampling(method, 1_024, 16), 0
    for seed in range(10):
        table = GENERATOR.table(sampling.draw(Stream(seed, "test"), 40, 4))
        passed += run_martingale_tests(table, sampling.sample, GENERATOR.shock_correlations()).passed
        drifting = replace(table, deflator=table.deflator * np.exp(-0.002 * np.arange(41))[:, None])
        assert not run_martingale_tests(drifting, sampling.sample, GENERATOR.shock_correlations()).passed
    assert passed >= 9


def test_a_wrong_correlation_fails():
    sampling = Sampling("random", 1_024)
    table = replace(GENERATOR, dynamics=Dynamics()).table(sampling.draw(Stream(0, "test"), 40, 4))
    rows = run_martingale_tests(table, sampling.sample, GENERATOR.shock_correlations()).rows
    assert set(rows["test"][~rows["passed"]]) == {"correlation_rates_equity", "correlation_equity_property"}
