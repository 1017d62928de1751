"""Where the blocks of work run. It changes no result."""

from typing import Self

from pydantic import Field, model_validator

from scr_cli.inputs.source import Location
from scr_cli.settings import Settings


class Tls(Settings):
    ca_file: Location
    """The certificate of the authority that signed the cluster's."""
    certificate: Location
    """This client's certificate."""
    key: Location
    """Its private key."""


class ExecutionSettings(Settings):
    """Threads, unless this names a Dask scheduler or asks for a local cluster. Both need the extra `cluster`."""

    scheduler: str | None = Field(default=None, pattern=r"^((tcp|tls)://)?[^\s/]+:\d{1,5}$")
    """Such as tcp://host:8786, on a trusted network."""
    local_workers: int | None = Field(default=None, ge=1, le=1_024)
    """Start so many worker processes on this machine."""
    tls: Tls | None = None
    """Encrypts the link to the scheduler."""
    timeout: float = Field(default=30, gt=0, le=86_400)
    """Seconds to wait for the scheduler, and for a worker when there is none."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.scheduler and self.local_workers:
            raise ValueError("expected scheduler or local_workers, not both")
        if bool(self.tls) != (self.scheduler or "").startswith("tls://"):
            raise ValueError("expected tls together with a scheduler whose address starts with tls://")
        return self
