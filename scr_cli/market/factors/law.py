"""What every risk factor's law says."""

from abc import abstractmethod

from scr_cli.market.correlation import FactorUnit
from scr_cli.market.curve import Curve
from scr_cli.numerics.arrays import Floats
from scr_cli.settings import Settings


class FactorLaw(Settings):
    """From a standard normal draw to a move. Its fields are the factor's keys under `market.real_world`."""

    @abstractmethod
    def move(self, draws: Floats, years: int) -> Floats:
        """The move [scenario] over the real-world year (`years` is 1), or at an instant (0)."""

    @abstractmethod
    def unit(self, name: str, curve: Curve) -> FactorUnit:
        """What the factor of that name means in plain terms, for the report and for what-if."""
