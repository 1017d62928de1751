"""What the insurer holds and owes, line by line, as checked arrays in order of id."""

from dataclasses import dataclass

from scr_cli.models.stress import Assets
from scr_cli.numerics.arrays import Floats, Ints, Texts

MALE, FEMALE = 0, 1


@dataclass(frozen=True)
class ModelPoints:
    id: Texts
    sex: Ints
    age: Ints
    seniority: Ints
    policies: Floats
    reserve: Floats
    """Of all the point's policies together."""
    guaranteed_rate: Floats
    """Net of charges, as is the last credited rate."""
    profit_share: Floats
    charge: Floats
    last_credited_rate: Floats
    term: Ints
    """Years left to maturity; 0 for a contract without one."""
    surrender_penalty: Floats


@dataclass(frozen=True)
class Portfolio:
    model_points: ModelPoints
    assets: Assets
    death_rates: Floats
    """[sex, age today, years from today], for at least the horizon; 1 past the end of the table."""
