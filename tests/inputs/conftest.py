import pytest

from tests.inputs.small_fund import FILES


@pytest.fixture
def fund(scr, tmp_path):
    """Runs a command on the small fund, with some of its files replaced: `fund({"points.csv": text})`."""

    def run(files=None, *flags, command="check", **changes):
        for name, content in (FILES | (files or {})).items():
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return scr(command, "fund.yaml", *flags, **changes)

    return run


@pytest.fixture
def read(fund):
    """What `check --json` says of it."""
    return lambda files=None, **changes: fund(files, "--json", **changes).summary
