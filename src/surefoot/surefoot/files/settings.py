"""YAML and JSON files, checked against a schema, with errors that name the line."""

import itertools
import json
import math
import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import reduce
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar, get_origin

import yaml
from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError, model_validator

from surefoot.core.errors import FileError, InputError, suggest
from surefoot.files.limits import JSON_BYTES, LARGEST_NUMBER, SETTINGS_BYTES, SETTINGS_VALUES
from surefoot.files.outputs import writing
from surefoot.files.text import read_text

# These keys are read before any schema sees them.
_READ_FIRST = ("format", "extends", "urdf", "calibration", "servo_models")
_TOO_LARGE = "a number is far too large"
_NO_TEXT = re.compile("[\0\ud800-\udfff]")
_TYPED_SPACES = re.compile("[\u00a0\u2007\u202f]")


class Settings(BaseModel):
    """Base of every schema: immutable, finite, and strict about keys, but not about their case."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if data is None:  # a section whose lines are all commented out
            return {}
        if not isinstance(data, dict):
            return data
        tidy = {}
        for key, value in data.items():
            name = _folded(key)
            if name not in cls.model_fields:
                raise _UnknownKeyError(str(key), list(cls.model_fields))
            if name in tidy:
                raise ValueError(f"'{name}' is given twice. Keep one.")
            is_choice = get_origin(cls.model_fields[name].annotation) is Literal
            tidy[name] = _folded(value) if is_choice else value
        return tidy


def _folded(word: Any) -> Any:
    return word.strip().casefold() if isinstance(word, str) else word


class _UnknownKeyError(ValueError):
    def __init__(self, key: str, valid: list[str]) -> None:
        super().__init__(f"unknown key. {suggest(key, valid)}")
        self.key = key


class _Loader(yaml.SafeLoader):
    """Refuses what PyYAML lets pass: a repeated key, a huge number, and aliases that multiply."""

    def construct_document(self, node: yaml.Node) -> Any:
        if _value_count(node, {}) > SETTINGS_VALUES:
            raise ValueError(f"its aliases make more than the limit of {SETTINGS_VALUES} values")
        return super().construct_document(node)

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        try:
            value = super().construct_object(node, deep)
        except (AttributeError, LookupError):
            raise _refusal(node, f"this is no {node.tag.rpartition(':')[2]}") from None
        if isinstance(value, int | float) and LARGEST_NUMBER < abs(value) < math.inf:
            raise _refusal(node, _TOO_LARGE)
        if isinstance(value, str) and _NO_TEXT.search(value):
            raise _refusal(node, "an escape stands for no character")
        return value

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        seen = set()
        for key, _ in node.value if isinstance(node, yaml.MappingNode) else ():
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise _refusal(key, f"'{key.value}' is given twice")
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def _refusal(node: yaml.Node, problem: str) -> yaml.YAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark)


def _value_count(node: yaml.Node, counted: dict[int, float]) -> float:
    if isinstance(node, yaml.ScalarNode):
        return 1
    if id(node) not in counted:
        counted[id(node)] = math.inf  # if it holds itself
        is_mapping = isinstance(node, yaml.MappingNode)
        inner = itertools.chain.from_iterable(node.value) if is_mapping else node.value
        counted[id(node)] = 1 + sum(_value_count(one, counted) for one in inner)
    return counted[id(node)]


SettingsT = TypeVar("SettingsT", bound=Settings)


class Document(NamedTuple):
    """A YAML file that has been parsed, but not checked."""

    path: Path
    text: str
    data: dict[str, Any]


def read_document(path: Path, version: int) -> Document:
    """Read a YAML file whose `format` key is at most `version`."""
    text = _TYPED_SPACES.sub(" ", read_text(path, SETTINGS_BYTES))
    text = "\n".join(line.rstrip(" \t") for line in text.split("\n"))
    if text.lstrip().startswith("{"):
        text = text.replace("\t", " ")  # JSON is YAML, but for its tabs
    try:
        data = yaml.load(text, _Loader)
    except (yaml.YAMLError, ValueError, TypeError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{path}, line {mark.line + 1}" if mark else str(path)
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        raise FileError(f"{place}: {problem}. Correct the YAML; indent with spaces.") from error
    return _document(path, text, data, version)


def read_json(path: Path, version: int) -> Document:
    """The same for JSON that is too large for YAML's parser. Errors name keys, but no lines."""
    text = _TYPED_SPACES.sub(" ", read_text(path, JSON_BYTES))
    try:
        data = json.loads(text, parse_int=_bounded(int), parse_float=_bounded(float))
    except (ValueError, RecursionError) as error:
        raise FileError(f"{path} is damaged, or no JSON: {error}. Is it the right file?") from error
    return _document(path, "", data, version)


