"""One closing: its config, and its inputs as read once."""

import datetime
import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import TypeVar

from pydantic import ValidationError

from scr_cli.capital.balance_sheet import value_forward
from scr_cli.capital.filed.curves import CurveRecipe
from scr_cli.capital.outer import Outer, draw_outer, outer_from_prices
from scr_cli.capital.standard_formula.regime import Regime
from scr_cli.capital.standard_formula.settings import RegimeName
from scr_cli.closing.building import CompanyReader, build_reference
from scr_cli.config.market import MarketSettings
from scr_cli.config.model import InsurerSettings
from scr_cli.config.schema import Config
from scr_cli.errors import InputError
from scr_cli.inputs import intake
from scr_cli.inputs.countries import currency_code
from scr_cli.inputs.curve import MarketCurve, read_curve
from scr_cli.inputs.doubts import Doubt
from scr_cli.inputs.external import ExternalPoints, ExternalScenarios, read_external, read_external_points
from scr_cli.inputs.history import read_history
from scr_cli.inputs.intake import Intake
from scr_cli.inputs.option_quotes import QuoteHistory, read_equity_options, read_swaptions, read_weights
from scr_cli.inputs.scenarios.table import SuppliedTable, read_scenario_table
from scr_cli.inputs.year_prices import read_year_prices
from scr_cli.market.calibration import EquityQuotes
from scr_cli.market.curve import CurveParts
from scr_cli.market.history.calibration import Calibration
from scr_cli.market.real_world import RealWorld
from scr_cli.market.smoothing import Extrapolation
from scr_cli.messages import say
from scr_cli.models.company.kernel.compiler import is_compiled
from scr_cli.models.company.regulated import NewBusiness, RegulatedCompany
from scr_cli.models.protocol import Model, PricedModel
from scr_cli.numerics.arrays import Floats
from scr_cli.store.earlier import closing_before
from scr_cli.store.folder import RunFolder
from scr_cli.store.snapshot import Snapshot

log = logging.getLogger(__name__)

Read = TypeVar("Read")


def _read_once(read: Callable[["Closing"], Read]) -> cached_property[Read]:
    """A property that reads files: it is kept, and what the readers doubt goes to the closing's intake."""

    @wraps(read)
    def with_intake(closing: "Closing") -> Read:
        with closing.intake.opened():
            return read(closing)

    return cached_property(with_intake)


