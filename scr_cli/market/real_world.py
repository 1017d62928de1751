"""The real-world year: its named risk factors, and what their draws do to markets and to the insurer's experience."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Literal, Self, get_args

import numpy as np
from pydantic import Field, PrivateAttr, model_validator

from scr_cli.market.correlation import RiskFactors, require_correlation
from scr_cli.market.curve import LONGEST_MATURITY, Curve
from scr_cli.market.factors import levels
from scr_cli.market.factors.events import CurrencyMove, MassLapse
from scr_cli.market.factors.indices import IndexReturn, PropertyReturn
from scr_cli.market.factors.law import Degrees, FactorLaw, LineLoss
from scr_cli.market.factors.rates import (
    LAST_LIQUID_RATE,
    LONG_RATE,
    CurveMove,
    RateCurvature,
    RateLevel,
    RateSlope,
    forward_loadings,
)
from scr_cli.market.factors.spreads import AdjustmentResponse, DefaultMove, GovernmentSpreadMove, SpreadMove
from scr_cli.numerics.arrays import Bools, Floats, Ints
from scr_cli.settings import Correlation, Settings

UsualFactor = Literal["rate_level", "rate_slope", "equity", "property", "spread", "lapse", "mortality", "expenses"]
VolatilityFactor = Literal["equity_volatility", "rate_volatility"]
FurtherFactor = Literal[
    "longevity", "rate_curvature", "government_spread", "default", "mass_lapse", "inflation", "currency"
]
# Each is a field of RealWorld. Draws follow this order, so a new factor goes last.
FactorName = Literal[UsualFactor, VolatilityFactor, FurtherFactor]
CORPORATE_SPREADS, GOVERNMENT_SPREADS = FLAT_SPREADS = ("corporate_spreads", "government_spreads")
"""Rises of yields that are the same for every rating. They are stated, and never drawn."""


@dataclass(frozen=True)
class Moves:
    """What happens to markets and to the insurer's experience in each scenario, whether it is drawn or stated."""

    prices: Floats
    """What zero-coupon prices are multiplied by [scenario, maturity], from maturity 0."""
    by_factor: Mapping[str, Floats]
    """Each factor's own move [scenario], as its law defines it, and the continuous rise of each of the FLAT_SPREADS.

    One that is off moves as on a draw of 0.
    """
    on: Collection[str]
    """Those of them that may have moved."""
    valuation_prices: Floats | None = None
    """The same as `prices`, for what then moves the valuation curve alone and no market value."""

    def __getitem__(self, factor: str) -> Floats:
        return self.by_factor[factor]


