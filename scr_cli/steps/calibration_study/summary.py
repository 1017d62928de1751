"""The figures of calibration-study."""

from typing import Annotated

from scr_cli.steps.figures import (
    PATHS,
)
from scr_cli.store.declarations import WithError, shown
from scr_cli.store.summary import Summary


class StudySummary(Summary):
    choices: Annotated[int, shown("Calibrations", "count")]
    paths: Annotated[int, PATHS.hidden()]
    own_funds: Annotated[WithError, shown("Own funds on the whole matrix")]
    lowest: Annotated[WithError, shown("Lowest")]
    highest: Annotated[WithError, shown("Highest")]
