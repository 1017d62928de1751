"""Mends, applied to a config and written out as YAML."""

import copy
import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from scr_cli.config.document import Key
from scr_cli.config.load import config_from
from scr_cli.config.paths import found_in, paths_in
from scr_cli.config.schema import Config
from scr_cli.errors import Mend
from scr_cli.inputs.assets.files import AssetSource
from scr_cli.inputs.doubts import as_yaml
from scr_cli.inputs.source import ConfigText, ReadingOptions, resolve_path

_PATH_KEYS = ("file", "female_file", "files")
_INDENT = "  "


def mended(config: Config, mends: Sequence[Mend]) -> Config:
    """With every mend that needs no choice of the user's."""
    values = copy.deepcopy(config.document.values)
    for key, mend in _placed(config, mends):
        if not mend.needs_user:
            options = _options_at(values, key)
            for part in mend.option[:-1]:
                options = options.setdefault(part, {})
            options[mend.option[-1]] = mend.value
    return config_from(replace(config.document, values=values), config.output)


def mends_as_yaml(config: Config, mends: Sequence[Mend], folder: Path) -> str:
    """Each mended table with all its options, so that the lines can replace the old ones or go in a new config.

    Paths are relative to `folder`. Mends that need the user's choice are comments.
    """
    values = copy.deepcopy(mended(config, mends).document.values)
    remarks: dict[Key, list[Mend]] = {}
    shown: dict[str, Any] = {}
    for key, mend in _placed(config, mends):
        _options_at(values, key)
        key = _as_written(values, key)
        remarks.setdefault(key, []).append(mend)
        # A list is replaced whole, so all of its tables are shown.
        whole = key[:-1] if isinstance(key[-1], int) else key
        section, written = shown, values
        for part in whole[:-1]:
            section, written = section.setdefault(str(part), {}), written[part]
        section[str(whole[-1])] = written[whole[-1]]
    return "".join(f"{line}\n" for line in _Writer(remarks, folder).block(shown, ()))


def _placed(config: Config, mends: Sequence[Mend]) -> Iterator[tuple[Key, Mend]]:
    """Each mend once, with the key of every table that names its file."""
    tables = [(key, table) for key, table in found_in(config, ReadingOptions) if not _is_handed_down(config, key)]
    for place, mend in enumerate(mends):
        if mend not in mends[:place]:
            yield from ((key, _within(table, mend)) for key, table in tables if mend.file in paths_in(table))


def _within(table: ReadingOptions, mend: Mend) -> Mend:
    """A joined table's options lie among those of the table that it joins."""
    joined = table.join if isinstance(table, AssetSource) and table.file != mend.file else {}
    for name, other in joined.items():
        if other.file == mend.file:
            return replace(mend, option=("join", name, *mend.option))
    return mend


def _is_handed_down(config: Config, key: Key) -> bool:
    """Whether it is a fund's copy of a table that is written for the whole company."""
    if key[:2] != ("model", "funds"):
        return False
    written = config.document.values
    for part in key:
        if not isinstance(written, dict):
            return False
        if part not in written:
            # A single table stands for a list of one.
            return not isinstance(part, int)
        written = written[part]
    return False


def _as_written(values: Any, key: Key) -> Key:
    """A list of one table may be written as that table."""
    for part in key[:-1]:
        values = values[part]
    return key[:-1] if isinstance(key[-1], int) and not isinstance(values, list) else key


def _options_at(values: Any, key: Key) -> dict[str, Any]:
    """The mapping of that table's options. A path alone is turned into one."""
    *parents, last = _as_written(values, key)
    for part in parents:
        values = values[part]
    if not isinstance(values[last], dict):
        values[last] = {"file": values[last]}
    options: dict[str, Any] = values[last]
    for name, joined in options.get("join", {}).items():
        options["join"][name] = joined if isinstance(joined, dict) else {"file": joined}
    return options


class _Writer:
    def __init__(self, remarks: dict[Key, list[Mend]], folder: Path) -> None:
        self._remarks, self._folder = remarks, folder

    def block(self, value: Any, key: Key) -> Iterator[str]:
        if isinstance(value, list):
            for place, table in enumerate(value):
                first, *others = self._table(table if isinstance(table, dict) else {"file": table}, (*key, place))
                yield f"- {first}"
                yield from (_INDENT + line for line in others)
        elif key in self._remarks:
            yield from self._table(value, key)
        else:
            for name, item in value.items():
                yield f"{as_yaml(name)}:"
                yield from (_INDENT + line for line in self.block(item, (*key, name)))

    def _table(self, options: dict[str, Any], key: Key) -> Iterator[str]:
        return self._options(options, self._remarks.get(key, []), ())

    def _options(self, options: dict[str, Any], mends: list[Mend], parents: tuple[str, ...]) -> Iterator[str]:
        """One line for each mended entry, so that taking the # off any of them leaves valid YAML."""
        depth = len(parents)
        for name in dict.fromkeys([*options, *(mend.option[depth] for mend in mends)]):
            own, label = [mend for mend in mends if mend.option[depth] == name], as_yaml(name)
            if any(len(mend.option) > depth + 1 for mend in own):
                yield f"{label}:" if name in options else f"# {label}:"
                yield from (_INDENT + line for line in self._options(options.get(name, {}), own, (*parents, name)))
            elif name in options:
                value = self._flow(options[name], name == "file" or (not parents and name in _PATH_KEYS))
                yield f"{label}: {value}" + (f" # {_one_line(own[0].reason)}" if own else "")
            else:
                yield from (f"# {label}: {self._flow(mend.value, False)} # {_one_line(mend.reason)}" for mend in own)

    def _flow(self, value: Any, is_path: bool) -> str:
        if isinstance(value, dict):
            items = (f"{as_yaml(name)}: {self._flow(item, is_path or name == 'file')}" for name, item in value.items())
            return f"{{ {', '.join(items)} }}"
        if isinstance(value, list):
            return f"[{', '.join(self._flow(item, is_path) for item in value)}]"
        if isinstance(value, str):
            return as_yaml(self._relative(value) if is_path else value)
        if isinstance(value, bool) or value is None:
            return {True: "true", False: "false", None: "null"}[value]
        return f"{value:.12g}"

    def _relative(self, text: str) -> str:
        if isinstance(text, ConfigText) and text.folder.resolve() == self._folder.resolve():
            return text
        try:
            return Path(os.path.relpath(resolve_path(text), self._folder.resolve())).as_posix()
        except ValueError:
            # On another drive.
            return resolve_path(text).as_posix()


def _one_line(reason: str) -> str:
    """A reason may quote a header, whose line break would end the comment."""
    return " ".join(reason.split())
