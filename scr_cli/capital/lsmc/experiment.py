"""Least-squares Monte Carlo on a model: fitting scenarios valued once, and the proxies fitted and tried on them.

Scenarios may be valued on a small model, and brought to the full one by their gap on shared paths. Variables and
control variates then stay those of the small model.
"""

from dataclasses import dataclass, replace

import numpy as np

from scr_cli.capital.design import design_points
from scr_cli.capital.lsmc.joint_moves import trial_moves, trusted_ends
from scr_cli.capital.lsmc.sampling import FLOW, Sampler, ScenarioValues, Shifter
from scr_cli.capital.lsmc.settings import LsmcSettings
from scr_cli.capital.lsmc.validation import (
    VALIDATION_SCRAMBLES,
    ValidationPoints,
    lsmc_scenarios_per_fitted,
    validation_scenarios,
)
from scr_cli.capital.small_model import Choice, small_model_for
from scr_cli.models.protocol import Model, SmallModel, Target
from scr_cli.numerics.arrays import Columns, Floats
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.executor import Executor
from scr_cli.numerics.expressions import Expression
from scr_cli.numerics.streams import Stream
from scr_cli.proxy.regression import FittingData
from scr_cli.proxy.selection import Fit, ProxySettings, fit_proxy
from scr_cli.proxy.terms import Proxy

_CURVE_FITTING_UNITS = 500
_FEWEST_TRIAL_PATHS = 64
_GAP_SCENARIOS = 1_024
"""The first fitting scenarios, which the full model values too."""
_FITTED_PER_GAP_SCENARIO = 4
_PATHS_PER_GAP_PATH = 16
_GAP_PROXY = ProxySettings(basis="legendre", degree=3, criterion="bic", most_terms=30)


def small_model_of(model: Model, settings: LsmcSettings) -> Choice:
    """Curve fitting has too few scenarios to regress the gap on, and stays on the full model."""
    has_enough = settings.fitting >= _FITTED_PER_GAP_SCENARIO * _GAP_SCENARIOS
    return small_model_for(model, settings.fitting * settings.inner, settings.small_model and has_enough)


@dataclass(frozen=True)
class Budget:
    method: str
    """`lsmc` or `curve_fitting`."""
    scenarios: int
    paths: int


