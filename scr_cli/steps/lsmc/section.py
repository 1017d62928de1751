"""The proxy: its validation, its profiles and each factor's share of the SCR."""

from collections.abc import Iterator

import numpy as np

from scr_cli.messages import say
from scr_cli.numerics.arrays import grouped
from scr_cli.report.drawing import GREY, Axes
from scr_cli.report.parts import Grid, Page, Section, chart, every_column, label
from scr_cli.steps.shared.simulated_scr import contributions_chart
from scr_cli.steps.summaries.lsmc import LsmcSummary
from scr_cli.store.results import Stored

_PROFILES_DRAWN = 6


def section(stored: Stored, page: Page) -> Section:
    """A chart for each table that was stored, the study, and the formula."""
    summary, unit = stored.read(LsmcSummary), page.unit
    # Only the user's own tables come with no budget, and their factors may be in any unit.
    scale = say("standard deviations") if summary.budget else say("as in the fitting table")
    own_funds = say("Own funds, {unit}", unit.label)

    @chart(
        "Validation",
        "The proxy's error on scenarios that it never saw. Bars span two standard errors of the full valuation.",
    )
    def validation(axes: Axes) -> None:
        points = stored.table("validation")
        per_amount = np.abs(points["error"]).sum() / max(np.abs(points["proxy"] - points["value"]).sum(), 1e-300)
        values, errors, noise = (
            points["value"] / unit.size,
            100 * points["error"],
            200 * per_amount * points["value_se"],
        )
        near = points["point"] == "near_quantile"
        axes.axhline(0, color=GREY, linewidth=1)
        for rows, name in ((~near, say("Validation scenarios")), (near, say("At the quantile"))):
            if rows.any():
                axes.errorbar(values[rows], errors[rows], noise[rows], fmt="o", markersize=3, linewidth=1, label=name)
        axes.set_xlabel(say("Own funds by full valuation, {unit}", unit.label))
        axes.set_ylabel(say("Error, % of today's own funds"))

    @chart(
        "Own funds against one factor",
        "One factor moves and the others stay central, for those that matter most. A downward bend is an option sold.",
        height=3.5,
    )
    def profiles(axes: Axes) -> None:
        by_factor = grouped(stored.table("profiles"), "factor")
        for name in sorted(by_factor, key=lambda name: -np.ptp(by_factor[name]["own_funds"]))[:_PROFILES_DRAWN]:
            axes.plot(by_factor[name]["value"], by_factor[name]["own_funds"] / unit.size, label=label(name))
        axes.set(xlabel=say("Factor, {scale}", scale), ylabel=own_funds)

    @chart(
        "Own funds against two factors",
        "The two factors with the largest share of the SCR. Lighter is worse; curved bands show that they interact.",
        height=3.5,
    )
    def pair(axes: Axes) -> None:
        table = stored.table("profile_pair")
        first, second, _ = table
        side = round(len(table[first]) ** 0.5)
        x, y, amounts = (column.reshape(side, side) for column in table.values())
        filled = axes.contourf(x, y, amounts / unit.size, levels=12, cmap="Blues")
        axes.figure.colorbar(filled, label=own_funds)
        axes.set(
            xlabel=say("{name}, {scale}", label(first), scale), ylabel=say("{name}, {scale}", label(second), scale)
        )

    charts = [validation] if stored.has_table("validation") else []
    if stored.has_table("contributions"):
        charts.append(contributions_chart(stored.table("contributions"), unit))
    charts += [each for name, each in (("profiles", profiles), ("profile_pair", pair)) if stored.has_table(name)]
    lead = say(
        "A formula fitted on {fitting:,} scenarios stands in for the full valuation of own funds.", summary.fitting
    )
    return Section("Proxy model", lead, charts, list(_grids(stored)))


def _grids(stored: Stored) -> Iterator[Grid]:
    if stored.has_table("study"):
        study = stored.table("study")
        columns = every_column(
            study, "rate", basis="text", selection="text", degree="count", terms="count", scr="amount"
        )
        yield Grid("Other proxies, on the same fitting paths", columns)
    terms, scaling = (every_column(stored.table(name), "text") for name in ("proxy", "scaling"))
    yield Grid("Proxy: the sum of coefficient × term", terms, on_page=False)
    yield Grid("Scaled variables: (variable − centre) / half width", scaling, on_page=False)
