"""What settings mean together: keys in several letter cases, and a file on top of another."""

import types
from functools import reduce
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel

from surefoot.files.yaml_text import BLANK, Numeral, folded

Keys = tuple[Any, ...]
_TRUTH_WORDS = {"yes": True, "on": True, "no": False, "off": False}  # YAML 1.1's


class ConflictError(ValueError):
    """Keys that differ only in letter case give different values."""

    def __init__(self, keys: Keys, one: Any, other: Any) -> None:
        super().__init__(
            f"it is given twice, as {one!r:.40} and as {other!r:.40}, under keys that differ "
            "only in letter case. Keep one."
        )
        self.keys = keys


def unite(one: Any, other: Any, keys: Keys) -> Any:
    """Return all that two spellings of one key say, or raise a ConflictError."""
    if one is BLANK or other is BLANK:
        return other if one is BLANK else one
    if isinstance(one, dict) and isinstance(other, dict):
        united = dict(one)
        for key, value in other.items():
            name = spelling_in(one, key)
            united[name] = unite(united.get(name, BLANK), value, (*keys, name))
        return united
    if folded(one) != folded(other):
        raise ConflictError(keys, one, other)
    return one


def spelling_in(mapping: dict[Any, Any], key: Any) -> Any:
    """Return the mapping's own spelling of a key, or the key if it has none."""
    if key in mapping:
        return key
    return next((name for name in mapping if folded(name) == folded(key)), key)


def overlay(base: Any, changes: Any, keys: Keys = ()) -> Any:
    """Merge mappings. Anything else replaces what was there; None removes it, BLANK keeps it."""
    if changes is BLANK:
        return base
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    respelt: dict[Any, Any] = {}
    for key, value in changes.items():
        name = spelling_in(base, key)
        respelt[name] = unite(respelt.get(name, BLANK), value, (*keys, name))
    merged = base | {k: overlay(base.get(k), value, (*keys, k)) for k, value in respelt.items()}
    return {key: value for key, value in merged.items() if value is not None}


def without_blanks(data: Any) -> Any:
    """Return the data with None for each BLANK that has found nothing to inherit."""
    if isinstance(data, dict):
        return {key: without_blanks(value) for key, value in data.items()}
    if isinstance(data, list):
        return [without_blanks(item) for item in data]
    return None if data is BLANK else data


def as_meant(data: Any, annotation: Any, keys: Keys = ()) -> Any:
    """Return parsed data as a schema's type takes it.

    A model's keys that differ only in case are united. `007` is text where text is wanted,
    and `no` is false where a truth value is. Whatever does not fit is left for the validation.
    """
    kinds = _alternatives(annotation)
    if isinstance(data, Numeral):
        if str in kinds:
            return data.text
        return int(data) if isinstance(data, int) else float(data)  # type: ignore[arg-type]
    if isinstance(data, str):
        return _TRUTH_WORDS.get(data.casefold(), data) if bool in kinds else data
    if isinstance(data, list):
        lists = (get_args(kind) for kind in kinds if get_origin(kind) in (list, tuple))
        item = next(lists, (Any,))[0]
        return [as_meant(value, item, (*keys, index)) for index, value in enumerate(data)]
    if not isinstance(data, dict):
        return data
    for kind in kinds:
        if isinstance(kind, type) and get_origin(kind) is None and issubclass(kind, BaseModel):
            return _as_model(data, kind, keys)
    label, item = next((get_args(k) for k in kinds if get_origin(k) is dict), (Any, Any))
    return {as_meant(k, label): as_meant(value, item, (*keys, k)) for k, value in data.items()}


def _as_model(data: dict[Any, Any], model: type[BaseModel], keys: Keys) -> dict[Any, Any]:
    fields = model.model_fields
    spellings: dict[Any, list[Any]] = {}
    for key, value in data.items():
        spellings.setdefault(folded(key) if folded(key) in fields else key, []).append(value)
    meant = {}
    for name, values in spellings.items():
        annotation, place = fields[name].annotation if name in fields else Any, (*keys, name)
        value = _unite_all([as_meant(one, annotation, place) for one in values], place)
        is_empty_section = value is BLANK and get_origin(annotation) in (list, dict)
        if not is_empty_section:
            meant[name] = value
    return meant


def _unite_all(values: list[Any], keys: Keys) -> Any:
    return reduce(lambda one, other: unite(one, other, keys), values)


def _alternatives(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Annotated:
        return _alternatives(get_args(annotation)[0])
    if get_origin(annotation) in (Union, types.UnionType):
        return [kind for part in get_args(annotation) for kind in _alternatives(part)]
    return [annotation]
