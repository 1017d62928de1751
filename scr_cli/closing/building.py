"""From the config's model section, and the files that it names, to a Model."""

import datetime
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from scr_cli.closing.tables import FundTables, TableReader
from scr_cli.config.model import EuroFundSettings, MinimumRateSection, ReferenceSettings
from scr_cli.config.schema import Config
from scr_cli.errors import InputError
from scr_cli.inputs import intake
from scr_cli.inputs.annuities import read_annuities
from scr_cli.inputs.assets.files import AssetFile, joined, read_asset_files
from scr_cli.inputs.assets.lines import Background
from scr_cli.inputs.assets.look_through import NO_HOLDINGS, FundHoldings, read_fund_holdings
from scr_cli.inputs.balance import PolicyFile, require_balance
from scr_cli.inputs.countries import currency_code
from scr_cli.inputs.curve import MarketCurve
from scr_cli.inputs.model_points import read_model_points
from scr_cli.inputs.mortality import read_mortality
from scr_cli.inputs.policies import read_policies
from scr_cli.inputs.problems import all_of
from scr_cli.inputs.source import TableSource
from scr_cli.inputs.splits import split_doubts
from scr_cli.market.curve import LONGEST_MATURITY
from scr_cli.market.real_world import RealWorld
from scr_cli.messages import join, say
from scr_cli.models.company.fund import Fund
from scr_cli.models.company.portfolio import MALE
from scr_cli.models.company.products.annuities.product import Annuities
from scr_cli.models.company.products.catalogue import PRODUCTS
from scr_cli.models.company.products.product import Product
from scr_cli.models.company.products.savings.new_business import like_the_latest
from scr_cli.models.company.products.savings.points import ModelPoints
from scr_cli.models.company.products.savings.product import Savings
from scr_cli.models.company.products.savings.rounding import rounding_that_fits
from scr_cli.models.company.regulated import NewBusiness, RegulatedCompany
from scr_cli.models.protocol import Model
from scr_cli.models.reference.one_stock import CliquetContract, CliquetSettings, EuropeanOption, MinimumRateContract
from scr_cli.models.reference.participating import ParticipatingContract, ParticipatingSettings
from scr_cli.numerics.arrays import Columns

# The year of the paper, which matters only for a table by year of birth.
_MINIMUM_RATE_DATE = datetime.date(2009, 12, 31)
_PRODUCTS_NAMED = 20

Read = TypeVar("Read")


def build_reference(settings: ReferenceSettings) -> Model:
    if isinstance(settings, ParticipatingSettings):
        return ParticipatingContract(settings)
    if isinstance(settings, CliquetSettings):
        return CliquetContract(settings)
    if not isinstance(settings, MinimumRateSection):
        return EuropeanOption(settings)
    mortality = read_mortality(settings.mortality, settings.term, _MINIMUM_RATE_DATE)
    if not mortality.known[MALE, settings.age]:
        raise InputError(f"model.age: found {settings.age}, expected an age that {mortality.name} has survivors for")
    return MinimumRateContract(settings, mortality.death_rates[MALE, settings.age])


