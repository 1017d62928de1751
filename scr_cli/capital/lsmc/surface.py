"""A proxy as a function of the factors alone, the SCR that it gives, and a study of other proxies."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from scr_cli.capital.lsmc.sampling import Shifter
from scr_cli.capital.lsmc.validation import ValidationPoints, quantile_error
from scr_cli.capital.requirement import LEVEL, Requirement, Today, requirement
from scr_cli.numerics.arrays import Columns, Floats, from_records
from scr_cli.numerics.executor import Executor, split
from scr_cli.numerics.quantiles import lower_quantile
from scr_cli.proxy.selection import Fit, ProxySettings
from scr_cli.proxy.terms import Proxy

# From factors [scenario, factor] to own funds.
Surface = Callable[[Floats], Floats]

_SCENARIOS_AT_A_TIME = 16_384


@dataclass(frozen=True)
class ProxySurface:
    proxy: Proxy
    names: tuple[str, ...]
    """Of the factors."""
    mover: Shifter | None = None
    """Runs only if the proxy uses state variables. One fitted on the user's own tables has none."""

    def __call__(self, factors: Floats) -> Floats:
        if self.mover and not self.proxy.names <= set(self.names):
            return self.proxy(self.mover.move(factors)[1])
        return self.proxy(dict(zip(self.names, factors.T, strict=True)))


class Distribution:
    """Own funds in one year, as a proxy gives them on the outer scenarios [scenario, factor]."""

    def __init__(self, surface: ProxySurface, outer: Floats, today: Today, executor: Executor) -> None:
        self.surface, self.outer, self._today, self._executor = surface, outer, today, executor
        blocks = [outer[places] for places in split(np.arange(len(outer)), paths_per_block=_SCENARIOS_AT_A_TIME)]
        self.own_funds = np.concatenate(executor.map("proxy values", surface, blocks))
        self.quantile = lower_quantile(self.own_funds, LEVEL)

    def scr_by(self, proxy: Proxy) -> float:
        """With another proxy in the place of its own."""
        other = Distribution(replace(self.surface, proxy=proxy), self.outer, self._today, self._executor)
        return self._today.scr(other.quantile.value)

    def requirement(self, gaps: Floats | None) -> Requirement:
        """The SCR. Its interval covers the proxy's `gaps` to full valuations at the quantile, if they are known."""
        if gaps is None:
            return requirement(self._today, self.quantile)
        return requirement(self._today, self.quantile, proxy=quantile_error(gaps))

    def nearest_gaps(self, proxy: Proxy, points: ValidationPoints, count: int) -> Floats | None:
        """The proxy's gaps, as amounts, on so many points that it puts nearest the quantile. One point is too few."""
        if len(points.values) < 2:
            return None
        distances = np.abs(proxy(points.variables) - self.quantile.value)
        return points.gaps(proxy)[np.argsort(distances, kind="stable")[:count]]


def study_proxies(
    variants: Iterable[ProxySettings],
    fit: Callable[[ProxySettings], Fit],
    points: ValidationPoints | None,
    scr: Callable[[Proxy], float] | None,
) -> Columns | None:
    """A row a variant: its size and, where they can be had, its errors and its SCR. None with no variant."""
    rows = []
    for settings in variants:
        proxy = fit(settings).proxy
        row: dict[str, object] = {
            "basis": settings.basis,
            "selection": settings.selection,
            "degree": settings.degree,
            "terms": len(proxy.terms),
        }
        if points:
            errors = points.errors(proxy)
            row |= {"mean_error": errors.mean, "max_error": errors.worst}
        if scr:
            row["scr"] = scr(proxy)
        rows.append(row)
    return from_records(rows) if rows else None
