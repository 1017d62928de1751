"""The columns that only some lines have: those of bonds, of derivatives, and of special treatments."""

import datetime
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scr_cli.inputs.assets import template
from scr_cli.inputs.assets.kinds import categories_of, holdings_of, read_kinds, treatments_of
from scr_cli.inputs.assets.prices import read_nominals
from scr_cli.inputs.headers import own_names
from scr_cli.inputs.maturities import Maturities, read_maturities
from scr_cli.inputs.policies import read_numbers
from scr_cli.inputs.table import Table
from scr_cli.models.assets import (
    AT_MATURITY,
    BOND_KINDS,
    COUPON_TYPES,
    DERIVATIVE,
    EVENLY,
    FIXED,
    FLOATING,
    INFLATION,
    INSTALMENTS,
    ORDINARY,
    REPAYMENTS,
    SPECIAL_TREATMENTS,
)
from scr_cli.models.columns import LARGEST_AMOUNT
from scr_cli.models.company.holdings.bonds.floating import Floaters
from scr_cli.models.company.holdings.bonds.linked import Linkers
from scr_cli.models.company.holdings.catalogue import HOLDINGS
from scr_cli.numerics.arrays import Bools, Floats, Texts

OWN_COLUMNS = {name: column for holding in HOLDINGS for name, column in holding.columns.items()}
_LONGEST_BOND, _LONGEST_TENOR = 100, 50
_COUPON_WORDS = {
    FIXED: "fixe fix taux_fixe tf zero_coupon",
    FLOATING: "float floater frn variable taux_variable tv revisable",
    INFLATION: "inflation_linked index_linked linker indexe indexee ilb",
}
_REPAYMENT_WORDS = {
    AT_MATURITY: "bullet maturity in_fine infine a_echeance endfallig",
    EVENLY: "even linear straight_line lineaire amortissement_lineaire amortissement_constant "
    "amortissements_constants capital_constant",
    INSTALMENTS: "constant_instalment constant_installments instalments installments annuity constant_annuity annuite "
    "annuites annuite_constante annuites_constantes echeance_constante echeances_constantes",
}
_TREATMENT_WORDS = {
    ORDINARY: "standard ordinaire",
    "infrastructure": "infrastructure_project qualifying_infrastructure",
    "strategic": "strategique strategic_participation",
    "long_term": "long_terme long_term_equity ltei",
    "mortgage": "hypothecaire",
}
_HIGHEST_RATE_STRIKE, _LOWEST_EQUITY_STRIKE = 0.2, 0.2


