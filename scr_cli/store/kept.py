"""The archive in a run folder that holds a closing's input files, and a config that names them."""

import hashlib
import io
import zipfile
import zlib
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from scr_cli.errors import InputError
from scr_cli.store.files import hash_value, replace_bytes
from scr_cli.store.folder import RunFolder

KEPT = "inputs.zip"
CONFIG = "closing.yaml"
_OURS = "scr inputs"
_LARGEST_UNPACKED = 20_000_000_000
_UNREADABLE = (OSError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)


def kept_digest(config: str, file_digests: Iterable[str | None]) -> str:
    """Of the config's text, and of its files in the order of their numbers."""
    return hash_value([config, list(file_digests)])


def write_kept(folder: Path, date: str, digest: str, contents: Callable[[], Mapping[str, bytes]]) -> None:
    """Unless it is there already, whole and with that digest. The same contents give the same bytes."""
    label = [_OURS, date, digest]
    if _label(folder) == label:
        with suppress(*_UNREADABLE), zipfile.ZipFile(folder / KEPT) as archive:
            if _digest_of(archive) == digest:
                return
    if (folder / KEPT).exists() and not _label(folder) and zipfile.is_zipfile(folder / KEPT):
        raise InputError(f"{folder / KEPT}: scr did not write this. Move it elsewhere, or set keep_inputs to false")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.comment = "\n".join(label).encode()
        for name, content in contents().items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)
    replace_bytes(folder / KEPT, packed.getvalue())


def delete_kept(folder: Path) -> None:
    if _label(folder):
        (folder / KEPT).unlink()


def kept_date(folder: Path) -> str | None:
    """The valuation date of the closing that it holds, if there is one."""
    label = _label(folder)
    return label[1] if label else None


def unpack_kept(folder: Path, target: Path) -> Path:
    """Returns the path of its config."""
    if not (folder / KEPT).is_file():
        raise InputError(
            f"{folder}: this run folder has no {KEPT}, as it is of format 1 or was run with keep_inputs: false. "
            "Expected the config of that closing in its place"
        )
    try:
        with zipfile.ZipFile(folder / KEPT) as archive:
            label = _label(folder)
            if not label or _digest_of(archive) != label[2]:
                raise InputError(
                    f"{folder / KEPT}: this was altered after scr wrote it, so it is not that closing's inputs. "
                    "Expected the archive as it was, or the closing's config in place of its folder"
                )
            dates = set(RunFolder(folder).dates().values()) - {None}
            if dates and label[1] not in dates:
                raise InputError(
                    f"{folder / KEPT}: found the inputs of a closing of {label[1]}, "
                    f"expected those of this folder's, of {max(map(str, dates))}"
                )
            archive.extractall(target)
    except _UNREADABLE as error:
        raise InputError(f"{folder / KEPT}: cannot unpack this ({error}). Expected its config in its place") from None
    return target / CONFIG


def _digest_of(archive: zipfile.ZipFile) -> str:
    """Of what it holds now."""
    members = [each for each in archive.infolist() if not each.is_dir()]
    if CONFIG not in archive.namelist() or sum(each.file_size for each in members) > _LARGEST_UNPACKED:
        raise ValueError("its contents are not those that scr writes")
    files = [each for each in members if each.filename != CONFIG]
    # Each is files/NUMBER/NAME, and an archiver may have put them in another order.
    files.sort(key=lambda each: each.filename.removeprefix("files/").partition("/")[0].zfill(9))
    digests = (hashlib.sha256(archive.read(each)).hexdigest() for each in files)
    return kept_digest(archive.read(CONFIG).decode(), digests)


def _label(folder: Path) -> list[str] | None:
    with suppress(*_UNREADABLE), zipfile.ZipFile(folder / KEPT) as archive:
        label = archive.comment.decode().split("\n")
        return label if len(label) == 3 and label[0] == _OURS else None
    return None
