"""What the step depends on, and how it runs."""

from collections.abc import Iterator, Mapping

from scr_cli.capital.standard_formula.calculation import Formula, Situation
from scr_cli.capital.standard_formula.parts import Reference
from scr_cli.capital.standard_formula.settings import RegimeName
from scr_cli.capital.standard_formula.templates.table import Place, template_cells, template_table
from scr_cli.capital.standard_formula.templates.totals import broken_rules
from scr_cli.market.curve import CurveParts
from scr_cli.messages import join, say
from scr_cli.numerics.estimates import Estimate
from scr_cli.report.figures import write
from scr_cli.steps.shared import adjustments
from scr_cli.steps.shared.formula import formula_inputs, formula_warnings
from scr_cli.steps.standard_formula.naming import formula_summary, regime_figures
from scr_cli.steps.standard_formula.section import section
from scr_cli.steps.standard_formula.tables import formula_tables
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries.standard_formula import FormulaSummary, RegimeFigures
from scr_cli.store.results import Check, Result

NAME = "standard-formula"
_ROUNDING = 1e-9


def _run(work: Work) -> Result[FormulaSummary]:
    closing, settings = work.closing, work.config.standard_formula
    main, paths = closing.regime_at(closing.date), work.todays_table()
    own = adjustments.own_adjustment(closing, work.company, paths, work.executor)

    def formula_on(regime: RegimeName, parts: CurveParts, reference: Reference | None = None) -> Formula:
        situation = Situation(work.company, parts, closing.regimes[regime], settings, closing.currency)
        return situation.formula(paths, work.executor, reference=reference)

    used = [name for name in closing.regimes if name == main or settings.both_regimes]
    curves = {name: adjustments.curve_parts(closing, name, own) for name in used}
    unadjusted = formula_on(main, adjustments.adjusted_by(closing, 0.0)) if curves[main].adjustment else None
    references = {main: unadjusted.reference} if unadjusted else {}
    results = {name: formula_on(name, parts, references.get(name)) for name, parts in curves.items()}

    regimes: dict[str, RegimeFigures] = {
        name: regime_figures(each, curves[name].adjustment) for name, each in results.items()
    }
    summary = formula_summary(main, results[main], regimes, unadjusted, own)
    cells = template_cells(results[main], unadjusted)
    tables = formula_tables(work.company, results, main) | {"templates": template_table(cells)}
    checks = [_totals_check(cells), *adjustments.adjustment_checks(closing, own)]
    warnings = [*formula_warnings(closing, results), *adjustments.adjustment_warnings(closing, results)]
    warnings += [text for name, each in results.items() for text in _net_above_gross(name, each)]
    warnings += cautions(results[main])
    return Result(summary, tables, checks, warnings)


def _totals_check(cells: Mapping[Place, Estimate]) -> Check:
    broken, count = broken_rules({place: estimate.value for place, estimate in cells.items()})
    detail = say("{count} sums hold, within and across them", count)
    if broken:
        first = broken[0]
        found = cells[first.total].value if first.total in cells else 0.0
        detail = say(
            "{broken} of {count} sums fail: {total} is {found:,.2f}, not {expected:,.2f}",
            len(broken),
            count,
            join(first.total, " "),
            found,
            first.expected,
        )
    return Check(say("The templates' totals agree"), not broken, detail)


def _net_above_gross(regime: RegimeName, formula: Formula) -> Iterator[str]:
    gross, net = formula.figures["bscr"], formula.figures["net_bscr"]
    if net.value - gross.value > net.half_width() + _ROUNDING * gross.value:
        yield say(
            "Under the {regime} regime the net basic SCR, {net}, exceeds the gross one, {gross}: discretionary "
            "benefits rise under the shocks. Article 206 starts from the gross one, so the SCR understates the "
            "loss.",
            regime,
            write(net.value, "amount"),
            write(gross.value, "amount"),
        )


def cautions(formula: Formula) -> Iterator[str]:
    """About the leading regime's calculation."""
    company, figures = formula.company, formula.replicates.whole
    for name, fund in company.funds.items():
        if fund.books.debts and figures.get(f"restriction:{name}"):
            yield say(
                "What ring-fencing restricts in {name} comes off tier 1, though it holds subordinated debt.", name
            )
    for name, transfers in company.basis.settings.future_transfers.items():
        if transfers > max(own_funds := figures[f"notional_own_funds:{name}"], 0):
            yield say(
                "standard_formula.future_transfers of {name}, {transfers}, exceed its own funds of {own_funds}. "
                "So nothing of them is restricted.",
                name,
                write(transfers, "amount"),
                write(own_funds, "amount"),
            )
    before_tax = figures["excess_of_assets"] + figures["deferred_tax"] - figures["surplus_funds"]
    if (tax_asset := company.basis.tax_rate * (figures["book:equity"] - before_tax)) > 0:
        yield say(
            "Net assets are below their book value, which gives a deferred tax asset of {tax_asset}. It is left "
            "out, though future taxable profit may support it as tier 3 (articles 15 and 76).",
            write(tax_asset, "amount"),
        )
    for name, loss in formula.assembly["outside_losses"].items():
        if loss < 0 and not name.startswith(("rate", "currency")) and not figures[f"net:{name}"]:
            yield say(
                "The relief from outside in {name} exceeds the model's net loss. Give it net of profit sharing.", name
            )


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
