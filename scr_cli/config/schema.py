"""The config, composed from each method's own settings."""

import difflib
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr, model_validator

from scr_cli.capital.adaptive.estimator import AdaptiveSettings
from scr_cli.capital.lsmc.settings import LsmcSettings
from scr_cli.capital.nested import NestedSettings
from scr_cli.capital.orsa.need import OrsaSettings
from scr_cli.capital.risks.stand_alone import RiskSettings
from scr_cli.capital.steering.allocation import OptimiseSettings
from scr_cli.capital.steering.ratio_proxy import RatioProxySettings
from scr_cli.capital.steering.sensitivities import QuickPaths, SensitivitySettings
from scr_cli.capital.tail.accelerator import AcceleratorSettings
from scr_cli.capital.tail.annealing import AnnealingSettings
from scr_cli.config.document import Document
from scr_cli.config.execution import ExecutionSettings
from scr_cli.config.market import CalibrateSettings, CalibrationStudySettings, MarketSettings, ScenarioSettings
from scr_cli.config.model import CompanySettings, EuroFundSettings, InsurerSettings, ModelSettings
from scr_cli.config.regulation import FormulaSection
from scr_cli.inputs import dates
from scr_cli.inputs.doubts import Doubt, DoubtKind
from scr_cli.inputs.external import ExternalProxy, ExternalSearch
from scr_cli.inputs.history import HistorySection
from scr_cli.inputs.policies import PolicySource
from scr_cli.inputs.source import Location, Name, listed
from scr_cli.inputs.year_prices import YearPricesSource
from scr_cli.market.aggregation import AggregationSettings
from scr_cli.messages import join
from scr_cli.settings import UNIT_SIZES, Settings, Share, UnitName

SIMULATIONS = ("nested", "accelerate", "anneal", "lsmc", "adaptive")
"""The sections that each give a simulated SCR."""


class NestedSection(NestedSettings):
    """`accelerate` and `anneal` use these same outer scenarios and inner paths."""

    scenarios: YearPricesSource | None = None


class AcceleratorSection(AcceleratorSettings):
    external: ExternalSearch | None = None

    @model_validator(mode="after")
    def _possible_without_a_model(self) -> Self:
        if self.external and (self.compare or self.criterion in ("sensitivity_norm", "asymmetric_norm")):
            raise ValueError("with external, scr has no model to shock or to compare with; expected neither")
        return self


class OrsaSection(OrsaSettings):
    new_business: PolicySource | None = None
    """Model points of the contracts that are sold, whose reserves give the mix. By default, like the latest ones."""
    premium_shares: dict[str, Share] = Field(default_factory=dict)
    """In a company, each fund's share of the premiums, by its name. By default, its share of today's savings."""

    @model_validator(mode="after")
    def _shares_add_up(self) -> Self:
        if self.premium_shares and abs(sum(self.premium_shares.values()) - 1) > 1e-6:
            raise ValueError(f"premium_shares should add up to 1, not to {sum(self.premium_shares.values()):g}")
        return self


class ChangeSection(Settings):
    previous: Location | None = None
    """The closing that the move is explained from: its run folder, or its config. This closing's own folder stands for
    the last one before today that it holds.
    """
    paths: QuickPaths = 1_024
    """Of each mix of the two closings. They are the same for all."""


class LsmcSection(LsmcSettings):
    external: ExternalProxy | None = None

    @model_validator(mode="after")
    def _possible_without_a_model(self) -> Self:
        if self.external and (self.instant or self.also or self.exact_flow):
            raise ValueError("with external, scr has no model for instant, also or exact_flow; expected none of them")
        return self


# Tight enough to refuse 130 for 130%.
Limit = Annotated[float, Field(gt=0, le=20)]


class Limits(Settings):
    """A ratio under its limit fails a check, with exit code 3."""

    regulatory_ratio: Limit | None = None
    """Of `standard-formula`: eligible own funds over the SCR."""
    mcr_ratio: Limit | None = None
    """Eligible own funds over the MCR."""
    solvency_ratio: Limit | None = None
    """Before the risk margin, of `standard-formula` and of each simulation of the one-year SCR."""


class ReportSettings(Settings):
    language: Literal["en", "fr"] = "en"
    """Of the page and the workbook. The console and the stored tables stay in English."""
    lead: Literal["standard_formula", "internal_model"] = "standard_formula"
    """Whose figures come first. Choose the simulated ones only if your supervisor has approved that model."""
    unit: Literal["auto", "units", "thousands", "millions", "billions"] = "auto"
    """In which the page shows amounts. The workbook and the tables always hold them in full."""
    previous: Location | None = None
    """An earlier run's folder or baseline file, to show the change since."""


def _doubt_name(name: str) -> str:
    kind = name.partition(":")[0].strip()
    if kind not in get_args(DoubtKind):
        nearest = difflib.get_close_matches(kind, get_args(DoubtKind), n=1, cutoff=0)[0]
        raise ValueError(f"expected a doubt's name as scr check prints it; the nearest kind is {nearest}")
    return name


