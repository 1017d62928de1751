"""The business that the model does not project, as the user gives it."""

from dataclasses import dataclass

from scr_cli.capital.standard_formula.settings import LineOfBusiness, OutsideBusiness, OutsideCharges

LIKE_LIFE: tuple[LineOfBusiness, ...] = ("protection", "health")


@dataclass(frozen=True)
class Outside:
    businesses: tuple[OutsideBusiness, ...] = ()

    def total(self, name: str, *kinds: LineOfBusiness) -> float:
        """One of the amounts of OutsideBusiness, over those kinds or else over all."""
        return float(sum(getattr(each, name) for each in self.businesses if each.kind in kinds or not kinds))

    def retained(self, *kinds: LineOfBusiness) -> float:
        """The best estimate, net of reinsurance."""
        return self.total("best_estimate", *kinds) - self.total("recoverables", *kinds)

    def charge(self, name: str) -> float:
        return float(sum(getattr(each.charges, name) for each in self.businesses))

    @property
    def losses(self) -> dict[str, float]:
        """By scenario, apart from default. Its currencies count as one more."""
        names = [name for name in OutsideCharges.model_fields if not name.startswith("default")]
        return {f"{name}:outside" if name.startswith("currency") else name: self.charge(name) for name in names}
