"""One proxy, and the full valuations that correct it. More of those can be added, wherever the error is largest."""

import math
from dataclasses import dataclass, replace

import numpy as np

from scr_cli.capital.adaptive.allocation import Source, shares_of_more
from scr_cli.capital.adaptive.correction import Correction, Window
from scr_cli.capital.adaptive.gap import PATHS_PER_SCENARIO, Gap
from scr_cli.capital.adaptive.low_scenarios import KEPT_SHARE, LowScenarios
from scr_cli.capital.adaptive.paired import Paired, Share, value_twice
from scr_cli.capital.adaptive.scouting import scout
from scr_cli.capital.adaptive.todays_value import TodaysValue
from scr_cli.capital.inner import Simulation
from scr_cli.capital.requirement import LEVEL, Requirement, Today, one_year_discount
from scr_cli.messages import say
from scr_cli.models.protocol import SmallModel
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.estimates import Estimate, student_bound

# Shares of the budget that are spent before any variance is known. A third is left to split by variance and cost.
_PROXY, _SCOUTS, _TODAY_PILOT, _FIRST_TODAY, _FIRST_WINDOW, _DEEP_TAIL = 0.25, 0.08, 0.02, 0.12, 0.12, 0.06
_FIRST_TODAY_PAIRS, _FIRST_GAP_SCENARIOS = 12, 32
_SCENARIOS_AT_QUANTILE = 4_096
# So few that hardly any is drawn twice, which would understate the errors of their means.
_SCENARIOS_DESCRIBED = 512
# The window reaches this many scatters either side of the quantile, and at least this share of the tail's scale.
_SCATTERS, _NARROWEST = 3.0, 0.2
# The scouts' scatter is of the whole tail. A window as wide as that would hold bends, which a linear correction misses.
_WIDEST_FIRST = 0.3
# Beyond this share of the tail's scale, scatter is no longer a small correction.
_LARGEST_SCATTER = 0.5
# A correction that stretches the tail more than this shows a proxy that cannot rank it, as where own funds are flat.
_LARGEST_STRETCH = 2.0


@dataclass(frozen=True)
class Standing:
    """The result on the valuations so far."""

    requirement: Requirement
    scatter: float
    sources: dict[str, Source]
    """Those that more paths would shrink."""
    fixed_error: float
    """The half-width of the others."""

    @property
    def precision(self) -> float:
        return float(np.ptp(self.requirement.interval)) / 2 / max(abs(self.requirement.scr), 1e-300)


