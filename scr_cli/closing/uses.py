"""Each value that the config writes, and where it would act: on the closing, or on some funds and their products."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from scr_cli.closing.closing import Closing
from scr_cli.config.document import Key
from scr_cli.config.model import SHARED_KEYS, CompanySettings, EuroFundSettings
from scr_cli.config.schema import Config
from scr_cli.inputs.curve import CurveSource
from scr_cli.inputs.source import TableSource
from scr_cli.models.company.fund import Fund
from scr_cli.settings import Settings

Path = tuple[str, ...]


@dataclass(frozen=True)
class Use:
    """One value, in one of the places where it would act."""

    closing: Closing
    key: Path
    """As a lone euro fund would write it for all its products, such as model.lapses.partial."""
    value: Any
    fund_name: str = ""
    product: str = ""
    """If the value is one product's own."""

    @property
    def config(self) -> Config:
        return self.closing.config

    @property
    def settings(self) -> EuroFundSettings:
        return self.config.funds[self.fund_name]

    @property
    def fund(self) -> Fund:
        return self.closing.company.funds[self.fund_name]

    @property
    def funds(self) -> list[Fund]:
        """Its own, or all of them for a key outside `model`."""
        if self.fund_name:
            return [self.fund]
        return list(self.closing.company.funds.values()) if self.closing.has_fund else []

    @property
    def plan_sells(self) -> bool:
        return any(self.config.orsa.premiums_by_year)

    @property
    def plan_sells_other_contracts(self) -> bool:
        """Only the ORSA reads those, so here they may be of any kind."""
        return self.plan_sells and self.config.orsa.new_business is not None

    def reaches(self, product: str) -> bool:
        """Whether that product follows this value, and not one of its own."""
        if self.product or not self.fund_name:
            return self.product in ("", product)
        own, key = self.settings.products.get(product), self.key[1:]
        if key == ("lapses", "structural") and own and own.lapses.table:
            return False
        # A product's own table of lapses may leave it the fund's partial surrenders.
        return key in (("lapses", "table"), ("mortality",)) or value_at(own, key) is None

    def spellings(self, key: Path) -> list[Key]:
        """The places where the config may write that other key, for the same fund and product."""
        if key[0] != "model":
            return [key]
        owners: list[Path] = [("model",), ("model", "funds", self.fund_name)]
        owners += [(*owner, "products", self.product) for owner in owners]
        return [(*owner, *key[1:]) for owner in owners]


def written_values(config: Config) -> Iterator[tuple[Path, Any]]:
    """Those that differ from their defaults. A list or a table is one value."""
    return _written(config, config.document.values, ())


def uses_of(closing: Closing, key: Path, value: Any) -> list[Use]:
    """There is none for a company's value that no fund takes."""
    config = closing.config
    if key[0] != "model" or not config.funds or key[1] == "kind":
        return [Use(closing, key, value)]
    own_key, names = key[1:], list(config.funds)
    if own_key[0] == "funds":
        own_key, names = own_key[2:], [own_key[1]]
    elif isinstance(config.model, CompanySettings) and own_key[0] in SHARED_KEYS:
        names = [name for name in names if _is_same(value_at(config.funds[name], own_key), value)]
    product = ""
    if own_key[0] == "products":
        own_key, product = own_key[2:], own_key[1]
    return [Use(closing, ("model", *own_key), value, name, product) for name in names]


def value_at(settings: Any, key: Path) -> Any:
    """None where there is no such key."""
    for part in key:
        settings = settings.get(part) if isinstance(settings, dict) else getattr(settings, part, None)
    return settings


def _written(section: Settings | dict[str, Any], written: dict[str, Any], key: Path) -> Iterator[tuple[Path, Any]]:
    for name, text in written.items():
        value = value_at(section, (name,))
        if _is_section(value):
            yield from _written(value, text if isinstance(text, dict) else {}, (*key, name))
        elif value != _default(section, name):
            yield (*key, name), value


def _default(section: Settings | dict[str, Any], name: str) -> Any:
    field = None if isinstance(section, dict) else type(section).model_fields.get(name)
    return field.get_default(call_default_factory=True) if field else None


def _is_section(value: Any) -> bool:
    if isinstance(value, dict):
        return all(isinstance(name, str) for name in value)
    return isinstance(value, CurveSource) or (isinstance(value, Settings) and not isinstance(value, TableSource))


def _is_same(own: Any, shared: Any) -> bool:
    """A fund may add its own reading options to the company's table."""
    return bool(getattr(own, "file", own) == getattr(shared, "file", shared))