class RealWorld(Settings):
    factors: tuple[FactorName, ...] = Field(default=get_args(UsualFactor), min_length=1)
    """The factors that are on. The others stay at 0."""
    correlations: dict[FactorName, dict[FactorName, Correlation]] = Field(default_factory=dict)
    """Each pair once, as `equity: {property: 0.5}`. Pairs left out are 0."""
    copula_degrees: Degrees | None = None
    """Of freedom, for a Student copula, under which extremes come together. If left out, it is Gaussian."""
    rate_level: RateLevel = RateLevel()
    rate_slope: RateSlope = RateSlope()
    equity: IndexReturn = IndexReturn()
    property: PropertyReturn = PropertyReturn()
    spread: SpreadMove = SpreadMove()
    lapse: levels.LapseMove = levels.LapseMove()
    mortality: levels.MortalityMove = levels.MortalityMove()
    expenses: levels.ExpenseMove = levels.ExpenseMove()
    equity_volatility: levels.EquityVolatilityMove = levels.EquityVolatilityMove()
    rate_volatility: levels.RateVolatilityMove = levels.RateVolatilityMove()
    longevity: levels.LongevityMove = levels.LongevityMove()
    rate_curvature: RateCurvature = RateCurvature()
    government_spread: GovernmentSpreadMove = GovernmentSpreadMove()
    default: DefaultMove = DefaultMove()
    mass_lapse: MassLapse = MassLapse()
    inflation: levels.InflationMove = levels.InflationMove()
    currency: CurrencyMove = CurrencyMove()
    volatility_adjustment: AdjustmentResponse | None = None
    _stated: tuple[str, ...] = PrivateAttr(default=())

    @model_validator(mode="after")
    def _must_be_possible(self) -> Self:
        if len(set(self.factors)) < len(self.factors):
            raise ValueError("each factor should be listed once")
        for first, others in self.correlations.items():
            for second, value in others.items():
                if first == second or self.correlations.get(second, {}).get(first, value) != value:
                    raise ValueError(f"correlations should give {first} and {second} one value, for two factors")
        require_correlation(self.risk_factors().correlation)
        return self

    def laws(self) -> dict[str, FactorLaw]:
        """Every factor's law by its name, whether it is on or not."""
        return {name: getattr(self, name) for name in get_args(FactorName)}

    def level_factors(self) -> list[str]:
        """Those that multiply an assumption for good."""
        return [name for name, law in self.laws().items() if isinstance(law, levels.LevelMove)]

    def line_losses(self, names: Collection[str]) -> dict[str, LineLoss]:
        """Those of the named factors that take a share off some asset lines."""
        return {name: law for name, law in self.laws().items() if name in names and isinstance(law, LineLoss)}

    def also_moving(self, names: Collection[str]) -> Self:
        """With the same draws, for a model that must also feel stated moves of those names."""
        law = self.model_copy()
        law._stated = (*self._stated, *names)
        return law

    def may_move(self, name: str) -> bool:
        return name in self.factors or name in self._stated

    def moves_volatility(self) -> bool:
        return any(map(self.may_move, get_args(VolatilityFactor)))

    def risk_factors(self) -> RiskFactors:
        """In one fixed order, so that the order of the list changes no result."""
        names = tuple(name for name in get_args(FactorName) if name in self.factors)
        matrix = np.eye(len(names))
        for first, others in self.correlations.items():
            for second, value in others.items():
                if first in names and second in names:
                    i, j = names.index(first), names.index(second)
                    matrix[i, j] = matrix[j, i] = value
        margins = {name: margin for name in names if (margin := getattr(self, name).margin())}
        return RiskFactors(names, matrix, margins=margins, copula_degrees=self.copula_degrees)

    def risk_factors_on(self, curve: Curve) -> RiskFactors:
        """With what each means in plain terms."""
        laws, factors = self.laws(), self.risk_factors()
        return replace(factors, units={name: laws[name].unit(name, curve) for name in factors.names})

    def moves(self, factors: Floats, maturities: int, years: int) -> Moves:
        """What factors [scenario, factor] do over one year (`years` is 1), or at an instant (0)."""
        draws = dict(zip((name for name in self.laws() if name in self.factors), factors.T, strict=True))
        return self._moves(draws, len(factors), maturities, years)

    def stated(self, sizes: Mapping[str, float], curve: Curve, years: int) -> Moves:
        """One scenario, in which factors and FLAT_SPREADS move by those sizes in plain units, from that curve."""
        # A size is turned into a draw and back, which takes a law that has some volatility.
        still = {
            name: law.of_usual_size()
            for name, law in self.laws().items()
            if name in sizes and not law.unit(name, curve).scale
        }
        own = self.model_copy(update=still)
        draws = {
            name: np.array([law.unit(name, curve).factor(sizes[name])])
            for name, law in own.laws().items()
            if name in sizes
        }
        moves = own._moves(draws, 1, LONGEST_MATURITY, years)
        long_growth = (curve.prices[LONG_RATE] * moves.prices[:, LONG_RATE]) ** (-1 / LONG_RATE)
        flat = {name: np.log1p(sizes.get(name, 0.0) / long_growth) for name in FLAT_SPREADS}
        return replace(moves, by_factor={**moves.by_factor, **flat}, on=tuple(sizes))

    def _moves(self, draws: Mapping[str, Floats], count: int, maturities: int, years: int) -> Moves:
        nothing = np.zeros(count)
        by_factor = {name: law.move(draws.get(name, nothing), years) for name, law in self.laws().items()}
        forward_rises = np.zeros((count, maturities + 1))
        for name, law in self.laws().items():
            if name in draws and isinstance(law, CurveMove):
                forward_rises[:, 1:] += np.outer(by_factor[name], law.loadings(maturities))
        prices = np.exp(-np.cumsum(forward_rises, axis=1))
        of_adjustment = self._adjustment_prices(by_factor, maturities)
        return Moves(prices, by_factor | dict.fromkeys(FLAT_SPREADS, nothing), tuple(draws), of_adjustment)

    def yield_sources(self) -> list[str]:
        """What moves the yields of single bonds."""
        return ["spread", *filter(self.may_move, ("government_spread", "inflation", *FLAT_SPREADS))]

    def yield_moves(self, moves: Moves) -> dict[str, Floats]:
        """Those of each source [scenario], continuously compounded."""
        return {name: np.log(moves[name]) if name == "inflation" else moves[name] for name in self.yield_sources()}

    def yield_multiples(self, is_government: Bools, ratings: Ints, is_linked: Bools) -> dict[str, Floats]:
        """How strongly each bond takes each source. More inflation raises a linker's flows, as less spread would."""
        multiples = {
            "spread": np.where(is_government, self.spread.government, 1.0) * np.take(self.spread.by_rating, ratings),
            "government_spread": is_government * np.take(self.government_spread.by_rating, ratings),
            "inflation": np.where(is_linked, -1.0, 0.0),
            CORPORATE_SPREADS: np.where(is_government, 0.0, 1.0),
            GOVERNMENT_SPREADS: np.where(is_government, 1.0, 0.0),
        }
        return {name: multiples[name] for name in self.yield_sources()}

    def _adjustment_prices(self, moves: Mapping[str, Floats], maturities: int) -> Floats | None:
        """What the volatility adjustment's response multiplies prices by [scenario, maturity]. None if it has none."""
        response = self.volatility_adjustment
        if response is None:
            return None
        rises = response.corporate * moves["spread"] + response.government * moves["government_spread"]
        by_maturity = np.cumsum(forward_loadings({LAST_LIQUID_RATE: 1.0}, maturities))
        return np.exp(-np.outer(rises, np.append(0, by_maturity)))