class Attempt:
    def __init__(self, full: Simulation, small: SmallModel | None, degree: int, budget: int, outer: int) -> None:
        """It spends about two thirds of the budget. With a `small` model, only the gap needs the full one."""
        self.small, self._discount = small, one_year_discount(full.model)
        self._simulation = simulation = replace(full, model=small.model) if small else full
        pilot, first = Share.of(_TODAY_PILOT * budget, 96), Share.of(_FIRST_TODAY * budget, _FIRST_TODAY_PAIRS)
        self._today = TodaysValue(simulation, pilot, first)
        self.scouted = scout(simulation, degree, int(_PROXY * budget), Share.of(_SCOUTS * budget, 192))
        self.low = LowScenarios.find(full.sub("outer"), self.scouted.surface, outer)

        first_window = Share.of(_FIRST_WINDOW * budget, 96, self.scouted.set_size)
        self._corrected, self._set_size = self.low, first_window.set_size
        self._scatter = min(self.scouted.scatter, _WIDEST_FIRST * self.low.tail_scale / _SCATTERS)
        self._window_pairs, self._window_places = self.scouted.pilot.take(np.arange(0)), np.arange(0)
        self._widen_window(first_window.scenarios)
        deep_share, deep_tail = Share.of(_DEEP_TAIL * budget, 64), self._corrected.between_levels(0, LEVEL)
        self._deep = self._controlled(*self._valued(deep_tail, deep_share, "deep tail"))
        self._deep_paths = deep_share.paths

        self._gaps = {place: Gap(full.model, simulation, place) for place in ("today", "quantile", "deep tail")}
        if small:
            self._gaps["deep tail"].add(self.low.factors[self._chosen(deep_tail, _FIRST_GAP_SCENARIOS, "deep gaps")])
            self._add_gaps_of_scr(_FIRST_GAP_SCENARIOS)
        self.standing = self._standing()

    @property
    def paths(self) -> dict[str, int]:
        """By use."""
        paths = {"today": self._today.paths, "proxy": self.scouted.paths, "tail": self._window_paths + self._deep_paths}
        return paths | ({"small_model": sum(each.paths for each in self._gaps.values())} if self.small else {})

    @property
    def spent(self) -> int:
        return sum(self.paths.values())

    def add(self, paths: float) -> None:
        """At most so many. The window takes what the others' whole sets leave."""
        more, before = shares_of_more(self.standing.sources, paths), self.spent
        self._today.add(more["today"])
        if scenarios := int(more.get("small_model", 0) // (2 * PATHS_PER_SCENARIO)):
            self._add_gaps_of_scr(scenarios)
        left = paths - (self.spent - before)
        if scenarios := int(left // (2 * self._set_size)):
            self._widen_window(scenarios)
        self.standing = self._standing()

    def _standing(self) -> Standing:
        low, corrected, discount = self.low, self._corrected, self._discount
        scatter = math.hypot(self._scatter, self._gaps["quantile"].scatter)
        quantile, near = corrected.quantile(scatter), self._at_quantile(_SCENARIOS_AT_QUANTILE)
        variances = self._correction.variances(low.factors[near], low.own_funds[near])
        inner, misfit = (discount * student_bound(self._correction.degrees) * math.sqrt(each) for each in variances)
        # The allowance for scatter assumes that it is Gaussian and even, so all of it counts as error.
        allowance = discount * (corrected.level(LEVEL) - quantile.value)
        on_small, today_gap, tail_gap = self._today.own_funds, self._gaps["today"].mean, self._gaps["quantile"].mean
        widths = {
            "today": on_small.half_width(),
            "outer": discount * quantile.half_width(),
            "inner": inner,
            "proxy": math.hypot(misfit, allowance),
        }
        sources = {
            "today": Source(widths["today"], self._today.paths_averaged),
            "window": Source(math.hypot(inner, misfit), self._window_paths),
        }
        if self.small:
            widths["small_model"] = math.hypot(today_gap.half_width(), discount * tail_gap.half_width())
            paths = 2 * self._gaps["today"].paths
            sources["small_model"] = Source(widths["small_model"], paths, (1 + self.small.speed_up) / 2)
        today, level = Today(on_small.plus(today_gap), self._today.paths, discount), quantile.value + tail_gap.value
        requirement = Requirement(today, level, {source: (width, width) for source, width in widths.items()})
        return Standing(requirement, scatter, sources, math.hypot(widths["outer"], allowance))

    @property
    def gap_of_scr(self) -> Estimate:
        """What the small model alone would have missed."""
        return self._gaps["today"].mean.plus(self._gaps["quantile"].mean, times=-self._discount)

    @property
    def full_window(self) -> Window:
        """With the mean gap at the quantile added to its valuations."""
        return replace(self.window, own_funds=self.window.own_funds + self._gaps["quantile"].mean.value)

    @property
    def factors_at_quantile(self) -> Floats:
        return self.low.factors[self._at_quantile(_SCENARIOS_DESCRIBED)]

    @property
    def expected_shortfall(self) -> Estimate:
        """The mean loss beyond the quantile."""
        requirement, scatter = self.standing.requirement, self.standing.scatter
        today, deep, tail_gap = requirement.today, self._deep, self._gaps["deep tail"].mean
        missed = deep.own_funds - deep.proxy - self._correction(deep.factors, deep.proxy)
        tail_mean = self._corrected.tail_mean(requirement.quantile - self._gaps["quantile"].mean.value, scatter)
        tail_error = math.hypot(tail_mean.se, missed.std(ddof=1) / math.sqrt(len(missed)), tail_gap.se)
        return Estimate(
            today.scr(tail_mean.value + float(missed.mean()) + tail_gap.value),
            math.hypot(today.own_funds.se, today.discount * tail_error),
            min(len(missed) - 1, today.own_funds.degrees),
        )

    @property
    def doubts(self) -> list[str]:
        """Reasons not to trust the interval."""
        doubts, points, scatter = [], self.scouted.points, self.standing.scatter
        scale, corrected_scale = self.low.tail_scale, self._corrected.tail_scale
        if scatter > _LARGEST_SCATTER * scale:
            doubts.append(
                say(
                    "its scatter at the quantile is {scatter:,.4g}, where the tail's scale is {scale:,.4g}",
                    scatter,
                    scale,
                )
            )
        if not scale / _LARGEST_STRETCH <= corrected_scale <= scale * _LARGEST_STRETCH:
            doubts.append(
                say(
                    "correcting it takes the tail's scale from {scale:,.4g} to {corrected_scale:,.4g}",
                    scale,
                    corrected_scale,
                )
            )
        noise = np.sqrt(np.maximum(points.variances, points.variances.mean()))
        highest = points.own_funds + self._gaps["quantile"].mean.value + 3 * noise
        is_in_tail = highest < self.standing.requirement.quantile
        unseen = is_in_tail & (self.scouted.surface(points.factors) > self.low.level(0.8 * KEPT_SHARE))
        if unseen.any():
            doubts.append(say("{count} scenarios that the proxy puts far from the tail are in it", unseen.sum()))
        return doubts

    @property
    def _window_paths(self) -> int:
        return 2 * self._set_size * len(self.window.proxy)

    def _around_quantile(self) -> Ints:
        reach, centre = max(_SCATTERS * self._scatter, _NARROWEST * self.low.tail_scale), self._corrected.level(LEVEL)
        return self._corrected.between(centre - reach, centre + reach)

    def _at_quantile(self, count: int, name: str = "the quantile") -> Ints:
        return self._chosen(self._corrected.between_levels(0.9 * LEVEL, 1.1 * LEVEL), count, name)

    def _chosen(self, places: Ints, count: int, name: str) -> Ints:
        return self.low.spread_evenly(places, count, self._simulation.stream.sub(f"choice of {name}").generator())

    def _valued(self, places: Ints, share: Share, name: str) -> tuple[Ints, Paired]:
        chosen = self._chosen(places, share.scenarios, name)
        return chosen, value_twice(self._simulation.sub(name), self.low.factors[chosen], share.set_size, name)

    def _controlled(self, places: Ints, pairs: Paired) -> Window:
        points = pairs.controlled_after(self.scouted.pilot)
        return Window(points.factors, self.low.own_funds[places], points.own_funds, points.variances)

    def _widen_window(self, scenarios: int) -> None:
        """Values so many more around the quantile, and corrects the proxy anew."""
        name = f"window {len(self._window_places)}"
        places, pairs = self._valued(self._around_quantile(), Share(scenarios, self._set_size), name)
        self._window_places = np.append(self._window_places, places)
        self._window_pairs = self._window_pairs.joined(pairs)
        self.window = self._controlled(self._window_places, self._window_pairs)
        self._correction = Correction(self.window)
        self._corrected = self.low.moved(self._correction(self.low.factors, self.low.own_funds))
        self._scatter = self._correction.scatter

    def _add_gaps_of_scr(self, scenarios: int) -> None:
        """At the quantile, and in as many valuations of today, with no move."""
        factors = self.low.factors[self._at_quantile(scenarios, f"gaps after {self.paths['small_model']}")]
        self._gaps["quantile"].add(factors)
        self._gaps["today"].add(np.zeros_like(factors))
