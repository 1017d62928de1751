"""What the step depends on, and how it runs."""

import math
from typing import Any, cast

import numpy as np

from scr_cli.capital.orsa.assessment import Need, assess, solvency_by_year
from scr_cli.capital.orsa.funds import funds_by_year
from scr_cli.capital.orsa.need import Constraint, OrsaSettings, Solvency, Start
from scr_cli.capital.orsa.two_levels import Plans
from scr_cli.capital.small_model import small_model_for
from scr_cli.closing.closing import Closing
from scr_cli.errors import InputError
from scr_cli.messages import join, say
from scr_cli.models.company.regulated import RegulatedCompany
from scr_cli.models.company.settings.fund import ring_fenced
from scr_cli.numerics.arrays import Columns
from scr_cli.numerics.streams import Stream
from scr_cli.steps.orsa.plan import FiledPlanner, ListedPlanner, regimes_by_year
from scr_cli.steps.orsa.section import section
from scr_cli.steps.orsa.stories import action_result, breach_chance, require_possible_stresses, stress_result
from scr_cli.steps.shared.formula import formula_inputs, formula_warnings
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries.orsa import FiledToday, OrsaSummary
from scr_cli.steps.summaries.run_alm import BalanceSheetSummary
from scr_cli.steps.summaries.standard_formula import FormulaSummary
from scr_cli.store.declarations import WithError, WithInterval
from scr_cli.store.results import Check, Result


def _inputs(closing: Closing) -> dict[str, Any]:
    settings = closing.config.orsa
    inputs = formula_inputs(closing, "orsa")
    closing.require_fresh_paths("orsa")
    for name, fund in closing.config.funds.items():
        if settings.years >= fund.horizon:
            key = closing.config.fund_key(name, "horizon")
            raise InputError(f"orsa.years: found {settings.years}, expected fewer than {key}, which is {fund.horizon}")
    require_possible_stresses(closing)
    sales = {name: len(sold.points.id) for name, sold in closing.new_business.items()}
    return inputs | {"orsa": settings, "regimes_by_year": regimes_by_year(closing), "sales": sales}


def _needs(closing: Closing) -> tuple[str, ...]:
    """With listed shocks, only the tax on temporary differences needs today's risk margin."""
    stands_alone = closing.config.orsa.shocks and closing.config.standard_formula.deferred_tax == "projected"
    return ("run-alm",) if stands_alone else ("run-alm", "standard-formula")


def _run(work: Work) -> Result[OrsaSummary]:
    settings, stream = work.config.orsa, Stream(work.config.seed, "orsa")
    planner = ListedPlanner(work) if settings.shocks else FiledPlanner(work)
    plan = planner.plan(work.company)
    choice = small_model_for(
        work.company, settings.fitting * settings.sampling.paths * plan.valuations, settings.small_model
    )
    small = planner.plan(cast(RegulatedCompany, choice.small.model)) if choice.small else None
    start, balance_sheet = planner.start(plan), work.earlier["run-alm"]
    own_funds, filed_today = start.eligible, None if settings.shocks else start
    found = assess(Plans(plan, small), settings, start, stream, work.executor)
    stressed = stress_result(work, planner.plan, plan, start.cover)
    managed = action_result(found.managed, settings.target_ratio, start)

    whole_path, each_year = found.needs["whole_path"], found.needs["each_year"]
    overall = found.needs[settings.constraint]
    to_add_interval = [bound - own_funds.value for bound in overall.interval]
    regimes = regimes_by_year(work.closing)
    summary = OrsaSummary(
        own_funds=WithError.of(start.own_funds),
        scr_today=WithError.of(start.scr),
        filed=None if settings.shocks else _filed_today(work, start),
        breach=breach_chance(found.solvency),
        actions=managed.summary,
        stressed=stressed.summary,
        overall_solvency_need=WithInterval(overall.value, overall.interval),
        capital_to_add=WithInterval(overall.value - own_funds.value, to_add_interval),
        need_whole_path=WithInterval(whole_path.value, whole_path.interval),
        nested_need_whole_path=whole_path.by_full_simulation,
        held_whole_path=WithError(whole_path.held, whole_path.held_se),
        need_each_year=WithInterval(each_year.value, each_year.interval),
        nested_need_each_year=each_year.by_full_simulation,
        held_each_year=WithError(each_year.held, each_year.held_se),
        paths=balance_sheet.read(BalanceSheetSummary).paths + choice.paths + found.paths,
        small_classes=choice.classes,
        nested_paths=found.nested_paths,
        constraint=settings.constraint,
        target_ratio=settings.target_ratio,
        probability=settings.probability,
        years=settings.years,
        outer=settings.outer,
        shocks=settings.shocks or ("all",),
        regimes=regimes,
    )
    tables = {
        "years": solvency_by_year(found.solvency, settings.target_ratio, filed_today),
        "paths": _by_path(found.solvency, is_filed=not settings.shocks),
    }
    if (sales := plan.model.sales_table()) is not None:
        tables["new_business"] = sales
    if (funds := funds_by_year(plan, stream)) is not None:
        tables["funds"] = funds
    checks = [_proxy_check(settings, constraint, need) for constraint, need in found.needs.items()]
    warnings = [*formula_warnings(work.closing, regimes), *_left_out(work.closing)]
    warnings += [_few_paths(settings, constraint) for constraint, need in found.needs.items() if need.extrapolated]
    return Result(summary, tables, checks, warnings).including(stressed, managed)


