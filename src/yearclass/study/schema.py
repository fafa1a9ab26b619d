"""The keys of a study file as a JSON schema and as Markdown, both made from the models that check them."""

import json
from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from yearclass.data.roles import ROLES
from yearclass.methods.registry import METHODS, model_class
from yearclass.study.keys import AnalysisKeys, Source, StudyKeys
from yearclass.study.loading import SEVERAL_SERIES


def study_schema() -> dict[str, Any]:
    """For editors. It knows keys and types; only `yearclass check` knows whether they fit the data."""
    models: list[type[BaseModel]] = [StudyKeys, AnalysisKeys, Source]
    models += [model_class(method).settings_class for method in METHODS]
    references, whole = models_json_schema([(model, "validation") for model in models])
    parts = whole["$defs"]
    study, common, source, *settings = (parts.pop(references[m, "validation"]["$ref"].split("/")[-1]) for m in models)
    by_label = {"type": "object", "propertyNames": {"pattern": r"^\d+$"}, "additionalProperties": {"type": "number"}}
    parts["Source"] = {"anyOf": [{"type": ["string", "number"]}, by_label, source]}
    one = {"$ref": "#/$defs/Source"}
    roles = {
        role: {"anyOf": [one, {"type": "array", "items": one}]} if role in SEVERAL_SERIES else one for role in ROLES
    }
    analyses = []
    for method, own in zip(METHODS, settings, strict=True):
        data = {role: roles[role] for role in model_class(method).roles}
        properties = common["properties"] | {"method": {"const": method}} | own["properties"] | data
        analyses.append(common | {"title": method, "properties": properties})
    study["properties"]["data"] |= {"properties": roles, "additionalProperties": False}
    study["properties"]["analyses"]["additionalProperties"] = {"oneOf": analyses}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **study, "$defs": parts}


def _literals(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [value for part in get_args(annotation) for value in _literals(part)]


def _table(model: type[BaseModel]) -> Iterator[str]:
    yield from ("| Key | Default | Meaning |", "|---|---|---|")
    for name, field in model.model_fields.items():
        plain = isinstance(field.default, str | float | int | list | tuple) and field.default not in ("", [])
        default = "required" if field.is_required() else f"`{json.dumps(field.default)}`" if plain else ""
        choices = ", ".join(f"`{choice}`" for choice in _literals(field.annotation) if isinstance(choice, str))
        meaning = f"{field.description} One of {choices}." if choices else field.description
        yield f"| `{field.alias or name}` | {default} | {meaning} |"
    yield ""


def key_reference() -> str:
    lines = ["# Study keys", "", "Every key of a [study file](study-file.md). `make schema` writes this page.", ""]
    lines += ["## The study", "", *_table(StudyKeys), "## Roles under `data`", "", "| Role | Meaning |", "|---|---|"]
    lines += [f"| `{name}` | {role.meaning} |" for name, role in ROLES.items()]
    lines += ["", "## A source", "", *_table(Source), "## Every analysis", "", *_table(AnalysisKeys)]
    for method in METHODS:
        model = model_class(method)
        needs = "; ".join(" or ".join(f"`{role}`" for role in group) for group in model.needs)
        others = ", ".join(f"`{role}`" for role in model.roles if not any(role in group for group in model.needs))
        chained = ", unless `from` supplies them" * model.takes_stock
        lines += [f"## {method}", "", f"Needs {needs}{chained}." + f" Also reads {others}." * bool(others), ""]
        lines += _table(model.settings_class)
    return "\n".join(lines)
