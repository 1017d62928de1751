"""The fund as it was read: totals to reconcile with the accounts, and the figures that an actuary looks at first."""

from dataclasses import asdict

from scr_cli.closing.closing import Closing
from scr_cli.models.stress import ASSET_KINDS
from scr_cli.store.results import Summary


def fund_summary(closing: Closing) -> Summary:
    """Empty where the model is no fund."""
    if not closing.has_fund:
        return {}
    fund = closing.fund
    points, assets, curve = fund.portfolio.model_points, fund.assets, closing.curve
    assert curve
    summary: Summary = {
        "model_points": len(points.id),
        "classes": len(fund.classes),
        "policies": points.policies.sum(),
        "reserves": points.reserve.sum(),
        "asset_lines": len(assets.id),
        "issuers": len(set(assets.issuer.tolist()) - {""}),
        "nominal": assets.nominal.sum(),
        "curve_date": curve.date and curve.date.isoformat(),
        "spot_10": curve.curve.spot[9],
        "supplied_paths": len(closing.supplied.table) if closing.supplied else None,
    }
    for basis, values in (("book", assets.book_value), ("market", assets.market_value)):
        summary |= {f"{kind}_{basis}": values[assets.of_kind(kind)].sum() for kind in ASSET_KINDS}
        summary[f"assets_{basis}"] = values.sum()
    return summary | asdict(closing.fund_profile)
