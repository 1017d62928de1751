"""The ratios under which a closing fails a check."""

from typing import Annotated

from pydantic import Field

from scr_cli.settings import Settings

# Tight enough to refuse 130 for 130%.
Limit = Annotated[float, Field(gt=0, le=20)]


class Limits(Settings):
    """A ratio under its limit fails a check, with exit code 3."""

    regulatory_ratio: Limit | None = None
    """Of `standard-formula`: eligible own funds over the SCR."""
    mcr_ratio: Limit | None = None
    """Eligible own funds over the MCR."""
    solvency_ratio: Limit | None = None
    """Before the risk margin, of `standard-formula` and of each simulation of the one-year SCR."""
