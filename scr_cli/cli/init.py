"""init: a working config with its data."""

from pathlib import Path

import scr_cli
from scr_cli.errors import InputError

_FUND_CONFIG, _COMPANY_CONFIG, _SCHEMA = "quarter_end.yaml", "company.yaml", "config.schema.json"
_SHORT_CONFIG = "starter.yaml"
_BESIDE_THE_COMPANY = ("company_previous.yaml", "company_studies.yaml")


def write_starter(folder: Path, *, every_method: bool, whole_company: bool) -> Path:
    """Nothing is overwritten. Returns the config's path."""
    package = Path(scr_cli.__file__).parent
    # A wheel carries the sample inside the package; a checkout has it at the top.
    root = package / "starter" if (package / "starter").is_dir() else package.parent
    configs = (_FUND_CONFIG, *_BESIDE_THE_COMPANY, _COMPANY_CONFIG) if whole_company else (_FUND_CONFIG,)
    files: dict[Path, bytes] = {}
    for name in configs:
        # Users' scripts know the fund's config by one name, whether it is short or long.
        source = name if every_method or whole_company else _SHORT_CONFIG
        config = (root / "configs" / source).read_text("utf-8").replace("../", "")
        config = config.replace("out/starter", "out/quarter_end")
        files[folder / name] = config.replace("data_quality: warn", "data_quality: strict").encode()
    files[folder / _SCHEMA] = (root / "configs" / _SCHEMA).read_bytes()
    data = sorted((root / "sample_data").glob("**/*.*" if whole_company else "*.*"))
    files |= {folder / path.relative_to(root): path.read_bytes() for path in data}
    for path in files:
        if path.exists():
            raise InputError(f"{path}: already exists. Expected a folder without it; nothing was written")
    try:
        for parent in {path.parent for path in files}:
            parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot create this folder ({error.strerror})") from None
    for path, content in files.items():
        path.write_bytes(content)
    return folder / configs[-1]
