"""From the config's bounds to the choices of one fund, or to a refusal."""

from scr_cli.capital.steering.allocation import HEDGE, Choices
from scr_cli.closing.closing import Closing
from scr_cli.errors import InputError
from scr_cli.market.curve import LONGEST_MATURITY
from scr_cli.models.company.fund import Fund
from scr_cli.models.company.trades import allocation_of, direct_weights, hedge_prices
from scr_cli.models.decisions import Allocation, HedgeTerms
from scr_cli.numerics.bounds import at_least

_YEARS_EITHER_WAY, _LONGEST_PURCHASE = 5, 50
# Today's weight is shown to six figures, and is taken when it is written so.
_SAME_WEIGHT = 1e-6


def fund_to_trade(closing: Closing) -> str:
    funds, name = closing.company.funds, closing.config.optimise.fund
    if name is None:
        return max(funds, key=lambda each: funds[each].portfolio.assets.market_value.sum())
    if name not in funds:
        raise InputError(f"{closing.config.place('optimise.fund')}: found {name!r}, expected one of {', '.join(funds)}")
    return name


def new_hedges(closing: Closing) -> dict[str, HedgeTerms]:
    return {name: terms for name, choice in closing.config.optimise.hedges.items() if (terms := choice.terms)}


def choices_of(closing: Closing) -> Choices:
    config, name = closing.config, fund_to_trade(closing)
    fund, settings = closing.company.funds[name], config.optimise
    today = allocation_of(fund)
    years = today.reinvestment_maturity
    usual_years = max(years - _YEARS_EITHER_WAY, 1), min(years + _YEARS_EITHER_WAY, _LONGEST_PURCHASE)
    ranges: dict[str, tuple[float, float]] = {
        kind: _weights(closing, fund, today, kind) for kind in ("equity", "property")
    }
    ranges["reinvestment_maturity"] = settings.reinvestment_maturity or usual_years
    ranges |= {HEDGE + hedge: choice.nominal for hedge, choice in settings.hedges.items()}
    if fund.settings.rules.equity_weight and ranges["equity"] != (today.equity, today.equity):
        raise InputError(
            f"{config.place('optimise.equity')}: found other weights than today's, "
            f"and {config.fund_key(name, 'rules.equity_weight')} sets that weight. "
            f"Expected today's {today.equity:.6g} for both ends"
        )
    _require_known_hedges(closing, fund, today)
    _require_enough_bonds(closing, fund, today, ranges)
    choices = Choices(today, ranges)
    if not choices.free:
        raise InputError(f"{config.place('optimise')}: found every choice fixed, expected a range for at least one")
    return choices


def _weights(closing: Closing, fund: Fund, today: Allocation, kind: str) -> tuple[float, float]:
    target, held, given = getattr(today, kind), direct_weights(fund)[kind], getattr(closing.config.optimise, kind)
    lowest = max(target - held, 0.0)
    if given is None:
        is_fixed = not held or (kind == "equity" and fund.settings.rules.equity_weight)
        return (target, target) if is_fixed else (max(target / 2, lowest), 1.5 * target)
    place = closing.config.place(f"optimise.{kind}")
    if all(abs(end - target) <= _SAME_WEIGHT for end in given):
        return target, target
    if not held:
        raise InputError(
            f"{place}: found other weights than today's, expected {target:.6g} for both ends, "
            f"as the fund has no line of {kind} to buy more of"
        )
    if given[0] < lowest - 1e-9:
        shown = at_least(lowest - 1e-9, 4)
        raise InputError(
            f"{place}: found {100 * given[0]:.10g}%, expected at least {shown:.2%}, "
            "which sells all that is held directly"
        )
    return given[0], given[1]


def _require_known_hedges(closing: Closing, fund: Fund, today: Allocation) -> None:
    config, room = closing.config, LONGEST_MATURITY - closing.model.generator.horizon
    for name, choice in config.optimise.hedges.items():
        place, terms = config.place(f"optimise.hedges.{name}"), choice.terms
        if terms is None and not today.hedges.get(name):
            held = f"one of the derivatives {', '.join(today.hedges)}, or " if today.hedges else ""
            raise InputError(f"{place}: found no such derivative; expected {held}the kind and terms of a new one")
        if terms and name in fund.portfolio.assets.id:
            raise InputError(f"{place}: found terms for the id of an asset line, expected nominal alone or another id")
        if terms and terms.maturity + terms.tenor > room:
            raise InputError(f"{place}: found {terms.maturity + terms.tenor} years in all, expected at most {room}")


def _require_enough_bonds(
    closing: Closing, fund: Fund, today: Allocation, ranges: dict[str, tuple[float, float]]
) -> None:
    total = float(fund.portfolio.assets.market_value.sum())
    most = sum(ranges[kind][1] - getattr(today, kind) for kind in ("equity", "property"))
    for name, price in hedge_prices(fund, new_hedges(closing)).items():
        changes = (end - today.hedges.get(name, 0.0) for end in ranges.get(HEDGE + name, ()))
        most += max((price * change for change in changes), default=0.0) / total
    bonds = direct_weights(fund)["bonds"]
    place = closing.config.place("optimise")
    if bonds <= 0:
        raise InputError(
            f"{place}: found a fund that holds no bonds directly, expected some, as every trade is settled in them"
        )
    if most >= bonds:
        raise InputError(
            f"{place}: found bounds that spend up to {most:.2%} of the assets, "
            f"expected less than the {bonds:.2%} in bonds, which pay for it"
        )
    highest = ranges["equity"][1] + ranges["property"][1] + fund.target_weights["cash"]
    if highest > 1:
        raise InputError(
            f"{place}: found weights of equity, property and cash that add up to as much as {100 * highest:.10g}%, "
            "expected at most 100%"
        )
