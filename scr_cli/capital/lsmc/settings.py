"""The settings of the lsmc step."""

from collections.abc import Iterator
from itertools import product
from typing import Literal, Self

from pydantic import Field, ValidationError, model_validator

from scr_cli.capital.design import Design
from scr_cli.models.protocol import Target, View
from scr_cli.numerics.draws import DrawMethod, Sampling
from scr_cli.numerics.quantiles import FEWEST_SCENARIOS
from scr_cli.proxy.bases import BasisName
from scr_cli.proxy.selection import ProxySettings, Selection
from scr_cli.settings import Settings


class Validation(Settings):
    """Scenarios that the fit never saw: each factor alone both ways, some crossed, and some at the quantile."""

    paths: int = Field(default=8_192, ge=16, le=1_000_000)
    """Sobol paths that value each of them."""
    crossed: int = Field(default=4, ge=0, le=1_000)
    """Scenarios that move all factors at once, in a random direction."""
    near_quantile: int = Field(default=8, ge=3, le=1_000)
    """Scenarios that the proxy puts at the quantile."""
    mean_error: float = Field(default=0.015, gt=0)
    """The largest mean absolute error allowed, as a share of today's own funds."""
    max_error: float = Field(default=0.03, gt=0)
    """The largest absolute error allowed in one scenario, as a share of today's own funds."""


class Study(Settings):
    """Every combination is fitted on the same paths. A list left out keeps the main setting."""

    bases: tuple[BasisName, ...] = ()
    selections: tuple[Selection, ...] = ()
    degrees: tuple[int, ...] = ()


class LsmcSettings(ProxySettings):
    fitting: int = Field(default=50_000, ge=10, le=5_000_000)
    """Fitting scenarios."""
    design: Design = "box"
    """Sobol points that fill a box of the factors, or follow their real-world law."""
    box: float = Field(default=4.0, ge=1, le=8)
    """The box's half-width, in standard deviations, or in as likely moves of a fat-tailed factor."""
    widening: float = Field(default=1.0, ge=0.5, le=3)
    """Multiplies the factors of the `real_world` design, to put more of them in the tails."""
    inner: int = Field(default=2, ge=1, le=100_000)
    """Fresh paths for each fitting scenario. Few scenarios with many paths make it curve fitting."""
    draws: DrawMethod | None = None
    """If left out: sobol from 64 paths, and below that antithetic, or random for an odd number."""
    view: View = "shareholders"
    """Whose flows are valued. Both have the same mean; take the less noisy."""
    control_variates: bool = True
    """Add the control variates, and their products with the factors, as extra regressors."""
    exact_flow: bool = False
    """Add the first year's flow to shareholders as it is, and fit only the value that is left."""
    also: tuple[Literal["best_estimate", "assets"], ...] = ()
    """Further targets, beside own funds."""
    instant: bool = False
    """Also fit a proxy of instant shocks today, for `scr what-if`."""
    small_model: bool = True
    """Run most paths on fewer classes, and correct for the gap. It needs 4,096 scenarios and 100,000 paths."""
    outer: int = Field(default=1_000_000, ge=FEWEST_SCENARIOS, le=20_000_000)
    """Real-world scenarios that give the SCR. They start with those that `nested` draws."""
    validation: Validation = Validation()
    study: Study | None = None

    @property
    def targets(self) -> tuple[Target, ...]:
        return ("own_funds", *dict.fromkeys(self.also))

    @property
    def sampling(self) -> Sampling:
        usual: DrawMethod = "sobol" if self.inner >= 64 else "random" if self.inner % 2 else "antithetic"
        return Sampling(self.draws or usual, self.inner)

    def variants(self) -> Iterator[ProxySettings]:
        if not self.study:
            return
        study, main = self.study, {name: getattr(self, name) for name in ProxySettings.model_fields}
        lists = study.bases or [self.basis], study.selections or [self.selection], study.degrees or [self.degree]
        for basis, selection, degree in product(*lists):
            own = {"basis": basis, "selection": selection, "degree": degree}
            yield ProxySettings(**main | own | {"weighted": self.weighted and basis != "chebyshev"})

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.draws == "antithetic" and self.inner % 2:
            raise ValueError("inner should be even, as antithetic paths come in pairs")
        try:
            list(self.variants())
        except ValidationError as error:
            raise ValueError(f"study.degrees: {error.errors()[0]['msg']}") from None
        return self
