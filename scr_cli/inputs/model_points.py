"""Model points."""

import datetime
from functools import partial

import numpy as np

from scr_cli.inputs.lots import fixed_order, read_ids
from scr_cli.inputs.maturities import read_maturities
from scr_cli.inputs.mortality import OLDEST, Mortality
from scr_cli.inputs.plausibility.model_points import doubt_model_points
from scr_cli.inputs.problems import Readers, all_of
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.sexes import read_sexes
from scr_cli.inputs.source import LARGEST_AMOUNT, TableSource
from scr_cli.inputs.table import Table
from scr_cli.models.euro_fund.portfolio import ModelPoints
from scr_cli.numerics.arrays import Ints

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


def read_model_points(
    source: TableSource, mortality: Mortality | None, today: datetime.date, unit: float = 1.0, is_new: bool = False
) -> ModelPoints:
    """Without a mortality table, because it could not be read, ages are not checked against it.

    `unit` is what an amount of 1 stands for in the currency, such as 1,000. New business needs no seniority.
    """
    table = read_table(source, _COLUMNS)
    age_column = _years_or_date(table, "age", "birth_date")
    seniority_column = _years_or_date(table, "seniority", "issue_date")

    def ages() -> Ints:
        age = _completed_years(table, age_column, today)
        if mortality:
            known = mortality.known[read_sexes(table), age]
            table.require(age_column, known, f"an age that {mortality.name} has survivors for")
        return age

    readers: Readers = {
        "id": partial(read_ids, table),
        "sex": partial(read_sexes, table),
        "age": ages,
        "seniority": partial(_no_seniority, table)
        if is_new
        else partial(_completed_years, table, seniority_column, today),
        "policies": lambda: table.numbers("policies", 0, LARGEST_AMOUNT),
        "reserve": lambda: table.numbers("reserve", 0, LARGEST_AMOUNT),
        "guaranteed_rate": lambda: table.numbers("guaranteed_rate", -0.05, 0.2),
        "profit_share": lambda: table.numbers("profit_share", 0, 1),
        "charge": lambda: table.numbers("charge", 0, 0.05),
        "last_credited_rate": lambda: table.numbers("last_credited_rate", -0.05, 0.2),
        "term": lambda: read_maturities(table, "term", today, OLDEST, needed=np.zeros(len(table), bool)).years,
        "surrender_penalty": lambda: table.numbers("surrender_penalty", 0, 0.2, needed=False),
    }
    columns = all_of(readers)
    if is_new and not columns["reserve"].any():
        table.refuse("found no positive reserve, expected the premiums of each row, which set the mix of sales")
    doubt_model_points(table, ModelPoints(**columns), age_column, seniority_column, unit, is_new)
    order = fixed_order(columns)
    return ModelPoints(**{name: column[order] for name, column in columns.items()})


def _years_or_date(table: Table, column: str, date_column: str) -> str:
    return date_column if date_column in table and column not in table else column


def _no_seniority(table: Table) -> Ints:
    years = table.numbers("seniority", 0, OLDEST, needed=False)
    table.require("seniority", years == 0, "0 or nothing, as these contracts are yet to be sold")
    return years.astype(np.int64)


def _completed_years(table: Table, column: str, today: datetime.date) -> Ints:
    if not column.endswith("_date"):
        return table.numbers(column, 0, OLDEST).astype(np.int64)
    years = -table.years_from(today, column, first_year=today.year - 99)
    table.require(column, (years >= 0) & (years <= OLDEST), f"a date in the {OLDEST} years up to {today}")
    return years.astype(np.int64)
