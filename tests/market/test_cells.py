"""Against the closed forms for geometric Brownian motion (Nteukam and Planchet, 2010)."""

import numpy as np
import pytest
from scipy.stats import norm

from scr_cli.market.aggregation import AggregationSettings, CellAggregator, Partition, cell_edges
from scr_cli.models.reference.one_stock import EuropeanOption, OptionSettings
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.streams import Stream
from tests.models.reference.black_scholes import black_scholes_call

GENERATOR = EuropeanOption(OptionSettings(term=3)).generator


def draws(paths):
    return Sampling("sobol", paths).draw(Stream(1, "test"), 3, GENERATOR.drivers)


@pytest.mark.parametrize("kind", ["equal", "tails"])
def test_cell_means_and_the_distance_converge(kind):
    errors = []
    for paths in (512, 8_192, 131_072):
        cells = Partition.of(np.sort(GENERATOR.table(draws(paths)).indices["equity"][1:]), cell_edges(paths, 10, kind))
        years, bounds = np.arange(1, 4)[:, None], norm.ppf(np.minimum(np.append(0, np.cumsum(cells.probabilities)), 1))
        means = np.exp(0.035 * years) * np.diff(norm.cdf(bounds - 0.3 * np.sqrt(years))) / cells.probabilities
        distance = np.sqrt(np.sum(np.exp((0.07 + 0.09) * years[:, 0]) - means**2 @ cells.probabilities))
        errors.append((np.abs(cells.means / means - 1).max(), abs(cells.distance / distance - 1)))
    assert errors[0][0] > errors[1][0] > errors[2][0]
    assert max(errors[2]) < 0.005


def test_cells_finer_in_the_tails_are_closer():
    ranked = np.sort(draws(8_192)[:, 1])
    equal, tails = (Partition.of(ranked, cell_edges(8_192, 20, kind)).distance for kind in ("equal", "tails"))
    assert tails < 0.8 * equal


def test_a_bound_on_the_strike_makes_the_put_black_scholes():
    sampling, normals = Sampling("sobol", 65_536), draws(65_536)
    exact = black_scholes_call(1, 3, strike=1.1) - 1 + 1.1 * np.exp(-0.105)
    noise = sampling.sample.estimate(np.maximum(1.1 - GENERATOR.table(normals).indices["equity"][3], 0)).se

    def error(bounds, paths):
        settings = AggregationSettings(linking="rank", on="prices", bounds=bounds)
        (few,) = CellAggregator.of(GENERATOR, normals, settings)(paths, [0])
        return abs(few.sample.mean(few.table.deflator[3] * np.maximum(1.1 - few.table.indices["equity"][3], 0)) - exact)

    assert max(error([1.1], paths) for paths in (4, 5, 6)) < 3 * noise
    assert max(error([], paths) for paths in (4, 5, 6)) > 30 * noise
