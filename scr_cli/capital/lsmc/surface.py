"""A proxy as a function of the factors alone, and what can be read from it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from scr_cli.capital.lsmc.sampling import FLOW, Shifter
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.executor import Executor, Threads, split
from scr_cli.numerics.expressions import Expression
from scr_cli.proxy.regression import FittingData
from scr_cli.proxy.selection import Fit, ProxySettings, fit_proxy
from scr_cli.proxy.terms import Proxy

# From factors [scenario, factor] to own funds.
Surface = Callable[[Floats], Floats]

_SCENARIOS_AT_A_TIME = 16_384


@dataclass(frozen=True)
class ModelSurface:
    proxy: Proxy
    mover: Shifter

    def __call__(self, factors: Floats) -> Floats:
        """The model runs only if the proxy uses its state variables."""
        law = self.mover.model.factors
        return self.proxy(law.columns(factors) if self.proxy.names <= set(law.names) else self.mover.move(factors)[1])


@dataclass(frozen=True)
class FactorSurface:
    """For a proxy that uses the factors alone, as one fitted on the user's own tables does."""

    proxy: Proxy
    names: tuple[str, ...]

    def __call__(self, factors: Floats) -> Floats:
        return self.proxy(dict(zip(self.names, factors.T, strict=True)))


def evaluate(surface: Surface, factors: Floats, executor: Executor) -> Floats:
    blocks = [factors[places] for places in split(np.arange(len(factors)), paths_per_block=_SCENARIOS_AT_A_TIME)]
    return np.concatenate(executor.map("proxy values", surface, blocks))


def fit_beside_flow(data: FittingData, settings: ProxySettings, factors: tuple[str, ...], threads: Threads) -> Fit:
    """Fit what is left after the year's flow, which then becomes a term with a coefficient of 1."""
    fit = fit_proxy(replace(data, target=data.target - data.variables[FLOW]), settings, factors, threads=threads)
    proxy = fit.proxy
    proxy = replace(proxy, terms=[*proxy.terms, Expression(FLOW)], coefficients=np.append(proxy.coefficients, 1))
    return replace(fit, proxy=proxy)


def factor_effects(surface: Surface, factors: Floats, centre: Floats | float = 0.0) -> Floats:
    """Splits each scenario's change from the central one among its factors: [scenario, factor].

    The factors move one after another, in one order and then in the reverse, and the two are averaged. That gives
    Shapley's values wherever factors interact at most in pairs, and always adds up exactly.
    """
    count = factors.shape[1]
    first = np.stack([surface(np.where(np.arange(count) < moved, factors, centre)) for moved in range(count + 1)])
    last = np.stack([surface(np.where(np.arange(count) >= left, factors, centre)) for left in range(count + 1)])
    return np.asarray((np.diff(first, axis=0) - np.diff(last, axis=0)).T / 2)
