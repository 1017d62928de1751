"""The parameters of one regime. Their values, each beside its article, are in config/regimes."""

import datetime
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from scr_cli.market.correlation import require_correlation
from scr_cli.market.smoothing import Extrapolation
from scr_cli.numerics.arrays import Floats
from scr_cli.settings import Amount, Correlation, Settings, Share

ByMaturity = Annotated[dict[int, Annotated[float, Field(ge=-1, le=2)]], Field(min_length=1)]
ByStep = Annotated[tuple[Share, ...], Field(min_length=7, max_length=7)]


def _correlation_matrix(size: int) -> AfterValidator:
    def check(rows: tuple[tuple[float, ...], ...]) -> tuple[tuple[float, ...], ...]:
        if (
            [len(row) for row in rows] != [size] * size
            or rows != tuple(zip(*rows, strict=True))
            or set(np.diag(rows)) != {1}
        ):
            raise ValueError(f"expected a symmetric matrix of {size} rows, with 1 on its diagonal")
        require_correlation(np.array(rows))
        return rows

    return AfterValidator(check)


def at_maturities(table: dict[int, float], maturities: Floats) -> Floats:
    return np.asarray(np.interp(maturities, *np.array(sorted(table.items())).T))


class RateShocks(Settings):
    up: ByMaturity
    down: ByMaturity
    minimum_rise: Share
    up_shift: ByMaturity = Field(default_factory=lambda: {1: 0.0})
    down_shift: ByMaturity = Field(default_factory=lambda: {1: 0.0})
    floor: ByMaturity | None = None
    """With a floor, negative rates are shocked as they are. With none, by their size going up, and not going down."""
    ufr_shift: Share = 0.0


class EquityShocks(Settings):
    type_1: Share
    type_2: Share
    infrastructure: Share
    infrastructure_adjustment: Share
    infrastructure_corporate: Share
    infrastructure_corporate_adjustment: Share
    strategic: Share
    long_term: Share
    adjustment_bound: Share
    correlation: Share


class SpreadRow(Settings):
    base: tuple[Share, ...]
    slope: tuple[Share, ...]


class SpreadShocks(Settings):
    bands: tuple[Amount, ...] = Field(min_length=1)
    bonds: tuple[SpreadRow, ...] = Field(min_length=8, max_length=8)
    other_sovereigns: tuple[SpreadRow, ...] = Field(min_length=8, max_length=8)
    covered: tuple[SpreadRow, ...] = Field(max_length=7)
    """From step 0, as are the next two. A lower rating bears the charge of `bonds`."""
    infrastructure: tuple[SpreadRow, ...] = Field(min_length=1, max_length=7)
    """An unrated line takes the last row, as in the next."""
    infrastructure_corporate: tuple[SpreadRow, ...] = Field(min_length=1, max_length=7)
    unrated_bank_step: float = Field(ge=0, lt=6)
    """Its charge is linear between those of the steps on either side."""

    @model_validator(mode="after")
    def _one_cell_a_band(self) -> Self:
        rows = self.bonds + self.other_sovereigns + self.covered + self.infrastructure + self.infrastructure_corporate
        if {len(cells) for row in rows for cells in (row.base, row.slope)} != {len(self.bands)}:
            raise ValueError("expected one base and one slope for each band")
        return self


class Concentration(Settings):
    thresholds: ByStep
    factors: ByStep
    other_sovereigns: ByStep
    unrated_step: int = Field(ge=0, le=6)
    unrated_bank_step: float = Field(ge=0, le=6)
    building_threshold: Share
    building_factor: Share
    covered_threshold: Share
    last_covered_step: int = Field(ge=0, le=6)


class Default(Settings):
    probabilities: tuple[Annotated[float, Field(gt=0, lt=1)], ...] = Field(min_length=8, max_length=8)
    derivative_loss: Share
    derivative_mitigation: Share
    derivative_collateral: Share
    mortgage_security: Share
    type_2: Share
    overdue: Share
    correlation: Share


