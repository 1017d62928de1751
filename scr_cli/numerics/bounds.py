"""Bounds as a refusal shows them: rounded inwards, so that what is shown is taken and what was refused lies outside."""

import math


def at_most(bound: float, decimals: int) -> float:
    return float(math.floor(bound * 10**decimals) / 10**decimals) if math.isfinite(bound) else bound


def at_least(bound: float, decimals: int) -> float:
    return -at_most(-bound, decimals)


def outside_range(move: float, low: float, high: float) -> str:
    found = f"{move:+.2%}" if round(move, 4) == round(move, 12) else f"{100 * move:+.10g}%"
    return f"found {found}, expected {at_least(low, 4):+.2%} to {at_most(high, 4):+.2%}"
