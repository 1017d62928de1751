"""Exact merging of model points into classes.

Points with the same contract terms, last credited rate and lapse seniority share every random factor.
They differ only by deaths and maturities, which are known in advance, so a class needs just two run-offs:
one of reserves and one of policy counts.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from scr_cli.errors import InputError
from scr_cli.models.company.kernel.memory import Records
from scr_cli.models.company.products.savings.classing import (
    TERM_NAMES,
    assign_classes,
    class_terms,
    distinct_rows,
    shared_value,
)
from scr_cli.models.company.products.savings.points import ModelPoints
from scr_cli.models.company.products.savings.year import DECREMENTS, SURVIVAL_DEGREE
from scr_cli.models.company.settings import FundSettings
from scr_cli.numerics.arrays import Columns, Floats, Ints

# The mortality grid spans this many standard deviations of its factor, either side of today's level.
_GRID_REACH = 4.0
MOST_CLASSES = 5_000


@dataclass(frozen=True)
class Classes:
    table: Columns
    """One row a class: what its points share, its reserve and its policy count."""
    members: Ints
    """The class of each model point."""
    decrements: Records
    """[year − 1, class]"""

    def __len__(self) -> int:
        return len(self.table["reserve"])


def merge(points: ModelPoints, death_rates: Floats, settings: FundSettings, mortality_volatility: float) -> Classes:
    """`death_rates` are [sex, age today, years from today]."""
    lapses, horizon = settings.lapses, settings.horizon
    keys = class_terms(points, lapses)
    firsts, members = assign_classes(keys, settings.rounding)
    if len(firsts) > MOST_CLASSES:
        counts = ", ".join(f"{len(np.unique(keys[name])):,} of {name}" for name in TERM_NAMES)
        raise InputError(
            f"model.model_points: found {len(firsts):,} classes, and the limit is {MOST_CLASSES:,}. They have these "
            f"distinct values: {counts}. Set model.rounding, such as {{last_credited_rate: 0.001}}"
        )
    table: Columns = {name: shared_value(keys[name], points.reserve, firsts, members) for name in TERM_NAMES}
    table["seniority"] = keys["seniority"][firsts].astype(np.int64)
    table["reserve"] = np.bincount(members, points.reserve)
    table["policies"] = np.bincount(members, points.policies)

    seniority = np.add.outer(np.arange(horizon), table["seniority"])
    decrements = np.zeros(seniority.shape, DECREMENTS)
    decrements["lapse_rate"] = np.take(lapses.structural, seniority, mode="clip")
    decrements["lapse_multiple"] = decrements["largest_lapse_fall"] = 1
    decrements["penalty"] = table["surrender_penalty"] * (seniority < lapses.penalty_years)
    lives, survival = _survival(points, death_rates, horizon)
    for name, amounts in (("reserve_survival", points.reserve), ("policy_survival", points.policies)):
        weights = sparse.csr_array((amounts, (members, lives)), shape=(len(firsts), len(survival)))
        decrements[name] = _survival_polynomials(weights, survival, mortality_volatility)
    return Classes(table, members, decrements)


def _survival(points: ModelPoints, death_rates: Floats, horizon: int) -> tuple[Ints, Floats]:
    """Each point's kind of life (sex, age, term), and the share of each kind still in force [kind, year]."""
    firsts, lives = distinct_rows([column.astype(float) for column in (points.sex, points.age, points.term)])
    sex, age, term = points.sex[firsts], points.age[firsts], points.term[firsts]
    staying = 1 - death_rates[sex, age, :horizon]
    staying[np.arange(1, horizon + 1) == term[:, None]] = 0
    return lives, np.cumprod(np.pad(staying, ((0, 0), (1, 0)), constant_values=1), axis=1, dtype=np.float64)


def _survival_polynomials(weights: sparse.csr_array, survival: Floats, volatility: float) -> Floats:
    """Each class's yearly survival as a polynomial in (mortality level − 1): [year − 1, class, power].

    Scaling a merged death rate would overstate a shock, because the frailest leave first. So the run-off is
    rebuilt from its lives at each level of a grid, and interpolated. Today's level is exact.
    """

    def yearly(level: float) -> Floats:
        run_off = (weights @ survival**level).T
        return np.asarray(np.divide(run_off[1:], run_off[:-1], out=np.zeros_like(run_off[1:]), where=run_off[:-1] > 0))

    today = yearly(1.0)
    polynomials = np.zeros((*today.shape, SURVIVAL_DEGREE + 1))
    polynomials[..., 0] = today
    # Narrower grids would interpolate rounding errors.
    reach = _GRID_REACH * max(volatility, 0.01)
    nodes = np.delete(np.polynomial.chebyshev.chebpts1(SURVIVAL_DEGREE + 1), SURVIVAL_DEGREE // 2)
    moves = np.expm1(reach * nodes)
    slopes = np.stack([((yearly(1 + move) - today) / move).ravel() for move in moves])
    powers = np.linalg.solve(np.vander(moves, increasing=True), slopes)
    polynomials[..., 1:] = powers.T.reshape(*today.shape, SURVIVAL_DEGREE)
    return polynomials
