"""Doubts about the figures that the user gives the filing, which no file or model confirms."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from scr_cli.capital.standard_formula.settings import OutsideBusiness, OutsideCharges
from scr_cli.closing.closing import Closing
from scr_cli.config.schema import Config
from scr_cli.inputs import intake
from scr_cli.inputs.doubts import Doubt
from scr_cli.messages import say

# As multiples of the model's reserves. Death benefits are far larger than the provisions behind them.
_MOST_AMOUNT, _MOST_AT_RISK = 3, 200
# Either of each pair may be a gain.
_PAIRED = ("rate_up", "rate_down", "currency_up", "currency_down")
# Each of these has the standard formula run.
_ASKING = (
    "standard_formula",
    "limits.regulatory_ratio",
    "limits.mcr_ratio",
    "sensitivities",
    "change",
    "orsa",
    "optimise",
    "ratio_proxy",
)
# EIOPA publishes the adjustment to a hundredth of a point.
_ROUNDED_ADJUSTMENT = 1e-4

Finding = tuple[str, str, str]
"""The key, what was found, and what is usual."""


class Proportion(NamedTuple):
    """The usual size of one amount, as a multiple of another. It says nothing where either is 0."""

    key: str
    beside: str
    """One of `_AMOUNTS`."""
    low: float
    high: float


_AMOUNTS = {
    "previous_earned_premiums": say("the premiums of the year before"),
    "units": say("the units"),
    "book_equity": say("the book equity"),
    "assets": say("its assets"),
    "volume": say("the larger of its best estimate and its premiums"),
    "size": say("the largest of its assets, its best estimate and its premiums"),
    "capital_at_risk": say("its capital at risk"),
}
# The ranges are judgement, and wide: they are after a slip of unit, or a month's figure in place of a year's.
_GROWTH = Proportion("earned_premiums", "previous_earned_premiums", 0.2, 5)
_OF_THE_COMPANY = (
    _GROWTH,
    Proportion("unit_linked_expenses", "units", 0.001, 0.05),
    Proportion("foreseeable_dividends", "book_equity", 0, 1),
)
_OF_OUTSIDE = (
    _GROWTH,
    Proportion("assets", "volume", 0.1, 30),
    Proportion("best_estimate", "assets", 0.01, 10),
    Proportion("recoverables", "size", 0, 1.5),
    Proportion("other_liabilities", "size", 0, 1.5),
    Proportion("risk_margin", "volume", 0.002, 2),
    Proportion("book_equity", "assets", 0.01, 2),
    Proportion("earned_premiums", "capital_at_risk", 0.0002, 0.2),
    # Article 143 takes 0.15% of the capital at risk.
    Proportion("charges.catastrophe", "capital_at_risk", 0.0001, 0.005),
    Proportion("charges.mortality", "capital_at_risk", 0.00003, 0.03),
    # All of it at one bank rated BBB would bear 15%.
    Proportion("charges.default_type_1", "size", 0, 0.25),
    *(Proportion(f"charges.{name}", "size", 0, 2) for name in OutsideCharges.model_fields),
)


def filing_doubts(closing: Closing, reserves: float) -> Iterator[Doubt]:
    config = closing.config
    findings = list(_of_the_company(closing))
    for name, business in config.standard_formula.outside.items():
        findings += [(f"outside.{name}.{key}", found, usual) for key, found, usual in _of_outside(business, reserves)]
    if config.has("orsa") and config.orsa.payout and not config.has("standard_formula.foreseeable_dividends"):
        intake.note("standard_formula.foreseeable_dividends: none comes off own funds, though the plan pays dividends")
    # A key that is wrong in several ways is named for the first.
    by_key: dict[str, Doubt] = {}
    for key, found, usual in findings:
        by_key.setdefault(key, config.doubt(f"standard_formula.{key}", found, usual))
    yield from by_key.values()


def asks_for_the_formula(config: Config) -> bool:
    return any(config.has(section) for section in _ASKING)


def lacks_earned_premiums(closing: Closing) -> bool:
    """Those of units bear no charge, so a company with nothing in euros needs none."""
    is_given = "earned_premiums" in closing.config.standard_formula.model_fields_set
    return not is_given and any(fund.portfolio.reserves for fund in closing.company.funds.values())


def _of_the_company(closing: Closing) -> Iterator[Finding]:
    settings, funds = closing.config.standard_formula, closing.company.funds.values()
    if asks_for_the_formula(closing.config) and lacks_earned_premiums(closing):
        found = say("nothing, so operational risk counts no premiums")
        yield "earned_premiums", found, say("those in euros of the last 12 months, or 0 if there were none")
    if (regime := closing.regime_at(closing.date)) in settings.parameters:
        found = say("a file that replaces parameters of the regime in force")
        yield f"parameters.{regime}", found, say("the law's own, as a filing may change only those of article 218")
    published, unbounded = settings.symmetric_adjustment, settings.unbounded_symmetric_adjustment
    if published is not None and unbounded is not None:
        bound = closing.regime_in_force.equity.adjustment_bound
        if abs(min(max(unbounded, -bound), bound) - published) > _ROUNDED_ADJUSTMENT:
            found = say("{unbounded:g}, which takes the place of symmetric_adjustment", unbounded)
            usual = say("one that the regime's bounds bring to {published:g}", published)
            yield "unbounded_symmetric_adjustment", found, usual
    if settings.earned_premiums and "previous_earned_premiums" not in settings.model_fields_set:
        found = say("nothing, so all premiums count as growth and bear twice the operational charge")
        yield "previous_earned_premiums", found, say("those of the 12 months before")
    units = sum(fund.portfolio.units for fund in funds)
    if settings.unit_linked_expenses and not units:
        found = say("{unit_linked_expenses:,.10g}, and no units", settings.unit_linked_expenses)
        yield "unit_linked_expenses", found, say("none without units")
    equity = sum(fund.settings.opening.shareholders_equity for fund in funds)
    equity += sum(business.book_net_assets for business in settings.outside.values())
    if settings.share_capital > max(equity, 0):
        found = say("{share_capital:,.10g}", settings.share_capital)
        yield "share_capital", found, say("at most the book equity of {equity:,.10g}", equity)
    yield from _out_of_proportion(_OF_THE_COMPANY, dict(settings) | {"units": units, "book_equity": equity})


def _out_of_proportion(proportions: tuple[Proportion, ...], amounts: Mapping[str, float | None]) -> Iterator[Finding]:
    for key, beside, low, high in proportions:
        amount, other = amounts[key], amounts[beside]
        if amount and other and not low <= abs(amount / other) <= high:
            found = say("{amount:,.10g}", amount)
            yield (
                key,
                found,
                say("{low:g} to {high:g} times {amounts}, {other:,.0f}", low, high, _AMOUNTS[beside], other),
            )


def _of_outside(business: OutsideBusiness, reserves: float) -> Iterator[Finding]:
    charges = dict(business.charges)
    amounts = dict(business) | {f"charges.{name}": amount for name, amount in charges.items()}
    for key, amount in amounts.items():
        most = _MOST_AT_RISK if key == "capital_at_risk" else _MOST_AMOUNT
        if isinstance(amount, float) and abs(amount) > most * reserves:
            found = say("{amount:,.10g}", amount)
            yield key, found, say("at most {most} times the model's reserves, in the same unit", most)
    if business.relies_on_a_reinsurer and not charges["default_type_1"]:
        found = say("nothing, beside a claim on a reinsurer")
        yield "charges.default_type_1", found, say("a charge for the reinsurers' default")
    if business.kind == "reinsurance":
        return
    volume = max(abs(business.best_estimate), business.earned_premiums)
    yield from _out_of_proportion(_OF_OUTSIDE, amounts | {"volume": volume, "size": max(volume, business.assets)})
    if business.recoverables * business.best_estimate < 0:
        found = say("{recoverables:,.10g}", business.recoverables)
        yield "recoverables", found, say("an amount with the sign of the best estimate")
    if (business.book_equity or 0) < 0 < business.net_assets:
        found = say("{book_equity:,.10g}", business.book_equity)
        yield "book_equity", found, say("a positive amount, as its net assets are")
    for name, amount in charges.items():
        if amount < 0 and name not in _PAIRED:
            found = say("{amount:,.10g}, which lowers the SCR", amount)
            yield f"charges.{name}", found, say("a loss, as a positive amount")
    if not business.risk_margin:
        yield "risk_margin", say("nothing"), say("the risk margin of this business")
    if "earned_premiums" not in business.model_fields_set:
        found = say("nothing, so operational risk counts no premiums")
        yield "earned_premiums", found, say("those of the last 12 months, or 0 if there were none")
    if business.kind == "protection" and "capital_at_risk" not in business.model_fields_set:
        found = say("nothing, so the MCR counts none")
        yield "capital_at_risk", found, say("what deaths would cost beyond the provisions")
    if business.kind != "protection" and not charges["health"]:
        yield "charges.health", say("nothing"), say("the health module of this business")
    elif not any(charges.values()):
        yield "charges", say("nothing"), say("the losses of this business in the formula's scenarios")
