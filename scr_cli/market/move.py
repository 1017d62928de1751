"""A move as a user states it. Sensitivities, what-if and the ORSA's stresses all take this one vocabulary."""

import difflib
from collections.abc import Mapping
from typing import Annotated, Any, Self, get_args

import numpy as np
from pydantic import ConfigDict, Field, ValidationError, model_validator

from scr_cli.errors import InputError
from scr_cli.market.correlation import RiskFactors
from scr_cli.market.curve import Curve
from scr_cli.market.real_world import FactorName, RealWorld
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.bounds import outside_range
from scr_cli.settings import Settings

_Change = Annotated[float, Field(gt=-1)]
# Tight enough to refuse 0.5 for 50 bp.
_Rise = Annotated[float, Field(ge=-0.03, le=0.05)]
_OTHER_NAMES = {"long_rate": "rate_level", "lapses": "lapse", "currencies": "currency"}
_OF_THE_REGULATOR = ("rates", "ultimate_forward_rate", "volatility_adjustment", "symmetric_adjustment")
# Beyond both this many standard deviations and its usual range, a factor's move is a slip of units.
_FARTHEST = 10.0
_CHANGES = ("equity", "property", "currency", "lapse", "expenses", "rate_volatility", "equity_volatility")
# Merged run-offs are interpolated around today's mortality.
_USUAL_RANGES = dict.fromkeys(_CHANGES, (-1.0, 2.0)) | {"mortality": (-0.3, 0.3), "longevity": (-0.3, 0.5)}
_USUAL_RANGES["mass_lapse"] = (0.0, 0.8)


class Move(Settings):
    """What happens together, at once. Rates and spreads rise by so much, and the rest change by that share.

    Any factor of `market.real_world` may be named too, on or off, in the unit that the report gives it: `spread` for a
    rise that grows as ratings fall, or `long_rate` for `rate_level`.
    """

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, float] = Field(init=False)

    rates: _Rise = 0.0
    """Every quoted rate. The curve is extrapolated anew, and bonds keep their spreads."""
    ultimate_forward_rate: Annotated[float, Field(ge=-0.02, le=0.02)] = 0.0
    """The rate that the curve is extrapolated to. No market value moves."""
    volatility_adjustment: Annotated[float, Field(ge=-0.02, le=0.02)] | None = None
    """Its new size. If left out, it stays."""
    equity: _Change = 0.0
    """The prices of shares, in investment funds and behind units too."""
    symmetric_adjustment: Annotated[float, Field(ge=-0.5, le=0.5)] | None = None
    """Its new size. If left out, it follows equity."""
    property: _Change = 0.0
    """The prices of buildings, in investment funds and behind units too."""
    currency: _Change = 0.0
    """Every foreign currency. `currencies` is another name for it."""
    government_spreads: _Rise = 0.0
    """The yield of every government bond, whatever its rating."""
    corporate_spreads: _Rise = 0.0
    """The yield of every other bond and loan, whatever its rating."""
    rate_volatility: _Change = 0.0
    """The risk-neutral volatility of rates."""
    equity_volatility: _Change = 0.0
    """The risk-neutral volatility of equity."""
    lapse: _Change = 0.0
    """Structural lapses, total and partial. `lapses` is another name for it."""
    mass_lapse: Annotated[float, Field(ge=0, le=1)] = 0.0
    """The share of all savings that leaves at once."""
    expenses: _Change = 0.0
    """All of them but commissions."""
    mortality: _Change = 0.0
    """The death rates of savers."""
    annuitants_mortality: Annotated[float, Field(ge=-0.3, le=0.3)] = 0.0
    """The death rates of annuitants, which the factor `longevity` divides."""

    @model_validator(mode="before")
    @classmethod
    def _under_own_names(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        known = list(dict.fromkeys([*cls.model_fields, *get_args(FactorName), *_OTHER_NAMES]))
        for given in values:
            if given not in known:
                nearest = difflib.get_close_matches(str(given), known, n=1, cutoff=0)[0]
                raise ValueError(f"found {given!r}, expected one of {', '.join(known)}. The nearest is {nearest}")
        return under_own_names(values)

    @classmethod
    def of_factors(cls, law: RiskFactors, factors: Floats) -> Self:
        """The one that those values of the factors [factor] make at an instant."""
        sizes = {name: law.units[name].move(size, years=0) for name, size in zip(law.names, factors, strict=True)}
        # A draw may lie beyond what a user may state.
        return cls.model_construct(None, **{name: float(size) for name, size in sizes.items()})

    @classmethod
    def from_flags(cls, sizes: Mapping[str, float]) -> Self:
        try:
            return cls.model_validate(dict(sizes))
        except ValidationError as error:
            fault = error.errors()[0]
            if not fault["loc"]:
                raise InputError(f"--move: {fault['msg'].removeprefix('Value error, ')}") from None
            expected = fault["msg"].replace("Input should be", "expected a number")
            hint = "Write a percentage with its sign, as -25%, and basis points as 50bp"
            raise InputError(f"--move {fault['loc'][0]}: found {fault['input']:g}, {expected}. {hint}") from None

    def sizes(self) -> dict[str, float]:
        """Of the factors and the flat spreads that it moves, as `RealWorld.stated` takes them."""
        sizes = {name: size for name, size in self if size and name not in _OF_THE_REGULATOR}
        if fall := sizes.pop("annuitants_mortality", 0.0):
            sizes["longevity"] = (1 + sizes.get("longevity", 0.0)) / (1 + fall) - 1
        return sizes

    def require_possible(self, law: RealWorld, curve: Curve, where: str) -> None:
        """`where` is its place, for a message."""
        sizes = self.sizes()
        for name, own in law.laws().items():
            farthest = own.unit(name, curve).move(np.array([-_FARTHEST, _FARTHEST]), years=0)
            ends = (*farthest, *_USUAL_RANGES.get(name, ()))
            if not min(ends) <= sizes.get(name, 0.0) <= max(ends):
                problem = outside_range(sizes[name], min(ends), max(ends))
                raise InputError(f"{where} {name}: {problem}. The law in market.real_world.{name} sets that range")


def under_own_names(sizes: Mapping[str, float]) -> dict[str, float]:
    for given in sizes:
        if _OTHER_NAMES.get(given) in sizes:
            raise ValueError(f"{given} is another name for {_OTHER_NAMES[given]}; expected one of them")
    return {_OTHER_NAMES.get(given, given): size for given, size in sizes.items()}
