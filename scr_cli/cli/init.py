"""init: a working config with its data."""

from pathlib import Path

import scr_cli
from scr_cli.errors import InputError

_CONFIG, _SCHEMA = "quarter_end.yaml", "config.schema.json"


def write_starter(folder: Path) -> Path:
    """Nothing is overwritten. Returns the config's path."""
    package = Path(scr_cli.__file__).parent
    # A wheel carries the sample inside the package; a checkout has it at the top.
    root = package / "starter" if (package / "starter").is_dir() else package.parent
    config = (root / "configs" / _CONFIG).read_text("utf-8").replace("../", "")
    config = config.replace("data_quality: warn", "data_quality: strict")
    files = {folder / _CONFIG: config.encode(), folder / _SCHEMA: (root / "configs" / _SCHEMA).read_bytes()}
    files |= {
        folder / "sample_data" / path.name: path.read_bytes() for path in sorted((root / "sample_data").iterdir())
    }
    for path in files:
        if path.exists():
            raise InputError(f"{path}: already exists. Expected a folder without it; nothing was written")
    try:
        (folder / "sample_data").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot create this folder ({error.strerror})") from None
    for path, content in files.items():
        path.write_bytes(content)
    return folder / _CONFIG
