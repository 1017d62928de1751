"""A table's martingale tests, as figures and a check."""

from scr_cli.market.martingale import MartingaleTests
from scr_cli.messages import say
from scr_cli.steps.summaries.generate_scenarios import MartingaleFigures
from scr_cli.store.results import Check, Result

MORE_PATHS = say("use more paths (scenarios.paths, or a larger table)")
"""The remedy for any check on today's table that is inconclusive."""
_LARGEST_UNSEEN_GAP = 0.1


def martingale_result(tests: MartingaleTests, doubt: float, remedy: str) -> Result[MartingaleFigures]:
    """`doubt` is how far off prices may be, as a share. A large one makes the check inconclusive."""
    count = len(tests.rows["test"])
    detail = say(
        "the largest gap of {count} is {worst:.1f} standard errors, against {bound:.1f}",
        count,
        tests.worst,
        tests.bound,
    )
    check = Check(say("Martingale tests"), tests.passed, detail).unless_unsure(doubt > _LARGEST_UNSEEN_GAP, remedy)
    figures = MartingaleFigures(martingale_tests=count, martingale_worst=tests.worst)
    return Result(figures, {"martingale": tests.rows}, [check])
