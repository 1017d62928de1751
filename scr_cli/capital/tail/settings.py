"""What the accelerator and the annealing have in common."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from scr_cli.errors import InputError
from scr_cli.numerics.arrays import Bools, Floats
from scr_cli.settings import Settings

Norm = Literal["standard_norm", "sensitivity_norm", "asymmetric_norm"]
Valuation = Literal["forward_npv", "few_paths"]
CriterionName = Literal[Norm, Valuation, "learned"]


class Range(Settings):
    above: float | None = None
    """The region holds the values of the factor above this."""
    below: float | None = None
    """The region holds the values of the factor below this."""

    @model_validator(mode="after")
    def _has_an_end(self) -> Self:
        if self.above is None and self.below is None:
            raise ValueError("expected above, below or both")
        return self


class SearchSettings(Settings):
    criterion: CriterionName = "learned"
    """The cheap figure that ranks the outer scenarios, so that the most adverse are valued first."""
    learn_from: Valuation = "few_paths"
    """The criterion that `learned` corrects."""
    few_paths: int = Field(default=32, ge=2, le=10_000)
    """Common inner paths of the `few_paths` criterion."""
    small_model: bool = True
    """Work the criterion out on fewer classes of policies, if it takes 100,000 paths or more."""
    stop: Literal["sure", "published"] = "sure"
    """Go on until the check finds the tail sure, or stop where the published method does."""
    non_execution: tuple[dict[str, Range], ...] = ()
    """Regions that cannot be adverse, as `[{equity: {above: 1}}]`. A scenario is in one if it meets all its ranges."""
    compare: bool = False
    """Run `nested` too, and store the diagnostics against it."""
    study: int = Field(default=0, ge=0, le=100_000)
    """With `compare`: replay every criterion this many times on the values that `nested` stored."""

    @property
    def ranked_by(self) -> Norm | Valuation:
        return self.learn_from if self.criterion == "learned" else self.criterion

    @model_validator(mode="after")
    def _study_needs_nested(self) -> Self:
        if self.study and not self.compare:
            raise ValueError("a study replays the values of nested, so compare should be true")
        return self

    def excluded(self, factors: dict[str, Floats], section: str) -> Bools:
        count = len(next(iter(factors.values())))
        excluded = np.zeros(count, bool)
        for region in self.non_execution:
            inside = np.ones(count, bool)
            for name, limits in region.items():
                if name not in factors:
                    raise InputError(f"{section}.non_execution: found {name!r}, expected one of {', '.join(factors)}")
                inside &= factors[name] > (-np.inf if limits.above is None else limits.above)
                inside &= factors[name] < (np.inf if limits.below is None else limits.below)
            excluded |= inside
        if excluded.mean() > 0.99:
            raise InputError(
                f"{section}.non_execution: found regions that hold over 99% of the scenarios, expected less"
            )
        return excluded
