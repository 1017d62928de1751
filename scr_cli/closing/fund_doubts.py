"""Doubts about settings that do not suit one fund's policies and assets, or that its products need and lack."""

from collections.abc import Collection, Iterator

from scr_cli.closing.fund_profile import profile
from scr_cli.config.schema import SIMULATIONS, Config
from scr_cli.config.usual import Base, unusual_fund_settings
from scr_cli.inputs.doubts import Doubt
from scr_cli.messages import say
from scr_cli.models.assets import BOND_KINDS, EQUITY_KINDS, Assets
from scr_cli.models.company.fund import Fund
from scr_cli.models.company.products.annuities.product import Annuities
from scr_cli.models.company.regulated import RegulatedCompany
from scr_cli.numerics.arrays import Floats

# Of today's reserves. On the sample, a horizon that leaves this much adds some ten points to the ratio.
_MOST_LEFT_AT_HORIZON = 0.075
_USUAL_EXPENSE_RATIO = (0.0005, 0.02)
_MOST_LAPSES_OF_A_PER = 0.03
_LARGEST_REALLOCATION = 0.15
_LARGEST_TARGET_GAP = 0.03
_MOST_SURRENDERS = 0.4


def amounts_of(funds: Collection[Fund]) -> dict[Base, float]:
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


class FundReview:
    def __init__(self, config: Config, name: str, fund: Fund) -> None:
        self._config, self._name, self._fund = config, name, fund
        self._amounts, self._profile = amounts_of([fund]), profile([fund])

    def doubts(self) -> Iterator[Doubt]:
        yield from unusual_fund_settings(self._config, self._name, self._amounts)
        yield from self._of_run_off()
        yield from self._of_assets()
        yield from self._of_products()

    def _doubt(self, key: str, found: str, usual: str, at_stake: float, advice: str = "") -> Doubt:
        return self._config.doubt(self._config.fund_key(self._name, key), found, usual, at_stake, advice)

    def _of_run_off(self) -> Iterator[Doubt]:
        left, reserves = self._profile.reserves_at_horizon, self._amounts["reserves"]
        if left > _MOST_LEFT_AT_HORIZON * reserves:
            years, share = self._fund.settings.horizon, left / reserves
            whose = (
                say("the reserves of {fund}", self._name) if len(self._config.funds) > 1 else say("today's reserves")
            )
            found = say(
                "{years} years, which leave {share:.0%} of {whose} in force before dynamic lapses", years, share, whose
            )
            usual = say("a horizon that leaves at most {most:.1%}", _MOST_LEFT_AT_HORIZON)
            advice = say("They are paid out then, which cuts their guarantees short")
            yield Doubt("horizon", self._config.fund_place(self._name, "horizon"), found, usual, left, advice=advice)
        ratio, (low, high) = self._profile.expense_ratio, _USUAL_EXPENSE_RATIO
        if ratio is not None and not low <= ratio <= high:
            found = say("expenses of {ratio:.2%} of reserves in the first year", ratio)
            yield self._doubt("expenses", found, say("{low:.2%} to {high:.0%}", low, high), reserves)

    def _of_assets(self) -> Iterator[Doubt]:
        settings, assets = self._fund.settings, self._amounts["assets"]
        targets = settings.investment.target_weights
        kinds: tuple[Base, ...] = ("equity", "property") if targets else ()
        for kind in kinds:
            target, held = getattr(targets, kind), self._amounts[kind] / assets
            if abs(target - held) > _LARGEST_REALLOCATION:
                holder = say("the fund {fund}", self._name) if len(self._config.funds) > 1 else say("the asset list")
                found = say("{target:.1%}, where {holder} holds {held:.1%}", target, holder, held)
                usual = say("a target within {most:.0f} points of today's weight", 100 * _LARGEST_REALLOCATION)
                yield self._doubt(f"investment.target_weights.{kind}", found, usual, abs(target - held) * assets)
        booked = float(self._fund.portfolio.assets.terms["impairment"].sum())
        if booked and not settings.accounting.lasting_impairment:
            usual = say("true, where the asset list has a column impairment")
            advice = say("Without it, none is ever reversed")
            yield self._doubt("accounting.lasting_impairment", "false", usual, booked, advice)

    def _of_products(self) -> Iterator[Doubt]:
        fund, config = self._fund, self._config
        if fund.savings.has_units().any() and fund.settings.unit_linked is None:
            found = say("nothing, so units are all equity and bear no fund charge")
            yield self._doubt("unit_linked", found, say("their mix and their charges"), fund.portfolio.units)
        highest = fund.savings.merged.decrements["lapse_rate"].max(initial=0)
        if fund.settings.per and highest > _MOST_LAPSES_OF_A_PER:
            found = say("structural lapses of up to {highest:.1%} in a PER", highest)
            usual = say(
                "at most {most:.0%}, and a dynamic_weight of 0, as its savings are locked in", _MOST_LAPSES_OF_A_PER
            )
            yield self._doubt("lapses", found, usual, float(fund.savings.points.savings.sum()))
        annuities = [each for each in fund.products.values() if isinstance(each, Annuities) and each.class_count]
        if annuities and any(map(config.has, SIMULATIONS)) and "longevity" not in fund.basis.real_world.factors:
            reserves = sum(float(each.classes["reserve"].sum()) for each in annuities)
            found = say("no longevity, so the simulated SCR leaves that risk out")
            yield config.doubt(
                "market.real_world.factors", found, say("to list it where there are annuities"), reserves
            )

    def rule_doubts(self, alone: RegulatedCompany) -> Iterator[Doubt]:
        """Users' rules, tried on the forward path. One that fails is refused, and one that starts oddly is doubted."""
        for rule, found, usual in _odd_starts(alone):
            if getattr(self._fund.settings.rules, rule) is not None:
                yield self._doubt(
                    f"rules.{rule}", say("a rule that {found}", found), usual, self._fund.portfolio.reserves
                )


def _odd_starts(fund: RegulatedCompany) -> Iterator[tuple[str, str, str]]:
    """Each rule whose effect in the first year is unusual, with what it does and what is usual."""
    accounts = fund.ledger(fund.generator.forward_table())

    def share(top: str, bottom: str, year: int = 1) -> float:
        whole: Floats = accounts[bottom][year, 0]
        return float(accounts[top][year, 0] / whole) if whole > 0 else 0.0

    target = share("target_interest", "staying_reserves")
    known_rates = accounts["market_rate"][1, 0], fund.variables(fund.today())["credited_rate"][0]
    if target > max(*known_rates, share("guaranteed_interest", "staying_reserves")) + _LARGEST_TARGET_GAP:
        usual = say("at most {most:.0f} points over the market rate and last year's", 100 * _LARGEST_TARGET_GAP)
        yield "target_rate", say("aims at {target:.2%} in the first year", target), usual
    surrenders = share("surrenders", "opening_reserves")
    if surrenders > _MOST_SURRENDERS:
        found = say("has {surrenders:.0%} lapse in the first year", surrenders)
        yield "dynamic_lapse", found, say("at most {most:.0%}", _MOST_SURRENDERS)
    before, after = (share("equity", "market_assets", year) for year in (0, 1))
    if abs(after - before) > _LARGEST_REALLOCATION:
        found = say("takes equity from {before:.1%} to {after:.1%} in the first year", before, after)
        yield "equity_weight", found, say("a move of at most {most:.0f} points", 100 * _LARGEST_REALLOCATION)
