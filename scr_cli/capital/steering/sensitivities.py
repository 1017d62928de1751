"""The moves whose effect on the filed ratio is shown."""

import re
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from scr_cli.market.move import Move
from scr_cli.settings import Settings

BASE = "base"
_HALF_A_POINT = 0.005
DEFAULTS = {
    "rates_up": Move(rates=_HALF_A_POINT),
    "rates_down": Move(rates=-_HALF_A_POINT),
    "equity_up": Move(equity=0.25),
    "equity_down": Move(equity=-0.25),
    "property_up": Move(property=0.25),
    "property_down": Move(property=-0.25),
    "government_spreads_up": Move(government_spreads=_HALF_A_POINT),
    "corporate_spreads_up": Move(corporate_spreads=_HALF_A_POINT),
    "no_volatility_adjustment": Move(volatility_adjustment=0),
    "ufr_down": Move(ultimate_forward_rate=-_HALF_A_POINT),
    "lapses_up": Move(lapse=0.1),
    "expenses_up": Move(expenses=0.1),
}
"""Those that insurers publish."""


def _short_name(name: str) -> str:
    if not re.fullmatch(r"[\w +%.,−-]{1,40}", name):
        raise ValueError("expected a name of up to 40 letters, digits, spaces, points, commas, +, -, % and _")
    if name.startswith(" ") or not re.search(r"\w", name):
        raise ValueError("expected a name that has a letter or a digit, and does not start with a space")
    return name


ScenarioName = Annotated[str, AfterValidator(_short_name)]
QuickPaths = Annotated[int, Field(ge=64, le=65_536, multiple_of=16)]


class SensitivitySettings(Settings):
    defaults: bool = True
    """Run the default list: rates, equity, property, spreads, the curve's two adjustments, lapses and expenses."""
    scenarios: dict[ScenarioName, Move] = Field(default_factory=dict, max_length=200)
    """Your own, by name."""
    reverse: tuple[Annotated[float, Field(gt=0, le=20)], ...] | None = Field(default=None, max_length=10)
    """Ratios for which the most likely move is found. If left out, 100% and `limits.regulatory_ratio`."""
    paths: QuickPaths = 2_048
    """Of each revaluation. They are the same for all."""

    @property
    def listed(self) -> dict[str, Move]:
        return (DEFAULTS if self.defaults else {}) | self.scenarios

    @model_validator(mode="after")
    def _names_are_free(self) -> Self:
        if taken := [name for name in self.scenarios if name == BASE or (self.defaults and name in DEFAULTS)]:
            raise ValueError(
                f"scenarios: found {taken[0]!r}, expected a name other than {BASE!r} and the default rows'"
            )
        return self
