"""What the step depends on, and how it runs."""

from collections.abc import Collection
from typing import Any

import numpy as np

from scr_cli.capital.standard_formula.calculation import Formula, RegimeName, standard_formula
from scr_cli.capital.standard_formula.rate_shocks import CurveParts, lacks_long_swaps, with_adjustment
from scr_cli.capital.standard_formula.templates import template_cells
from scr_cli.closing.closing import Closing
from scr_cli.errors import InputError
from scr_cli.models.stress import UNRATED, RegulatedModel
from scr_cli.names import name_key
from scr_cli.numerics.arrays import Columns, from_rows, labelled, stacked
from scr_cli.report.figures import write
from scr_cli.steps.standard_formula.naming import formula_summary, regime_figures
from scr_cli.steps.standard_formula.section import section
from scr_cli.steps.standard_formula.summary import FormulaSummary, RegimeFigures
from scr_cli.steps.step import Step, Work
from scr_cli.store.results import Result

NAME = "standard-formula"
_ROUNDING = 1e-9


def formula_inputs(closing: Closing, step: str) -> dict[str, Any]:
    """What the standard formula depends on. `step` is the one that applies it, for the messages."""
    settings = closing.config.standard_formula
    closing.fund_market(step)
    closing.require_scr_possible(step)
    assets = closing.company.assets
    labelled = assets.market_value[assets.currency != ""].sum()
    if closing.currency not in assets.currency and labelled > assets.market_value.sum() / 2:
        raise InputError(
            f"currency: found {closing.config.currency!r}, which would make most assets foreign. "
            f"Expected one of {', '.join(sorted(set(assets.currency.tolist()) - {''}))}; amount_unit sets the unit"
        )
    issuers = {name_key(name) for name in assets.issuer.tolist()}
    if unknown := [name for name in settings.sovereigns if name_key(name) not in issuers]:
        raise InputError(f"standard_formula.sovereigns: found {unknown[0]!r}, expected an issuer of model.assets")
    if (of_the_date := closing.regime_of_the_date) in settings.volatility_adjustments:
        raise InputError(
            f"{closing.config.place('standard_formula.volatility_adjustments')}: found one for {of_the_date}, "
            "expected only the other's. The valuation curve is this regime's, so give it under market.curve"
        )
    return {"standard_formula": settings, "regimes": closing.regimes, "currency": closing.currency}


def _curve_parts(closing: Closing, regime: RegimeName) -> CurveParts:
    adjustment = closing.config.standard_formula.volatility_adjustments.get(regime)
    if adjustment is None:
        return closing.curve_parts
    return with_adjustment(closing.curve_parts, adjustment, closing.fund_market(NAME).curve.last_liquid_point)


def _run(work: Work) -> Result[FormulaSummary]:
    closing, settings = work.closing, work.config.standard_formula
    main = closing.regime_at(closing.date)
    paths = work.todays_table()
    results = {
        name: standard_formula(
            work.company, regime, _curve_parts(closing, name), settings, closing.currency, paths, work.executor
        )
        for name, regime in closing.regimes.items()
        if name == main or settings.both_regimes
    }
    formula = results[main]
    regimes: dict[str, RegimeFigures] = {
        name: regime_figures(each, _curve_parts(closing, name).adjustment) for name, each in results.items()
    }
    summary = formula_summary(main, formula, regimes)
    curves = formula.curves
    cells = template_cells({name: estimate.value for name, estimate in formula.figures.items()}, formula.lines)
    tables: dict[str, Columns] = {
        "curves": {
            "maturity": curves.base.maturities.astype(np.int64),
            "spot": curves.base.spot,
            "up": curves.up.spot,
            "down": curves.down.spot,
        },
        "figures": _figures(results),
        "templates": from_rows(("template", "row", "column", "label", "value"), cells),
        "classes": _class_numbers(work.company) | formula.exposed,
        "lines": _funds_of_lines(work.company) | formula.lines,
    }
    warnings = [*formula_warnings(closing, results), *_adjustment_warnings(closing, results)]
    warnings += [_net_above_gross(name, each) for name, each in results.items() if _is_net_above_gross(each)]
    return Result(summary, tables, warnings=warnings)