class CompanyReader:
    """Every file is read even if another is refused, so that all their problems are listed at once."""

    def __init__(
        self, config: Config, read_curve: Callable[[], MarketCurve | None], read_law: Callable[[], RealWorld]
    ) -> None:
        assert config.market and config.valuation_date
        self._config, self._market, self._date = config, config.market, config.valuation_date
        self._read_curve, self._read_law = read_curve, read_law
        self._tables = TableReader(self._date)
        self._holdings: dict[str, FundHoldings] = {}
        """Those that have been read, by their table's name."""

    def company(self) -> RegulatedCompany:
        config = self._config
        funds = all_of({name: partial(self._fund, name, settings) for name, settings in config.funds.items()})
        if len(funds) > 1:
            self._doubt_splits()
        company = RegulatedCompany(funds)
        for holdings in self._holdings.values():
            holdings.doubt_funds_not_held(company.assets)
        self._require_products_sold(company)
        self._require_long_enough_curve(company)
        return company

    def new_business(self, company: RegulatedCompany) -> dict[str, NewBusiness]:
        """What each fund sells over the business plan: the user's model points, or else the like of its latest."""
        source, sold = self._config.orsa.new_business, {}
        for name, share in self._premium_shares(company).items():
            fund, settings = company.funds[name], self._config.funds[name]
            if source is not None:
                if settings.mortality is None:
                    raise InputError(
                        f"{self._config.fund_key(name, 'mortality')}: found nothing, and the fund sells savings"
                    )
                lives = self._tables.of(settings).lives(Savings)
                points = read_model_points(source, lives, self._date, settings, self._config.unit_size, is_new=True)
            elif fund.savings.points.savings.any():
                points = like_the_latest(ModelPoints(**fund.savings.rows), fund.basis.curve)
            else:
                which = say("the fund {name}", name) if len(company.funds) > 1 else say("the fund")
                raise InputError(f"orsa.new_business: found nothing, expected model points, as {which} has no savings")
            sold[name] = NewBusiness(points, share)
        return sold

    def _doubt_splits(self) -> None:
        own_files = set()
        for settings in self._config.funds.values():
            own_files |= {source.file for source in (*_policy_tables(settings).values(), *settings.assets)}
        for doubt in split_doubts(each for each in intake.usages() if each.source.file in own_files):
            intake.doubt(doubt)

    def _premium_shares(self, company: RegulatedCompany) -> dict[str, float]:
        """Of the funds that get any."""
        given = self._config.orsa.premium_shares
        if unknown := [name for name in given if name not in company.funds]:
            place = self._config.place("orsa.premium_shares")
            raise InputError(f"{place}: found {unknown[0]!r}, expected one of {', '.join(company.funds)}")
        sizes = given or {name: float(fund.savings.points.savings.sum()) for name, fund in company.funds.items()}
        if not any(sizes.values()):
            sizes = dict.fromkeys(company.funds, 1.0)
        return {name: sizes[name] / sum(sizes.values()) for name in company.funds if sizes.get(name)}

    def _fund(self, name: str, settings: EuroFundSettings) -> Fund:
        config, market, settings = self._config, self._market, self._with_debts_in_years(name, settings)
        sold = _policy_tables(settings)
        read = all_of(
            {
                "curve": self._read_curve,
                "law": self._read_law,
                "tables": partial(self._tables.of, settings),
                **{
                    product.name: partial(self._policies, product, source, settings) for product, source in sold.items()
                },
                "assets": partial(self._asset_files, settings),
                "credit": partial(self._require_credit, name, settings),
            }
        )
        tables: FundTables = read["tables"]
        policies, assets = {product.name: read[product.name] for product in sold}, joined(read["assets"])
        if len(config.funds) > 1:
            # A line with no issuer goes by its id, and the row numbers of two files have nothing in common.
            is_row_number = np.char.startswith(assets.id, "row ")
            assets = replace(assets, id=np.where(is_row_number, np.char.add(f"{name}/", assets.id), assets.id))
        for product in sold:
            tables.doubt_lives(product, policies[product.name])
        files = [PolicyFile(source, policies[product.name]) for product, source in sold.items()]
        require_balance(read["assets"], files, settings.opening, config.fund_key(name, "opening"), config.unit_size)
        self._require_within_curve(name, assets.longest_maturity, name)

        portfolio = replace(tables.portfolio(policies, assets), currency=currency_code(config.currency))
        tables.require_annuitants(portfolio, settings, config.fund_key(name, "annuity_mortality"))
        if rounding := rounding_that_fits(portfolio, settings):
            steps = join((say("{term}: {step:g}", term, step) for term, step in rounding if step))
            key = config.fund_key(name, "rounding")
            intake.note(
                "{key}: the terms are too varied to merge exactly, so it is {{{steps}}}; run-alm measures the effect",
                key,
                steps,
            )
            settings = settings.model_copy(update={"rounding": rounding})
        places = {rule: config.fund_place(name, f"rules.{rule}") for rule, _ in settings.rules}
        if len(config.funds) > 1:
            places = {rule: f"{place}, in the fund {name}" for rule, place in places.items()}
        try:
            fund = Fund.build(portfolio, settings, read["curve"].curve, read["law"], market.alone())
            return replace(fund, rule_places=places)
        except InputError as error:
            raise InputError(str(error).replace("model.", config.fund_key(name, "")), error.mends) from None

    def _with_debts_in_years(self, name: str, settings: EuroFundSettings) -> EuroFundSettings:
        debts = tuple(debt.seen_from(self._date) for debt in settings.opening.subordinated_debt)
        for given, debt in zip(settings.opening.subordinated_debt, debts, strict=True):
            if debt.years <= 0:
                place = self._config.fund_place(name, "opening.subordinated_debt")
                raise InputError(
                    f"{place}: found {debt.name!r} due on {given.maturity}, expected a date after {self._date}"
                )
        return settings.model_copy(update={"opening": settings.opening.model_copy(update={"subordinated_debt": debts})})

    def _policies(self, product: type[Product], source: TableSource, settings: EuroFundSettings) -> Columns:
        tables = _if_readable(partial(self._tables.of, settings))
        lives = tables.lives(product) if tables else None
        if product is Savings:
            return vars(read_model_points(source, lives, self._date, settings, self._config.unit_size))
        if product is Annuities:
            return read_annuities(source, lives, self._date, self._config.unit_size)
        return read_policies(source, product.columns, lives, self._date)

    def _require_products_sold(self, company: RegulatedCompany) -> None:
        """A misspelt name would leave its product on the fund's assumptions."""
        sold_by = {name: {segment.product for segment in fund.segments} for name, fund in company.funds.items()}
        if self._config.orsa.new_business and any(settings.products for settings in self._config.funds.values()):
            for name, planned in self.new_business(company).items():
                sold_by[name] |= set(planned.points.sold_as.tolist())
        for fund, settings in self._config.funds.items():
            for product in settings.products:
                key = self._config.fund_key(fund, f"products.{product}")
                sold = sold_by[fund] if key.startswith("model.funds.") else set().union(*sold_by.values())
                if product not in sold:
                    raise InputError(
                        f"{self._config.place(key)}: found no policy of this product; "
                        f"expected one of {', '.join(sorted(sold)[:_PRODUCTS_NAMED])}"
                    )

    def _asset_files(self, settings: EuroFundSettings) -> list[AssetFile]:
        curve = _if_readable(self._read_curve)
        basic = curve.parts.basic if curve else None
        if curve:
            # Before any derivative is priced on it.
            self._market.rates.require_curve(curve.curve)
        currency, sovereigns = currency_code(self._config.currency), self._config.standard_formula.sovereigns
        background = Background(self._date, basic, currency, sovereigns, self._market.alone())
        holdings = read_fund_holdings(settings.fund_holdings, background) if settings.fund_holdings else NO_HOLDINGS
        self._holdings[holdings.name] = holdings
        return read_asset_files(settings.assets, background, holdings)

    def _require_credit(self, name: str, settings: EuroFundSettings) -> None:
        if settings.investment.purchases("corporate_bond") and self._market.credit is None:
            place = self._config.fund_place(name, "investment.reinvestment")
            raise InputError(
                f"{place}: found corporate bonds, expected market.credit to give their spreads and defaults. "
                "`credit: {volatility: 0}` there keeps those known today"
            )

    def _require_long_enough_curve(self, company: RegulatedCompany) -> None:
        """The funds share a table, which prices the longest bond of any up to the latest horizon of any."""
        latest = max(company.funds, key=lambda name: company.funds[name].settings.horizon)
        for name, fund in company.funds.items():
            self._require_within_curve(latest, fund.portfolio.assets.longest_maturity, name)

    def _require_within_curve(self, fund: str, longest_bond: int, holder: str) -> None:
        config = self._config
        horizon = config.funds[fund].horizon
        if horizon + longest_bond > LONGEST_MATURITY:
            raise InputError(
                f"{config.fund_key(fund, 'horizon')}: found {horizon}, "
                f"with a bond or a derivative of {longest_bond} years in {config.fund_key(holder, 'assets')}; "
                f"expected the two to add up to at most the curve's {LONGEST_MATURITY} years"
            )


def _policy_tables(settings: EuroFundSettings) -> dict[type[Product], TableSource]:
    """Of the products that the fund names a file for."""
    sources = {product: getattr(settings, product.table) for product in PRODUCTS if product.table}
    return {product: source for product, source in sources.items() if source is not None}


def _if_readable(read: Callable[[], Read]) -> Read | None:
    try:
        return read()
    except InputError:
        return None
