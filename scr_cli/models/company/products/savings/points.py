"""The model points of savings, and the columns that they are read from."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scr_cli.models import columns
from scr_cli.models.columns import LARGEST_AMOUNT, Column, Flag, Number, YearsLeft, YearsSince
from scr_cli.numerics.arrays import Bools, Columns, Floats, Ints, Texts, stacked, take_rows

NAME = "savings"
"""Of the product, and of the contracts that have no other."""
NOT_GIVEN = -1
_AMOUNTS = ("policies", "reserve", "annual_premium", "unit_reserve", "floor")
# With no more of its savings in euros, a contract counts as in units alone.
_LEAST_EURO_SHARE = 0.05

COLUMNS: dict[str, Column] = {
    "sex": columns.SEX,
    "age": columns.AGE,
    "seniority": YearsSince("issue_date", "anciennete", "date_effet date_souscription date_adhesion beginn"),
    "policies": columns.POLICIES,
    "reserve": Number(0, LARGEST_AMOUNT, f"{columns.RESERVE.headers} pm_euro pm_euros encours_euro encours_euros"),
    "guaranteed_rate": Number(
        -0.05, 0.2, "tmg taux_garanti taux_minimum_garanti taux_technique garantiezins rechnungszins"
    ),
    "profit_share": columns.PROFIT_SHARE,
    "charge": columns.CHARGE,
    "last_credited_rate": columns.LAST_CREDITED_RATE,
    "term": YearsLeft("terme duree_residuelle duree_restante restlaufzeit", "date_echeance echeance date_terme ablauf"),
    "surrender_penalty": Number(0, 0.2, "penalite penalite_rachat penalites_rachat frais_rachat", default=0),
    "product": columns.PRODUCT,
    "guarantee_years": Number(
        0, 150, "terme_tmg duree_tmg duree_garantie duree_residuelle_tmg", default=NOT_GIVEN, whole=True
    ),
    "later_guaranteed_rate": Number(-0.05, 0.2, "tmg_ulterieur tmg_apres_terme tmg_suivant tmg_2 tmg2", default=0),
    "guarantee_before_charges": Flag("garantie_brute garantie_brute_frais tmg_brut_frais brut_frais"),
    "annual_premium": Number(
        0,
        LARGEST_AMOUNT,
        "prime_annuelle primes_annuelles prime_periodique primes_periodiques cotisation_annuelle "
        "versement_programme versements_programmes",
        default=0,
    ),
    "premium_years": Number(
        0, 150, "duree_primes duree_paiement duree_versements terme_primes", default=NOT_GIVEN, whole=True
    ),
    "entry_charge": Number(0, 0.1, "frais_entree frais_versement chargement_prime chargement_primes", default=0),
    "premium_unit_share": Number(0, 1, "part_uc_prime part_uc_primes part_uc_versements", default=NOT_GIVEN),
    "unit_reserve": Number(0, LARGEST_AMOUNT, "pm_uc encours_uc provision_uc provision_mathematique_uc", default=0),
    "unit_charge": Number(0, 0.05, "chargement_uc chargements_uc frais_uc frais_gestion_uc", default=0),
    "floor": Number(0, LARGEST_AMOUNT, "plancher garantie_plancher capital_plancher death_floor", default=0),
}


@dataclass(frozen=True)
class ModelPoints:
    """Amounts are of all a point's policies together."""

    id: Texts
    sex: Ints
    age: Ints
    seniority: Ints
    policies: Floats
    reserve: Floats
    """In euros."""
    guaranteed_rate: Floats
    """Net of charges, unless `guarantee_before_charges`. The last credited rate always is."""
    profit_share: Floats
    charge: Floats
    last_credited_rate: Floats
    term: NDArray[Any]
    """Years left to maturity; 0 for a contract without one. They are whole once `with_whole_terms` has split them."""
    surrender_penalty: Floats
    product: Texts
    guarantee_years: Ints
    """How many more years `guaranteed_rate` holds. NOT_GIVEN for good."""
    later_guaranteed_rate: Floats
    guarantee_before_charges: Bools
    annual_premium: Floats
    premium_years: Ints
    """How many more premiums are due. NOT_GIVEN for as long as the contract lasts."""
    entry_charge: Floats
    premium_unit_share: Floats
    """NOT_GIVEN for the share that units have of the reserves today."""
    unit_reserve: Floats
    unit_charge: Floats
    floor: Floats
    """The least that a death pays."""

    def take(self, points: Bools | Ints) -> "ModelPoints":
        return ModelPoints(**take_rows(vars(self), points))

    def with_whole_terms(self) -> "ModelPoints":
        """A point that matures between two year-ends is split between them, so that its mean term is kept.

        The later parts follow all the points. No contract matures before the first year's end.
        """
        years: Floats = np.where(self.term > 0, np.maximum(self.term, 1), 0)
        earlier_term = years.astype(np.int64)
        later_share = years % 1
        if not later_share.any():
            return replace(self, term=earlier_term)

        def part(share: Floats, term: Ints) -> Columns:
            return vars(self) | {name: share * getattr(self, name) for name in _AMOUNTS} | {"term": term}

        later = take_rows(part(later_share, earlier_term + 1), later_share > 0)
        return ModelPoints(**stacked([part(1 - later_share, earlier_term), later]))

    @property
    def has_euros(self) -> Bools:
        """A leftover balance in euros, beside units, does not count."""
        in_euros = self.reserve + self.premium - self.unit_premium
        return ~self.has_units | (in_euros > _LEAST_EURO_SHARE * (self.savings + self.premium))

    @property
    def sold_as(self) -> Texts:
        return np.where(self.product == "", NAME, self.product)

    @property
    def savings(self) -> Floats:
        """In euros and in units."""
        return self.reserve + self.unit_reserve

    @property
    def unit_share(self) -> Floats:
        """Of today's savings."""
        return self.unit_reserve / np.maximum(self.savings, 1e-300)

    @property
    def premium(self) -> Floats:
        """The annual premium, where any is still due."""
        return np.where(self.premium_years == 0, 0, self.annual_premium)

    @property
    def unit_premium(self) -> Floats:
        """The part of it that buys units."""
        return self.premium * np.where(self.premium_unit_share == NOT_GIVEN, self.unit_share, self.premium_unit_share)

    @property
    def has_units(self) -> Bools:
        return (self.unit_reserve > 0) | (self.unit_premium > 0)

    def net_of_charges(self, rates: Floats) -> Floats:
        """Guaranteed rates as the floor of the credited rate."""
        return rates - self.charge * self.guarantee_before_charges
