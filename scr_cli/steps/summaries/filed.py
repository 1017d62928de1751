"""The figures of a filed ratio, in the steps that steer with it."""

from typing import Annotated, Self

from scr_cli.capital.filed.quick import FIGURES, Filed
from scr_cli.steps.summaries.figures import OWN_FUNDS, RISK_MARGIN, SCR
from scr_cli.store.declarations import WithError, shown
from scr_cli.store.summary import Summary


class FiledFigures(Summary):
    own_funds: Annotated[WithError, OWN_FUNDS.hidden()]
    risk_margin: Annotated[WithError, RISK_MARGIN.hidden()]
    eligible_own_funds: Annotated[WithError, shown("Eligible own funds")]
    scr: Annotated[WithError, SCR]
    regulatory_ratio: Annotated[WithError, shown("Regulatory ratio", "ratio")]

    @classmethod
    def of(cls, figures: Filed) -> Self:
        return cls(**{name: WithError.of(figures[name]) for name in FIGURES})
