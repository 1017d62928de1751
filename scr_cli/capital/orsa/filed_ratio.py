"""The ratio that is filed, at each year of the plan."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from scr_cli.capital.filed.amounts import Amounts
from scr_cli.capital.filed.filing import Coverage, Filing, PlanDate
from scr_cli.capital.orsa.plan import PlanYear
from scr_cli.models.protocol import Paths, States
from scr_cli.numerics.arrays import Floats


@dataclass(frozen=True)
class FiledRatio:
    filings: tuple[Filing, ...]
    """Under the regime of each year, from today."""
    premiums: tuple[float, ...]
    """Earned in euros in each year, from the one that ends today."""

    @property
    def valuations(self) -> int:
        return self.filings[0].amounts.valuations

    def variables(self, states: States) -> Amounts:
        return self.filings[states.year].variables(states)

    def regressors(self, amount: str, variables: Mapping[str, Floats]) -> list[str]:
        return self.filings[0].regressors(amount)

    def value(
        self, states: States, paths: Paths, weights: Floats, spared: Collection[str] = ()
    ) -> tuple[Amounts, Amounts]:
        return self.filings[states.year].amounts.value(states, paths, weights, spared)

    def cover(self, number: int, year: PlanYear) -> Coverage:
        premiums = self.premiums[number], self.premiums[number - 1]
        return self.filings[number].cover(year.values | year.variables, PlanDate(number, premiums, year.injected))
