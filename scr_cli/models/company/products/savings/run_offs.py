"""Deaths and maturities, which are known in advance, as each class's yearly shares.

The points of a class differ by their lives. So each of its amounts, such as its reserve or its policy count, has a
run-off of its own, in which every life weighs by what it holds of that amount. That is exact while those weights stay
in proportion. Premiums and switches move them apart, and are allowed for at the risk-free rate.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from scr_cli.models.company.part import Basis
from scr_cli.models.company.products.levels import polynomials, ratio
from scr_cli.models.company.products.savings.points import NOT_GIVEN, ModelPoints
from scr_cli.numerics.arrays import Floats, Ints, distinct_rows

# What lives hold of an amount, as the sum of some parts: each point's size of the part [point], and what 1 of it has
# become in each year, as [kind, year − 1] or [year − 1].
Holdings = list[tuple[Floats, Floats]]


@dataclass(frozen=True)
class _Fates:
    """[kind, year − 1], of those in force today."""

    opening: Floats
    dying: Floats
    maturing: Floats
    staying: Floats


class PointKinds:
    """Some points, grouped in *kinds* that have the same sex, age, term and years of premiums."""

    def __init__(self, points: ModelPoints, members: Ints, classes: int, death_rates: Floats, basis: Basis) -> None:
        """`members` are the points' classes, and `death_rates` are [sex, age today, years from today]."""
        self._points, self._members, self._classes, self._basis = points, members, classes, basis
        horizon = basis.settings.horizon
        ends = np.where(points.premium_years == NOT_GIVEN, horizon, points.premium_years) * (points.premium > 0)
        firsts, self._kinds = distinct_rows([points.sex, points.age, points.term, ends])
        years = np.arange(1, horizon + 1)
        self._survival = 1 - death_rates[points.sex[firsts], points.age[firsts], :horizon]
        self._matures = years == points.term[firsts, None]
        self._pays = years <= ends[firsts, None]
        self._ages = points.age[firsts, None] + years - 1
        self._fates: dict[float, _Fates] = {}

    def reserve_and_policy_survival(self) -> dict[str, Floats]:
        """Polynomials [year − 1, class, power], by their name in DECREMENTS."""
        euros, _ = self._accounts()
        return {
            "reserve_survival": self._share(euros),
            "policy_survival": self._share(self._policies),
        }

    def options(self) -> dict[str, Floats]:
        """Those of OPTIONS. The premiums' terms are means [year − 1, class] over those who pay."""
        points, settings = self._points, self._basis.settings
        euros, units = self._accounts()
        paid_before = np.cumsum(self._pays, axis=1, dtype=np.float64) - self._pays
        floors: Holdings = [(points.floor, np.ones(1)), (points.premium * (points.floor > 0), paid_before)]
        is_covered = settings.units.floor_covers(self._ages)
        paid_last_year = np.pad(self._pays[:, :-1], ((0, 0), (1, 0)), constant_values=True)
        converted = settings.converted_share * (np.arange(1, settings.horizon + 1) < settings.horizon)

        def mean_over_premiums(amounts: Floats) -> Floats:
            paying = self._fates_at(1.0).staying * self._pays
            return ratio(
                self._total([(amounts, np.ones(1))])(paying), self._total([(points.premium, np.ones(1))])(paying)
            )

        return {
            "unit_survival": self._share(units),
            "floor_survival": self._share(floors),
            "covered_deaths": self._share(floors, lambda fates: fates.dying * is_covered),
            "premium_survival": self._share(
                [(points.premium, paid_last_year.astype(np.float64))], lambda fates: fates.staying * self._pays
            ),
            "reserves_converted": self._share(euros, lambda fates: fates.maturing * converted),
            "units_converted": self._share(units, lambda fates: fates.maturing * converted),
            "policies_converted": self._share(self._policies, lambda fates: fates.maturing * converted),
            "entry_charge": mean_over_premiums(points.premium * points.entry_charge),
            "premium_unit_share": mean_over_premiums(points.unit_premium),
        }

    @property
    def _policies(self) -> Holdings:
        return [(self._points.policies, np.ones(1))]

    def _accounts(self) -> tuple[Holdings, Holdings]:
        """The euros and the units that lives hold when each year's deaths come, which is after its switches."""
        points, switches = self._points, self._basis.settings.units.switches
        multisupport = points.has_units
        net_premium, net_unit_premium = (
            each * (1 - points.entry_charge) for each in (points.premium, points.unit_premium)
        )
        euro_premium = net_premium - net_unit_premium
        euros_only = [(points.reserve * ~multisupport, 0, False), (euro_premium * ~multisupport, 0, True)]
        switching = [
            (points.reserve * multisupport, 0, False),
            (points.unit_reserve, 1, False),
            (euro_premium * multisupport, 0, True),
            (net_unit_premium, 1, True),
        ]
        moves = np.array([[1 - switches.to_units, switches.to_euro], [switches.to_units, 1 - switches.to_euro]])
        euros: Holdings = []
        units: Holdings = []
        for parts, yearly_moves in ((euros_only, np.eye(2)), (switching, moves)):
            for amounts, account, is_premium in parts:
                if amounts.any():
                    in_euros, in_units = self._become(account, is_premium, yearly_moves)
                    euros.append((amounts, in_euros))
                    units.append((amounts, in_units))
        return euros, units

    def _become(self, account: int, is_premium: bool, yearly_moves: Floats) -> Floats:
        """What 1 in that account, today or as a yearly premium, is worth today: [account, kind, year − 1]."""
        kinds, horizon = self._pays.shape if is_premium else (1, self._pays.shape[1])
        held, history = np.zeros((2, kinds)), np.zeros((2, kinds, horizon))
        held[account] = not is_premium
        for year in range(horizon):
            history[..., year] = held = yearly_moves @ held
            if is_premium:
                held[account] += self._pays[:, year] * self._basis.curve.prices[year + 1]
        return history

    def _fates_at(self, level: float) -> _Fates:
        if level not in self._fates:
            survival = self._survival**level
            staying = np.cumprod(survival * ~self._matures, axis=1)
            opening = np.pad(staying[:, :-1], ((0, 0), (1, 0)), constant_values=1)
            self._fates[level] = _Fates(opening, opening * (1 - survival), opening * survival * self._matures, staying)
        return self._fates[level]

    def _total(self, holdings: Holdings) -> Callable[[Floats], Floats]:
        """From a share of each kind [kind, year − 1] to what those lives hold [year − 1, class]."""
        shape, places = (self._classes, len(self._pays)), (self._members, self._kinds)
        parts = [(sparse.csr_array((amounts, places), shape=shape), become) for amounts, become in holdings]

        def total(share: Floats) -> Floats:
            held = np.zeros((self._classes, self._pays.shape[1]))
            for matrix, become in parts:
                held += np.asarray(matrix @ (share * become))
            return held.T

        return total

    def _share(self, holdings: Holdings, fate: Callable[[_Fates], Floats] = lambda fates: fates.staying) -> Floats:
        """Of what is held as each year opens, the share whose holders meet that fate in it: by default, to stay."""
        total = self._total(holdings)

        def at_level(level: float) -> Floats:
            fates = self._fates_at(level)
            return ratio(total(fate(fates)), total(fates.opening))

        return polynomials(at_level, self._basis.real_world.mortality.volatility)
