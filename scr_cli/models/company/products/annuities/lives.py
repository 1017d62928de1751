"""Annuities as they are read, and what 1 a year pays and needs in reserve, year by year."""

from dataclasses import dataclass

import numpy as np

from scr_cli.models import columns
from scr_cli.models.columns import LARGEST_AMOUNT, Column, Number, Sex, YearsSince
from scr_cli.numerics.arrays import Columns, Floats, Ints, distinct_rows

COLUMNS: dict[str, Column] = {
    "product": columns.PRODUCT,
    "sex": columns.SEX,
    "age": columns.AGE,
    "policies": Number(0, LARGEST_AMOUNT, f"{columns.POLICIES.headers} nb_rentes nb_rentiers", default=1),
    "annuity": Number(
        0, LARGEST_AMOUNT, "rente rente_annuelle montant_rente arrerage arrerages arrerage_annuel arrerages_annuels"
    ),
    "reserve": columns.RESERVE,
    "technical_rate": Number(0, 0.1, "taux_technique tt rechnungszins"),
    "deferred_years": Number(0, 100, "differe duree_differe annees_differe", default=0, whole=True),
    "payments_per_year": Number(1, 12, "fractionnement nb_versements versements_par_an", default=1, whole=True),
    "reversion": Number(0, 2, "taux_reversion", default=0),
    "second_sex": Sex("sexe_conjoint sexe_reversataire sexe_2", needed_with="reversion"),
    "second_age": YearsSince(
        "second_birth_date",
        "age_conjoint age_reversataire age_2",
        "date_naissance_conjoint date_naissance_reversataire",
        sex_column="second_sex",
        needed_with="reversion",
    ),
    "profit_share": Number(0, 1, columns.PROFIT_SHARE.headers, default=0),
    "charge": Number(0, 0.05, columns.CHARGE.headers, default=0),
    "last_credited_rate": Number(0, 0.2, columns.LAST_CREDITED_RATE.headers, default=0),
    "payment_charge": Number(
        0,
        0.1,
        "frais_arrerage frais_arrerages taux_frais_arrerages chargement_arrerage chargement_arrerages "
        "chargements_arrerages frais_quittancement",
        default=0,
    ),
}
_OF_A_KIND = ("sex", "age", "second_sex", "second_age", "deferred_years", "payments_per_year", "technical_rate")


@dataclass(frozen=True)
class Statuses:
    """A *status* is what must hold for 1 a year to be paid. Arrays are [status, kind, years from now].

    The three are the first life, the second, and both. An annuity is one of the first, plus its reversion times the
    second less both. A *kind* is a set of rows with the same lives and terms.
    """

    kinds: Columns
    kind_of_row: Ints

    @classmethod
    def of(cls, rows: Columns) -> "Statuses":
        firsts, kind_of_row = distinct_rows([rows[name] for name in _OF_A_KIND])
        return cls({name: rows[name][firsts] for name in _OF_A_KIND}, kind_of_row)

    @staticmethod
    def weights(rows: Columns) -> Floats:
        """[status, row]"""
        return np.stack([np.ones(len(rows["reversion"])), rows["reversion"], -rows["reversion"]])

    def yearly_survival(self, death_rates: Floats) -> Floats:
        """From rates [sex, age now, years from now]."""
        first = 1 - death_rates[self.kinds["sex"], self.kinds["age"]]
        second = 1 - death_rates[self.kinds["second_sex"], self.kinds["second_age"]]
        return np.stack([first, second, first * second])

    def payments(self, survival: Floats) -> Floats:
        """At each year's end, to a status that held at its start and survives it with that chance.

        With m instalments a year, (m − 1) / 2m of them count as paid at the year's start, with the technical interest.
        """
        kinds = self.kinds
        early = ((kinds["payments_per_year"] - 1) / (2 * kinds["payments_per_year"]))[:, None]
        is_due = np.arange(survival.shape[-1]) >= kinds["deferred_years"][:, None]
        return np.asarray(is_due * ((1 - early) * survival + early * (1 + kinds["technical_rate"][:, None])))

    def reserves(self, survival: Floats, first_year: int = 0) -> Floats:
        """For a status that holds just after the year's payment: a = (payment + survival × next a) / (1 + i).

        They are left at 0 before `first_year`.
        """
        payments = self.payments(survival)
        values = np.zeros((*survival.shape[:2], survival.shape[2] + 1))
        for year in range(survival.shape[2] - 1, first_year - 1, -1):
            at_year_end = payments[..., year] + survival[..., year] * values[..., year + 1]
            values[..., year] = at_year_end / (1 + self.kinds["technical_rate"])
        return values


def annuity_factors(rows: Columns, tariff: Floats) -> Floats:
    """What each row needs in reserve for an annuity of 1 a year: a_x + reversion × (a_y − a_xy)."""
    statuses = Statuses.of(rows)
    today = statuses.reserves(statuses.yearly_survival(tariff))[:, statuses.kind_of_row, 0]
    return np.asarray((Statuses.weights(rows) * today).sum(axis=0))
