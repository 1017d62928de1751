"""What a fund holds and owes, line by line, as checked arrays in order of id."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from scr_cli.models.assets import Assets
from scr_cli.numerics.arrays import Columns, Floats

MALE, FEMALE = 0, 1
THE_FUND = ""
"""In place of a product's name, for a table that serves every product that has none."""


@dataclass(frozen=True)
class LapseTable:
    """Yearly rates [age, seniority], both from 0. The last row and the last column hold for all later ones."""

    total: Floats
    partial: Floats | None
    """Of partial surrenders, if the file has them."""


@dataclass(frozen=True)
class Portfolio:
    policies: Mapping[str, Columns]
    """Each product's table, by the product's name in the catalogue. One that the fund does not sell may be left out."""
    assets: Assets
    death_rates: Mapping[str, Floats]
    """[sex, age today, years from today], by config key: `mortality`, `annuity_mortality` or `annuity_tariff`.

    They are 1 past the end of the table. Annuities need them to the end of life, and savings to the horizon.
    """
    own_death_rates: Mapping[str, Floats] = field(default_factory=dict)
    """The same, by the name of a product that has a table of its own."""
    lapse_tables: Mapping[str, LapseTable] = field(default_factory=dict)
    """By the name of a product, or THE_FUND."""
    currency: str = "EUR"
    """Of the liabilities."""
    realised_gains: float = 0.0
    """Of trades on the valuation date. They are in the assets' book value already, and join the first year's income."""

    @property
    def reserves(self) -> float:
        """In euros."""
        return sum(float(table["reserve"].sum()) for table in self.policies.values())

    @property
    def units(self) -> float:
        return sum(float(table["unit_reserve"].sum()) for table in self.policies.values() if "unit_reserve" in table)

    @property
    def tariff(self) -> Floats:
        """The death rates on which annuities are priced and reserved."""
        return self.death_rates.get("annuity_tariff", self.death_rates["annuity_mortality"])

    def death_rates_of(self, product: str, key: str) -> Floats:
        """That product's own, or else those of the fund's key."""
        return self.own_death_rates[product] if product in self.own_death_rates else self.death_rates[key]
