"""What lsmc stores about a proxy, whether scr or the user's own model valued its points."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from scr_cli.capital.contributions import contributions, typical_of_quantile
from scr_cli.capital.lsmc.settings import Validation
from scr_cli.capital.lsmc.surface import Surface
from scr_cli.capital.lsmc.validation import Errors
from scr_cli.capital.requirement import Requirement
from scr_cli.numerics.arrays import Columns, Floats, Texts, from_rows
from scr_cli.proxy.selection import Fit, ProxySettings
from scr_cli.proxy.terms import SCALED_PREFIX, Proxy
from scr_cli.store.results import Check, Result

_PROFILE_POINTS = 41
_PROFILE_TAIL = 0.0005


def proxy_tables(fits: Mapping[str, Fit], prefix: str = "") -> Result:
    """By target. Its value is Σ coefficient × term, once the scaled variables are worked out."""
    rows = [
        (target, formula, coefficient)
        for target, proxy in ((target, fit.proxy) for target, fit in fits.items())
        for formula, coefficient in zip(
            ["1", *map(proxy.regressors.formula, proxy.terms)], [proxy.intercept, *proxy.coefficients], strict=True
        )
    ]
    main = fits["own_funds"]
    regressors = main.proxy.regressors
    scaling: Columns = {
        "name": np.array([SCALED_PREFIX + name for name in regressors.names]),
        "variable": np.array(regressors.names),
        "centre": regressors.centres,
        "half_width": regressors.half_widths,
    }
    tables = {f"{prefix}proxy": from_rows(("target", "term", "coefficient"), rows), f"{prefix}scaling": scaling}
    warnings = [f"{main.collinear} terms were left out, as combinations of others."] if main.collinear else []
    return Result({f"{prefix}terms": len(main.proxy.terms)}, tables, warnings=warnings)


@dataclass(frozen=True)
class ValidationPoints:
    kinds: Texts
    """Each point's kind, or the user's id for it."""
    variables: Mapping[str, Floats]
    values: Floats
    se: Floats
    own_funds: float
    """Today's."""

    def errors(self, proxy: Proxy) -> Errors:
        scale = abs(self.own_funds)
        return Errors((proxy(self.variables) - self.values) / scale, self.se / scale)

    def table(self, proxy: Proxy, factors: tuple[str, ...]) -> Columns:
        fitted = proxy(self.variables)
        return {name: self.variables[name] for name in factors} | {
            "point": self.kinds,
            "value": self.values,
            "value_se": self.se,
            "proxy": fitted,
            "error": self.errors(proxy).gaps,
            "error_of_own_value": np.ma.divide(fitted - self.values, np.abs(self.values)),
        }

    def result(self, proxy: Proxy, factors: tuple[str, ...], limits: Validation, prefix: str = "") -> Result:
        errors = self.errors(proxy)
        summary = {
            f"{prefix}validation_mean_error": errors.mean,
            f"{prefix}validation_max_error": errors.worst,
            f"{prefix}validation_signed_error": float(errors.gaps.mean()),
            f"{prefix}validation_noise": errors.noise,
        }
        detail = (
            f"mean error {errors.mean:.2%} of own funds and worst {errors.worst:.2%}, "
            f"against {limits.mean_error:.2%} and {limits.max_error:.2%}"
        )
        check = Check(f"{prefix.replace('_', ' ')}proxy validation".capitalize(), errors.within(limits), detail)
        remedy = f"use more lsmc.validation.paths, as a point is good only to {errors.noise:.1%}"
        check = check.unless_unsure(errors.unsure(limits), remedy)
        return Result(summary, {f"{prefix}validation": self.table(proxy, factors)}, [check])


def explanation(
    surface: Surface,
    names: tuple[str, ...],
    outer: Floats,
    own_funds: Floats,
    fitting: Floats,
    requirement: Requirement,
    centre: Floats,
) -> Result:
    """Each factor's share of the SCR, the profiles, and whether the fitting points reach the quantile."""
    near, low, high = outer[typical_of_quantile(own_funds)], fitting.min(axis=0), fitting.max(axis=0)
    shares = contributions(surface, names, near, requirement, centre)
    outside = float(((near < low) | (near > high)).any(axis=1).mean())
    leading = np.argsort(-shares["contribution"][:-1], kind="stable")[:2]
    shown = np.clip(np.quantile(outer, [_PROFILE_TAIL, 1 - _PROFILE_TAIL], axis=0), low, high)
    tables = {"contributions": shares} | profiles(surface, names, shown[0], shown[1], centre, leading.tolist())
    warning = f"{outside:.1%} of the outer scenarios near the quantile lie outside the fitting box."
    return Result({"outside_box": outside}, tables, warnings=[warning] if outside else [])


def profiles(
    surface: Surface, names: tuple[str, ...], low: Floats, high: Floats, centre: Floats, pair: list[int]
) -> dict[str, Columns]:
    """Own funds against each factor, and against one pair, with the others at the centre."""
    grids = np.linspace(low, high, _PROFILE_POINTS).T
    alone = np.concatenate(
        [np.where(np.arange(len(names)) == place, grid[:, None], centre) for place, grid in enumerate(grids)]
    )
    tables: dict[str, Columns] = {
        "profiles": {"factor": np.repeat(names, _PROFILE_POINTS), "value": grids.ravel(), "own_funds": surface(alone)}
    }
    if len(pair) == 2:
        both = np.tile(centre, (_PROFILE_POINTS**2, 1))
        both[:, pair] = np.stack(np.meshgrid(*grids[pair]), axis=-1).reshape(-1, 2)
        tables["profile_pair"] = {names[place]: both[:, place] for place in pair} | {"own_funds": surface(both)}
    return tables


def study(
    variants: Iterable[ProxySettings],
    fit: Callable[[ProxySettings], Fit],
    points: ValidationPoints | None,
    scr: Callable[[Proxy], float] | None,
) -> Result:
    rows = []
    for settings in variants:
        proxy = fit(settings).proxy
        errors = [points.errors(proxy).mean, points.errors(proxy).worst] if points else []
        rows.append(
            (
                settings.basis,
                settings.selection,
                settings.degree,
                len(proxy.terms),
                *errors,
                *([scr(proxy)] if scr else []),
            )
        )
    names = (
        "basis",
        "selection",
        "degree",
        "terms",
        *(("mean_error", "max_error") if points else ()),
        *(("scr",) if scr else ()),
    )
    return Result({}, {"study": from_rows(names, rows)} if rows else {})
