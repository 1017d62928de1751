"""The help and the manual, as a user meets them."""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "sample_data/README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_help_lists_the_commands_by_job(scr):
    shown = scr("--help").out
    closing, research = shown.split("Research methods:")
    assert re.findall(r"^(\w[\w ]*):$", shown, re.MULTILINE)[:3] == ["Options", "Start", "Close and file"]
    assert re.search(r"Close and file:\n  run ", closing)
    assert re.search(r"^  anneal ", research, re.MULTILINE)


def test_help_imports_nothing_heavy():
    code = "import sys, scr_cli.cli.app; print({'numpy', 'numba', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "set()"


def test_a_command_refuses_the_flags_that_it_has_no_use_for(scr):
    for arguments in (("check", "c.yaml", "--force"), ("nested", "c.yaml", "--trace", "1")):
        outcome = scr(*arguments)
        assert (outcome.code, "No such option" in outcome.err) == (2, True)


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_every_link_of_the_manual_leads_to_one_place():
    broken = []
    for page in PAGES:
        for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page)):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchors(target).count(anchor) != 1):
                broken.append(f"{page.name}: {link}")
    assert broken == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in (ROOT / "docs").glob("*.md") if f"(docs/{page.name})" not in readme] == []


def test_the_pages_that_the_source_names_exist():
    sources = [path.read_text("utf-8") for path in (ROOT / "scr_cli").rglob("*.py")]
    named = {name for text in sources for name in re.findall(r"docs/[\w-]+\.md", text)}
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []
