"""How a product or a holding declares the columns of its table. The readers check each cell against its column."""

from dataclasses import dataclass

LARGEST_AMOUNT = 1e18


@dataclass(frozen=True)
class Number:
    low: float
    high: float
    headers: str = ""
    """Other headers that mean this column, in lower case with no accent, and with spaces between them."""
    optional: bool = False
    """Then an empty cell, or no such column, is 0."""


@dataclass(frozen=True)
class Sex:
    headers: str = ""


@dataclass(frozen=True)
class YearsSince:
    """Completed years, or else the date from which they run, in a column of its own."""

    date_column: str
    headers: str = ""
    date_headers: str = ""
    sex_column: str | None = None
    """For an age, which the mortality table must then have survivors for."""


@dataclass(frozen=True)
class YearsLeft:
    """Whole years to run, or else a `maturity_date`. It is 0 where nothing is given."""

    headers: str = ""
    date_headers: str = ""


Column = Number | Sex | YearsSince | YearsLeft

SEX = Sex("sexe gender genre geschlecht")
AGE = YearsSince("birth_date", "alter", "date_naissance naissance date_birth geburtsdatum", sex_column="sex")
POLICIES = Number(
    0, LARGEST_AMOUNT, "policy_count count nombre nb_contrats nombre_contrats nb_polices nombre_polices effectif anzahl"
)
RESERVE = Number(
    0, LARGEST_AMOUNT, "reserves pm provision provision_mathematique provisions_mathematiques encours deckungskapital"
)
