"""Settings that a fund's products need and lack, or that do not suit them."""

from collections.abc import Iterator

from scr_cli.config.schema import Config
from scr_cli.inputs.doubts import Doubt
from scr_cli.messages import say
from scr_cli.models.company.fund import Fund
from scr_cli.models.company.products.annuities.product import Annuities

SIMULATIONS = ("nested", "accelerate", "anneal", "lsmc", "adaptive")
_MOST_USUAL_LAPSES_OF_A_PER = 0.03


def product_doubts(config: Config, name: str, fund: Fund) -> Iterator[Doubt]:
    if fund.savings.has_units().any() and fund.settings.unit_linked is None:
        key = config.fund_key(name, "unit_linked")
        found = say("nothing, so units are all equity and bear no fund charge")
        yield Doubt(
            "setting", config.place(key), found, say("their mix and their charges"), fund.portfolio.units, (key,)
        )
    yield from _per_doubts(config, name, fund)
    yield from _annuity_doubts(config, name, fund)


def _per_doubts(config: Config, name: str, fund: Fund) -> Iterator[Doubt]:
    highest = fund.savings.merged.decrements["lapse_rate"].max(initial=0)
    if fund.settings.per and highest > _MOST_USUAL_LAPSES_OF_A_PER:
        key, found = config.fund_key(name, "lapses"), say("structural lapses of up to {highest:.1%} in a PER", highest)
        usual = say(
            "at most {most:.0%}, and a dynamic_weight of 0, as its savings are locked in", _MOST_USUAL_LAPSES_OF_A_PER
        )
        yield Doubt("setting", config.place(key), found, usual, float(fund.savings.points.savings.sum()), (key,))


def _annuity_doubts(config: Config, name: str, fund: Fund) -> Iterator[Doubt]:
    annuities = [each for each in fund.products.values() if isinstance(each, Annuities) and each.class_count]
    reserves = sum(float(each.classes["reserve"].sum()) for each in annuities)
    if annuities and any(map(config.has, SIMULATIONS)) and "longevity" not in fund.basis.real_world.factors:
        key, found = "market.real_world.factors", say("no longevity, so the simulated SCR leaves that risk out")
        yield Doubt("setting", config.place(key), found, say("to list it where there are annuities"), reserves, (key,))
