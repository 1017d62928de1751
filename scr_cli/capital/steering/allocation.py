"""What `optimise` may change in a fund, and what one allocation earns and leaves of the ratio."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from scr_cli.capital.filed.quick import quick_figures
from scr_cli.capital.standard_formula.calculation import CommonPaths, Situation
from scr_cli.capital.standard_formula.figures import Figures
from scr_cli.capital.steering.frontier import Bounds
from scr_cli.capital.steering.sensitivities import QuickPaths
from scr_cli.market.correlation import RiskFactors
from scr_cli.models.decisions import Allocation, HedgeTerms
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.jackknife import Jackknife
from scr_cli.numerics.streams import Stream
from scr_cli.settings import Amount, Settings, Share

HEDGE = "hedge:"
"""Starts the name of the choice of a hedge's nominal."""
_SETS = 16
_HIGHEST_RATE_STRIKE, _LOWEST_EQUITY_STRIKE = 0.2, 0.2


def _rising(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] > bounds[1]:
        raise ValueError("expected the lowest value, then the highest")
    return bounds


_Weights = Annotated[tuple[Share, Share], AfterValidator(_rising)]
_Years = Annotated[int, Field(ge=1, le=50)]


class HedgeChoice(Settings):
    """A derivative of the asset list, by its id; or a new one, with its terms."""

    nominal: Annotated[tuple[Amount, Amount], AfterValidator(_rising)]
    """The lowest and the highest."""
    kind: (
        Literal["cap", "floor", "payer_swaption", "receiver_swaption", "payer_swap", "receiver_swap", "equity_put"]
        | None
    ) = None
    """Of a new one. Its terms mean what they do in the asset list."""
    strike: float | None = Field(default=None, ge=-0.02, le=2)
    """Of a new one: a rate or, for a put, a share of today's index."""
    maturity: _Years | None = None
    """Of a new one: the years to its end or its expiry."""
    tenor: _Years | None = None
    """Of a new swaption: the years of its swap."""
    rating: Literal["AAA", "AA", "A", "BBB"] = "A"
    """Of its counterparty, which posts no collateral."""

    @property
    def terms(self) -> HedgeTerms | None:
        if self.kind is None or self.strike is None or self.maturity is None:
            return None
        step = ("AAA", "AA", "A", "BBB").index(self.rating)
        return HedgeTerms(self.kind, self.strike, self.maturity, self.tenor or 0, step)

    @model_validator(mode="after")
    def _has_all_its_terms_or_none(self) -> Self:
        terms = self.terms
        if terms is None:
            if self.model_fields_set != {"nominal"}:
                raise ValueError("expected kind, strike and maturity for a new hedge, or nominal alone for one held")
            return self
        if terms.kind.endswith("swaption") != bool(terms.tenor):
            raise ValueError("expected a tenor for a swaption, and for no other kind")
        if terms.kind == "equity_put" and terms.strike < _LOWEST_EQUITY_STRIKE:
            raise ValueError(f"found a strike of {terms.strike:g}, expected a share of today's level, such as 0.9")
        if terms.kind != "equity_put" and terms.strike > _HIGHEST_RATE_STRIKE:
            raise ValueError(f"found a strike of {terms.strike:g}, expected a rate, such as 0.035")
        return self


class OptimiseSettings(Settings):
    """Each choice has its lowest and highest value. Two equal ones fix it."""

    fund: str | None = None
    """The one whose assets are traded. If left out, the largest."""
    equity: _Weights | None = None
    """Its target weight. If left out, from half of today's to one and a half times it."""
    property: _Weights | None = None
    """Its target weight. If left out, from half of today's to one and a half times it."""
    reinvestment_maturity: Annotated[tuple[_Years, _Years], AfterValidator(_rising)] | None = None
    """Of a mix, the mean. If left out, within five years of today's."""
    hedges: dict[str, HedgeChoice] = Field(default_factory=dict, max_length=8)
    """By id. Those that are not listed stay as they are."""
    points: int = Field(default=7, ge=2, le=30)
    """On the frontier, at most."""
    paths: QuickPaths = 512
    """Of each trial. The frontier is valued again on four times as many fresh ones."""


@dataclass(frozen=True)
class Choices:
    """By name, the lowest and highest value of each. Points have those alone whose two differ, as [choice]."""

    today: Allocation
    ranges: Mapping[str, tuple[float, float]]

    @property
    def free(self) -> list[str]:
        return [name for name, (low, high) in self.ranges.items() if low < high]

    @property
    def bounds(self) -> Bounds:
        low, high = np.array([self.ranges[name] for name in self.free], float).T
        return Bounds(low, high, np.array(self.free) == "reinvestment_maturity")

    def at(self, point: Floats) -> Allocation:
        chosen = {name: low for name, (low, _) in self.ranges.items()} | dict(
            zip(self.free, point.tolist(), strict=True)
        )
        hedges = {name.removeprefix(HEDGE): nominal for name, nominal in chosen.items() if name.startswith(HEDGE)}
        return Allocation(chosen["equity"], chosen["property"], round(chosen["reinvestment_maturity"]), hedges)


@dataclass(frozen=True)
class Outcome:
    figures: Jackknife[Figures]
    expected_return: Estimate


@dataclass(frozen=True)
class Trader:
    """Tries allocations, all on the same draws."""

    today: Situation
    fund: str
    new_hedges: Mapping[str, HedgeTerms]
    common: CommonPaths
    years: Floats
    """Real-world factors [scenario, factor], in independent sets."""

    def __call__(self, allocation: Allocation) -> Outcome:
        model = self.today.model.reallocated(self.fund, allocation, self.new_hedges)
        returns = model.only([self.fund]).asset_returns(self.fund, self.years)
        expected = Estimate.of_sets(returns.reshape(_SETS, -1).mean(axis=1), len(returns))
        return Outcome(quick_figures(self.common, replace(self.today, model=model)), expected)


def real_world_years(law: RiskFactors, count: int, stream: Stream) -> Floats:
    """[scenario, factor], as Sobol sets."""
    generator = stream.generator()
    return np.concatenate([law.sobol_set(generator, count // _SETS) for _ in range(_SETS)])
