import pytest

from scr_cli.store.results import Check


@pytest.mark.parametrize(
    ("gap", "error", "outcome"),
    [(0.01, 0.01, "passed"), (0.016, 0.039, "inconclusive"), (0.035, 0.01, "inconclusive"), (0.05, 0.01, "FAILED")],
)
def test_a_gap_and_its_error_against_a_limit_of_3_percent(gap, error, outcome):
    check = Check.against("A proxy", gap, error, 0.03, "so far", "use more paths")
    assert (check.outcome, check.passed) == (outcome, outcome != "FAILED")
    assert check.detail.endswith("To settle it, use more paths") == (outcome == "inconclusive")
