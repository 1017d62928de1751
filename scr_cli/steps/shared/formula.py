"""What any step that applies the standard formula depends on, and warns of."""

from collections.abc import Collection, Iterator
from typing import Any

from scr_cli.capital.standard_formula.rate_shocks import lacks_long_swaps
from scr_cli.capital.standard_formula.settings import RegimeName
from scr_cli.closing.closing import Closing
from scr_cli.closing.filing_doubts import asks_for_the_formula, lacks_earned_premiums
from scr_cli.errors import InputError
from scr_cli.messages import say
from scr_cli.models.assets import UNRATED
from scr_cli.models.company.settings.fund import ring_fenced
from scr_cli.names import name_key


def formula_inputs(closing: Closing, step: str) -> dict[str, Any]:
    """What the standard formula depends on. `step` is the one that applies it, for the messages."""
    settings = closing.config.standard_formula
    closing.fund_market(step)
    closing.require_scr_possible(step)
    assets = closing.company.assets
    labelled = assets.market_value[assets.currency != ""].sum()
    if closing.currency not in assets.currency and labelled > assets.market_value.sum() / 2:
        raise InputError(
            f"currency: found {closing.config.currency!r}, which would make most assets foreign. "
            f"Expected one of {', '.join(sorted(set(assets.currency.tolist()) - {''}))}; amount_unit sets the unit"
        )
    issuers = {name_key(name) for name in assets.issuer.tolist()}
    if unknown := [name for name in settings.sovereigns if name_key(name) not in issuers]:
        raise InputError(f"standard_formula.sovereigns: found {unknown[0]!r}, expected an issuer of model.assets")
    if (of_the_date := closing.regime_of_the_date) in settings.volatility_adjustments:
        raise InputError(
            f"{closing.config.place('standard_formula.volatility_adjustments')}: found one for {of_the_date}, "
            "expected only the other's. The valuation curve is this regime's, so give it under market.curve"
        )
    _require_a_remaining_part(closing)
    return {"standard_formula": settings, "regimes": closing.regimes, "currency": closing.currency}


def _require_a_remaining_part(closing: Closing) -> None:
    config, fenced = closing.config, ring_fenced(closing.config.funds)
    if len(fenced) == len(config.funds):
        place = config.place(config.fund_key(fenced[-1], "ring_fenced"))
        raise InputError(f"{place}: found every fund ring-fenced, expected one that is not, from which they are fenced")
    for name in config.standard_formula.future_transfers:
        if name not in fenced:
            raise InputError(
                f"{config.place('standard_formula.future_transfers')}: found {name!r}, "
                f"expected a ring-fenced fund: {', '.join(fenced) or 'there is none'}"
            )


def formula_warnings(closing: Closing, used: Collection[RegimeName]) -> Iterator[str]:
    """What makes the standard formula's figures approximate, or unfit to file, under the regimes that are used."""
    settings, assets = closing.config.standard_formula, closing.company.assets
    if settings.unbounded_symmetric_adjustment is None:
        if settings.symmetric_adjustment is None:
            yield say("standard_formula.symmetric_adjustment is not set, so the equity shocks have none.")
        elif abs(settings.symmetric_adjustment) == closing.regime_in_force.equity.adjustment_bound > 0:
            yield say(
                "standard_formula.symmetric_adjustment is at its bound, which hides how far equity must move to "
                "change it. Give unbounded_symmetric_adjustment too."
            )
    if lacks_earned_premiums(closing) and not asks_for_the_formula(closing.config):
        # A config that asks for it has had a doubt.
        yield say("standard_formula.earned_premiums is not set, so operational risk counts no premiums.")
    if settings.risk_margin_curve == "valuation" and closing.curve_parts.adjustment:
        yield say(
            "standard_formula.risk_margin_curve is valuation, so the risk margin rests on the volatility "
            "adjustment, which EIOPA's guidelines rule out. Set it to basic."
        )
    if settings.deferred_tax == "projected":
        yield say(
            "standard_formula.deferred_tax is projected, so these figures cannot be filed: it lets tax on future "
            "profit absorb losses, which understates the SCR. Set it to temporary_differences."
        )
    if set(assets.rating[assets.of_kind("corporate_bond")]) == {UNRATED}:
        yield say("No corporate bond has a rating, so all bear the charges of unrated ones.")
    for name, regime in closing.regimes.items():
        if name in used and lacks_long_swaps(closing.curve_parts, regime):
            yield say(
                "The {name} regime needs swap rates out to 50 years, which market.curve.file lacks. Its base curve is "
                "left as it is, and its rate shocks start from that curve's own long rates, so its figures are "
                "approximate.",
                name,
            )
