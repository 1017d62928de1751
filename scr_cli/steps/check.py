"""check: read every input, compute nothing."""

from scr_cli.models.euro_fund.model import EuroFund
from scr_cli.models.stress import ASSET_KINDS
from scr_cli.steps.closing import Closing
from scr_cli.steps.memory import require_memory
from scr_cli.steps.plan import plan
from scr_cli.store.folder import RunFolder
from scr_cli.store.results import Summary


def check_inputs(closing: Closing, threads: int) -> Summary:
    """Totals to reconcile with the accounts."""
    steps = plan(closing, "report")
    RunFolder(closing.config.output).require_ours()
    settings = closing.config.model
    summary: Summary = {"model": settings and settings.kind, "steps": [each.step.name for each in steps]}
    summary["memory_gb"] = require_memory(closing, summary["steps"], threads) / 1e9
    if settings and isinstance(model := closing.model, EuroFund):
        points, assets = model.portfolio.model_points, model.portfolio.assets
        summary |= {
            "model_points": len(points.id),
            "classes": len(model.classes),
            "policies": points.policies.sum(),
            "reserves": points.reserve.sum(),
            "asset_lines": len(assets.id),
        }
        for basis, values in (("book", assets.book_value), ("market", assets.market_value)):
            summary |= {f"{kind}_{basis}": values[assets.of_kind(kind)].sum() for kind in ASSET_KINDS}
            summary[f"assets_{basis}"] = values.sum()
    return summary
