"""What a summary says about each of its fields, and the types of simulated figures."""

from dataclasses import dataclass, replace
from typing import ClassVar, Literal, Self

from scr_cli.messages import say
from scr_cli.numerics.estimates import Estimate

Kind = Literal["amount", "count", "ratio", "rate", "number", "text"]
"""How a figure is written. A ratio is a percentage with one decimal, and a rate one with about three digits."""


@dataclass(frozen=True)
class Declaration:
    """All that the console, the page, the workbook and `compare` know about a figure."""

    label: str
    kind: Kind
    shown: bool
    diagnostic: bool
    """It describes one run's own sampling, so `compare` lists a difference and counts no breach."""

    def hidden(self) -> Self:
        """The same figure, for a summary that stores it without showing it."""
        return replace(self, shown=False)


def shown(label: str, kind: Kind = "amount", *, diagnostic: bool = False) -> Declaration:
    """Declares a figure of summary.json that the console, the page and the workbook show."""
    return Declaration(say(label), kind, shown=True, diagnostic=diagnostic)


def hidden(label: str, kind: Kind = "amount", *, diagnostic: bool = False) -> Declaration:
    """Declares a figure that is only in summary.json, and so in `compare`."""
    return Declaration(label, kind, shown=False, diagnostic=diagnostic)


@dataclass(frozen=True)
class Embedded:
    """Declares a field that is itself a summary, whose figures are stored beside those of its owner."""

    key: str = "{}"
    """A pattern for each of its keys, such as `instant_{}`."""
    label: str = "{label}"
    """The template of each of its labels."""
    shown: bool = True
    """False hides all of its figures."""


@dataclass(frozen=True)
class WithError:
    """Stored as NAME and NAME_se."""

    value: float
    se: float
    interval: ClassVar[None] = None

    @classmethod
    def of(cls, estimate: Estimate) -> Self:
        return cls(estimate.value, estimate.se)


@dataclass(frozen=True)
class WithInterval:
    """Stored as NAME and NAME_interval."""

    value: float
    interval: list[float] | None
    """The two ends of the 95% interval. None where it cannot be given."""
    se: ClassVar[None] = None


@dataclass(frozen=True)
class WithBoth:
    """Stored as NAME, NAME_se and NAME_interval."""

    value: float
    se: float
    interval: list[float]

    @classmethod
    def of(cls, estimate: Estimate) -> Self:
        return cls(estimate.value, estimate.se, estimate.interval)


@dataclass(frozen=True)
class WithoutError:
    """Stored as NAME alone: a figure that other runs simulate, and that this one was given."""

    value: float
    se: ClassVar[None] = None
    interval: ClassVar[None] = None


# A stored figure is read as the first type of its union whose keys are all there, so the fullest comes first.
Simulated = WithBoth | WithError | WithInterval | WithoutError
