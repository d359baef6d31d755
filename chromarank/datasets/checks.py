"""Checks of the numbers that a user gives to a data set or a degradation."""

import math
from numbers import Real
from typing import Any

from chromarank.errors import InputError


def number(name: str, value: Any, highest: float = math.inf) -> float:
    """Return `value` if it is a finite number from 0 to `highest`."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if is_number and math.isfinite(value) and 0 <= value <= highest:
        return float(value)
    allowed = "of 0 or more" if math.isinf(highest) else f"from 0 to {highest:g}"
    raise InputError(f"{name} must be a number {allowed}, not {value!r}")
