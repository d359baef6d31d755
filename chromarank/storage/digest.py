"""Checksums of plain data, from which seeds and cache keys are made."""

import hashlib
import json
from typing import Any


def canonical(value: Any) -> Any:
    """The one spelling of a value, in which 25.0 is 25 and a tuple is a list."""
    if isinstance(value, dict):
        return {str(key): canonical(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [canonical(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def digest(*values: Any) -> str:
    return hashlib.sha256(json.dumps(canonical(values), sort_keys=True).encode()).hexdigest()[:32]


def as_text(value: Any) -> str:
    """A value as tables and conditions show it: 20, 0.1, 40/20/30, true."""
    value = canonical(value)
    if isinstance(value, list):
        return "/".join(map(as_text, value))
    return value if isinstance(value, str) else json.dumps(value)
