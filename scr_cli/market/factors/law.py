"""What every risk factor's law says."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from scr_cli.market.correlation import FactorUnit
from scr_cli.market.curve import Curve
from scr_cli.market.tails import RisingMap, empirical, student
from scr_cli.numerics.arrays import Bools, Floats, Ints
from scr_cli.settings import Settings

Degrees = Annotated[float, Field(gt=2, le=1_000)]
_Probability = Annotated[float, Field(ge=1e-5, le=1 - 1e-5)]
_Deviations = Annotated[float, Field(ge=-30, le=30)]
_LEAST_SPREAD, _MOST_SPREAD = 0.3, 3.0
_SIZES = ("volatility", "one_in_200")


class Tails(Settings):
    """The law of a factor itself, which has a variance of 1. It is normal unless one of these is given."""

    degrees: Degrees | None = None
    """Of freedom, for a Student law. Fewer make fatter tails, but under 3 the 1-in-200 move shrinks."""
    quantiles: Annotated[dict[_Probability, _Deviations], Field(min_length=3)] | None = None
    """An empirical law: by probability, the factor in standard deviations, as `{0.005: -3.4, 0.5: 0, 0.995: 2.3}`."""

    @model_validator(mode="after")
    def _one_rising_law(self) -> Self:
        if self.quantiles is None:
            return self
        if self.degrees:
            raise ValueError("found degrees and quantiles, expected one law")
        if np.any(np.diff([value for _, value in sorted(self.quantiles.items())]) <= 0):
            raise ValueError("quantiles should rise with their probabilities")
        spread = np.ptp(empirical(self.quantiles)(np.array([-2.0, 2.0]))) / 4
        if not _LEAST_SPREAD <= spread <= _MOST_SPREAD:
            raise ValueError(
                f"found quantiles that spread {spread:.2g} times as far as a standard normal; "
                "expected standard deviations, which the volatility then multiplies"
            )
        return self

    def margin(self) -> RisingMap | None:
        """None for the normal law."""
        if self.quantiles:
            return empirical(self.quantiles)
        return student(self.degrees) if self.degrees else None


class FactorLaw(Tails):
    """From a draw of the factor to a move. Its fields are the factor's keys under `market.real_world`."""

    @abstractmethod
    def move(self, draws: Floats, years: int) -> Floats:
        """The move [scenario] over the real-world year (`years` is 1), or at an instant (0)."""

    @abstractmethod
    def unit(self, name: str, curve: Curve) -> FactorUnit:
        """What the factor of that name means in plain terms, for the report and for what-if."""

    def of_usual_size(self) -> Self:
        """With the default size of its moves, and its other settings as they are."""
        sizes = {name: own.default for name, own in type(self).model_fields.items() if name in _SIZES}
        return self.model_copy(update=sizes)


@dataclass(frozen=True)
class LineTraits:
    """What a factor may know of a fund's asset lines, each as [line]."""

    is_bond: Bools
    """Loans too."""
    is_government: Bools
    is_foreign: Bools
    rating: Ints
    duration: Floats
    """To spreads, or 0."""


class LineLoss(FactorLaw):
    """A factor that takes a share off the value of some asset lines. Every kind of holding bears it alike."""

    @abstractmethod
    def exposures(self, lines: LineTraits) -> Floats:
        """How strongly each line [line] feels it."""

    def share_lost(self, exposure: Floats | float, move: Floats | float) -> Floats:
        """By default, the move is what a line with an exposure of 1 is multiplied by."""
        return np.asarray(exposure * (1 - move))
