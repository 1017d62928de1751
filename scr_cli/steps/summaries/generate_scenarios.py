"""The figures of generate-scenarios."""

from typing import Annotated

from scr_cli.store.declarations import WithError, hidden, shown
from scr_cli.store.summary import Summary


class CurveOrigin(Summary):
    """Of a curve that was read from a file. What the file does not tell is None."""

    curve_kind: Annotated[str, hidden("Kind of curve file", "text")]
    curve_date: Annotated[str | None, hidden("Date of the curve", "text")]
    volatility_adjustment: Annotated[float | None, shown("Volatility adjustment", "rate")]
    ufr: Annotated[float | None, shown("Ultimate forward rate", "rate")]
    alpha: Annotated[float | None, hidden("Speed of convergence", "rate")]


class MartingaleFigures(Summary):
    martingale_tests: Annotated[int, hidden("Martingale tests", "count", diagnostic=True)]
    martingale_worst: Annotated[float, hidden("Their largest gap, in standard errors", "number", diagnostic=True)]


class TableFigures(Summary):
    """How sound the risk-neutral table is."""

    martingale: MartingaleFigures
    exploding_paths: Annotated[
        float | None, shown("Paths where the one-year rate passes 100%", "ratio", diagnostic=True)
    ] = None
    floored_paths: Annotated[float | None, shown("Paths where it sits on the floor", "ratio", diagnostic=True)] = None
    repricing_error_bp: Annotated[
        WithError | None, hidden("Swaptions repriced: gap to the market, bp", "number", diagnostic=True)
    ] = None
    largest_correction: Annotated[
        float | None, hidden("Largest correction of a supplied table", "rate", diagnostic=True)
    ] = None


class ScenariosSummary(Summary):
    spot_1: Annotated[float, shown("1-year spot rate", "rate")]
    spot_10: Annotated[float, shown("10-year spot rate", "rate")]
    spot_30: Annotated[float, shown("30-year spot rate", "rate")]
    origin: CurveOrigin | None = None
    paths: Annotated[int, shown("Risk-neutral paths", "count", diagnostic=True)]
    years: Annotated[int, shown("Years", "count")]
    factors: Annotated[list[str], hidden("Real-world risk factors", "text")]
    table: TableFigures
