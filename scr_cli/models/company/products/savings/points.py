"""The model points of savings, and the columns that they are read from."""

from dataclasses import dataclass

from scr_cli.models.columns import AGE, POLICIES, RESERVE, SEX, Column, Number, YearsLeft, YearsSince
from scr_cli.numerics.arrays import Floats, Ints, Texts

COLUMNS: dict[str, Column] = {
    "sex": SEX,
    "age": AGE,
    "seniority": YearsSince("issue_date", "anciennete", "date_effet date_souscription date_adhesion beginn"),
    "policies": POLICIES,
    "reserve": RESERVE,
    "guaranteed_rate": Number(
        -0.05, 0.2, "tmg taux_garanti taux_minimum_garanti taux_technique garantiezins rechnungszins"
    ),
    "profit_share": Number(0, 1, "pb taux_pb participation participation_aux_benefices taux_participation"),
    "charge": Number(
        0, 0.05, "chargement chargements chargement_encours chargements_encours taux_chargement frais_gestion"
    ),
    "last_credited_rate": Number(-0.05, 0.2, "taux_servi dernier_taux_servi taux_revalorisation credited_rate"),
    "term": YearsLeft("terme duree_residuelle duree_restante restlaufzeit", "date_echeance echeance date_terme ablauf"),
    "surrender_penalty": Number(0, 0.2, "penalite penalite_rachat penalites_rachat frais_rachat", optional=True),
}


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
