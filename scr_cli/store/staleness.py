"""Marks on the stored steps that are no results of the folder's latest config, so that nobody takes them for such."""

import re
from contextlib import suppress

from scr_cli.store.files import replace_bytes
from scr_cli.store.folder import DAMAGE, RunFolder
from scr_cli.store.results import STALE, Stored

CHANGED = "its config, its files or scr itself have changed since it was computed"
LEFT_OVER = "it is no step of the config that was last run"

_PAGE = "report.html"
_BANNER = (
    '<p id="stale" style="background:#b23a30;color:#fff;font-weight:700;padding:0.6rem">'
    "Out of date: this report does not show the results that its folder now holds. Run scr report again.</p>"
)


def mark(stored: Stored, reason: str) -> None:
    text = f"These results are out of date: {reason}.\n"
    replace_bytes(stored.path / STALE, text.encode())
    page = stored.path / _PAGE
    # The page is opened and mailed by itself, so it has to say so too.
    if page.is_file() and _BANNER.encode() not in (content := page.read_bytes()):
        replace_bytes(page, content.replace(b"<body>", b"<body>" + _BANNER.encode(), 1))


def unmark(stored: Stored) -> None:
    (stored.path / STALE).unlink(missing_ok=True)
    page = stored.path / _PAGE
    if page.is_file() and _BANNER.encode() in (content := page.read_bytes()):
        replace_bytes(page, content.replace(_BANNER.encode(), b"", 1))


def marked_reason(stored: Stored) -> str | None:
    with suppress(OSError, ValueError):
        return re.sub(r"^[^:]*: |\.\s*$", "", (stored.path / STALE).read_text("utf-8"))
    return None


def why_stale(folder: RunFolder, stored: Stored) -> str | None:
    """None for results that are current."""
    if reason := marked_reason(stored):
        return reason
    records = folder.records()
    with suppress(*DAMAGE):
        for step, basis in stored.record["earlier"].items():
            if step in records and records[step]["basis"] != basis:
                return f"{step} has been run on other inputs since it was computed"
        if not folder.manifest().get("marks_stale_steps"):
            return _by_the_manifest(folder, stored)
    return None


def _by_the_manifest(folder: RunFolder, stored: Stored) -> str | None:
    """For a folder of release 0.1, which left no marks: what its records tell."""
    latest, section = folder.manifest()["config"], stored.step.replace("-", "_")
    # These two have no section of their own name.
    sections = {"run_alm": ["model"], "generate_scenarios": ["market", "scenarios"]}.get(section, [section])
    if any(stored.record["config"].get(name) != latest.get(name) for name in (*sections, "valuation_date")):
        return CHANGED
    report = folder.stored("report")
    if report and stored.step not in report.document["steps"] and stored.record["finished"] < report.record["finished"]:
        return LEFT_OVER
    return None
