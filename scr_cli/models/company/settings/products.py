"""The costs of policies, and what one named product may have of its own."""

from pydantic import Field

from scr_cli.settings import Amount, Rate, Settings, Share

USUAL_INFLATION = 0.02
_SMALL_SHARE = Field(default=0.0, ge=0, le=0.1)
_OWN_SMALL_SHARE = Field(default=None, ge=0, le=0.1)


class Expenses(Settings):
    """The insurer's own costs, which the risk factor and the shock of expenses move."""

    per_policy: Amount = 0.0
    """For the first year, on the policies in force at its start."""
    on_reserves: float = Field(default=0.003, ge=0, le=0.1)
    """Of opening reserves, in euros and in units."""
    on_premiums: float = _SMALL_SHARE
    """Of the year's premiums."""
    on_benefits: float = _SMALL_SHARE
    """Of the year's benefits."""
    on_assets: float = _SMALL_SHARE
    """Of the opening market value of the asset list."""
    fixed: Amount = 0.0
    """The fund's, for the first year. It then follows the planned number of policies, whatever lapses really do."""
    inflation: Rate | None = None
    """Of the cost per policy and of the fixed cost. If left out, the break-even curve of `market.inflation`, or 2%
    without one. Either way, those costs also bear the surprises of that price index.
    """


class Commissions(Settings):
    """Paid to distributors. They are contractual, so the formula's shock of expenses alone moves them."""

    on_reserves: float = _SMALL_SHARE
    """Of opening reserves in euros."""
    on_units: float = _SMALL_SHARE
    """Of opening reserves in units."""
    on_premiums: float = _SMALL_SHARE
    """Of the year's premiums."""


class OwnExpenses(Settings):
    per_policy: Amount | None = None
    on_reserves: float | None = _OWN_SMALL_SHARE
    on_premiums: float | None = _OWN_SMALL_SHARE
    on_benefits: float | None = _OWN_SMALL_SHARE


class OwnCommissions(Settings):
    on_reserves: float | None = _OWN_SMALL_SHARE
    on_units: float | None = _OWN_SMALL_SHARE
    on_premiums: float | None = _OWN_SMALL_SHARE


class OwnLapses(Settings):
    structural: tuple[Share, ...] | None = Field(default=None, min_length=1)
    partial: tuple[Share, ...] | None = Field(default=None, min_length=1)
    penalty_years: int | None = Field(default=None, ge=0, le=100)
    dynamic_weight: float | None = Field(default=None, ge=0, le=5)


class ProductSettings(Settings):
    """A key that is left out is the fund's."""

    lapses: OwnLapses = OwnLapses()
    expenses: OwnExpenses = OwnExpenses()
    commissions: OwnCommissions = OwnCommissions()
    group_pension: bool = False
    """A group pension contract of article 142(6)(a), which bears the higher mass lapse."""
