"""How a product or a holding declares the columns of its table. The readers check each cell against its column."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from scr_cli.numerics.arrays import Columns

LARGEST_AMOUNT = 1e18


@dataclass(frozen=True)
class Number:
    low: float
    high: float
    headers: str = ""
    """Other headers that mean this column, in lower case with no accent, and with spaces between them."""
    default: float | None = None
    """What an empty cell, or no such column, stands for. None if every row must have a value."""
    whole: bool = False


@dataclass(frozen=True)
class Text:
    """It is empty where nothing is given."""

    headers: str = ""


@dataclass(frozen=True)
class Flag:
    """Yes or no. It is no where nothing is given."""

    headers: str = ""


@dataclass(frozen=True)
class Sex:
    headers: str = ""
    needed_with: str | None = None
    """A column of numbers. If one is named, only the rows where it is not 0 need this one."""


@dataclass(frozen=True)
class YearsSince:
    """Completed years, or else the date from which they run, in a column of its own."""

    date_column: str
    headers: str = ""
    date_headers: str = ""
    sex_column: str | None = None
    """For an age, which the mortality table must then have survivors for."""
    needed_with: str | None = None


@dataclass(frozen=True)
class YearsLeft:
    """Years to run, or else a `maturity_date`. It is 0 where nothing is given."""

    headers: str = ""
    date_headers: str = ""


Column = Number | Text | Flag | Sex | YearsSince | YearsLeft

SEX = Sex("sexe gender genre geschlecht")
AGE = YearsSince("birth_date", "alter", "date_naissance naissance date_birth geburtsdatum", sex_column="sex")
POLICIES = Number(
    0, LARGEST_AMOUNT, "policy_count count nombre nb_contrats nombre_contrats nb_polices nombre_polices effectif anzahl"
)
RESERVE = Number(
    0, LARGEST_AMOUNT, "reserves pm provision provision_mathematique provisions_mathematiques encours deckungskapital"
)
PRODUCT = Text("produit code_produit nom_produit")
PROFIT_SHARE = Number(0, 1, "pb taux_pb participation participation_aux_benefices taux_participation")
CHARGE = Number(0, 0.05, "chargement chargements chargement_encours chargements_encours taux_chargement frais_gestion")
LAST_CREDITED_RATE = Number(-0.05, 0.2, "taux_servi dernier_taux_servi taux_revalorisation credited_rate")


def no_rows(columns: Mapping[str, Column]) -> Columns:
    """An empty table, with the types that the readers give."""

    def kind(column: Column) -> type:
        if isinstance(column, Number) and not column.whole:
            return float
        return {Text: str, Flag: bool}.get(type(column), int)

    return {"id": np.zeros(0, str)} | {name: np.zeros(0, kind(column)) for name, column in columns.items()}
