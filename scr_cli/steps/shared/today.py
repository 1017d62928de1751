"""Today's risk-neutral table: its draws, and its martingale tests as figures and a check."""

from scr_cli.config.schema import Config
from scr_cli.market.generator import Generator
from scr_cli.market.martingale import MartingaleTests
from scr_cli.messages import say
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.streams import Stream
from scr_cli.steps.summaries.generate_scenarios import MartingaleFigures
from scr_cli.store.results import Check, Result

MORE_PATHS = say("use more paths (scenarios.paths, or a larger table)")
"""The remedy for any check on today's table that is inconclusive."""
_LARGEST_UNSEEN_GAP = 0.1


def todays_draws(generator: Generator, config: Config) -> Floats:
    """The standard normals [year, driver, path] behind today's risk-neutral table."""
    return generator.draw(config.scenarios.sampling, Stream(config.seed, "today"))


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
