"""Users' rules, tried on the forward path. One that fails there is refused, and one that starts oddly is doubted."""

from collections.abc import Iterator

from scr_cli.closing.closing import Closing
from scr_cli.inputs.doubts import Doubt
from scr_cli.messages import say
from scr_cli.models.company.regulated import RegulatedCompany
from scr_cli.numerics.arrays import Floats

LARGEST_USUAL_REALLOCATION = 0.15
_LARGEST_USUAL_TARGET_GAP = 0.03
_MOST_USUAL_SURRENDERS = 0.4


def rule_doubts(closing: Closing) -> Iterator[Doubt]:
    config = closing.config
    with_rules = [name for name, fund in config.funds.items() if fund.rules.model_dump(exclude_none=True)]
    if not with_rules:
        return
    closing.compile()
    alone = closing.company.each_fund()
    for name in with_rules:
        reserves = closing.company.funds[name].portfolio.reserves
        for rule, found, usual in _odd_starts(alone[name]):
            if getattr(config.funds[name].rules, rule) is not None:
                key = config.fund_key(name, f"rules.{rule}")
                yield Doubt("setting", config.place(key), say("a rule that {found}", found), usual, reserves, (key,))


def _odd_starts(fund: RegulatedCompany) -> Iterator[tuple[str, str, str]]:
    """Each rule whose effect in the first year is unusual, with what it does and what is usual."""
    accounts = fund.ledger(fund.generator.forward_table())

    def share(top: str, bottom: str, year: int = 1) -> float:
        whole: Floats = accounts[bottom][year, 0]
        return float(accounts[top][year, 0] / whole) if whole > 0 else 0.0

    target = share("target_interest", "staying_reserves")
    known_rates = accounts["market_rate"][1, 0], fund.variables(fund.today())["credited_rate"][0]
    if target > max(*known_rates, share("guaranteed_interest", "staying_reserves")) + _LARGEST_USUAL_TARGET_GAP:
        usual = say("at most {most:.0f} points over the market rate and last year's", 100 * _LARGEST_USUAL_TARGET_GAP)
        yield "target_rate", say("aims at {target:.2%} in the first year", target), usual
    surrenders = share("surrenders", "opening_reserves")
    if surrenders > _MOST_USUAL_SURRENDERS:
        yield (
            "dynamic_lapse",
            say("has {surrenders:.0%} lapse in the first year", surrenders),
            say("at most {most:.0%}", _MOST_USUAL_SURRENDERS),
        )
    before, after = (share("equity", "market_assets", year) for year in (0, 1))
    if abs(after - before) > LARGEST_USUAL_REALLOCATION:
        usual = say("a move of at most {most:.0f} points", 100 * LARGEST_USUAL_REALLOCATION)
        yield (
            "equity_weight",
            say("takes equity from {before:.1%} to {after:.1%} in the first year", before, after),
            usual,
        )
