"""The figures of sensitivities."""

from collections.abc import Mapping
from typing import Annotated

from scr_cli.steps.summaries.filed import FiledFigures
from scr_cli.store.declarations import Embedded, WithError, hidden, shown
from scr_cli.store.summary import Summary


class Sensitivity(Summary):
    figures: Annotated[FiledFigures, Embedded(shown=False)]
    change: Annotated[WithError, shown("Change of the ratio", "ratio")]


class Reverse(Summary):
    moves: Annotated[dict[str, float], hidden("The most likely move", "rate", diagnostic=True)]
    reached: Annotated[WithError, shown("Ratio after the move", "ratio", diagnostic=True)]
    probability: Annotated[WithError, shown("Chance of as much in a year", "rate", diagnostic=True)]


class ReverseFigures(Summary):
    reverse: Annotated[Mapping[str, Reverse], shown("Reverse stress, by limit")]


class SensitivitiesSummary(Summary):
    today: FiledFigures
    scenarios: Annotated[Mapping[str, Sensitivity], shown("After each move")]
    reverse: ReverseFigures
