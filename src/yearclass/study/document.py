"""A YAML file that remembers the line of each key, for messages."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar, get_args

import yaml
from pydantic import BaseModel, ValidationError

from yearclass.data.readers.text import decode_lines, load
from yearclass.errors import InputError
from yearclass.limits import MAX_STUDY_BYTES

Key = tuple[str | int, ...]
Settings = TypeVar("Settings", bound=BaseModel)
# Aliases can make a small file stand for an endless one.
MAX_NODES = 200_000


def suggestion(word: object, choices: Sequence[str]) -> str:
    """The end of a message about an unknown word."""
    close = get_close_matches(str(word).lower(), choices, n=1)
    return f"Did you mean '{close[0]}'?" if close else f"Known are: {', '.join(choices)}."


class Document:
    """Plain data from a file, or from a Python call, with errors that name the place."""

    def __init__(self, name: str, content: Any = None) -> None:
        self.name, self.content = name, content
        self.lines: dict[Key, int] = {}
        self._visited = 0

    @classmethod
    def read(cls, path: Path) -> "Document":
        document = cls(path.name)
        if len(content := load(path)) > MAX_STUDY_BYTES:
            raise InputError(f"{path.name}: is over {MAX_STUDY_BYTES // 1000} kB. Keep tables in files of their own.")
        text = "\n".join(decode_lines(path.name, content, None, []))
        try:
            loader = yaml.SafeLoader(text)
            node = loader.get_single_node()
            document.content = document._build(loader, node, ()) if node else None
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else 1
            hint = " Indent with spaces, not tabs." if "\\t" in str(error.problem) else ""
            hint += " Write paths with / in place of \\." if "double-quoted" in str(error.context) else ""
            raise InputError(f"{path.name}, line {line}: this is not valid YAML ({error.problem}).{hint}") from error
        except (yaml.YAMLError, RecursionError, ValueError) as error:
            raise error if isinstance(error, InputError) else InputError(f"{path.name}: is not valid YAML.") from None
        if not isinstance(document.content, dict):
            raise InputError(f"{path.name}: should hold keys and values, such as 'name: my-stock'.")
        return document

    def _build(self, loader: yaml.SafeLoader, node: yaml.Node, key: Key) -> Any:
        self.lines.setdefault(key, node.start_mark.line + 1)
        # A long text counts as many values, as each alias of it is a copy once it is written out.
        self._visited += 1 + (len(node.value) // 100 if isinstance(node, yaml.ScalarNode) else 0)
        if self._visited > MAX_NODES:
            raise InputError(f"{self.name}: holds more than {MAX_NODES:,} values.")
        if isinstance(node, yaml.SequenceNode):
            return [self._build(loader, item, (*key, number)) for number, item in enumerate(node.value)]
        if not isinstance(node, yaml.MappingNode):
            # YAML 1.1 would read 010 as eight, 1:5 as 65 and 2024-01-02 as a date.
            if not getattr(node, "style", None) and re.fullmatch(r"0\d+", node.value):
                return int(node.value)
            odd = node.tag.endswith("timestamp") or ":" in node.value
            return node.value if odd else loader.construct_object(node)
        content: dict[str | int, Any] = {}
        for name_node, value in node.value:
            if not isinstance(text := name_node.value, str):
                raise InputError(f"{self.name}, line {name_node.start_mark.line + 1}: a key is a word or a number.")
            name = int(text) if re.fullmatch(r"0|[1-9]\d{0,8}", text) else text
            self.lines[*key, name] = name_node.start_mark.line + 1
            if name in content:
                raise self.error((*key, name), "this key is given twice.")
            content[name] = self._build(loader, value, (*key, name))
        merged = content.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, dict):
                raise self.error((*key, "<<"), "only keys and values can be merged, as in <<: *name.")
            # The mapping's own keys win, and then the earlier of a list.
            content = other | content
        return content

    def error(self, key: Key, message: str) -> InputError:
        known = next((key[:end] for end in range(len(key), 0, -1) if key[:end] in self.lines), None)
        line = f", line {self.lines[known]}" if known else ""
        path = ": ".join(str(part) for part in key if part != "[key]")
        return InputError(f"{self.name}{line}{f' ({path})' * bool(path)}: {message}")

    def validate(self, model: type[Settings], content: Any, key: Key = (), other_keys: Sequence[str] = ()) -> Settings:
        """Check content against a model. An unknown key is told first, as it often explains a missing one."""
        try:
            return model.model_validate(content)
        except ValidationError as error:
            first = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
            place, message = first["loc"], first["msg"].removeprefix("Value error, ")
            if first["type"] == "extra_forbidden":
                choices = [*_keys_at(model, place[:-1]), *(other_keys if len(place) == 1 else ())]
                message = f"unknown key '{place[-1]}'. {suggestion(place[-1], choices)}"
            elif first["type"] == "missing":
                message = "a range is written [first, last]." if isinstance(place[-1], int) else "this key is required."
            elif first["type"] in ("tuple_type", "too_long") and "uple" in message:
                message = "a range is written [first, last]."
            elif first["type"] in ("model_type", "dict_type"):
                message = "keys and values are expected here."
            else:
                given = "" if first["type"] == "value_error" else f", not {str(first['input'])[:60]!r}"
                message = f"{message[0].lower()}{message[1:]}{given}."
            raise self.error((*key, *place), message) from None


def _keys_at(model: type[BaseModel], place: Key) -> list[str]:
    for part in place:
        if isinstance(part, str) and part in model.model_fields:
            model = _model_in(model.model_fields[part].annotation) or model
    return [field.alias or name for name, field in model.model_fields.items()]


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, BaseModel):
        return annotation
    return next((model for part in get_args(annotation) if (model := _model_in(part))), None)
