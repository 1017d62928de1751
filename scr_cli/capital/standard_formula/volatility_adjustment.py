"""The volatility adjustment from 30 January 2027, which is each company's own (Directive, article 77d)."""

import numpy as np
from pydantic import Field

from scr_cli.capital.balance_sheet import value_today
from scr_cli.capital.standard_formula.regime import AdjustmentRules
from scr_cli.market.curve import Curve
from scr_cli.market.table import ScenarioTable
from scr_cli.models.stress import RegulatedModel
from scr_cli.numerics.estimates import Estimate, Sample
from scr_cli.numerics.executor import Executor
from scr_cli.settings import Settings, Share

BASIS_POINT = 1e-4


class Spreads(Settings):
    """What EIOPA publishes, from which the adjustment is worked out."""

    risk_corrected_spread: float = Field(gt=0, le=0.02)
    """The euro's."""
    country_spread: float = Field(default=0.0, ge=0, le=0.03)
    """The risk-corrected spread of the company's country."""
    country_debt_share: Share = 1.0
    """Debt over all assets, in that country's reference portfolio."""
    sensitivity_ratio: Share | None = None
    """The credit spread sensitivity ratio. If left out, the model measures it."""


def adjustment_of(spreads: Spreads, sensitivity_ratio: float, rules: AdjustmentRules) -> float:
    """Rounded to a basis point."""
    excess = max(spreads.country_spread - rules.country_multiple * spreads.risk_corrected_spread, 0.0)
    crisis = np.interp(spreads.country_spread * spreads.country_debt_share, rules.country_thresholds, (0, 1))
    size = rules.share * sensitivity_ratio * (spreads.risk_corrected_spread + crisis * excess)
    return round(round(size / BASIS_POINT) * BASIS_POINT, 10)


def measured_sensitivity(
    model: RegulatedModel,
    notional: float,
    curves: tuple[Curve, Curve],
    paths: tuple[ScenarioTable, Sample],
    executor: Executor,
) -> Estimate:
    """What bonds lose if their spreads rise by the `notional` adjustment, over what it takes off the best estimate.

    `curves` are those without and with it.
    """
    table, sample = paths
    on_bonds = -float(model.assets.market_value @ np.expm1(-notional * model.durations()))
    without, adjusted = (value_today(model.on_curve(curve), table, executor, "adjustment") for curve in curves)
    on_provisions = sample.estimate(adjusted.before_tax[0] - without.before_tax[0])
    if on_provisions.value <= 0:
        # Article 51a: where the adjustment does not lower the best estimate, it cannot make up for too much.
        return Estimate(1.0, 0.0, on_provisions.degrees)
    ratio = on_bonds / on_provisions.value
    error = ratio * on_provisions.se / on_provisions.value if ratio < 1 else 0.0
    return Estimate(min(ratio, 1.0), error, on_provisions.degrees)
