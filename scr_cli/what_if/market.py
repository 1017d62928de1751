"""Today's curve and index levels, as moves since the closing."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scr_cli.closing.closing import Closing
from scr_cli.closing.data_quality import announce
from scr_cli.errors import InputError
from scr_cli.inputs.curve import MarketCurve, read_curve
from scr_cli.inputs.index_levels import read_index_moves
from scr_cli.inputs.intake import Intake
from scr_cli.market.curve import CurveParts
from scr_cli.market.factors.rates import LAST_LIQUID_RATE, CurveMove

# In days. No market closes for longer, and EIOPA publishes each month's curve early in the next.
_OLDEST_QUOTE, _OLDEST_PUBLICATION = 7, 40


@dataclass(frozen=True)
class TodaysMarket:
    index_moves: dict[str, float]
    curve: CurveParts | None
    rate_moves: dict[str, float]
    """Those of the law's rate factors that come nearest to that curve."""
    curve_miss: float
    """What they leave of its move, as a root mean square over the liquid maturities."""
    dates: dict[str, str]
    """Of the curve and of each index."""
    warnings: list[str]
    """Of the feeds that stop well before the day asked for."""

    def joined(self, given: Mapping[str, float], with_rates: bool) -> dict[str, float]:
        """The given moves with its own. `with_rates` is for a proxy, which cannot take the curve itself."""
        from_files = {*self.index_moves, *self.rate_moves, *(["rate_level", "rates"] if self.curve else [])}
        if twice := [name for name in given if name in from_files]:
            raise InputError(f"--move: found {twice[0]}, which --curve or --levels gives; expected it once")
        return {**given, **self.index_moves, **(self.rate_moves if with_rates else {})}


def todays_market(
    closing: Closing, curve: Path | None, levels: Path | None, date: datetime.date | None
) -> TodaysMarket:
    """The latest figures up to that date. The curve is read with the options of the closing's."""
    source, until = closing.fund_market("what-if").curve, date or datetime.date.max
    if until < closing.date:
        raise InputError(f"--date: found {until}, expected none before the valuation date {closing.date}")
    intake, parts = Intake(closing.config.accepted_doubts), None
    day = date or datetime.date.today()
    with intake.opened():
        indices = read_index_moves(levels, closing.date, until) if levels else {}
        dates = {name: last.isoformat() for name, (_, last) in indices.items()}
        warnings = []
        for name, (_, last) in indices.items():
            warnings += _if_behind(f"{levels}: the latest level of {name} is of", last, day, _OLDEST_QUOTE)
        if curve:
            # Time does not pass, so the ultimate forward rate is the closing's unless the file has its own.
            own = {"file": curve, "allow_other_date": True, "ufr": closing.curve_parts.ufr}
            found = read_curve(
                source.model_copy(update=own), date or _latest(closing), closing.extrapolation, closing.currency
            )
            if found.date and not closing.date <= found.date <= until:
                span = f"from {closing.date} up to {date}" if date else f"of {closing.date} or later"
                raise InputError(f"{curve}: found a curve of {found.date}, expected one {span}")
            parts, dates = found.parts, dates | ({"curve": found.date.isoformat()} if found.date else {})
            warnings += _curve_warnings(curve, found, day)
    announce(intake.doubts, intake.notes)
    rate_moves, miss = _as_factors(closing, parts) if parts else ({}, 0.0)
    return TodaysMarket({name: move for name, (move, _) in indices.items()}, parts, rate_moves, miss, dates, warnings)


def _curve_warnings(path: Path, found: MarketCurve, day: datetime.date) -> list[str]:
    oldest = _OLDEST_PUBLICATION if found.kind == "eiopa" else _OLDEST_QUOTE
    if found.date:
        return _if_behind(f"{path}: the latest curve is of", found.date, day, oldest)
    written = datetime.date.fromtimestamp(path.stat().st_mtime)
    return _if_behind(f"{path}: this curve has no date, and its file was last written on", written, day, oldest)


def _if_behind(subject: str, last: datetime.date, day: datetime.date, oldest: int) -> list[str]:
    """A feed that has stopped would otherwise read as a calm market."""
    age = (day - last).days
    if age <= oldest:
        return []
    return [f"{subject} {last}, {age} days before {day}, so later moves are missing. Check the feed, or --date"]


def _latest(closing: Closing) -> datetime.date:
    """A date after any that a file of today's rates may have."""
    return closing.date + datetime.timedelta(days=3_653)


def _as_factors(closing: Closing, parts: CurveParts) -> tuple[dict[str, float], float]:
    law, before = closing.real_world, closing.curve_parts.curve
    rises = (np.log1p(parts.curve.spot) - np.log1p(before.spot))[:LAST_LIQUID_RATE]
    laws: dict[str, CurveMove] = {
        name: own for name, own in law.laws().items() if isinstance(own, CurveMove) and name in law.factors
    }
    shapes = np.reshape([own.volatility * own.spot_loadings(len(rises)) for own in laws.values()], (-1, len(rises))).T
    factors = np.linalg.lstsq(shapes, rises)[0]
    moves = {name: float(laws[name].unit(name, before).move(size, 0)) for name, size in zip(laws, factors, strict=True)}
    return moves, float(np.sqrt(np.mean((rises - shapes @ factors) ** 2)))
