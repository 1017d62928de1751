"""The SCR by full nested simulation: every outer scenario is valued on its inner paths."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from scr_cli.capital.inner import InnerMeans, InnerPaths, Valuer
from scr_cli.capital.outer import Outer
from scr_cli.capital.requirement import LEVEL, Requirement, Today, requirement
from scr_cli.models.protocol import Model, View
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.draws import DrawMethod, Sampling
from scr_cli.numerics.estimates import Estimate, error_between_units, student_bound
from scr_cli.numerics.executor import Executor
from scr_cli.numerics.quantiles import FEWEST_SCENARIOS, Quantile, interval_ranks, lower_quantile, quantile_rank
from scr_cli.numerics.streams import Stream
from scr_cli.settings import Settings

_RESAMPLES = 100


class NestedSettings(Settings):
    outer: int = Field(default=5_000, ge=FEWEST_SCENARIOS, le=10_000_000)
    """Real-world scenarios of the first year."""
    inner: int = Field(default=500, ge=1, le=100_000)
    """Risk-neutral paths that value each of them."""
    inner_paths: Literal["common", "independent"] = "common"
    """One set of paths for all scenarios, or a fresh set for each."""
    draws: DrawMethod | None = None
    """If left out, sobol for common paths and random for independent ones."""
    view: View = "shareholders"
    """Whose flows are valued. Both have the same mean; take the less noisy."""

    @property
    def sampling(self) -> Sampling:
        return Sampling(self.draws or ("sobol" if self.inner_paths == "common" else "random"), self.inner)

    @model_validator(mode="after")
    def _error_must_be_measurable(self) -> Self:
        if self.draws == "antithetic" and self.inner % 2:
            raise ValueError("inner should be even, as antithetic paths come in pairs")
        if self.inner_paths == "common" and self.sampling.sample.unit_count < 2:
            raise ValueError("inner is too small to measure the error of common paths; raise it")
        return self


@dataclass(frozen=True)
class Nested:
    valuations: InnerMeans
    quantile: Quantile
    requirement: Requirement
    bias: Estimate | None
    """Of the SCR, from inner noise. None if the inner paths cannot be split in two."""


def inner_valuer(model: Model, settings: NestedSettings, seed: int) -> Valuer:
    inner = InnerPaths(settings.sampling, Stream(seed, "inner"), year=1, common=settings.inner_paths == "common")
    return Valuer(model, inner, settings.view)


def run_nested(valuer: Valuer, outer: Outer, today: Today, executor: Executor) -> Nested:
    return estimate_scr(valuer.value(outer, executor, "outer scenarios"), valuer.inner.common, today)


def estimate_scr(valuations: InnerMeans, common_paths: bool, today: Today) -> Nested:
    quantile = lower_quantile(valuations.own_funds, LEVEL)
    bias = inner_noise_bias(valuations, today.discount, Stream(0, "bootstrap"))
    # Independent noise is part of the sample's spread, and so of its order statistics' interval.
    noise = common_noise(valuations, near_quantile(valuations.own_funds)) if common_paths else 0.0
    return Nested(valuations, quantile, requirement(today, quantile, bias.value if bias else 0, inner=noise), bias)


def near_quantile(own_funds: Floats) -> Ints:
    """Places of the scenarios whose ranks make up the quantile's interval, worst first."""
    low, high = interval_ranks(len(own_funds), LEVEL)
    return np.argsort(own_funds, kind="stable")[max(low - 1, 0) : high]


def common_noise(valuations: InnerMeans, near: Ints) -> float:
    """95% error of the quantile from paths that all scenarios share, which does not average out between them."""
    weights = valuations.batch_weights
    error = error_between_units(valuations.batch_totals[near].mean(axis=0), weights)
    return valuations.widening * student_bound(len(weights) - 1) * float(error)


def inner_noise_bias(valuations: InnerMeans, discount: float, stream: Stream) -> Estimate | None:
    """Jackknife on two halves of the inner paths, for a bias proportional to 1 / paths.

    Each quantile is a mean over neighbouring ranks, to steady their difference. Resampling the outer scenarios
    gives the error.
    """
    totals, weights = valuations.batch_totals, valuations.batch_weights
    if len(weights) < 2:
        return None
    shares = [weights[half::2].sum() for half in (0, 1)]
    halves = [totals[:, half::2].sum(axis=1) / shares[half] for half in (0, 1)]
    values = np.stack([valuations.own_funds, *halves])
    count = values.shape[1]
    rank = quantile_rank(count, LEVEL)
    ranks = np.arange(rank - round(rank**0.5), rank + round(rank**0.5) - 1)
    growth = (1 / shares[0] + 1 / shares[1]) / 2 - 1

    def bias(sample: Floats) -> float:
        full, first, second = np.partition(sample, ranks[[0, -1]], axis=1)[:, ranks].mean(axis=1)
        return float(discount * (full - (first + second) / 2) / growth)

    generator = stream.generator()
    resampled = [bias(values[:, generator.integers(count, size=count)]) for _ in range(_RESAMPLES)]
    return Estimate(bias(values), float(np.std(resampled, ddof=1)), _RESAMPLES - 1)
