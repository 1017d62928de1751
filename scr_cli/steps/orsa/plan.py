"""The business plan, with the ratio that it follows and the regime of each year."""

import datetime

import numpy as np

from scr_cli.capital.filed.amounts import StateAmounts
from scr_cli.capital.filed.filing import COVERAGE_FIGURES, Filing, PlanDate
from scr_cli.capital.filed.instant import corrections_of
from scr_cli.capital.filed.state_stresses import AnyStress, lapse_groups, market_stresses
from scr_cli.capital.orsa.filed_ratio import FiledRatio
from scr_cli.capital.orsa.listed_shocks import ListedShocks, YearRules
from scr_cli.capital.orsa.need import Start
from scr_cli.capital.orsa.plan import Plan
from scr_cli.capital.standard_formula import scenarios
from scr_cli.capital.standard_formula.calculation import unit_linked_expenses
from scr_cli.capital.standard_formula.class_tests import Effort
from scr_cli.capital.standard_formula.regime import Regime
from scr_cli.capital.standard_formula.settings import RegimeName
from scr_cli.closing.closing import Closing
from scr_cli.models.company.regulated import RegulatedCompany
from scr_cli.models.stress import MovableModel, StateStress
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.streams import Stream
from scr_cli.steps.shared import filed
from scr_cli.steps.shared.filed import FORMULA
from scr_cli.steps.step import Work
from scr_cli.steps.summaries.standard_formula import FormulaSummary
from scr_cli.store.scenario_table import load_sample

_YEAR = datetime.timedelta(days=365.25)
_PATHS_TODAY = 1_024


def regimes_by_year(closing: Closing) -> list[RegimeName]:
    """From today."""
    return [closing.regime_at(closing.date + year * _YEAR) for year in range(closing.config.orsa.years + 1)]


class FiledPlanner:
    """For the ratio that is filed."""

    def __init__(self, work: Work) -> None:
        self._work, self._common = work, filed.common_paths(work, _PATHS_TODAY, "orsa today")
        self._official, self._regimes = filed.stored_figures(work.earlier[FORMULA]), regimes_by_year(work.closing)
        self._situations = {name: filed.todays_situation(work, name) for name in sorted(set(self._regimes))}
        self._formulas = {
            name: each.quick_formula(self._common, work.executor) for name, each in self._situations.items()
        }

    def plan(self, in_force: RegulatedCompany) -> Plan:
        work, common = self._work, self._common
        settings, formula = work.config.orsa, work.config.standard_formula
        model = in_force.open_to(work.closing.new_business, settings.years)
        paths = common.paths(in_force).table, common.sample
        stress = scenarios.lapse_stresses(work.closing.regime_in_force.life)["lapse_mass"]
        most_premiums, effort = max(settings.premiums_by_year), Effort.quick(formula)
        groups = lapse_groups(in_force, model, most_premiums, stress, paths, work.executor, effort)
        corrections = corrections_of(self._official, self._formulas[self._regimes[0]])

        def filing_under(regime: RegimeName) -> Filing:
            quick = self._formulas[regime]
            return Filing.of(
                StateAmounts.of(self._situations[regime], quick, model, groups), quick, common, corrections
            )

        regimes = list(self._formulas)
        filings = dict(zip(regimes, work.executor.local.map("today's amounts", filing_under, regimes), strict=True))
        sales = model.sales_table()
        in_euros = float(sales["share"] @ (1 - np.ma.filled(sales["unit_share"], 0))) if sales else 0.0
        premiums = (formula.earned_premiums, *(in_euros * each for each in settings.premiums_by_year))
        debts = [debt for fund in in_force.funds.values() for debt in fund.settings.opening.subordinated_debt]
        measure = FiledRatio(tuple(filings[name] for name in self._regimes), premiums)
        coupons = sum(debt.coupon * debt.nominal for debt in debts)
        return Plan(model, settings, measure, formula.foreseeable_dividends, coupons)

    def start(self, plan: Plan) -> Start:
        """By the same arithmetic as the later years, with the closing's errors."""
        assert isinstance(plan.measure, FiledRatio)
        filing = plan.measure.filings[0]
        today = vars(filing.cover(filing.known_today(), PlanDate())).values()
        errors = (self._official[name] for name in COVERAGE_FIGURES)
        return Start(*(Estimate(float(own[0]), each.se, each.degrees) for own, each in zip(today, errors, strict=True)))


class ListedPlanner:
    """For the ratio of the listed shocks."""

    def __init__(self, work: Work) -> None:
        self._work, self._shocks = work, work.config.orsa.shocks or ()

    def plan(self, in_force: RegulatedCompany) -> Plan:
        work = self._work
        closing, formula, settings = work.closing, work.config.standard_formula, work.config.orsa
        model, regimes = in_force.open_to(closing.new_business, settings.years), regimes_by_year(closing)
        stresses = {name: self._stresses(in_force, model, closing.regimes[name]) for name in sorted(set(regimes))}
        premiums = (formula.previous_earned_premiums, formula.earned_premiums, *settings.premiums_by_year)
        rules = tuple(
            YearRules(closing.regimes[name], stresses[name], premiums[year + 1], premiums[year])
            for year, name in enumerate(regimes)
        )
        units = float(work.model.variables(work.model.today())["units"][0])
        expenses_per_unit = unit_linked_expenses(work.company.books(), formula) / units if units else 0.0
        parts = closing.curve_parts if "rates" in self._shocks else None
        return Plan(model, settings, ListedShocks(model, rules, parts, self._margin_per_reserve(), expenses_per_unit))

    def start(self, plan: Plan) -> Start:
        assert isinstance(plan.measure, ListedShocks)
        work = self._work
        by_path = work.earlier["run-alm"].table("paths")
        sample = load_sample(work.earlier["generate-scenarios"], "risk_neutral")
        own_funds = plan.measure.own_funds_today(sample, by_path["own_funds"], by_path["deferred_tax"])
        return Start(own_funds, own_funds, plan.measure.scr_today(Stream(work.config.seed, "orsa").sub("today")))

    def _margin_per_reserve(self) -> float | None:
        work = self._work
        if work.config.standard_formula.deferred_tax == "projected":
            return None
        today = work.model.variables(work.model.today())
        reserves = float(today["reserves"][0] + today["units"][0])
        formula = work.earlier[FORMULA].read(FormulaSummary)
        modelled = formula.regulatory.risk_margin.value - (formula.outside_risk_margin or 0)
        return modelled / reserves if reserves else 0.0

    def _stresses(self, in_force: MovableModel, opened: MovableModel, regime: Regime) -> dict[str, AnyStress]:
        work, settings = self._work, self._work.config.orsa
        stresses = market_stresses(opened, regime, work.config.standard_formula, self._shocks)
        if "mass_lapse" in self._shocks:
            effort = Effort.usual(work.config.standard_formula.model_copy(update={"small_model": settings.small_model}))
            stress = scenarios.lapse_stresses(regime.life)["lapse_mass"]
            premiums, paths = max(settings.premiums_by_year), work.todays_table()
            groups = lapse_groups(in_force, opened, premiums, stress, paths, work.executor, effort)
            stresses["lapse_mass"] = StateStress(mass_lapse=opened.mass_lapse_shares(stress) * groups.is_loss)
        return stresses
