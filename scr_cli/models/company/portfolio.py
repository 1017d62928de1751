"""What a fund holds and owes, line by line, as checked arrays in order of id."""

from collections.abc import Mapping
from dataclasses import dataclass

from scr_cli.models.stress import Assets
from scr_cli.numerics.arrays import Columns, Floats

MALE, FEMALE = 0, 1


@dataclass(frozen=True)
class Portfolio:
    policies: Mapping[str, Columns]
    """Each product's table, by the product's name. A product that the fund does not sell may be left out."""
    assets: Assets
    death_rates: Floats
    """[sex, age today, years from today], for at least the horizon; 1 past the end of the table."""

    @property
    def reserves(self) -> float:
        return sum(float(table["reserve"].sum()) for table in self.policies.values())
