"""The closing's limits, held against the ratios after a move."""

from collections.abc import Collection, Mapping

from scr_cli.errors import InputError
from scr_cli.steps.summaries.figures import RATIO_NAMES
from scr_cli.store.results import Check


def require_a_limit(limits: Mapping[str, float], ratios: Collection[str]) -> None:
    """Without one, --check-limits could never fail."""
    if not limits.keys() & set(ratios):
        found = ", ".join(f"limits.{key}" for key in limits) or "no limits"
        raise InputError(
            f"--check-limits: found {found} in the closing's config, "
            f"expected a limit on a ratio that this answer gives: {' or '.join(f'limits.{key}' for key in ratios)}"
        )


def limit_checks(limits: Mapping[str, float], ratios: Mapping[str, float]) -> list[Check]:
    return [
        Check(
            f"The {RATIO_NAMES[key]} meets its limit", ratio >= limits[key], f"{ratio:.1%}, against {limits[key]:.1%}"
        )
        for key, ratio in ratios.items()
        if key in limits
    ]


def limit_warnings(limits: Mapping[str, float], ratios: Mapping[str, float]) -> list[str]:
    return [
        f"the {RATIO_NAMES[key]} is {ratio:.1%}, under its limit of {limits[key]:.1%}"
        for key, ratio in ratios.items()
        if key in limits and ratio < limits[key]
    ]
