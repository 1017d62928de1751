"""The board's questions, each answered in a few sentences and one chart."""

from collections.abc import Iterator, Mapping

import numpy as np

from scr_cli.messages import join, say
from scr_cli.numerics.arrays import as_column
from scr_cli.report.content import Change, Topic
from scr_cli.report.drawing import BLUE, Axes, draw_waterfall, height_of_bars
from scr_cli.report.figures import rounded, signed
from scr_cli.report.parts import Chart, Unit, chart
from scr_cli.steps.change.section import causes_that_moved, waterfalls
from scr_cli.steps.orsa.section import fan_chart
from scr_cli.steps.report.headline import FORMULA
from scr_cli.steps.risks import main_differences
from scr_cli.steps.sensitivities.section import effects_chart, moves_worst_first
from scr_cli.steps.summaries.change import ChangeSummary
from scr_cli.steps.summaries.orsa import OrsaSummary
from scr_cli.steps.summaries.report import Headline
from scr_cli.steps.summaries.sensitivities import SensitivitiesSummary
from scr_cli.steps.summaries.standard_formula import FormulaSummary
from scr_cli.store.results import Stored

_RISKS = {
    "rates": say("Interest rates"),
    "equity": say("A fall of equities"),
    "property": say("A fall of property"),
    "spread": say("Wider credit spreads"),
    "concentration": say("Concentration on one issuer"),
    "currency": say("Currencies"),
    "default": say("A counterparty's default"),
    "mortality": say("More deaths"),
    "longevity": say("Longer lives"),
    "expenses": say("Higher expenses"),
    "lapse": say("Lapses"),
    "catastrophe": say("A catastrophe"),
    "disability": say("Disability"),
    "revision": say("Revised annuities"),
    "health": say("Health"),
}
_RISKS_SHOWN, _MOVES_SHOWN = 6, 10
_REVIEW = "2027"


def topics(lead: Headline, steps: Mapping[str, Stored], change: Change | None, unit: Unit) -> Iterator[Topic]:
    """Those that the steps which ran can answer. The standard formula is one of them."""
    formula = steps[FORMULA].read(FormulaSummary)
    if stored := steps.get("change"):
        yield Topic(say("Why the ratio moved"), list(_why_it_moved(stored)), waterfalls(stored, unit)[0])
    elif change:
        yield Topic(say("Why the ratio moved"), [say("The move has not been split by cause.")])
    else:
        yield Topic(say("Why the ratio moved"), [say("No earlier closing was given to compare with.")])
    if (stored := steps.get("sensitivities")) and (sentences := list(_what_would_move_it(stored, formula))):
        yield Topic(say("What would move it"), sentences, effects_chart(stored, _MOVES_SHOWN))
    yield _largest_risks(formula, unit)
    if plan := filed_plan(steps):
        stored = steps["orsa"]
        yield Topic(say("The business plan"), list(_the_plan(plan, stored, unit)), fan_chart(stored, height=2.3))
    if lead.method != FORMULA and lead.cover and lead.filed and lead.regulatory_ratio:
        is_approved = lead.leads == "internal_model"
        title = say("The standard formula, for comparison") if is_approved else say("The company's own view")
        bridge = _bridge_chart(steps["risks"], unit) if "risks" in steps else None
        yield Topic(title, list(_other_view(lead, "calibrate-history" in steps, unit)), bridge)


def _why_it_moved(stored: Stored) -> Iterator[str]:
    summary, causes = stored.read(ChangeSummary), causes_that_moved(stored)
    then, now = summary.previous.regulatory_ratio.value, summary.today.regulatory_ratio.value
    yield say("It was {then:.1%} on {previous_date}, and is now {now:.1%}.", then, summary.previous_date, now)
    labels, effects, errors = causes["label"], causes["regulatory_ratio"], 2 * causes["regulatory_ratio_se"]
    if (effects > 0).any():
        yield say("What helped most: {cause} ({effect}).", labels[effects.argmax()], signed(effects.max(), "ratio"))
    if (effects < 0).any():
        yield say("What cost most: {cause} ({effect}).", labels[effects.argmin()], signed(effects.min(), "ratio"))
    if errors.max(initial=0) < 0.01:
        return
    if (points := round(100 * errors.max())) == 1:
        yield say("This split is simulated, and a bar may be off by up to 1 point.")
    else:
        yield say("This split is simulated, and a bar may be off by up to {error:.0f} points.", points)
    if len(unsure := labels[np.abs(effects) < errors]):
        yield say("Too small to be sure of: {unsure}.", join(unsure, "; "))


