"""The figures of run-alm."""

from typing import Annotated

from scr_cli.steps.figures import (
    OWN_FUNDS,
    PATHS,
)
from scr_cli.store.declarations import WithError, hidden, shown
from scr_cli.store.summary import Summary


class RoundingFigures(Summary):
    """The fund as it is valued, against one whose model points are rounded less or not at all."""

    rounding_effect: Annotated[WithError, shown("Effect on own funds of rounding the policies' terms")]
    classes: Annotated[int, hidden("Classes after merging", "count")]
    rounding_reference_classes: Annotated[int, hidden("Classes of the reference", "count")]
    rounding_reference_exact: Annotated[bool, hidden("The reference is not rounded", "text")]


class BalanceSheetSummary(Summary):
    assets: Annotated[float, shown("Assets at market value")]
    best_estimate: Annotated[WithError, shown("Best estimate")]
    guaranteed_best_estimate: Annotated[WithError, shown("  guaranteed part")]
    future_discretionary_benefits: Annotated[WithError, shown("  future discretionary benefits")]
    deferred_tax: Annotated[WithError, shown("Deferred tax")]
    leakage: Annotated[WithError, shown("Leakage")]
    own_funds: Annotated[WithError, OWN_FUNDS]
    adjusted_net_assets: Annotated[float, shown("  adjusted net assets")]
    value_in_force: Annotated[WithError, shown("  value in force")]
    own_funds_policyholders_view: Annotated[WithError, shown("Own funds in the policyholders' view")]
    forward_npv: Annotated[float, shown("Forward NPV")]
    time_value_of_options: Annotated[WithError, shown("Time value of options and guarantees")]
    rounding: RoundingFigures | None = None
    leakage_forward: Annotated[float, hidden("Leakage on the forward path", diagnostic=True)]
    paths: Annotated[int, PATHS.hidden()]
    independent_units: Annotated[int, hidden("Independent sets of paths", "count", diagnostic=True)]
