"""Python values as the TOML of a study. The program checks the keys and the values."""

import datetime
import json
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

from ._errors import InputError
from ._systems import as_table, is_system


def study_text(sections: Mapping[str, Any]) -> str:
    """Return the text of a study. A section or a key that is None is left out."""
    lines = []
    for name, keys in sections.items():
        if isinstance(keys, Mapping):
            lines += [f"[{_quoted(name)}]", *_entries(keys, name)]
        elif keys is not None:
            raise InputError(f"the study's {name!r} is no dict of keys; write it as in "
                             '{"converter": {"f_sw": 5e3}}, or change single keys with set')
    return "\n".join(lines) + "\n"


def value_text(value: Any, key: str) -> str:
    """Return a value on one line, for the dotted key that messages name."""
    if isinstance(value, datetime.timedelta) or getattr(getattr(value, "dtype", None), "kind", "") in ("m", "M"):
        raise InputError(f"{key} is {value!r:.80}; give a time as a plain number, which for a step is in s")
    if is_system(value):
        value = as_table(value, key)
    elif hasattr(value, "tolist"):  # numpy and pandas
        value = value.tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, (str, os.PathLike)):
        return _quoted(os.fspath(value))
    if isinstance(value, Mapping):
        return "{" + ", ".join(_entries(value, key)) + "}"
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return "[" + ", ".join(value_text(item, key) for item in value) + "]"
    raise InputError(f"{key} is {value!r}, and no study holds that; give a number, a text, a list, a dict or a system")


def _entries(table: Mapping[str, Any], key: str) -> list[str]:
    return [f"{_quoted(name)} = {value_text(value, f'{key}.{name}')}"
            for name, value in table.items() if value is not None]


def _quoted(text: object) -> str:
    return json.dumps(str(text), ensure_ascii=False).replace("\x7f", "\\u007f")
