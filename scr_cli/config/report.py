"""The report's settings."""

from typing import Literal

from scr_cli.inputs.source import Location
from scr_cli.settings import Settings


class ReportSettings(Settings):
    language: Literal["en", "fr"] = "en"
    """Of the page and the workbook. The console and the stored tables stay in English."""
    lead: Literal["standard_formula", "internal_model"] = "standard_formula"
    """Whose figures come first. Choose the simulated ones only if your supervisor has approved that model."""
    unit: Literal["auto", "units", "thousands", "millions", "billions"] = "auto"
    """In which the page shows amounts. The workbook and the tables always hold them in full."""
    previous: Location | None = None
    """An earlier run's folder or baseline file, to show the change since."""