def _filed_today(work: Work, start: Start) -> FiledToday:
    error = work.earlier["standard-formula"].read(FormulaSummary).regulatory.regulatory_ratio.se
    ratio = start.eligible.value / start.scr.value if start.scr.value else 0.0
    return FiledToday(eligible_own_funds=WithError.of(start.eligible), regulatory_ratio=WithError(ratio, error))


def _left_out(closing: Closing) -> list[str]:
    """What the regulatory ratio has and the plan's own ratio lacks."""
    formula, funds = closing.config.standard_formula, closing.config.funds
    if not closing.config.orsa.shocks:
        return []
    features = {
        say("every other shock"): True,
        say("the risk margin"): True,
        say("the limits on subordinated debt"): any(fund.opening.debt for fund in funds.values()),
        say("surplus funds"): formula.surplus_funds != "none",
        "ring-fencing": ring_fenced(funds),
        say("foreseeable dividends"): formula.foreseeable_dividends,
        say("relief from tax on future profit"): formula.justified_tax_relief,
        say("business outside the model"): formula.outside,
    }
    names = [name for name, is_on in features.items() if is_on]
    return [
        say("The plan's ratio is not the regulatory one, as orsa.shocks is given. It leaves out {names}.", join(names))
    ]


def _few_paths(settings: OrsaSettings, constraint: Constraint) -> str:
    enough = math.ceil(5 / (1 - settings.probability))
    return say(
        "With so few paths beyond the quantile, the top of the interval of need_{constraint} assumes an "
        "exponential tail. Set orsa.outer to {enough:,} or more.",
        constraint,
        enough,
    )


def _proxy_check(settings: OrsaSettings, constraint: Constraint, need: Need) -> Check:
    gap, noise = need.proxy_gap, need.proxy_gap_noise
    source = (
        say("the full simulation")
        if settings.nested
        else say("full valuations at the quantile, give or take {noise:.1%}", noise)
    )
    detail = say("{gap:+.1%} of the need from {source}, against {tolerance:.1%}", gap, source, settings.tolerance)
    # An error of half the tolerance.
    enough = math.ceil(settings.validated * max((2 * noise / settings.tolerance) ** 2, 2))
    remedy = say("set orsa.nested to true")
    if enough <= settings.outer // 4:
        remedy = say("set orsa.validation_paths to about {enough:,}, or orsa.nested to true", enough)
    name = say("ORSA proxies, {name}", say(constraint.replace("_", " ")))
    return Check.against(name, abs(gap), noise, settings.tolerance, detail, remedy)


def _by_path(solvency: Solvency, is_filed: bool) -> Columns:
    years, paths = solvency.scr.shape
    table: Columns = {
        "scenario": np.tile(np.arange(1, paths + 1), years),
        "year": np.repeat(np.arange(1, years + 1), paths),
        "own_funds": solvency.own_funds.ravel(),
        "scr": solvency.scr.ravel(),
        "deflator": solvency.deflator.ravel(),
    }
    return table | ({"eligible_own_funds": solvency.eligible.ravel()} if is_filed else {})


def _memory(closing: Closing, threads: int) -> dict[str, int]:
    settings = closing.config.orsa
    # The filed ratio values more amounts, and a ring-fenced fund apart.
    multiple = 1 if settings.shocks else 2 * (1 + len(ring_fenced(closing.config.funds)))
    per_year = multiple * (settings.fitting * 300 + settings.outer * 60)
    return {"orsa.fitting or orsa.outer": per_year * settings.years}


ORSA = Step(
    name="orsa",
    sections=("orsa",),
    summary=OrsaSummary,
    run=_run,
    inputs=_inputs,
    needs=_needs,
    chapter=section,
    memory=_memory,
)
