"""The figures of run-alm."""

from collections.abc import Mapping
from typing import Annotated, Self

from scr_cli.models.protocol import PathValues
from scr_cli.numerics.estimates import Sample
from scr_cli.steps.summaries.figures import BY_FUND, ECONOMIC_ALONE, ECONOMIC_OWN_FUNDS, PATHS
from scr_cli.store.declarations import WithError, hidden, shown
from scr_cli.store.summary import Summary

_ASSETS = shown("Assets at market value")
_LEAKAGE = shown("Leakage")


class RoundingFigures(Summary):
    """The fund as it is valued, against one whose model points are merged less, or only where that is exact."""

    rounding_effect: Annotated[WithError, shown("Effect on own funds of merging unlike policies")]
    classes: Annotated[int, hidden("Classes after merging", "count")]
    rounding_reference_classes: Annotated[int, hidden("Classes of the reference", "count")]
    rounding_reference_exact: Annotated[bool, hidden("The reference is not rounded", "text")]


class Liabilities(Summary):
    best_estimate: Annotated[WithError, shown("Best estimate")]
    guaranteed_best_estimate: Annotated[WithError, shown("  guaranteed part")]
    future_discretionary_benefits: Annotated[WithError, shown("  future discretionary benefits")]

    @classmethod
    def of(cls, values: PathValues, sample: Sample) -> Self:
        assert values.guaranteed is not None
        best_estimate, guaranteed = values.best_estimate[0], values.guaranteed[0]
        return cls(
            best_estimate=WithError.of(sample.estimate(best_estimate)),
            guaranteed_best_estimate=WithError.of(sample.estimate(guaranteed)),
            future_discretionary_benefits=WithError.of(sample.estimate(best_estimate - guaranteed)),
        )


class FundBalanceSheet(Summary):
    assets: Annotated[float, _ASSETS]
    liabilities: Liabilities
    leakage: Annotated[WithError, _LEAKAGE]
    own_funds_before_tax: Annotated[WithError, shown("Economic own funds before tax")]
    deferred_tax: Annotated[WithError, shown("Deferred tax, if it stood alone")]
    own_funds: Annotated[WithError, ECONOMIC_ALONE]


class CompanyFigures(Summary):
    """Of a company of several funds."""

    tax_saved_together: Annotated[WithError, shown("Tax saved by the funds' standing together")]
    funds: Annotated[Mapping[str, FundBalanceSheet], BY_FUND]


class UnitFigures(Summary):
    units: Annotated[float, shown("Units, within the assets")]
    unit_linked_best_estimate: Annotated[WithError, shown("  their best estimate")]
    unit_charges: Annotated[WithError, shown("  value of future charges and retrocessions")]
    floor_cost: Annotated[WithError, shown("  cost of death floors")]


class ProductFigures(Summary):
    reserves: Annotated[float, shown("Reserves in euros")]
    units: Annotated[float, shown("Units")]
    best_estimate: Annotated[WithError, shown("Best estimate")]


class BalanceSheetSummary(Summary):
    assets: Annotated[float, _ASSETS]
    liabilities: Liabilities
    deferred_tax: Annotated[WithError, shown("Deferred tax")]
    leakage: Annotated[WithError, _LEAKAGE]
    own_funds: Annotated[WithError, ECONOMIC_OWN_FUNDS]
    adjusted_net_assets: Annotated[float, shown("  adjusted net assets")]
    value_in_force: Annotated[WithError, shown("  value in force")]
    own_funds_policyholders_view: Annotated[WithError, shown("Economic own funds, in the policyholders' view")]
    forward_npv: Annotated[float, shown("Forward NPV")]
    time_value_of_options: Annotated[WithError, shown("Time value of options and guarantees")]
    unit_linked: UnitFigures | None = None
    rounding: RoundingFigures | None = None
    company: CompanyFigures | None = None
    products: Annotated[Mapping[str, ProductFigures] | None, shown("By product")] = None
    leakage_forward: Annotated[float, hidden("Leakage on the forward path", diagnostic=True)]
    paths: Annotated[int, PATHS.hidden()]
    independent_units: Annotated[int, hidden("Independent sets of paths", "count", diagnostic=True)]
