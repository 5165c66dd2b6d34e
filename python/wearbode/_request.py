"""A function's arguments as a request to the program."""

import datetime
import json
import numbers
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from . import _columns, _toml
from ._errors import InputError

_TABLE_COMMANDS = ("calibrate", "rul")  # their tables may hold words and dates


class Request:
    """One run of a command. Data in memory get names such as <profile>, which stand in place of paths."""

    def __init__(self, command: str, data: Any, options: Mapping[str, Any]) -> None:
        self.warnings: list[str] = []  # about columns that could not be converted
        self._is_table = command in _TABLE_COMMANDS
        self._inputs: list[dict[str, Any]] = []
        self._values: list[memoryview] = []
        several = _several(data)
        if several == []:
            raise InputError("the list is empty; give at least one profile, or the samples of one")
        self._fields = {
            "command": command, "folder": os.getcwd(), "fleet": several is not None, "inputs": self._inputs,
            "operands": [] if data is None else self._names(data, "table" if self._is_table else "profile"),
            "options": {name: texts for name, value in options.items()
                        if (texts := self._option(name, value)) is not None},
        }

    def parts(self) -> list[memoryview]:
        """Return the bytes to send: a line of JSON, and the values of the columns."""
        try:
            return [memoryview(json.dumps(self._fields, ensure_ascii=False).encode() + b"\n"), *self._values]
        except UnicodeEncodeError as error:
            raise InputError("a name or a text is not valid Unicode; rename it") from error

    def _option(self, name: str, value: Any) -> list[str] | None:
        """Return the values of a flag, which are none for a switch, or None to leave the flag out."""
        if isinstance(value, bool) or type(value).__name__ in ("bool", "bool_"):
            return [] if value else None
        if value is None:
            return None
        if name in ("check", "history", "psd"):
            return self._names(value, name) or None
        if name == "study" and not (_is_path(value) or isinstance(value, Mapping)):
            raise InputError(f"study cannot be {value!r:.80}; give a path, or a dict of sections")
        if isinstance(value, Mapping):
            return self._mapping(name, value) or None
        return [_text(item, name) for item in (value if _is_collection(value) else [value])] or None

    def _mapping(self, name: str, value: Mapping[str, Any]) -> list[str]:
        if name == "study":
            return [self._add("study", text=_toml.study_text(value))]
        if name == "vary":
            return [f"{key}={_variants(values, key)}" for key, values in value.items()]
        if name != "set":  # the program splits such a list as CSV
            return ['"' + f"{key}={item}".replace('"', '""') + '"' for key, item in value.items()]
        return [f"{key}={_toml.value_text(item, key)}" for key, item in value.items()]

    def _names(self, data: Any, role: str) -> list[str]:
        """Return the path or the name of each of one or several inputs."""
        several = _several(data)
        if several is None:
            return [self._name(data, role)]
        return [self._name(one, f"{role} {k}") for k, one in enumerate(several)]

    def _name(self, data: Any, role: str) -> str:
        if _is_path(data):
            return _text(data, role)
        named = _columns.split(data, "f_hz" if role == "psd" else "time")
        columns = [_columns.numbers(name, values) for name, values in named]
        if self._is_table and any(column is None or column.times or column.text for column in columns):
            return self._add(role, text=_columns.csv_text(named))
        kept = [column for column in columns if column is not None]
        if not kept:
            raise InputError(f"the {role} holds no numbers; give an array, or a frame with a column of numbers")
        self.warnings += [f"<{role}>: the column {c.name!r} cannot be used, as it holds text such as {c.text!r:.40}; "
                          "convert it to numbers or dates, or leave it out" for c in kept if c.text]
        self._values += [column.data for column in kept]
        return self._add(role, columns=[{"name": c.name, "rows": len(c.data) // 8, "times": c.times} for c in kept])

    def _add(self, role: str, **content: Any) -> str:
        self._inputs.append({"name": f"<{role}>", **content})
        return f"<{role}>"


def _is_path(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not _is_path(value) and getattr(value, "ndim", 1) > 0


def _several(data: Any) -> Sequence[Any] | None:
    """Return the inputs in a list of them, or None for a single input. A tuple of arrays is the columns of one."""
    if not isinstance(data, (list, tuple)):
        return None
    if not data or _is_path(data[0]) or isinstance(data[0], Mapping) or hasattr(data[0], "columns"):
        return data
    if isinstance(data, tuple) or not _is_collection(data[0]):
        return None
    if not hasattr(data[0], "__array__") and isinstance(data[0], (list, tuple)) and len(data[0]) < len(data):
        raise InputError("a list of lists may be rows or several profiles; give one profile as a dict of columns, "
                         "and several as a list of arrays")
    return data


def listed(data: Any) -> Any:
    """Return an iterator, such as that of Path.glob, as a list, and anything else as it is."""
    return list(data) if isinstance(data, Iterator) else data


def _text(value: Any, name: str) -> str:
    if _is_path(value):
        return os.fsdecode(value)
    if isinstance(value, (numbers.Real, datetime.timedelta)) or getattr(value, "ndim", None) == 0:
        return _toml.value_text(value, name)
    raise InputError(f"{name} cannot be {value!r:.80}; give a number, a text or a path")


def _variants(values: Any, key: str) -> str:
    """Return a key's values as --vary takes them. A single text is in that form already."""
    if isinstance(values, str):
        return values
    is_list = _is_collection(values) and not isinstance(values, Mapping)
    return ",".join(_toml.value_text(value, key) for value in (values if is_list else [values]))
