"""What lsmc stores about a proxy, whether scr or the user's own model valued its points."""

from collections.abc import Mapping

from scr_cli.capital.lsmc.settings import Validation
from scr_cli.capital.lsmc.validation import ValidationPoints
from scr_cli.messages import say
from scr_cli.models.protocol import Target
from scr_cli.numerics.arrays import Columns
from scr_cli.proxy.selection import Fit
from scr_cli.proxy.terms import Proxy
from scr_cli.steps.shared.proxy_tables import formula_table, scaling_table
from scr_cli.steps.summaries.lsmc import ProxyFigures, UseFigures, ValidationFigures
from scr_cli.store.results import Check, Result

# Under fat tails, some bad years always have a factor beyond its 1-in-10,000 value.
_USUAL_BEYOND_CONFINES = 0.15


def proxy_result(
    fits: Mapping[Target, Fit],
    points: ValidationPoints | None,
    factors: tuple[str, ...],
    limits: Validation,
    prefix: str = "",
) -> Result[ProxyFigures]:
    """Each target's formula, and the validation of that of own funds. `prefix` starts the name of each table."""
    main = fits["own_funds"]
    tables = {f"{prefix}proxy": formula_table(fits), f"{prefix}scaling": scaling_table(main.proxy)}
    warnings = []
    if main.collinear:
        warnings.append(say("{collinear} terms were left out, as combinations of others.", main.collinear))
    validation: Result[ValidationFigures | None]
    if points:
        validation = _validation(main.proxy, points, factors, limits, prefix)
    else:
        validation = Result(None, warnings=[say("With no validation points, the proxy's error is unknown.")])
    figures = ProxyFigures(terms=len(main.proxy.terms), validation=validation.summary)
    return Result(figures, tables, warnings=warnings).including(validation)


def use_result(
    tables: Mapping[str, Columns], outside: float, paths: int | None, is_confined: bool = False
) -> Result[UseFigures]:
    """Each factor's share of the SCR, the profiles, and whether the fitting points reach the quantile."""
    warnings = []
    if outside > (_USUAL_BEYOND_CONFINES if is_confined else 0):
        warning = say("{outside:.1%} of the outer scenarios near the quantile lie outside the fitting box.", outside)
        warnings.append(warning)
    return Result(UseFigures(paths=paths, outside_box=outside), tables, warnings=warnings)


def _validation(
    proxy: Proxy, points: ValidationPoints, factors: tuple[str, ...], limits: Validation, prefix: str
) -> Result[ValidationFigures]:
    errors = points.errors(proxy)
    figures = ValidationFigures(
        validation_mean_error=errors.mean,
        validation_max_error=errors.worst,
        validation_signed_error=errors.signed_mean,
        validation_noise=errors.noise,
    )
    name = say("Instant proxy validation") if prefix else say("Proxy validation")
    detail = say(
        "mean error {mean:.2%} of own funds and worst {worst:.2%}, against {mean_error:.2%} and {max_error:.2%}",
        errors.mean,
        errors.worst,
        limits.mean_error,
        limits.max_error,
    )
    remedy = say("use more lsmc.validation.paths, as a point is good only to {noise:.1%}", errors.noise)
    check = Check(name, errors.within(limits), detail).unless_unsure(errors.unsure(limits), remedy)
    return Result(figures, {f"{prefix}validation": points.table(proxy, factors)}, [check])
