"""The config's section `model`: a euro fund, a company of funds, or a reference contract."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from scr_cli.inputs.assets.files import AssetSource
from scr_cli.inputs.lapse_tables import LapseSource
from scr_cli.inputs.mortality import MortalitySource
from scr_cli.inputs.policies import PolicySource
from scr_cli.inputs.source import Name, TableSource, listed
from scr_cli.models.company.settings.fund import Assumptions, FundSettings
from scr_cli.models.company.settings.products import OwnLapses, ProductSettings
from scr_cli.models.company.settings.savings import Lapses
from scr_cli.models.reference.one_stock import CliquetSettings, MinimumRateSettings, OptionSettings
from scr_cli.models.reference.participating import ParticipatingSettings

_MOST_FUNDS = 50


class LapsesSection(Lapses):
    table: LapseSource | None = None
    """Rates by seniority, or by age and seniority, in place of `structural`; and of `partial`, if it has those."""


class OwnLapsesSection(OwnLapses):
    table: LapseSource | None = None


class ProductSection(ProductSettings):
    """A key that is left out is the fund's."""

    lapses: OwnLapsesSection = OwnLapsesSection()
    mortality: MortalitySource | None = None


class AssumptionsSection(Assumptions):
    """With the files that they may name."""

    lapses: LapsesSection = LapsesSection()
    """Surrenders: structural ones, and dynamic ones that follow the market."""
    products: dict[Name, ProductSection] = Field(default_factory=dict)
    """By the name that policies have in their column `product`: what differs from the fund's."""
    mortality: MortalitySource | None = None
    """Of savers. It is needed with `model_points`."""
    annuity_mortality: MortalitySource | None = None
    """Of annuitants, as a best estimate. It is needed with `annuities`, and in a PER."""
    annuity_tariff: MortalitySource | None = None
    """The table on which annuities are reserved and bought, if it is not `annuity_mortality`."""
    fund_holdings: Annotated[tuple[TableSource, ...], Field(min_length=1), BeforeValidator(listed)] | None = None
    """What the asset list's investment funds hold: one table, or a list of them, each of which may be a TPT. A fund
    that they leave out is type 2 equity."""


class EuroFundSettings(AssumptionsSection, FundSettings):
    kind: Literal["euro_fund"] = "euro_fund"
    model_points: PolicySource | None = None
    """Savings, in euros and in units. A fund needs these, or `annuities`, or both."""
    annuities: PolicySource | None = None
    assets: Annotated[tuple[AssetSource, ...], Field(min_length=1), BeforeValidator(listed)]
    """One table, or a list of them."""

    @model_validator(mode="after")
    def _has_policies_and_their_lives(self) -> Self:
        if not any(getattr(self, key) for key in FUND_ONLY_KEYS - {"assets", "opening"}):
            raise ValueError("found no policies; expected model_points, annuities or both")
        if self.model_points and not self.mortality:
            raise ValueError("found model_points and no mortality; expected the table that savers follow")
        if (self.annuities or self.converted_share) and not self.annuity_mortality:
            raise ValueError("found no annuity_mortality; expected the table that annuitants follow")
        return self

    @property
    def funds(self) -> dict[str, "EuroFundSettings"]:
        """It is a company of one fund."""
        return {self.kind: self}


def _fund_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w -]{0,39}", name):
        raise ValueError(
            "expected a fund's name of up to 40 letters, digits, spaces, - and _, that starts with no space or -"
        )
    return name


def _in_order_of_name(funds: dict[str, EuroFundSettings]) -> dict[str, EuroFundSettings]:
    """So that the order in which they are written changes no result."""
    return dict(sorted(funds.items()))


class CompanySettings(AssumptionsSection):
    kind: Literal["company"] = "company"
    funds: Annotated[
        dict[Annotated[str, AfterValidator(_fund_name)], EuroFundSettings],
        Field(min_length=1, max_length=_MOST_FUNDS),
        AfterValidator(_in_order_of_name),
    ]
    """By name, each with the keys of `euro_fund`. Any of those but its policies, `assets` and `opening` may also stand
    beside `funds`, where it holds for every fund that does not give its own.
    """

    @model_validator(mode="before")
    @classmethod
    def _hand_down(cls, values: Any) -> Any:
        if not isinstance(values, dict) or not isinstance(values.get("funds"), dict):
            return values
        if misplaced := [key for key in values if key in FUND_ONLY_KEYS]:
            raise ValueError(f"found {misplaced[0]} beside funds, expected it under each fund of a company")
        shared = {key: value for key, value in values.items() if key in SHARED_KEYS}
        funds = {name: _with_defaults(fund, shared) for name, fund in values["funds"].items()}
        return values | {"funds": funds}

    @model_validator(mode="after")
    def _one_rate_of_tax_and_no_cost_twice(self) -> Self:
        rates = {name: fund.taxes.corporate for name, fund in self.funds.items()}
        if len(set(rates.values())) > 1:
            found = ", ".join(f"{rate:g} for {name}" for name, rate in rates.items())
            raise ValueError(f"found taxes.corporate of {found}; expected one rate, as the company pays the tax")
        if self.expenses.fixed and len(self.funds) > 1:
            raise ValueError("found expenses.fixed beside funds, where each would pay it all; expected it under each")
        return self

    @model_serializer(mode="wrap")
    def _as_the_funds_have_it(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """What stands beside `funds` is already in each of them, where it may have been overridden."""
        return {key: value for key, value in dump(self).items() if key not in SHARED_KEYS}


SHARED_KEYS = CompanySettings.model_fields.keys() - {"kind", "funds"}
FUND_ONLY_KEYS = EuroFundSettings.model_fields.keys() - CompanySettings.model_fields.keys()


def _with_defaults(own: Any, shared: Any) -> Any:
    """Mappings merge key by key. A table is taken whole, since its reading options belong to its file."""
    if not (isinstance(own, dict) and isinstance(shared, dict)) or "file" in own:
        return own
    if "structural" in own:
        # A table would come before the fund's own list.
        shared = {key: value for key, value in shared.items() if key != "table"}
    return shared | {key: _with_defaults(value, shared.get(key)) for key, value in own.items()}


class MinimumRateSection(MinimumRateSettings):
    mortality: MortalitySource
    """Its men's table is used."""


def _euro_fund_by_default(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    return {"kind": "company" if "funds" in value else "euro_fund"} | value


InsurerSettings = EuroFundSettings | CompanySettings
ReferenceSettings = ParticipatingSettings | CliquetSettings | OptionSettings | MinimumRateSection
ModelSettings = Annotated[
    InsurerSettings | ReferenceSettings, Field(discriminator="kind"), BeforeValidator(_euro_fund_by_default)
]
