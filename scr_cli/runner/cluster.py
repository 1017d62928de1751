"""Blocks of work on a Dask cluster."""

import io
import logging
import pickle
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache
from itertools import islice
from typing import Any

import numpy as np
from distributed import Client, KilledWorker, LocalCluster, Security
from distributed.client import FutureCancelledError
from threadpoolctl import threadpool_limits

from scr_cli.config.execution import ExecutionSettings
from scr_cli.errors import InputError, ScrError
from scr_cli.numerics.executor import Block, Result
from scr_cli.runner.provenance import versions

_SHARED_FROM_BYTES = 1_000_000
_SHARED_ARRAYS_KEPT = 16
_BLOCKS_IN_FLIGHT = 2_000
_POLL_SECONDS = 2


@contextmanager
def connect(settings: ExecutionSettings) -> Iterator["Cluster"]:
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with ExitStack() as stack:
        address, security = settings.scheduler, None
        if settings.local_workers:
            options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None, "memory_limit": None}
            address = stack.enter_context(
                LocalCluster(n_workers=settings.local_workers, silence_logs=logging.CRITICAL, **options)
            )
        if tls := settings.tls:
            if missing := [path for path in (tls.ca_file, tls.certificate, tls.key) if not path.is_file()]:
                raise InputError(f"execution.tls: found no file {missing[0]}")
            files = {"tls_ca_file": tls.ca_file, "tls_client_cert": tls.certificate, "tls_client_key": tls.key}
            security = Security(require_encryption=True, **{name: str(path) for name, path in files.items()})
        try:
            client = stack.enter_context(
                Client(address, timeout=settings.timeout, security=security, set_as_default=False)
            )
        except OSError:
            raise ScrError(f"execution.scheduler: no answer from {address} within {settings.timeout:g} s") from None
        yield Cluster(client, settings.timeout)


class Cluster:
    def __init__(self, client: Any, timeout: float) -> None:
        self._client, self._timeout = client, timeout
        # By id. The array is kept too, so that its id is not given to another.
        self._shared: dict[int, tuple[Any, Any]] = {}

    def stream(self, task: Callable[[Block], Result], blocks: Sequence[Block]) -> Generator[Result, None, None]:
        """The task is one input of every block, so each worker fetches it once, and a lost copy is made again."""
        client, waiting = self._client, iter(blocks)
        sent, running = client.submit(_unpack, *self._pack(task), pure=False), deque[Any]()
        try:
            while True:
                more = islice(waiting, _BLOCKS_IN_FLIGHT - len(running))
                running.extend(client.submit(_call, sent, block, versions(), pure=False) for block in more)
                if not running:
                    return
                yield self._result(running.popleft())
        except (KilledWorker, FutureCancelledError, OSError) as error:
            raise ScrError(f"the cluster failed ({type(error).__name__}). The same command resumes the run") from None

    def _result(self, future: Any) -> Any:
        last_seen = time.monotonic()
        while True:
            try:
                return future.result(timeout=_POLL_SECONDS)
            except TimeoutError:
                if self._client.nthreads():
                    last_seen = time.monotonic()
                elif time.monotonic() - last_seen > self._timeout:
                    raise ScrError(f"the cluster has had no worker for {self._timeout:g} s") from None

    def _pack(self, task: Any) -> tuple[bytes, list[Any]]:
        """Large arrays, such as a scenario table, travel apart, and once for all the tasks that hold them."""
        arrays: list[Any] = []

        def place_of(value: Any) -> int | None:
            if not isinstance(value, np.ndarray) or value.nbytes < _SHARED_FROM_BYTES:
                return None
            known = self._shared.pop(id(value), None) or (value, self._client.submit(np.asarray, value, pure=False))
            self._shared = dict([*self._shared.items(), (id(value), known)][-_SHARED_ARRAYS_KEPT:])
            arrays.append(known[1])
            return len(arrays) - 1

        class Packer(pickle.Pickler):
            persistent_id = staticmethod(place_of)

        Packer(file := io.BytesIO()).dump(task)
        return file.getvalue(), arrays


def _unpack(content: bytes, arrays: list[Any]) -> Any:
    class Unpacker(pickle.Unpickler):
        persistent_load = staticmethod(arrays.__getitem__)

    return Unpacker(io.BytesIO(content)).load()


def _call(task: Callable[[Block], Result], block: Block, expected: dict[str, str]) -> Result:
    if different := [name for name, version in versions().items() if name != "python" and expected[name] != version]:
        raise ScrError(f"a worker has another version of {', '.join(different)}; install the same on every machine")
    _one_blas_thread()
    return task(block)


@cache
def _one_blas_thread() -> None:
    threadpool_limits(1)
