"""Reading, writing and hashing the files of a run folder."""

import hashlib
import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from scr_cli.messages import decoded, encoded
from scr_cli.numerics.arrays import Columns, as_column, require_finite

_MESSAGES = b"messages"
_LARGEST_PART = 2**25
# In seconds. On Windows a virus scanner or an indexer holds a new file for a moment, and a rename is denied meanwhile.
_WAITS = (0.05, 0.1, 0.2, 0.5, 1, 2, 4)


def hash_file(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def hash_value(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def to_json(value: Any) -> str:
    return json.dumps(value, indent=2, allow_nan=False) + "\n"


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """The system's error for a full disk names no file, so this one is named."""
    try:
        yield
    except OSError as error:
        if error.filename is None:
            raise OSError(error.errno, error.strerror or str(error), str(path)) from error
        raise


def rename(source: Path, target: Path) -> None:
    """A file in the way is replaced."""
    for wait in _WAITS:
        try:
            source.replace(target)
        except PermissionError:
            time.sleep(wait)
        else:
            return
    source.replace(target)


def write_bytes(path: Path, content: bytes) -> None:
    with writing(path), path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def replace_bytes(path: Path, content: bytes) -> None:
    """A reader sees the old content or the new, never a part."""
    draft = path.with_name(f".{path.name}.draft")
    write_bytes(draft, content)
    rename(draft, path)


def write_table(path: Path, table: Columns | list[Columns]) -> None:
    """A list gives the rows in parts. A masked cell becomes a null, and a NaN is never stored.

    A message is stored as its English text, and its id and arguments go in the file's metadata.
    """
    parts = table if isinstance(table, list) else [table]
    schema = pa.table(parts[0]).schema
    worded = [name for name, column in parts[0].items() if column.dtype == object]
    if messages := {name: [cell for part in parts for cell in part[name]] for name in worded}:
        schema = schema.with_metadata({_MESSAGES: json.dumps(encoded(messages))})
    with writing(path), path.open("wb") as file:
        # Simulated numbers neither repeat nor compress.
        with pq.ParquetWriter(file, schema, use_dictionary=False, compression="none") as writer:
            for part in parts:
                for name in (name for name, column in part.items() if column.dtype.kind == "f"):
                    require_finite(np.ma.compressed(part[name]), f"{path.name}, column {name}")
                writer.write_table(pa.table(part), row_group_size=_LARGEST_PART)
        file.flush()
        os.fsync(file.fileno())


def read_table(path: Path, names: list[str] | None = None) -> Columns:
    """Columns with nulls come back masked."""
    file = pq.ParquetFile(path)
    table = file.read(names, use_threads=False)
    worded = decoded(json.loads((file.schema_arrow.metadata or {}).get(_MESSAGES, "{}")))
    return {name: as_column(worded[name]) if name in worded else _to_array(table[name]) for name in table.column_names}


def read_parts(path: Path) -> Iterator[Columns]:
    file = pq.ParquetFile(path)
    for part in range(file.num_row_groups):
        table = file.read_row_group(part, use_threads=False)
        yield {name: _to_array(table[name]) for name in table.column_names}


def _to_array(column: Any) -> Any:
    if pa.types.is_string(column.type):
        return np.array(column.to_pylist(), np.str_)
    values = column.to_numpy()
    return np.ma.masked_invalid(values) if column.null_count else values
