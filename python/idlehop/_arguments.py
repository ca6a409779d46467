"""Spells Python's values as a command line does. Checking them is left to the command."""

import json
import math
import os
from collections.abc import Iterable, Mapping
from datetime import timedelta
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

Path: TypeAlias = str | os.PathLike[str]
Time: TypeAlias = str | float | timedelta
"""Seconds, or text with a unit such as "20ms"."""
Frequency: TypeAlias = str | float
"""Hertz, or text with a unit such as "2.4MHz"."""
Settings: TypeAlias = Mapping[str, Any] | Iterable[str] | str
"""Keys of the launch file and their values: `{"mac.pu_allow": "3s"}`, or `["mac.pu_allow=3s"]`."""


def flags(**values: object) -> list[str]:
    """`--name=value` for each value but None. A list repeats its flag."""
    return [
        f"--{name.replace('_', '-')}={os.fspath(item) if isinstance(item, os.PathLike) else item}"
        for name, value in values.items()
        for item in (value if isinstance(value, list) else [value])
        if item is not None
    ]


def several(value: object) -> list[Any]:
    """The items of a collection, or else the one value."""
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def time(value: object) -> str | None:
    if isinstance(value, timedelta):
        value = value.total_seconds()
    elif isinstance(value, np.timedelta64):
        value = value / np.timedelta64(1, "s")
    if isinstance(value, Real):
        seconds = float(value)
        # Rounding takes away the error of a sum such as 0.1 + 0.2.
        return f"{round(seconds, 9) or seconds!r}s" if math.isfinite(seconds) else repr(seconds)
    return None if value is None else str(value)


def settings(given: Settings | None) -> list[str]:
    """Each as `key=value`."""
    if isinstance(given, Mapping):
        return [f"{key}={setting(value)}" for key, value in given.items()]
    return [str(item) for item in several(given)]


def setting(value: object) -> str:
    """Text is read as it is after `--set`, so "3" is a number. Inside a list or a table it stays text."""
    if isinstance(value, timedelta | np.timedelta64):
        return str(time(value))
    return value if isinstance(value, str) else _toml(value)


def _toml(value: object) -> str:
    if isinstance(value, timedelta | np.timedelta64):
        value = time(value)
    elif isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, str | os.PathLike):
        return json.dumps(os.fspath(value), ensure_ascii=False)
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_toml(str(key))} = {_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, Iterable):
        return "[" + ", ".join(map(_toml, value)) + "]"
    raise TypeError(f"a launch file has no value like {value!r}")