def _bounded(kind: type[float]) -> Callable[[str], float]:
    def parse(text: str) -> float:
        if abs(value := kind(text)) > LARGEST_NUMBER:
            raise ValueError(_TOO_LARGE)
        return value

    return parse


def _document(path: Path, text: str, data: Any, version: int) -> Document:
    if not isinstance(data, dict):
        raise FileError(f"{path} holds no `key: value` settings. Is it the right file?")
    data = {_folded(k) if _folded(k) in _READ_FIRST else k: value for k, value in data.items()}
    check_format(path, data.get("format"), version)
    return Document(path, text, data)


def check_format(path: Path, found: object, version: int) -> None:
    """Raise a FileError if a file is from a later release."""
    try:
        number = TypeAdapter(int).validate_python(found)  # as the schemas read it
    except ValidationError:
        return  # they say what is wrong with it
    if number > version:
        raise FileError(
            f"{path} has format {found}, but this Surefoot reads up to {version}. Upgrade it."
        )


def write_yaml(path: Path, data: object, heading: str = "") -> None:
    """Write a new file, under these comment lines."""
    with writing(path) as file:
        file.write(heading)
        yaml.safe_dump(data, file, sort_keys=False, default_flow_style=None, width=100)


def read_settings(path: Path, schema: type[SettingsT], version: int) -> SettingsT:
    """Read and check one file."""
    return check_settings([read_document(path, version)], schema)


def check_settings(documents: Sequence[Document], schema: type[SettingsT]) -> SettingsT:
    """Check what the documents say together. Each overrides those after it, key by key."""
    try:
        return schema.model_validate(reduce(_overlay, [one.data for one in documents[::-1]]))
    except ValidationError as error:
        keys, problem = _explain(error.errors()[0])
        raise FileError(f"{place_of(documents, keys)}: {problem}") from None


def place_of(documents: Sequence[Document], keys: Sequence[int | str]) -> str:
    """Return the file, the line and the nested keys, as an error names them."""
    places = [(*_locate(one.text, keys), one.path) for one in documents]
    _, line, path = max(places, key=lambda place: place[0])
    place = f"{path}, line {line}" if documents[0].text else path
    return f"{place}: {'.'.join(map(str, keys))}"


def changed(settings: SettingsT, changes: dict[str, Any]) -> SettingsT:
    """Return the settings with some keys set otherwise, or raise an InputError."""
    try:
        return settings.model_validate(_overlay(settings.model_dump(), changes))
    except ValidationError as error:
        keys, problem = _explain(error.errors()[0])
        raise InputError(f"{'.'.join(map(str, keys))}: {problem}") from None


def _overlay(base: Any, changes: Any) -> Any:
    """Merge mappings. Anything else replaces what was there, and null removes it."""
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    spelt = {_folded(key): key for key in base}
    changes = {spelt.get(_folded(key), key): value for key, value in changes.items()}
    merged = base | {key: _overlay(base.get(key), value) for key, value in changes.items()}
    return {key: value for key, value in merged.items() if value is not None}


def _explain(detail: Mapping[str, Any]) -> tuple[list[int | str], str]:
    """Return the keys that lead to a validation error, and what is wrong there."""
    keys = list(detail["loc"])
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, _UnknownKeyError):
        keys.append(cause.key)
    if cause is not None:
        return keys, str(cause)
    if detail["type"] == "missing":
        return keys, "this key is required. Add it."
    return keys, f"{detail['msg']}, but is {detail['input']!r:.60}."


def _locate(text: str, keys: Sequence[int | str]) -> tuple[int, int]:
    """Return how many of these nested keys the document has, and the line of the deepest."""
    node = yaml.compose(text, _Loader)
    depth = line = 0
    for key in keys:
        if isinstance(node, yaml.MappingNode):
            children = {_folded(name.value): (name, value) for name, value in node.value}
        elif isinstance(node, yaml.SequenceNode):
            children = {index: (item, item) for index, item in enumerate(node.value)}
        else:
            break
        if _folded(key) not in children:
            break
        label, node = children[_folded(key)]
        depth, line = depth + 1, label.start_mark.line
    return depth, line + 1
