"""A company, its ring-fenced parts and its funds, each as the assembler takes it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from scr_cli.capital.standard_formula import exposures as lines
from scr_cli.capital.standard_formula.assembler import REMAINING, Assembly
from scr_cli.capital.standard_formula.exposures import DefaultCharges, Exposures
from scr_cli.capital.standard_formula.revaluation import Revaluation
from scr_cli.capital.standard_formula.undertaking import FormulaBasis, FundFacts, Outside, Undertaking, Unpaid
from scr_cli.models.stress import Stress
from scr_cli.numerics.arrays import Floats

Values = Mapping[str, Revaluation]
"""By scenario."""
_BY_PART = "by part: "


@dataclass(frozen=True)
class Reference:
    """The funds as the undertaking that takes them over values them: with no volatility adjustment (article 38).

    It needs the base case and the life scenarios alone.
    """

    basis: FormulaBasis
    facts: Mapping[str, FundFacts]
    values: Values

    def assembly(self, undertaking: Undertaking, weights: Floats) -> Assembly:
        """Of that undertaking's funds."""
        funds = {name: self.facts[name] for name in undertaking.funds}
        return Assembly(**replace(undertaking, basis=self.basis, funds=funds).inputs_with(self.values, weights))


class Parts:
    """Concentration and default depend on what a part holds in all, so the parts have their own two scenarios.

    Funds do not affect each other before tax, so each of those serves every part at once.
    """

    def __init__(
        self, basis: FormulaBasis, facts: Mapping[str, FundFacts], exposures: Exposures, mitigation: Floats
    ) -> None:
        self._exposures, self._mitigation = exposures, mitigation
        self.unpaid = lines.defaults(exposures, basis.regime.default, mitigation)
        outside = Outside(tuple(basis.settings.outside.values()))
        self.company = Undertaking(basis, facts, _totals(exposures, self.unpaid), outside)
        self._fenced, self.own_stresses = self._ring_fenced()
        """By the names of the company's scenarios whose place they take."""

    def with_own_stresses(self, stresses: Mapping[str, Stress]) -> dict[str, Stress]:
        return {**stresses, **{_BY_PART + name: stress for name, stress in self.own_stresses.items()}}

    def assembly(self, values: Values, weights: Floats, reference: Reference | None = None) -> Assembly:
        """The company's, divided into its parts. `values` are those of `with_own_stresses`."""
        of_company = company_values(values)
        whole = _assembly(self.company, of_company, weights, reference)
        if self._fenced:
            of_parts = of_company | {name: values[_BY_PART + name] for name in self.own_stresses}
            whole.divide_into(
                {name: _assembly(part, of_parts, weights, reference) for name, part in self._fenced.items()}
            )
        return whole

    def fund_assembly(self, name: str, values: Values, weights: Floats, reference: Reference | None) -> Assembly:
        """One fund alone, under the company's shocks to its lines. What future profit justifies is the company's."""
        basis, facts = self.company.basis, self.company.funds[name]
        unjustified = basis.settings.model_copy(update={"justified_tax_relief": 0.0})
        unpaid = _totals(self._exposures.take(facts.books.lines), self.unpaid.take(facts.books.lines))
        fund = Undertaking(replace(basis, settings=unjustified), {name: facts}, unpaid)
        return _assembly(fund, company_values(values), weights, reference)

    def _ring_fenced(self) -> tuple[dict[str, Undertaking], dict[str, Stress]]:
        """Each ring-fenced fund and the remaining part, with their two scenarios."""
        company = self.company
        members = {name: [name] for name, fund in company.funds.items() if fund.books.is_ring_fenced}
        if not members:
            return {}, {}
        members[REMAINING] = [name for name in company.funds if name not in members]
        regime, parts = company.basis.regime, {}
        concentration, defaults = np.zeros((2, len(self._mitigation)))
        for part, names in members.items():
            places = np.r_[tuple(company.funds[name].books.lines for name in names)]
            own = self._exposures.take(places)
            unpaid = lines.defaults(own, regime.default, self._mitigation[places])
            concentration[places] = lines.concentration_losses(own, regime.concentration)
            defaults[places] = unpaid.together(regime.default.correlation)
            facts = {name: company.funds[name] for name in names}
            outside, fenced_fund = (company.outside, None) if part == REMAINING else (Outside(), part)
            parts[part] = Undertaking(company.basis, facts, _totals(own, unpaid), outside, fenced_fund)
        return parts, {"concentration": Stress(losses=concentration), "default": Stress(defaults=defaults)}


def company_values(values: Values) -> dict[str, Revaluation]:
    """Without the parts' own scenarios."""
    return {name: own for name, own in values.items() if not name.startswith(_BY_PART)}


def _assembly(undertaking: Undertaking, values: Values, weights: Floats, reference: Reference | None) -> Assembly:
    unadjusted = {"unadjusted": reference.assembly(undertaking, weights)} if reference else {}
    return Assembly(**undertaking.inputs_with(values, weights), **unadjusted)


def _totals(exposures: Exposures, charges: DefaultCharges) -> Unpaid:
    on_receivables = charges.type_2[exposures.assets.of_kind("receivable")].sum()
    return Unpaid(float(charges.type_1.sum()), float(charges.type_2.sum()), float(on_receivables))