class LifeShocks(Settings):
    mortality: Share
    longevity: Share
    expenses: Share
    expense_inflation: Share
    lapse: Share
    largest_lapse_fall: Share
    mass_lapse: Share
    group_mass_lapse: Share
    catastrophe: Share


class Correlations(Settings):
    market: Annotated[tuple[tuple[float, ...], ...], _correlation_matrix(6)]
    rates_down: Correlation
    rates_down_with_spread: Correlation
    life: Annotated[tuple[tuple[float, ...], ...], _correlation_matrix(5)]
    basic: Annotated[tuple[tuple[float, ...], ...], _correlation_matrix(3)]
    disability: Annotated[tuple[Correlation, ...], Field(min_length=5, max_length=5)]
    """With each row of `life`."""
    revision: Annotated[tuple[Correlation, ...], Field(min_length=6, max_length=6)]
    """With each of those, and then with disability."""
    health: Annotated[tuple[Correlation, ...], Field(min_length=3, max_length=3)]
    """With each row of `basic`."""

    @property
    def all_of_life(self) -> Floats:
        return _bordered(_bordered(np.array(self.life), self.disability), self.revision)

    @property
    def all_modules(self) -> Floats:
        return _bordered(np.array(self.basic), self.health)


def _bordered(matrix: Floats, row: tuple[float, ...]) -> Floats:
    """A correlation matrix with one more risk."""
    larger = np.pad(matrix.astype(float), (0, 1), constant_values=1)
    larger[-1, :-1] = larger[:-1, -1] = row
    return larger


class Operational(Settings):
    premiums: Share
    growth: Amount
    provisions: Share
    non_life: Share
    cap: Share
    unit_linked_expenses: Share


class Mcr(Settings):
    guaranteed: Share
    discretionary: Correlation
    unit_linked: Share
    other_life: Share
    medical_expenses: Share
    capital_at_risk: Share
    floor: Share
    cap: Share
    absolute_floor: Amount


class RiskMargin(Settings):
    cost_of_capital: Share
    decay: Share = 1.0
    smallest_weight: Share = 1.0


class OwnFundRules(Settings):
    restricted: float = Field(ge=0, lt=1)
    lower_tiers: Share
    tier_3: Share
    tier_2_of_mcr: Share
    flat_surplus_share: Share
    surplus_years: int = Field(ge=0, le=50)


class AdjustmentRules(Settings):
    share: Share
    country_multiple: Amount
    country_thresholds: tuple[Share, Share]


class Regime(Settings):
    applies_from: datetime.date
    rates: RateShocks
    extrapolation: Extrapolation | None = None
    """None for Smith-Wilson, whose extrapolated part is shocked like the rest."""
    phased_alpha: dict[int, Annotated[float, Field(gt=0, le=1)]] = Field(default_factory=dict)
    """By year: the extrapolation's, for a company that phases it in."""
    volatility_adjustment: AdjustmentRules | None = None
    """None where EIOPA publishes the adjustment itself."""
    equity: EquityShocks
    property: Share
    currency: Share
    spread: SpreadShocks
    concentration: Concentration
    default: Default
    life: LifeShocks
    correlations: Correlations
    operational: Operational
    mcr: Mcr
    risk_margin: RiskMargin
    own_funds: OwnFundRules

    def phased_in(self, year: int) -> Self:
        """With that year's extrapolation. An earlier year takes the first, to show the move."""
        alpha = self.phased_alpha.get(max(year, self.applies_from.year))
        if self.extrapolation is None or alpha is None:
            return self
        return self.model_copy(update={"extrapolation": self.extrapolation.model_copy(update={"alpha": alpha})})

    def in_unit(self, unit: float) -> Self:
        """With its one amount, the MCR's floor, counted in so many units of the currency."""
        mcr = self.mcr.model_copy(update={"absolute_floor": self.mcr.absolute_floor / unit})
        return self.model_copy(update={"mcr": mcr})
