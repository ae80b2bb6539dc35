"""Turns what plugins noted during a search into plain data, which any process can read and JSON can hold."""

import math
from collections.abc import Collection, Mapping
from typing import Any

import attrs
import numpy as np

DEEPEST = 20  # also ends a list that holds itself


def plain(value: Any, depth: int = 0) -> Any:
    """Numbers that JSON lacks become None, and objects that it lacks become their `repr`."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, int):
        return int(value)
    if isinstance(value, str):
        return str(value)
    if attrs.has(type(value)):
        value = attrs.asdict(value, recurse=False)
    if depth >= DEEPEST or not isinstance(value, Collection):
        return repr(value)
    if isinstance(value, Mapping):
        return {str(key): plain(item, depth + 1) for key, item in value.items()}
    return [plain(item, depth + 1) for item in value]
