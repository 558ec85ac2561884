"""Options as JSON. Which there are, and how each is spelt as a flag, only the command knows."""

from __future__ import annotations

import json
import math
import os
from datetime import timedelta
from typing import Iterable, Mapping, Union

import numpy as np

from ._results import Answer

Path = Union[str, "os.PathLike[str]"]
Option = Union[None, bool, float, np.generic, Path, timedelta, Answer, Iterable[object]]
Json = Union[None, bool, float, str, list["Json"], dict[str, "Json"]]


def as_json(value: object, name: str) -> Json:
    """Convert the value of the option that has this name."""
    if isinstance(value, np.timedelta64):
        value = timedelta(seconds=float(value / np.timedelta64(1, "s")))
    if isinstance(value, (np.generic, np.ndarray)):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)

    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # JSON has no such number
    if value is None or isinstance(value, (bool, int, float, str)):
        return value
    if isinstance(value, timedelta):
        return f"{value.total_seconds():.6f}s"
    if isinstance(value, Answer):
        fields: Json = json.loads(value.to_json())
        return fields
    if isinstance(value, Mapping):
        return {str(key): as_json(item, name) for key, item in value.items()}
    if isinstance(value, (set, frozenset, bytes)) or not isinstance(value, Iterable):  # a set has no order
        raise ValueError(f"option {name} cannot take a {type(value).__name__}")
    return [as_json(item, name) for item in value]
