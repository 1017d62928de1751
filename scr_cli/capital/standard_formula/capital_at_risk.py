"""What deaths today would cost beyond the best estimate, contract by contract (article 251(1)(e))."""

from dataclasses import dataclass

import numpy as np

from scr_cli.models.books import Contracts, FundBooks
from scr_cli.numerics.arrays import Floats


@dataclass(frozen=True)
class AtRisk:
    """Of one fund. Annuities have none, since a death ends or lowers them."""

    contracts: Contracts
    above_average: Floats
    """How far each contract's best estimate, for 1 of savings, is above that of the fund's savings as a whole."""
    all_reserves: float

    @classmethod
    def of(cls, books: FundBooks, released: Floats) -> "AtRisk":
        """`released` is the best estimate that the exit of 1 of savings frees [class]."""
        contracts = books.contracts
        own, total = released[contracts.classes], contracts.savings.sum()
        average = own @ contracts.savings / total if total else 0.0
        return cls(contracts, own - average, books.reserves + books.units)

    def amount(self, best_estimate: float) -> float:
        """Savings have their pro rata share of the fund's best estimate."""
        if not self.all_reserves:
            return 0.0
        provisions = self.contracts.savings * (best_estimate / self.all_reserves + self.above_average)
        return float(np.maximum(self.contracts.death_benefits - provisions, 0).sum())
