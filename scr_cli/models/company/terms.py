"""A fund's fixed terms as the kernel takes them: those of its classes, segments, positions and costs."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from scr_cli.models.company.holdings.holding import Holding
from scr_cli.models.company.kernel.memory import Records
from scr_cli.models.company.kernel.records import (
    COHORT_SPAN,
    FUND_COSTS,
    POSITION_TERMS,
    SEGMENT_COSTS,
    SEGMENT_SPAN,
    Terms,
)
from scr_cli.models.company.part import Basis
from scr_cli.models.company.products.product import Product
from scr_cli.numerics.arrays import Bools, Floats


@dataclass(frozen=True)
class SegmentPlace:
    """A run of the fund's classes that are sold under one name."""

    product: str
    first: int
    end: int
    has_units: bool


def segments_of(products: Mapping[str, Product]) -> list[SegmentPlace]:
    segments, first_class = [], 0
    for product in products.values():
        names, has_units = product.sold_as, product.has_units()
        changes = np.flatnonzero(names[1:] != names[:-1]) + 1
        edges = [0, *changes.tolist(), len(names)] if len(names) else []
        for first, end in pairwise(edges):
            any_units = bool(has_units[first:end].any())
            segments.append(SegmentPlace(str(names[first]), first_class + first, first_class + end, any_units))
        first_class += product.class_count
    return segments


@dataclass(frozen=True)
class CostPlan:
    """What moves a fund's costs from year to year, each as [year − 1] or as one number for all years."""

    planned_policies: Floats | float = 1.0
    """As a share of today's. Fixed costs follow them."""
    shock: Floats | float = 1.0
    commission_shock: float = 1.0
    """Commissions follow no inflation, so of the formula's shock they take the rise in amounts alone."""


def kernel_terms(
    basis: Basis,
    products: Mapping[str, Product],
    held: Mapping[str, Holding],
    weights: Mapping[str, float],
    costs: CostPlan,
) -> Terms:
    """`weights` are the target weights of the holdings that are `held`."""
    settings, segments = basis.settings, segments_of(products)
    expenses = settings.expenses
    fund_costs = np.zeros(settings.horizon, FUND_COSTS)
    fund_costs["fixed"] = expenses.fixed * costs.planned_policies * basis.cost_index * costs.shock
    fund_costs["on_assets"] = expenses.on_assets * costs.shock
    classes = np.concatenate([product.class_terms() for product in products.values()], axis=1)
    opens_cohort = _cohort_openers(products, classes, segments)
    return Terms(
        horizon=settings.horizon,
        longest_maturity=max(holding.lines.longest_maturity for holding in held.values()),
        yearly_reach=basis.yearly_reach,
        market_maturity=settings.crediting.market_maturity,
        legal_financial_share=settings.crediting.legal_financial_share,
        legal_technical_share=settings.crediting.legal_technical_share,
        tax_rate=settings.taxes.corporate,
        impairment_threshold=settings.accounting.impairment_threshold,
        technical_liquidity_share=float(settings.accounting.liquidity_charge == "technical"),
        classes=classes,
        cohorts=_cohort_spans(opens_cohort, segments),
        cohort_of=np.cumsum(opens_cohort) - 1,
        segments=np.array([(each.first, each.end, each.has_units) for each in segments], SEGMENT_SPAN),
        positions=_position_terms(held, weights),
        segment_costs=_segment_costs(basis, segments, costs),
        fund_costs=fund_costs,
    )


def _cohort_openers(products: Mapping[str, Product], classes: Records, segments: list[SegmentPlace]) -> Bools:
    """The classes that will not always be credited like the one before them. `classes` are their CLASS_TERMS."""
    last_rates = np.concatenate([product.classes["last_credited_rate"] for product in products.values()])
    opens = np.ones(len(last_rates), bool)
    opens[1:] = (last_rates[1:] != last_rates[:-1]) | (classes[:, 1:] != classes[:, :-1]).any(axis=0)
    opens[[segment.first for segment in segments]] = True
    return opens


def _cohort_spans(opens_cohort: Bools, segments: list[SegmentPlace]) -> Records:
    edges = np.append(np.flatnonzero(opens_cohort), len(opens_cohort))
    spans = np.zeros(len(edges) - 1, COHORT_SPAN)
    spans["first"], spans["end"] = edges[:-1], edges[1:]
    spans["segment"] = np.searchsorted([segment.end for segment in segments], spans["first"], side="right")
    return spans


def _position_terms(held: Mapping[str, Holding], weights: Mapping[str, float]) -> Records:
    positions = np.zeros(len(held), POSITION_TERMS)
    for flag in ("is_traded", "is_equity", "is_bond", "is_capitalised"):
        positions[flag] = [getattr(holding, flag) for holding in held.values()]
    bucket_edges = np.cumsum([0, *(len(holding.buckets or ()) for holding in held.values())])
    positions["first_bucket"], positions["end_bucket"] = bucket_edges[:-1], bucket_edges[1:]
    positions["target_weight"] = [weights[name] for name in held]
    return positions


def _segment_costs(basis: Basis, segments: list[SegmentPlace], plan: CostPlan) -> Records:
    settings, shock = basis.settings, plan.shock
    costs = np.zeros((settings.horizon, len(segments)), SEGMENT_COSTS)
    for place, segment in enumerate(segments):
        expenses = settings.expenses_of(segment.product)
        costs["per_policy"][:, place] = expenses.per_policy * basis.cost_index * shock
        for name in ("on_reserves", "on_premiums", "on_benefits"):
            costs[name][:, place] = getattr(expenses, name) * shock
        for name, share in settings.commissions_of(segment.product):
            costs[f"commission_{name}"][:, place] = share * plan.commission_shock
    return costs