class Config(Settings):
    name: Name = "Solvency II closing"
    """The report's title."""
    valuation_date: dates.ConfigDate | None = None
    """Needed for a euro fund or a company."""
    currency: str = "EUR"
    """Of all amounts, and of the liabilities."""
    amount_unit: UnitName = "units"
    """What every amount is counted in: in the files, in this config and in the results."""
    data_quality: Literal["warn", "strict"] = "warn"
    """With `strict`, a doubt that is not accepted stops the run."""
    accepted_doubts: Annotated[tuple[Annotated[str, AfterValidator(_doubt_name)], ...], BeforeValidator(listed)] = ()
    """By name: a kind, such as `horizon`, or a kind and its subject, such as `perpetual_bond:XS0001`."""
    seed: int = Field(default=1, ge=0, lt=2**63)
    """The same seed gives the same tables, on any number of threads."""
    output: Location
    """The run folder. If left out, out/NAME beside the config NAME.yaml."""
    keep_inputs: bool = True
    """Keep a copy of the input files in the run folder, so that the closing can be valued again. Policies may be
    personal data: with false, no copy is written, and an existing one is deleted.
    """
    model: ModelSettings | None = None
    """Needed by every step that does not work on your own model's tables."""
    market: MarketSettings | None = None
    """For a euro fund or a company. A reference contract brings its own market."""
    calibrate: CalibrateSettings = CalibrateSettings()
    history: HistorySection = HistorySection()
    scenarios: ScenarioSettings = ScenarioSettings()
    nested: NestedSection = NestedSection()
    accelerate: AcceleratorSection = AcceleratorSection()
    anneal: AnnealingSettings = AnnealingSettings()
    lsmc: LsmcSection = LsmcSection()
    adaptive: AdaptiveSettings = AdaptiveSettings()
    aggregate: AggregationSettings = AggregationSettings()
    standard_formula: FormulaSection = FormulaSection()
    risks: RiskSettings = RiskSettings()
    sensitivities: SensitivitySettings = SensitivitySettings()
    change: ChangeSection = ChangeSection()
    ratio_proxy: RatioProxySettings = RatioProxySettings()
    orsa: OrsaSection = OrsaSection()
    optimise: OptimiseSettings = OptimiseSettings()
    limits: Limits = Limits()
    calibration_study: CalibrationStudySettings = CalibrationStudySettings()
    execution: ExecutionSettings = ExecutionSettings()
    report: ReportSettings = ReportSettings()

    _document: Document = PrivateAttr(default_factory=lambda: Document({}, {(): "the config"}))

    @property
    def document(self) -> Document:
        """The YAML that it was made from."""
        return self._document

    def written_as(self, document: Document) -> Self:
        self._document = document
        return self

    def place(self, key: str) -> str:
        """A dotted key for a message, with the file and line that set it, if one did."""
        origin = self._document.origins.get(tuple(key.split(".")))
        return join([origin, key]) if origin else key

    def doubt(self, key: str, found: str, usual: str, at_stake: float | None = None, advice: str = "") -> Doubt:
        """About the setting at a dotted key."""
        return Doubt("setting", self.place(key), found, usual, at_stake, (key,), advice)

    @property
    def funds(self) -> dict[str, EuroFundSettings]:
        """By name. A reference contract has none."""
        return self.model.funds if isinstance(self.model, InsurerSettings) else {}

    def fund_key(self, fund: str, key: str) -> str:
        """The dotted key of one of a fund's settings: the company's, if the fund takes it from there."""
        if not isinstance(self.model, CompanySettings):
            return f"model.{key}"
        parts, written = tuple(key.split(".")), self._document.origins
        is_inherited = ("model", *parts) in written and ("model", "funds", fund, *parts) not in written
        return f"model.{key}" if is_inherited else f"model.funds.{fund}.{key}"

    def fund_place(self, fund: str, key: str) -> str:
        return self.place(self.fund_key(fund, key))

    @property
    def unit_size(self) -> float:
        """What an amount of 1 stands for in the currency."""
        return UNIT_SIZES[self.amount_unit]

    def has(self, section: str) -> bool:
        """Whether the config has that section or, for a dotted key, gives it a value."""
        name, _, key = section.partition(".")
        return name in self.model_fields_set and (not key or getattr(getattr(self, name), key) is not None)

    @model_validator(mode="before")
    @classmethod
    def _switch_sections(cls, values: dict[str, Any]) -> dict[str, Any]:
        """An empty section runs on its defaults, and `false` drops one that was inherited."""
        sections = {name for name, field in cls.model_fields.items() if isinstance(field.default, Settings)}
        return {
            name: {} if name in sections and (value is None or value is True) else value
            for name, value in values.items()
            if not (name in sections and value is False)
        }

    @model_validator(mode="after")
    def _market_suits_the_model(self) -> Self:
        if self.funds:
            if self.market is None or self.valuation_date is None:
                raise ValueError("the euro fund needs valuation_date and market.curve.file")
        elif self.model and self.market:
            raise ValueError(f"market would be ignored: {self.model.kind} takes its market parameters under model")
        return self
