"""The opening books must balance. Where they do not, a slip of unit may explain why."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from scr_cli.errors import InputError, Mend
from scr_cli.inputs.assets.files import AssetFile
from scr_cli.inputs.plausibility.model_points import USUAL_MEAN_POLICY
from scr_cli.inputs.source import TableSource
from scr_cli.models.company.settings.fund import OpeningBalance
from scr_cli.numerics.arrays import Columns

# A gap this small, as a share of assets, is rounding in the user's files, and goes to shareholders' equity.
_TOLERANCE = 1e-6
# A unit explains the gap if it leaves no more than this share of assets, and of the gap itself.
_LEFT_OF_ASSETS, _LEFT_OF_GAP = 1e-4, 0.01
_FACTORS = (1e3, 1e6, 1e-3, 1e-6, 0.01)


@dataclass(frozen=True)
class PolicyFile:
    source: TableSource
    rows: Columns


@dataclass(frozen=True)
class _Part:
    """One file's or one key's amount in the books."""

    name: str
    amount: float
    """Positive for assets, and negative for liabilities."""
    source: TableSource | None = None
    columns: tuple[str, ...] = ()

    def mends(self, factor: float) -> Iterator[Mend]:
        for column in self.columns:
            assert self.source
            scale = factor * self.source.scale.get(column, 1)
            yield Mend(self.source.file, ("scale", column), scale, "then the books balance")


def require_balance(
    files: Sequence[AssetFile], policies: Sequence[PolicyFile], opening: OpeningBalance, key: str, unit: float
) -> None:
    """Of one fund, whose opening balance stands under that key of the config."""
    assets, reserves = [_asset_part(file) for file in files], [_reserve_part(file) for file in policies]
    keys = [_Part(f"{key}.{name}", -amount) for name, amount in opening.amounts.items()]
    total_assets, total_reserves = sum(part.amount for part in assets), -sum(part.amount for part in reserves)
    gap = total_assets - total_reserves + sum(part.amount for part in keys)
    if abs(gap) <= _TOLERANCE * abs(total_assets):
        return

    provisions = opening.provisions
    debt = f"subordinated debt of {opening.debt:,.2f}, " if opening.debt else ""
    message = (
        f"{key}: the book balance sheet does not balance. Found book assets of {total_assets:,.2f}; expected "
        f"{total_assets - gap:,.2f}: reserves of {total_reserves:,.2f}, {provisions:,.2f} of PPB, capitalisation "
        f"reserve and liquidity provision, {debt}and shareholders_equity of {opening.shareholders_equity:,.2f}"
    )
    if opening.debt and abs(gap + opening.debt) <= _LEFT_OF_GAP * opening.debt:
        raise InputError(f"{message}. The gap is the debt, which shareholders_equity must leave out")
    groups = [reserves, assets, keys, [*assets, *reserves], [*assets, *keys], [*reserves, *keys]]
    groups += [[part] for part in (*assets, *reserves)]
    groups += [list(some) for count in range(1, len(keys)) for some in combinations(keys, count)]
    mean_policy = unit * -reserves[0].amount / max(policies[0].rows["policies"].sum(), 1e-300)
    explanations = [(group, factor) for factor in _FACTORS for group in groups if _explains(group, factor, gap, assets)]

    def leaves_odd_policies(explanation: tuple[list[_Part], float]) -> bool:
        """Scaling some parts up balances the books as well as scaling the others down. Policy sizes tell which."""
        group, factor = explanation
        size = mean_policy * (factor if reserves[0] in group else 1)
        return not USUAL_MEAN_POLICY[0] <= size <= USUAL_MEAN_POLICY[1]

    if not explanations:
        equity = opening.shareholders_equity + gap
        if equity > 0:
            message += f". If the files and the provisions are right, shareholders_equity is {equity:,.2f}"
        raise InputError(message)
    group, factor = min(explanations, key=leaves_odd_policies)
    names = " and ".join(part.name for part in group if part.amount)
    raise InputError(
        f"{message}. It balances with {names} multiplied by {factor:,.10g}, so they are probably in another unit",
        [mend for part in group for mend in part.mends(factor)],
    )


def _reserve_part(file: PolicyFile) -> _Part:
    return _Part(f"the reserves in {file.source.file}", -float(file.rows["reserve"].sum()), file.source, ("reserve",))


def _asset_part(file: AssetFile) -> _Part:
    columns = ("book_value", "market_value", "nominal") if file.lines.nominal.any() else ("book_value", "market_value")
    return _Part(f"the amounts in {file.source.file}", float(file.lines.book_value.sum()), file.source, columns)


def _explains(group: list[_Part], factor: float, gap: float, assets: list[_Part]) -> bool:
    left = gap + (factor - 1) * sum(part.amount for part in group)
    total_assets = sum(part.amount * (factor if part in group else 1) for part in assets)
    return abs(left) <= min(_LEFT_OF_ASSETS * total_assets, _LEFT_OF_GAP * abs(gap))