class Experiment:
    """One set of fitting scenarios, drawn and valued: after a real-world year, or after an instant shock."""

    def __init__(
        self, mover: Shifter, small: SmallModel | None, settings: LsmcSettings, seed: int, executor: Executor
    ) -> None:
        self.settings, self.seed, self.executor, self.law = settings, seed, executor, mover.model.factors
        self.mover = replace(mover, model=small.model) if small else mover
        """On the small model, if there is one."""
        self.full = mover.model if small else None
        """The model that it then stands for."""
        reach = settings.box if settings.design == "box" else settings.widening
        generator = Stream(seed, "design").generator()
        self.factors = design_points(self.law, settings.design, settings.fitting, reach, generator)
        """[scenario, factor]"""
        self.valued = self._with_fitted_gap()
        self._validation = Sampling("sobol", settings.validation.paths, VALIDATION_SCRAMBLES)

    def paths(self, validation_points: int) -> int:
        """Those of the fit and of the validation, on both models."""
        scenarios, each_point = self.settings.fitting, self._validation.paths
        if self.full:
            scenarios += _GAP_SCENARIOS
            each_point += 2 * _of_gap(self._validation).paths
        return scenarios * self.settings.inner + validation_points * each_point

    def fit(self, settings: ProxySettings, target: Target = "own_funds") -> Fit:
        """A proxy of the target, on these fitting scenarios."""
        data = self.valued.fitting_data(target, self.law, self.settings.control_variates)
        has_exact_flow = self.settings.exact_flow and target == "own_funds" and not self.mover.instant
        if has_exact_flow:
            data = replace(data, target=data.target - data.variables[FLOW])
        fit = fit_proxy(data, settings, self.law.names, threads=self.executor.local)
        if not has_exact_flow:
            return fit
        # The year's flow comes back as a term with a coefficient of 1.
        terms, coefficients = [*fit.proxy.terms, Expression(FLOW)], np.append(fit.proxy.coefficients, 1)
        return replace(fit, proxy=replace(fit.proxy, terms=terms, coefficients=coefficients))

    def validate(self, near: Floats, own_funds_today: float) -> dict[Target, ValidationPoints]:
        """Values the validation scenarios in full. `near` are those at the quantile, as [scenario, factor]."""
        limits = self.settings.validation
        kinds, factors = validation_scenarios(self.law, limits, near, Stream(self.seed, "crossed"))
        stream = Stream(self.seed, f"validation {self.mover.year}")
        sampler = Sampler(self.mover, self._validation, stream, self.settings.view)
        valued = self._with_own_gaps(sampler, factors, "validation scenarios")
        return {
            target: ValidationPoints(
                kinds, valued.variables, valued.means[target], valued.errors[target], own_funds_today
            )
            for target in self.settings.targets
        }

    def equivalent_budget(self, fit: Fit, points: ValidationPoints) -> Budget:
        """What the other method would need to be as precise: curve fitting for LSMC, and LSMC for curve fitting."""
        sampling, fitting = self.settings.sampling, self.settings.fitting
        units = sampling.sample.unit_count
        misfit = points.errors(fit.proxy).misfit_variance * points.own_funds**2
        noise = units * max(fit.residual_variance - misfit, 0)
        if units > 1:
            method, other_units = "lsmc", 1
            scenarios = round(fitting * lsmc_scenarios_per_fitted(units, noise, misfit))
        else:
            method, other_units = "curve_fitting", _CURVE_FITTING_UNITS
            scenarios = round(fitting / lsmc_scenarios_per_fitted(other_units, noise, misfit))
        inner = round(other_units * sampling.paths / units)
        return Budget(method, scenarios, scenarios * inner)

    def try_joint_moves(self, proxy: Proxy) -> Columns:
        """A row a move, all over what-if's range: the change in own funds by a full valuation, and by the proxy."""
        stream = Stream(self.seed, "joint moves")
        ends = trusted_ends(proxy.regressors.centres, proxy.regressors.half_widths)
        moves = trial_moves(ends, stream.generator())
        paths = max(self.settings.validation.paths // VALIDATION_SCRAMBLES, _FEWEST_TRIAL_PATHS)
        sampler = Sampler(self.mover, Sampling("sobol", paths, 1), stream.sub("paths"), self.settings.view, common=True)
        # No move comes first. On common paths, the changes from it have far less noise than the values.
        from_today = np.vstack([np.zeros(moves.shape[1]), moves])
        valued = self._with_own_gaps(sampler, from_today, "joint moves")
        full = valued.means["own_funds"]
        fitted = proxy(valued.variables)
        return self.law.columns(moves) | {"change": full[1:] - full[0], "proxy_change": fitted[1:] - fitted[0]}

    def _with_fitted_gap(self) -> ScenarioValues:
        """The fitting scenarios, with few paths each. The gap is regressed on them, and validation shows its error."""
        law, stream = self.law, Stream(self.seed, f"fitting {self.mover.year}")
        sampler = Sampler(self.mover, self.settings.sampling, stream, self.settings.view)
        valued = sampler.value(self.factors, self.executor, "fitting scenarios")
        if self.full is None:
            return valued
        first, on_full = self.factors[:_GAP_SCENARIOS], replace(sampler, mover=replace(self.mover, model=self.full))
        in_full = on_full.value(first, self.executor, "the small model's gap")
        means = {}
        for target, on_small in valued.means.items():
            gaps = in_full.means[target] - on_small[: len(first)]
            fit = fit_proxy(FittingData(law.columns(first), gaps, is_confined=bool(law.margins)), _GAP_PROXY, law.names)
            means[target] = on_small + fit.proxy(law.columns(self.factors))
        return replace(valued, means=means)

    def _with_own_gaps(self, sampler: Sampler, factors: Floats, label: str) -> ScenarioValues:
        """For a few scenarios with many paths. Each value is unbiased, and its error includes its gap's."""
        valued = sampler.value(factors, self.executor, label)
        if self.full is None:
            return valued
        few = replace(sampler, sampling=_of_gap(sampler.sampling), stream=sampler.stream.sub("gap"), gap_to=self.full)
        gaps = few.value(factors, self.executor, "the small model's gap")
        means = {target: own + gaps.means[target] for target, own in valued.means.items()}
        errors = {target: np.hypot(own, gaps.errors[target]) for target, own in valued.errors.items()}
        return replace(valued, means=means, errors=errors)


def _of_gap(sampling: Sampling) -> Sampling:
    """The fewer paths on which both models value a scenario."""
    return replace(sampling, paths=max(sampling.paths // _PATHS_PER_GAP_PATH, sampling.scrambles))
