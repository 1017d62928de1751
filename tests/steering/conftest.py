import pytest

from tests.inputs.small_fund import CONFIG, edited

SHORT = edited(
    CONFIG, "paths: 64", "paths: 256", "shareholders_equity: 12e6 }", "shareholders_equity: 12e6 }\n  horizon: 10"
)
SHORT += "standard_formula: { both_regimes: false, symmetric_adjustment: 0.05, earned_premiums: 0 }\n"


@pytest.fixture
def table(stored):
    return lambda name, out="out/fund": stored(name, out)


@pytest.fixture
def run(fund):
    """A command on the small fund over ten years, with its summary as JSON. Its run folder is out/fund."""
    return lambda command, files=None, *flags, **changes: fund(
        {"fund.yaml": SHORT} | (files or {}), "--json", *flags, command=command, **changes
    )
