"""Settings that a fund's products need and lack, or have and cannot use."""

from collections.abc import Iterator

from scr_cli.config.schema import Config
from scr_cli.inputs import intake
from scr_cli.inputs.doubts import Doubt
from scr_cli.models.company.fund import Fund
from scr_cli.models.company.products.annuities.product import Annuities

SIMULATIONS = ("nested", "accelerate", "anneal", "lsmc", "adaptive")
_MOST_USUAL_LAPSES_OF_A_PER = 0.03


def product_doubts(config: Config, name: str, fund: Fund) -> Iterator[Doubt]:
    if fund.savings.has_units().any() and fund.settings.unit_linked is None:
        key, found = config.fund_key(name, "unit_linked"), "nothing, so units are all equity and bear no fund charge"
        yield Doubt("setting", config.place(key), found, "their mix and their charges", fund.portfolio.units, (key,))
    yield from _per_doubts(config, name, fund)
    yield from _annuity_doubts(config, name, fund)
    _note_lists_beside_tables(config, name)


def _per_doubts(config: Config, name: str, fund: Fund) -> Iterator[Doubt]:
    highest = fund.savings.merged.decrements["lapse_rate"].max(initial=0)
    if fund.settings.per and highest > _MOST_USUAL_LAPSES_OF_A_PER:
        key, found = config.fund_key(name, "lapses"), f"structural lapses of up to {highest:.1%} in a PER"
        usual = f"at most {_MOST_USUAL_LAPSES_OF_A_PER:.0%}, and a dynamic_weight of 0, as its savings are locked in"
        yield Doubt("setting", config.place(key), found, usual, float(fund.savings.points.savings.sum()), (key,))


def _annuity_doubts(config: Config, name: str, fund: Fund) -> Iterator[Doubt]:
    annuities = [each for each in fund.products.values() if isinstance(each, Annuities) and each.class_count]
    reserves = sum(float(each.classes["reserve"].sum()) for each in annuities)
    if annuities and any(map(config.has, SIMULATIONS)) and "longevity" not in fund.basis.real_world.factors:
        key, found = "market.real_world.factors", "no longevity, so the simulated SCR leaves that risk out"
        yield Doubt("setting", config.place(key), found, "to list it where there are annuities", reserves, (key,))
    only_annuities = {product for each in annuities for product in each.sold_as.tolist()} - set(fund.savings.sold_as)
    for product in sorted(only_annuities):
        for setting in sorted({"lapses", "group_pension"} & fund.settings.of_product(product).model_fields_set):
            key = config.fund_key(name, f"products.{product}.{setting}")
            found = "a setting of lapses for annuities, which cannot be surrendered"
            yield Doubt("unused_option", config.place(key), found, "to leave it out", reserves, (key,))


def _note_lists_beside_tables(config: Config, name: str) -> None:
    settings = config.funds[name]
    sections = {"lapses": settings.lapses} | {
        f"products.{key}.lapses": own.lapses for key, own in settings.products.items()
    }
    for section, lapses in sections.items():
        if lapses.table is None:
            continue
        for rates in sorted({"structural", "partial"} & lapses.model_fields_set):
            place = config.place(config.fund_key(name, f"{section}.{rates}"))
            intake.note(f"{place}: where the lapse table has these rates, it takes their place")
