"""The figures of calibrate-history. An interval is that of the history's own sampling, at 95%."""

from collections.abc import Mapping
from typing import Annotated

from scr_cli.steps.summaries.figures import FittedLaw
from scr_cli.store.declarations import WithInterval, hidden, shown
from scr_cli.store.summary import Summary


class CurveFigures(Summary):
    explained_by_level: Annotated[WithInterval, shown("Moves of the curve that its level explains", "ratio")]
    explained_by_slope: Annotated[WithInterval | None, shown("  its slope", "ratio")] = None
    explained_by_curvature: Annotated[WithInterval | None, shown("  its curvature", "ratio")] = None
    ten_year_volatility: Annotated[WithInterval | None, shown("Volatility of the 10-year rate", "rate")] = None
    ten_year_monthly_volatility: Annotated[WithInterval | None, shown("  from monthly moves × √12", "rate")] = None


class FactorFigures(Summary):
    years: Annotated[float, hidden("Years of history", "number")]
    volatility: Annotated[WithInterval, hidden("Volatility", "rate")]
    degrees: Annotated[float | None, hidden("Student's degrees of freedom", "number")]


class HistorySummary(Summary):
    curves: CurveFigures | None = None
    factors: Annotated[Mapping[str, FactorFigures], hidden("As estimated, by factor")]
    copula_degrees: Annotated[float | None, shown("Degrees of freedom of the copula in use", "number")] = None
    """None if it is Gaussian."""
    shortest_history: Annotated[float, shown("Years of the shortest history", "number")]
    estimates: Annotated[int, shown("Estimates", "count")]
    judgements: Annotated[int, shown("  overridden by judgement", "count")]
    flagged: Annotated[int, shown("Tails of the law in use that the backtest flags", "count")]
    fitted: FittedLaw
