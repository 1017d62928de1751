"""The shipped closings, for benchmarks that call the package directly."""

from benchmarks.runs import CONFIGS
from scr_cli.closing.closing import Closing
from scr_cli.config.load import load_config
from scr_cli.market.calibration import calibrate


def shipped(name: str, *changes: str) -> Closing:
    """Calibrated, as the command would have it."""
    closing = Closing(config := load_config(CONFIGS / f"{name}.yaml", changes))
    if not config.has("calibrate"):
        return closing
    dynamics = calibrate(config.market, closing.curve.curve, closing.swaptions.averaged(), closing.equity_options)
    return Closing(config.model_copy(update={"market": config.market.model_copy(update=dict(dynamics))}))


def sample(*changes: str) -> Closing:
    return shipped("quarter_end", *changes)