def _is_net_above_gross(formula: Formula) -> bool:
    gross, net = formula.figures["bscr"], formula.figures["net_bscr"]
    return net.value - gross.value > net.half_width() + _ROUNDING * gross.value


def _net_above_gross(regime: RegimeName, formula: Formula) -> str:
    gross, net = (write(formula.figures[name].value, "amount") for name in ("bscr", "net_bscr"))
    return (
        f"Under the {regime} regime the net basic SCR, {net}, exceeds the gross one, {gross}: discretionary benefits "
        "rise under the shocks. Article 206 starts from the gross one, so the SCR understates the loss."
    )


def _adjustment_warnings(closing: Closing, used: Collection[RegimeName]) -> list[str]:
    given, adjustment = closing.config.standard_formula.volatility_adjustments, closing.curve_parts.adjustment
    return [
        f"The {name} regime is run on the {1e4 * adjustment:.0f} bp volatility adjustment of the other, though its "
        "own would differ. Give that under standard_formula.volatility_adjustments."
        for name in used
        if adjustment and name != closing.regime_of_the_date and name not in given
    ]


def formula_warnings(closing: Closing, used: Collection[RegimeName]) -> list[str]:
    """What makes the standard formula's figures approximate, or unfit to file, under the regimes that are used."""
    settings, assets = closing.config.standard_formula, closing.company.assets
    warnings = []
    if settings.symmetric_adjustment is None:
        warnings.append("standard_formula.symmetric_adjustment is not set, so the equity shocks have none.")
    if settings.deferred_tax == "projected":
        warnings.append(
            "standard_formula.deferred_tax is projected, so these figures cannot be filed: it lets tax on future "
            "profit absorb losses, which understates the SCR. Set it to temporary_differences."
        )
    if set(assets.rating[assets.of_kind("corporate_bond")]) == {UNRATED}:
        warnings.append("No corporate bond has a rating, so all bear the charges of unrated ones.")
    if len(funds := closing.config.funds) > 1 and any(fund.per for fund in funds.values()):
        warnings.append("A PER is not ring-fenced here: its gains and losses offset those of the other funds.")
    return warnings + [
        f"The {name} regime needs swap rates out to 50 years, which market.curve.file lacks. Its base curve is left as "
        "it is, and its rate shocks start from that curve's own long rates, so its figures are approximate."
        for name, regime in closing.regimes.items()
        if name in used and lacks_long_swaps(closing.curve_parts, regime)
    ]


def _class_numbers(model: RegulatedModel) -> Columns:
    """As run-alm has them: with several funds, they are numbered within each."""
    funds = {name: {"class": np.arange(fund.class_count)} for name, fund in model.each_fund().items()}
    return stacked([labelled("fund", name, own) if len(funds) > 1 else own for name, own in funds.items()])


def _funds_of_lines(model: RegulatedModel) -> Columns:
    funds = model.each_fund()
    counts = [len(fund.assets.id) for fund in funds.values()]
    return {"fund": np.repeat(list(funds), counts)} if len(funds) > 1 else {}


def _figures(results: dict[RegimeName, Formula]) -> Columns:
    rows = []
    for regime, formula in results.items():
        for key, estimate in formula.figures.items():
            basis, name = key.split(":", 1) if ":" in key else ("total", key)
            rows.append((regime, basis, name, estimate.value, estimate.se))
    return from_rows(("regime", "basis", "name", "value", "se"), rows)


STANDARD_FORMULA = Step(
    name=NAME,
    sections=("standard_formula", "limits.regulatory_ratio", "limits.mcr_ratio"),
    summary=FormulaSummary,
    run=_run,
    inputs=lambda closing: formula_inputs(closing, NAME),
    needs=lambda closing: ("run-alm",),
    chapter=section,
    ratios=("regulatory_ratio", "mcr_ratio", "solvency_ratio"),
)
