"""Frozen dataclasses from plain data (a recipe's TOML, a model's JSON), with every key and type checked."""

import dataclasses
import types
import typing
from typing import Any, TypeVar

T = TypeVar("T")
_LARGEST = 2**31 - 1  # JSON's numbers have no limit, and those of arrays and kernels do


def from_plain(kind: type[T], value: Any, where: str = "") -> T:
    """Return `value` as a `kind`. Raises ValueError with the name of the setting that is wrong."""
    return typing.cast(T, _convert(kind, value, where))


def _convert(kind: Any, value: Any, where: str) -> Any:
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin is types.UnionType:
        return None if value is None else _convert(arguments[0], value, where)
    if dataclasses.is_dataclass(kind) and isinstance(kind, type) and isinstance(value, dict):
        return _build(kind, value, f"{where}." if where else "")
    if origin is tuple and isinstance(value, list | tuple):
        return tuple(_convert(arguments[0], item, f"{where}[{i}]") for i, item in enumerate(value))
    if origin is dict and isinstance(value, dict):
        return {key: _convert(arguments[1], item, f"{where}.{key}") for key, item in value.items()}
    if kind is float and type(value) in (int, float) and abs(value) <= _LARGEST:
        return float(value)
    if kind is int and type(value) is int and 0 <= value <= _LARGEST:
        return value
    if kind in (str, bool) and type(value) is kind:
        return value
    if kind in (int, float) and type(value) in (int, float) and _LARGEST < abs(value) < float("inf"):
        raise ValueError(f"{where or 'the file'} is too large: the limit is {_LARGEST}")
    names = {int: "a whole number from 0 up", float: "a number", str: "text", bool: "true or false", tuple: "a list"}
    raise ValueError(f"{where or 'the file'} must be {names.get(origin or kind, 'a table')}, not {value!r:.40}")


def _build(kind: type, table: dict[str, Any], prefix: str) -> Any:
    hints = typing.get_type_hints(kind)
    for key in table.keys() - hints.keys():
        raise ValueError(f"{prefix}{key} is not a setting; the settings there are {', '.join(hints)}")
    for field in dataclasses.fields(kind):
        if field.name not in table and field.default is field.default_factory is dataclasses.MISSING:
            raise ValueError(f"{prefix}{field.name} is missing")
    return kind(**{key: _convert(hints[key], value, prefix + key) for key, value in table.items()})
