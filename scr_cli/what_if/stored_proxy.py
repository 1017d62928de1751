"""Finding the stored proxies, and what they start from."""

import logging
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from scr_cli.errors import InputError
from scr_cli.steps.summaries.figures import SIMULATIONS, best_method, read_methods
from scr_cli.store.declarations import WithError
from scr_cli.store.files import hash_file
from scr_cli.store.folder import DAMAGE, RunFolder
from scr_cli.store.results import Check, Stored
from scr_cli.store.snapshot import flattened
from scr_cli.store.staleness import why_stale
from scr_cli.what_if.proxies import JOINT_MOVES, OwnView, SimulatedRatio, StoredRatio

log = logging.getLogger(__name__)

_VALUED_ON = ("valuation_date", "seed", "market", "model", "calibrate", "history", "scenarios")
# For each step that stores a proxy: its table of terms, and the sections that it also rests on.
_PROXIES = {"lsmc": ("instant_proxy", ("lsmc",)), "ratio-proxy": ("proxy", ("standard_formula", "ratio_proxy"))}


@dataclass(frozen=True)
class StoredProxies:
    folder: Path
    lsmc: Stored | None
    ratio: Stored | None
    simulated: SimulatedRatio | None
    """By the method that gives the report its headline."""
    is_stale: bool
    limits: Mapping[str, float]
    """By ratio: those of the config if one is given, or else of the folder's latest run."""

    @cached_property
    def own_view(self) -> OwnView | None:
        return OwnView(self.lsmc) if self.lsmc else None

    @cached_property
    def regulatory(self) -> StoredRatio | None:
        return StoredRatio(self.ratio) if self.ratio else None

    @property
    def checks(self) -> list[Check]:
        of_lsmc = [check for check in self.lsmc.checks if check.name.startswith("Instant")] if self.lsmc else []
        return of_lsmc + (self.ratio.checks if self.ratio else [])

    def factor_names(self) -> set[str] | None:
        """Those on which every proxy was fitted. None if there is no proxy."""
        fitted = [set(each.table("factor_units")["factor"].tolist()) for each in (self.lsmc, self.ratio) if each]
        return set.intersection(*fitted) if fitted else None

    @property
    def has_formula(self) -> bool:
        return (self.folder / "standard-formula").is_dir()

    @property
    def has_fund(self) -> bool:
        return any(each.record["config"]["market"] for each in (self.lsmc, self.ratio) if each)


def open_proxies(run: Path) -> StoredProxies:
    """Those in a run folder, or in that of a config. It warns of any that is out of date."""
    config = None
    if not run.is_dir():
        from scr_cli.config.load import load_config  # slow to import

        config = load_config(run)
    folder, found, is_stale = RunFolder(config.output if config else run), {}, False
    for step, (table, sections) in _PROXIES.items():
        if not (stored := folder.stored(step)) or not stored.has_table(table):
            continue
        found[step] = stored
        if reason := why_stale(folder, stored):
            log.warning("%s is out of date: %s. Run scr %s", stored.path, reason, step)
            is_stale = True
        if config and _differs(stored, config.model_dump(mode="json"), (*_VALUED_ON, *sections)):
            log.warning("%s or its files differ from what the stored proxy was fitted on, by %s", run, step)
    lsmc = found.get("lsmc")
    if lsmc and not lsmc.has_table(JOINT_MOVES):
        log.warning("%s was checked only on small moves, by release 0.1. Run scr lsmc for the whole range", lsmc.path)
    ratio = found.get("ratio-proxy")
    if ratio and "symmetric_adjustment_follows_equity" not in ratio.record["config"]["standard_formula"]:
        log.warning("%s holds the symmetric adjustment still as equity moves. Run scr ratio-proxy", ratio.path)
    limits = dict(config.limits) if config else _stored_limits(folder)
    given = {key: limit for key, limit in limits.items() if limit is not None}
    return StoredProxies(folder.path, lsmc, ratio, _position(folder, lsmc), is_stale, given)


def _stored_limits(folder: RunFolder) -> dict[str, float | None]:
    """If the manifest is damaged, the latest step's record has them too."""
    with suppress(*DAMAGE):
        return dict(folder.manifest()["config"]["limits"])
    with suppress(*DAMAGE):
        latest = max(folder.records().values(), key=lambda record: record["finished"])
        return dict(latest["config"]["limits"])
    return {}


def _position(folder: RunFolder, lsmc: Stored | None) -> SimulatedRatio | None:
    """A proxy that is out of date starts from its own figures, as the others are of another closing."""
    steps = {"lsmc": lsmc} if lsmc else {}
    if not (lsmc and why_stale(folder, lsmc)):
        others = (folder.stored(name) for name in SIMULATIONS if name not in steps)
        steps |= {each.step: each for each in others if each and not why_stale(folder, each)}
    methods = read_methods({name: each.document for name, each in steps.items()})
    methods = {
        name: each for name, each in methods.items() if each.cover and each.own_funds and each.own_funds.se is not None
    }
    if not methods:
        return None
    name = best_method(methods)
    own_funds, cover = methods[name].own_funds, methods[name].cover
    assert own_funds and cover and cover.scr.interval
    if cover.scr.value <= 0:
        raise InputError(
            f"{steps[name].path}: found an SCR of {cover.scr.value:g}, so there is no solvency ratio to move"
        )
    return SimulatedRatio(name, WithError(own_funds.value, own_funds.se or 0.0), cover.scr.value, cover.scr.interval)


def _differs(stored: Stored, config: Mapping[str, Any], sections: Sequence[str]) -> bool:
    inputs = stored.record["inputs"].items()
    changed = any(not Path(path).is_file() or hash_file(Path(path)) != digest for path, digest in inputs)
    now, then = (
        dict(flattened({name: each.get(name) for name in sections})) for each in (config, stored.record["config"])
    )
    # A key that only one of two releases knows is no change of the user's, and an export changes no result.
    return changed or any(now[key] != then[key] for key in (now.keys() & then.keys()) - {"scenarios.export"})