@dataclass(frozen=True, eq=False)
class Closing:
    config: Config
    trace: int | None = None
    """The scenario whose accounts run-alm writes out."""

    @cached_property
    def intake(self) -> Intake:
        return Intake(self.config.accepted_doubts)

    @property
    def has_fund(self) -> bool:
        return bool(self.config.funds)

    @property
    def date(self) -> datetime.date:
        assert self.config.valuation_date
        return self.config.valuation_date

    def fund_market(self, step: str) -> MarketSettings:
        if self.config.market is None or not self.has_fund:
            raise InputError(
                f"{step}: this step needs a fund and its market; expected model.kind: euro_fund or company"
            )
        return self.config.market

    @_read_once
    def curve(self) -> MarketCurve | None:
        """None for a reference contract."""
        if self.config.market is None:
            return None
        return read_curve(self.config.market.curve, self.date, self.extrapolation, self.currency)

    @_read_once
    def regimes(self) -> dict[RegimeName, Regime]:
        date = self.config.valuation_date
        return self.config.standard_formula.regimes(self.config.unit_size, date.year if date else 0)

    def regime_at(self, date: datetime.date) -> RegimeName:
        """The one that the config names, or else the one in force then."""
        return self.config.standard_formula.regime or self._regime_by_law(date)

    @property
    def regime_of_the_date(self) -> RegimeName:
        """The one that the valuation curve belongs to, whichever the config makes lead."""
        return self._regime_by_law(self.date)

    def _regime_by_law(self, date: datetime.date) -> RegimeName:
        return "2027" if date >= self.regimes["2027"].applies_from else "2016"

    @property
    def regime_in_force(self) -> Regime:
        return self.regimes[self.regime_at(self.date)]

    @cached_property
    def extrapolation(self) -> Extrapolation | None:
        """The method in force at the valuation date; None for Smith-Wilson."""
        regime = self.regimes["2027"]
        return regime.extrapolation if self.config.market and self.regime_of_the_date == "2027" else None

    @property
    def curve_parts(self) -> CurveParts:
        assert self.curve
        return self.curve.parts

    @property
    def currency(self) -> str:
        return currency_code(self.config.currency)

    @_read_once
    def calibration(self) -> Calibration | None:
        """None with no section `history`."""
        if not (self.has_fund and self.config.has("history")):
            return None
        section, own = self.config.history, self.fund_market("calibrate-history").real_world
        return Calibration(read_history(section, self.date), section, own)

    @cached_property
    def real_world(self) -> RealWorld:
        """A fund's law: the config's, with what history gives."""
        if self.calibration is None:
            assert self.config.market
            return self.config.market.real_world
        try:
            return RealWorld(**self.calibration.law(self.calibration.estimates).model_dump())
        except ValidationError as error:
            first = error.errors()[0]
            key = ".".join(["market.real_world", *map(str, first["loc"])])
            found = (
                f"gives {first['input']:.4g} for {key}" if isinstance(first["input"], float) else f"cannot give {key}"
            )
            raise InputError(
                f"{self.config.place('history')}: it {found}: {first['msg']}. Check its units, or write your own value"
            ) from None

    @_read_once
    def model(self) -> Model:
        """Under the config's own dynamics, before any calibration."""
        settings = self.config.model
        if settings is None:
            raise InputError("model: missing from the config, and this step needs it")
        return self._reader.company() if isinstance(settings, InsurerSettings) else build_reference(settings)

    @cached_property
    def _reader(self) -> CompanyReader:
        return CompanyReader(self.config, lambda: self.curve, lambda: self.real_world)

    @property
    def company(self) -> RegulatedCompany:
        """For what has called `fund_market`, or has seen `has_fund`."""
        assert isinstance(self.model, RegulatedCompany)
        return self.model

    @_read_once
    def supplied(self) -> SuppliedTable | None:
        if (source := self.config.scenarios.table) is None:
            return None
        return read_scenario_table(source, self.model.generator, self.model.indices)

    @property
    def table_paths(self) -> int:
        return len(self.supplied.table) if self.supplied else self.config.scenarios.paths

    def require_scr_possible(self, step: str) -> None:
        if self.model.generator.horizon < 2:
            raise InputError(f"model.term: found 1, expected at least 2 for {step}")
        if self.supplied and self.supplied.aggregated:
            raise InputError(
                f"scenarios.table: this table is aggregated. It keeps the means and loses the extremes, "
                f"so it serves run-alm and never an SCR. Expected a full table for {step}"
            )

    def require_fresh_paths(self, step: str) -> None:
        self.require_scr_possible(step)
        if self.supplied:
            raise InputError(
                f"scenarios.table: {step} needs fresh paths for each scenario, which a supplied table lacks"
            )

    @_read_once
    def swaptions(self) -> QuoteHistory:
        if (source := self.config.calibrate.swaptions) is None:
            raise InputError("calibrate.swaptions: found nothing, expected a table of swaption quotes")
        return read_swaptions(source, self.curve_parts.curve, self.date)

    @_read_once
    def equity_options(self) -> EquityQuotes | None:
        source = self.config.calibrate.equity_options
        return read_equity_options(source) if source else None

    @_read_once
    def new_business(self) -> dict[str, NewBusiness]:
        """What each fund sells over the business plan. It is empty where the plan has no premiums."""
        return self._reader.new_business(self.company) if any(self.config.orsa.premiums_by_year) else {}

    @_read_once
    def study_weights(self) -> dict[str, Floats]:
        quotes = self.swaptions.averaged()
        return {name: read_weights(source, quotes) for name, source in self.config.calibration_study.weights.items()}

    @_read_once
    def external_points(self) -> ExternalPoints:
        assert self.config.lsmc.external
        return read_external_points(self.config.lsmc.external)

    @_read_once
    def external_scenarios(self) -> ExternalScenarios:
        settings = self.config.accelerate
        assert settings.external
        return read_external(settings.external, needs_criterion=settings.criterion != "standard_norm")

    @_read_once
    def outer(self) -> Outer:
        """The outer scenarios of nested, accelerate and anneal."""
        settings, seed = self.config.nested, self.config.seed
        if settings.scenarios is None:
            return draw_outer(self.model, seed, settings.outer)
        if not isinstance(self.model, PricedModel):
            raise InputError("nested.scenarios: a reference contract draws its own; expected this only for a fund")
        return outer_from_prices(self.model, seed, *read_year_prices(settings.scenarios))

    @_read_once
    def previous(self) -> Snapshot | None:
        """A folder that serves one closing after another, as this run's own may, stands for its last before today."""
        config, path = self.config, self.config.report.previous
        if path is None:
            return None
        is_own = path == config.output
        if config.valuation_date and (is_own or path.is_dir()):
            date = config.valuation_date.isoformat()
            is_of_today = date in RunFolder(path).dates().values()
            if is_own or not is_of_today:
                path = closing_before(path, date) or (None if is_own else path)
        if path is None or (is_own and not path.is_dir()):
            intake.note("report.previous: {output} holds no earlier closing, so no change is shown", config.output)
            return None
        # This closing must not wait for the repair of another.
        previous = Snapshot.read(path, damage_allowed=True)
        if config.valuation_date and (then := previous.config.get("valuation_date") or "") > str(config.valuation_date):
            place, found = config.place("report.previous"), say("a closing of {then}", then)
            intake.doubt(Doubt("setting", place, found, say("an earlier one"), subjects=("report.previous",)))
        return previous

    @property
    def curve_recipe(self) -> CurveRecipe:
        assert self.curve and self.config.market
        return CurveRecipe(self.curve.kind != "spot", self.config.market.curve.last_liquid_point, self.extrapolation)

    def compile(self) -> None:
        """One path compiles the kernel, before any worker starts and outside the steps' own times.

        So a user's rule that fails on the forward path is refused before any long work.
        """
        if self.has_fund:
            if not is_compiled():
                log.info("compiling the kernel, which takes under a minute and is kept for later runs")
            value_forward(self.model)
