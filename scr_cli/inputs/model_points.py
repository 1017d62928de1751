"""Model points."""

import datetime

import numpy as np

from scr_cli.inputs.mortality import OLDEST, Mortality
from scr_cli.inputs.problems import all_of
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.source import TableSource
from scr_cli.inputs.table import Table
from scr_cli.models.euro_fund.portfolio import FEMALE, MALE, ModelPoints
from scr_cli.numerics.arrays import Bools, Floats, Ints

LARGEST_AMOUNT = 1e18
_COLUMNS = {
    "id": "identifiant model_point mp id_mp num_mp numero police contrat numero_police numero_contrat policy_id "
    "n_contrat n_police no_contrat no_police",
    "sex": "sexe gender genre geschlecht",
    "age": "alter",
    "birth_date": "date_naissance naissance date_birth geburtsdatum",
    "seniority": "anciennete",
    "issue_date": "date_effet date_souscription date_adhesion beginn",
    "policies": "policy_count count nombre nb_contrats nombre_contrats nb_polices nombre_polices effectif anzahl",
    "reserve": "reserves pm provision provision_mathematique provisions_mathematiques encours deckungskapital",
    "guaranteed_rate": "tmg taux_garanti taux_minimum_garanti taux_technique garantiezins rechnungszins",
    "profit_share": "pb taux_pb participation participation_aux_benefices taux_participation",
    "charge": "chargement chargements chargement_encours chargements_encours taux_chargement frais_gestion",
    "last_credited_rate": "taux_servi dernier_taux_servi taux_revalorisation credited_rate",
    "term": "terme duree_residuelle duree_restante restlaufzeit",
    "maturity_date": "date_echeance echeance date_terme ablauf",
    "surrender_penalty": "penalite penalite_rachat penalites_rachat frais_rachat",
}
_SEXES = dict.fromkeys(("m", "h", "1", "male", "homme", "masculin", "mannlich"), MALE)
_SEXES |= dict.fromkeys(("f", "w", "2", "female", "femme", "feminin", "weiblich"), FEMALE)


def read_model_points(source: TableSource, mortality: Mortality | None, today: datetime.date) -> ModelPoints:
    """Without a mortality table, because it could not be read, ages are not checked against it."""
    table = read_table(source, _COLUMNS)

    table.warn_if_overlooked(_COLUMNS, "maturity_date" if "maturity_date" in table else "term", "surrender_penalty")

    def sexes() -> Ints:
        return table.choices("sex", _SEXES, "M, H or 1 for a man, F or 2 for a woman")

    def ages() -> Ints:
        age, column = _years_since(table, "age", "birth_date", today)
        if mortality:
            table.require(column, mortality.known[sexes(), age], f"an age that {mortality.name} has survivors for")
        return age

    columns = all_of(
        {
            "id": lambda: table.texts("id"),
            "order": lambda: table.unique_order("id", table.texts("id")),
            "sex": sexes,
            "age": ages,
            "seniority": lambda: _years_since(table, "seniority", "issue_date", today)[0],
            "policies": lambda: table.numbers("policies", 0, LARGEST_AMOUNT),
            "reserve": lambda: table.numbers("reserve", 0, LARGEST_AMOUNT),
            "guaranteed_rate": lambda: table.numbers("guaranteed_rate", -0.05, 0.08),
            "profit_share": lambda: table.numbers("profit_share", 0, 1),
            "charge": lambda: table.numbers("charge", 0, 0.05),
            "last_credited_rate": lambda: table.numbers("last_credited_rate", -0.05, 0.2),
            "term": lambda: years_left(table, "term", today, OLDEST, needed=np.zeros(len(table), bool)),
            "surrender_penalty": lambda: table.numbers("surrender_penalty", 0, 0.2, needed=False),
        }
    )
    order = columns.pop("order")
    return ModelPoints(**{name: column[order] for name, column in columns.items()})


def _years_since(table: Table, column: str, date_column: str, today: datetime.date) -> tuple[Ints, str]:
    """Completed years, and the column that they came from."""
    if column in table or date_column not in table:
        return table.numbers(column, 0, OLDEST).astype(np.int64), column
    years = -table.years_from(today, date_column)
    table.require(date_column, (years >= 0) & (years <= OLDEST), f"a date in the {OLDEST} years up to {today}")
    return years.astype(np.int64), date_column


def years_left(table: Table, column: str, today: datetime.date, longest: int, needed: Bools) -> Ints:
    """From years or from a date, to the nearest year end and at least the first. 0 where there is no term."""
    years: Floats
    if column not in table and "maturity_date" in table:
        column = "maturity_date"
    if column == "maturity_date" or table.holds_dates(column):
        years, needed = table.years_from(today, column, needed), needed | table.filled(column)
        table.require(column, years <= longest, f"a date within {longest} years")
    else:
        years = table.numbers(column, -longest, longest, needed)
    table.require(column, (years > 0) | (~needed & (years == 0)), f"a maturity after {today}; this one has matured")
    return np.where(years > 0, np.maximum(np.floor(years + 0.5), 1), 0).astype(np.int64)
