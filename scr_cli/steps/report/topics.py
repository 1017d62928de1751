"""The board's questions, each answered in a few sentences and one chart."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from scr_cli.messages import join, say
from scr_cli.numerics.arrays import as_column
from scr_cli.report.content import Change, Topic
from scr_cli.report.drawing import BLUE, Axes, draw_waterfall
from scr_cli.report.figures import rounded, signed
from scr_cli.report.parts import Chart, Page, Unit
from scr_cli.steps.change.section import causes_that_moved, waterfalls
from scr_cli.steps.orsa.section import fan_chart
from scr_cli.steps.report.headline import FORMULA
from scr_cli.steps.risks.section import main_differences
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


def why_it_moved(steps: Mapping[str, Stored], change: Change | None, unit: Unit) -> Topic:
    title = say("Why the ratio moved")
    if "change" not in steps:
        reason = (
            say("The move has not been split by cause.")
            if change
            else say("No earlier closing was given to compare with.")
        )
        return Topic(title, [reason])
    summary, causes = steps["change"].read(ChangeSummary), causes_that_moved(steps["change"])
    then, now = summary.previous.regulatory_ratio.value, summary.today.regulatory_ratio.value
    sentences = [say("It was {then:.1%} on {previous_date}, and is now {now:.1%}.", then, summary.previous_date, now)]
    effects = causes["regulatory_ratio"]
    if (effects > 0).any():
        sentences.append(
            say(
                "What helped most: {label} ({effects}).",
                causes["label"][effects.argmax()],
                signed(effects.max(), "ratio"),
            )
        )
    if (effects < 0).any():
        sentences.append(
            say(
                "What cost most: {label} ({effects}).",
                causes["label"][effects.argmin()],
                signed(effects.min(), "ratio"),
            )
        )
    errors = 2 * causes["regulatory_ratio_se"]
    if errors.max(initial=0) >= 0.01:
        sentences.append(
            say("This split is simulated, and a bar may be off by up to {errors:.0f} points.", 100 * errors.max())
        )
        if len(unsure := causes["label"][np.abs(effects) < errors]):
            sentences.append(say("Too small to be sure of: {unsure}.", join(unsure, "; ")))
    return Topic(title, sentences, waterfalls(steps["change"], Page(unit, None))[0])


def what_would_move_it(steps: Mapping[str, Stored]) -> Iterator[Topic]:
    if "sensitivities" not in steps:
        return
    stored, sentences = steps["sensitivities"], []
    moves = moves_worst_first(stored)
    if len(moves["label"]):
        sentences.append(say("Each move is instant, and its label is the ratio just after it."))
    if under := int((moves["regulatory_ratio"] < 1).sum()):
        sentences.append(say("Tested moves that leave it under 100%: {under} of {count}.", under, len(moves["label"])))
    for limit, reverse in stored.read(SensitivitiesSummary).reverse.reverse.items():
        if (chance := reverse.probability.value) > 2 * reverse.probability.se:
            years = float(f"{1 / chance:.1g}")
            sentences.append(
                say(
                    "Moves large enough to bring it down to {limit} come roughly one year in {years:,.0f}.",
                    say("{limit:.0%}", float(limit.removesuffix("%")) / 100),
                    years,
                )
            )
    formula = steps[FORMULA].read(FormulaSummary)
    if formula.regime != _REVIEW and _REVIEW in formula.regimes:
        ratio = formula.regimes[_REVIEW].regulatory.regulatory_ratio.value
        sentences.append(say("Under the new rules of 2027, it would be {ratio:.0%} today.", ratio))
    if sentences:
        yield Topic(say("What would move it"), sentences, effects_chart(stored, _MOVES_SHOWN))


def largest_risks(stored: Stored, unit: Unit) -> Topic:
    formula = stored.read(FormulaSummary)
    net = formula.regimes[formula.regime].net
    losses = {label: getattr(net, name).value for name, label in _RISKS.items()}
    losses[say("Operational risk")] = formula.operational.value
    names = sorted(losses, key=lambda name: -losses[name])[:_RISKS_SHOWN]
    texts = [rounded(losses[name], "amount", unit.size) for name in names]

    def draw(axes: Axes) -> None:
        bars = axes.barh(as_column(names), [losses[name] / unit.size for name in names], color=BLUE)
        axes.bar_label(bars, texts, padding=3)
        axes.margins(x=0.08)
        axes.invert_yaxis()
        axes.grid(axis="y", visible=False)

    sentences = [
        say("The largest: {names} ({losses}).", names[0], unit.in_words(losses[names[0]])),
        say("Each bar is the loss under the regulation's 1-in-200 shock, after policyholders' share of it."),
        say("The capital requirement is less than their sum, as they seldom strike together."),
    ]
    return Topic(
        say("The largest risks"),
        sentences,
        Chart("", "", say("Loss, {unit}", unit.label), "", draw, 0.6 + 0.19 * len(names)),
    )


def filed_plan(steps: Mapping[str, Stored]) -> OrsaSummary | None:
    """The ORSA, if it is on the ratio that is filed: any other would mislead a board."""
    plan = steps["orsa"].read(OrsaSummary) if "orsa" in steps else None
    return plan if plan and plan.filed else None


def the_plan(steps: Mapping[str, Stored], unit: Unit) -> Iterator[Topic]:
    plan = filed_plan(steps)
    if plan is None:
        return
    median, to_add = steps["orsa"].table("years")["q50"][-1], plan.capital_to_add.value
    sentences = [
        say("In year {years}, the ratio is as likely to be above {median:.0%} as below it.", plan.years, median)
    ]
    if len(set(plan.regimes)) > 1:
        sentences.append(say("That allows for the new rules of 2027."))
    sentences.append(say("The chance that some year ends under 100% is {breach:.0%}.", plan.breach.value))
    aim, amount = say("{target_ratio:.0%}", plan.target_ratio), unit.in_words(abs(to_add))
    if to_add > 0:
        sentences.append(
            say(
                "To stay above {aim} with a chance of {probability:.0%}, own funds must be {amount} higher.",
                aim,
                plan.probability,
                amount,
            )
        )
    else:
        sentences.append(
            say(
                "To stay above {aim} with a chance of {probability:.0%}, own funds could be {amount} lower.",
                aim,
                plan.probability,
                amount,
            )
        )
    if plan.stressed:
        name, worst = min(plan.stressed.stresses.items(), key=lambda each: each[1].lowest_ratio.value)
        sentences.append(
            say(
                "The worst stress of the plan, “{name}”, takes the ratio to {lowest_ratio:.0%}.",
                name,
                worst.lowest_ratio.value,
            )
        )
    if plan.actions:
        chance = plan.actions.breach_with_actions.value
        sentences.append(
            say("All that is before management's actions, which bring the chance of a breach to {chance:.0%}.", chance)
        )
    sentences.append(say("Half of the outcomes lie in the dark band, and nine in ten in the light one."))
    yield Topic(say("The business plan"), sentences, fan_chart(steps["orsa"], height=2.3))


def other_view(lead: Headline, steps: Mapping[str, Stored], unit: Unit) -> Iterator[Topic]:
    if lead.method == FORMULA or not (lead.cover and lead.filed and lead.regulatory_ratio):
        return

    amount = unit.in_words
    own, formula = amount(lead.cover.scr.value), amount(lead.filed.regulatory_scr.value)
    if lead.leads == "internal_model":
        title = say("The standard formula, for comparison")
        sentences = [
            say(
                "It asks for {formula}, against the model's {own}, and gives a ratio of {regulatory_ratio:.0%}.",
                formula,
                own,
                lead.regulatory_ratio.value,
            )
        ]
    else:
        title = say("The company's own view")
        sentences = [
            say(
                "The company's own model puts the loss of one year in 200 at {own}, against the regulator's {formula}.",
                own,
                formula,
            )
        ]
        sentences.append(say("That model is not approved, so its figure cannot be filed."))
    if lead.scr_across_calibrations and (ends := lead.scr_across_calibrations.interval):
        sentences.append(
            say(
                "History is short, so the model's figure could be anywhere from {amount} to {other_amount}.",
                amount(ends[0]),
                amount(ends[1]),
            )
        )
    elif "calibrate-history" not in steps:
        sentences.append(say("The model rests on assumed sizes of market moves, which were not tested on history."))
    chart = None
    if "risks" in steps:
        start, differences = main_differences(steps["risks"])
        labels = [say("The regulator's formula"), *differences, say("The company's model")]
        changes = np.array([*differences.values()])
        draw = partial(draw_waterfall, labels, start / unit.size, changes / unit.size, False)
        chart = Chart("", "", say("Capital requirement, {unit}", unit.label), "", draw, 0.6 + 0.19 * len(labels))
    yield Topic(title, sentences, chart)
