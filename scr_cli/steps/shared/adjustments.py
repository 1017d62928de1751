"""The volatility adjustment that each regime is run on."""

from collections.abc import Collection, Iterator

from scr_cli.capital.standard_formula import volatility_adjustment
from scr_cli.capital.standard_formula.rate_shocks import shocked_curves, with_adjustment
from scr_cli.capital.standard_formula.settings import RegimeName
from scr_cli.capital.standard_formula.volatility_adjustment import BASIS_POINT
from scr_cli.closing.closing import Closing
from scr_cli.market.curve import CurveParts
from scr_cli.market.table import ScenarioTable
from scr_cli.messages import say
from scr_cli.models.stress import RegulatedModel
from scr_cli.numerics.estimates import Estimate, Sample
from scr_cli.numerics.executor import Executor
from scr_cli.steps.summaries.standard_formula import OwnAdjustment
from scr_cli.store.declarations import WithError
from scr_cli.store.results import Check


def adjusted_by(closing: Closing, adjustment: float) -> CurveParts:
    assert closing.config.market
    return with_adjustment(closing.curve_parts, adjustment, closing.config.market.curve.last_liquid_point)


def own_adjustment(
    closing: Closing, company: RegulatedModel, paths: tuple[ScenarioTable, Sample], executor: Executor
) -> OwnAdjustment | None:
    """By the 2027 regime's formula, if the config gives its spreads."""
    spreads, regime = closing.config.standard_formula.adjustment_spreads, closing.regimes["2027"]
    if spreads is None:
        return None
    rules = regime.volatility_adjustment
    assert rules
    ratio = Estimate(spreads.sensitivity_ratio or 0.0, 0.0, 1)
    if spreads.sensitivity_ratio is None:
        notional = rules.share * spreads.risk_corrected_spread
        without, adjusted = (shocked_curves(adjusted_by(closing, size), regime).base for size in (0.0, notional))
        ratio = volatility_adjustment.measured_sensitivity(company, notional, (without, adjusted), paths, executor)
    size = volatility_adjustment.adjustment_of(spreads, ratio.value, rules)
    return OwnAdjustment(adjustment_by_formula=size, spread_sensitivity_ratio=WithError.of(ratio))


def curve_parts(closing: Closing, regime: RegimeName, own: OwnAdjustment | None) -> CurveParts:
    adjustment = closing.config.standard_formula.volatility_adjustments.get(regime)
    if own and regime == "2027" != closing.regime_of_the_date:
        adjustment = own.adjustment_by_formula
    return closing.curve_parts if adjustment is None else adjusted_by(closing, adjustment)


def adjustment_checks(closing: Closing, own: OwnAdjustment | None) -> list[Check]:
    """Every step rests on the valuation curve, so a result of this one cannot set that curve's adjustment."""
    if own is None or closing.regime_of_the_date != "2027":
        return []
    used, found = closing.curve_parts.adjustment / BASIS_POINT, own.adjustment_by_formula / BASIS_POINT
    detail = say("{used:.0f} bp in market.curve, against {found:.0f} bp", used, found)
    return [Check(say("The volatility adjustment is its formula's"), abs(used - found) < 0.5, detail)]


def adjustment_warnings(closing: Closing, used: Collection[RegimeName]) -> Iterator[str]:
    settings, adjustment = closing.config.standard_formula, closing.curve_parts.adjustment
    settled = {closing.regime_of_the_date, *settings.volatility_adjustments}
    for name in used:
        if adjustment and name not in settled and not (name == "2027" and settings.adjustment_spreads):
            yield say(
                "The {name} regime is run on the {adjustment:.0f} bp volatility adjustment of the other, though its "
                "own would differ. Give that under standard_formula.volatility_adjustments.",
                name,
                10000.0 * adjustment,
            )
