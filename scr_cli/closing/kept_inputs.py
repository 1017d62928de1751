"""Keeping what is needed to value a closing again, and opening a closing from that."""

import atexit
import tempfile
from pathlib import Path
from typing import Any

import yaml

from scr_cli.closing.closing import Closing
from scr_cli.config.load import load_config
from scr_cli.config.paths import with_paths_as
from scr_cli.inputs.source import read_bytes
from scr_cli.store import kept

# The plan is among them, as it may sell a product that the assumptions name.
_KEYS = {"name", "valuation_date", "currency", "amount_unit", "accepted_doubts", "seed"}
_KEYS |= {"model", "market", "calibrate", "scenarios", "standard_formula", "orsa"}
_TITLE = "# The inputs of one closing, as scr kept them. A calibrated real-world law stands here for its history.\n"


class _QuotingDumper(yaml.SafeDumper):
    """Unquoted, a name such as 5% would be read back as a number."""


_QuotingDumper.add_representer(str, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, '"'))


def keep_inputs(closing: Closing, folder: Path) -> None:
    """Or deletes those that are kept, if the config wants none."""
    config, digests = closing.config, closing.intake.digests
    if not (config.keep_inputs and closing.has_fund):
        kept.delete_kept(folder)
        return
    names: dict[Path, str] = {}

    def name_inside(path: Path) -> str:
        """A reader may take a date from a file's name, so that stays."""
        return names.setdefault(path, f"files/{len(names) + 1}/{path.name}")

    values: dict[str, Any] = config.model_dump(include=_KEYS, exclude_unset=True)
    if closing.calibration:
        values["market"]["real_world"] = closing.real_world.model_dump(exclude_none=True)
    text = _TITLE + yaml.dump(with_paths_as(values, name_inside), Dumper=_QuotingDumper, sort_keys=False)
    found = {path: name for path, name in names.items() if digests.of(path)}

    def contents() -> dict[str, bytes]:
        # A file that has changed since it was parsed is refused here.
        with digests.recording():
            return {kept.CONFIG: text.encode()} | {name: read_bytes(path) for path, name in found.items()}

    kept.write_kept(folder, closing.date.isoformat(), kept.kept_digest(text, map(digests.of, found)), contents)


def closing_at(path: Path) -> Closing:
    """From a config, or from the inputs that a run folder keeps. Those are unpacked until the command ends."""
    if not path.is_dir():
        return Closing(load_config(path))
    unpacked = tempfile.TemporaryDirectory(prefix="scr-inputs-")
    atexit.register(unpacked.cleanup)
    return Closing(load_config(kept.unpack_kept(path, Path(unpacked.name)), output=path))
