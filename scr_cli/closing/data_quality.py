"""The review of one closing's inputs: every doubt about its files and settings, and what is done about them."""

import logging
from collections.abc import Collection, Iterator
from dataclasses import replace

from scr_cli.closing.closing import Closing
from scr_cli.closing.filing_doubts import filing_doubts
from scr_cli.closing.idle_doubts import idle_doubts
from scr_cli.closing.law_doubts import law_doubts
from scr_cli.closing.left_out_doubts import left_out_doubts
from scr_cli.closing.product_doubts import product_doubts
from scr_cli.closing.rule_doubts import LARGEST_USUAL_REALLOCATION, rule_doubts
from scr_cli.closing.scale_doubts import scale_doubts
from scr_cli.config.schema import Config
from scr_cli.config.usual import Base, unusual_fund_settings, unusual_settings
from scr_cli.errors import InputError
from scr_cli.inputs import intake
from scr_cli.inputs.doubts import WHOLE_FUND_KINDS, Doubt
from scr_cli.messages import join, say
from scr_cli.models.assets import BOND_KINDS, EQUITY_KINDS, Assets
from scr_cli.models.company.fund import Fund
from scr_cli.models.company.profile import Profile, profile
from scr_cli.names import name_key

log = logging.getLogger(__name__)

# Of today's reserves. On the sample, a horizon that leaves this much adds some ten points to the ratio.
_MOST_LEFT_AT_HORIZON = 0.075
_USUAL_EXPENSE_RATIO = (0.0005, 0.02)
_SMALLEST_USUAL_ADJUSTMENT = 0.001


def review(closing: Closing) -> list[Doubt]:
    """Once the files have been read. Those that are not accepted come first, and the largest of them before all."""
    config, reserves = closing.config, None
    with closing.intake.opened():
        for each in (*_dropped_options(config), *idle_doubts(closing)):
            intake.doubt(each)
        if closing.has_fund:
            amounts = _amounts(closing.company.funds.values())
            reserves = amounts["reserves"]
            for each in (*unusual_settings(config, amounts), *_company_doubts(closing, amounts)):
                intake.doubt(each)
    doubts = [
        replace(each, at_stake=reserves) if each.at_stake is None and each.kind in WHOLE_FUND_KINDS else each
        for each in closing.intake.doubts
    ]
    return sorted(doubts, key=lambda each: (each.accepted, -(each.at_stake or 0)))


def announce(doubts: list[Doubt], notes: list[str]) -> None:
    for text in notes:
        log.info("%s", text)
    for each in doubts:
        if each.accepted:
            log.info("accepted doubt: %s", each.text())
        else:
            log.warning("doubt: %s", each.text())


def require_no_open_doubt(config: Config, doubts: list[Doubt]) -> None:
    open_doubts = [each for each in doubts if not each.accepted]
    if config.data_quality == "strict" and open_doubts:
        lines = [f"doubt: {each.text()}" for each in open_doubts]
        lines.append(f"{config.place('data_quality')}: found strict, so each doubt above must be mended or accepted")
        raise InputError("\n".join(lines))


def idle_acceptances(closing: Closing, doubts: list[Doubt]) -> list[str]:
    """Notes on the accepted doubts that did not arise, which would hide the next slip of their kind."""
    raised: set[str] = {each.kind for each in doubts}
    raised |= {name_key(f"{each.kind}:{subject}") for each in doubts for subject in each.subjects}
    idle = [name for name in closing.config.accepted_doubts if name_key(name) not in raised]
    return [say("accepted_doubts: there is no doubt {name}, so it can be taken off the list", name) for name in idle]


def _amounts(funds: Collection[Fund]) -> dict[Base, float]:
    assets = Assets.joined([fund.portfolio.assets for fund in funds])

    def held(*kinds: str) -> float:
        return float(assets.market_value[assets.of_kind(*kinds)].sum())

    return {
        "reserves": sum(fund.portfolio.reserves + fund.portfolio.units for fund in funds),
        "assets": float(assets.market_value.sum()),
        "bonds": held(*BOND_KINDS),
        "equity": held(*EQUITY_KINDS),
        "property": held("property"),
    }


def _dropped_options(config: Config) -> Iterator[Doubt]:
    for key, options in config.document.dropped.items():
        name = ".".join(map(str, key))
        found = say("a table in place of an inherited one, without its options {options}", join(options))
        advice = say("Setting {name}.file alone keeps the options of a single table", name)
        yield Doubt("unused_option", config.place(name), found, say("to keep or restate them"), None, (name,), advice)


def _company_doubts(closing: Closing, amounts: dict[Base, float]) -> Iterator[Doubt]:
    config = closing.config
    yield from _unit_doubts(closing, amounts["assets"])
    for name, fund in closing.company.funds.items():
        own_amounts, figures = _amounts([fund]), profile([fund])
        yield from unusual_fund_settings(config, name, own_amounts)
        yield from _horizon_doubts(config, name, figures, own_amounts["reserves"])
        yield from _expense_doubts(config, name, figures, own_amounts["reserves"])
        yield from _allocation_doubts(config, name, own_amounts)
        yield from _impairment_doubts(config, name, fund)
        yield from product_doubts(config, name, fund)
        yield from scale_doubts(closing, name, fund)
    yield from rule_doubts(closing)
    yield from law_doubts(closing)
    yield from filing_doubts(closing, amounts["reserves"])
    yield from left_out_doubts(closing)
    yield from _adjustment_doubts(closing, amounts["equity"])


def _unit_doubts(closing: Closing, assets: float) -> Iterator[Doubt]:
    config = closing.config
    floor = closing.regime_in_force.mcr.absolute_floor
    # An SCR is a few percent of assets, so with under ten floors of assets the floor exceeds it.
    if assets < 10 * floor:
        found = say(
            "assets of {assets:,.0f} in {amount_unit}, beside an MCR that is never under {floor:,.10g}",
            assets,
            config.amount_unit,
            floor,
        )
        advice = (
            say("If every amount is in thousands or millions, say so with amount_unit") if config.unit_size == 1 else ""
        )
        usual = say("assets of over ten times that floor")
        yield Doubt("amount_unit", config.place("amount_unit"), found, usual, floor, advice=advice)


def _horizon_doubts(config: Config, fund: str, figures: Profile, reserves: float) -> Iterator[Doubt]:
    left = figures.reserves_at_horizon
    if left > _MOST_LEFT_AT_HORIZON * reserves:
        years, share = config.funds[fund].horizon, left / reserves
        whose = say("the reserves of {fund}", fund) if len(config.funds) > 1 else say("today's reserves")
        found = say(
            "{years} years, which leave {share:.0%} of {whose} in force before dynamic lapses", years, share, whose
        )
        usual = say("a horizon that leaves at most {most:.1%}", _MOST_LEFT_AT_HORIZON)
        advice = say("They are paid out then, which cuts their guarantees short")
        yield Doubt("horizon", config.place(config.fund_key(fund, "horizon")), found, usual, left, advice=advice)


def _expense_doubts(config: Config, fund: str, figures: Profile, reserves: float) -> Iterator[Doubt]:
    ratio, (low, high) = figures.expense_ratio, _USUAL_EXPENSE_RATIO
    if ratio is not None and not low <= ratio <= high:
        key = config.fund_key(fund, "expenses")
        found = say("expenses of {ratio:.2%} of reserves in the first year", ratio)
        yield Doubt("setting", config.place(key), found, say("{low:.2%} to {high:.0%}", low, high), reserves, (key,))


def _allocation_doubts(config: Config, fund: str, amounts: dict[Base, float]) -> Iterator[Doubt]:
    targets = config.funds[fund].investment.target_weights
    if targets is None:
        return
    kinds: tuple[Base, ...] = ("equity", "property")
    for kind in kinds:
        target, held = getattr(targets, kind), amounts[kind] / amounts["assets"]
        if abs(target - held) > LARGEST_USUAL_REALLOCATION:
            key = config.fund_key(fund, f"investment.target_weights.{kind}")
            holder = say("the fund {fund}", fund) if len(config.funds) > 1 else say("the asset list")
            found = say("{target:.1%}, where {holder} holds {held:.1%}", target, holder, held)
            usual = say("a target within {most:.0f} points of today's weight", 100 * LARGEST_USUAL_REALLOCATION)
            yield Doubt("setting", config.place(key), found, usual, abs(target - held) * amounts["assets"], (key,))


def _impairment_doubts(config: Config, name: str, fund: Fund) -> Iterator[Doubt]:
    booked = float(fund.portfolio.assets.terms["impairment"].sum())
    if booked and not fund.settings.accounting.lasting_impairment:
        key = config.fund_key(name, "accounting.lasting_impairment")
        usual = say("true, where the asset list has a column impairment")
        advice = say("Without it, none is ever reversed")
        yield Doubt("setting", config.place(key), "false", usual, booked, (key,), advice)


def _adjustment_doubts(closing: Closing, equity: float) -> Iterator[Doubt]:
    key, value = "standard_formula.symmetric_adjustment", closing.config.standard_formula.symmetric_adjustment
    bound = closing.regime_in_force.equity.adjustment_bound
    if value and not _SMALLEST_USUAL_ADJUSTMENT <= abs(value) <= bound:
        found = say("{value:g}", value) + (
            say(", which is clipped to ±{bound:.0%}", bound) if abs(value) > bound else ""
        )
        usual = say(
            "{least:.1%} to the regime's bound of {bound:.0%}, of either sign", _SMALLEST_USUAL_ADJUSTMENT, bound
        )
        yield Doubt("setting", closing.config.place(key), found, usual, equity, (key,))