@dataclass(frozen=True)
class LineTerms:
    """Each column is read on demand, from those that it depends on, so that one refusal hides no other."""

    table: Table
    today: datetime.date

    @cached_property
    def instruments(self) -> Texts:
        return read_kinds(self.table)

    @cached_property
    def categories(self) -> Texts:
        return categories_of(self.instruments)

    @cached_property
    def bonds(self) -> Bools:
        return np.isin(self.categories, BOND_KINDS)

    @cached_property
    def derivatives(self) -> Bools:
        return np.asarray(self.categories == DERIVATIVE)

    @cached_property
    def coupon_types(self) -> Texts:
        return self._words("coupon_type", self.bonds, COUPON_TYPES, _COUPON_WORDS, np.full(len(self.table), FIXED))

    @cached_property
    def holdings(self) -> Texts:
        by_coupon = [self.coupon_types == FLOATING, self.coupon_types == INFLATION]
        return np.select(by_coupon, [Floaters.name, Linkers.name], holdings_of(self.instruments))

    @cached_property
    def treatments(self) -> Texts:
        """Those of government bonds come later, from their issuers."""
        table, everywhere = self.table, np.ones(len(self.table), bool)
        choices, by_kind = (ORDINARY, *SPECIAL_TREATMENTS), treatments_of(self.instruments)
        treatments = self._words("treatment", everywhere, choices, _TREATMENT_WORDS, by_kind)
        for treatment, categories in SPECIAL_TREATMENTS.items():
            is_open = (treatments != treatment) | np.isin(self.categories, categories)
            table.require("treatment", is_open, f"this treatment only for the kind {' or '.join(categories)}")
        return template.with_long_term_equity(table, treatments, self.categories)

    def nominals(self, market_values: Floats) -> Floats:
        bonds, derivatives = self.bonds, self.derivatives
        of_bonds = read_nominals(self._only(bonds, "nominal", "quantity"), bonds, market_values)
        notionals = self._only(derivatives, "nominal").amounts("nominal", derivatives)
        self.table.require("nominal", ~derivatives | (notionals > 0), "a positive notional; no sold option is modelled")
        return of_bonds + notionals

    def coupons(self) -> Floats:
        return self._only(self.bonds, "coupon").numbers("coupon", 0, 0.2, needed=self.bonds)

    def maturities(self) -> Maturities:
        dated = self.bonds | self.derivatives
        table = self._only(dated, "maturity", "maturity_date")
        maturities = read_maturities(table, "maturity", self.today, _LONGEST_BOND, dated)
        table.require(maturities.column, ~(self.derivatives & maturities.endless), "the end of this derivative")
        return maturities

    def repayments(self) -> Texts:
        table, by_default = self.table, np.full(len(self.table), AT_MATURITY)
        repayments = self._words("repayment", self.bonds, REPAYMENTS, _REPAYMENT_WORDS, by_default)
        amortises = repayments != AT_MATURITY
        if amortises.any():
            expected = f"{AT_MATURITY} for a linker, whose floor at par is on one redemption. Give each its own line"
            table.require("repayment", ~(amortises & (self.coupon_types == INFLATION)), expected)
            expected = f"{AT_MATURITY} or {EVENLY} for a floater, as constant instalments would move with its rate"
            table.require("repayment", ~((repayments == INSTALMENTS) & (self.coupon_types == FLOATING)), expected)
            table.require("repayment", ~(amortises & self.maturities().endless), f"{AT_MATURITY} for a perpetual")
        return repayments

    def tenors(self) -> Floats:
        swaptions = self.owners("tenor")
        return self._only(swaptions, "tenor").numbers("tenor", 1, _LONGEST_TENOR, needed=swaptions)

    def collateral(self) -> Floats:
        table, mortgages = self._only(self.owners("collateral"), "collateral"), self.treatments == "mortgage"
        return table.numbers("collateral", 0, LARGEST_AMOUNT, needed=mortgages)

    def own_column(self, name: str) -> Floats:
        """One that some kinds of holding declare, for their own lines."""
        own = self.owners(name)
        values: Floats = read_numbers(self._only(own, name), name, OWN_COLUMNS[name], own)
        if name == "strike":
            puts = self.instruments == "equity_put"
            expected = f"a share of today's index from {_LOWEST_EQUITY_STRIKE:g} to 2, such as 0.9"
            self.table.require(name, ~puts | (values >= _LOWEST_EQUITY_STRIKE), expected)
            expected = f"a rate up to {_HIGHEST_RATE_STRIKE:g}, as a decimal: 0.025 stands for 2.5%"
            self.table.require(name, puts | (values <= _HIGHEST_RATE_STRIKE), expected)
        return values

    def owners(self, column: str) -> Bools:
        """The lines that a column of OWN_COLUMNS, `tenor` or `collateral` is read for."""
        if column == "tenor":
            return np.char.endswith(self.instruments, "swaption")
        if column == "collateral":
            return np.asarray(self.derivatives | (self.treatments == "mortgage"))
        return np.isin(self.holdings, [holding.name for holding in HOLDINGS if column in holding.columns])

    def _only(self, lines: Bools, *columns: str) -> Table:
        """Exports fill these columns of other lines with 0, N/A or anything."""
        table = self.table
        for column in columns:
            table = table.blanked(column, ~lines)
        return table

    def _words(
        self, column: str, lines: Bools, choices: tuple[str, ...], others: dict[str, str], default: Texts
    ) -> Texts:
        """One of the `choices` where those lines give one, in its own word or in one of the `others`."""
        meanings = own_names({choice: others.get(choice, "") for choice in choices})
        given = lines & self.table.filled(column)
        return np.where(given, self.table.choices(column, meanings, f"one of {', '.join(choices)}", given), default)
