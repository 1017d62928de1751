"""What the figures rest on: inputs, assumptions, versions and the model's simplifications."""

from collections.abc import Mapping
from typing import Any

from scr_cli.inputs.source import ReadingOptions
from scr_cli.messages import say
from scr_cli.report.parts import Column, Grid, Section
from scr_cli.steps.summaries.figures import FittedLaw
from scr_cli.store.results import Stored
from scr_cli.store.snapshot import file_name, flattened

_SIMPLIFICATIONS = (
    say("Time moves in whole years, and every flow falls at a year end."),
    say("Funds are valued in run-off, with scheduled premiums alone. Reinsurance and other business are only given."),
    say(
        "All the units of a fund follow one mix of assets, whose bonds bear no spread, currency or concentration risk."
    ),
    say("After the real-world year no rating migrates, and bonds default only under market.credit."),
    say("Both equity types follow one index. Foreign currencies move as one, and only in a real-world year."),
    say("Hedges run off and are not renewed. Their counterparties default in the standard formula alone."),
    say("The contractual profit share is owed to policyholders as a whole, and is not tracked by contract."),
    say("Sales are pro rata, with no transaction cost. Lasting impairment, if it is on, goes by groups of lines."),
    say("Shareholders always make good a loss. Subordinated debt is projected with their equity."),
    say("Tiers, surplus funds, ring-fencing and what is given from outside count in the regulatory ratio alone."),
    say("Simulations deduct all projected tax. The standard formula and the ORSA default to temporary differences."),
    say("Intervals measure simulation error alone, unless they are across calibrations. None covers these limits."),
)
# Where the files are and how they are read, which the workbook lists.
_LEFT_OFF_THE_PAGE = {"file", "area", "allow_other_date", "name", "report", *ReadingOptions.model_fields}


def section(steps: Mapping[str, Stored], config: Mapping[str, Any]) -> Section:
    """The input files with their hashes, the settings, the versions and the simplifications."""
    records = [stored.record for stored in steps.values()]
    inputs = {path: digest for record in records for path, digest in record["inputs"].items()}
    settings = {key: _text(value) for key, value in flattened(dict(config)) if value not in (None, [])}
    # With a calibration, the parameters that count are in its own section.
    replaced: tuple[str, ...] = ("market.rates.", "market.equity.") if "calibrate" in steps else ()
    if "calibrate-history" in steps:
        replaced += ("market.real_world.",)
    main = {
        key: value
        for key, value in settings.items()
        if _LEFT_OFF_THE_PAGE.isdisjoint(key.split(".")) and not key.startswith(replaced)
    }
    if "calibrate-history" in steps:
        main |= _law_in_use(steps["calibrate-history"])
    files = [(file_name(path), digest) for path, digest in inputs.items()]
    in_force = _by_section(_once_for_all_funds(main, config))
    every_setting = [Column("Setting", "text", list(settings)), Column("Value", "text", list(settings.values()))]
    grids = [
        Grid.of_rows("Input files", {say("File"): "text", "SHA-256": "text"}, files),
        Grid.of_rows("Assumptions in force", {say("Section"): "text", say("Settings"): "text"}, in_force),
        Grid("Every setting", every_setting, on_page=False),
        Grid.of_rows(
            "Versions", {say("Package"): "text", say("Version"): "text"}, list(records[0]["versions"].items())
        ),
    ]
    # A reference contract has no market section, and none of these.
    if config.get("market"):
        grids.append(Grid("The model's simplifications", [Column("", "text", _SIMPLIFICATIONS)]))
    lead = say("Everything above follows from these files and settings. The run folder's manifest holds them in full.")
    return Section("Inputs and assumptions", lead, grids=grids)


def _once_for_all_funds(settings: Mapping[str, str], config: Mapping[str, Any]) -> list[tuple[str, str]]:
    """A value that every fund of a company has stands once, as it would beside `funds`."""
    prefixes = [f"model.funds.{name}." for name in (config.get("model") or {}).get("funds", ())]
    rows: dict[str, str] = {}
    for key, value in settings.items():
        own = next((key.removeprefix(prefix) for prefix in prefixes if key.startswith(prefix)), None)
        is_shared = own and all(settings.get(prefix + own) == value for prefix in prefixes)
        rows.setdefault(f"model.{own}" if is_shared else key, value)
    return list(rows.items())


def _by_section(settings: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """A row for the keys that stand side by side in the config."""
    sections: dict[str, list[str]] = {}
    for key, value in settings:
        section, _, name = key.rpartition(".")
        sections.setdefault(section, []).append(f"{name}: {value}")
    return [(section, "; ".join(own)) for section, own in sections.items()]


def _law_in_use(history: Stored) -> dict[str, str]:
    """Of the factors that are on. Shapes and correlations are in that step's chapter, and in the workbook."""
    law = history.read(FittedLaw).law or {}
    on = {name: law[name] for name in ("factors", "copula_degrees", "volatility_adjustment", *law["factors"])}
    values = flattened({"market.real_world": on})
    # Estimates have more digits than they are good to.
    shortened = ((key, float(f"{value:.3g}") if isinstance(value, float) else value) for key, value in values)
    return {key: _text(value) for key, value in shortened if value is not None and ".shape." not in key}


def _text(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    if isinstance(value, float):
        return f"{value:.10g}"
    return str(value).lower() if isinstance(value, bool) else str(value)
