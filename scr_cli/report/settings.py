"""The report's settings."""

from typing import Literal

from scr_cli.inputs.source import Location
from scr_cli.settings import Settings


class ReportSettings(Settings):
    unit: Literal["auto", "units", "thousands", "millions", "billions"] = "auto"
    """In which the page shows amounts. The workbook and the tables always hold them in full."""
    previous: Location | None = None
    """An earlier run's folder or baseline file, to show the change since."""
