"""The figures that each step shows, and how they are written. The console, page and workbook share them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from scr_cli.models.stress import ASSET_KINDS

Kind = Literal["amount", "count", "ratio", "rate", "number", "text"]

_REQUIREMENT: list[tuple[str, str, Kind]] = [
    ("own_funds", "Own funds, before the risk margin", "amount"),
    ("scr", "SCR", "amount"),
    ("solvency_ratio", "Solvency ratio, before the risk margin", "ratio"),
]
_PATHS: tuple[str, str, Kind] = ("paths", "Paths", "count")
_SEARCH: list[tuple[str, str, Kind]] = [
    *_REQUIREMENT,
    ("criterion", "Criterion", "text"),
    ("valuations", "Scenarios valued in full", "count"),
    ("published_valuations", "  by the published rule alone", "count"),
    _PATHS,
    ("nested_scr", "SCR of nested", "amount"),
    ("published_success", "Runs of the published rule that found its tail", "ratio"),
    ("n_min", "Deepest criterion rank in that tail", "count"),
    ("crossed_pairs", "Crossed pairs in that tail", "ratio"),
    ("forward_npv_quantile", "Inner paths under the forward NPV, median", "ratio"),
]

_PORTFOLIO: list[tuple[str, str, Kind]] = [
    ("model_points", "Model points", "count"),
    ("classes", "Classes after merging", "count"),
    ("policies", "Policies", "count"),
    ("reserves", "Reserves", "amount"),
    ("asset_lines", "Asset lines", "count"),
    ("issuers", "Issuers", "count"),
]
_PROFILE: list[tuple[str, str, Kind]] = [
    ("unrealised_gains", "Unrealised gains", "amount"),
    ("book_yield", "Book yield", "rate"),
    ("mean_credited_rate", "Mean credited rate, last year", "rate"),
    ("mean_guarantee", "Mean guaranteed rate", "rate"),
    ("expense_ratio", "Expenses over reserves", "rate"),
    ("mean_age", "Mean age", "number"),
    ("mean_seniority", "Mean seniority", "number"),
    ("bond_duration", "Duration of bonds", "number"),
    ("liability_duration", "Duration of liabilities", "number"),
    ("reserves_at_horizon", "Reserves left at the horizon, before dynamic lapses", "amount"),
    ("mean_policy_size", "Mean policy size, as in the files", "number"),
]

_SHOWN: dict[str, list[tuple[str, str, Kind]]] = {
    "check": [
        ("model", "Model", "text"),
        *_PORTFOLIO,
        *(
            (f"{kind}_{basis}", f"{basis.capitalize()} value: {kind.replace('_', ' ')}", "amount")
            for basis in ("book", "market")
            for kind in (*ASSET_KINDS, "assets")
        ),
        ("nominal", "Nominal of bonds", "amount"),
        *_PROFILE,
        ("curve_date", "Date of the curve", "text"),
        ("spot_10", "10-year spot rate", "rate"),
        ("supplied_paths", "Scenarios supplied", "count"),
        ("memory_gb", "Memory that a run would need, GB", "number"),
    ],
    "data-quality": [*_PORTFOLIO, *_PROFILE],
    "generate-scenarios": [
        ("spot_1", "1-year spot rate", "rate"),
        ("spot_10", "10-year spot rate", "rate"),
        ("spot_30", "30-year spot rate", "rate"),
        ("volatility_adjustment", "Volatility adjustment", "rate"),
        ("ufr", "Ultimate forward rate", "rate"),
        ("paths", "Risk-neutral paths", "count"),
        ("years", "Years", "count"),
        ("exploding_paths", "Paths where the one-year rate passes 100%", "ratio"),
        ("floored_paths", "Paths where it sits on the floor", "ratio"),
    ],
    "run-alm": [
        ("assets", "Assets at market value", "amount"),
        ("best_estimate", "Best estimate", "amount"),
        ("guaranteed_best_estimate", "  guaranteed part", "amount"),
        ("future_discretionary_benefits", "  future discretionary benefits", "amount"),
        ("deferred_tax", "Deferred tax", "amount"),
        ("leakage", "Leakage", "amount"),
        _REQUIREMENT[0],
        ("adjusted_net_assets", "  adjusted net assets", "amount"),
        ("value_in_force", "  value in force", "amount"),
        ("own_funds_policyholders_view", "Own funds in the policyholders' view", "amount"),
        ("forward_npv", "Forward NPV", "amount"),
        ("time_value_of_options", "Time value of options and guarantees", "amount"),
        ("rounding_effect", "Effect on own funds of rounding the policies' terms", "amount"),
    ],
    "nested": [
        *_REQUIREMENT,
        ("inner_bias", "Bias from inner noise", "amount"),
        ("scr_corrected", "SCR less that bias", "amount"),
        ("quantile_scenario", "Scenario at the quantile", "text"),
        _PATHS,
    ],
    "accelerate": _SEARCH,
    "anneal": _SEARCH,
    "adaptive": [
        *_REQUIREMENT,
        ("precision", "Half-width of the SCR's interval", "rate"),
        ("expected_shortfall", "Expected shortfall", "amount"),
        _PATHS,
    ],
    "calibrate": [
        ("model", "Rate model", "text"),
        ("quotes", "Quotes fitted", "count"),
        ("unused_quotes", "Quotes that cannot be used", "count"),
        ("fit_error_bp", "Root-mean-square error, bp", "number"),
        ("largest_error_bp", "Largest error, bp", "number"),
    ],
    "calibration-study": [
        ("choices", "Calibrations", "count"),
        ("own_funds", "Own funds on the whole matrix", "amount"),
        ("lowest", "Lowest", "amount"),
        ("highest", "Highest", "amount"),
    ],
    "aggregate": [
        ("paths", "Aggregated paths", "count"),
        ("full_value", "Best estimate on the full table", "amount"),
        ("aggregated_value", "Best estimate on the aggregated table", "amount"),
        ("value_ratio", "  as a share of the first", "rate"),
        ("plain_sampling_se", "Standard error of as many random paths", "amount"),
        ("full_own_funds", "Own funds on the full table", "amount"),
        ("aggregated_own_funds", "Own funds on the aggregated table", "amount"),
        ("l2_distance", "L² distance", "number"),
    ],
    "standard-formula": [
        ("regime", "Regime", "text"),
        _REQUIREMENT[0],
        ("bscr", "Basic SCR", "amount"),
        ("net_bscr", "  net of discretionary benefits", "amount"),
        ("provisions_adjustment", "Absorbed by discretionary benefits", "amount"),
        ("operational", "Operational risk", "amount"),
        ("tax_adjustment", "Absorbed by deferred tax", "amount"),
        *_REQUIREMENT[1:],
        ("risk_margin", "Risk margin", "amount"),
        ("regulatory_ratio", "Regulatory ratio, after the risk margin", "ratio"),
        ("mcr", "MCR", "amount"),
        ("mcr_ratio", "Cover of the MCR", "ratio"),
        ("deferred_tax", "Deferred tax, as counted above", "amount"),
        ("tax_on_temporary_differences", "  on temporary differences", "amount"),
        ("projected_tax", "  all projected tax", "amount"),
    ],
    "orsa": [
        _REQUIREMENT[0],
        ("scr_today", "SCR today, on the plan's shocks", "amount"),
        ("overall_solvency_need", "Overall solvency need", "amount"),
        ("need_whole_path", "  if the ratio must hold in every year of a path", "amount"),
        ("nested_need_whole_path", "    by full simulation", "amount"),
        ("held_whole_path", "    fresh paths on which it then does", "ratio"),
        ("need_each_year", "  if it must hold in each year taken alone", "amount"),
        ("nested_need_each_year", "    by full simulation", "amount"),
        ("held_each_year", "    fresh paths on which it then does", "ratio"),
        _PATHS,
    ],
    "headline": [
        ("method", "Method", "text"),
        *_REQUIREMENT,
        ("ratio_after_risk_margin", "Solvency ratio, after the risk margin", "ratio"),
    ],
    "what-if": [
        ("own_funds_before", "Own funds today, before the risk margin", "amount"),
        ("own_funds", "Own funds after the move", "amount"),
        ("scr", "SCR, frozen at today's", "amount"),
        ("solvency_ratio_before", "Solvency ratio today", "ratio"),
        ("solvency_ratio", "Solvency ratio after the move", "ratio"),
    ],
    "lsmc": [
        *_REQUIREMENT,
        ("terms", "Terms", "count"),
        ("validation_mean_error", "Mean validation error, of own funds", "rate"),
        ("validation_max_error", "Worst validation error", "rate"),
        ("validation_noise", "95% error of the noisiest validation point", "rate"),
        _PATHS,
        ("equivalent_paths", "Fitting paths that the other method would need", "count"),
    ],
}

# They describe one run's own sampling. A comparison shows them, and their checks judge them.
_DIAGNOSTICS = {
    *("quantile_scenario", "inner_bias", "scr_corrected", "valuations", "published_valuations", "paths", "nested_scr"),
    *("published_success", "n_min", "crossed_pairs", "forward_npv_quantile", "terms", "precision", "value_ratio"),
    *("plain_sampling_se", "l2_distance", "exploding_paths", "floored_paths", "leakage_forward", "quantile"),
    *("outer", "inner", "fitting", "degree", "scatter", "outside_box", "independent_units", "tail_size", "tail_sure"),
    *("interval_by_source", "paths_by_use", "dynamics", "largest_correction", "full_paths", "moves"),
}
_DIAGNOSTIC_PREFIXES = (
    *("validation_", "instant_", "equivalent_", "nested_", "martingale_", "criterion_", "published_", "repricing_"),
)
_NOT_FIGURES = ("checks", "warnings", "seconds")


@dataclass(frozen=True)
class Figure:
    key: str
    label: str
    kind: Kind
    value: Any
    se: float | None = None
    interval: list[float] | None = None

    def text(self, unit: float = 1) -> str:
        return write(self.value, self.kind, unit)

    def error_text(self, unit: float = 1) -> str:
        if self.se is not None and self.se <= 1e-12 * abs(self.value):
            return ""
        if self.se is not None:
            return f"s.e. {write(self.se, self.kind, unit)}"
        if self.interval:
            return "95%: " + " to ".join(write(bound, self.kind, unit) for bound in self.interval)
        return ""


def figures(step: str, summary: Mapping[str, Any]) -> Iterator[Figure]:
    for key, label, kind in _SHOWN.get(step, ()):
        if summary.get(key) is not None:
            yield Figure(key, label, kind, summary[key], summary.get(f"{key}_se"), summary.get(f"{key}_interval"))


def all_figures(step: str, summary: Mapping[str, Any]) -> Iterator[Figure]:
    """Shown or not. One inside a mapping has a dotted key, as `regimes.2027.scr`."""
    kinds = {key: kind for key, _, kind in _SHOWN.get(step, ())}

    def inside(values: Mapping[str, Any], prefix: str) -> Iterator[Figure]:
        for key, value in values.items():
            is_an_error = key.removesuffix("_se").removesuffix("_interval") in values.keys() - {key}
            if value is None or is_an_error or key in _NOT_FIGURES:
                continue
            if isinstance(value, Mapping):
                yield from inside(value, f"{prefix}{key}.")
            elif isinstance(value, bool | str | list):
                yield Figure(prefix + key, key, "text", value)
            else:
                errors = values.get(f"{key}_se"), values.get(f"{key}_interval")
                yield Figure(prefix + key, key, kinds.get(key, "amount"), value, *errors)

    return inside(summary, "")


def is_diagnostic(key: str) -> bool:
    first = key.partition(".")[0]
    return first in _DIAGNOSTICS or first.startswith(_DIAGNOSTIC_PREFIXES)


def write(value: Any, kind: Kind, unit: float = 1) -> str:
    """A figure as text. Amounts are counted in `unit`, with fewer decimals as they grow."""
    if value is None:
        return ""
    if kind == "amount":
        return f"{value / unit:z,.{_decimals(abs(value / unit), unit)}f}"
    patterns = {"count": "{:,.0f}", "ratio": "{:z.1%}", "rate": "{:z.3%}", "number": "{:z,.2f}", "text": "{}"}
    return patterns[kind].format(value)


def _decimals(size: float, unit: float) -> int:
    if size >= 1e4 or size < 1e-9:
        return 0
    if unit > 1:
        return 1 if size >= 1 else 2
    return 2 if size >= 1 else max(4, 1 - math.floor(math.log10(size)))
