"""A fund's tables of mortality and lapses. Each file is read once, however many funds and products name it."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from scr_cli.config.model import EuroFundSettings
from scr_cli.errors import InputError
from scr_cli.inputs.lapse_tables import LapseSource, read_lapse_table
from scr_cli.inputs.mortality import OLDEST, Mortality, MortalitySource, read_mortality
from scr_cli.inputs.plausibility.mortality import doubt_mortality
from scr_cli.inputs.policies import Lives
from scr_cli.inputs.problems import all_of
from scr_cli.models.assets import Assets
from scr_cli.models.company.portfolio import THE_FUND, LapseTable, Portfolio
from scr_cli.models.company.products.annuities.product import Annuities
from scr_cli.models.company.products.product import Product
from scr_cli.models.company.products.savings.retirement import savings_points
from scr_cli.numerics.arrays import Columns

_MORTALITY_KEYS = ("mortality", "annuity_mortality", "annuity_tariff")


@dataclass(frozen=True)
class FundTables:
    mortality: Mapping[str, Mortality]
    """By config key."""
    own_mortality: Mapping[str, Mortality]
    """By product, as is the next."""
    lapses: Mapping[str, LapseTable]

    @property
    def tariff(self) -> Mortality | None:
        return self.mortality.get("annuity_tariff") or self.mortality.get("annuity_mortality")

    def lives(self, product: type[Product]) -> Lives | None:
        """What the ages of that product's policies are checked against."""
        if product.mortality not in self.mortality:
            return None
        # Rows that name no product are sold under the product's own name.
        by_product = dict(self.own_mortality)
        if product.name in by_product:
            by_product[""] = by_product[product.name]
        return Lives(self.mortality[product.mortality], by_product, self.tariff if product is Annuities else None)

    def doubt_lives(self, product: type[Product], rows: Columns) -> None:
        lives = self.lives(product)
        if lives is None or "sex" not in rows:
            return
        names = rows.get("product", np.full(len(rows["id"]), ""))
        amounts = rows["reserve"] + rows.get("unit_reserve", 0)
        doubt_mortality(lives.table, rows["sex"], amounts * ~np.isin(names, list(lives.by_product)))
        for name, table in lives.by_product.items():
            doubt_mortality(table, rows["sex"], amounts * (names == name))

    def portfolio(self, policies: Mapping[str, Columns], assets: Assets) -> Portfolio:
        death_rates = {key: table.death_rates for key, table in self.mortality.items()}
        own_death_rates = {name: table.death_rates for name, table in self.own_mortality.items()}
        return Portfolio(policies, assets, death_rates, own_death_rates, self.lapses)

    def require_annuitants(self, portfolio: Portfolio, settings: EuroFundSettings, key: str) -> None:
        """Each saver of a PER must be in the annuitants' tables, and still have years to live there at retirement."""
        if not settings.converted_share:
            return
        points = savings_points(portfolio, settings)
        savers = points.take(points.term < settings.horizon)
        for table in filter(None, (self.mortality["annuity_mortality"], self.tariff)):
            is_unknown = table.death_rates[savers.sex, savers.age, savers.term] == 1
            for saver in np.flatnonzero(is_unknown)[:1]:
                age = savers.age[saver]
                raise InputError(
                    f"{key}: {table.name} has no survivors of the generation aged {age} today past the age of "
                    f"{age + savers.term[saver]}, when the saver {savers.id[saver]!s} retires; expected it to have some"
                )


class TableReader:
    def __init__(self, today: datetime.date) -> None:
        self._today = today
        self._known: dict[tuple[type, str], Mortality | LapseTable] = {}

    def of(self, settings: EuroFundSettings) -> FundTables:
        products = settings.products.items()
        sources: dict[str, Mapping[str, Any]] = {
            "mortality": {key: getattr(settings, key) for key in _MORTALITY_KEYS},
            "own_mortality": {name: own.mortality for name, own in products},
            "lapses": {THE_FUND: settings.lapses.table} | {name: own.lapses.table for name, own in products},
        }
        return FundTables(**all_of({field: partial(self._each, given) for field, given in sources.items()}))

    def _each(self, sources: Mapping[str, Any]) -> dict[str, Any]:
        """Those that are given."""
        return all_of({key: partial(self._read, source) for key, source in sources.items() if source})

    def _read(self, source: MortalitySource | LapseSource) -> Mortality | LapseTable:
        key = type(source), source.model_dump_json()
        if key not in self._known:
            if isinstance(source, MortalitySource):
                self._known[key] = read_mortality(source, OLDEST + 1, self._today)
            else:
                self._known[key] = read_lapse_table(source)
        return self._known[key]
