"""The one seam between what is valued and the methods that estimate capital."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, Protocol, runtime_checkable

import numpy as np

from scr_cli.market.correlation import RiskFactors
from scr_cli.market.generator import Generator
from scr_cli.market.table import ScenarioTable
from scr_cli.market.year_prices import YearPrices
from scr_cli.numerics.arrays import Columns, Floats, Ints, require_finite

View = Literal["shareholders", "policyholders"]
Target = Literal["own_funds", "best_estimate", "assets"]
# Accounts of a model that has units or death floors. Each is today's value of the flows up to its year.
FLOOR_COST, UNIT_CHARGES = "value_of_floor_claims", "value_of_unit_charges"


@dataclass(frozen=True)
class States:
    """Situations of the insurer at one date. Only the model knows what the arrays [state, ...] mean."""

    year: int
    arrays: Mapping[str, Floats]

    def __len__(self) -> int:
        return len(next(iter(self.arrays.values())))

    def __getitem__(self, name: str) -> Floats:
        return self.arrays[name]

    def take(self, states: Ints) -> "States":
        return States(self.year, {name: array[states] for name, array in self.arrays.items()})

    def changed(self, arrays: Mapping[str, Floats]) -> "States":
        return States(self.year, {**self.arrays, **arrays})

    def equals(self, other: "States") -> bool:
        return all(own is other[name] or np.array_equal(own, other[name]) for name, own in self.arrays.items())

    def repeated(self, count: int) -> "States":
        """Each state `count` times over."""
        return self.take(np.repeat(np.arange(len(self)), count))


@dataclass(frozen=True)
class Paths:
    """Risk-neutral paths from the states' date. The model rebases them to each state's own curve."""

    table: ScenarioTable
    common: bool = True
    """Every state runs on the whole table. Otherwise the table holds each state's own paths in turn."""
    draws: Floats | None = None
    """What the table was generated from. A state whose volatilities have moved needs them for a table of its own."""

    def per_state(self, states: int) -> int:
        return len(self.table) if self.common else len(self.table) // states


@dataclass(frozen=True)
class PathValues:
    """Present values at the states' date, as [state, path]."""

    assets: Floats
    """Their market value, the same on each of a state's paths."""
    best_estimate: Floats
    """What goes to policyholders and expenses."""
    tax: Floats
    shareholders: Floats
    controls: Floats
    """[control, state, path]: figures whose true mean is zero, and which share the others' noise."""
    guaranteed: Floats | None = None
    """The part of the best estimate that no profit sharing adds to, if it was asked for."""
    unit_linked: Floats | None = None
    """The part of it that is of units, if the same was asked for: their value, less that of the margins on them."""
    funds: Mapping[str, "PathValues"] = field(default_factory=dict)
    """For a company of several funds, what each would give alone. All but their tax adds up to the company's."""

    def __post_init__(self) -> None:
        require_finite(self.leakage, "the projection")

    @classmethod
    def joined(cls, parts: Sequence["PathValues"]) -> "PathValues":
        """The same states on one set of paths after another."""
        names = [name for name, value in vars(parts[0]).items() if isinstance(value, np.ndarray)]
        arrays = {name: np.concatenate([getattr(part, name) for part in parts], axis=-1) for name in names}
        funds = {name: cls.joined([part.funds[name] for part in parts]) for name in parts[0].funds}
        return cls(**arrays, funds=funds)

    @property
    def before_tax(self) -> Floats:
        """Own funds before tax, in the shareholders' view, which is the less noisy."""
        return self.shareholders + self.tax

    def own_funds(self, view: View) -> Floats:
        """After tax and before the risk margin. The two views have the same mean."""
        return self.shareholders if view == "shareholders" else self.assets - self.best_estimate - self.tax

    @property
    def leakage(self) -> Floats:
        """Assets that reach nobody."""
        return self.own_funds("policyholders") - self.shareholders


@dataclass(frozen=True)
class Opening:
    """What is known today without simulation."""

    adjusted_net_assets: float
    tables: Mapping[str, Columns] = field(default_factory=dict)
    """How the inputs were prepared, for an auditor."""
    products: Sequence[tuple[str, str]] = ()
    """Each fund with each product that it sells, if there are several in all."""


@dataclass(frozen=True)
class Unrounded:
    """What a model whose policies' terms were rounded can be set against."""

    model: "Model | None"
    """With finer steps. None if even half of each gives too many classes."""
    rounded_classes: int
    classes: int
    is_exact: bool
    """Whether it rounds nothing."""


@dataclass(frozen=True)
class SmallModel:
    """The same model with its policies in fewer classes. It values states of its own."""

    model: "Model"
    classes: int
    speed_up: float
    """Roughly, what a path of the full model costs over one of this."""
    class_of: Ints
    """The class that each of the full model's has joined."""


def account_of(*names: str) -> str:
    """The name in a ledger of one fund's account, in a company of several: from the fund's name and the account's.

    With one of the `Opening.products` between them, it is that product's `premiums`, `benefits`, `expenses`, `reserves`
    or `units`. Its `best_estimate` is today's value of its flows up to each year.
    """
    return ".".join(names)


class Model(Protocol):
    """Factor arrays are [state, factor]: one row for each state."""

    @property
    def factors(self) -> RiskFactors:
        """The real-world risk factors."""

    @property
    def generator(self) -> Generator:
        """Today's curve, the horizon, and the risk-neutral law of the paths."""

    @property
    def indices(self) -> tuple[str, ...]:
        """Those that a supplied scenario table must have."""

    @property
    def holds_capital(self) -> bool:
        """An insurer must cover its SCR. A single contract may well have no capital at all."""

    def today(self) -> States:
        """The one state at year 0."""

    def advance(self, states: States, factors: Floats) -> tuple[States, Floats]:
        """The states one real-world year on, and that year's flow to shareholders."""

    def year_prices(self, factors: Floats) -> YearPrices | None:
        """What these factors do to equity and bonds over the first year. None unless it is a PricedModel."""

    def shock(self, states: States, factors: Floats) -> States:
        """The states after an instant move."""

    def value(self, states: States, paths: Paths, guarantees: bool = False) -> PathValues:
        """Project each state along its paths, to the horizon. `guarantees` is for today's state alone."""

    def variables(self, states: States) -> dict[str, Floats]:
        """Named figures that describe each state."""

    def opening(self) -> Opening: ...

    def each_fund(self) -> Mapping[str, "Model"]:
        """Each fund as a company of its own, which can also describe this one's states. A contract has none."""

    def unrounded(self) -> Unrounded | None:
        """None if the model rounds nothing."""

    def small_models(self) -> Iterator[SmallModel]:
        """From the coarsest on, while they are much smaller than this one."""

    def ledger(self, table: ScenarioTable, detailed: bool = False) -> dict[str, Floats]:
        """Accounts [year, path] of today's state, from year 0. `detailed` adds those of each class."""


@runtime_checkable
class PricedModel(Model, Protocol):
    """A model whose real-world year can be given as prices."""

    def advance_to(self, states: States, factors: Floats, prices: YearPrices) -> tuple[States, Floats]:
        """As `advance`, with these prices in place of what the rate and equity factors give."""
