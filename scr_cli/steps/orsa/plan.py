"""The standard formula as the ORSA applies it, year by year."""

import datetime

import numpy as np

from scr_cli.capital.orsa.plan import Plan, YearRules
from scr_cli.capital.standard_formula import scenarios
from scr_cli.capital.standard_formula.calculation import RegimeName, exposures_of
from scr_cli.capital.standard_formula.exposures import spread_losses
from scr_cli.capital.standard_formula.regime import Regime
from scr_cli.closing.closing import Closing
from scr_cli.models.euro_fund.regulated import RegulatedFund
from scr_cli.models.stress import BOND_KINDS, EQUITY_KINDS, Assets, StateStress
from scr_cli.numerics.arrays import Bools, Floats
from scr_cli.steps.standard_formula.summary import FormulaSummary
from scr_cli.steps.step import Work

_YEAR = datetime.timedelta(days=365.25)


def regimes_by_year(closing: Closing) -> list[RegimeName]:
    """From today."""
    return [closing.regime_at(closing.date + year * _YEAR) for year in range(closing.config.orsa.years + 1)]


def build_plan(work: Work) -> Plan:
    formula, settings, names = work.config.standard_formula, work.config.orsa, regimes_by_year(work.closing)
    model = work.fund
    if any(settings.premiums_by_year):
        model = model.open_to(work.closing.new_business, settings.years)
    stresses = {name: _stresses(work, model, work.closing.regimes[name]) for name in sorted(set(names))}
    premiums = (formula.previous_earned_premiums, formula.earned_premiums, *settings.premiums_by_year)
    rules = tuple(
        YearRules(work.closing.regimes[name], stresses[name], premiums[year + 1], premiums[year])
        for year, name in enumerate(names)
    )
    return Plan(model, settings, rules, work.closing.curve_parts, _margin_per_reserve(work))


def _margin_per_reserve(work: Work) -> float | None:
    if work.config.standard_formula.deferred_tax == "projected":
        return None
    reserves = float(work.fund.today()["reserves"][0])
    risk_margin = work.earlier["standard-formula"].read(FormulaSummary).regulatory.risk_margin
    return risk_margin.value / reserves if reserves else 0.0


def _stresses(work: Work, model: RegulatedFund, regime: Regime) -> dict[str, StateStress]:
    formula, shocks = work.config.standard_formula, work.config.orsa.shocks
    stresses = _equity_stresses(model.assets, regime, formula.symmetric_adjustment or 0) if "equity" in shocks else {}
    if "property" in shocks:
        stresses["property"] = StateStress(real_estate=regime.property)
    if "spread" in shocks:
        losses = spread_losses(exposures_of(model, formula), regime.spread)
        stresses["spread"] = StateStress(bonds=_share_lost(model.assets, losses, BOND_KINDS))
    if "mass_lapse" in shocks:
        exposed = _exposed_to_mass_lapse(work, model, regime)
        stresses["lapse_mass"] = StateStress(mass_lapse=regime.life.mass_lapse * exposed.astype(float))
    return stresses


def _exposed_to_mass_lapse(work: Work, model: RegulatedFund, regime: Regime) -> Bools:
    """Today's classes as the standard formula finds them, and each year's sales as if they were made today."""
    (table, sample), stress = work.todays_table(), scenarios.lapse_stresses(regime.life)["lapse_mass"]
    exposed = scenarios.exposed_classes(work.fund, stress, table, sample.weights, work.executor)
    if model.sales is None:
        return exposed
    sold = model.after_selling(max(work.config.orsa.premiums_by_year))
    of_sales = scenarios.exposed_classes(sold, stress, table, sample.weights, work.executor)[model.sales.places(0)]
    return np.concatenate([exposed, np.tile(of_sales, model.sales.years)])


def _equity_stresses(assets: Assets, regime: Regime, symmetric_adjustment: float) -> dict[str, StateStress]:
    """A fund with no equity today is taken to buy type 1."""
    falls = scenarios.equity_shocks(regime, symmetric_adjustment)
    held = [kind for kind in EQUITY_KINDS if assets.market_value[assets.of_kind(kind)].any()]
    lost = {kind: _share_lost(assets, falls[kind] * assets.of_kind(kind).astype(float), EQUITY_KINDS) for kind in held}
    return {
        kind: StateStress(equity=share) for kind, share in (lost or {"equity_type_1": falls["equity_type_1"]}).items()
    }


def _share_lost(assets: Assets, losses: Floats, kinds: tuple[str, ...]) -> float:
    return float(losses @ assets.market_value / max(assets.market_value[assets.of_kind(*kinds)].sum(), 1e-300))
