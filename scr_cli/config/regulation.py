"""The standard formula's section of the config, and its dated parameters."""

from pathlib import Path
from typing import Annotated, Any, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from scr_cli.capital.standard_formula.regime import Regime
from scr_cli.capital.standard_formula.settings import FormulaSettings, RegimeName
from scr_cli.capital.standard_formula.volatility_adjustment import Spreads
from scr_cli.config.files import read_document
from scr_cli.config.messages import validated
from scr_cli.inputs.source import Location

_FOLDER = Path(__file__).with_name("regimes")


class FormulaSection(FormulaSettings):
    regime: Annotated[RegimeName, BeforeValidator(str)] | None = None
    """If left out, the one in force at the valuation date."""
    both_regimes: bool = True
    """Also run the other regime, to show the move from one to the other."""
    volatility_adjustments: dict[RegimeName, Annotated[float, Field(ge=-0.02, le=0.02)]] = Field(default_factory=dict)
    """As `{2027: 0.0025}`: the other regime's own. That of the valuation date has the one in `market.curve`."""
    adjustment_spreads: Spreads | None = None
    """To work out the 2027 regime's adjustment by its formula. Once that regime is in force, this checks the one in
    `market.curve`.
    """
    phased_extrapolation: bool = False
    """Phase in the 2027 regime's extrapolation, which needs the supervisor's approval."""
    parameters: dict[RegimeName, Location] = Field(default_factory=dict)
    """As `{2016: own.yaml}`: a file whose keys replace those of that regime alone."""

    @model_validator(mode="after")
    def _one_adjustment_for_2027(self) -> Self:
        if self.adjustment_spreads and "2027" in self.volatility_adjustments:
            raise ValueError("found adjustment_spreads and volatility_adjustments for 2027, expected one of them")
        return self

    def regimes(self, unit: float = 1.0, year: int = 0) -> dict[RegimeName, Regime]:
        """As they stand in that year, with their amounts counted in `unit`, such as 1,000."""
        regimes = {name: self._load(name).in_unit(unit) for name in get_args(RegimeName)}
        return {name: each.phased_in(year) if self.phased_extrapolation else each for name, each in regimes.items()}

    def _load(self, name: RegimeName) -> Regime:
        document = read_document(_FOLDER / f"{name}.yaml")
        if name in self.parameters:
            own = read_document(self.parameters[name])
            document = document.overlay(own)
            _keep_tables_whole(document.values, own.values)
        return validated(Regime, document.values, document)


def _keep_tables_whole(merged: dict[str, Any], own: dict[str, Any]) -> None:
    """A table by maturity is linear between its entries, so built-in ones must not stay among the user's."""
    for key, value in own.items():
        if isinstance(value, dict) and all(name.isdigit() for name in value):
            merged[key] = value
        elif isinstance(value, dict):
            _keep_tables_whole(merged[key], value)