def _what_would_move_it(stored: Stored, formula: FormulaSummary) -> Iterator[str]:
    ratios = moves_worst_first(stored)["regulatory_ratio"]
    if len(ratios):
        yield say("Each move is instant, and its label is the ratio just after it.")
    if under := int((ratios < 1).sum()):
        yield say("Tested moves that leave it under 100%: {under} of {count}.", under, len(ratios))
    for name, reverse in stored.read(SensitivitiesSummary).reverse.reverse.items():
        if (chance := reverse.probability.value) > 2 * reverse.probability.se:
            limit, years = say("{limit:.0%}", float(name.removesuffix("%")) / 100), float(f"{1 / chance:.1g}")
            yield say(
                "Moves large enough to bring it down to {limit} come roughly one year in {years:,.0f}.", limit, years
            )
    if formula.regime != _REVIEW and _REVIEW in formula.regimes:
        ratio = formula.regimes[_REVIEW].regulatory.regulatory_ratio.value
        yield say("Under the new rules of 2027, it would be {ratio:.0%} today.", ratio)


def _largest_risks(formula: FormulaSummary, unit: Unit) -> Topic:
    net = formula.regimes[formula.regime].net
    losses = {label: getattr(net, name).value for name, label in _RISKS.items()}
    losses[say("Operational risk")] = formula.operational.value
    names = sorted(losses, key=lambda name: -losses[name])[:_RISKS_SHOWN]

    @chart("", "", height_of_bars(len(names)))
    def largest(axes: Axes) -> None:
        bars = axes.barh(as_column(names), [losses[name] / unit.size for name in names], color=BLUE)
        axes.bar_label(bars, [rounded(losses[name], "amount", unit.size) for name in names], padding=3)
        axes.margins(x=0.08)
        axes.invert_yaxis()
        axes.grid(axis="y", visible=False)
        axes.set_xlabel(say("Loss, {unit}", unit.label))

    sentences = [
        say("The largest: {risk} ({loss}).", names[0], unit.in_words(losses[names[0]])),
        say("Each bar is the loss under the regulation's 1-in-200 shock, after policyholders' share of it."),
        say("The capital requirement is less than their sum, as they seldom strike together."),
    ]
    return Topic(say("The largest risks"), sentences, largest)


def filed_plan(steps: Mapping[str, Stored]) -> OrsaSummary | None:
    """The ORSA, if it is on the ratio that is filed: any other would mislead a board."""
    plan = steps["orsa"].read(OrsaSummary) if "orsa" in steps else None
    return plan if plan and plan.filed else None


def _the_plan(plan: OrsaSummary, stored: Stored, unit: Unit) -> Iterator[str]:
    median, to_add = stored.table("years")["q50"][-1], plan.capital_to_add.value
    yield say("In year {years}, the ratio is as likely to be above {median:.0%} as below it.", plan.years, median)
    if len(set(plan.regimes)) > 1:
        yield say("That allows for the new rules of 2027.")
    yield say("The chance that some year ends under 100% is {breach:.0%}.", plan.breach.value)
    goal = say("{target_ratio:.0%}", plan.target_ratio), plan.probability, unit.in_words(abs(to_add))
    if to_add > 0:
        yield say("To stay above {aim} with a chance of {probability:.0%}, own funds must be {amount} higher.", *goal)
    else:
        yield say("To stay above {aim} with a chance of {probability:.0%}, own funds could be {amount} lower.", *goal)
    if plan.stressed:
        lowest = {name: each.lowest_ratio.value for name, each in plan.stressed.stresses.items()}
        worst = min(lowest, key=lambda name: lowest[name])
        yield say(
            "The worst stress of the plan, “{name}”, takes the ratio to {lowest_ratio:.0%}.", worst, lowest[worst]
        )
    if plan.actions:
        chance = plan.actions.breach_with_actions.value
        yield say(
            "All that is before management's actions, which bring the chance of a breach to {chance:.0%}.", chance
        )
    yield say("Half of the outcomes lie in the dark band, and nine in ten in the light one.")


def _other_view(lead: Headline, has_history: bool, unit: Unit) -> Iterator[str]:
    assert lead.cover and lead.filed and lead.regulatory_ratio
    own, formula = unit.in_words(lead.cover.scr.value), unit.in_words(lead.filed.regulatory_scr.value)
    if lead.leads == "internal_model":
        yield say(
            "It asks for {formula}, against the model's {own}, and gives a ratio of {regulatory_ratio:.0%}.",
            formula,
            own,
            lead.regulatory_ratio.value,
        )
    else:
        yield say(
            "The company's own model puts the loss of one year in 200 at {own}, against the regulator's {formula}.",
            own,
            formula,
        )
        yield say("That model is not approved, so its figure cannot be filed.")
    if lead.scr_across_calibrations and (ends := lead.scr_across_calibrations.interval):
        low, high = map(unit.in_words, ends)
        yield say("History is short, so the model's figure could be anywhere from {low} to {high}.", low, high)
    elif not has_history:
        yield say("The model rests on assumed sizes of market moves, which were not tested on history.")


def _bridge_chart(risks: Stored, unit: Unit) -> Chart:
    start, differences = main_differences(risks)
    labels = [say("The regulator's formula"), *differences, say("The company's model")]

    @chart("", "", height_of_bars(len(labels)))
    def draw(axes: Axes) -> None:
        changes = np.array([*differences.values()])
        draw_waterfall(axes, labels, start / unit.size, changes / unit.size, is_better_higher=False)
        axes.set_xlabel(say("Capital requirement, {unit}", unit.label))

    return draw
