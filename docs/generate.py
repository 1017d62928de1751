"""Writes the config reference and the JSON Schema from the settings classes. Run `make docs` after changing one."""

import datetime
import json
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from docs.meanings import shared_meaning
from scr_cli.capital.standard_formula.settings import RegimeName
from scr_cli.config.messages import settings_in
from scr_cli.config.model import CompanySettings, EuroFundSettings
from scr_cli.config.schema import Config
from scr_cli.config.usual import USUAL
from scr_cli.inputs.source import ReadingOptions, TableSource
from scr_cli.models.company.settings.rules import UserRules

ROOT = Path(__file__).parent.parent
_INTRODUCTION = """\
# Config reference

Generated from the settings classes by `make docs`. [Commands](commands.md) explains paths, `extends` and `--set`.
A *table* is a path, or a mapping with `file` and [reading options](#reading-options).
A value outside its *usual* range is allowed, with [a doubt](data-quality.md).
"""
_TYPE_NAMES = {
    bool: "true or false",
    int: "whole number",
    float: "number",
    str: "text",
    Path: "path",
    datetime.date: "date",
}
_RULE_MEANINGS = [field.description for field in UserRules.model_fields.values()]
_PRODUCT = "model.products."
_BOUNDS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}


def config_reference() -> str:
    parts = [_INTRODUCTION, _table("Top level", _rows(Config, "", None, nest=False))]
    for name, field in Config.model_fields.items():
        choices = list(settings_in(field.annotation))
        for settings in choices:
            if settings is CompanySettings:
                parts.append(_table("`model`: `company`", _company_rows()))
                continue
            title = f"`{name}`" + (f": `{settings.model_fields['kind'].default}`" if len(choices) > 1 else "")
            parts.append(_table(title, _rows(settings, f"{name}.", None)))
    parts.append(_table("Reading options", _rows(TableSource, "", None)))
    return "\n".join(parts)


def _company_rows() -> Iterator[list[str]]:
    """Its other keys are those of a fund."""
    meaning = " ".join((CompanySettings.model_fields["funds"].description or "").split())
    yield ["`model.kind`", "`company`", "`company`", "It may be left out beside `funds`."]
    yield ["`model.funds`", "mapping", "required", meaning]


def _table(title: str, rows: Iterator[list[str]]) -> str:
    lines = ["| Key | Takes | Default | Meaning |", "|---|---|---|---|", *(f"| {' | '.join(row)} |" for row in rows)]
    return f"## {title}\n\n" + "\n".join(lines) + "\n"


def _rows(settings: type[BaseModel], prefix: str, given: BaseModel | None, nest: bool = True) -> Iterator[list[str]]:
    for name, field in settings.model_fields.items():
        if settings is not TableSource and issubclass(settings, ReadingOptions) and name in ReadingOptions.model_fields:
            continue
        default = getattr(given, name) if given else field.get_default(call_default_factory=True)
        inner = list(dict.fromkeys(settings_in(field.annotation)))
        meaning = _meaning(field, f"{prefix}{name}")
        if usual := USUAL.get(f"{prefix}{name}"):
            meaning = f"{meaning} Usual: {usual.text()}.".strip()
        shown = "required" if field.is_required() and not given else _value(default)
        if nest or not inner:
            yield [f"`{prefix}{name}`", _takes(field.annotation) + _bounds(field), shown, meaning]
        for each in (each for each in inner if nest and each is not TableSource):
            rows = _rows(each, f"{prefix}{name}.", default if type(default) is each else None)
            variant = f"`{each.model_fields['model'].default}` only. " if len(inner) > 1 else ""
            yield from ([*row[:-1], variant + row[-1]] for row in rows)


def _meaning(field: FieldInfo, key: str) -> str:
    """The field's docstring, or its class's, or that of the fund's key that it overrides, or its family's."""
    inner = set(settings_in(field.annotation)) - {TableSource}
    of_its_class = vars(inner.pop()).get("__doc__") if len(inner) == 1 else None
    if text := field.description or of_its_class:
        return " ".join(text.split())
    if key.startswith(_PRODUCT):
        path = key.removeprefix(_PRODUCT)
        return f"{_meaning(_field_of_a_fund(path), f'model.{path}')} For this product alone."
    return shared_meaning(key)


def _field_of_a_fund(path: str) -> FieldInfo:
    settings = EuroFundSettings
    *sections, name = path.split(".")
    for section in sections:
        settings = next(iter(settings_in(settings.model_fields[section].annotation)))
    return settings.model_fields[name]


def _value(default: Any) -> str:
    if default is None or isinstance(default, BaseModel):
        return ""
    return f"`{json.dumps(to_jsonable_python(default)).replace(chr(34), '')}`"


def _takes(annotation: Any) -> str:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _takes(arguments[0])
    if origin is Literal:
        return ", ".join(f"`{choice}`" for choice in arguments)
    if origin in (Union, types.UnionType):
        return " or ".join(dict.fromkeys(_takes(each) for each in arguments if each is not type(None)))
    if origin is tuple:
        return f"list: {_takes(arguments[0])}"
    if isinstance(annotation, type) and issubclass(annotation, ReadingOptions):
        return "table"
    return _TYPE_NAMES.get(annotation, "mapping")


def _bounds(field: FieldInfo) -> str:
    found = [
        f"{sign} {getattr(each, name):g}"
        for each in field.metadata
        for name, sign in _BOUNDS.items()
        if hasattr(each, name)
    ]
    return f" ({', '.join(found)})" if found else ""


def json_schema() -> str:
    """As configs are written: a key may be left to an extended file, a rate may be 2.5%, and a table a path."""
    schema = Config.model_json_schema()
    schema["properties"]["extends"] = {"type": "string", "description": "A config that gives the keys left out here."}
    for name, field in Config.model_fields.items():
        if isinstance(field.default, BaseModel):
            schema["properties"][name] = {"anyOf": [schema["properties"][name], {"type": ["boolean", "null"]}]}
    fund = schema["$defs"]["EuroFundSettings"]["properties"]
    fund["assets"] = {"anyOf": [fund["assets"], fund["assets"]["items"]]}
    return json.dumps(_lenient(schema), indent=1, ensure_ascii=False) + "\n"


def _lenient(node: Any) -> Any:
    if isinstance(node, list):
        return [_lenient(each) for each in node]
    if not isinstance(node, dict):
        return node
    dropped = ("required", "title", "format", "discriminator")
    node = {key: _lenient(value) for key, value in node.items() if key not in dropped}
    if isinstance(node.get("default"), dict):
        del node["default"]
    if "oneOf" in node:
        node["anyOf"] = node.pop("oneOf")
    if node.get("type") == "number":
        node |= {"type": ["number", "string"], "pattern": r"^[-+]?[0-9._eE+-]+ ?(%|bps?)?$"}
    if node.get("enum") == list(get_args(RegimeName)):
        node = {"enum": [*node["enum"], *map(int, node["enum"])]}
    if node.get("items") == {"type": "string"}:
        node |= {"type": ["array", "string", "number"], "items": {"type": ["string", "number"]}}
    if node.get("description") in _RULE_MEANINGS:
        node["anyOf"].append({"type": "number"})
    if "file" in node.get("properties", {}):
        node["type"] = ["object", "string"]
    return node


def generated_files() -> dict[Path, str]:
    return {ROOT / "docs/config.md": config_reference(), ROOT / "configs/config.schema.json": json_schema()}


if __name__ == "__main__":
    for path, text in generated_files().items():
        path.write_text(text, "utf-8")
