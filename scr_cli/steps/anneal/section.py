"""The runs of the annealing."""

import numpy as np

from scr_cli.messages import say
from scr_cli.report.drawing import BLUE, Axes
from scr_cli.report.parts import Chart, Page, Section
from scr_cli.steps.shared.search_section import search_section
from scr_cli.store.results import Stored

_REPEATS_DRAWN = 30


def section(stored: Stored, page: Page) -> Section:
    """Valuations against moves, and the search."""
    return search_section(say("Simulated annealing"), _moves(stored), ("p", "ratio"), stored, page.unit)


def _moves(stored: Stored) -> Chart:
    moves = stored.table("moves")

    def draw(axes: Axes) -> None:
        for repeat in np.unique(moves["repeat"])[:_REPEATS_DRAWN]:
            rows = moves["repeat"] == repeat
            axes.step(moves["move"][rows], moves["valuations"][rows], where="post", color=BLUE, alpha=0.7, linewidth=1)

    reading = say("One line a run. It rises only when a move lands on a scenario that the run has not yet valued.")
    return Chart("Valuations against moves", reading, "Moves", "Scenarios valued", draw, height=2.5)
