"""The risks that no modelled contract bears, and that a user gives."""

from itertools import combinations
from math import sqrt

import pytest

from tests.capital.test_own_funds import FIXED, figures, plain, safe
from tests.capital.test_standard_formula import OLD, modules

# In the order of article 136(3).
RISKS = ("mortality", "longevity", "disability", "expenses", "revision", "lapse_up", "catastrophe")
CORRELATIONS = (
    (1, -0.25, 0.25, 0.25, 0, 0, 0.25),
    (-0.25, 1, 0, 0.25, 0.25, 0.25, 0),
    (0.25, 0, 1, 0.5, 0, 0, 0.25),
    (0.25, 0.25, 0.5, 1, 0.5, 0.5, 0.25),
    (0, 0.25, 0, 0.5, 1, 0, 0),
    (0, 0.25, 0, 0.5, 0, 1, 0.25),
    (0.25, 0, 0.25, 0.25, 0, 0.25, 1),
)


def test_each_pair_of_life_risks_has_the_correlation_of_article_136():
    for (row, first), (column, second) in combinations(enumerate(RISKS), 2):
        losses = {first: 3, second: 4}
        expected = sqrt(25 + 24 * CORRELATIONS[row][column])
        assert modules(losses, losses, OLD)["life"] == pytest.approx(expected), (first, second)


def test_a_given_charge_joins_its_own_module():
    given = {"disability": 7, "revision": 11, "health": 13}
    found = figures(plain([FIXED], [safe(1000)]), outside={"a": {"kind": "health", "charges": given}})
    for basis in ("gross", "net"):
        assert {name: found[f"{basis}:{name}"] for name in given} == given
    lapse, catastrophe = found["gross:lapse"], found["gross:catastrophe"]
    life = sqrt(lapse**2 + catastrophe**2 + 7**2 + 11**2 + 0.5 * catastrophe * (lapse + 7))
    assert found["gross:life"] == pytest.approx(life)
